//! The texts by which a movie describes itself, in the three places that QuickTime, iTunes and 3GPP have for them.

use encoding_rs::{MACINTOSH, UTF_8};

use crate::Element;
use crate::integer::big_endian;

/// The title of a `moov` box.
pub fn title(moov: &Element<'_>) -> Option<String> {
    /// A version, flags and a language come first.
    const BEFORE_ASSET_TEXT: usize = 6;
    let in_asset = || Some(UTF_8.decode(moov.find("udta/titl")?.body().get(BEFORE_ASSET_TEXT..)?).0.into());
    of_type(moov, b"\xA9nam").or_else(|| of_key(moov, &[b"com.apple.quicktime.title", b"title"])).or_else(in_asset)
}

/// The program that wrote it.
pub fn writer(moov: &Element<'_>) -> Option<String> {
    let by_key = || of_key(moov, &[b"com.apple.quicktime.software", b"encoder"]);
    of_type(moov, b"\xA9swr").or_else(|| of_type(moov, b"\xA9too")).or_else(by_key)
}

fn of_type(moov: &Element<'_>, code: &[u8; 4]) -> Option<String> {
    let in_user_data = moov.boxes(b"udta").flat_map(|udta| udta.boxes(code)).find_map(|own| user_text(own.body()));
    in_user_data.or_else(|| metas(moov).find_map(|meta| item_text(&meta, code)))
}

/// The first of a list of texts, each after its size and its language.
fn user_text(body: &[u8]) -> Option<String> {
    /// The lower codes are the languages of the Macintosh, and the highest stands for none.
    const ISO_LANGUAGES: std::ops::Range<u64> = 0x400..0x7FFF;
    let (header, rest) = body.split_at_checked(4)?;
    let encoding = if ISO_LANGUAGES.contains(&big_endian(&header[2..])) { UTF_8 } else { MACINTOSH };
    Some(encoding.decode(rest.get(..big_endian(&header[..2]) as usize)?).0.into())
}

/// The type of such an item is the number of its key.
fn of_key(moov: &Element<'_>, keys: &[&[u8]]) -> Option<String> {
    metas(moov).find_map(|meta| {
        let index = meta.find("keys")?.child_boxes().position(|key| keys.contains(&key.body()))?;
        item_text(&meta, &(index as u32 + 1).to_be_bytes())
    })
}

fn metas<'a>(moov: &Element<'a>) -> impl Iterator<Item = Element<'a>> {
    moov.boxes(b"udta").chain([*moov]).flat_map(|owner| owner.boxes(b"meta"))
}

fn item_text(meta: &Element<'_>, code: &[u8; 4]) -> Option<String> {
    let text = meta.find("ilst")?.boxes(code).next()?.find("data/text")?;
    Some(UTF_8.decode(text.bytes()).0.into())
}

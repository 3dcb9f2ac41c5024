//! The material package, which says what a file plays (ST 377-1, 9.5.2 and Annex B).

use std::collections::HashMap;

use super::metadata::Sets;
use super::source_track::{clocks_of, components, kind_of};
use super::{SourceTrack, number_of, quotient, rational_of, value_of};
use crate::Element;
use crate::tracks::{Clock, Edit, TrackKind};

/// No more tracks are looked at, so that the time stays linear.
const MOST_TRACKS: usize = 256;

/// The primary one, or else the first.
pub(super) fn package<'a>(sets: &Sets<'a>) -> Option<Element<'a>> {
    let primary = sets.named("Preface").next().and_then(|preface| sets.of(preface, "PrimaryPackage").next());
    primary.filter(|package| package.name() == "MaterialPackage").or(sets.named("MaterialPackage").next().copied())
}

/// Those of its first track of timecode, by the time of the presentation.
pub(super) fn clocks<'a>(sets: &Sets<'a>, package: &Element<'a>) -> Vec<Clock> {
    let mut tracks = sets.of(package, "PackageTracks").take(MOST_TRACKS);
    let first = tracks.find(|track| kind_of(sets, track) == Some(TrackKind::Timecode));
    first.map(|track| clocks_of(sets, &track)).unwrap_or_default()
}

/// Its comment with the tag "title", as FFmpeg writes it, or else its name.
pub(super) fn title<'a>(sets: &Sets<'a>, package: &Element<'a>) -> Option<String> {
    let text_of = |set: &Element<'a>, property| Some(utf16(value_of(set, property)?.bytes(), encoding_rs::UTF_16BE));
    let is_title = |comment: &Element<'a>| text_of(comment, "Tag").is_some_and(|tag| tag.eq_ignore_ascii_case("title"));
    let comment = sets.of(package, "PackageUserComments").find(is_title);
    // The value starts with its byte order and the 16 bytes of its type.
    let commented =
        comment.and_then(|comment| match value_of(&comment, "IndirectValue")?.bytes().split_at_checked(17)? {
            ([b'L', ..], text) => Some(utf16(text, encoding_rs::UTF_16LE)),
            (_, text) => Some(utf16(text, encoding_rs::UTF_16BE)),
        });
    commented.or_else(|| text_of(package, "PackageName"))
}

fn utf16(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> String {
    encoding.decode(bytes).0.into_owned()
}

/// The edits of each of `sources`. One that the package does not use plays from its origin to its end.
pub(super) fn edits<'a>(sets: &Sets<'a>, package: Option<&Element<'a>>, sources: &[SourceTrack]) -> Vec<Vec<Edit>> {
    let index_of: HashMap<_, _> =
        sources.iter().enumerate().map(|(index, own)| ((&own.reference.0[..], own.reference.1), index)).collect();
    let origin_of = |source: &SourceTrack| source.units_per_second().map_or(0.0, |rate| source.origin as f64 / rate);
    let mut edits = vec![Vec::new(); sources.len()];
    for track in package.into_iter().flat_map(|package| sets.of(package, "PackageTracks")).take(MOST_TRACKS) {
        let Some(precision) = rational_of(&track, "EditRate").map(|rate| quotient(rate).recip()) else { continue };
        for (clip, position) in components(sets, &track) {
            let reference =
                value_of(&clip, "SourcePackageID").map(|id| id.bytes()).zip(number_of(&clip, "SourceTrackID"));
            let Some(&index) = reference.and_then(|reference| index_of.get(&reference)) else { continue };
            // A file that is still being written has the length 0, or a negative one.
            let length = number_of(&clip, "ComponentLength").filter(|length| *length > 0);
            edits[index].push(Edit {
                offset: Some(clip.offset()),
                start: position as f64 * precision,
                seconds: length.map_or(f64::INFINITY, |length| length as f64 * precision),
                media_start: origin_of(&sources[index])
                    + number_of(&clip, "StartPosition").unwrap_or(0) as f64 * precision,
                speed: 1.0,
                precision,
            });
        }
    }
    for (own, source) in edits.iter_mut().zip(sources).filter(|(own, _)| own.is_empty()) {
        own.push(Edit { media_start: origin_of(source), ..Edit::WHOLE });
    }
    edits
}

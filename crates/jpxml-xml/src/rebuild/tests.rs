//! The proof catches any one pointer that did not follow.

use std::fs::File;

use jpxml_edit::output::{Scratch, map_written, write_at};
use jpxml_edit::pointers::{self, Patches};
use jpxml_edit::proof::Proof;
use jpxml_edit::record::Record;
use jpxml_edit::{Error, Report, Rewrites, structure};
use jpxml_testkit::*;
use jpxml_walk::{Expand, Input};

use super::conversion::Conversion;
use super::deferred::Payloads;
use crate::{Level, Rebuild, ToXml};

const FREE: &str = r#"<free type="box"><data type="hexbyte">abcd</data></free>"#;
const COM: &str = r#"<COM type="marker"><Rcom type="integer">1</Rcom><Ccom type="string">hi</Ccom></COM>"#;

/// The document of a file, with each first text replaced by the second wherever it occurs.
fn edited(file: &[u8], changes: &[(&str, &str)]) -> String {
    let mut text = Vec::new();
    ToXml::new().level(Level::Fat).expand(Expand::FRAMES).write(&Input::from_bytes(file), &mut text).unwrap();
    changes.iter().fold(String::from_utf8(text).unwrap(), |text, (old, new)| text.replace(old, new))
}

/// Drafts a document, lets `correct` change the draft, and proves the result.
fn prove(document: &str, correct: impl FnOnce(&File, &Record, Patches)) -> Result<(), Error> {
    let document = Input::from_bytes(document.as_bytes());
    let file = tempfile::tempfile().unwrap();
    let mut conversion = Conversion::new(Rebuild::default(), &[], Payloads::of(&document), Scratch::default());
    let record = &conversion.draft(&file, None).unwrap().record;
    let draft = map_written(&file).unwrap();
    let walker = structure::walker(&draft, &record.notes)?;
    let proof = Proof::prepare(&walker, record)?;
    let patches = pointers::follow(&walker, record, &mut Rewrites::default(), &mut Report::default())?;
    assert!(!patches.needs_rewrites());
    correct(&file, record, patches);
    proof.confirm(&map_written(&file).unwrap(), record, &mut Report::default())
}

/// `count` is the number of fields that the edit must change.
#[track_caller]
fn assert_each_pointer_is_needed(document: &str, count: usize) {
    let mut variants = Vec::new();
    let apply_all = |file: &File, _: &Record, patches: Patches| {
        variants = patches.each_without_one().collect();
        patches.apply(file).unwrap();
    };
    prove(document, apply_all).unwrap();
    assert_eq!(variants.len(), count);
    for (index, fewer) in variants.into_iter().enumerate() {
        let outcome = prove(document, |file, _, _| fewer.apply(file).unwrap());
        assert!(matches!(outcome, Err(Error::Pointer { .. })), "patch {index}: {outcome:?}");
    }
}

fn with_box_and_comments(file: &[u8]) -> String {
    edited(file, &[("</ftyp>", &format!("</ftyp>{FREE}")), ("<SOD ", &format!("{COM}<SOD "))])
}

#[test]
fn chunk_offsets_and_sample_sizes() {
    assert_each_pointer_is_needed(&with_box_and_comments(&movie_with_sound(&[frame(3, 1), frame(3, 2)])), 6);
}

#[test]
fn runs_and_their_index() {
    let file = fragmented_movie(&[vec![frame(3, 1), frame(4, 2)], vec![frame(5, 3)]]);
    let padded = |name: &str| format!("{FREE}<{name} ");
    let changes = [("<traf ", &*padded("traf")), ("<mfro ", &padded("mfro")), ("<SOD ", &format!("{COM}<SOD "))];
    // Two data offsets, three sizes, the second moof's offset and the size of mfra.
    assert_each_pointer_is_needed(&edited(&file, &changes), 7);
}

#[test]
fn fragments_items_and_pages() {
    let stream = codestream(b"a");
    let page = boxed(b"page", boxed(b"jp2c", &stream));
    let size = stream.len() as u32;
    let page_start = 40 + size;
    let file = bytes![
        file_start(b"jpm "),
        boxed(b"mdat", &stream),
        page,
        boxed(b"ftbl", boxed(b"flst", bytes![1_u16, 40_u64, size, 0_u16])),
        boxed(b"pagt", bytes![1_u32, u64::from(page_start), page.len() as u32, 0_u16, 0_u8]),
        full_box(b"meta", 0, 0, full_box(b"iloc", 0, 0, bytes![0x4400_u16, [1_u16, 1, 0, 1], 40_u32, size])),
    ];
    assert_each_pointer_is_needed(&with_box_and_comments(&file), 6);
}

#[test]
fn segments_and_subsamples() {
    let sample = frame(3, 1);
    let size = sample.len() as u32;
    let moof = |data_offset: u32| {
        let trun = full_box(b"trun", 0, 0x201, [1, data_offset, size]);
        let subs = full_box(b"subs", 0, 1, bytes![1_u32, 1_u32, 2_u16, 8_u16, [0_u8; 6], size as u16 - 8, [0_u8; 6]]);
        let saio = full_box(b"saio", 0, 0, [1, data_offset]);
        boxed(b"moof", boxed(b"traf", bytes![full_box(b"tfhd", 0, 0x2_0000, 1_u32), trun, subs, saio]))
    };
    let segment = bytes![moof(moof(0).len() as u32 + 8), boxed(b"mdat", &sample)];
    let sidx = full_box(b"sidx", 0, 0, [1, 24, 0, 0, 1, segment.len() as u32, 1, 1 << 31]);
    let trak = track(1, b"vide", 0, video_entry(b""), sample_tables(&[], 0, &[]));
    let file = bytes![
        file_start(b"mjp2"),
        moov(0, [trak, boxed(b"mvex", full_box(b"trex", 0, 0, [1_u32, 1, 1, 0, 0]))]),
        sidx,
        segment
    ];
    let changes = [
        ("<moof ", &*format!("{FREE}<moof ")),
        ("<mdat ", &format!("{FREE}<mdat ")),
        ("<SOD ", &format!("{COM}<SOD ")),
    ];
    assert_each_pointer_is_needed(&edited(&file, &changes), 6);
}

#[test]
fn tiff_offsets_and_counts() {
    // The directory, the string's count, the place of the offsets, both strips and the size of the first.
    assert_each_pointer_is_needed(
        &edited(&tiff("some text"), &[("some text", "a longer text"), ("AQI=", "AQIDBA==")]),
        6,
    );
    // The same, but for a strip's size, and with the string that now fits in its entry.
    assert_each_pointer_is_needed(&edited(&tiff("some text"), &[("some text", "a")]), 6);
}

#[test]
fn tile_part_lengths() {
    let tlm = segment(0xFF55, bytes![0_u8, 0_u8, 15_u16, 15_u16]);
    let file = bytes![main_header(2), tlm, tile_part(0, b"", b"a"), tile_part(1, b"", b"b"), EOC];
    let document = edited(&file, &[("<SOD ", &format!("{COM}<SOD "))]);
    prove(&document, |_, _, _| ()).unwrap();
    // The last byte of the first Psot, and that of the first Ptlm.
    for from_first_sot in [9, -3] {
        let undo = |file: &File, record: &Record, _| {
            write_at(file, record.notes.tile_parts[0].saturating_add_signed(from_first_sot), &[15]).unwrap();
        };
        assert!(matches!(prove(&document, undo), Err(Error::Pointer { .. })));
    }
}

//! The worst shapes of file end soon, with a report of bounded size, and no damage causes a panic.

use jpxml_check::limits::{FINDINGS_PER_CODE, UNPACKED_BYTES};
use jpxml_walk::Input;

use crate::support::*;

fn has_note(file: &[u8], words: &str) -> bool {
    report(file).notes.iter().any(|note| note.contains(words))
}

#[test]
fn findings_of_one_code_are_capped_and_counted() {
    let findings = report(&image_and(vec![boxed(b"xml ", b"<"); 50_000])).findings;
    assert_eq!(findings.len(), FINDINGS_PER_CODE);
    let last = findings.last().unwrap();
    assert_eq!(last.path, format!("/jpxml/_xml_[{FINDINGS_PER_CODE}]/text[1]"));
    assert!(last.message.ends_with(&format!("(and {} more with this code)", 50_000 - FINDINGS_PER_CODE)));
}

#[test]
fn tables_that_claim_four_billion_entries_are_reported() {
    for (code, skip) in [(b"stts", 4), (b"stsc", 4), (b"stsz", 8), (b"stco", 4)] {
        assert!(codes(&patched(movie(&frames(2)), code, skip, u32::MAX)).contains(&"box-too-short"));
    }
    let endless = patched(patched(movie(&frames(1)), b"stsz", 4, [1, u32::MAX]), b"stsc", 12, u32::MAX);
    let lost = report(&endless).findings.into_iter().find(|finding| finding.code == "sample-outside-file").unwrap();
    assert_eq!(lost.frames, [endless.len() as u64 - u64::from(MEDIA_START) + 1..=u32::MAX.into()]);
}

#[test]
fn tiles_that_each_frame_only_claims_cost_nothing() {
    let sample = patched(patched(frame(1, 0), SIZ, 4, [255_u32, 257]), SIZ, 20, [1_u32, 1]);
    let findings = report(&movie(&vec![sample; 5000])).findings;
    assert_eq!(findings.iter().find(|finding| finding.code == "tiles-missing").unwrap().frames, [1..=5000]);
}

#[test]
fn one_large_frame_is_not_read_without_end() {
    let sample = frame(1 << 20, 0);
    let tables = sample_tables(&[sample.len() as u32; 1000], 1, &[MEDIA_START; 1000]);
    let movie = moov(1000, track(1, b"vide", 1000, video_entry(b""), tables));
    assert!(has_note(&bytes![file_start(b"mjp2"), boxed(b"mdat", sample), movie], "were not read"));
}

#[test]
fn entities_are_not_expanded_and_depth_is_no_danger() {
    let tenfold = |level: usize| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10));
    let bomb =
        format!("<!DOCTYPE a [<!ENTITY e0 'x'>{}]><a b='&e30;'>&e30;</a>", (1..=30).map(tenfold).collect::<String>());
    assert_sound(&image_and(boxed(b"xml ", bomb.as_str())));
    let deep = "<THING xmlns:p='urn:p'>".repeat(50_000) + &"</THING>".repeat(50_000);
    let file = image_and(boxed(
        b"xml ",
        bytes!["<CONTENT_DESCRIPTION xmlns='http://www.jpeg.org/jpx'>", *deep, "</CONTENT_DESCRIPTION>"],
    ));
    assert_sound(&file);
    assert!(has_note(&file, "elements deep"));
}

#[test]
fn gzip_filters_are_opened_only_so_far() {
    // Gzip members follow each other as one stream.
    let mebibyte = gzip_filter(vec![0_u8; 1 << 20]);
    let members = mebibyte[24..].repeat((UNPACKED_BYTES >> 20) as usize + 1);
    assert!(has_note(&jpx_and(boxed(b"bfil", bytes![mebibyte[8..24], members])), "the rest was not checked"));
    let nested = |depth| jpx_and((0..depth).fold(boxed(b"xml ", b"<"), |inner, _| gzip_filter(inner)));
    assert_eq!(codes(&nested(3)), ["xml-not-well-formed"]);
    assert!(has_note(&nested(4), "the rest was not checked"));
}

#[test]
fn no_changed_byte_and_no_cut_causes_a_panic() {
    let association =
        boxed(b"asoc", bytes![boxed(b"nlst", 0_u32), boxed(b"lbl ", "a"), boxed(b"xml ", "<IPR a='&lt;'/>")]);
    let pointers = bytes![boxed(b"ftbl", flst(&[(120, 9, 0), (100, 9, 0)])), boxed(b"chck", bytes![1_u16, [0_u64; 4]])];
    let reference = boxed(b"jpch", boxed(b"cref", bytes![b"ihdr", flst(&[(65, 14, 0)])]));
    let markers = [0xFF50, 0xFF53, 0xFF55, 0xFF57, 0xFF5F, 0xFF64].map(|code| segment(code, [0_u8, 1, 0, 1, 1, 1, 1]));
    let files = [
        with_markers(markers),
        image_with_header(bytes![ihdr(), boxed(b"colr", bytes![[2_u8, 0, 0], icc_profile()])]),
        jpx_and(bytes![association, pointers, reference, gzip_filter(jp2_header())]),
        movie_with_sound(&frames(1)),
        fragmented_movie(&[frames(2)]),
        heif(&[(b"j2k1\0", bare()), (b"Exif\0", vec![0; 8])], b""),
        tiff("a label"),
    ];
    for file in files {
        for index in 0..file.len() {
            let changed = [0, 1, 0xFF].map(|byte| bytes![file[..index], byte as u8, file[index + 1..]]);
            for damaged in changed.iter().map(Vec::as_slice).chain([&file[..index]]) {
                let (input, size) = (Input::from_bytes(damaged), damaged.len() as u64);
                let findings = jpxml_check::check(&input).into_iter().flat_map(|report| report.findings);
                findings.for_each(|finding| assert!(finding.offset < size, "{finding:#?}"));
                let items = jpxml_check::metadata(&input).unwrap_or_default();
                items.iter().for_each(|item| assert!(item.offset + item.size <= size, "{item:#?}"));
            }
        }
    }
}

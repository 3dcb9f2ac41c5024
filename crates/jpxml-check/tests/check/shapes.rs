//! The worst shapes of file end soon, with a report of bounded size, and no damage causes a panic.

use jpxml_check::limits::{FINDINGS_PER_CODE, UNPACKED_BYTES, XML_DEPTH, XML_NODES};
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
fn xml_that_would_cost_too_much_is_noted() {
    let tenfold = |level: usize| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10));
    let entities: String = (1..=30).map(tenfold).collect();
    let numbered =
        |count: usize, attribute: &str| (0..count).map(|n| format!(" {attribute}{n}='a'")).collect::<String>();
    let documents = [
        (format!("<!DOCTYPE a [<!ENTITY e0 'x'>{entities}]><a b='&e30;'>&e30;</a>"), "entities"),
        (format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(100_000), "&e;".repeat(100_000)), "entities"),
        ("<a>".repeat(100_000) + &"</a>".repeat(100_000), "levels"),
        (format!("<a{}/>", numbered(60_000, "b")), "attributes"),
        (format!("<a{}/>", numbered(60_000, "xmlns:p")), "namespaces"),
        (format!("<a xmlns='{}'/>", "n".repeat(100_000)), "name of a namespace"),
        (format!("<a>{}</a>", "<!---->".repeat(XML_NODES)), "nodes"),
    ];
    for (document, limit) in documents {
        let report = report(&image_and(boxed(b"xml ", document.as_str())));
        assert!(report.findings.is_empty() && report.notes[0].contains(limit), "{limit}: {report:?}");
    }
}

#[test]
fn extended_metadata_is_checked_to_the_greatest_depth() {
    let things = "<THING>".repeat(XML_DEPTH - 2) + "<MISPLACED/>" + &"</THING>".repeat(XML_DEPTH - 2);
    let document = bytes!["<CONTENT_DESCRIPTION xmlns='http://www.jpeg.org/jpx'>", *things, "</CONTENT_DESCRIPTION>"];
    assert_eq!(codes(&image_and(boxed(b"xml ", document))), ["metadata-unexpected-element"]);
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
                let items = jpxml_info::metadata(&input).unwrap_or_default();
                items.iter().for_each(|item| assert!(item.offset + item.size <= size, "{item:#?}"));
            }
        }
    }
}

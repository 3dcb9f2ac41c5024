//! JPX: the headers of codestreams and layers, stored or referred to, and what the brands promise of them.

use jpxml_check::Severity;

use crate::support::*;

const BOTH: &[u8; 8] = b"jpx jpxb";

/// A file that lists `brands`, with these boxes in `jp2h` and after it.
fn file(brands: &[u8], flags: &[u16], defaults: impl Part, rest: impl Part) -> Vec<u8> {
    bytes![image()[..12], boxed(b"ftyp", bytes![b"jpx \0\0\0\0", brands]), rreq(flags), boxed(b"jp2h", defaults), rest]
}

fn grey() -> Vec<u8> {
    bytes![ihdr(), colr(1, 17)]
}

fn jp2c() -> Vec<u8> {
    boxed(b"jp2c", bare())
}

fn with_boxes(flags: &[u16], boxes: impl Part) -> Vec<u8> {
    file(b"jpx ", flags, grey(), bytes![jp2c(), boxes])
}

fn with_defaults(defaults: impl Part) -> Vec<u8> {
    file(b"jpx ", &[], defaults, jp2c())
}

fn jpch(boxes: impl Part) -> Vec<u8> {
    boxed(b"jpch", boxes)
}

fn jplh(boxes: impl Part) -> Vec<u8> {
    boxed(b"jplh", boxes)
}

fn ihdr_with(skip: usize, value: impl Part) -> Vec<u8> {
    patched(ihdr(), b"ihdr", skip, value)
}

fn pclr() -> Vec<u8> {
    boxed(b"pclr", bytes![1_u16, [1_u8, 7, 0]])
}

fn cmap(entries: &[u8]) -> Vec<u8> {
    boxed(b"cmap", entries)
}

fn cdef(channels: &[u16]) -> Vec<u8> {
    let entries: Vec<_> = channels.iter().map(|channel| [*channel, 0, channel + 1]).collect();
    boxed(b"cdef", bytes![channels.len() as u16, entries])
}

fn creg(codestreams: &[u16]) -> Vec<u8> {
    let entries: Vec<_> = codestreams.iter().map(|number| bytes![number, [1_u8, 1, 0, 0]]).collect();
    boxed(b"creg", bytes![[1_u16, 1], entries])
}

fn cgrp(space: u32) -> Vec<u8> {
    boxed(b"cgrp", colr(1, space))
}

fn rights() -> Vec<u8> {
    boxed(b"jp2i", "<IPR xmlns='http://www.jpeg.org/jpx'/>")
}

fn cref(code: &[u8; 4], fragments: &[(usize, usize, u16)]) -> Vec<u8> {
    boxed(b"cref", bytes![code, flst(fragments)])
}

/// A file that ends with `holder`, in which a reference stands for `stored` and is followed by `others`. The contents
/// of that box are in media data, in two fragments, and its header is nowhere.
fn referring(brands: &[u8], holder: &[u8; 4], stored: &[u8], others: impl Part) -> Vec<u8> {
    let start = file(brands, &[], grey(), jp2c());
    let contents = &stored[8..];
    let at = start.len() + 8;
    let reference = cref(stored[4..8].try_into().unwrap(), &[(at, 1, 0), (at + 2, contents.len() - 1, 0)]);
    bytes![start, boxed(b"mdat", bytes![contents[..1], 0_u8, contents[1..]]), boxed(holder, bytes![reference, others])]
}

/// A codestream with this Rsiz and these markers.
fn extended(rsiz: u16, markers: impl Part) -> Vec<u8> {
    boxed(b"jp2c", patched(with_markers(markers), SIZ, 2, rsiz))
}

fn lab(parameters: impl Part) -> Vec<u8> {
    let colr = boxed(b"colr", bytes![[1_u8, 0, 1], 14_u32, parameters]);
    let flag = if colr.len() > 15 { 57 } else { 56 };
    file(b"jpx ", &[flag], bytes![ihdr(), colr, cmap(&[0; 12])], jp2c())
}

cases! {
    mapping_in_codestream_header: "bad-component-mapping" at "/jpch[1]/cmap[1]/component[1]" =>
        with_boxes(&[42], jpch(bytes![pclr(), cmap(&[0, 9, 1, 0])]));
    mapping_type_7: "bad-component-mapping" at "/jpch[1]/cmap[1]/type[1]" => with_boxes(&[], jpch(cmap(&[0, 0, 7, 9])));
    column_of_default_palette: "bad-component-mapping" at "/jpch[1]/cmap[1]/column[1]" =>
        file(b"jpx ", &[42], bytes![grey(), pclr()], bytes![jp2c(), jpch(cmap(&[0, 0, 1, 1]))]);
    default_palette_alone: "palette-unpaired" at "/jp2h[1]/pclr[1]" =>
        file(b"jpx ", &[42], bytes![grey(), pclr()], jp2c());
    own_palette_alone: "palette-unpaired" at "/jpch[1]/pclr[1]" => with_boxes(&[42], jpch(pclr()));
    mapping_without_its_palette: "palette-unpaired" at "/jpch[1]/cmap[1]" => with_boxes(&[], jpch(cmap(&[0, 0, 1, 0])));
    no_own_depths: "jpx-box-missing" at "/jpch[1]/ihdr[1]" => with_boxes(&[], jpch(ihdr_with(10, 255_u8)));
    own_depths_for_default_header: "bad-bpcc" at "/jpch[1]/bpcc[1]" => with_boxes(&[], jpch(boxed(b"bpcc", [7_u8, 7])));
    depths_beside_one_depth: "needless-bpcc" at "/bpcc[1]" =>
        with_boxes(&[], jpch(bytes![ihdr(), boxed(b"bpcc", 7_u8)]));
    fax_coding_of_grey: "coder-mismatch" at "/compression[1]" => with_boxes(&[], jpch(ihdr_with(11, 3_u8)));
    rights_denied: "rights-not-announced" at "/jpch[1]/jp2i[1]" => with_boxes(&[], jpch(bytes![ihdr(), rights()]));
    rights_denied_by_default: "rights-not-announced" at "/jpch[1]/jp2i[1]" => with_boxes(&[], jpch(rights()));
    rights_nowhere: "rights-missing" at "/jpxml" => with_boxes(&[], jpch(ihdr_with(13, 1_u8)));

    three_layers: "layer-without-codestream" at "/jplh[2]" => with_boxes(&[2], [jplh(b""), jplh(b""), jplh(b"")]);
    one_layer_of_two: "layer-header-missing" at "/jpxml" => with_boxes(&[], [jp2c(), jplh(b"")]);
    empty_registration: "bad-registration" at "/creg[1]" => with_boxes(&[], jplh(creg(&[])));
    channel_of_layer: "bad-channel-definition" at "/jplh[1]/cdef[1]/index[2]" => with_boxes(&[], jplh(cdef(&[0, 1])));
    default_channel: "bad-channel-definition" at "/jp2h[1]/cdef[1]/index[1]" =>
        with_defaults(bytes![grey(), cdef(&[1])]);
    channel_type_in_layer: "bad-channel-definition" at "/jplh[1]/cdef[1]/type[1]" =>
        with_boxes(&[], jplh(boxed(b"cdef", [1_u16, 0, 9, 0])));
    second_codestream_undefined: "undefined-channel" at "/cdef[1]" =>
        with_boxes(&[21], [jp2c(), jplh(bytes![creg(&[0, 1]), cdef(&[0])])]);
    cmyk_of_one_channel: "too-few-channels" at "/cgrp[1]/colr[1]/colour[1]/enum_colour[1]" =>
        with_boxes(&[55], jplh(cgrp(12)));
    opacity_alone: "too-few-channels" at "/enum_colour[1]" => with_boxes(&[9], jplh(boxed(b"opct", 0_u8)));
    grey_frames_as_srgb: "too-few-channels" at "/enum_colour[1]" => patched(movie(&frames(1)), b"colr", 3, 16_u32);
    key_of_three_channels: "bad-jpx-value" at "/opct[1]/num_entries[1]" =>
        with_boxes(&[11], jplh(boxed(b"opct", [2_u8, 3, 1, 2, 3])));
    key_without_value: "bad-jpx-value" at "/opct[1]/num_entries[1]" =>
        with_boxes(&[11], jplh(boxed(b"opct", [2_u8, 1])));
    parameters_of_grey: "bad-colourspace" at "/colr[1]" =>
        with_defaults(bytes![ihdr(), boxed(b"colr", bytes![[1_u8, 0, 1], [17_u32, 1]])]);
    vendor_without_code: "bad-colourspace" at "/method[1]" =>
        with_defaults(bytes![ihdr(), boxed(b"colr", [4_u8, 0, 1])]);
    some_parameters_of_lab: "box-too-short" at "/range_L[1]" => lab(100_u32);
    illuminant_d99: "unknown-illuminant" at "/illuminant[1]" => lab(bytes![[1_u32; 6], b"\0D99"]);

    header_beside_reference: "ihdr-size-mismatch" and "ihdr-components-mismatch" at "/jpch[1]/ihdr[1]/width[1]" =>
        referring(b"jpx ", b"jpch", &boxed(b"xml ", "<a/>"), ihdr_with(4, bytes![999_u32, 5_u16]));
    referred_header_differs: "ihdr-size-mismatch" at "/jpch[1]/cref[1]" =>
        referring(b"jpx ", b"jpch", &ihdr_with(0, 9_u32), b"");
    referred_mapping: "bad-component-mapping" at "/cref[1]" => referring(b"jpx ", b"jpch", &cmap(&[0, 1, 0, 0]), b"");
    referred_colours: "too-few-channels" at "/cref[1]" => referring(b"jpx ", b"jplh", &cgrp(16), b"");
    referred_colourspace_2: "unknown-colourspace" at "/cref[1]" => referring(b"jpx ", b"jplh", &cgrp(2), b"");
    referred_xml: "xml-not-well-formed" at "/asoc[1]/cref[1]" =>
        referring(b"jpx ", b"asoc", &boxed(b"xml ", "<a>"), boxed(b"lbl ", "a"));
    referred_and_stored: "jpx-box-repeated" at "/jpch[1]/ihdr[1]" => referring(b"jpx ", b"jpch", &ihdr(), ihdr());
    referred_to_wrong_header: "jpx-box-misplaced" at "/cref[1]" => referring(b"jpx ", b"jpch", &cgrp(17), b"");
    reference_to_free_space: "fragment-misplaced" at "/offset[1]" =>
        renamed(referring(b"jpx ", b"jpch", &ihdr(), b""), b"mdat", b"free");
    filtered_into_wrong_header: "jpx-box-misplaced" at "/bfil[1]" => with_boxes(&[], jpch(gzip_filter(cgrp(17))));

    baseline_brand_alone: "brand-not-listed" at "/ftyp[1]" => file(b"jpxb", &[], grey(), jp2c());
    baseline_as_brand: "bad-brand" at "/brand[1]" => patched(with_defaults(grey()), b"ftyp", 0, b"jpxb");
}

#[test]
fn what_the_cases_start_from_is_sound() {
    assert_sound(&with_boxes(&[42], jpch(bytes![pclr(), cmap(&[0, 0, 1, 0])])));
    assert_sound(&file(b"jpx ", &[42], bytes![grey(), pclr()], bytes![jp2c(), jpch(cmap(&[0, 0, 1, 0]))]));
    assert_sound(&with_boxes(&[], jpch(bytes![ihdr_with(13, 1_u8), rights()])));
    assert_sound(&with_boxes(&[21], [jp2c(), jplh(bytes![creg(&[0, 1]), cdef(&[0, 1])])]));
    assert_sound(&with_boxes(&[21], jplh(bytes![creg(&[0, 0, 0]), cgrp(16)])));
    assert_sound(&with_boxes(&[11], jplh(boxed(b"opct", [2_u8, 1, 200]))));
    assert_sound(&with_boxes(&[], jplh(gzip_filter(cgrp(17)))));
    assert_sound(&lab(b""));
    assert_sound(&lab(bytes![[1_u32; 6], b"\0D65"]));
    assert_sound(&lab(bytes![[1_u32; 6], b"CT", 7500_u16]));
    assert_sound(&referring(b"jpx ", b"jpch", &ihdr(), b""));
    assert_sound(&referring(b"jpx ", b"jplh", &cgrp(17), b""));
}

#[test]
fn a_reference_builds_a_superbox_from_boxes_that_are_stored_elsewhere() {
    let start = with_boxes(&[], b"");
    let colour = (position(&start, b"colr") - 4, colr(1, 17).len(), 0);
    assert_sound(&bytes![start, jplh(cref(b"cgrp", &[colour]))]);
    let pair = bytes![boxed(b"lbl ", "a"), boxed(b"xml ", "<a/>")];
    assert_sound(&bytes![start, pair, jplh(cref(b"asoc", &[(start.len(), pair.len(), 0)]))]);
}

#[test]
fn a_reference_to_another_file_leaves_out_only_its_own_box_and_says_so() {
    let dtbl = boxed(b"dtbl", bytes![1_u16, full_box(b"url ", 0, 0, b"file:a.jpx\0")]);
    let with_header = |code, others| with_boxes(&[], bytes![dtbl, jpch(bytes![cref(code, &[(99, 14, 1)]), others])]);
    let unread = report(&patched(with_header(b"ihdr", Vec::new()), b"ihdr", 0, 9_u32));
    assert_eq!(unread.findings, []);
    assert!(unread.notes.iter().any(|note| note.contains("cross-references were not followed")));
    assert_eq!(codes(&with_header(b"xml ", ihdr_with(0, 9_u32))), ["ihdr-size-mismatch"]);
}

#[test]
fn a_reference_that_leads_back_to_itself_is_followed_once() {
    let start = with_boxes(&[], b"");
    let label = boxed(b"lbl ", "a");
    let size = label.len() + cref(b"asoc", &[(0, 0, 0)]).len();
    assert_sound(&bytes![start, boxed(b"asoc", bytes![label, cref(b"asoc", &[(start.len() + 8, size, 0)])])]);
}

#[test]
fn a_fault_in_the_defaults_is_reported_once() {
    let defaults = bytes![grey(), cmap(&[0, 1, 0, 0]), cdef(&[1])];
    let findings = report(&file(b"jpx ", &[2], defaults, [jp2c(), jp2c(), jp2c()])).findings;
    let codes: Vec<_> = findings.iter().map(|finding| finding.code).collect();
    assert_eq!(codes, ["bad-component-mapping", "bad-channel-definition"]);
}

#[test]
fn no_changed_byte_of_a_reference_causes_a_panic_or_a_finding_outside_the_file() {
    let file = referring(BOTH, b"jplh", &cgrp(17), [creg(&[0]), boxed(b"opct", [2_u8, 1, 0])]);
    for index in position(&file, b"mdat")..file.len() {
        for byte in [0_u8, 1, 0xFF] {
            let findings = report(&bytes![file[..index], byte, file[index + 1..]]).findings;
            assert!(findings.iter().all(|finding| finding.offset < file.len() as u64), "{findings:#?}");
        }
    }
}

/// One array of this type for one component, and its place in the order of transformations.
fn transformation(kind: u8, is_reversible: bool) -> Vec<u8> {
    let collection = bytes![kind, 1_u16, 0_u8, 1_u16, 0_u8, [u8::from(is_reversible), 0, 0]];
    bytes![segment(0xFF75, bytes![0_u16, 0_u8, 0_u16, 1_u16, collection]), segment(0xFF77, [1_u8, 0])]
}

#[test]
fn each_promise_of_a_brand_is_held_to() {
    let vendor = boxed(b"colr", bytes![[4_u8, 0, 1], [7_u8; 16]]);
    let jp2 = b"jpx jp2 ";
    let cases = [
        ("first 'colr'", file(jp2, &[], bytes![ihdr(), vendor, colr(1, 17)], jp2c())),
        ("codestream of Part 1", file(jp2, &[6], grey(), extended(0x8004, b""))),
        ("or neither", file(jp2, &[], bytes![grey(), cmap(&[0; 4])], jp2c())),
        ("describes the first", file(jp2, &[], bytes![ihdr_with(0, 9_u32), colr(1, 17)], [jpch(ihdr()), jp2c()])),
        ("JPEG 2000 compression", file(BOTH, &[], bytes![ihdr_with(11, 0_u8), colr(1, 17)], jp2c())),
        ("codestream alone", file(BOTH, &[], grey(), [jplh(creg(&[1])), jp2c(), jp2c()])),
        ("no extension", file(BOTH, &[6], grey(), extended(0x8004, b""))),
        ("no extension", file(BOTH, &[6], grey(), extended(0x8100, transformation(0, false)))),
        ("no extension", file(BOTH, &[6], grey(), extended(0x8100, transformation(1, true)))),
        ("baseline colourspace", file(BOTH, &[55], bytes![ihdr(), colr(1, 12), cmap(&[0; 16])], jp2c())),
        ("APPROX", file(BOTH, &[], bytes![ihdr(), colr(4, 17)], jp2c())),
        ("again in the first", file(BOTH, &[], grey(), [jplh(cgrp(17)), jp2c()])),
        ("cross-references", referring(BOTH, b"jplh", &cdef(&[0]), b"")),
    ];
    for (words, file) in cases {
        let findings = report(&file).findings;
        let [finding] = &findings[..] else { panic!("{words}: {findings:#?}") };
        assert_eq!((finding.code, finding.severity), ("compatibility-unmet", Severity::Warning));
        assert!(finding.message.contains(words), "{words}: {finding:#?}");
    }
    assert_sound(&file(jp2, &[], bytes![grey(), vendor], [jpch(ihdr()), jp2c()]));
    assert_sound(&file(BOTH, &[6], grey(), extended(0x8100, transformation(1, false))));
    assert_sound(&file(BOTH, &[2], grey(), [jplh(b""), jplh(cgrp(17)), jp2c(), jp2c()]));
    assert_sound(&referring(BOTH, b"jplh", &boxed(b"xml ", "<a/>"), b""));
}

//! JPX.

use md5::Digest;

use crate::support::*;

/// RFC 1321, A.5, and FIPS 180-2, A.1: the digests of "abc".
const MD5: [u32; 4] = [0x9001_5098, 0x3CD2_4FB0, 0xD696_3F7D, 0x28E1_7F72];
const SHA_1: [u32; 5] = [0xA999_3E36, 0x4706_816A, 0xBA3E_2571, 0x7850_C26C, 0x9CD0_D89D];

fn with_flags(flags: &[u16], boxes: impl Part) -> Vec<u8> {
    bytes![jpx_start(flags), boxed(b"jp2c", bare()), boxes]
}

/// A file whose codestream is `media`, in fragments that count from its start.
fn fragmented(flag: u16, media: impl Part, fragments: &[(isize, usize, u16)]) -> Vec<u8> {
    let start = jpx_start(&[flag]);
    let place = |(at, size, file): &(isize, usize, u16)| ((start.len() + 8).strict_add_signed(*at), *size, *file);
    bytes![start, boxed(b"mdat", media), boxed(b"ftbl", flst(&fragments.iter().map(place).collect::<Vec<_>>()))]
}

/// A codestream with all but its first 10 bytes stored before them.
fn out_of_order(stream: &[u8]) -> Vec<u8> {
    let rest = stream.len() - 10;
    fragmented(14, bytes![stream[10..], stream[..10]], &[(rest as isize, 10, 0), (0, rest, 0)])
}

/// A codestream header with a cross-reference that starts `skip` bytes into `ihdr`.
fn with_reference(code: &[u8; 4], skip: usize, size: usize) -> Vec<u8> {
    let start = position(&jpx_and(b""), b"ihdr") - 4 + skip;
    jpx_and(boxed(b"jpch", boxed(b"cref", bytes![code, flst(&[(start, size, 0)])])))
}

fn layer(boxes: impl Part) -> Vec<u8> {
    boxed(b"jplh", boxes)
}

fn creg(codestream: u16) -> Vec<u8> {
    boxed(b"creg", bytes![[1, 1, codestream], [1_u8, 1, 0, 0]])
}

fn with_number(number: u32) -> Vec<u8> {
    jpx_and(boxed(b"asoc", bytes![boxed(b"nlst", number), boxed(b"lbl ", "naïve")]))
}

fn copt(height: u32) -> Vec<u8> {
    boxed(b"copt", bytes![height, 16_u32, 0_u8])
}

fn inst(flags: u16, tick: u32) -> Vec<u8> {
    boxed(b"inst", bytes![flags, 0_u16, tick, [0_u32; 2]])
}

fn with_instructions(inst: impl Part) -> Vec<u8> {
    jpx_and(boxed(b"comp", bytes![copt(16), inst]))
}

fn with_region(is_coded: u8, shape: u8, width: u32) -> Vec<u8> {
    jpx_and(boxed(b"roid", bytes![[1, is_coded, shape, 0], [0, 0, width, 1]]))
}

fn with_output(profile: impl Part) -> Vec<u8> {
    jpx_and(boxed(b"drep", boxed(b"gtso", profile)))
}

/// A signature of `size` bytes, from `skip` bytes into the boxes that follow the codestream.
fn chck(kind: u8, skip: usize, size: usize, digest: impl Part) -> Vec<u8> {
    boxed(b"chck", bytes![[kind, 1], [(jpx_and(b"").len() + skip) as u64, size as u64], digest])
}

fn signed_box() -> Vec<u8> {
    boxed(b"free", b"abc")
}

/// A file with a signature of one whole box.
fn with_checksum(kind: u8, digest: impl Part) -> Vec<u8> {
    jpx_and([signed_box(), chck(kind, 0, signed_box().len(), digest)])
}

/// A file with a fragment table whose one fragment is the contents of a box of this type.
fn with_fragment_in(code: &[u8; 4], flags: &[u16]) -> Vec<u8> {
    let start = jpx_start(flags);
    bytes![start, boxed(code, bare()), boxed(b"ftbl", flst(&[(start.len() + 8, bare().len(), 0)]))]
}

fn listing(brand: &[u8; 4], rest: impl Part) -> Vec<u8> {
    bytes![image()[..12], boxed(b"ftyp", bytes![b"jpx \0\0\0\0jpx ", brand]), rreq(&[5]), rest]
}

fn header() -> Vec<u8> {
    boxed(b"jp2h", bytes![ihdr(), colr(1, 17)])
}

cases! {
    no_rreq: "missing-rreq" at "/jpxml" => renamed(jpx_and(b""), b"rreq", b"free");
    late_rreq: "rreq-out-of-order" at "/rreq[1]" => renamed(jpx_and(rreq(&[5])), b"rreq", b"free");
    term_without_feature: "bad-rreq-mask" at "/dc_mask[1]" => patched(jpx_and(b""), b"rreq", 2, 3_u8);
    flag_for_palette: "rreq-feature-unused" at "/std_flag[2]" => with_flags(&[5, 42], b"");
    flag_for_srgb: "rreq-feature-unused" at "/std_flag[1]" => with_flags(&[45], b"");
    no_flag_for_layers: "rreq-feature-unlisted" at "/rreq[1]" => jpx_and(boxed(b"jp2c", bare()));
    no_flag_for_fragments: "rreq-feature-unlisted" at "/rreq[1]" => fragmented(5, bare(), &[(0, bare().len(), 0)]);
    late_ihdr_for_jp2: "compatibility-unmet" at "/ftyp[1]" =>
        listing(b"jp2 ", [boxed(b"jp2h", [colr(1, 17), ihdr()]), boxed(b"jp2c", bare())]);
    late_header_for_jp2: "compatibility-unmet" at "/ftyp[1]" => listing(b"jp2 ", [boxed(b"jp2c", bare()), header()]);
    late_header_for_baseline: "compatibility-unmet" at "/ftyp[1]" =>
        listing(b"jpxb", [boxed(b"jp2c", bare()), header()]);
    no_codestream: "jpx-box-missing" at "/jpxml" => jpx_start(&[]);
    no_ihdr: "jpx-box-missing" at "/jp2c[1]" => renamed(jpx_and(b""), b"ihdr", b"free");
    no_colour: "jpx-box-missing" at "/jplh[1]" => renamed(jpx_and(layer(b"")), b"colr", b"free");
    second_rreq: "jpx-box-repeated" at "/rreq[2]" => jpx_and(rreq(&[5]));
    second_drep: "jpx-box-repeated" at "/drep[2]" => jpx_and([boxed(b"drep", b""), boxed(b"drep", b"")]);
    opacity_and_channels: "jpx-box-repeated" at "/cdef[1]" =>
        with_flags(&[9], layer(bytes![boxed(b"opct", 0_u8), boxed(b"cdef", [1_u16, 0, 0, 1])]));
    no_instructions: "jpx-box-missing" at "/comp[1]" => with_instructions(b"");
    box_among_urls: "jpx-box-misplaced" at "/dtbl[1]/free[1]" =>
        jpx_and(boxed(b"dtbl", bytes![1_u16, boxed(b"free", b"")]));
    creg_at_top: "jpx-box-misplaced" at "/jpxml/creg[1]" => jpx_and(creg(0));
    codestream_in_layer: "jpx-box-misplaced" at "/jplh[1]/jp2c[1]" => jpx_and(layer(boxed(b"jp2c", bare())));
    late_copt: "jpx-box-misplaced" at "/copt[1]" => jpx_and(boxed(b"comp", bytes![boxed(b"inst", 0_u64), copt(16)]));
    two_headers: "codestream-header-count" at "/jpxml" => jpx_and([boxed(b"jpch", b""), boxed(b"jpch", b"")]);
    own_header_differs: "ihdr-size-mismatch" at "/jpch[1]/ihdr[1]/height[1]" =>
        jpx_and(boxed(b"jpch", patched(ihdr(), b"ihdr", 0, 9_u32)));
    two_enumerations: "colour-method-repeated" at "/colr[2]/method[1]" =>
        jpx_and(layer(boxed(b"cgrp", [colr(1, 17), colr(1, 17)])));
    colourspace_2: "unknown-colourspace" at "/enum_colour[1]" => patched(jpx_and(b""), b"colr", 3, 2_u32);
    no_dtbl: "bad-fragment-reference" at "/data_reference[1]" => fragmented(15, b"", &[(0, 99, 1)]);
    fragment_in_signature: "unexpected-jpx-value" and "bad-fragment-reference" at "/offset[1]" =>
        bytes![jpx_start(&[15]), boxed(b"ftbl", flst(&[(11, 99, 1)]))];
    overlong_fragment: "fragment-outside-file" at "/offset[1]" => fragmented(13, bare(), &[(0, 999, 0)]);
    fragment_at_box_header: "fragment-misplaced" at "/offset[1]" => fragmented(13, bare(), &[(-8, bare().len(), 0)]);
    fragment_in_filter: "fragment-misplaced" at "/offset[1]" =>
        renamed(fragmented(13, bare(), &[(0, bare().len(), 0)]), b"mdat", b"bfil");
    fragment_in_free_space: "fragment-misplaced" at "/offset[1]" => with_fragment_in(b"free", &[13]);
    fragment_is_contiguous_codestream: "fragment-misplaced" at "/offset[1]" => with_fragment_in(b"jp2c", &[2, 13]);
    fragment_inside_codestream: "missing-soc" at "/fragment[1]/data[1]" => fragmented(13, bare(), &[(4, 20, 0)]);
    fault_in_joined_fragments: "bad-wavelet" at "/ftbl[1]/flst[1]" => out_of_order(&patched(bare(), COD, 11, 9_u8));
    reference_to_box_header: "bad-cross-reference" at "/offset[1]" => with_reference(b"ihdr", 0, 14);
    reference_to_reference: "bad-cross-reference" at "/cref[1]/type[1]" => with_reference(b"cref", 8, 14);
    short_reference: "box-too-short" at "/cref[1]" => with_reference(b"ihdr", 8, 13);
    codestream_1: "bad-number-list" at "/asoc_num[1]" => with_number(0x0100_0001);
    layer_1: "bad-number-list" at "/asoc_num[1]" => with_number(0x0200_0001);
    reserved_number: "unknown-number-kind" at "/asoc_num[1]" => with_number(0x0900_0000);
    registration_of_codestream_1: "bad-registration" at "/cds_num[1]" => jpx_and(layer(creg(1)));
    one_layer_registered: "bad-registration" at "/jplh[2]" => with_flags(&[2], [layer(creg(0)), layer(b"")]);
    opacity_type_3: "bad-jpx-value" at "/type[1]" => jpx_and(layer(boxed(b"opct", 3_u8)));
    flat_composition: "bad-jpx-value" at "/height[1]" => jpx_and(boxed(b"comp", [copt(0), inst(1, 0)]));
    tick_without_life: "unexpected-jpx-value" at "/duration[1]" => with_instructions(inst(1, 40));
    reserved_instruction: "unexpected-jpx-value" at "/inst[1]/type[1]" => with_instructions(inst(0x8001, 0));
    region_coded_7: "unexpected-jpx-value" at "/contained[1]" => with_region(7, 0, 1);
    region_of_shape_9: "unexpected-jpx-value" at "/type[1]" => with_region(0, 9, 1);
    empty_region: "unexpected-jpx-value" at "/width[1]" => with_region(0, 1, 0);
    output_without_profile: "icc-profile-missing" at "/gtso[1]" => with_output(b"junk");
    output_for_display: "icc-not-output" at "/profile[1]" => with_output(icc_profile());
    label_alone: "lone-association" at "/asoc[1]" => jpx_and(boxed(b"asoc", boxed(b"lbl ", b"a")));
    escape_in_label: "bad-label" at "/label[1]" => jpx_and(layer(boxed(b"lbl ", b"a\x1B")));
    wrong_md5: "checksum-mismatch" at "/chck[1]/data[1]" => with_checksum(0, MD5);
    wrong_sha_1: "checksum-mismatch" at "/chck[1]/data[1]" => with_checksum(1, SHA_1);
    signature_type_6: "unexpected-jpx-value" at "/signature_type[1]" => with_checksum(6, MD5);
    short_dsa: "bad-jpx-value" at "/signature_type[1]" => with_checksum(2, SHA_1);
    true_md5_of_contents: "bad-checksum-source" at "/offset[1]" => jpx_and([signed_box(), chck(0, 8, 3, MD5)]);
    true_sha_1_of_contents: "bad-checksum-source" at "/offset[1]" => jpx_and([signed_box(), chck(1, 8, 3, SHA_1)]);
    half_a_box: "bad-checksum-source" at "/offset[1]" => jpx_and([signed_box(), chck(3, 0, 9, MD5)]);
    box_of_other_level: "bad-checksum-source" at "/offset[1]" => jpx_and([layer(signed_box()), chck(3, 8, 11, MD5)]);
    overlong_source: "bad-checksum-source" at "/length[1]" =>
        patched(with_checksum(0, MD5), b"chck", 10, u64::MAX);
    damaged_gzip: "bad-filter-data" at "/bfil[1]" =>
        jpx_and(patched(gzip_filter(boxed(b"free", b"")), b"bfil", 16, 0_u8));
    fault_inside_gzip: "xml-not-well-formed" at "/bfil[1]" => jpx_and(gzip_filter(boxed(b"xml ", b"<a>")));
}

#[test]
fn what_the_cases_start_from_is_sound() {
    assert_eq!(report(&jpx_and(b"")).format, "jpx");
    assert_sound(&listing(b"jp2 ", [header(), boxed(b"jp2c", bare())]));
    assert_sound(&with_flags(&[5, 12, 17, 46], bytes![layer(creg(0)), boxed(b"comp", [copt(16), inst(4, 40)])]));
    assert_sound(&fragmented(13, bare(), &[(0, 10, 0), (10, bare().len() - 10, 0)]));
    assert_sound(&out_of_order(&bare()));
    assert_sound(&with_reference(b"ihdr", 8, 14));
    assert_sound(&with_number(0x0200_0000));
    assert_sound(&with_checksum(0, &md5::Md5::digest(signed_box())[..]));
    assert_sound(&with_checksum(2, [0_u8; 40]));
    assert_sound(&jpx_and([layer(signed_box()), boxed(b"jpch", chck(3, 8, 11, MD5))]));
    assert_sound(&with_fragment_in(b"mdat", &[13]));
    assert_sound(&with_region(1, 1, 1));
    assert_sound(&with_output(renamed(icc_profile(), b"mntr", b"prtr")));
    assert_sound(&jpx_and(gzip_filter(boxed(b"xml ", b"<a/>"))));
}

#[test]
fn a_checksum_of_source_type_0_covers_all_that_is_before_it() {
    let file = jpx_and(boxed(b"chck", bytes![0_u16, md5::Md5::digest(jpx_and(b""))[..]]));
    assert_sound(&file);
    assert_eq!(codes(&patched(file, 0xFF93_u16, 0, b"D")), ["checksum-mismatch"]);
}

#[test]
fn fragments_in_other_files_are_noted() {
    let dtbl = boxed(b"dtbl", bytes![1_u16, full_box(b"url ", 0, 0, b"file:a.jp2\0")]);
    let report = report(&bytes![fragmented(15, b"", &[(0, 99, 1)]), dtbl]);
    assert_eq!(report.findings, []);
    assert!(report.notes[0].contains("other files"));
    assert!(!report.rule_sets.contains(&"codestream"));
}

#[test]
fn the_expressions_are_put_in_words() {
    // Understanding takes 5, 46, and either 12 or the vendor's feature. Display takes 5 alone.
    let standard = bytes![3_u16, 5_u16, 4_u8, 46_u16, 2_u8, 12_u16, 1_u8];
    let rreq = boxed(b"rreq", bytes![[1_u8, 7, 4], standard, 1_u16, [0xAB_u8; 16], 1_u8]);
    let notes = report(&bytes![file_start(b"jpx "), rreq, header(), boxed(b"jp2c", bare())]).notes;
    let either = format!("either a contiguous codestream (12) or vendor feature {}", "ab".repeat(16));
    let fully = format!("a reader needs all of: a Part 1 codestream (5); sRGB grey (46); {either}.");
    assert_eq!(notes[0], format!("To understand the file fully, {fully}"));
    assert_eq!(notes[1], "To display the file, a reader needs a Part 1 codestream (5).");
}

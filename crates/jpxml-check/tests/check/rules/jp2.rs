//! JP2 and JPH.

use jpxml_check::Severity;

use crate::support::*;

fn with_field(code: &[u8; 4], skip: usize, value: impl Part) -> Vec<u8> {
    patched(image(), code, skip, value)
}

fn header_and(boxes: impl Part) -> Vec<u8> {
    image_with_header(bytes![ihdr(), colr(0, 17), boxes])
}

fn with_profile(profile: impl Part) -> Vec<u8> {
    image_with_header(bytes![ihdr(), boxed(b"colr", bytes![[2_u8, 0, 0], profile])])
}

fn with_depths(depths: &[u8]) -> Vec<u8> {
    patched(header_and(boxed(b"bpcc", depths)), b"ihdr", 10, 255_u8)
}

fn pclr(depth: u8) -> Vec<u8> {
    boxed(b"pclr", bytes![1_u16, 1_u8, depth, vec![0_u8; usize::from(depth / 8 + 1)]])
}

fn with_mapping(mapping: [u8; 4]) -> Vec<u8> {
    header_and(bytes![pclr(7), boxed(b"cmap", mapping)])
}

fn cdef(channel: [u16; 3]) -> Vec<u8> {
    boxed(b"cdef", bytes![1_u16, channel])
}

fn resolution(denominator: u16) -> Vec<u8> {
    boxed(b"res ", boxed(b"resc", bytes![[1, denominator, 1, 1], 0_u16]))
}

fn with_url(url: impl Part) -> Vec<u8> {
    image_and(boxed(b"uinf", bytes![boxed(b"ulst", 0_u16), boxed(b"url ", url)]))
}

fn jph(header: impl Part) -> Vec<u8> {
    bytes![file_start(b"jph "), boxed(b"jp2h", bytes![ihdr(), header]), boxed(b"jp2c", high_throughput())]
}

fn code_points(primaries: u16) -> Vec<u8> {
    boxed(b"colr", bytes![[5_u8, 0, 0], [primaries, 1, 1], 0_u8])
}

cases! {
    wrong_signature: "bad-signature" at "/signature[1]" => with_field(b"jP  ", 3, 0x0B_u8);
    foreign_brand: "bad-brand" at "/brand[1]" => with_field(b"ftyp", 0, b"jp3 ");
    version_1: "bad-minor-version" at "/version[1]" => with_field(b"ftyp", 4, 1_u32);
    own_brand_not_listed: "brand-not-listed" at "/ftyp[1]" => with_field(b"ftyp", 8, b"abcd");
    no_signature: "jp2-box-missing" at "/jpxml" => image().split_off(12);
    no_header: "jp2-box-missing" at "/jpxml" => renamed(image(), b"jp2h", b"free");
    no_codestream: "jp2-box-missing" at "/jpxml" => renamed(image(), b"jp2c", b"free");
    no_colour: "jp2-box-missing" at "/jp2h[1]" => image_with_header(ihdr());
    no_depths: "jp2-box-missing" at "/jp2h[1]" => with_field(b"ihdr", 10, 255_u8);
    no_rights: "jp2-box-missing" at "/jpxml" => with_field(b"ihdr", 13, 1_u8);
    empty_resolution: "jp2-box-missing" at "/res_[1]" => header_and(boxed(b"res ", b""));
    second_header: "jp2-box-repeated" at "/jp2h[2]" => image_and(jp2_header());
    second_ihdr: "jp2-box-repeated" at "/ihdr[2]" => header_and(ihdr());
    late_file_type: "jp2-box-out-of-order" at "/ftyp[1]" => bytes![image()[..12], boxed(b"free", b""), image()[12..]];
    late_header: "jp2-box-out-of-order" at "/jp2h[1]" =>
        bytes![file_start(b"jp2 "), boxed(b"jp2c", bare()), jp2_header()];
    late_ihdr: "jp2-box-out-of-order" at "/ihdr[1]" => image_with_header(bytes![colr(0, 17), ihdr()]);
    scattered_colours: "jp2-box-out-of-order" at "/colr[2]" => header_and(bytes![resolution(1), colr(0, 17)]);
    cdef_at_top: "box-outside-jp2h" at "/jpxml/cdef[1]" => image_and(cdef([0, 0, 1]));
    resolution_at_top: "jp2-box-misplaced" at "/jpxml/res_[1]" => image_and(resolution(1));
    resolution_at_top_of_jpx: "jp2-box-misplaced" at "/jpxml/res_[1]" => jpx_and(resolution(1));
    resc_without_res: "jp2-box-misplaced" at "/jp2h[1]/resc[1]" => header_and(&resolution(1)[8..]);
    cdef_in_res: "jp2-box-misplaced" at "/res_[1]/cdef[1]" =>
        header_and(boxed(b"res ", bytes![resolution(1)[8..], cdef([0, 0, 1])]));
    compression_5: "bad-ihdr-value" at "/compression[1]" => with_field(b"ihdr", 11, 5_u8);
    other_height: "ihdr-size-mismatch" at "/ihdr[1]/height[1]" => with_field(b"ihdr", 0, 17_u32);
    other_width: "ihdr-size-mismatch" at "/jpxml/jp2h[1]/ihdr[1]/width[1]" => with_field(b"ihdr", 4, 17_u32);
    other_count: "ihdr-components-mismatch" at "/num_components[1]" => with_field(b"ihdr", 8, 2_u16);
    other_sign: "ihdr-depth-mismatch" at "/ihdr[1]/depth[1]" => with_field(b"ihdr", 10, 0x87_u8);
    other_listed_depth: "ihdr-depth-mismatch" and "needless-bpcc" at "/bpcc[1]/depth[1]" => with_depths(&[8]);
    one_depth_listed: "needless-bpcc" at "/ihdr[1]/depth[1]" => with_depths(&[7]);
    two_depths: "bad-bpcc" at "/bpcc[1]" => with_depths(&[7, 7]);
    any_icc_in_jp2: "bad-colour-method" at "/method[1]" => patched(with_profile(icc_profile()), b"colr", 0, 3_u8);
    precedence_1: "bad-colour-precedence" at "/precedence[1]" => with_field(b"colr", 1, 1_u8);
    approximation_1: "bad-colour-approximation" at "/approx[1]" => with_field(b"colr", 2, 1_u8);
    approximation_0_in_jpx: "bad-colour-approximation" at "/approx[1]" => patched(jpx_and(b""), b"colr", 2, 0_u8);
    cmyk_in_jp2: "bad-colourspace" at "/enum_colour[1]" => with_field(b"colr", 3, 12_u32);
    reserved_primaries: "bad-colourspace" at "/colour_primaries[1]" => jph(code_points(3));
    grey_as_srgb: "too-few-channels" at "/enum_colour[1]" => with_field(b"colr", 3, 16_u32);
    no_profile: "icc-profile-missing" at "/method[1]" => with_field(b"colr", 0, 2_u8);
    padded_profile: "icc-size-mismatch" at "/colour[1]" => with_profile(bytes![icc_profile(), 0_u8]);
    no_acsp: "icc-profile-damaged" at "/colour[1]" => with_profile(renamed(icc_profile(), b"acsp", b"\x1B[2J"));
    endless_tags: "icc-profile-damaged" at "/colour[1]" => with_profile(patched(icc_profile(), b"acsp", 88, u32::MAX));
    overlong_tag: "icc-profile-damaged" at "/colour[1]" => with_profile(patched(icc_profile(), b"kTRC", 4, 13_u32));
    printer_profile: "icc-not-restricted" at "/colour[1]" => with_profile(renamed(icc_profile(), b"mntr", b"prtr"));
    lookup_table: "icc-not-restricted" at "/colour[1]" => with_profile(renamed(icc_profile(), b"kTRC", b"A2B0"));
    deep_palette: "bad-palette" at "/pclr[1]/depth[1]" => header_and(bytes![pclr(38), boxed(b"cmap", [0_u8, 0, 1, 0])]);
    palette_alone: "palette-unpaired" at "/pclr[1]" => header_and(pclr(7));
    mapping_of_component_1: "bad-component-mapping" at "/component[1]" => with_mapping([0, 1, 1, 0]);
    mapping_to_column_1: "bad-component-mapping" at "/column[1]" => with_mapping([0, 0, 1, 1]);
    channel_1: "bad-channel-definition" at "/index[1]" => header_and(cdef([1, 0, 1]));
    second_channel_left_out: "undefined-channel" at "/cdef[1]" =>
        header_and(bytes![pclr(7), boxed(b"cmap", [0_u8, 0, 1, 0, 0, 0, 0, 0]), cdef([0, 0, 1])]);
    channel_type_3: "bad-channel-definition" at "/type[1]" => header_and(cdef([0, 3, 1]));
    opacity_of_one_colour: "bad-jph-channels" at "/assoc[1]" => jph(bytes![colr(0, 17), cdef([0, 1, 1])]);
    zero_denominator: "bad-resolution" at "/vert_den[1]" => header_and(resolution(0));
    uuid_alone: "empty-uuid-box" at "/uuid[1]" => image_and(boxed(b"uuid", [1_u8; 16]));
    url_with_flag: "bad-url" at "/flag[1]" => with_url(b"\0\0\0\x01a\0");
    open_url: "bad-url" at "/url_[1]" => with_url(b"\0\0\0\0a");
    latin_url: "bad-url" at "/url_[1]" => with_url(b"\0\0\0\0\xE9\0");
}

#[test]
fn what_the_cases_start_from_is_sound() {
    assert_sound(&with_profile(icc_profile()));
    assert_sound(&with_mapping([0, 0, 1, 0]));
    assert_sound(&header_and(bytes![cdef([0, 0, 1]), resolution(1)]));
    assert_sound(&with_url(b"\0\0\0\0a\0"));
    assert_sound(&jph(bytes![code_points(1), cdef([0, 1, 0])]));
    assert_sound(&patched(jph(b""), b"ihdr", 12, 1_u8));
}

#[test]
fn a_report_names_its_format_and_only_the_rule_sets_that_were_applied() {
    let plain = report(&image());
    assert_eq!((plain.format, &plain.rule_sets[..]), ("jp2", &["boxes", "jp2", "codestream"][..]));
    assert_eq!(report(&jph(colr(0, 17))).format, "jph");
    assert_eq!(report(&bare()).rule_sets, ["codestream"]);
}

#[test]
fn a_finding_has_both_values_and_only_an_error_makes_a_file_invalid() {
    let file = with_field(b"ihdr", 4, 17_u32);
    let wrong = report(&file);
    let finding = &wrong.findings[0];
    assert_eq!(finding.message, "the width is 17 in 'ihdr' and 16 in SIZ");
    assert_eq!((finding.severity, finding.clause), (Severity::Error, "Part 1, I.5.3.1"));
    assert_eq!((finding.offset, finding.track), (position(&file, b"ihdr") as u64 + 8, None));
    assert!(!wrong.is_valid());
    assert!(report(&with_field(b"colr", 2, 1_u8)).is_valid());
}

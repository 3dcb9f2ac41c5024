//! Codestreams. The places of fields are counted from the end of a marker's code.

use crate::support::*;

const COC: u16 = 0xFF53;
const TLM: u16 = 0xFF55;
const PLM: u16 = 0xFF57;
const PLT: u16 = 0xFF58;
const QCC: u16 = 0xFF5D;
const RGN: u16 = 0xFF5E;
const POC: u16 = 0xFF5F;
const PPM: u16 = 0xFF60;
const PPT: u16 = 0xFF61;
const CRG: u16 = 0xFF63;
const COM: u16 = 0xFF64;
const NSI: u16 = 0xFF54;

fn with_field(marker: u16, skip: usize, value: impl Part) -> Vec<u8> {
    patched(bare(), marker, skip, value)
}

fn coc(component: u8, precincts: &[u8]) -> Vec<u8> {
    segment(COC, bytes![[component, u8::from(!precincts.is_empty()), 1, 4, 4, 0, 1], precincts])
}

fn poc(change: [u8; 7]) -> Vec<u8> {
    with_markers(segment(POC, change))
}

fn tlm(index: u8, entries: &[(u8, u16)]) -> Vec<u8> {
    segment(TLM, bytes![index, 0x10_u8, entries.iter().map(|(tile, size)| bytes![tile, size]).collect::<Vec<_>>()])
}

/// One tile in two parts of four bytes of data, each with more markers.
fn two_parts(first: impl Part, second: impl Part) -> Vec<u8> {
    let part = |markers: Vec<u8>, index: u8| patched(tile_part(0, markers, b"data"), SOT, 8, [index, 2]);
    bytes![main_header(1), part(bytes![first], 0), part(bytes![second], 1), EOC]
}

/// Two tiles of which only the first has a part. The second is one point of the grid wide.
fn one_of_two_tiles(step: u8) -> Vec<u8> {
    let stream = patched(patched(bare(), SIZ, 4, 16_u32), SIZ, 20, 15_u32);
    patched(stream, SIZ, 39, step)
}

fn as_part_2(stream: Vec<u8>) -> Vec<u8> {
    patched(stream, SIZ, 2, 0x8000_u16)
}

/// One tile in `count` parts, with the longer SOT of Part 2.
fn wide_parts(count: u16) -> Vec<u8> {
    let part = |index| bytes![segment(SOT, bytes![0_u16, 17_u32, index, count]), 0xFF93_u16, 0_u8];
    bytes![main_header(1), (0..count).map(part).collect::<Vec<_>>(), EOC]
}

/// Three components under the component transformation. The last has this Ssiz, XRsiz and YRsiz.
fn transformed(last: [u8; 3]) -> Vec<u8> {
    let siz = segment(SIZ, bytes![0_u16, [16_u32, 16, 0, 0, 16, 16, 0, 0], 3_u16, [[7, 1, 1], [7, 1, 1], last]]);
    let rest = with_field(COD, 6, 1_u8);
    bytes![0xFF4F_u16, siz, rest[position(&rest, COD)..]]
}

fn nsi() -> Vec<u8> {
    segment(NSI, bytes![3_u8, [4_u32, 0, 4, 0], 1_u8])
}

/// A codestream of Part 10, with more markers in its main header and its tile-part.
fn volume(in_main: impl Part, in_tile: impl Part) -> Vec<u8> {
    let start = patched(main_header(1), SIZ, 2, 0x4000_u16);
    let cap = segment(0xFF50, bytes![0x0040_0000_u32, 0_u16]);
    let cod = segment(COD, bytes![[0_u8, 0, 0, 1, 0], [1_u8, 1, 1, 4, 4, 2, 0, 1, 1, 1]]);
    let qcd = segment(QCD, [0x40_u8; 9]);
    bytes![start[..position(&start, COD)], cap, cod, qcd, in_main, tile_part(0, in_tile, b"data"), EOC]
}

fn rectangle(component: impl Part) -> Vec<u8> {
    segment(RGN, bytes![component, [1_u8, 3], [0_u32, 0, 4, 4]])
}

/// A decorrelation of one component by the matrix with index 1.
fn mcc() -> Vec<u8> {
    segment(0xFF75, bytes![0_u16, 1_u8, 0_u16, 1_u16, 1_u8, [[0_u8, 1, 0]; 2], [0_u8, 0, 1]])
}

fn ppm(index: u8, runs: impl Part) -> Vec<u8> {
    segment(PPM, bytes![index, runs])
}

fn ppt(index: u8) -> Vec<u8> {
    segment(PPT, [index, 0])
}

fn whole_poc() -> Vec<u8> {
    segment(POC, [0_u8, 0, 0, 1, 1, 1, 0])
}

cases! {
    no_soc: "missing-soc" at "/jp2c[1]/content[1]" => jp2(&bare()[2..]);
    no_eoc: "missing-eoc" at "/data[1]" => cut(bare(), 2);
    no_eoc_with_open_length: "missing-eoc" at "/data[1]" => cut(with_field(SOT, 4, 0_u32), 2);
    line_end_after_eoc: "bytes-after-eoc" at "/content[1]" => bytes![bare(), b"\n"];
    second_eoc: "repeated-eoc" at "/content[1]" => bytes![bare(), EOC];
    no_marker: "marker-expected" at "/content[1]" => with_markers(0x1234_u16);
    overlong_segment: "marker-truncated" at "/content[1]" => with_field(QCD, 0, 999_u16);
    long_rgn: "bad-marker-length" at "/RGN[1]" => with_markers(segment(RGN, [0_u8; 5]));
    empty_poc: "bad-marker-length" at "/POC[1]" => with_markers(segment(POC, b""));
    too_few_precincts: "bad-marker-length" at "/COC[1]" => with_markers(coc(0, &[0x44]));
    crg_for_two_components: "bad-marker-length" at "/CRG[1]" => with_markers(segment(CRG, 0_u64));
    no_step_size: "bad-marker-length" at "/QCC[1]" => with_markers(segment(QCC, [0_u8, 0x40]));
    no_qcd: "marker-missing" at "/SOT[1]" => bytes![cut(main_header(1), 6), tile_part(0, b"", b"data"), EOC];
    no_siz: "marker-missing" at "/COD[1]" => bytes![0xFF4F_u16, bare()[position(&bare(), COD)..]];
    no_cap: "marker-missing" at "/SOT[1]" => with_field(SIZ, 2, 0x4000_u16);
    no_tile_part: "marker-missing" at "/EOC[1]" => bytes![main_header(1), EOC];
    no_sod: "marker-missing" at "/EOC[1]" =>
        bytes![main_header(1), segment(SOT, bytes![0_u16, 12_u32, [0_u8, 1]]), EOC];
    second_coc: "marker-repeated" at "/COC[2]" => with_markers([coc(0, &[]), coc(0, &[])]);
    plt_in_main_header: "marker-misplaced" at "/PLT[1]" => with_markers(segment(PLT, [0_u8, 4]));
    coc_in_second_part: "marker-misplaced" at "/COC[1]" => two_parts(b"", coc(0, &[]));
    unknown_code: "unknown-marker" at "/_FF6F[1]" => with_markers(segment(0xFF6F, 0_u16));
    reserved_rsiz: "bad-capabilities" at "/Rsiz[1]" => with_field(SIZ, 2, 0x1000_u16);
    part_2_in_jp2: "bad-capabilities" at "/Rsiz[1]" => jp2(with_field(SIZ, 2, 0x8000_u16));
    ht_blocks_without_cap: "ht-not-declared" at "/style[1]" => with_field(COD, 10, 0x40_u8);
    zero_profile: "bad-profile-number" at "/PRF[1]" => with_markers(segment(0xFF56, 0_u16));
    no_width: "bad-image-area" at "/Xsiz[1]" => with_field(SIZ, 4, 0_u32);
    empty_tiles: "bad-tile-grid" at "/XTsiz[1]" => with_field(SIZ, 20, 0_u32);
    grid_after_image: "bad-tile-grid" at "/YTOsiz[1]" => with_field(SIZ, 32, 1_u32);
    too_many_tiles: "bad-tile-grid" at "/XTsiz[1]" => with_field(SIZ, 4, 16_u32 << 16);
    no_components: "bad-component-count" and "bad-marker-length" at "/Csiz[1]" => with_field(SIZ, 36, 0_u16);
    depth_39: "bad-bit-depth" at "/Ssiz[1]" => with_field(SIZ, 38, 38_u8);
    step_0: "bad-subsampling" at "/YRsiz[1]" => with_field(SIZ, 40, 0_u8);
    second_component: "bad-component-index" at "/Ccoc[1]" => with_markers(coc(1, &[]));
    order_5: "bad-progression-order" at "/progression[1]" => with_field(COD, 3, 5_u8);
    order_5_in_poc: "bad-progression-order" at "/Ppoc[1]" => poc([0, 0, 0, 1, 1, 1, 5]);
    no_layers: "bad-layer-count" at "/num_layers[1]" => with_field(COD, 4, 0_u16);
    transform_2: "bad-component-transform" at "/colour_conv[1]" => with_field(COD, 6, 2_u8);
    transform_of_grey: "transform-without-components" at "/colour_conv[1]" => with_field(COD, 6, 1_u8);
    levels_33: "bad-level-count" at "/num_levels[1]" => with_field(COD, 7, 33_u8);
    block_of_8192: "bad-code-block-size" at "/ycb[1]" => with_field(COD, 8, 5_u8);
    wavelet_2: "bad-wavelet" at "/wavelet[1]" => with_field(COD, 11, 2_u8);
    precinct_of_one: "bad-precinct-size" at "/ppy[2]" => with_markers(coc(0, &[0x00, 0x04]));
    region_style_1: "bad-region-of-interest" at "/Srgn[1]" => with_markers(segment(RGN, [0_u8, 1, 0]));
    quantization_3: "bad-quantization-style" at "/Sqcc[1]" => with_markers(segment(QCC, [0_u8, 3, 0, 0]));
    one_step_for_four_bands: "too-few-step-sizes" at "/QCD[1]" => with_field(COD, 7, 1_u8);
    empty_level_range: "bad-progression-change" at "/REpoc[1]" => poc([1, 0, 0, 1, 1, 1, 0]);
    empty_component_range: "bad-progression-change" at "/CEpoc[1]" => poc([0, 1, 0, 1, 1, 1, 0]);
    empty_comment: "bad-comment" at "/COM[1]" => with_markers(segment(COM, 1_u16));
    no_rcom: "bad-comment" at "/Rcom[1]" => with_markers(segment(COM, b"text"));
    bell_in_comment: "control-character-in-comment" at "/Ccom[1]" => with_markers(segment(COM, b"\0\x01a\x07"));
    tile_1_of_1: "bad-tile-index" at "/Isot[1]" => with_field(SOT, 2, 1_u16);
    lost_data: "tile-part-truncated" at "/SOT[1]" => with_field(SOT, 4, 100_u32);
    psot_inside_header: "bad-tile-part-length" at "/SOT[1]" => with_field(SOT, 4, 13_u32);
    psot_inside_data: "bad-tile-part-length" at "/Psot[1]" => with_field(SOT, 4, 16_u32);
    first_part_is_1: "tile-part-out-of-order" at "/TPsot[1]" => with_field(SOT, 8, 1_u8);
    one_part_of_two: "tile-part-count-mismatch" at "/TNsot[1]" => with_field(SOT, 9, 2_u8);
    lost_tile: "tiles-missing" at "/SIZ[1]" => one_of_two_tiles(1);
    lost_empty_tile: "empty-tiles-missing" at "/SIZ[1]" => one_of_two_tiles(2);
    wrong_ptlm: "tlm-mismatch" at "/Ptlm[1]" => with_markers(tlm(0, &[(0, 19)]));
    wrong_ttlm: "tlm-mismatch" at "/Ttlm[1]" => with_markers(tlm(0, &[(1, 18)]));
    short_tlm: "tlm-mismatch" at "/TLM[1]" => with_markers(tlm(0, &[]));
    long_tlm: "tlm-mismatch" at "/TLM[1]" => with_markers(tlm(0, &[(0, 18), (0, 18)]));
    wrong_plm: "plm-mismatch" at "/PLM[1]" => with_markers(segment(PLM, [0_u8, 2, 1, 2]));
    short_plt: "plt-mismatch" at "/PLT[1]" => two_parts(segment(PLT, [0_u8, 3]), b"");
    long_plt: "plt-mismatch" at "/PLT[1]" => two_parts(b"", segment(PLT, [0_u8, 5]));
    plt_ends_in_a_length: "bad-marker-length" at "/PLT[1]" => two_parts(segment(PLT, [0_u8, 4, 0x80]), b"");
    plm_ends_in_a_length: "plm-mismatch" at "/PLM[1]" => with_markers(segment(PLM, [0_u8, 2, 4, 0x80]));
    ttlm_of_three_bytes: "bad-tlm-style" at "/Stlm[1]" => with_markers(segment(TLM, [0_u8, 0x30, 0, 0, 0, 0, 18]));
    reserved_stlm: "reserved-bits-set" at "/Stlm[1]" => with_markers(segment(TLM, [0_u8, 1, 0, 18]));
    reserved_scoc: "reserved-bits-set" at "/Scoc[1]" => patched(with_markers(coc(0, &[])), COC, 3, 2_u8);
    reserved_scod: "bad-coding-style" at "/Scod[1]" => with_field(COD, 2, 8_u8);
    mixed_without_ht: "bad-coding-style" at "/style[1]" => with_field(COD, 10, 0x80_u8);
    wide_sot_in_part_1: "bad-marker-length" at "/SOT[1]" => wide_parts(1);
    rectangle_in_part_1: "bad-marker-length" and "bad-region-of-interest" at "/RGN[1]" => with_markers(rectangle(0_u8));
    region_of_no_component: "bad-component-index" at "/Crgn[1]" => as_part_2(with_markers(rectangle(0xFFFE_u16)));
    transform_of_subsampled: "transform-subsampling-differs" at "/colour_conv[1]" => transformed([7, 1, 2]);
    transform_of_two_depths: "transform-depths-differ" at "/colour_conv[1]" => transformed([8, 1, 1]);
    undefined_matrix: "marker-missing" at "/MCC[1]" => as_part_2(with_markers(mcc()));
    output_depth_39: "bad-bit-depth" at "/BDcbd[1]" => as_part_2(with_markers(segment(0xFF78, [0_u8, 1, 38])));
    late_poc: "poc-misplaced" at "/POC[1]" => two_parts(b"", whole_poc());
    second_poc: "poc-misplaced" at "/POC[2]" => with_markers([whole_poc(), whole_poc()]);
    ppm_and_ppt: "marker-misplaced" at "/PPT[1]" =>
        bytes![main_header(1), ppm(0, 0_u32), tile_part(0, ppt(0), b"data"), EOC];
    same_zppm: "marker-repeated" at "/PPM[2]" => with_markers([ppm(0, bytes![2_u32, b"a"]), ppm(0, b"b")]);
    same_zppt: "marker-repeated" at "/PPT[2]" => two_parts([ppt(200), ppt(200)], b"");
    empty_ppt: "bad-marker-length" at "/PPT[1]" => two_parts(segment(PPT, 0_u8), b"");
    split_nppm: "bad-marker-length" at "/PPM[1]" => with_markers(ppm(0, 0_u16));
    long_nppm: "ppm-mismatch" at "/PPM[1]" => with_markers(ppm(0, bytes![3_u32, b"ab"]));
    surplus_nppm: "ppm-mismatch" at "/PPM[1]" => with_markers(ppm(0, [0_u32, 0]));
    no_nsi: "marker-missing" at "/SOT[1]" => volume(b"", b"");
    second_nsi: "marker-repeated" at "/NSI[2]" => volume([nsi(), nsi()], b"");
    nsi_in_tile: "marker-misplaced" at "/NSI[2]" => volume(nsi(), nsi());
    flat_crg_in_volume: "bad-marker-length" at "/CRG[1]" => volume([nsi(), segment(CRG, 0_u32)], b"");
}

#[test]
fn what_the_cases_start_from_is_sound() {
    assert_sound(&bare());
    assert_sound(&high_throughput());
    assert_sound(&with_field(SOT, 4, 0_u32));
    assert_sound(&poc([0, 0, 0, 1, 1, 0, 4]));
    assert_sound(&with_markers(bytes![0xFF30_u16, coc(0, &[0x00, 0x44]), segment(COM, b"\0\x01\xA4\t\r\n")]));
    assert_sound(&with_markers(bytes![tlm(0, &[(0, 18)]), segment(PLM, [0_u8, 2, 1, 3])]));
}

#[test]
fn plt_may_list_the_packets_of_a_later_part() {
    assert_sound(&two_parts(segment(PLT, [0_u8, 4, 0x80, 4]), b""));
    assert_sound(&two_parts(segment(PLT, [0_u8, 4]), segment(PLT, [0_u8, 1, 3])));
}

#[test]
fn tlm_segments_are_read_in_the_order_of_their_indexes() {
    let tiles = bytes![tile_part(0, b"", b"a"), tile_part(1, b"", b"bb")];
    assert_sound(&bytes![main_header(2), tlm(1, &[(1, 16)]), tlm(0, &[(0, 15)]), tiles, EOC]);
}

#[test]
fn part_2_widens_the_coding_parameters_and_says_so() {
    let report = report(&patched(with_field(SIZ, 2, 0x8040_u16), COD, 11, 2_u8));
    assert_eq!(report.findings, []);
    assert!(report.notes[0].contains("Part 2"));
}

#[test]
fn the_forms_of_parts_2_10_and_15_are_sound() {
    assert_sound(&as_part_2(wide_parts(300)));
    assert_sound(&as_part_2(with_markers(rectangle(0xFFFF_u16))));
    assert_sound(&as_part_2(with_field(COD, 2, 0x18_u8)));
    assert_sound(&as_part_2(with_markers([mcc(), segment(0xFF74, [0_u16, 0x0101, 0, 1])])));
    let cuboid = segment(RGN, bytes![0xFFFF_u16, [3_u8, 3], [0_u32, 0, 0, 4, 4, 4]]);
    assert_sound(&volume([nsi(), segment(CRG, [0_u16; 3]), cuboid], b""));
    assert_sound(&patched(high_throughput(), COD, 10, 0xC0_u8));
}

#[test]
fn the_sign_does_not_matter_to_the_transformation() {
    assert_sound(&transformed([0x87, 1, 1]));
}

#[test]
fn packed_headers_join_by_their_indexes() {
    assert_sound(&with_markers([ppm(1, b"bcdef"), ppm(0, bytes![6_u32, b"a"])]));
    assert_sound(&two_parts([ppt(1), ppt(0)], ppt(0)));
}

#[test]
fn a_later_part_may_add_to_the_poc_of_the_first() {
    assert_sound(&two_parts(whole_poc(), whole_poc()));
}

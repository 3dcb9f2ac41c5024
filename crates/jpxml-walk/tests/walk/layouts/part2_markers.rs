//! The markers that Part 2 adds or extends.

use jpxml_testkit::*;

use super::*;

const EXTENDED: u16 = 0x8000;
const OVERLAP: u16 = 0x8010;

#[test]
fn a_longer_sot_has_wider_tile_part_numbers() {
    assert_markers(
        bytes![segment(0xFF90, bytes![1_u16, 17_u32, 300_u16, 400_u16]), 0xFF93_u16, 0_u8],
        "SOT(Isot=1 Psot=17 TPsot=300 TNsot=400) SOD data[1]",
    );
}

#[test]
fn single_sample_overlap_comes_before_the_precincts() {
    let style = |capabilities, flags: u8, levels: u8, rest: &[u8], fields: &str| {
        let coc = segment(0xFF53, bytes![0_u8, flags, levels, [4_u8, 3, 0, 2], rest]);
        let start = format!("COC(Ccoc=#00 Scoc=#0{flags} SPcoc(num_levels={levels} xcb=4 ycb=3 style=0 wavelet=2");
        assert_markers_after(header_with(capabilities, 1), coc, &format!("{start}{fields}))"));
    };
    style(OVERLAP, 0, 1, &[1, 2], " sso=258");
    style(OVERLAP, 1, 0, &[1, 2, 0x34], " sso=258 ppy=3 ppx=4");
    style(EXTENDED, 0, 1, &[], "");
    style(EXTENDED, 1, 1, &[0x12, 0x34], " ppy=1 ppx=2 ppy=3 ppx=4");
    style(EXTENDED, 1, 129, &[0x12, 0x34], " ppy=1 ppx=2 ppy=3 ppx=4");
    style(OVERLAP, 1, 129, &[1, 2, 0x34], " sso=258 ppy=3 ppx=4");
    assert_markers_after(
        header_with(OVERLAP, 1),
        segment(0xFF52, bytes![[0_u8, 0, 0, 1, 0, 5, 4, 4, 0, 1], 7_u16]),
        "COD(Scod=#00 SGcod(progression=0 num_layers=1 colour_conv=0) \
         SPcod(num_levels=5 xcb=4 ycb=4 style=0 wavelet=1 sso=7))",
    );
}

#[test]
fn regions_have_corners() {
    let region = bytes![1_u8, 9_u8, [10_u32, 20, 30, 40]];
    let fields = "Srgn=1 SPrgn(shift=9 XArgn=10 YArgn=20 XBrgn=30 YBrgn=40)";
    assert_markers_after(
        header_with(EXTENDED, 3),
        [segment(0xFF5E, bytes![2_u8, region]), segment(0xFF5E, bytes![0xFFFF_u16, region])],
        &format!("RGN(Crgn=2 {fields}) RGN(Crgn=65535 {fields})"),
    );
}

#[test]
fn dc_offsets_in_each_type() {
    assert_markers(segment(0xFF70, [0_u8, 200, 3]), "DCO(Sdco=0 SPdco=200 SPdco=3)");
    assert_markers(segment(0xFF70, bytes![1_u8, -300_i16]), "DCO(Sdco=1 SPdco=-300)");
    assert_markers(segment(0xFF70, bytes![2_u8, 1_f32.to_bits()]), "DCO(Sdco=2 SPdco=1065353216)");
    assert_markers(segment(0xFF70, bytes![3_u8, 2_f64.to_bits()]), "DCO(Sdco=3 SPdco=4611686018427387904)");
}

#[test]
fn visual_masking() {
    assert_markers(segment(0xFF71, [1_u8, 0, 2, 3, 4, 5, 6]), "VMS(Cvms=256 Svms=2 Wvms=3 Rvms=4 Avms=5 Bvms=6)");
}

#[test]
fn decomposition_styles_are_two_bits_each_and_padded() {
    assert_markers(segment(0xFF72, [0_u8, 1, 1, 0b1000_0000]), "DFS(Sdfs=1 Idfs=1 Ddfs=2 reserved=0)");
    assert_markers(segment(0xFF72, [0_u8, 1, 4, 0b0110_1101]), "DFS(Sdfs=1 Idfs=4 Ddfs=1 Ddfs=2 Ddfs=3 Ddfs=1)");
    assert_markers(
        segment(0xFF73, [7_u8, 2, 0b0110_0101, 3, 0b1110_0100]),
        "ADS(Sads=7 IOads=2 DOads=1 DOads=2 reserved=5 ISads=3 DSads=3 DSads=2 DSads=1 reserved=0)",
    );
    assert_markers(segment(0xFF73, [7_u8, 0, 0]), "ADS(Sads=7 IOads=0 ISads=0)");
}

#[test]
fn kernels_by_category_reversibility_and_coefficient_type() {
    assert_markers(
        segment(0xFF79, bytes![0x1802_u16, 2_u8, [1_i8, 1, 1, -1], [2_i8, 2, 1, 1]]),
        "ATK(Satk=6146 Natk=2 Eatk=1 Batk=1 LCatk=1 Aatk=-1 Eatk=2 Batk=2 LCatk=1 Aatk=1)",
    );
    assert_markers(
        segment(0xFF79, bytes![0x1102_u16, 1_u8, -1_i8, 4_u8, -8_i16, 2_u8, [-300_i16, 9]]),
        "ATK(Satk=4354 Natk=1 Oatk=-1 Eatk=4 Batk=-8 LCatk=2 Aatk=-300 Aatk=9)",
    );
    assert_markers(
        segment(0xFF79, bytes![0x0A02_u16, 1_f32.to_bits(), 1_u8, 1_u8, (-2_f32).to_bits()]),
        "ATK(Satk=2562 Katk=1065353216 Natk=1 LCatk=1 Aatk=3221225472)",
    );
    assert_markers(
        segment(0xFF79, bytes![0x0402_u16, [0x11_u8; 16], [1_u8, 0, 0]]),
        &format!("ATK(Satk=1026 Katk=#{} Natk=1 Oatk=0 LCatk=0)", "11".repeat(16)),
    );
}

#[test]
fn component_depths_may_be_given_once_for_all() {
    assert_markers(segment(0xFF78, [0_u8, 2, 7, 0x8B]), "CBD(Ncbd=2 BDcbd=7 BDcbd=139)");
    assert_markers(segment(0xFF78, [0x80_u8, 3, 7]), "CBD(Ncbd=32771 BDcbd=7)");
}

#[test]
fn transformation_arrays_in_each_type() {
    assert_markers(segment(0xFF74, [0_i16, 0x101, 1, -5, 6]), "MCT(Zmct=0 Imct=257 Ymct=1 SPmct=-5 SPmct=6)");
    assert_markers(segment(0xFF74, bytes![[1_u16, 0x401], -5_i32]), "MCT(Zmct=1 Imct=1025 SPmct=-5)");
    assert_markers(segment(0xFF74, bytes![[1_u16, 0x801], 1_u32 << 31]), "MCT(Zmct=1 Imct=2049 SPmct=2147483648)");
    assert_markers(segment(0xFF74, bytes![[1_u16, 0xC01], 1_u64 << 32]), "MCT(Zmct=1 Imct=3073 SPmct=4294967296)");
}

#[test]
fn component_collections() {
    assert_markers(
        segment(0xFF75, bytes![0_u16, 4_u8, [0_u16, 1], 1_u8, 2_u16, [0_u8, 1], 0x8001_u16, 300_u16, [1_u8, 0, 2]]),
        "MCC(Zmcc=0 Imcc=4 Ymcc=0 Qmcc=1 Xmcc=1 Nmcc=2 Cmcc=0 Cmcc=1 Mmcc=32769 Wmcc=300 Tmcc=65538)",
    );
    assert_markers(
        segment(0xFF75, bytes![1_u16, [4_u8, 3], 0x8001_u16, 300_u16, 1_u16, 5_u8, [0_u8, 0, 1], 70_000_u32]),
        "MCC(Zmcc=1 Imcc=4 Xmcc=3 Nmcc=32769 Cmcc=300 Mmcc=1 Wmcc=5 Tmcc=1 Omcc=70000)",
    );
    assert_markers(segment(0xFF77, [2_u8, 4, 5]), "MCO(Nmco=2 Imco=4 Imco=5)");
}

#[test]
fn non_linearities() {
    assert_markers(segment(0xFF76, [0xFF_u8, 0xFF, 0x9F, 3]), "NLT(Cnlt=65535 BDnlt=159 Tnlt=3)");
    assert_markers(
        segment(0xFF76, bytes![[0_u8, 1, 7, 1], [[0_u8, 1, 0], [0, 0, 2], [0, 0, 3], [0, 0, 4], [1, 0, 0]]]),
        "NLT(Cnlt=1 BDnlt=7 Tnlt=1 STnlt=256 STnlt=2 STnlt=3 STnlt=4 STnlt=65536)",
    );
    for (depth, values) in [(8_u8, bytes![[3_u8, 4]]), (9, bytes![[3_u16, 4]]), (17, bytes![[3_u32, 4]])] {
        assert_markers(
            segment(0xFF76, bytes![[0_u8, 1, 7, 2], 1_u16, [5_u32, 70_000], depth, values]),
            &format!("NLT(Cnlt=1 BDnlt=7 Tnlt=2 STnlt=1 STnlt=5 STnlt=70000 STnlt={depth} STnlt=3 STnlt=4)"),
        );
    }
}

#[test]
fn precinct_quantization() {
    assert_markers(segment(0xFF5A, [2_u8, 9, 0x20, 8, 16]), "QPD(PLqpd=2 PPqpd=9 Sqpd=32 SPqpd=8 SPqpd=16)");
    assert_markers(segment(0xFF5A, [130_u8, 1, 0, 0x21, 1, 2]), "QPD(PLqpd=130 PPqpd=256 Sqpd=33 SPqpd=258)");
    assert_markers(segment(0xFF5B, [1_u8, 2, 9, 0x20, 8]), "QPC(Cqpc=1 PLqpc=2 PPqpc=9 Sqpc=32 SPqpc=8)");
    assert_markers_after(
        header_with(EXTENDED, 300),
        segment(0xFF5B, bytes![299_u16, 130_u8, 256_u16, 0x22_u8, 258_u16]),
        "QPC(Cqpc=299 PLqpc=130 PPqpc=256 Sqpc=34 SPqpc=258)",
    );
}

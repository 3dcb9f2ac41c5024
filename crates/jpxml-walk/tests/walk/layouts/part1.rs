//! JP2 boxes and the markers of the core coding system.

use jpxml_testkit::*;

use super::{assert_at, assert_box, assert_markers, assert_markers_after, header_with};

#[test]
fn signature_and_file_type() {
    assert_box(boxed(b"jP  ", b"\r\n\x87\n"), "jP__(signature=#0d0a870a)");
    assert_box(
        boxed(b"ftyp", bytes![b"jpx ", 1_u32, b"jp2 jpxb"]),
        "ftyp(brand='jpx ' version=1 compatibility='jp2 ' compatibility='jpxb')",
    );
}

#[test]
fn image_header() {
    assert_box(
        boxed(b"jp2h", boxed(b"ihdr", bytes![300_u32, 400_u32, 3_u16, [0x87_u8, 7, 1, 0]])),
        "jp2h(ihdr(height=300 width=400 num_components=3 depth=135 compression=7 colour_unknown=1 ipr=0))",
    );
    assert_box(boxed(b"bpcc", [7_u8, 0x8B]), "bpcc(depth=7 depth=139)");
}

#[test]
fn colour_specification() {
    assert_box(
        boxed(b"colr", bytes![1_u8, -2_i8, 1_u8, 16_u32]),
        "colr(method=1 precedence=-2 approx=1 colour(enum_colour=16))",
    );
    assert_box(boxed(b"colr", bytes![[2_u8, 0, 0], [9_u8; 130]]), "colr(method=2 precedence=0 approx=0 colour[130])");
}

#[test]
fn palette_entries_are_as_wide_as_their_depths() {
    assert_box(
        boxed(b"pclr", bytes![2_u16, 2_u8, [7_u8, 0x88], [1_u8, 0, 2, 3, 1, 4]]),
        "pclr(num_entries=2 num_components=2 depth=7 depth=136 data=#010002 data=#030104)",
    );
}

#[test]
fn channels() {
    assert_box(boxed(b"cmap", bytes![258_u16, 1_u8, 2_u8]), "cmap(component=258 type=1 column=2)");
    assert_box(boxed(b"cdef", [1_u16, 3, 1, 0xFFFF]), "cdef(num_entries=1 index=3 type=1 assoc=#ffff)");
}

#[test]
fn resolutions() {
    let fields = "(vert_num=1 vert_den=2 hori_num=3 hori_den=4 vert_exp=-1 hori_exp=5)";
    let body = bytes![[1_u16, 2, 3, 4], -1_i8, 5_i8];
    assert_box(
        boxed(b"res ", [boxed(b"resc", &body), boxed(b"resd", &body)]),
        &format!("res_(resc{fields} resd{fields})"),
    );
}

#[test]
fn uuids_and_text() {
    let id = "ab".repeat(16);
    assert_box(boxed(b"uuid", bytes![[0xAB_u8; 16], b"abc"]), &format!("uuid(id=#{id} data[3])"));
    assert_box(
        boxed(b"uinf", [boxed(b"ulst", bytes![1_u16, [0xAB_u8; 16]]), full_box(b"url ", 0, 0, b"a.xml\0")]),
        &format!(r#"uinf(ulst(num_entries=1 data=#{id}) url_(version=0 flag=0 location="a.xml"))"#),
    );
    assert_box(boxed(b"xml ", "<é/>"), r#"_xml_(text="<é/>")"#);
    assert_box(boxed(b"jp2i", "<IPR/>"), r#"jp2i(text="<IPR/>")"#);
}

#[test]
fn main_header_and_tile_part() {
    assert_box(
        boxed(b"jp2c", codestream(b"abc")),
        "jp2c(SOC SIZ(Rsiz=0 Xsiz=16 Ysiz=16 OXsiz=0 OYsiz=0 XTsiz=16 YTsiz=16 XTOsiz=0 YTOsiz=0 Csiz=1 Ssiz=7 XRsiz=1 \
         YRsiz=1) COD(Scod=#00 SGcod(progression=0 num_layers=1 colour_conv=0) SPcod(num_levels=0 xcb=4 ycb=4 style=0 \
         wavelet=1)) QCD(Sqcd=64 SPqcd=64) SOT(Isot=0 Psot=17 TPsot=0 TNsot=1) SOD data[3] EOC)",
    );
    assert_at(
        bytes![
            0xFF4F_u16,
            segment(0xFF51, bytes![2_u16, [9_u32, 8, 1, 2, 7, 6, 3, 4], 2_u16, [7_u8, 1, 2, 11, 3, 4]]),
            EOC
        ],
        "SIZ",
        "SIZ(Rsiz=2 Xsiz=9 Ysiz=8 OXsiz=1 OYsiz=2 XTsiz=7 YTsiz=6 XTOsiz=3 YTOsiz=4 Csiz=2 Ssiz=7 XRsiz=1 YRsiz=2 \
         Ssiz=11 XRsiz=3 YRsiz=4)",
    );
}

#[test]
fn precinct_sizes_are_nibbles_with_the_height_first() {
    assert_markers(
        segment(0xFF52, bytes![1_u8, 2_u8, 300_u16, 1_u8, [1_u8, 3, 4, 8, 0, 0x67, 0x89]]),
        "COD(Scod=#01 SGcod(progression=2 num_layers=300 colour_conv=1) \
         SPcod(num_levels=1 xcb=3 ycb=4 style=8 wavelet=0 ppy=6 ppx=7 ppy=8 ppx=9))",
    );
}

#[test]
fn component_indices_widen_above_256_components() {
    for (components, index, hex) in [(256_u16, bytes![9_u8], "09"), (257, bytes![9_u16], "0009")] {
        let markers = [
            segment(0xFF53, bytes![index, 0_u8, [5_u8, 4, 3, 0, 1]]),
            segment(0xFF5D, bytes![index, 0x21_u8, 0x1234_u16]),
            segment(0xFF5E, bytes![index, 0_u8, 7_u8]),
            segment(0xFF5F, bytes![1_u8, index, 2_u16, 3_u8, index, 4_u8]),
        ];
        let expected = format!(
            "COC(Ccoc=#{hex} Scoc=#00 SPcoc(num_levels=5 xcb=4 ycb=3 style=0 wavelet=1)) QCC(Cqcc=9 Sqcc=33 SPqcc=4660) \
             RGN(Crgn=9 Srgn=0 SPrgn=7) POC(RSpoc=1 CSpoc=9 LYEpoc=2 REpoc=3 CEpoc=9 Ppoc=4)"
        );
        assert_markers_after(header_with(0, components), markers, &expected);
    }
}

#[test]
fn step_sizes_are_one_byte_only_without_quantization() {
    assert_markers(segment(0xFF5C, [0x20_u8, 8, 16]), "QCD(Sqcd=32 SPqcd=8 SPqcd=16)");
    assert_markers(segment(0xFF5C, [0x22_u8, 8, 16]), "QCD(Sqcd=34 SPqcd=2064)");
    assert_markers(segment(0xFF5D, [0_u8, 0x20, 8, 16]), "QCC(Cqcc=0 Sqcc=32 SPqcc=8 SPqcc=16)");
}

#[test]
fn tile_part_lengths_in_each_width() {
    assert_markers(segment(0xFF55, bytes![0_u8, 0x00_u8, 20_u16, 30_u16]), "TLM(Ztlm=0 Stlm=0 Ptlm=20 Ptlm=30)");
    assert_markers(segment(0xFF55, bytes![1_u8, 0x50_u8, 3_u8, 70_000_u32]), "TLM(Ztlm=1 Stlm=80 Ttlm=3 Ptlm=70000)");
    assert_markers(segment(0xFF55, bytes![2_u8, 0x20_u8, 300_u16, 9_u16]), "TLM(Ztlm=2 Stlm=32 Ttlm=300 Ptlm=9)");
}

#[test]
fn packet_lengths_are_one_element_each() {
    assert_markers(segment(0xFF58, [0_u8, 5, 0x81, 0x01, 0x81, 0x80, 0x00]), "PLT(Zplt=0 Iplt~5 Iplt~129 Iplt~16384)");
    assert_markers(
        [segment(0xFF57, [0_u8, 3, 5, 0x81, 0x01, 2, 6]), segment(0xFF57, [1_u8, 7, 1, 8])],
        "PLM(Zplm=0 Nplm=3 Iplm~5 Iplm~129 Nplm=2 Iplm~6) PLM(Zplm=1 Iplm~7 Nplm=1 Iplm~8)",
    );
}

#[test]
fn packed_headers_go_on_in_the_next_segment() {
    assert_markers(
        [segment(0xFF60, bytes![0_u8, 2_u32, b"ab", 5_u32, b"cd"]), segment(0xFF60, bytes![1_u8, b"efg", 1_u32, b"h"])],
        "PPM(Zppm=0 Nppm=2 Ippm[2] Nppm=5 Ippm[2]) PPM(Zppm=1 Ippm[3] Nppm=1 Ippm[1])",
    );
    assert_markers(segment(0xFF61, bytes![4_u8, b"abc"]), "PPT(Zppt=4 Ippt[3])");
}

#[test]
fn runs_go_on_in_the_order_of_the_indexes() {
    assert_markers(
        [segment(0xFF60, bytes![0_u8, 6_u32, b"a"]), segment(0xFF60, b"\x02ef"), segment(0xFF60, b"\x01bcd")],
        "PPM(Zppm=0 Nppm=6 Ippm[1]) PPM(Zppm=2 Ippm[2]) PPM(Zppm=1 Ippm[3])",
    );
    assert_markers(
        [segment(0xFF57, [1_u8, 7, 1, 8]), segment(0xFF57, [0_u8, 2, 6])],
        "PLM(Zplm=1 Iplm~7 Nplm=1 Iplm~8) PLM(Zplm=0 Nplm=2 Iplm~6)",
    );
}

#[test]
fn small_markers() {
    assert_markers(bytes![segment(0xFF91, 513_u16), 0xFF92_u16], "SOP(Nsop=513) EPH");
    assert_markers(segment(0xFF63, [1_u16, 2]), "CRG(Xcrg=1 Ycrg=2)");
    assert_markers(bytes![0xFF30_u16, segment(0xFF6F, b"ab")], "_FF30 _FF6F(content[2])");
}

#[test]
fn comments_are_latin_9_or_binary() {
    assert_markers(segment(0xFF64, bytes![1_u16, b"5 \xA4"]), r#"COM(Rcom=1 Ccom="5 €")"#);
    assert_markers(segment(0xFF64, bytes![1_u16, b"a\x07"]), "COM(Rcom=1 Ccom=#6107)");
    assert_markers(segment(0xFF64, bytes![0_u16, b"ab"]), "COM(Rcom=0 Ccom=#6162)");
    assert_markers(segment(0xFF64, 1_u16), "COM(Rcom=1)");
}

use jpxml_rewrite::{Order, Repack};
use jpxml_testkit::*;

use crate::image::*;
use crate::{assert_becomes, assert_refused, layers, reduce};

const GREY: Image = Image { components: 1, ..IMAGE };

fn still(image: Image, resolution: impl Part, after: impl Part) -> Vec<u8> {
    let ihdr = boxed(b"ihdr", bytes![image.grid[1], image.grid[0], 1_u16, [7_u8, 7, 0, 0]]);
    let header = boxed(b"jp2h", bytes![ihdr, jp2_header()[30..], boxed(b"res ", boxed(b"resc", resolution))]);
    bytes![file_start(b"jp2 "), header, boxed(b"jp2c", image.bytes()), after]
}

fn resolution(vertical: [u16; 2], horizontal: [u16; 2], exponents: [i8; 2]) -> Vec<u8> {
    bytes![vertical, horizontal, exponents]
}

#[test]
fn the_header_of_a_still_follows_its_size() {
    let old = Image { grid: [15, 13, 0, 0, 15, 13, 0, 0], ..GREY };
    let new = old.smaller(2, [4, 4]);
    let xml = boxed(b"xml ", b"<a/>");
    let cases = [
        (resolution([300, 254], [75, 254], [4, 4]), resolution([75, 254], [75, 1016], [4, 4])),
        (resolution([1, 40_000], [1001, 32_771], [8, 0]), resolution([1, 16_000], [25_025, 32_771], [7, -2])),
    ];
    for (before, after) in cases {
        assert_eq!(assert_becomes(reduce(2), &still(old, before, &xml), &still(new, after, &xml)), [""; 0]);
    }
}

#[test]
fn metadata_of_the_old_size_is_kept_with_a_warning() {
    let dots = |count| resolution([count, 1], [count, 1], [0, 0]);
    let geo = boxed(b"uuid", bytes![0xB14B_F8BD_083D_4B43_u64, 0xA5AE_8CD7_D5A6_CE03_u64, tiff("geo")]);
    let old = still(GREY, dots(2), &geo);
    assert!(assert_becomes(reduce(1), &old, &still(GREY.smaller(1, [8, 8]), dots(1), &geo))[0].contains("GeoJP2"));
    assert_eq!(assert_becomes(layers(1), &old, &still(Image { layers: 1, ..GREY }, dots(2), &geo)), [""; 0]);
}

/// The three forms of a sample, and one with two fields.
fn forms(image: Image) -> [Vec<u8>; 4] {
    let jp2c = boxed(b"jp2c", image.bytes());
    [image.bytes(), jp2(image.bytes()), bytes![jp2c, jp2c], jp2c]
}

#[test]
fn the_tables_of_a_movie_follow_its_frames() {
    let changes = [
        (Repack::new().sop(true), Image { sop: true, ..GREY }),
        (Repack::new().order(Order::Rpcl), Image { order: RPCL, ..GREY }),
        (layers(1), Image { layers: 1, ..GREY }),
        (Repack::new(), GREY),
    ];
    for (repack, new) in changes {
        assert_becomes(repack, &movie_with_sound(&forms(GREY)), &movie_with_sound(&forms(new)));
        let [old, new] = [GREY, new].map(|image| fragmented_movie(&[forms(image).to_vec(), forms(image).to_vec()]));
        assert_becomes(repack, &old, &new);
    }
}

#[test]
fn the_sizes_of_a_movie_follow_its_frames() {
    let new = GREY.smaller(1, [8, 8]);
    let mut expected = movie_with_sound(&forms(new));
    let sizes = [
        (bytes![b"ihdr", 16_u32, 16_u32], bytes![b"ihdr", 8_u32, 8_u32]),
        (bytes![16_u16, 16_u16, 72_u32 << 16], bytes![8_u16, 8_u16, 72_u32 << 16]),
        (bytes![1_u32 << 30, [16_u32 << 16; 2]], bytes![1_u32 << 30, [8_u32 << 16; 2]]),
    ];
    for (old, new) in sizes {
        while let Some(at) = expected.windows(old.len()).position(|window| window == old) {
            expected[at..][..new.len()].copy_from_slice(&new);
        }
    }
    assert_becomes(reduce(1), &movie_with_sound(&forms(GREY)), &expected);
}

#[test]
fn a_turned_track_is_moved_back_by_its_new_size() {
    let mut turned = movie(&[GREY.bytes()]);
    let translation = position(&turned, bytes![1_u32 << 30, 16_u32 << 16]) - 8;
    turned[translation..][..8].copy_from_slice(&bytes![16 << 16, -16 << 16]);
    let mut proxy = Vec::new();
    reduce(1).write(&jpxml_walk::Input::from_bytes(&turned), &mut proxy).unwrap();
    assert_eq!(proxy[position(&proxy, bytes![1_u32 << 30, 8_u32 << 16]) - 8..][..8], bytes![8 << 16, -8 << 16]);
}

#[test]
fn a_proxy_does_not_read_what_it_drops() {
    let by_resolution = Image { order: RPCL, ..GREY };
    let mut parts = by_resolution.parts(0, 3);
    parts[2][14..].fill(0xFF);
    let damaged = bytes![by_resolution.main_header(), parts, EOC];
    let proxy = |frame: &[u8]| {
        let mut proxy = Vec::new();
        reduce(1).write(&jpxml_walk::Input::from_bytes(&movie(&[frame.to_vec()])), &mut proxy).map(|_| proxy).unwrap()
    };
    assert_eq!(proxy(&damaged), proxy(&by_resolution.divided(3)));
    assert_refused(reduce(1), &damaged, "jpxml repair");
    assert_refused(layers(3), &movie(&[GREY.bytes(), damaged]), "frame 2 of track 1");
}

#[test]
fn other_containers_are_refused() {
    let tlm = Repack::new().tlm(true);
    assert_refused(tlm, &Mxf::of(&pictures(1)).bytes(), "MXF");
    assert_refused(tlm, &tiled_tiff(33005, &[GREY.bytes(), GREY.bytes()]), "TIFF");
    assert_refused(tlm, &bytes![jp2(GREY.bytes()), boxed(b"jp2c", GREY.bytes())], "more than one codestream");
    assert_refused(tlm, &bytes![file_start(b"jpx "), boxed(b"ftbl", boxed(b"flst", 0_u16))], "fragments");
    assert_refused(tlm, &bytes![file_start(b"jp2 "), jp2_header()], "no JPEG 2000 picture");
    let one_frame = |entry: Vec<u8>, more: Vec<u8>| {
        let tables = bytes![sample_tables(&[GREY.bytes().len() as u32], 1, &[MEDIA_START]), more];
        bytes![file_start(b"mjp2"), boxed(b"mdat", GREY.bytes()), moov(1, track(1, b"vide", 1, entry, tables))]
    };
    assert_refused(tlm, &one_frame(video_entry(b""), full_box(b"subs", 0, 0, 0_u32)), "'subs'");
    assert_refused(tlm, &one_frame(video_entry(boxed(b"jp2x", GREY.main_header())), Vec::new()), "'jp2x'");
    let movie = movie(&forms(GREY));
    assert_refused(tlm, &movie[..movie.len() - 9], "jpxml repair");
}

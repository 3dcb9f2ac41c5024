use jpxml_rewrite::{Order, Repack};
use jpxml_testkit::*;

use super::image::*;
use super::{assert_becomes, assert_refused, layers, reduce};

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

fn dots(count: u16) -> Vec<u8> {
    resolution([count, 1], [count, 1], [0, 0])
}

/// Halves a still of 16 by 16 that has these boxes after it.
#[track_caller]
fn assert_halved(old: impl Part, new: impl Part) -> Vec<String> {
    assert_becomes(reduce(1), &still(GREY, dots(2), old), &still(GREY.smaller(1, [8, 8]), dots(1), new))
}

#[test]
fn a_record_of_the_old_size_is_kept_with_a_warning() {
    let mix = boxed(b"xml ", b"<imageWidth>16</imageWidth>");
    assert!(assert_halved(&mix, &mix)[0].contains("old size"));
}

/// A GeoJP2 box with this raster type, and these tags of doubles.
fn geojp2(raster_type: u16, tags: &[(u16, &[f64])]) -> Vec<u8> {
    let mut values = bytes![[1_u16, 1, 0, 1, 1025, 0, 1, raster_type]];
    let mut entries = Vec::new();
    for (tag, doubles) in tags {
        entries.push(tiff_entry(*tag, 12, doubles.len() as u32, 8 + values.len() as u32));
        values.extend(doubles.iter().flat_map(|double| double.to_be_bytes()));
    }
    entries.push(tiff_entry(34_735, 3, 8, 8_u32));
    let tiff = bytes![b"MM\0*", 8 + values.len() as u32, values, tiff_directory(&entries, 0)];
    boxed(b"uuid", bytes![0xB14B_F8BD_083D_4B43_u64, 0xA5AE_8CD7_D5A6_CE03_u64, tiff])
}

#[test]
fn geojp2_covers_the_same_ground() {
    let tied = |raster_type, scale: f64, at: f64| {
        geojp2(raster_type, &[(33_550, &[scale, 3.0 * scale, 1.0]), (33_922, &[at, at, 0.0, 500.0, 900.0, 0.0])])
    };
    assert_eq!(assert_halved(tied(1, 10.0, 4.0), tied(1, 20.0, 2.0)), [""; 0]);
    // The middle of the old first pixel is a quarter of a new one before the middle of that.
    assert_halved(tied(2, 10.0, 0.0), tied(2, 20.0, -0.25));
    let matrix = |first: [f64; 4], second: [f64; 4]| {
        geojp2(2, &[(34_264, &[first, second, [0.0; 4], [0.0, 0.0, 0.0, 1.0]].concat())])
    };
    assert_halved(
        matrix([4.0, 2.0, 0.0, 500.0], [2.0, -4.0, 0.0, 900.0]),
        matrix([8.0, 4.0, 0.0, 503.0], [4.0, -8.0, 0.0, 899.0]),
    );
}

fn gmljp2(high: &str, origin: &str, [across, down]: [&str; 2]) -> Vec<u8> {
    let grid = format!(
        "<g:RectifiedGrid xmlns:g='http://www.opengis.net/gml'><g:limits><g:GridEnvelope><g:low>0 0</g:low>\
         <g:high>{high}</g:high></g:GridEnvelope></g:limits><g:origin><g:Point><g:pos>{origin}</g:pos></g:Point></g:origin>\
         <g:offsetVector>{across}</g:offsetVector><g:offsetVector>{down}</g:offsetVector></g:RectifiedGrid>"
    );
    let root = boxed(b"asoc", bytes![boxed(b"lbl ", "gml.root-instance"), boxed(b"xml ", grid.as_str())]);
    boxed(b"asoc", bytes![boxed(b"lbl ", "gml.data"), root])
}

#[test]
fn gmljp2_covers_the_same_ground() {
    assert_halved(gmljp2("15 15", "102.5 897.5", ["5 0", "0 -5"]), gmljp2("7 7", "105 895", ["10 0", "0 -10"]));
}

#[test]
fn what_counts_pixels_and_cannot_follow_is_refused() {
    let cases = [
        (geojp2(1, &[(50_844, &[0.0; 92])]), "tag 50844"),
        (gmljp2("99 99", "0 0", ["5 0", "0 -5"]), "its GML"),
        (boxed(b"xml ", b"<fits><CRPIX1>8</CRPIX1></fits>"), "CRPIX1"),
        (boxed(b"uuid", bytes![0x96A9_F1F1_DC98_402D_u64, 0xA7AE_D68E_3445_1809_u64, b"MSIG"]), "world file"),
        (boxed(b"asoc", boxed(b"roid", bytes![[1_u8, 0, 0, 0], [0_u32, 0, 9, 9]])), "region"),
        (boxed(b"comp", [boxed(b"copt", bytes![16_u32, 16_u32, 0_u8]), boxed(b"inst", 0_u64)]), "composition"),
    ];
    for (sized, reason) in cases {
        let old = still(GREY, dots(2), &sized);
        assert_refused(reduce(1), &old, reason);
        assert_becomes(layers(1), &old, &still(Image { layers: 1, ..GREY }, dots(2), &sized));
    }
}

/// A movie of these frames, at 24 a second.
fn movie_with_entry(frames: &[Vec<u8>], entry: Vec<u8>) -> Vec<u8> {
    let sizes: Vec<u32> = frames.iter().map(|frame| frame.len() as u32).collect();
    let count = sizes.len() as u32;
    let trak = track(1, b"vide", count, entry, sample_tables(&sizes, count, &[MEDIA_START]));
    bytes![file_start(b"mjp2"), boxed(b"mdat", frames), moov(count, trak)]
}

#[test]
fn indexes_into_a_palette_lose_no_packet() {
    let palette = bytes![boxed(b"pclr", bytes![2_u16, [1_u8, 7, 9, 0]]), boxed(b"cmap", [0_u8, 0, 1, 0])];
    let header = boxed(b"jp2h", bytes![jp2_header()[8..], palette]);
    let image = bytes![file_start(b"jp2 "), header, boxed(b"jp2c", GREY.bytes())];
    let entry = boxed(b"mjp2", bytes![video_entry(b"")[8..86], header]);
    for file in [image.clone(), movie(&[image]), movie_with_entry(&[boxed(b"jp2c", GREY.bytes())], entry)] {
        assert_refused(reduce(1), &file, &format!("palette at offset {}", position(&file, b"pclr") - 4));
        assert_refused(layers(1), &file, "palette");
        assert_becomes(layers(GREY.layers.into()), &file, &file);
    }
}

#[test]
fn buffer_sizes_and_bit_rates_follow_the_frames() {
    // A second of frames that are JP2 files, and then one of bare frames.
    let file = |image: Image, [buffer, highest, average]: [u32; 3]| {
        let frames = [vec![jp2(image.bytes()); 24], vec![image.bytes(); 24]].concat();
        let configuration = bytes![[4_u8, 13, 0x6E, 0x11], buffer.to_be_bytes()[1..], highest, 0_u32];
        let esds = full_box(b"esds", 0, 0, bytes![[3_u8, 18, 0, 1, 0], configuration]);
        movie_with_entry(&frames, video_entry(bytes![boxed(b"btrt", [buffer, highest, average]), esds]))
    };
    let old = file(GREY, [1, 2, 3]);
    assert_becomes(Repack::new(), &old, &old);
    for (repack, new) in
        [(layers(1), Image { layers: 1, ..GREY }), (Repack::new().sop(true), Image { sop: true, ..GREY })]
    {
        let [large, small] = [jp2(new.bytes()), new.bytes()].map(|frame| frame.len() as u32);
        assert_becomes(repack, &old, &file(new, [large, large * 24 * 8, (large + small) * 12 * 8]));
    }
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
fn hundreds_of_frames_and_fragments_follow() {
    let frames = |image| Vec::from_iter(forms(image).into_iter().cycle().take(300));
    let [old, new] = [GREY, Image { sop: true, ..GREY }].map(frames);
    assert_becomes(Repack::new().sop(true), &movie(&old), &movie(&new));
    let [old, new] = [old, new].map(|frames| fragmented_movie(&Vec::from_iter(frames.chunks(2).map(<[_]>::to_vec))));
    assert_becomes(Repack::new().sop(true), &old, &new);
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

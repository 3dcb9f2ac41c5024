//! Samples, chunks and packets.

use jpxml_testkit::*;
use jpxml_walk::{DefectKind, Element, Expand};

use crate::support::{defects_below, outline_of_children, with_root};

/// The children of every `mdat` as `name track.number offset+size`, with the kinds of defect in the file.
fn media(file: &[u8]) -> (Vec<String>, Vec<DefectKind>) {
    let describe = |child: Element<'_>| {
        let place = child.track_and_number().map_or(String::new(), |(track, number)| format!(" {track}.{number}"));
        format!("{}{place} {}+{}", child.name(), child.offset(), child.size())
    };
    with_root(file, Expand::FRAMES, |root| {
        let children = root.boxes(b"mdat").flat_map(|mdat| mdat.children()).map(describe).collect();
        (children, defects_below(&root).into_iter().map(|(kind, _)| kind).collect())
    })
}

/// A movie whose 20 bytes of media start at offset 8.
fn movie_with(entry: Vec<u8>, handler: &[u8; 4], tables: Vec<u8>) -> Vec<u8> {
    bytes![boxed(b"mdat", [b'x'; 20]), moov(0, track(1, handler, 0, entry, tables))]
}

fn video(tables: Vec<u8>) -> Vec<u8> {
    movie_with(video_entry(b""), b"vide", tables)
}

#[test]
fn tracks_are_interleaved() {
    let (children, defects) = media(&movie_with_sound(&[b"abc".into(), b"de".into()]));
    assert_eq!(children, ["sample 1.1 40+3", "chunk 2.1 43+8", "sample 1.2 51+2", "chunk 2.2 53+8"]);
    assert_eq!(defects, []);
}

#[test]
fn chunks_out_of_order_and_gaps() {
    let (children, defects) = media(&video(sample_tables(&[1, 2, 3, 4], 2, &[20, 10])));
    let expected = [
        "data 8+2",
        "sample 1.3 10+3",
        "sample 1.4 13+4",
        "data 17+3",
        "sample 1.1 20+1",
        "sample 1.2 21+2",
        "data 23+5",
    ];
    assert_eq!((children, defects), (expected.map(String::from).into(), vec![]));
}

#[test]
fn overlapping_and_stray_samples_lose_no_byte() {
    let (children, defects) = media(&video(sample_tables(&[6, 6, 9, 1], 1, &[8, 10, 24, 9999])));
    assert_eq!(children, ["sample 1.1 8+6", "data 14+10", "data 24+4"]);
    assert_eq!(defects, [DefectKind::MediaOverlap, DefectKind::MediaOutside, DefectKind::MediaOutside]);
}

#[test]
fn compact_sizes_and_wide_offsets() {
    let tables = bytes![
        full_box(b"stsc", 0, 0, [1_u32, 1, 3, 1]),
        full_box(b"stz2", 0, 0, bytes![4_u32, 3_u32, 0x5A_u8, 0x50_u8]),
        full_box(b"co64", 0, 0, bytes![1_u32, 8_u64]),
    ];
    assert_eq!(media(&video(tables)).0, ["sample 1.1 8+5", "sample 1.2 13+10", "sample 1.3 23+5"]);
}

#[test]
fn four_billion_samples_end_with_the_box() {
    let tables = bytes![
        full_box(b"stsc", 0, 0, [1_u32, 1, u32::MAX, 1]),
        full_box(b"stsz", 0, 0, [10, u32::MAX]),
        full_box(b"stco", 0, 0, [1_u32, 8]),
    ];
    assert_eq!(
        media(&video(tables)),
        (vec!["sample 1.1 8+10".into(), "sample 1.2 18+10".into()], vec![DefectKind::MediaOutside])
    );
}

#[test]
fn quicktime_sound_is_sized_by_its_entry() {
    let tables = bytes![
        full_box(b"stsc", 0, 0, [1_u32, 1, 10, 1]),
        full_box(b"stsz", 0, 0, [1_u32, 10]),
        full_box(b"stco", 0, 0, [1_u32, 8])
    ];
    assert_eq!(media(&movie_with(sound_entry(), b"soun", tables)).0, ["chunk 1.1 8+20"]);
}

#[test]
fn movie_fragments_go_on_numbering() {
    let file = fragmented_movie(&[vec![b"abc".into(), b"de".into()], vec![b"fghi".into()]]);
    let (first, last) = (position(&file, b"abcde"), position(&file, b"fghi"));
    let expected =
        vec![format!("sample 1.1 {first}+3"), format!("sample 1.2 {}+2", first + 3), format!("sample 1.3 {last}+4")];
    assert_eq!(media(&file), (expected, vec![]));
}

#[test]
fn a_sample_holds_boxes_or_markers() {
    let stream = codestream(b"a");
    let file = movie(&[frame(1, 1), bytes![frame(1, 1), frame(1, 2)], jp2(&stream), stream]);
    let forms: Vec<String> = with_root(&file, Expand::FRAMES, |root| {
        let names = |sample: Element<'_>| sample.children().map(|child| format!("{} ", child.name())).collect();
        root.find("mdat").unwrap().children().map(names).collect()
    });
    assert_eq!(forms, ["jp2c ", "jp2c jp2c ", "jP__ ftyp jp2h jp2c ", "SOC SIZ COD QCD SOT SOD data EOC "]);
}

#[test]
fn a_prefix_stands_in_for_the_main_header() {
    let sample = boxed(b"jp2c", bytes![tile_part(0, b"", b"a"), EOC]);
    let trak = track(
        1,
        b"vide",
        1,
        video_entry(boxed(b"jp2x", main_header(1))),
        sample_tables(&[sample.len() as u32], 1, &[8]),
    );
    with_root(&bytes![boxed(b"mdat", sample), moov(1, trak)], Expand::ALL, |root| {
        assert!(root.find("mdat/sample/jp2c/packet").unwrap().packet().is_some());
        assert_eq!((root.number_at("mdat/sample/jp2c/SOT/Psot"), defects_below(&root)), (Some(15), vec![]));
    });
}

fn assert_packets(file: Vec<u8>, expected: &str, defects: &[DefectKind]) {
    with_root(&file, Expand::PACKETS, |root| {
        assert_eq!(outline_of_children(&root).rsplit_once("SOD ").unwrap().1, expected);
        assert_eq!(defects_below(&root).iter().map(|(kind, _)| *kind).collect::<Vec<_>>(), defects);
    });
}

#[test]
fn packets_by_their_lengths() {
    let with_plt =
        |lengths: [u8; 2]| bytes![main_header(1), tile_part(0, segment(0xFF58, bytes![0_u8, lengths]), b"abcde"), EOC];
    assert_packets(with_plt([2, 3]), "packet(data[2]) packet(data[3]) EOC", &[]);
    assert_packets(with_plt([2, 9]), "packet(data[2]) data[3] EOC", &[DefectKind::PacketLengths]);
    let plm = segment(0xFF57, [0_u8, 1, 1, 2, 4, 1]);
    let two_tiles = bytes![main_header(2), plm, tile_part(0, b"", b"a"), tile_part(1, b"", b"abcde"), EOC];
    assert_packets(two_tiles, "packet(data[4]) packet(data[1]) EOC", &[]);
    let plt_for_both = segment(0xFF58, [0_u8, 1, 3, 2]);
    let two_parts = bytes![main_header(1), tile_part(0, plt_for_both, b"a"), tile_part(0, b"", b"abcde"), EOC];
    assert_packets(two_parts, "packet(data[3]) packet(data[2]) EOC", &[]);
    assert_packets(codestream(b"\xFF\xFFcde"), "data[5] EOC", &[]);
}

#[test]
fn packets_by_sop() {
    let mut file =
        codestream(bytes![segment(0xFF91, 0_u16), b"h", 0xFF92_u16, b"abc", segment(0xFF91, 1_u16), b"\0", 0xFF92_u16]);
    let scod = position(&file, 0xFF52_u16) + 4;
    file[scod] = 6;
    assert_packets(file, "packet(SOP(Nsop=0) data[1] EPH data[3]) packet(SOP(Nsop=1) data[1] EPH) EOC", &[]);
}

#[test]
fn packets_by_their_headers() {
    let two_layers = |markers: &[u8], data: &[u8]| {
        let mut file = bytes![main_header(1), tile_part(0, markers, data), EOC];
        let layers = position(&file, 0xFF52_u16) + 7;
        file[layers] = 2;
        file
    };
    let data = bytes![packet(b"abc"), 0_u8];
    assert_packets(two_layers(b"", &data), "packet(data[4]) packet(data[1]) EOC", &[]);
    with_root(&two_layers(b"", &data), Expand::PACKETS, |root| {
        let values: Vec<_> = root.children().filter_map(|child| Some(child.packet()?.values())).collect();
        assert_eq!(values, [[0, 0, 0, 0, 0, 1], [0, 0, 0, 1, 0, 1]]);
    });

    // Headers that account for the tile-part come before PLT, and PLT before headers that do not.
    let plt = segment(0xFF58, [0_u8, 2, 3]);
    assert_packets(two_layers(&plt, &data), "packet(data[4]) packet(data[1]) EOC", &[]);
    assert_packets(two_layers(&plt, b"\0\0abc"), "packet(data[2]) packet(data[3]) EOC", &[]);
    assert_packets(two_layers(b"", b"\0\0abc"), "packet(data[1]) packet(data[1]) data[3] EOC", &[]);

    // With its header in PPT, the second packet has no bytes.
    let ppt = segment(0xFF61, bytes![0_u8, header_for(3), 0_u8]);
    let sizes = |file: Vec<u8>| -> Vec<u64> {
        with_root(&file, Expand::PACKETS, |root| {
            root.children().filter(|child| child.name() == "packet").map(|packet| packet.size()).collect()
        })
    };
    assert_eq!(sizes(two_layers(&ppt, b"abc")), [3, 0]);
    assert_eq!(sizes(two_layers(&bytes![ppt, segment(0xFF58, [0_u8, 3, 0])], b"abc")), [3]);
}

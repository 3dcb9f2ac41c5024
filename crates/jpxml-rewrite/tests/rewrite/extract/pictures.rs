//! Frames and codestreams by number.

use jpxml_rewrite::{Codestream, Frames, Links, codestreams};
use jpxml_testkit::*;
use jpxml_walk::{Input, Walker};

fn bytes_of(codestream: &Codestream<'_>) -> Result<Vec<u8>, String> {
    let mut out = Vec::new();
    codestream.write_to(&mut out).map(|()| out).map_err(|error| error.to_string())
}

fn all_frames(file: &[u8]) -> Vec<Vec<Vec<u8>>> {
    let input = Input::from_bytes(file);
    let walker = Walker::new(&input).unwrap();
    let frames = Frames::of(&walker, None).unwrap().range(1..=u64::MAX);
    frames.map(|(_, fields)| fields.iter().map(|field| bytes_of(field).unwrap()).collect()).collect()
}

fn all_codestreams(file: &[u8], links: Option<&Links>) -> Vec<Result<Vec<u8>, String>> {
    let input = Input::from_bytes(file);
    let walker = Walker::new(&input).unwrap();
    codestreams(&walker)
        .into_iter()
        .map(|found| bytes_of(&links.into_iter().fold(found, Codestream::following)))
        .collect()
}

#[test]
fn every_form_of_sample() {
    let (one, two) = (codestream(b"one"), codestream(b"two"));
    let little_endian = bytes![(one.len() as u32 + 8).to_le_bytes(), b"jp2c", one];
    let samples = [
        boxed(b"jp2c", &one),
        jp2(&one),
        bytes![one, [0_u8; 5]],
        little_endian,
        bytes![boxed(b"jp2c", &one), boxed(b"jp2c", &two)],
    ];
    assert_eq!(
        all_frames(&movie(&samples)),
        [vec![one.clone()], vec![one.clone()], vec![one.clone()], vec![one.clone()], vec![one, two]]
    );
}

#[test]
fn a_prefix_goes_before_each_frame() {
    let sample = boxed(b"jp2c", bytes![tile_part(0, b"", b"a"), EOC]);
    let trak = track(
        1,
        b"vide",
        1,
        video_entry(boxed(b"jp2x", main_header(1))),
        sample_tables(&[sample.len() as u32], 1, &[8]),
    );
    assert_eq!(all_frames(&bytes![boxed(b"mdat", sample), moov(1, trak)]), [[codestream(b"a")]]);
}

#[test]
fn ranges_tracks_and_wrapping() {
    let frames: Vec<_> = (0..4).map(|seed| frame(3, seed)).collect();
    let file = fragmented_movie(&[frames[..3].to_vec(), frames[3..].to_vec()]);
    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap();
    let track = Frames::of(&walker, Some(1)).unwrap();
    let wrapped: Vec<_> = track
        .range(3..=9)
        .map(|(number, fields)| {
            let mut out = Vec::new();
            fields[0].write_jp2_to(&mut out).map(|()| (number, out)).unwrap()
        })
        .collect();
    assert_eq!((track.count(), wrapped), (4, vec![(3, jp2(&frames[2][8..])), (4, jp2(&frames[3][8..]))]));
    assert_eq!(Frames::of(&walker, Some(2)).unwrap_err().to_string(), "it has no track 2");
}

fn fragment_table(fragments: &[(u64, u32, u16)]) -> Vec<u8> {
    let entries: Vec<_> = fragments.iter().map(|(offset, size, reference)| bytes![offset, size, reference]).collect();
    boxed(b"ftbl", boxed(b"flst", bytes![entries.len() as u16, entries]))
}

#[test]
fn jpx_fragments_are_joined_in_the_order_of_their_list() {
    let (split, whole) = (codestream(b"split"), codestream(b"whole"));
    let rest = split.len() as u32 - 10;
    let table = fragment_table(&[(8 + u64::from(rest), 10, 0), (8, rest, 0)]);
    let file = bytes![
        boxed(b"mdat", bytes![split[10..], split[..10]]),
        table,
        boxed(b"jp2c", &whole),
        fragment_table(&[(9999, 1, 0)])
    ];
    let found = all_codestreams(&file, None);
    assert_eq!(found[..2], [Ok(split), Ok(whole)]);
    assert!(found[2].as_ref().unwrap_err().contains("pass the end of the file"));
}

#[test]
fn jpm_objects_and_heif_items() {
    let stream = codestream(b"a");
    let ohdr = |no_codestream: u8| {
        boxed(b"objc", boxed(b"ohdr", bytes![1_u8, no_codestream, 0_u64, 0_u64, stream.len() as u32 + 8, 0_u16]))
    };
    let jpm = bytes![boxed(b"jp2c", &stream), boxed(b"page", boxed(b"lobj", [ohdr(1), ohdr(0)]))];
    assert_eq!(all_codestreams(&jpm, None), [Ok(stream.clone())]);

    let infe = |id: u16, kind| full_box(b"infe", 2, 0, bytes![id, 0_u16, kind, 0_u8]);
    let iinf = full_box(b"iinf", 0, 0, bytes![2_u16, infe(1, b"Exif"), infe(2, b"j2k1")]);
    let iloc = full_box(b"iloc", 1, 0, bytes![0x4400_u16, 1_u16, [2_u16, 1, 0, 1], [2, stream.len() as u32]]);
    let heif = full_box(b"meta", 0, 0, [iinf, iloc, boxed(b"idat", bytes![b"..", stream])]);
    assert_eq!(all_codestreams(&heif, None), [Ok(stream)]);
}

#[test]
fn links_stay_inside_their_folder() {
    let (root, stream) = (tempfile::tempdir().unwrap(), codestream(b"a"));
    let folder = root.path().join("folder");
    std::fs::create_dir(&folder).unwrap();
    for path in [folder.join("a b.j2c"), root.path().join("outside.j2c")] {
        std::fs::write(path, &stream).unwrap();
    }
    let follow = |url: &str, links: Option<&Links>| {
        let dtbl = boxed(b"dtbl", bytes![1_u16, full_box(b"url ", 0, 0, bytes![url, 0_u8])]);
        all_codestreams(&bytes![dtbl, fragment_table(&[(0, stream.len() as u32, 1)])], links).remove(0)
    };
    let links = Links::under(&folder);
    assert_eq!(follow("a%20b.j2c", Some(&links)), Ok(stream.clone()));
    assert_eq!(follow("../outside.j2c", Some(&links.clone().or_under(root.path()))), Ok(stream.clone()));
    assert!(follow("a%20b.j2c", None).unwrap_err().contains("only followed on request"));
    assert!(follow("../outside.j2c", Some(&links)).unwrap_err().contains("not a file under"));
    assert!(follow("http://localhost/a.j2c", Some(&links)).unwrap_err().contains("not a local file"));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(root.path().join("outside.j2c"), folder.join("link.j2c")).unwrap();
        assert!(follow("link.j2c", Some(&links)).is_err());
        assert_eq!(follow(&format!("file://{}/a b.j2c", folder.display()), Some(&links)), Ok(stream.clone()));
    }
}

#[test]
fn a_compressed_movie_box_is_named() {
    let file = boxed(b"moov", boxed(b"cmov", boxed(b"dcom", b"zlib")));
    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap();
    for track in [None, Some(1)] {
        assert!(Frames::of(&walker, track).unwrap_err().to_string().contains("moov is compressed"));
    }
}

/// The first frame, or else the first codestream.
fn with_first<T>(file: &[u8], read: impl FnOnce(&Codestream<'_>) -> T) -> T {
    let input = Input::from_bytes(file);
    let walker = Walker::new(&input).unwrap();
    let frame = Frames::of(&walker, None).ok().and_then(|frames| frames.range(1..=1).next());
    read(&frame.map_or_else(|| codestreams(&walker), |(_, fields)| fields)[0])
}

/// The body of the `colr` that it gets as JP2, or why it is refused.
fn colr_of(file: &[u8]) -> Result<Vec<u8>, String> {
    let mut out = Vec::new();
    with_first(file, |first| first.write_jp2_to(&mut out)).map_err(|refusal| refusal.to_string())?;
    Ok(out[position(&out, b"colr") + 4..position(&out, b"jp2c") - 4].to_vec())
}

fn three_components(has_transform: bool) -> Vec<u8> {
    let siz = segment(0xFF51, bytes![0_u16, [16_u32, 16, 0, 0, 16, 16, 0, 0], 3_u16, [[7_u8, 1, 1]; 3]]);
    let cod = segment(0xFF52, bytes![0_u16, 1_u16, u8::from(has_transform), [0_u8, 4, 4, 0, 1]]);
    bytes![0xFF4F_u16, siz, cod, segment(0xFF5C, [0x40_u8; 2]), tile_part(0, b"", [0_u8; 3]), EOC]
}

fn enumerated(space: u32) -> Result<Vec<u8>, String> {
    Ok(bytes![[1_u8, 0, 0], space])
}

#[test]
fn jp2_has_the_colours_that_a_movie_or_an_item_states() {
    let in_movie = |stream: &[u8], colr: &[u8]| {
        let entry = boxed(b"mjp2", bytes![video_entry(b"")[8..86], colr]);
        let tables = sample_tables(&[stream.len() as u32], 1, &[8]);
        bytes![boxed(b"mdat", stream), moov(1, track(1, b"vide", 1, entry, tables))]
    };
    let in_item = |stream: &[u8], colr: &[u8]| {
        let iinf = full_box(b"iinf", 0, 0, bytes![1_u16, full_box(b"infe", 2, 0, bytes![1_u16, 0_u16, b"j2k1", 0_u8])]);
        let iloc = full_box(b"iloc", 1, 0, bytes![0x4400_u16, 1_u16, [1_u16, 1, 0, 1], [0, stream.len() as u32]]);
        let iprp = boxed(b"iprp", [boxed(b"ipco", colr), full_box(b"ipma", 0, 0, bytes![1_u32, 1_u16, [1_u8, 1]])]);
        full_box(b"meta", 0, 0, [iinf, iloc, iprp, boxed(b"idat", stream)])
    };
    let nclx = |code_points: [u16; 3]| boxed(b"colr", bytes![b"nclx", code_points, 0_u8]);
    let profile = bytes![[0_u8; 12], b"mntrRGB XYZ ", [0_u8; 104], 1_u32, b"rTRC", 0_u64];
    let [plain, transformed] = [false, true].map(three_components);
    for contain in [&in_movie as &dyn Fn(&[u8], &[u8]) -> Vec<u8>, &in_item] {
        assert_eq!(colr_of(&contain(&plain, &nclx([1, 1, 1]))), enumerated(18));
        assert_eq!(colr_of(&contain(&plain, &nclx([1, 13, 0]))), enumerated(16));
        assert_eq!(colr_of(&contain(&transformed, &nclx([1, 1, 1]))), enumerated(16));
        let with_profile = contain(&plain, &boxed(b"colr", bytes![b"prof", profile]));
        assert_eq!(colr_of(&with_profile), Ok(bytes![[2_u8, 0, 0], profile]));
        for (code_points, reason) in [([1, 16, 1], "HDR"), ([9, 1, 9], "gamut"), ([1, 1, 8], "matrix")] {
            assert!(colr_of(&contain(&plain, &nclx(code_points))).unwrap_err().contains(reason));
        }
    }
    let in_own_jp2 = in_movie(&jp2(codestream([0_u8])), &nclx([9, 16, 9]));
    assert!(colr_of(&in_own_jp2).unwrap_err().contains("HDR"));
}

#[test]
fn jp2_has_the_colours_that_tiff_or_mxf_states() {
    let stream = three_components(false);
    let in_tiff = |compression: u16, interpretation: u16| {
        let short = |tag, value: u16| tiff_entry(tag, 3, 1, [value, 0]);
        let size = stream.len() as u16;
        let entries = [short(259, compression), short(262, interpretation), short(273, 8), short(279, size)];
        bytes![b"MM\0*", 8 + u32::from(size), stream, tiff_directory(&entries, 0)]
    };
    for (compression, interpretation, space) in [(34_712, 6, 18), (34_712, 2, 16), (34_712, 1, 17), (33_003, 2, 18)] {
        assert_eq!(colr_of(&in_tiff(compression, interpretation)), enumerated(space));
    }
    for (interpretation, reason) in [(0, "white at zero"), (3, "palette"), (5, "CMYK"), (8, "L*a*b*")] {
        assert!(colr_of(&in_tiff(34_712, interpretation)).unwrap_err().contains(reason));
    }
    let in_mxf = |described| Mxf { described, ..Mxf::of(std::slice::from_ref(&stream)) }.bytes();
    let label = |tag: u16, item: u64| bytes![tag, 16_u16, 0x060E_2B34_0401_010D_u64, item];
    assert!(colr_of(&in_mxf(label(0x3210, 0x0401_0101_010A_0000))).unwrap_err().contains("HDR"));
    let xyz = colr_of(&in_mxf(label(0x3219, 0x0401_0101_0305_0000))).unwrap();
    assert_eq!((xyz[0], &xyz[3 + 12..3 + 24]), (2, &b"scnrRGB XYZ "[..]));
    let mut without_matrix = in_mxf(Vec::new());
    let class = position(&without_matrix, 0x0D01_0101_0101_2900_u64) + 6;
    without_matrix[class] = 0x28;
    assert!(colr_of(&without_matrix).unwrap_err().contains("RGB or YCbCr"));
}

#[test]
fn a_cut_or_overwritten_codestream_is_found() {
    let damage = |stream: &[u8]| with_first(&jp2(stream), |first| first.verify().err().map(|why| why.to_string()));
    let sound = codestream(packet(noise(9000, 1)));
    let filled =
        |start: usize, count: usize, byte: u8| bytes![sound[..start], vec![byte; count], sound[start + count..]];
    assert_eq!([damage(&sound), damage(&bytes![sound, 0_u32])], [None, None]);
    for end in [1, 30, 70, 5000, sound.len() - 2] {
        assert!(damage(&sound[..end]).is_some(), "{end}");
    }
    assert!(damage(&filled(200, 512, 0)).unwrap().contains("512 zeros"));
    for damaged in [
        filled(200, 2, 0xFF),
        filled(0, 9, 0),
        filled(50, 512, 0),
        filled(79, 512, 0),
        filled(8000, sound.len() - 8000, 0),
    ] {
        assert!(damage(&damaged).is_some());
    }
}

//! Frames and codestreams by number.

use jpxml_index::{Codestream, Frames, Links, codestreams};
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

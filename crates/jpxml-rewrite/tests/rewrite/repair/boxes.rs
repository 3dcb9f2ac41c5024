use jpxml_rewrite::{Error, Repair};
use jpxml_testkit::*;
use jpxml_walk::Input;

use super::*;

fn image() -> Vec<u8> {
    bytes![
        file_start(b"jp2 "),
        jp2_header(),
        boxed(b"xml ", b"<a>text</a>"),
        boxed(b"jp2c", picture(1)),
        boxed(b"xml ", b"<b/>")
    ]
}

#[test]
fn any_one_wrong_length_is_restored() {
    let sound = image();
    for code in [b"jP  ", b"ftyp", b"jp2h", b"ihdr", b"colr", b"xml ", b"jp2c"] {
        let at = position(&sound, code) - 4;
        for length in (0..260_u32).chain([1 << 20, u32::MAX]) {
            let damaged = with(&sound, at, length);
            if !jpxml_check::check(&Input::from_bytes(&damaged)).unwrap().is_valid() {
                assert_restored(&damaged, &sound);
            }
        }
    }
}

#[test]
fn wrong_lengths_in_a_movie_are_restored() {
    let sound = movie_with_sound(&[1, 2].map(|seed| boxed(b"jp2c", picture(seed))));
    for code in [b"mdat", b"moov", b"mvhd", b"trak", b"mdia", b"stbl", b"stts", b"stco"] {
        let at = position(&sound, code) - 4;
        let length = u32::from_be_bytes(*sound[at..].first_chunk().unwrap());
        for wrong in [5, 8, length - 3, length + 5, 1 << 20] {
            let damaged = with(&sound, at, wrong);
            if !jpxml_check::check(&Input::from_bytes(&damaged)).unwrap().is_valid() {
                assert_restored(&damaged, &sound);
            }
        }
    }
    assert_restored(&with(&sound, 32, 0_u32), &sound);
}

#[test]
fn a_prefix_and_its_padding_go() {
    assert_restored(&bytes![[0_u8, 3], [0_u8; 126], image(), [0_u8; 32]], &image());
    let film = movie(&[boxed(b"jp2c", picture(1))]);
    assert_restored(&bytes![b"junk", film], &film);
}

#[test]
fn stray_bytes_after_a_valid_file_go_only_on_request() {
    let padded = bytes![image(), b"\nendstream"];
    assert!(assert_restored(&padded, &padded).notes[0].contains("option strict"));
    assert_eq!(repair_with(Repair::new().strict(true), &padded).0, image());
}

#[test]
fn a_last_box_that_is_cut_short_is_a_loss() {
    let whole = jp2(picture(1));
    let repaired = assert_becomes(&bytes![whole, boxed(b"uuid", [7_u8; 40])[..30]], &whole);
    assert!(repaired.losses[0].contains("'uuid'"));
}

#[test]
fn the_brand_and_the_header_follow_the_content() {
    let sound = image();
    let ftyp = position(&sound, b"ftyp") + 4;
    let ihdr = position(&sound, b"ihdr") + 4;
    let damages = [
        (ftyp, bytes![b"xxxx"]),
        (ftyp, bytes![b"jpx \0\0\0\0jpx "]),
        (ftyp, bytes![b"jph "]),
        (ftyp + 4, bytes![1_u32]),
        (ftyp + 8, bytes![b"xxxx"]),
        (10, bytes![7_u8]),
    ];
    for (at, wrong) in damages.into_iter().chain([3, 7, 9, 10, 11].map(|field| (ihdr + field, vec![3]))) {
        assert_restored(&with(&sound, at, wrong), &sound);
    }
    let listing = |brands: &str| bytes![sound[..12], boxed(b"ftyp", bytes![b"jp2 ", 0_u32, brands]), sound[32..]];
    assert_restored(&listing(""), &listing("jp2 "));
    assert_restored(&listing("abcdefgh"), &listing("abcdefghjp2 "));
}

#[test]
fn pointers_follow_a_codestream_that_grows() {
    let file = |first: &[u8]| {
        let rreq = boxed(b"rreq", bytes![[1_u8, 1, 1], 1_u16, 5_u16, 1_u8, 0_u16]);
        let start = bytes![file_start(b"jpx "), rreq, jp2_header(), boxed(b"jp2c", first)];
        let list = boxed(b"flst", bytes![1_u16, start.len() as u64 + 8, picture(2).len() as u32, 0_u16]);
        bytes![start, boxed(b"mdat", picture(2)), boxed(b"ftbl", list)]
    };
    let sound = picture(1);
    assert_eq!(repair(&file(&sound[..sound.len() - 2])).0, file(&sound));
}

#[test]
fn converted_line_ends_are_refused() {
    let damaged = bytes![image()[..8], image()[9..]];
    let refusal = Repair::new().write(&Input::from_bytes(&damaged), Vec::new()).unwrap_err();
    assert!(matches!(&refusal, Error::Refused(reason) if reason.contains("line ends")), "{refusal}");
}

#[test]
fn an_association_keeps_its_children() {
    let label = boxed(b"lbl ", b"a");
    let inner = boxed(b"asoc", bytes![label, boxed(b"xml ", b"<a/>")]);
    let file = |children: Vec<u8>| {
        bytes![file_start(b"jp2 "), jp2_header(), boxed(b"asoc", children), boxed(b"jp2c", picture(1))]
    };
    let sound = file(bytes![label, inner]);
    let asoc = position(&sound, b"asoc") - 4;
    assert_restored(&with(&sound, asoc, 1_u32 << 20), &sound);
    assert_restored(&with(&sound, 32, jp2_header().len() as u32 + 8), &sound);
    assert_refused(&with(&file(bytes![label, inner, inner]), asoc, 1_u32 << 20), "nothing in it leads to a picture");
    let without_image = &sound[..position(&sound, b"jp2c") - 4];
    assert_refused(without_image, "no picture is left");
}

#[test]
fn a_missing_signature_comes_back() {
    assert_restored(&image()[12..], &image());
}

fn jpx(streams: &[Vec<u8>]) -> Vec<u8> {
    let rreq = boxed(b"rreq", bytes![[1_u8, 1, 1], 1_u16, 5_u16, 1_u8, 0_u16]);
    bytes![file_start(b"jpx "), rreq, jp2_header(), streams.iter().map(|own| boxed(b"jp2c", own)).collect::<Vec<_>>()]
}

#[test]
fn any_number_of_wrong_lengths_is_restored() {
    let streams: Vec<_> = (0..40).map(picture).collect();
    let sound = jpx(&streams);
    for error in [-8, 5] {
        let mut damaged = sound.clone();
        for stream in &streams {
            damaged = with(&damaged, position(&sound, stream) - 8, stream.len() as i32 + 8 + error);
        }
        assert_eq!(assert_restored(&damaged, &sound).changes.len(), 40);
    }
}

#[test]
fn a_codestream_without_its_end_does_not_take_that_of_the_next() {
    let [first, second] = [1, 2].map(picture);
    let damaged = jpx(&[first[..first.len() - 2].to_vec(), second.clone()]);
    assert_restored(&with(&damaged, position(&damaged, b"jp2c") - 4, 30_u32), &jpx(&[first, second]));
}

#[test]
fn searches_that_run_out_are_a_refusal() {
    let headless = bytes![4_u32, b"jp2c", picture(1)[..50]];
    assert_refused(&bytes![jpx(&[picture(1)])[..32], vec![headless; 40]], "ends that cannot be found");
}

#[test]
fn pictures_in_no_box_are_a_loss() {
    let streams: Vec<_> = (0..4).map(picture).collect();
    let sound = jpx(&streams);
    let (bytes, repaired) = repair(&with(&sound, position(&sound, &streams[2]) - 10, [0_u8; 30]));
    assert!(bytes.ends_with(&streams[3]) && repaired.losses[0].contains("in no box"), "{repaired:#?}");
}

#[test]
fn a_damaged_type_is_restored() {
    let film = movie_with_sound(&[1, 2].map(|seed| boxed(b"jp2c", picture(seed))));
    let cases: [(Vec<u8>, &[&[u8; 4]]); 2] =
        [(image(), &[b"ftyp", b"jp2h", b"ihdr", b"jp2c"]), (film, &[b"moov", b"mdia", b"stbl", b"stco"])];
    for (sound, codes) in cases {
        for code in codes {
            for first in [0, code[0] ^ 0x10] {
                assert_restored(&with(&sound, position(&sound, code), first), &sound);
            }
        }
    }
}

#[test]
fn a_still_never_becomes_a_movie() {
    let sound = image();
    let at_24 = Repair::new().rate("24".parse().unwrap());
    for start in [20, 22, 32] {
        let damaged = with(&sound, start, vec![b'x'; 60 - start]);
        let outcome = at_24.dry_run(&Input::from_bytes(&damaged));
        assert!(outcome.is_err() || outcome.is_ok_and(|own| own.report.unwrap().format == "jp2"), "{start}");
    }
    let with_media = bytes![file_start(b"jpx "), boxed(b"mdat", picture(1))];
    assert!(matches!(at_24.dry_run(&Input::from_bytes(&with_media)), Err(Error::Refused(_))));
    let without_start = with(&sound, 0, [0_u8; 64]);
    assert!(Repair::new().dry_run(&Input::from_bytes(&without_start)).is_err());
}

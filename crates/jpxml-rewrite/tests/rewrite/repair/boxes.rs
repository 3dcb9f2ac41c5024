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
    assert_left(&with(&file(bytes![label, inner, inner]), asoc, 1_u32 << 20), "nothing shows where it ends");
    let without_image = &sound[..position(&sound, b"jp2c") - 4];
    assert_left(without_image, "do not determine");
}

#[test]
fn a_missing_signature_comes_back() {
    assert_restored(&image()[12..], &image());
}

//! What a check says that a repair would do.

use super::*;

#[test]
fn the_note_names_what_goes_what_stays_and_what_is_lost() {
    let sound = picture(1);
    assert_eq!(remedy_for(&sound), None);
    let without_eoc = jp2(&sound[..sound.len() - 2]);
    assert_eq!(remedy_for(&without_eoc).unwrap(), "`jpxml repair` can mend missing-eoc. Nothing would be lost.");
    let bad_colour = with(&without_eoc, position(&without_eoc, b"colr") + 4, 9_u8);
    assert!(remedy_for(&bad_colour).unwrap().contains("can mend missing-eoc, and would leave "));
    assert!(remedy_for(&sound[..sound.len() - 9]).unwrap().contains("The loss would be"));
}

#[test]
fn an_error_that_would_stay_gets_no_promise() {
    let sound = jp2(picture(1));
    assert_eq!(remedy_for(&with(&sound, position(&sound, b"colr") + 4, 9_u8)), None);
}

#[test]
fn a_rate_that_is_needed_is_named() {
    let sound = movie(&[boxed(b"jp2c", picture(1))]);
    assert!(remedy_for(&sound[..position(&sound, b"moov") - 4]).unwrap().starts_with("With option rate, "));
}

#[test]
fn nothing_is_promised_that_was_not_tried() {
    let sound = picture(1);
    let small = jp2(&sound[..sound.len() - 2]);
    let large = bytes![small, boxed(b"free", vec![0_u8; 32 << 20])];
    let many = tiled_tiff(33005, &vec![sound[..sound.len() - 2].to_vec(); 101]);
    for (file, is_quick) in [(small, true), (large, false), (many, false)] {
        let input = Input::from_bytes(&file);
        let report = jpxml_check::Check::new().quick(is_quick).run(&input).unwrap();
        assert!(remedy(&input, &report, is_quick).unwrap().contains("was not tried"));
    }
}

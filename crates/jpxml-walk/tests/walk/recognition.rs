//! Files are recognised by their bytes.

use jpxml_testkit::*;
use jpxml_walk::{Expand, Format, Input, Walker};

use crate::support::with_root;

fn format_of(file: &[u8]) -> Result<Format, String> {
    Walker::new(&Input::from_bytes(file)).map(|walker| walker.format()).map_err(|error| error.to_string())
}

#[test]
fn our_formats_are_recognised() {
    assert_eq!(format_of(&jp2(codestream(b"a"))), Ok(Format::Boxes));
    assert_eq!(format_of(&codestream(b"a")), Ok(Format::Codestream));
    assert_eq!(format_of(&tiff("some text")), Ok(Format::Tiff));
    assert_eq!(format_of(b"II\xBC\x01\x08\0\0\0"), Ok(Format::JpegXr));
}

#[test]
fn boxes_need_no_signature() {
    assert_eq!(format_of(&boxed(b"abcd", b"x")), Ok(Format::Boxes));
    assert_eq!(format_of(&bytes![boxed(b"\x01\0\0\x02", b"x"), boxed(b"\0\0\0\x03", b"")]), Ok(Format::Boxes));
    assert_eq!(format_of(&jp2(b"")[..6]), Ok(Format::Boxes));
}

#[test]
fn other_formats_are_named() {
    let cases: [(&[u8], &str); 7] = [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR", "PNG"),
        (b"\xFF\xD8\xFF\xE0\0\x10JFIF\0", "JPEG image"),
        (b"\xEF\xBB\xBF <?xml version='1.0'?>", "XML"),
        (b"The free box", "text"),
        (&[0; 64], "unknown kind"),
        (b"\x91\x02\x03", "91 02 03"),
    ];
    for (file, name) in cases {
        assert!(format_of(file).unwrap_err().contains(name), "{name}");
    }
}

#[test]
fn an_mpeg_4_entry_holds_jpeg_2000_if_its_object_type_says_so() {
    for (object_type, first_child) in [(0x6E_u8, "jp2c"), (0x20, "data")] {
        let esds = full_box(b"esds", 0, 0, bytes![b"\x03\x80\x80\x80\x12\0\x01\0\x04\x0D", object_type, [0_u8; 12]]);
        let (entry, sample) = (boxed(b"mp4v", &video_entry(esds)[8..]), frame(8, 0));
        let tables = sample_tables(&[sample.len() as u32], 1, &[8]);
        let file = bytes![boxed(b"mdat", sample), moov(0, track(1, b"vide", 0, entry, tables))];
        with_root(&file, Expand::FRAMES, |root| {
            assert_eq!(root.find("mdat/sample").unwrap().children().next().unwrap().name(), first_child);
        });
    }
}

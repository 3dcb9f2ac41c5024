//! Strings that end with a NUL before their box does.

use jpxml_testkit::*;
use jpxml_walk::Expand;

use crate::support::{outline, with_root};

#[test]
fn bytes_after_the_nul_are_content() {
    let boxes = [
        (b"hdlr", bytes![0_u32, b"vide", [0_u8; 12]], "name"),
        (b"elng", bytes![], "language"),
        (b"url ", bytes![], "location"),
        (b"urn ", bytes![b"urn:a\0"], "location"),
        (b"cprt", bytes![0_u16], "notice"),
        (b"kind", bytes![b"urn:a\0"], "value"),
        (b"auxi", bytes![], "type"),
        (b"schm", bytes![b"cenc", 0_u32], "location"),
    ];
    for (code, fields, name) in boxes {
        for (string, rest) in [(&b"Text\0\x01junk\xFF"[..], " content[6]"), (b"Text\0\0\0", ""), (b"Text", "")] {
            let file = boxed(b"moov", boxed(b"udta", full_box(code, 0, 1, bytes![fields, string])));
            let found = with_root(&file, Expand::NONE, |root| outline(&root.find("moov/udta").unwrap()));
            assert!(found.ends_with(&format!(r#" {name}="Text"{rest}))"#)), "{found}");
        }
    }
}

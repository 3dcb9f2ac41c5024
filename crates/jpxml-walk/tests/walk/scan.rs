//! JP2 files and codestreams among other bytes.

use jpxml_testkit::*;
use jpxml_walk::{Input, Walker};

use crate::support::defects_below;

/// The name and the size of each child of the root.
fn parts(file: &[u8]) -> Vec<(String, usize)> {
    let input = Input::from_bytes(file);
    let walker = Walker::scan(&input).unwrap();
    defects_below(&walker.root());
    walker.root().children().map(|child| (child.name().to_string(), child.size() as usize)).collect()
}

#[track_caller]
fn assert_finds(before: &[u8], image: &[u8], after: &[u8]) {
    let expected = [("content", before.len()), ("fragment", image.len()), ("content", after.len())];
    assert_eq!(parts(&[before, image, after].concat()), expected.map(|(name, size)| (name.to_string(), size)));
}

fn open_ended() -> Vec<u8> {
    let mut stream = codestream(noise(50, 1));
    let psot = position(&stream, 0xFF90_u16) + 6;
    stream[psot..psot + 4].fill(0);
    stream
}

#[test]
fn each_form_is_found_with_its_true_end() {
    let stream = codestream(noise(50, 1));
    let with_xml = bytes![jp2(&stream), boxed(b"xml ", b"<a/>")];
    let open_box = bytes![file_start(b"jp2 "), jp2_header(), 0_u32, b"jp2c", open_ended()];
    for image in [jp2(&stream), with_xml, open_box, open_ended(), stream] {
        assert_finds(b"%PDF stream\n", &image, b"\nendstream \xFF\xD9 endobj");
    }
}

#[test]
fn an_image_is_found_across_any_boundary_of_the_search() {
    for gap in [4096, 8192, 1 << 20].into_iter().flat_map(|edge| edge - 12..=edge) {
        assert_finds(&vec![0; gap], &jp2(codestream(b"ab")), b"end");
        assert_finds(&vec![0; gap], &codestream(b"ab"), b"end");
    }
}

#[test]
fn false_starts_are_passed_over() {
    let stream = codestream(noise(50, 1));
    let image = jp2(&stream);
    for whole in [&stream, &open_ended(), &image] {
        for end in 1..whole.len() - 8 {
            assert_finds(&bytes![whole[..end], [1_u8; 500]], &stream, b"end");
        }
    }
}

#[test]
fn a_thumbnail_inside_a_found_file_is_part_of_it() {
    assert_finds(
        b"x",
        &bytes![jp2(codestream(b"ab")), boxed(b"uuid", bytes![[0_u8; 16], jp2(codestream(b"c"))])],
        b"y",
    );
}

/// Each start lies in a comment of the one before, and all of them lead into one chain of markers that ends in nothing.
#[test]
fn starts_that_share_a_chain_take_linear_time() {
    let start = bytes![main_header(1), 0xFF64_u16, 2_u16];
    let link = segment(0xFF64, bytes![0_u16, start]);
    let file = bytes![link.repeat(30_000), [0_u8; 8], codestream(b"ab")];
    assert_eq!(parts(&file).len(), 2);
}

/// The first item of each start leads into one long chain of items, which has no EOC.
#[test]
fn starts_that_share_dicom_items_take_linear_time() {
    const COUNT: u32 = 30_000;
    let item = |length: u32| bytes![b"\xFE\xFF\x00\xE0", length.to_le_bytes()];
    let starts: Vec<_> = (0..COUNT).map(|index| bytes![item(12 * (COUNT - index) - 8), b"\xFF\x4F\xFF\x51"]).collect();
    let file = bytes![starts, item(0).repeat(COUNT as usize), codestream(b"ab")];
    assert_eq!(parts(&file).len(), 2);
}

//! TIFF and JPEG XR.

use std::collections::BTreeMap;

use crate::support::*;

const DIRECTORY: u32 = 28;

fn sound() -> Vec<u8> {
    tiff("a label")
}

/// Overwrites an entry from its tag on.
fn with_entry(tag: u16, value_type: u16, new: impl Part) -> Vec<u8> {
    let (mut file, new) = (sound(), bytes![new]);
    let start = position(&file, [tag, value_type]);
    file[start..start + new.len()].copy_from_slice(&new);
    file
}

fn with_next(offset: u32) -> Vec<u8> {
    bytes![cut(sound(), 4), offset]
}

/// A directory, then four bytes of image and four of alpha.
fn jpeg_xr(alpha_count: u32) -> Vec<u8> {
    let values = [(0xBC80_u16, 1), (0xBC81, 1), (0xBCC0, 86), (0xBCC1, 4), (0xBCC2, 90), (0xBCC3, alpha_count)];
    let entries = values.map(|(tag, value)| bytes![tag.to_le_bytes(), b"\x04\0\x01\0\0\0", value.to_le_bytes()]);
    bytes![b"II\xBC\x01\x08\0\0\0\x06\0", entries, 0_u32, 0_u64]
}

/// An 8-bit image of 5 by 5 with more tags, and with strips or tiles of these sizes. An offset is 0 if its size is.
fn with_data(tags: &[(u16, &[u32])], sizes: &[u32]) -> Vec<u8> {
    let offsets: Vec<u32> = sizes.iter().map(|size| if *size == 0 { 0 } else { 8 }).collect();
    let is_tiled = tags.iter().any(|(tag, _)| *tag == 0x142);
    let [offsets_tag, sizes_tag] = if is_tiled { [0x144, 0x145] } else { [0x111, 0x117] };
    let mut all: BTreeMap<u16, &[u32]> = [(0x100, &[5][..]), (0x101, &[5]), (0x102, &[8])].into();
    all.extend([(offsets_tag, &offsets[..]), (sizes_tag, sizes)]);
    all.extend(tags.iter().copied());
    let mut body = vec![0_u8; 100];
    let mut entries = Vec::new();
    for (tag, values) in all {
        let slot = if let [value] = values { *value } else { 8 + body.len() as u32 };
        entries.push(tiff_entry(tag, 4, values.len() as u32, slot));
        body.extend(bytes![values]);
    }
    bytes![b"MM\0*", 8 + body.len() as u32, body, tiff_directory(&entries, 0)]
}

cases! {
    tile_of_another_size: "segment-size-mismatch" at "/fragment[2]/SIZ[1]" =>
        tiled_tiff(33005, &[bare(), patched(bare(), SIZ, 8, 15_u32)]);
    no_byte_counts: "byte-counts-missing" at "/_0111[1]" => with_entry(0x117, 3, 0x118_u16);
    no_rows_in_a_strip: "empty-image-size" at "/_0116[1]/value[1]" => with_data(&[(0x116, &[0])], &[25]);
    width_of_0: "empty-image-size" at "/_0100[1]/value[1]" => with_data(&[(0x100, &[0])], &[25]);
    no_directory: "bad-tiff-header" at "/jpxml" => patched(sound(), b"MM\0*", 0, 0_u32);
    first_past_end: "bad-ifd-pointer" at "/first_ifd[1]" => patched(sound(), b"MM\0*", 0, 9998_u32);
    next_past_end: "bad-ifd-pointer" at "/next[1]" => with_next(9998);
    exif_past_end: "bad-ifd-pointer" and "byte-counts-missing" at "/_8769[1]/value[1]" =>
        with_entry(0x117, 3, tiff_entry(0x8769, 4, 1, 9998_u32));
    next_is_itself: "ifd-loop" at "/next[1]" => with_next(DIRECTORY);
    exif_is_image: "ifd-reached-twice" and "byte-counts-missing" at "/_8769[1]/value[1]" =>
        with_entry(0x117, 3, tiff_entry(0x8769, 4, 1, DIRECTORY));
    odd_directory: "ifd-not-aligned" at "/ifd[1]/num_entries[1]" =>
        patched(bytes![sound()[..28], 0_u8, sound()[28..]], b"MM\0*", 0, DIRECTORY + 1);
    early_tag: "tags-out-of-order" at "/_00FE[1]" => with_entry(0x106, 3, 0xFE_u16);
    same_tag: "tag-repeated" at "/_0102[2]" => with_entry(0x106, 3, 0x102_u16);
    type_99: "unknown-value-type" at "/_0106[1]" => with_entry(0x106, 3, [0x106_u16, 99]);
    text_past_end: "value-outside-file" at "/_010E[1]/value_offset[1]" =>
        with_entry(0x10E, 2, tiff_entry(0x10E, 2, 8, 9998_u32));
    text_in_header: "values-overlap" at "/_010E[1]/value_offset[1]" =>
        with_entry(0x10E, 2, tiff_entry(0x10E, 2, 8, 4_u32));
    text_in_offsets: "values-overlap" at "/_0111[1]/value_offset[1]" =>
        with_entry(0x10E, 2, tiff_entry(0x10E, 2, 8, 20_u32));
    one_strip_of_two: "image-data-short" at "/_0111[1]" => with_data(&[(0x103, &[5]), (0x116, &[3])], &[1]);
    three_tiles_of_four: "image-data-short" at "/_0144[1]" => with_data(&[(0x142, &[4]), (0x143, &[4])], &[16; 3]);
    one_plane_of_three: "image-data-short" at "/_0111[1]" => with_data(&[(0x115, &[3]), (0x11C, &[2])], &[75]);
    small_strip: "image-data-short" at "/_0117[1]/value[1]" => with_data(&[], &[24]);
    no_width: "tag-missing" at "/ifd[1]/num_entries[1]" => with_entry(0x100, 3, 0xFE_u16);
    one_count: "byte-counts-mismatch" at "/_0117[1]" => with_entry(0x117, 3, tiff_entry(0x117, 3, 1, [2_u16, 0]));
    long_strip: "data-outside-file" at "/_0117[1]/value[2]" =>
        with_entry(0x117, 3, tiff_entry(0x117, 3, 2, [2_u16, 999]));
    long_alpha: "data-outside-file" at "/_BCC3[1]/value[1]" => jpeg_xr(5);
    file_size_as_alpha_count: "alpha-count-is-file-size" at "/_BCC3[1]/value[1]" => jpeg_xr(94);
}

#[test]
fn what_the_cases_start_from_is_sound() {
    assert_sound(&sound());
    assert_sound(&jpeg_xr(4));
    assert_eq!((report(&sound()).format, report(&jpeg_xr(4)).format), ("tiff", "jpeg-xr"));
}

#[test]
fn uncompressed_data_needs_each_of_its_bytes() {
    let needs = |tags: &[(u16, &[u32])], sizes: &[u32]| {
        assert_sound(&with_data(tags, sizes));
        for index in 0..sizes.len() {
            let mut smaller = sizes.to_vec();
            smaller[index] -= 1;
            assert_eq!(codes(&with_data(tags, &smaller)), ["image-data-short"], "{tags:?} {smaller:?}");
        }
    };
    needs(&[(0x116, &[2])], &[10, 10, 5]);
    needs(&[(0x116, &[u32::MAX]), (0x102, &[4])], &[15]);
    needs(&[(0x115, &[3])], &[75]);
    needs(&[(0x115, &[3]), (0x102, &[5, 6, 5])], &[50]);
    needs(&[(0x115, &[2]), (0x102, &[8, 16]), (0x11C, &[2]), (0x116, &[3])], &[15, 10, 30, 20]);
    needs(&[(0x142, &[4]), (0x143, &[4])], &[16; 4]);
    needs(&[(0x115, &[3]), (0x106, &[6])], &[54]);
    needs(&[(0x115, &[3]), (0x106, &[6]), (0x212, &[2, 1]), (0x11C, &[2])], &[25, 15, 15]);
}

#[test]
fn compressed_and_sparse_data_may_be_small() {
    assert_sound(&with_data(&[(0x103, &[5])], &[1]));
    assert_sound(&with_data(&[(0x116, &[3])], &[0, 10]));
}

#[test]
fn pages_may_share_the_values_of_one_tag() {
    assert_sound(&bytes![with_next(sound().len() as u32), sound()[DIRECTORY as usize..]]);
}

#[test]
fn a_tile_at_the_edge_may_be_padded_or_cropped() {
    let with_last_width = |width: u32| {
        let file = tiled_tiff(33005, &[bare(), patched(bare(), SIZ, 4, width)]);
        codes(&patched(file, b"\0\x01\x04\0\x01\0\0\0", 0, 27_u8))
    };
    assert!(with_last_width(16).is_empty() && with_last_width(11).is_empty());
    assert_eq!(with_last_width(12), ["segment-size-mismatch"]);
}

//! What `metadata` lists, and that each item is exactly the bytes that were put in.

use jpxml_info::{Item, MetadataKind, metadata};
use jpxml_walk::Input;

use crate::support::*;

fn items(file: &[u8]) -> Vec<Item> {
    metadata(&Input::from_bytes(file)).unwrap()
}

/// Requires one item, with this kind, path and bytes.
#[track_caller]
fn assert_lists(file: &[u8], kind: &str, path_end: &str, contents: impl Part) -> Item {
    let found = items(file);
    let [item] = &found[..] else { panic!("{found:#?}") };
    assert_eq!(item.kind.name(), kind);
    assert!(item.path.ends_with(path_end), "{item:#?}");
    assert_eq!(file[item.offset as usize..][..item.size as usize], bytes![contents]);
    item.clone()
}

#[test]
fn xml_is_told_apart_by_its_root_and_loses_its_padding() {
    let documents = [
        ("image-creation", "<?xml version='1.0'?><!-- a --><IMAGE_CREATION/>"),
        ("content-description", "<jp:CONTENT_DESCRIPTION xmlns:jp='http://www.jpeg.org/jpx/1.0/xml'/>"),
        ("history", "<HISTORY><open>"),
        ("ipr", "<IPR/>"),
        ("image-id", "<IMAGE_ID/>"),
        ("xmp", "<?xpacket begin=''?><x:xmpmeta xmlns:x='adobe:ns:meta/'/>"),
        ("gml", "<FeatureCollection xmlns='http://www.opengis.net/gml'/>"),
        ("xml", "<other><HISTORY/></other>"),
        ("xml", "no XML at all"),
    ];
    for (kind, document) in documents {
        assert_lists(&image_and(boxed(b"xml ", bytes![document, b"\0\0"])), kind, "/jpxml/_xml_[1]", document);
    }
    assert_lists(&image_and(boxed(b"jp2i", "mine")), "ipr", "/jp2i[1]", "mine");
    assert_lists(&image_and(boxed(b"xml ", b"\xFF\xFE<\0a\0/\0>\0\0\0")), "xml", "/_xml_[1]", b"\xFF\xFE<\0a\0/\0>\0");
}

#[test]
fn a_document_loses_headers_that_were_stored_with_it() {
    let document = "<IMAGE_ID/>";
    let stored = [
        boxed(b"xml ", document),
        boxed(b"xml ", boxed(b"XML ", document)),
        bytes![1_u32, b"xml ", 27_u64, document],
        bytes![0_u32, b"xml ", document],
        bytes![0_u32, document],
        full_box(b"xml ", 0, 0, document),
    ];
    for body in stored {
        assert_lists(&image_and(boxed(b"xml ", body)), "image-id", "/jpxml/_xml_[1]", document);
    }
    assert_lists(&image_and(boxed(b"jp2i", boxed(b"jp2i", document))), "ipr", "/jp2i[1]", document);
    assert_lists(&image_and(boxed(b"XMP_", boxed(b"XMP_", document))), "xmp", "/XMP.5F[1]", document);
    let packet = boxed(b"uuid", bytes![XMP_UUID, document]);
    assert_lists(&image_and(boxed(b"uuid", bytes![XMP_UUID, packet])), "xmp", "/uuid[1]", document);
    for text in [&b"The xml file"[..], b"\0<\0a\0/\0>", b"\0\0\0<\0\0\0a\0\0\0/\0\0\0>"] {
        assert_lists(&image_and(boxed(b"xml ", text)), "xml", "/_xml_[1]", text);
    }
    assert_eq!(items(&image_and(boxed(b"xml ", boxed(b"xml ", "")))), []);
}

#[test]
fn uuid_boxes_lose_their_identifier_and_prefix() {
    let geotiff = [0xB14B_F8BD_u32, 0x083D_4B43, 0xA5AE_8CD7, 0xD5A6_CE03];
    let iptc = [0x33C7_A4D2_u32, 0xB81D_4723, 0xA0BA_F1A3, 0xE097_AD38];
    let with_uuid = |body: Vec<u8>| image_and(boxed(b"uuid", body));
    assert_lists(&with_uuid(bytes![XMP_UUID, "<a/>\0"]), "xmp", "/uuid[1]", "<a/>");
    assert_lists(&with_uuid(bytes![geotiff, tiff("a label")]), "geotiff", "/uuid[1]", tiff("a label"));
    assert_lists(&with_uuid(bytes![iptc, b"\x1C\x02\0\0\x02\0\0"]), "iptc", "/uuid[1]", b"\x1C\x02\0\0\x02\0\0");
    for prefix in ["", "Exif\0\0"] {
        assert_lists(
            &with_uuid(bytes!["JpgTiffExif->JP2", prefix, tiff("a label")]),
            "exif",
            "/uuid[1]",
            tiff("a label"),
        );
    }
    assert_eq!(items(&with_uuid(vec![7; 20])), []);
}

#[test]
fn profiles_are_found_in_images_and_movies() {
    let colr = boxed(b"colr", bytes![[2_u8, 0, 0], icc_profile()]);
    assert_lists(&image_with_header(bytes![ihdr(), colr]), "icc", "/jp2h[1]/colr[1]", icc_profile());
    assert_lists(&jpx_and(boxed(b"drep", boxed(b"gtso", icc_profile()))), "icc", "/gtso[1]", icc_profile());
    let movie = movie_with(frame(8, 0), boxed(b"colr", bytes![b"prof", icc_profile()]), b"");
    assert_eq!(assert_lists(&movie, "icc", "/mjp2[1]/colr[1]", icc_profile()).attached_to, ["track 1"]);
}

#[test]
fn comments_are_found_in_any_header_and_in_user_data() {
    let in_tile = bytes![main_header(1), tile_part(0, segment(0xFF64, b"\0\x01hello\0"), b"data"), EOC];
    assert_lists(&in_tile, "comment", "/jpxml/COM[1]", "hello");
    let binary = jp2(with_markers(segment(0xFF64, b"\0\0\x01\0")));
    assert_eq!(assert_lists(&binary, "comment", "/jp2c[1]/COM[1]", b"\x01\0").attached_to, ["codestream 0"]);
    let with_user_data = |child: Vec<u8>| bytes![file_start(b"mjp2"), moov(0, boxed(b"udta", child))];
    assert_lists(&with_user_data(boxed(b"\xA9cmt", b"\0\x02\0\0hi")), "comment", "/_.A9cmt[1]", "hi");
    let list = boxed(b"ilst", boxed(b"\xA9cmt", boxed(b"data", bytes![[1_u32, 0], "hi"])));
    assert_lists(&with_user_data(full_box(b"meta", 0, 0, list)), "comment", "/ilst[1]/_.A9cmt[1]", "hi");
    assert_lists(&with_user_data(boxed(b"XMP_", "<a/>")), "xmp", "/XMP.5F[1]", "<a/>");
}

#[test]
fn associations_give_labels_and_targets() {
    let numbers = boxed(b"nlst", [0_u32, 0x0100_0000, 0x0200_0003]);
    let labelled = |label: &str, inner: Vec<u8>| boxed(b"asoc", bytes![boxed(b"lbl ", label), inner]);
    let nested = labelled("gml.data", labelled("gml.root-instance\0", boxed(b"xml ", "<a/>")));
    let item = assert_lists(&jpx_and(boxed(b"asoc", [numbers, nested])), "gml", "/asoc[1]/_xml_[1]", "<a/>");
    assert_eq!(item.label.as_deref(), Some("gml.root-instance"));
    assert_eq!(item.attached_to, ["rendered result", "codestream 0", "compositing layer 3", "label gml.data"]);

    let layer = boxed(b"jplh", bytes![boxed(b"lbl ", "a\x1B[2J"), boxed(b"xml ", "<a/>")]);
    let item = assert_lists(&jpx_and([boxed(b"jplh", b""), layer]), "xml", "/jplh[2]/_xml_[1]", "<a/>");
    assert_eq!(
        (item.label.as_deref(), &item.attached_to[..]),
        (Some("a\\u{1b}[2J"), &["compositing layer 1".into()][..])
    );
}

#[test]
fn heif_items_are_found_by_way_of_their_locations() {
    let describes = full_box(b"iref", 0, 0, boxed(b"cdsc", [2_u16, 1, 1]));
    let exif = heif(&[(b"j2k1\0", bare()), (b"Exif\0", bytes![6_u32, "Exif\0\0", tiff("a label")])], describes);
    assert_eq!(assert_lists(&exif, "exif", "/infe[2]", tiff("a label")).attached_to, ["item 1"]);
    let xmp = heif(&[(b"mimeXMP\0application/rdf+xml\0", bytes!["<a/>"])], b"");
    assert_eq!(assert_lists(&xmp, "xmp", "/infe[1]", "<a/>").label.as_deref(), Some("XMP"));
}

#[test]
fn tiff_tags_give_their_values_or_the_whole_file() {
    assert_lists(&tiff("a label"), "comment", "/ifd[1]/_010E[1]", "a label");
    let with_tag = |tag, value_type, count| {
        bytes![b"MM\0*", 14_u32, "<a/>\0\0", tiff_directory(&[tiff_entry(tag, value_type, count, 8_u32)], 0)]
    };
    assert_lists(&with_tag(700, 1, 6), "xmp", "/_02BC[1]", "<a/>");
    assert_lists(&with_tag(34_675, 7, 6), "icc", "/_8773[1]", "<a/>\0\0");
    assert_lists(&with_tag(34_735, 3, 3), "geotiff", "/_87AF[1]", with_tag(34_735, 3, 3));
    assert_eq!(items(&with_tag(700, 1, 999)), []);
}

#[test]
fn kinds_are_parsed_in_any_spelling() {
    for kind in MetadataKind::ALL {
        assert_eq!(kind.name().to_uppercase().replace('-', "_").parse(), Ok(*kind));
    }
    let refusal = "gps".parse::<MetadataKind>().unwrap_err().to_string();
    assert!(refusal.starts_with("\"gps\" is not one of image-creation, "), "{refusal}");
}

#[test]
fn an_item_is_here_if_its_data_reference_stands_for_this_file() {
    for (flags, location, count) in [(1, &b""[..], 1), (0, b"other.heic\0", 0)] {
        let dinf = boxed(b"dinf", full_box(b"dref", 0, 0, bytes![1_u32, full_box(b"url ", 0, flags, location)]));
        let file = heif(&[(b"mime\0application/rdf+xml\0", b"<a/>".to_vec())], dinf);
        assert_eq!(items(&patched(file, b"iloc", 10, 1_u16)).len(), count);
    }
}

//! A document that a release wrote rebuilds the same file in every later release.

use std::fs;
use std::path::Path;

#[test]
fn the_documents_of_every_release_still_rebuild() {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let paths_in = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let releases = paths_in(&testdata.join("documents")).filter(|path| path.is_dir());
    let documents: Vec<_> = releases.flat_map(|release| paths_in(&release)).collect();
    assert!(documents.len() >= 4);
    for document in documents {
        let file = fs::read(testdata.join(document.file_stem().unwrap())).unwrap();
        assert!(crate::rebuilt_with(&file, fs::read(&document).unwrap()) == file, "{}", document.display());
    }
}

/// That release did not follow offsets of type BYTE, and joined PPM segments in the order of the file.
#[test]
fn paths_that_no_longer_lead_anywhere_are_placed_by_their_neighbours() {
    use jpxml_testkit::*;
    use jpxml_xml::{Level, Offsets, ToXml};

    use crate::{Edit, document, rebuilt_with};

    let skeleton = |file: &[u8]| document(file, ToXml::new().level(Level::Skeleton).offsets(Offsets::Path));
    let entries = [tiff_entry(0x144, 1, 1, [8_u8, 0, 0, 0]), tiff_entry(0x145, 1, 1, [4_u8, 0, 0, 0])];
    let file = bytes![b"MM\0*", 12_u32, b"tile", tiff_directory(&entries, 0)];
    assert_eq!(rebuilt_with(&file, skeleton(&file).with("<data ", "<content ").with("/data[1]", "/content[1]")), file);

    let file = bytes![main_header(1), segment(0xFF60, bytes![0_u8, 4_u32, b"head"]), tile_part(0, b"", b"a"), EOC];
    assert_eq!(rebuilt_with(&file, skeleton(&file).replace("Ippm", "Nppm")), file);
}

/// That release divided coded data at SOP alone, so its paths count other packets than today's.
#[test]
fn paths_to_packets_lead_where_their_writer_meant() {
    use jpxml_testkit::*;
    use jpxml_walk::Expand;
    use jpxml_xml::{Level, Offsets, ToXml};

    use crate::{document, rebuilt_with};

    let with_sop = bytes![segment(0xFF91, 0_u16), packet(b"a")];
    let mut file = bytes![main_header(2), tile_part(0, b"", packet(b"1234567")), tile_part(1, b"", with_sop), EOC];
    let scod = position(&file, 0xFF52_u16) + 4;
    file[scod] = 2;
    for (expand, packets) in [(Expand::LISTED_PACKETS, 1), (Expand::PACKETS, 2)] {
        let skeleton = document(&file, ToXml::new().level(Level::Skeleton).offsets(Offsets::Path).expand(expand));
        assert_eq!(skeleton.matches("<packet ").count(), packets);
        assert_eq!(rebuilt_with(&file, skeleton), file);
    }
}

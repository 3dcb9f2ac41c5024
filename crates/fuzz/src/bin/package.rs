//! No asset map or packing list makes a panic, or a path that leaves the package. A NUL divides the two documents.
#![no_main]

use std::io;
use std::path::{Component, Path};

use jpxml_check::package::{Folder, members};

const ASSET_MAP: &str = "ASSETMAP";

/// Every file but the asset map is the packing list.
struct Documents<'a> {
    asset_map: &'a [u8],
    packing_list: &'a [u8],
}

fn assert_inside(path: &Path) {
    assert!(path.components().all(|part| matches!(part, Component::Normal(_))));
}

impl Folder for Documents<'_> {
    fn has(&self, path: &Path) -> bool {
        assert_inside(path);
        path.as_os_str().len().is_multiple_of(2)
    }

    fn read(&self, path: &Path, _: u64) -> io::Result<Vec<u8>> {
        assert_inside(path);
        Ok(if path == ASSET_MAP { self.asset_map } else { self.packing_list }.into())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |byte| *byte == 0);
    let asset_map = parts.next().unwrap_or(bytes);
    let documents = Documents { asset_map, packing_list: parts.next().unwrap_or(asset_map) };
    for (path, member) in members(&documents, Path::new(ASSET_MAP)) {
        assert_inside(&path);
        let mut report = member.blank_report();
        member.compare(0, None, &mut report);
        assert!(report.findings.iter().all(|finding| !finding.message.contains(char::is_control)));
    }
});

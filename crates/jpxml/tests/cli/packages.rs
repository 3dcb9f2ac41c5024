//! Checks of folders that hold a DCP or an IMF package.

use jpxml::batch::{Batch, Options, Status};
use jpxml::check::Check;

use super::*;

/// The SHA-1 of "abc", from FIPS 180.
const ABC: &str = "qZk+NkcGgWq6PiVxeFDCbJzQ2J0=";

/// Has a package in `dcp`, whose packing list states that each of these files is "abc".
fn package(paths: &[&str]) -> Folder {
    let mapped = |id, flag, path| {
        format!("<Asset><Id>{id}</Id>{flag}<ChunkList><Chunk><Path>{path}</Path></Chunk></ChunkList></Asset>\n")
    };
    let (mut map, mut list) = (mapped(0, "<PackingList/>", "pkl.xml"), String::new());
    for (id, path) in (1..).zip(paths) {
        map += &mapped(id, "", path);
        list += &format!("<Asset><Id>{id}</Id><Hash>{ABC}</Hash><Size>3</Size></Asset>\n");
    }
    let folder = Folder::new();
    folder.write("dcp/ASSETMAP", format!("<AssetMap><AssetList>\n{map}</AssetList></AssetMap>"));
    folder.write("dcp/pkl.xml", format!("<PackingList><AssetList>\n{list}</AssetList></PackingList>"));
    folder
}

/// The codes of the findings on the file whose name ends so.
fn codes(ran: &Ran, name: &str) -> Vec<String> {
    let line = ran.json().into_iter().find(|line| line["file"].as_str().unwrap().ends_with(name)).unwrap();
    line["findings"].as_array().unwrap().iter().map(|finding| finding["code"].as_str().unwrap().into()).collect()
}

#[test]
fn a_sound_package_is_valid_and_each_file_counts_once() {
    let folder = package(&["cpl.xml", "subtitles/font.ttf"]);
    folder.write("dcp/cpl.xml", "abc");
    folder.write("dcp/subtitles/font.ttf", "abc");
    folder.write("dcp/VOLINDEX", "");
    let ran = folder.run("check dcp").says(0, "4 ok; 1 passed over for the extension;");
    assert!(ran.out.contains("cpl.xml: valid asset (rule sets: package)"), "{ran:?}");
    folder.run("check dcp dcp").says(0, "4 ok;");
}

#[test]
fn a_missing_asset_is_invalid_in_the_report_too() {
    let folder = package(&["lost.mxf"]);
    let ran = folder.run("check dcp --json --report report.jsonl").says(1, "1 invalid, 2 ok");
    assert_eq!(codes(&ran, "lost.mxf"), ["asset-missing"]);
    assert_eq!(folder.statuses("report.jsonl"), ["ok", "invalid", "ok"]);
}

#[test]
fn an_unrecognised_track_file_is_still_compared() {
    let folder = package(&["video.mxf"]);
    folder.write("dcp/video.mxf", "abcd");
    let ran = folder.run("check dcp --json").says(1, "1 invalid");
    assert_eq!(codes(&ran, "video.mxf"), ["wrong-asset-size", "wrong-asset-hash", "asset-unrecognised"]);
}

#[test]
fn a_quick_check_compares_only_the_size() {
    let folder = package(&["cpl.xml"]);
    folder.write("dcp/cpl.xml", "abd");
    assert!(folder.run("check dcp --quick").ok().out.contains("the hash was not compared"));
    folder.write("dcp/cpl.xml", "ab");
    assert_eq!(codes(&folder.run("check dcp --quick --json"), "cpl.xml"), ["wrong-asset-size"]);
}

#[test]
fn a_file_by_itself_and_other_commands_ignore_the_package() {
    let folder = package(&["video.mxf", "lost.mxf"]);
    folder.write("dcp/video.mxf", Mxf::of(&pictures(2)).bytes());
    assert!(!folder.run("check --quick dcp/video.mxf").ok().out.contains("package"));
    folder.run("info dcp").says(0, "1 ok; 2 passed over");
}

#[test]
fn the_page_shows_a_wrong_size() {
    let folder = package(&["video.mxf"]);
    folder.write("dcp/video.mxf", Mxf::of(&pictures(2)).bytes());
    assert!(folder.run("info dcp --html -").says(1, "1 invalid").out.contains("bytes; expected 3, as in"));
}

#[test]
fn a_broken_asset_map_is_named_with_its_line_and_stops_nothing() {
    let folder = package(&[]);
    folder.write("dcp/ASSETMAP", "<AssetMap>\n<AssetList>\n</AssetMap>");
    folder.write("dcp/a.jp2", image());
    let ran = folder.run("check dcp --quick").says(1, "1 invalid, 1 ok");
    assert!(ran.out.contains("ASSETMAP: error asset-map-invalid: in line 3, the XML is not well-formed"), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn a_fifo_is_never_opened() {
    for name in ["video.mxf", "pkl.xml", "ASSETMAP"] {
        let folder = package(&["video.mxf"]);
        let ran = folder.shell(&format!("rm -f dcp/{name}; mkfifo dcp/{name}; jpxml check dcp"));
        assert!(ran.out.contains(&format!("{name}: error asset-missing: it is a FIFO")), "{ran:?}");
    }
}

#[test]
fn the_library_checks_packages_on_request() {
    let folder = package(&["cpl.xml"]);
    let mut options = Options::default();
    options.packages = true;
    for (content, status) in [("abc", Status::Done), ("abd", Status::Negative)] {
        folder.write("dcp/cpl.xml", content);
        let batch = Batch::new(vec![folder.path("dcp")], options.clone()).unwrap();
        assert_eq!(batch.run(&(), &|task| task.check(Check::new()).map(drop)).unwrap(), status);
    }
}

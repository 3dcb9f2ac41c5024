//! Asset maps and packing lists, in a folder that is in memory.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use jpxml_check::Report;
use jpxml_check::package::{self, Folder, Member};
use jpxml_walk::{Input, Walker};

pub const CODES: &[&str] = &[
    "asset-map-invalid",
    "asset-path-outside",
    "packing-list-invalid",
    "asset-not-mapped",
    "asset-unchecked",
    "asset-missing",
    "asset-unrecognised",
    "wrong-asset-size",
    "wrong-asset-hash",
    "asset-without-hash",
];

const MAP: &str = "<AssetMap><AssetList>
<Asset><Id>urn:uuid:01</Id><PackingList/><ChunkList><Chunk><Path>list</Path></Chunk></ChunkList></Asset>
<Asset><Id>urn:uuid:0a</Id><ChunkList><Chunk><Path>font</Path></Chunk></ChunkList></Asset>
</AssetList></AssetMap>";
/// The hash is that of "abc", from FIPS 180.
const LIST: &str = "<PackingList><AssetList>
<Asset><Id>urn:uuid:0A</Id><Hash>qZk+NkcGgWq6PiVxeFDCbJzQ2J0=</Hash><Size>3</Size></Asset>
</AssetList></PackingList>";

struct Files<'a>(BTreeMap<&'a Path, &'a str>);

impl Folder for Files<'_> {
    fn has(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    fn read(&self, path: &Path, _: u64) -> io::Result<Vec<u8>> {
        Ok(self.0.get(path).ok_or(io::ErrorKind::NotFound)?.as_bytes().into())
    }
}

fn check(member: &Member, content: Option<&&str>) -> Report {
    let Some(content) = content else { return member.missing("there is no such file") };
    let input = Input::from_bytes(content.as_bytes());
    let hashes = member.start_hashes(&input).finish(&AtomicU64::new(0));
    let mut report = member.blank_report();
    member.compare(content.len() as u64, Some(&hashes), &mut report);
    report
}

/// The file and the code of each finding.
fn findings(map: &str, list: &str) -> Vec<String> {
    let files = [("map", map), ("list", list), ("font", "abc"), ("a b", "abc"), ("c%20d", "abc")];
    let files = Files(files.map(|(name, content)| (Path::new(name), content)).into());
    let mut found = Vec::new();
    for (path, member) in package::members(&files, Path::new("map")) {
        let report = check(&member, files.0.get(&*path));
        assert_eq!(report.rule_sets, ["package"]);
        found.extend(report.findings.iter().map(|finding| format!("{} {}", path.display(), finding.code)));
    }
    found
}

#[test]
fn each_form_of_a_path_leads_to_the_file() {
    for path in ["font", "./font", " font\n", "file:///font", "fo<!-- -->nt", "a b", "file:///a%20b", "c%20d"] {
        assert_eq!(findings(&MAP.replace("font", path), LIST), [""; 0], "{path}");
    }
}

#[test]
fn no_path_leads_out_of_the_folder() {
    for path in ["../font", "a/../../font", "/font", "%2Ffont", "%2e%2e%2Ffont", "file:///../font", "file:////font"] {
        assert_eq!(findings(&MAP.replace("font", path), LIST), ["map asset-path-outside"], "{path}");
    }
}

#[test]
fn faults_of_the_asset_map() {
    let with = |old, new| findings(&MAP.replace(old, new), LIST);
    assert_eq!(with("</AssetMap>", ""), ["map asset-map-invalid"]);
    assert_eq!(with("AssetMap>", "VolumeIndex>"), ["map asset-map-invalid"]);
    assert_eq!(with("font", ""), ["map asset-map-invalid"]);
    assert_eq!(with(":0a", ":01"), ["list asset-not-mapped", "map asset-map-invalid"]);
    assert_eq!(with("font</Path>", "font</Path></Chunk><Chunk><Path>more</Path>"), ["map asset-unchecked"]);
    assert_eq!(with("font", "lost"), ["lost asset-missing"]);
    assert_eq!(with(">list<", ">lost<"), ["font asset-without-hash", "lost asset-missing"]);
    assert_eq!(
        with("<PackingList/>", "<PackingList>false</PackingList>"),
        ["font asset-without-hash", "list asset-without-hash", "map asset-map-invalid"]
    );
}

#[test]
fn faults_of_a_packing_list() {
    let with = |old, new| findings(MAP, &LIST.replace(old, new));
    assert_eq!(with(">3<", ">4<"), ["font wrong-asset-size"]);
    assert_eq!(with("qZk", "qZl"), ["font wrong-asset-hash"]);
    assert_eq!(with("Hash>", "Other>"), ["font asset-without-hash"]);
    assert_eq!(with(">3<", ">-3<"), ["list packing-list-invalid"]);
    assert_eq!(with("qZk+", ""), ["font asset-without-hash", "list packing-list-invalid"]);
    assert_eq!(with("</Size>", ""), ["font asset-without-hash", "list packing-list-invalid"]);
    assert_eq!(with(":0A", ":0B"), ["font asset-without-hash", "list asset-not-mapped"]);
    let md5 = r#"<HashAlgorithm Algorithm="http://www.w3.org/2001/04/xmldsig-more#md5"/><Size>"#;
    assert_eq!(with("<Size>", md5), ["font asset-without-hash", "list asset-unchecked"]);
}

#[test]
fn no_entity_is_expanded() {
    let doctype = r#"<!DOCTYPE AssetMap [<!ENTITY name "font">]>"#;
    assert_eq!(findings(&[doctype, MAP].concat(), LIST), [""; 0]);
    assert_eq!(findings(&[doctype, &MAP.replace("font", "&name;")].concat(), LIST), ["map asset-map-invalid"]);
}

#[test]
fn an_asset_in_no_known_format_has_a_finding() {
    let error = Walker::new(&Input::from_bytes(b"")).err().unwrap();
    assert_eq!(Member::unrecognised(error).unwrap().findings[0].code, "asset-unrecognised");
}

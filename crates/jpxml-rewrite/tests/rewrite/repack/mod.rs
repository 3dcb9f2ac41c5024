//! Files and what their repacking must equal. Both are assembled here, from Part 1.

mod codestreams;
mod containers;
mod image;

use std::num::NonZeroU16;

use jpxml_rewrite::{Error, Repack};
use jpxml_walk::Input;

/// Gives the warnings. Writing to memory and to a path must agree, and the result must be valid.
#[track_caller]
fn assert_becomes(repack: Repack<'_>, file: &[u8], expected: &[u8]) -> Vec<String> {
    let input = Input::from_bytes(file);
    let mut bytes = Vec::new();
    let repacked = repack.write(&input, &mut bytes).unwrap();
    assert!(bytes == expected, "{repacked:#?}\n{bytes:x?}\n{expected:x?}");
    assert_eq!(repacked.bytes_written, bytes.len() as u64);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    assert_eq!(repack.save(&input, &path).unwrap(), repacked);
    assert!(std::fs::read(path).unwrap() == bytes);
    let report = jpxml_check::check(&Input::from_bytes(&bytes)).unwrap();
    assert!(report.is_valid(), "{report:#?}");
    repacked.warnings
}

#[track_caller]
fn assert_refused(repack: Repack<'_>, file: &[u8], reason: &str) {
    let folder = tempfile::tempdir().unwrap();
    let refusal = repack.save(&Input::from_bytes(file), folder.path().join("out")).unwrap_err();
    let Error::Unfit(given) = &refusal else { panic!("{refusal}") };
    assert!(given.contains(reason), "{refusal}");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

fn layers(count: u16) -> Repack<'static> {
    Repack::new().layers(NonZeroU16::new(count).unwrap())
}

fn reduce(count: u8) -> Repack<'static> {
    Repack::new().reduce(count)
}

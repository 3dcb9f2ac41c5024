//! Damaged files, and the sound ones that their repair must equal. Both are assembled here.

mod boxes;
mod codestreams;
mod large;
mod main_headers;
mod movies;
mod pictures;
mod remedies;
mod salvage;
mod tables;

use jpxml_rewrite::{Error, Repair, Repaired, remedy};
use jpxml_testkit::*;
use jpxml_walk::Input;

/// Writing to memory, to a path and to nothing must agree.
#[track_caller]
fn repair_with(repair: Repair<'_>, file: &[u8]) -> (Vec<u8>, Repaired) {
    let input = Input::from_bytes(file);
    let mut bytes = Vec::new();
    let repaired = repair.write(&input, &mut bytes).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    assert_eq!(repair.save(&input, &path).unwrap(), repaired);
    assert_eq!(std::fs::read(path).unwrap(), bytes);
    assert_eq!(repair.dry_run(&input).unwrap(), repaired);
    assert_eq!(
        jpxml_check::check(&Input::from_bytes(&bytes)).ok().map(|report| report.findings),
        repaired.report.clone().map(|report| report.findings)
    );
    assert_eq!(repaired.changes.is_empty(), bytes == file);
    (bytes, repaired)
}

#[track_caller]
fn repair(file: &[u8]) -> (Vec<u8>, Repaired) {
    repair_with(Repair::new(), file)
}

/// Requires exactly this result, which must be valid.
#[track_caller]
fn assert_becomes(damaged: &[u8], expected: &[u8]) -> Repaired {
    let (bytes, repaired) = repair(damaged);
    assert!(bytes == expected && repaired.is_valid(), "{repaired:#?}\n{bytes:x?}\n{expected:x?}");
    repaired
}

#[track_caller]
fn assert_restored(damaged: &[u8], sound: &[u8]) -> Repaired {
    let repaired = assert_becomes(damaged, sound);
    assert!(repaired.is_whole(), "{repaired:#?}");
    repaired
}

/// The COM that records lost packets.
fn loss_comment() -> Vec<u8> {
    segment(0xFF64, bytes![1_u16, "jpxml repair: coded data was lost"])
}

/// A codestream with that at the end of its main header.
fn with_loss(stream: &[u8]) -> Vec<u8> {
    let (header, tiles) = stream.split_at(position(stream, b"\xFF\x90\0\x0A"));
    bytes![header, loss_comment(), tiles]
}

/// Requires this codestream with a record of the loss.
#[track_caller]
fn assert_loses(damaged: &[u8], expected: &[u8]) -> Repaired {
    let repaired = assert_becomes(damaged, &with_loss(expected));
    assert!(!repaired.is_whole());
    repaired
}

/// Requires that nothing is written, for this reason.
#[track_caller]
fn assert_refused(damaged: &[u8], reason: &str) {
    let mut bytes = Vec::new();
    let refusal = Repair::new().write(&Input::from_bytes(damaged), &mut bytes).unwrap_err();
    assert!(matches!(&refusal, Error::Refused(own) if own.contains(reason)) && bytes.is_empty(), "{refusal}");
    assert_eq!(remedy_for(damaged), None);
}

/// Requires that nothing is mended, for this reason. That is a refusal if no other picture is left.
#[track_caller]
fn assert_left(damaged: &[u8], reason: &str) {
    if Repair::new().dry_run(&Input::from_bytes(damaged)).is_err() {
        return assert_refused(damaged, reason);
    }
    let (bytes, repaired) = repair(damaged);
    assert!(bytes == damaged && !repaired.is_valid(), "{repaired:#?}");
    assert!(repaired.notes.iter().any(|note| note.contains(reason)), "{repaired:#?}");
}

fn remedy_for(file: &[u8]) -> Option<String> {
    let input = Input::from_bytes(file);
    remedy(&input, &jpxml_check::check(&input).unwrap(), false)
}

fn with(file: &[u8], offset: usize, new: impl Part) -> Vec<u8> {
    let new = bytes![new];
    bytes![file[..offset], new, file[offset + new.len()..]]
}

fn picture(seed: u64) -> Vec<u8> {
    codestream(packet(noise(30 + seed as usize, seed)))
}

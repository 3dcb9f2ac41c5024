//! Pages of a mapped file that cannot be read.
#![cfg(unix)]

use std::io::Write;

use jpxml_walk::{Error, Input};

const SIZE: u64 = 1 << 20;

/// A file that is short for a moment stands in for a device that fails once.
fn error_after(read: impl FnOnce(&Input<'_>)) -> String {
    Input::guard_against_shrinking();
    let file = tempfile::tempfile().unwrap();
    file.set_len(SIZE).unwrap();
    let input = Input::from_file(file.try_clone().unwrap()).unwrap();
    file.set_len(0).unwrap();
    read(&input);
    assert!(matches!(input.verify(), Err(Error::Shrank)));
    file.set_len(SIZE).unwrap();
    input.verify().unwrap_err().to_string()
}

#[test]
fn a_fault_in_a_file_that_has_its_size_is_a_read_error() {
    let error = error_after(|input| _ = std::hint::black_box(input.bytes()[8192]));
    assert!(error.starts_with("cannot read it: at offset 8192: a read failed"), "{error}");
}

#[test]
fn a_write_that_cannot_read_the_map_is_a_read_error() {
    let mut out = tempfile::tempfile().unwrap();
    let error = error_after(|input| _ = input.write_range(4096..SIZE, |block| out.write_all(block)).unwrap_err());
    assert!(error.starts_with("cannot read it: at offset 4096: a read failed"), "{error}");
}

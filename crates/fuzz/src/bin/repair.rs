//! No file makes a repair panic. Its verdict is that of a check, and it changes a file only if it says so.
#![no_main]

use jpxml::{Input, Repair};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = Input::from_bytes(bytes);
    let mut mended = Vec::new();
    let Ok(repaired) = Repair::new().write(&file, &mut mended) else { return };
    assert_eq!(repaired.is_valid(), jpxml::check(&Input::from_bytes(&mended)).unwrap().is_valid());
    assert!(!repaired.changes.is_empty() || mended == bytes);
    assert!(mended == bytes || !jpxml::check(&file).unwrap().is_valid());
});

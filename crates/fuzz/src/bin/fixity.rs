//! A record tells any bytes from its file, and heals them with a whole copy. No document or file makes that panic.
#![no_main]

use jpxml::{Diff, Document, Input, Repair, ToXml};
use jpxml_fuzz::FILES;

fn audit(master: &[u8], later: &[u8]) {
    let (copies, later, mut record) = ([Input::from_bytes(master)], Input::from_bytes(later), Vec::new());
    if ToXml::new().digests(true).write(&copies[0], &mut record).is_err() {
        return;
    }
    let record = Document::new(&Input::from_bytes(&record)).unwrap().stand_in().unwrap();
    for first in [&record, &copies[0]] {
        if let Ok(difference) = Diff::new().run(first, &later) {
            assert_eq!(difference.bytes.is_same(), Some(master == later.bytes()));
        }
    }
    let mut healed = Vec::new();
    if let Ok(repaired) = Repair::new().against(&record, &copies).write(&later, &mut healed) {
        assert!(repaired.is_whole() && healed == master);
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sound = &FILES[bytes.len() % FILES.len()];
    if let Ok(record) = Document::new(&Input::from_bytes(bytes)).and_then(|document| document.stand_in()) {
        let _ = Diff::new().run(&record, &Input::from_bytes(sound));
    }
    audit(sound, bytes);
    audit(bytes, sound);
    let mut rotten = bytes.to_vec();
    if let [.., high, low] = *bytes {
        rotten[usize::from(u16::from_be_bytes([high, low])) % bytes.len()] ^= 1 << (low % 8);
        audit(bytes, &rotten);
    }
});

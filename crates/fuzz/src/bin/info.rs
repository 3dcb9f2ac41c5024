//! No file makes `info`, a profile or a policy panic, and the map of a file has each of its bytes once.
#![no_main]

use std::sync::LazyLock;

use jpxml::check::{Check, Policy, Profile};
use jpxml_info::map::ByteMap;

static POLICY: LazyLock<Policy> =
    LazyLock::new(|| Policy::parse(include_bytes!("../../../../tests/idioms.sch")).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Policy::parse(bytes);
    let file = jpxml::Input::from_bytes(bytes);
    let Ok(info) = jpxml::Describe::new().run(&file) else { return };
    let _ = jpxml::report::info("", &info, None).to_string();
    assert_eq!(ByteMap::of(&file).unwrap().slices.iter().flatten().sum::<u64>(), info.size);
    let profiles =
        [Profile::Auto, Profile::Cinema2K, Profile::Cinema4K, Profile::Broadcast, Profile::Imf, Profile::ImfHtj2k];
    let _ = Check::new().profile(profiles[bytes.len() % profiles.len()]).policy(&POLICY).run(&file);
});

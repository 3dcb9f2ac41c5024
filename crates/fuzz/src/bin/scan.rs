//! Any bytes can be scanned, checked and described, and come back from the document of their scan.
#![no_main]

use jpxml::check::Check;
use jpxml::{Describe, Expand, FromXml, Input, Level, Offsets, ToXml};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(choice) = bytes.first().copied().map(usize::from) else { return };
    let file = Input::from_bytes(bytes);
    Check::new().scan(true).run(&file).unwrap();
    Describe::new().scan(true).run(&file).unwrap();
    let converter = ToXml::new()
        .scan(true)
        .expand([Expand::ALL, Expand::CODESTREAM, Expand::NONE][choice % 3])
        .offsets([Offsets::Absolute, Offsets::None, Offsets::Path][choice / 3 % 3]);
    for (level, back) in [(Level::Fat, FromXml::new()), (Level::Skeleton, FromXml::new().source(&file))] {
        let mut document = Vec::new();
        converter.level(level).write(&file, &mut document).unwrap();
        let mut rebuilt = Vec::new();
        back.write(&Input::from_bytes(&document), &mut rebuilt).unwrap();
        assert!(rebuilt == bytes, "{}", String::from_utf8_lossy(&document));
    }
});

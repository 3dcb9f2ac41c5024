//! The fingerprint of files and of pipes.

use jpxml_walk::Input;

/// The values come from Python's `xxhash`, by the definition in `docs/format.md`.
#[test]
fn it_keeps_its_value() {
    for (length, expected) in [
        (0, "c77b3abb6f87acd9"),
        (100, "4b0ad5bc31b1872b"),
        (36_864, "89f1b34cff1361da"),
        (36_865, "5d0bca84f0169632"),
        (3_000_000, "09a2fe03cde6163b"),
    ] {
        let file: Vec<_> = (0..length).map(|index| (index % 251) as u8).collect();
        assert_eq!(Input::from_bytes(&file).fingerprint().to_string(), expected);
        assert_eq!(Input::from_reader(&file[..]).unwrap().fingerprint().to_string(), expected);
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_whose_payloads_are_discarded_has_that_of_its_file() {
    use std::io::Write;

    use jpxml_testkit::*;

    let whole = bytes![boxed(b"ftyp", b"qt  \0\0\0\0"), boxed(b"mdat", noise(5_000_000, 1))];
    for (length, piece) in [(whole.len(), 1 << 20), (9 << 19, 5000), ((9 << 18) + 1, 70_001), (1_234_567, 1000)] {
        let file = &whole[..length];
        let (reader, mut writer) = std::io::pipe().unwrap();
        let piped = std::thread::scope(|scope| {
            scope.spawn(move || file.chunks(piece).for_each(|piece| writer.write_all(piece).unwrap()));
            Input::without_payloads(&std::os::fd::OwnedFd::from(reader).into(), jpxml_walk::Expand::NONE).unwrap()
        });
        assert!(piped.bytes() != file);
        assert_eq!(piped.fingerprint(), Input::from_bytes(file).fingerprint());
    }
}

//! For each rule, sound files that are broken in that one way.

use jpxml_check::rules::RULE_SETS;
use jpxml_walk::{Expand, Input, Walker};

use crate::support;

/// Makes a test of each line, and lists their codes in `CODES`.
///
/// A line gives the code, any others that the same damage must cause, how the finding's path ends, and the file.
macro_rules! cases {
    ($($name:ident: $code:literal $(and $other:literal)* at $path:literal => $file:expr;)+) => {
        pub const CODES: &[&str] = &[$($code),+];

        $(#[test]
        fn $name() {
            super::assert_finds(&$file, $code, &[$($other),*], $path);
        })+
    };
}

mod boxes;
mod causes;
mod coded;
mod codestream;
mod icc;
mod jp2;
mod jpm;
mod jpx;
mod jpx_headers;
mod movie;
mod mxf;
mod packages;
mod policies;
mod profiles;
mod tiff;
mod tracks;
mod xml;

#[track_caller]
fn assert_finds(file: &[u8], code: &str, others: &[&str], path_end: &str) {
    let set = RULE_SETS.iter().find(|set| set.rules.iter().any(|rule| rule.code == code)).unwrap();
    let report = if set.name == "coded-data" { support::full_report(file) } else { support::report(file) };
    let mut expected = [others, &[code]].concat();
    expected.sort_unstable();
    assert_eq!(support::codes_in(&report), expected, "{report:#?}");
    let finding = report.findings.iter().find(|finding| finding.code == code).unwrap();
    assert!(finding.path.ends_with(path_end), "{finding:#?}");
    assert!(!finding.message.contains(char::is_control), "{finding:#?}");
    assert!(report.rule_sets.contains(&set.name), "{report:#?}");
    if finding.path != "/jpxml" {
        let input = Input::from_bytes(file);
        let walker = Walker::new(&input).unwrap().expand(Expand::FRAMES);
        assert_eq!(walker.path_at(finding.offset).as_ref(), Some(&finding.path));
    }
}

fn all_codes() -> Vec<&'static str> {
    RULE_SETS.iter().flat_map(|set| set.rules).map(|rule| rule.code).collect()
}

#[test]
fn every_rule_has_a_case() {
    let tested = [
        boxes::CODES,
        causes::CODES,
        causes::OTHER_CODES,
        coded::CODES,
        codestream::CODES,
        icc::CODES,
        jp2::CODES,
        jpm::CODES,
        jpx::CODES,
        jpx_headers::CODES,
        movie::CODES,
        mxf::CODES,
        packages::CODES,
        policies::CODES,
        profiles::CODES,
        tiff::CODES,
        tracks::CODES,
        tracks::OTHER_CODES,
        xml::CODES,
    ];
    let untested: Vec<_> = all_codes().into_iter().filter(|code| !tested.concat().contains(code)).collect();
    assert_eq!(untested, [""; 0]);
}

#[test]
fn codes_are_unique_and_in_kebab_case() {
    let codes = all_codes();
    for (index, code) in codes.iter().enumerate() {
        assert!(!codes[..index].contains(code), "{code} is used twice");
        assert!(code.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-')), "{code}");
    }
}

//! Edits of timecodes, and the documents of releases in which they were payloads.

use jpxml_testkit::*;
use jpxml_walk::Expand;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::{Edit, document, expanded, rebuilt_with};

fn movie_from(frame: i32) -> Vec<u8> {
    timecode_movie(timecode_entry(b"tmcd", 0, [24, 1], 24), &[frame])
}

#[test]
fn a_digit_of_a_system_item_can_be_edited() {
    let file_from = |hours| bytes![Mxf::of(&pictures(1)).bytes(), system_pack(4, [0x13, 0x12, 0x11, hours])];
    let file = file_from(0x10);
    let text = expanded(&file);
    let digit = text.element("HoursUnits", 1);
    assert_eq!(rebuilt_with(&file, text.with(digit, &digit.with(">0<", ">7<"))), file_from(0x17));
}

#[test]
fn a_timecode_sample_can_be_edited() {
    let file = movie_from(86_400);
    assert_eq!(rebuilt_with(&file, expanded(&file).with(">86400<", ">864000<")), movie_from(864_000));
}

#[test]
fn a_timecode_sample_may_be_an_empty_payload() {
    let file = movie_from(86_400);
    for offsets in [Offsets::default(), Offsets::Path, Offsets::None] {
        let text = document(&file, ToXml::new().level(Level::Skeleton).offsets(offsets).expand(Expand::FRAMES));
        let sample = text.element("frame_number", 1);
        let payload = sample.replace("frame_number", "data").with("integer", "hexbyte");
        assert_eq!(rebuilt_with(&file, text.with(sample, &payload)), file);
    }
}

/// Those releases counted the system items among the unknown packets, so their `klv[2]` is today's `klv[1]`.
#[test]
fn paths_that_count_system_items_as_klv_lead_where_their_writer_meant() {
    let unknown = |value: &[u8; 4]| klv(key(0x0253_0101, 0x0D01_0301_1402_0100), value);
    let packets = [system_pack(4, [1; 4]), unknown(b"this"), system_pack(4, [2; 4]), unknown(b"that"), fill(0)];
    let mut old = String::from(r#"<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" level="skeleton" length="222">"#);
    for (position, packet) in (1..).zip(&packets) {
        let key: String = packet[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        let (length, size, path) = (packet.len(), packet.len() - 20, format!("/jpxml/klv[{position}]"));
        let attributes = format!(r#"length="{length}" type="klv" key="{key}" ber="4""#);
        old += &match size {
            0 => format!(r#"<FillerData {attributes} offset="/jpxml/FillerData[1]"/>"#),
            _ => format!(
                r#"<klv {attributes} offset="{path}"><content length="{size}" type="hexbyte" offset="{path}/content[1]"/></klv>"#
            ),
        };
    }
    assert_eq!(rebuilt_with(&packets.concat(), old + "</jpxml>"), packets.concat());
}

//! Documents that are large enough for their frames and payloads to be decoded by the prepass.

use jpxml_testkit::*;

use super::*;

const COUNT: usize = 500;

fn frames() -> Vec<Vec<u8>> {
    (0..COUNT).map(|index| frame(if index % 10 == 0 { 9000 } else { 40 } + index, index as u64)).collect()
}

fn with_frames(file: &[u8], converter: ToXml<'_>) -> String {
    let text = document(file, converter.expand(Expand::FRAMES));
    // The size from which a mapped document is read on several threads.
    let comment = "<!-- sample> -->".repeat(((2 << 20) - text.len().min(2 << 20)) / 16 + 1);
    text.with("</jpxml>", &format!("{comment}</jpxml>"))
}

fn fat_frames(file: &[u8]) -> String {
    with_frames(file, ToXml::new().level(Level::Fat))
}

fn line_of(text: &str, needle: &str) -> usize {
    text[..text.find(needle).unwrap()].matches('\n').count() + 1
}

#[test]
fn every_form_of_a_movie_comes_back() {
    let file = movie_with_sound(&frames());
    for offsets in [Offsets::Absolute, Offsets::Path, Offsets::None] {
        let converter = ToXml::new().offsets(offsets).annotate(offsets == Offsets::Absolute);
        assert!(rebuilt(with_frames(&file, converter.level(Level::Fat))) == file);
        assert!(rebuilt_with(&file, with_frames(&file, converter)) == file);
    }
    assert!(rebuilt_with(&file, with_frames(&file, ToXml::new().level(Level::Skeleton))) == file);
}

#[test]
fn frames_follow_an_edit_before_them() {
    let mut samples = frames();
    let file = movie(&samples);
    let longer = [noise(9010, 10), vec![0; 6000]].concat();
    let text = fat_frames(&file);
    let old_data = text.element("sample", 11).element("data", 1);
    let new_data = fat(&boxed(b"mdat", &longer)).element("data", 1).split_once('>').unwrap().1.to_string();
    let edited = text.with(old_data.split_once('>').unwrap().1, &new_data);
    samples[10] = boxed(b"jp2c", codestream(&longer));
    assert!(rebuilt(edited) == movie(&samples));
}

#[test]
fn a_changed_value_is_not_taken_from_the_source() {
    let mut samples = frames();
    let file = movie(&samples);
    let text = with_frames(&file, ToXml::new());
    let field = text.element("XTsiz", 300);
    let xsiz = position(&samples[299], b"\xFF\x51") + 22;
    samples[299][xsiz..xsiz + 4].copy_from_slice(&77_u32.to_be_bytes());
    assert!(rebuilt_with(&file, text.with(field, &field.with(">16<", ">77<"))) == movie(&samples));
}

#[test]
fn a_fault_has_its_line_after_text_that_was_left_out() {
    let text = fat_frames(&movie(&frames()));
    let field = text.element("Xsiz", 400);
    let line = line_of(&text, field);
    for line_end in ["\n", "\r"] {
        let faulty = text.with(field, &field.with(">16<", ">sixteen<")).replace('\n', line_end);
        assert_refused(convert(FromXml::new(), faulty), &format!("line {line}, element <Xsiz>"));
    }

    let data = text.element("sample", 401).element("data", 1);
    let line = line_of(&text, data);
    let outcome = convert(FromXml::new(), text.with(data, &format!("{}*{}", &data[..5000], &data[5001..])));
    assert_refused(outcome, &format!("line {line}, element <data>: bad base64: '*'"));
}

#[test]
fn a_frame_in_a_comment_stays_a_comment() {
    let file = movie(&frames());
    let text = fat_frames(&file);
    let sample = text.element("sample", 21);
    assert!(rebuilt(text.with(sample, &format!("<!--{sample}-->{sample}"))) == file);
    assert!(rebuilt(text.with(sample, &sample.with("<SOC ", "<!-- </sample> --><SOC "))) == file);
    assert!(rebuilt(text.with(sample, &sample.with("</sample>", "</sample >"))) == file);
}

#[test]
fn a_long_payload_comes_back_however_it_is_written() {
    let file = [boxed(b"mdat", noise(1_200_001, 1)), boxed(b"free", noise(50_000, 2))].concat();
    let text = fat(&file);
    let digits = text.element("data", 1).split_once('>').unwrap().1.strip_suffix("</data>").unwrap();
    let lines =
        |end: &str| digits.as_bytes().chunks(77).map(|line| str::from_utf8(line).unwrap().to_owned() + end).collect();
    let (front, back) = digits.split_at(700_001);
    let spellings: [String; 5] = [
        lines("\r\n  "),
        lines("&#10;"),
        format!("\n<![CDATA[{digits}]]>\n"),
        format!("{front}<!-- between -->{back}"),
        format!("<![CDATA[{front}]]><![CDATA[{back}]]>"),
    ];
    for spelling in spellings {
        assert!(rebuilt(text.with(digits, &spelling)) == file);
    }
    let unmarked = text.replace(r#" encoding="base64""#, "").with(r#" level="fat""#, "");
    assert!(rebuilt(unmarked) == file);
    assert!(rebuilt(text.with_before("mdat", 1, FREE)) == [FREE_BYTES, &file].concat());
    assert_refused(convert(FromXml::new(), text.with(digits, &format!("{}AA=={back}", &front[1..]))), "bad base64");
}

#[test]
fn a_pipe_may_be_in_another_encoding() {
    let file = boxed(b"mdat", noise(1_000_000, 1));
    let text = format!("\u{FEFF}{}", fat(&file).with("UTF-8", "UTF-16"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut out = Vec::new();
    FromXml::new().0.write_piped(&Piped::new(&utf16[..]).unwrap(), Destination::Writer(&mut out)).unwrap();
    assert!(out == file);
}

#[test]
fn the_root_of_a_pipe_may_come_late() {
    let text = format!("{}{OPEN_ROOT}{FREE}</jpxml>", "<!-- a long prolog -->".repeat(60_000));
    assert_eq!(rebuilt(text), FREE_BYTES);
}

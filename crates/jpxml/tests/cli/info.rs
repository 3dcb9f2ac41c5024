//! `jpxml info`, and the profiles and policies of `check`.

use crate::*;

const POLICY: &str = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron">
<ns prefix="jx" uri="http://www.iso.org/jpeg/jpxml/1.0"/><pattern><rule context="jx:Ccom">
<report test="true()">It says <value-of select="."/></report></rule></pattern></schema>"#;

fn with_comment(comment: &[u8]) -> Vec<u8> {
    jp2(bytes![main_header(1), segment(0xFF64, bytes![1_u16, comment]), tile_part(0, b"", packet(b"ab")), EOC])
}

#[test]
fn a_line_of_json_for_each_file_also_for_one_that_fails() {
    let folder = Folder::new();
    let lines = folder.run("info a.jp2 m.mj2 absent.jp2 --json").says(2, "absent.jp2").json();
    let keys = ["width", "height", "frames", "reversible", "truncated", "order"];
    let values = |line: usize| serde_json::Value::from_iter(keys.map(|key| lines[line]["pictures"][0][key].clone()));
    assert_eq!(values(0), serde_json::json!([16, 16, 1, true, true, "LRCP"]));
    assert!(values(1)[2] == 3 && lines[1]["pictures"][0]["frame_rate"].is_number() && lines[2]["error"].is_string());
}

#[test]
fn the_text_names_a_change_of_coding() {
    let wide = bytes![main_header(2), tile_part(0, b"", packet(b"a")), tile_part(1, b"", packet(b"a")), EOC];
    let text = Folder::new().pipe(movie(&[codestream(packet(b"a")), wide]), "info").ok().out;
    assert!(text.contains("from frame 2: size 32 x 16"), "{text}");
}

#[test]
fn text_from_a_file_stays_text() {
    let folder = Folder::new();
    folder.write("<i>.jp2", with_comment(b"Kakadu <script>&\x1B[2J"));
    folder.write("c.jp2", with_comment(b"<script>"));
    folder.write("p.sch", POLICY);
    let text = folder.run("info <i>.jp2 --html one.html").says(1, "").out;
    assert!(text.contains("Kakadu <script>&\\u{1b}[2J") && !text.contains('\x1B'), "{text}");
    folder.run("info . --policy p.sch --html all.html").says(1, "4 invalid");
    for (page, escaped) in [("one.html", "Kakadu &#60;script&#62;"), ("all.html", "It says &#60;script&#62;")] {
        let page = String::from_utf8(folder.read(page)).unwrap();
        assert!(
            page.contains(escaped)
                && page.contains("&#60;i&#62;.jp2")
                && !page.contains("<script")
                && !page.contains("<i>")
        );
    }
}

#[test]
fn a_page_replaces_no_image_and_no_input() {
    let folder = Folder::new();
    folder.write("p.sch", POLICY);
    folder.run("info --html a.jp2 m.mj2").says(2, "not a page of jpxml's");
    folder.run("info a.jp2 --policy p.sch --html p.sch").says(2, "would replace");
    folder.run("check a.jp2 --policy p.sch --report p.sch").says(2, "would replace");
    folder.run("info a.jp2 --html r --report r").says(2, "the same file");
    folder.run("info absent.jp2 --html page.html").says(2, "absent.jp2");
    folder.run("info a.jp2 --profile imf").says(2, "need --html");
    assert_eq!(
        (folder.read("a.jp2"), folder.read("p.sch"), folder.path("page.html").exists()),
        (image(), POLICY.into(), false)
    );
    assert!(folder.run("info a.jp2 --html -").ok().out.starts_with("<!DOCTYPE html>"));
}

#[test]
fn a_profile_and_a_policy_decide_the_exit_code() {
    let folder = Folder::new();
    folder.write("c.jp2", with_comment(b"draft"));
    folder.write("p.sch", POLICY);
    folder.write("bad.sch", POLICY.replace("<report", "<extends/><report"));
    let failed = folder.run("check c.jp2 --policy p.sch");
    assert!(
        failed.code == Some(1)
            && failed.out.contains("error policy-error: It says draft")
            && failed.out.contains("line 3")
    );
    assert_eq!(folder.run("check c.jp2 --policy p.sch --json").json()[0]["findings"][0]["line"], 3);
    folder.run("check c.jp2 --policy bad.sch").says(2, "bad.sch: line 3: <extends> is not supported");
    assert_eq!(folder.run("check a.jp2 --profile cinema-2k").code, Some(1));
    assert!(folder.run("check a.jp2 --profile auto").ok().out.contains("claims no profile"));
    folder.run("check a.jp2 --profile dvd").says(2, "imf-htj2k");
}

#[test]
fn a_page_on_an_invalid_file_is_a_negative_answer() {
    let folder = Folder::new();
    folder.write("cut.jp2", &image()[..image().len() - 3]);
    folder.run("info cut.jp2").ok();
    for inputs in ["cut.jp2", "a.jp2 cut.jp2"] {
        folder.run(&format!("info {inputs} --html page.html --report report")).says(1, "");
        let line = folder.report("report").pop().unwrap();
        assert!(line["status"] == "invalid" && line["warnings"][0].as_str().unwrap().starts_with("error "), "{line}");
        assert!(String::from_utf8(folder.read("page.html")).unwrap().contains("Invalid"));
    }
}

#[cfg(unix)]
#[test]
fn a_page_names_files_from_their_common_folder() {
    let folder = Folder::new();
    for name in ["home/ada/job/one/x.jp2", "home/ada/job/two/x.jp2"] {
        folder.write(name, image());
    }
    for (inputs, names) in [
        ("one two", ["one/x.jp2", "two/x.jp2"]),
        ("~/job/one/x.jp2 ../job/two", ["one/x.jp2", "two/x.jp2"]),
        ("one/x.jp2 ~/job/absent.jp2", ["one/x.jp2", "absent.jp2"]),
        ("one ../../../a.jp2", ["~/job/one/x.jp2", "a.jp2"]),
    ] {
        let page = folder.shell(&format!("export HOME=$PWD/home/ada; cd ~/job; jpxml info {inputs} --html -")).out;
        let cells = page.split(r#"<td class="name">"#).skip(1).map(|cell| cell.split('<').next().unwrap());
        assert_eq!(cells.collect::<Vec<_>>(), names);
        assert!(!page.contains("ada/"));
    }
}

#[test]
fn the_markers_that_are_there_come_before_those_that_are_not() {
    let mut file = codestream(bytes![segment(0xFF91, 0_u16), packet(b"a")]);
    let scod = position(&file, 0xFF52_u16) + 4;
    file[scod] = 2;
    let text = Folder::new().pipe(file, "info").out;
    assert!(text.contains(" SOP; no TLM, no PLT\n"), "{text}");
}

#[test]
fn every_page_of_a_tiff_file_is_counted_and_in_the_json() {
    let (folder, coded) = (Folder::new(), codestream(packet(b"ab")));
    let long = |tag, value: u32| tiff_entry(tag, 4, 1, value);
    let mut file = bytes![b"MM\0*", 8 + coded.len() as u32, coded];
    for page in 1..=40 {
        let compression = if page % 2 == 0 { 34_712 } else { 1 };
        let tags = [(0x100, page), (0x101, 16), (0x103, compression), (0x111, 8), (0x117, coded.len() as u32)];
        let next = if page < 40 { file.len() as u32 + 66 } else { 0 };
        file.extend(tiff_directory(&tags.map(|(tag, value)| long(tag, value)), next));
    }
    folder.write("pages.tif", file);
    let text = folder.run("info pages.tif").ok().out;
    assert!(text.contains("the JSON has 16 more of JPEG 2000") && text.contains(" 12 more\n"), "{text}");
    for arguments in ["info --json pages.tif", "info --json pages.tif a.jp2"] {
        let line = &folder.run(arguments).ok().json()[0];
        let widths = |list: &str| line[list].as_array().unwrap().iter().map(|page| page["width"].as_u64().unwrap());
        assert!(widths("pictures").eq((2..=40).step_by(2)) && widths("others").eq((1..40).step_by(2)), "{line}");
    }
}

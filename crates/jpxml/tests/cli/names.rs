//! The extension of an input against its content.

use crate::*;

#[test]
fn a_check_warns_of_an_extension_of_another_family() {
    let folder = Folder::new();
    let bare = codestream(packet(b"a"));
    let film = movie(&[boxed(b"jp2c", &bare)]);
    let files = [
        (tiff("a label"), "tif TIFF svs bin", "jp2 JP2 jxr mxf"),
        (image(), "jp2 jpx jpf jph dat", "j2k tif mov png jpg"),
        (bare, "j2k j2c jpc jhc", "jp2 jph"),
        (film, "mj2 mov mp4", "jp2 mxf avi"),
    ];
    for (file, fitting, wrong) in files {
        folder.pipe(&file, "check --strict").ok();
        for extension in fitting.split(' ') {
            folder.write(format!("x.{extension}"), &file);
            folder.run(&format!("check --strict x.{extension}")).ok();
        }
        for extension in wrong.split(' ') {
            folder.write(format!("x.{extension}"), &file);
            let ran = folder.run(&format!("check --strict --json x.{extension}"));
            let report = &ran.json()[0];
            assert_eq!((ran.code, &report["valid"]), (Some(1), &true.into()), "{ran:?}");
            assert_eq!(report["findings"][0]["code"], "wrong-extension", "{ran:?}");
        }
    }
    folder.write("scan.jp2", tiff("a label"));
    assert!(folder.run("check scan.jp2").ok().out.contains("names a JP2 family image, but the file is TIFF"));
}

#[test]
fn the_type_of_a_box_is_not_taken_for_its_name() {
    let folder = Folder::new();
    folder.run("query a.jp2 count(//XMP_)").says(0, "did you mean XMP.5F?");
    let rule = r#"<rule context="jx:XMP_"><assert test="false()">No XMP</assert></rule>"#;
    let namespace = r#"<ns prefix="jx" uri="http://www.iso.org/jpeg/jpxml/1.0"/>"#;
    folder.write(
        "p.sch",
        format!(
            r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron">{namespace}<pattern>{rule}</pattern></schema>"#
        ),
    );
    folder.run("check a.jp2 --policy p.sch").says(2, "did you mean XMP.5F?");
}

//! `--scan`, and JPEG 2000 in TIFF.

use crate::*;

#[test]
fn every_command_finds_the_images() {
    let folder = Folder::new();
    let bare = codestream(packet(b"cde"));
    let file = bytes![b"%PDF-1.5\n", image(), b"\nendstream\n", bare, b"%%EOF"];
    folder.write("books/a.pdf", &file);
    for command in ["to-xml books/a.pdf", "check books/a.pdf", "tree books/a.pdf", "query books/a.pdf //SIZ"] {
        folder.run(command).says(2, "--scan");
    }
    assert_eq!(
        folder.run("locate books/a.pdf //fragment[1] --scan").ok().out,
        format!("9\t{}\t/jpxml/fragment[1]\n", image().len())
    );
    assert_eq!(folder.run("query books count(//SIZ) --scan").ok().out.trim_end().rsplit('\t').next(), Some("2"));
    assert!(folder.run("tree books/a.pdf --scan").ok().out.contains("ihdr"));
    assert!(folder.run("check books --scan").ok().out.contains("valid scan"));
    assert_eq!(folder.run("extract books/a.pdf --scan --codestream 2").ok().bytes, bare);
    assert_eq!(folder.run("extract books/a.pdf --scan --codestream 1 --as jp2").ok().bytes, image());
    let document = folder.pipe(&file, "to-xml --scan --level fat").ok().bytes;
    assert_eq!(folder.pipe(document, "from-xml").ok().bytes, file);
}

#[test]
fn the_tiles_of_a_slide_are_codestreams() {
    let folder = Folder::new();
    let tiles = [codestream(packet(b"a")), codestream(packet(b"bc"))];
    folder.write("slide.svs", tiled_tiff(33003, &[tiles[0].clone(), jp2(&tiles[1])]));
    assert_eq!(folder.run("extract slide.svs --codestream 1").ok().bytes, tiles[0]);
    assert_eq!(folder.run("extract slide.svs --codestream 2").ok().bytes, tiles[1]);
    folder.run("extract slide.svs --codestream 3").says(1, "it has 2");
    assert_eq!(folder.run("query slide.svs count(//fragment//SOT)").ok().out, "2\n");
}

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
fn a_dicom_frame_is_joined_from_its_items() {
    let folder = Folder::new();
    let streams = [101, 102, 103].map(|size| codestream(packet(noise(size, 1))));
    let mut open_ended = streams[1].clone();
    open_ended[main_header(1).len() + 6..][..4].fill(0);
    let wrapped = jp2(&streams[2]);
    // Items of 14 bytes divide every header, and those of 180 leave only the end of EOC to the second.
    for item_size in [14, 64, 180] {
        let file = dicom(&[streams[0].clone(), open_ended.clone(), wrapped.clone()], item_size);
        folder.write("a.dcm", &file);
        assert!(folder.run("check a.dcm --scan --strict").ok().out.contains("Whole images found: 3"));
        for (number, stream) in (1..).zip([&streams[0], &open_ended, &streams[2]]) {
            assert_eq!(&folder.run(&format!("extract a.dcm --scan --codestream {number}")).ok().bytes, stream);
        }
        assert_eq!(folder.run("extract a.dcm --scan --codestream 3 --as jp2").ok().bytes, wrapped);
        assert_eq!(folder.run("extract a.dcm --scan //fragment").ok().bytes, bytes![streams[0], open_ended, wrapped]);
        let info = &folder.run("info a.dcm --scan --json").ok().json()[0];
        assert_eq!([&info["pictures"][0]["width"], &info["pictures"][2]["width"]], [16, 16]);
        assert_eq!(info["pictures"][2]["colour"], "greyscale");
        let fat = folder.run("to-xml a.dcm --scan --level fat --expand all").ok().bytes;
        assert_eq!(folder.pipe(fat, "from-xml").ok().bytes, file);
        let skeleton = folder.run("to-xml a.dcm --scan --level skeleton --offsets path").ok().bytes;
        assert_eq!(folder.pipe(skeleton, "from-xml --source a.dcm").ok().bytes, file);
    }
}

#[test]
fn an_image_that_is_cut_keeps_its_number() {
    let folder = Folder::new();
    let [first, second, third] = [1, 2, 3].map(|seed| codestream(packet(noise(100, seed))));
    let in_pdf = |cut: &[u8]| bytes![b"%PDF-1.5\n", jp2(&first), b"\nendstream\n", cut, b"\nendstream\n", jp2(&third)];
    let files = [
        in_pdf(&jp2(&second)[..200]),
        in_pdf(&jp2(&second)[..50]),
        in_pdf(&second[..50]),
        dicom(&[first.clone(), second[..150].to_vec(), third.clone()], 64),
        dicom(&[first.clone(), jp2(&second)[..200].to_vec(), third.clone()], 64),
        dicom(&[first.clone(), second[..150].to_vec(), third.clone()], 1000),
    ];
    for file in files {
        folder.write("a.bin", file);
        let checked = folder.run("check a.bin --scan --strict");
        assert_eq!((checked.code, checked.out.matches("image-not-whole").count()), (Some(1), 1), "{checked:?}");
        assert_eq!(folder.run("extract a.bin --scan --codestream 2").says(1, "is cut short").bytes, b"");
        assert_eq!(folder.run("extract a.bin --scan --codestream 3").ok().bytes, third);
    }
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

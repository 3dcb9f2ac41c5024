//! No path and no file makes `locate`, `query` or `extract` panic.
#![no_main]

use std::io::sink;

use jpxml::{Document, Expand, Frames, Input, Location, ToXml, Walker, XPath};

/// The library turns a panic of the XPath engine into an error, but libFuzzer's hook would abort first.
fn let_the_engine_unwind() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|location| location.file().contains("/xee-")) {
            abort(panic);
        }
    }));
}

/// A file and its document are two trees for one evaluator, so it must find the same elements in both.
fn evaluate(path: &XPath, file: &[u8]) {
    let file = Input::from_bytes(file);
    let walker = Walker::new(&file).unwrap().expand(Expand::ALL);
    let _ = path.query(&walker);
    let mut document = Vec::new();
    ToXml::new().expand(Expand::ALL).write(&file, &mut document).unwrap();
    let document = Input::from_bytes(&document);
    if let (Ok(in_file), Ok(in_document)) = (path.locate(&walker), Document::new(&document).unwrap().locate(path)) {
        assert_eq!(in_file, in_document);
    }
}

libfuzzer_sys::fuzz_target!(init: let_the_engine_unwind(), |bytes: &[u8]| {
    // The bytes serve as a path into a sound file, and as a file.
    if let Some(path) = str::from_utf8(bytes).ok().and_then(|text| XPath::parse(text).ok()) {
        // A short expression can rightly take years, or double a string until no memory is left.
        if bytes.len() < 200 {
            evaluate(&jpxml_index::with_step_limit(path, 5_000), &jpxml_fuzz::FILES[bytes.len() % jpxml_fuzz::FILES.len()]);
        }
    }
    let file = Input::from_bytes(bytes);
    let Ok(walker) = Walker::new(&file).map(|walker| walker.expand(Expand::ALL)) else { return };
    for offset in [bytes.len() / 3, bytes.len() - 1] {
        let found = Location::at(&walker, offset as u64).unwrap();
        assert_eq!(XPath::parse(&found.path).unwrap().locate(&walker).unwrap(), [found]);
    }
    let frames =
        Frames::of(&walker, None).into_iter().flat_map(|frames| frames.range(1..=4)).flat_map(|(_, fields)| fields);
    for codestream in frames.chain(jpxml::codestreams(&walker)).take(8) {
        let _ = codestream.write_jp2_to(sink());
        let _ = codestream.verify();
    }
});

//! The jobs of the command, called as a library.

use std::sync::Mutex;

use jpxml::batch::{Batch, Listener, Options, Outcome, Status};
use jpxml::check::Check;
use jpxml::files::{FileOrFolder, name_of};
use jpxml::{Error, ErrorKind, Repack, report};

use crate::Folder;

#[derive(Default)]
struct Heard {
    errors: Mutex<Vec<(ErrorKind, String)>>,
    statuses: Mutex<Vec<String>>,
}

impl Listener for Heard {
    fn fail(&self, error: &Error) {
        self.errors.lock().unwrap().push((error.kind, error.message.clone()));
    }

    fn finish(&self, outcome: &Outcome) {
        self.statuses.lock().unwrap().push(outcome.status.clone());
    }
}

#[test]
fn a_batch_gives_values_and_goes_on_after_a_bad_input() {
    let (folder, heard, values) = (Folder::new(), Heard::default(), Mutex::new(Vec::new()));
    let batch = Batch::new(vec![folder.path("absent.jp2"), folder.path("a.jp2")], Options::default()).unwrap();
    let status = batch.run(&heard, &|task| {
        let checked = task.check(Check::new())?;
        values.lock().unwrap().push(serde_json::to_value(report::check(&name_of(task.path()), &checked)).unwrap());
        Ok(())
    });
    assert_eq!((status.unwrap(), heard.errors.lock().unwrap()[0].0), (Status::Failed, ErrorKind::NotFound));
    assert_eq!(Vec::from_iter(batch.totals().statuses), [("failed".into(), 1), ("ok".into(), 1)]);
    let values = values.into_inner().unwrap();
    assert!(values.len() == 1 && values[0]["format"] == "jp2" && values[0]["valid"] == true, "{values:?}");
}

#[test]
fn a_refusal_has_a_kind_and_names_no_option() {
    let (folder, heard) = (Folder::new(), Heard::default());
    folder.write("out.jp2", "mine");
    let mut options = Options::default();
    options.outputs = Some(FileOrFolder::File(folder.path("out.jp2")));
    let batch = Batch::new(vec![folder.path("a.jp2")], options).unwrap();
    batch.run(&heard, &|task| task.repack(Repack::new())).unwrap();
    assert_eq!(*heard.errors.lock().unwrap(), [(ErrorKind::Exists, "it exists".into())]);
    assert_eq!(*heard.statuses.lock().unwrap(), ["failed"]);
    assert_eq!(folder.read("out.jp2"), b"mine");
}

#[test]
fn the_keys_of_a_failure_keep_their_order() {
    let folder = Folder::new();
    folder.write("e", "");
    for (command, keys) in [
        ("check", r#""format":null,"valid":false,"rule_sets":[],"findings":[],"notes":[]"#),
        ("info", r#""format":null,"pictures":[],"others":[],"metadata":[],"notes":[]"#),
        ("repair --dry-run", r#""output":null,"valid":false,"changes":[],"losses":[],"notes":[],"check":null"#),
    ] {
        let line = folder.run(&format!("{command} e --json")).says(2, "e: it is empty").out;
        assert_eq!(line.trim_end(), format!(r#"{{"file":"e",{keys},"error":"e: it is empty"}}"#));
    }
}

#[test]
fn a_long_list_keeps_its_order_in_either_encoding() {
    let folder = Folder::new();
    let names: Vec<_> = (0..25_000).map(|number| format!("absent/é{number:0>200}.jp2")).collect();
    let text = format!("\u{FEFF}{}\r\n{}", names.join("\r\n"), names[7]);
    for list in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        folder.write("list", list);
        let mut options = Options::default();
        options.list = Some(folder.path("list"));
        assert!(Batch::new(Vec::new(), options).unwrap().paths().eq(names.iter().map(std::path::Path::new)));
    }
}

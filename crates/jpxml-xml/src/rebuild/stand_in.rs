//! A file as far as its document has it.

use jpxml_edit::output::{Buffer, Scratch, Sink, map_written};
use jpxml_edit::write::PlanWriter;
use jpxml_walk::Input;

use super::Rebuild;
use super::builder::{Planning, build};
use super::deferred::Payloads;
use crate::document::Reader;
use crate::{Error, Level};

/// A larger file is a sparse one in the temporary folder.
const LARGEST_IN_MEMORY: u64 = 256 << 10;

/// The bytes that a document has, with holes where it leaves payloads out.
pub(crate) fn stand_in(document: &Input<'_>) -> Result<Input<'static>, Error> {
    let root = Reader::new(document).root()?;
    if root.level == Some(Level::Skeleton) {
        return Err(root.fault("a skeleton has no values, so it cannot stand in for its file"));
    }
    document.prefetch_all();
    let payloads = Payloads::of(document);
    let options = Rebuild { verbatim: true, ..Rebuild::default() };
    let mut planning = Planning { options, is_stand_in: true, ..Planning::default() };
    let edit = build(Reader::resuming(payloads.text()), &mut planning)?;
    let size = edit.record.size;
    if edit.record.is_edited || root.length().is_some_and(|stated| stated != size) {
        let cause = "its lengths and offsets do not add up, so it has been edited or damaged since it was written";
        return Err(root.fault(cause));
    }

    let writer = PlanWriter { plan: &edit.plan, source: None, deferred: &payloads };
    let input = if size <= LARGEST_IN_MEMORY {
        let mut bytes = Buffer::default();
        writer.render_all(&mut bytes)?;
        Input::from_vec(bytes.bytes().to_vec())
    } else {
        let file = &Scratch::System.file()?;
        file.set_len(size).map_err(Error::Scratch)?;
        let blame = |error| if let Error::Output(fault) = error { Error::Scratch(fault) } else { error };
        writer.write(edit.plan.steps.iter(), Sink::File(file), 1, |_| {}).map_err(blame)?;
        map_written(file).map_err(Error::Scratch)?
    };
    document.verify()?;
    planning.holes.fingerprint = root.fingerprint;
    let input = input.with_holes(planning.holes);
    Ok(match root.file_name {
        Some(name) => input.with_name(name),
        None => input,
    })
}

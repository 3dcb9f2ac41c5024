//! The inputs of a run. A million names would fill the memory, so a long list of them lies in a spool file.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::Path;

use jpxml_edit::output::{Scratch, Spool};
use jpxml_walk::Input;

use crate::error::Result;

/// The offset of one record in so many is kept.
const STRIDE: usize = 16;

/// Records are read in order, so their pages are released after every so many.
const RELEASE_STRIDE: usize = 1 << 14;

/// One input.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub path: &'a Path,
    /// Its place under an output folder.
    pub relative: &'a Path,
    /// Whether it is not named from the current folder. It then loses the folders that all such inputs share.
    pub is_outside: bool,
    /// Why it cannot be done, if that is known already.
    pub fault: Option<&'a str>,
}

/// Each record is five numbers and a text. They are the sizes of the text, of the fault and the path that start it, and of
/// the relative path that ends it, and then `is_outside`.
pub struct Entries {
    records: Input<'static>,
    offsets: Vec<u64>,
    count: usize,
    shared_folders: usize,
}

pub struct EntryWriter {
    records: Spool,
    offsets: Vec<u64>,
    count: usize,
}

impl EntryWriter {
    pub fn new() -> Self {
        Self { records: Spool::new(Scratch::System), offsets: Vec::new(), count: 0 }
    }

    pub fn push(&mut self, entry: Entry<'_>) -> Result<()> {
        if self.count.is_multiple_of(STRIDE) {
            self.offsets.push(self.records.size());
        }
        self.count += 1;
        let (path, relative) = (bytes_of(entry.path.as_os_str()), bytes_of(entry.relative.as_os_str()));
        let fault = entry.fault.unwrap_or_default().as_bytes();
        let text = [fault, &path, if path.ends_with(&relative) { &[] } else { &relative }].concat();
        let numbers = [text.len(), fault.len(), path.len(), relative.len(), entry.is_outside.into()];
        let record = [numbers.map(|number| (number as u32).to_ne_bytes()).as_flattened(), &text].concat();
        Ok(self.records.push(&record).map_err(jpxml_xml::Error::from)?)
    }

    /// The inputs that are outside share so many folders.
    pub fn finish(self, shared_folders: usize) -> Result<Entries> {
        let records = self.records.finish().map_err(jpxml_xml::Error::from)?;
        Ok(Entries { records, offsets: self.offsets, count: self.count, shared_folders })
    }
}

impl Entries {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Entry<'_>> {
        (0..self.count).map(|index| self.get(index))
    }

    pub fn get(&self, index: usize) -> Entry<'_> {
        let offset = self.offsets[index / STRIDE];
        if index.is_multiple_of(RELEASE_STRIDE) {
            self.records.release();
        }
        self.records.visit(offset);
        let mut rest = &self.records.bytes()[offset as usize..];
        for _ in 0..index % STRIDE {
            split_record(&mut rest);
        }
        let ([_, fault_size, path_size, relative_size, is_outside], text) = split_record(&mut rest);
        let mut relative = path_of(&text[text.len() - relative_size..]).components();
        relative.by_ref().take(is_outside * self.shared_folders).for_each(drop);
        Entry {
            path: path_of(&text[fault_size..][..path_size]),
            relative: relative.as_path(),
            is_outside: is_outside == 1,
            fault: str::from_utf8(&text[..fault_size]).ok().filter(|fault| !fault.is_empty()),
        }
    }
}

fn split_record<'a>(records: &mut &'a [u8]) -> ([usize; 5], &'a [u8]) {
    let numbers = std::array::from_fn(|index| u32::from_ne_bytes(records.as_chunks().0[index]) as usize);
    let text;
    (text, *records) = records[4 * numbers.len()..].split_at(numbers[0]);
    (numbers, text)
}

/// Only on Unix can any bytes be made a name again. Elsewhere a name must be Unicode.
pub fn bytes_of(name: &OsStr) -> Cow<'_, [u8]> {
    if cfg!(unix) { name.as_encoded_bytes().into() } else { name.to_string_lossy().into_owned().into_bytes().into() }
}

pub fn path_of(bytes: &[u8]) -> &Path {
    cfg_select! {
        unix => Path::new(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)),
        _ => Path::new(str::from_utf8(bytes).unwrap_or("\u{FFFD}")),
    }
}

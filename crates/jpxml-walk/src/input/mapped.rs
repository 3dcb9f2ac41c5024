//! A mapped file: which of its pages are kept or asked for, and why one could not be had.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::mpsc::{self, SyncSender, TrySendError};
use std::sync::{Arc, OnceLock};

use super::mapping::{Access, Mapping};
use super::read_ahead::{ReadAhead, is_long, request};
use super::residency::Residency;
use crate::{Error, threads};

pub(super) struct MappedFile {
    pub(super) file: File,
    pub(super) mapping: Arc<Mapping>,
    pub(super) residency: Residency,
    pub(super) read_ahead: ReadAhead,
    /// The way to a thread that makes requests, if one could start.
    requester: OnceLock<Option<SyncSender<Vec<Range<u64>>>>>,
    /// Bytes of the map that a system call could not read. That raises no signal, so the guard does not know.
    refused: OnceLock<Range<u64>>,
}

impl MappedFile {
    pub(super) fn new(file: File, mapping: Mapping) -> Self {
        // The kernel's read-ahead would pull in the payloads between the headers that a walk visits.
        mapping.advise(Access::Random, 0..u64::MAX);
        let read_ahead = ReadAhead::new(&file);
        Self {
            file,
            mapping: mapping.into(),
            residency: Residency::default(),
            read_ahead,
            requester: OnceLock::new(),
            refused: OnceLock::new(),
        }
    }

    pub(super) fn prefetch(&self, range: Range<u64>) {
        if self.read_ahead.covers(&range) {
            return;
        }
        if is_long(&range) {
            // Only a window that is not resident shows how far the reader has come.
            self.residency.clear(&self.mapping);
        }
        self.read_ahead.add(range, &self.file, &self.mapping);
    }

    /// A request for one page of a local disk takes more work than its reader does, so a thread shares those.
    pub(super) fn request_all(&self, mut ranges: Vec<Range<u64>>) {
        const FEWEST_FOR_THREAD: usize = 128;
        if ranges.len() >= FEWEST_FOR_THREAD
            && let Some(requester) = self.requester.get_or_init(|| self.start_requester())
        {
            let Err(TrySendError::Full(back) | TrySendError::Disconnected(back)) = requester.try_send(ranges) else {
                return;
            };
            ranges = back;
        }
        ranges.into_iter().for_each(|range| request(range, &self.mapping));
    }

    /// The thread takes a list only when it is idle, and ends with the input.
    fn start_requester(&self) -> Option<SyncSender<Vec<Range<u64>>>> {
        if threads::affordable() == 0 {
            return None;
        }
        let (sender, lists) = mpsc::sync_channel::<Vec<_>>(0);
        let mapping = Arc::clone(&self.mapping);
        let work = move || lists.into_iter().flatten().for_each(|range| request(range, &mapping));
        std::thread::Builder::new().spawn(work).ok().map(|_| sender)
    }

    #[cold]
    pub(super) fn enter_window(&self, offset: u64) {
        let window = self.residency.admit(offset, &self.mapping);
        self.read_ahead.enter(window, &self.mapping);
    }

    /// Learns why some of its bytes could not be written, as the fault may lie in reading them.
    pub(super) fn note_failed_write(&self, range: Range<u64>, cause: &io::Error) {
        const EFAULT: i32 = 14;
        if cfg!(unix) && cause.raw_os_error() == Some(EFAULT) {
            self.refused.get_or_init(|| range);
        }
    }

    /// Bytes of which some could not be read.
    pub(super) fn unreadable(&self) -> Option<Range<u64>> {
        self.mapping.fault().map(|offset| offset..offset + 1).or_else(|| self.refused.get().cloned())
    }

    /// A fault has no cause with it. Reading again brings that, unless it has passed.
    pub(super) fn read_error(&self, unreadable: Range<u64>) -> Error {
        const PAGE: usize = 4096;
        let mut file = &self.file;
        for offset in unreadable.clone().step_by(PAGE).chain([unreadable.end - 1]) {
            if let Err(cause) = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut [0])) {
                return Error::Read(io::Error::new(cause.kind(), format!("at offset {offset}: {cause}")));
            }
        }
        Error::Read(io::Error::other(format!("at offset {}: a read failed, though a second did not", unreadable.start)))
    }
}

/// Says why there was no room to map a file of this size.
pub(super) fn no_room(size: u64, cause: &io::Error) -> Error {
    if let Some(limit) = threads::address_space_limit() {
        let (size, limit) = (size.div_ceil(1024), limit / 1024);
        let why = format!(
            "mapping it takes {size} KiB of address space beside what is in use, and the limit (ulimit -v) is \
             {limit} KiB; raise that, or limit resident memory instead"
        );
        return Error::Read(io::Error::new(cause.kind(), why));
    }
    Error::Read(io::Error::new(cause.kind(), format!("mapping its {size} bytes failed: {cause}")))
}

//! Memory mapping, and the guard against a mapped file that shrinks.
//!
//! A map is unsound if another process changes the file, and no portable call can prevent that. The compiler assumes
//! that the bytes of a slice stay as they are, so a change is undefined behaviour: a length or a text that passed its
//! check may differ when it is used. The likely results are output that mixes old and new bytes, which nothing
//! detects, or a panic. A read out of bounds is not ruled out.
//!
//! A file that shrinks raises `SIGBUS`, and so does a read error. The guard lays zeros over the map and notes the place,
//! so that the job fails. That is itself such a change, but one whose result is thrown away. Maps beyond the guard's
//! table are not guarded.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::ops::Range;

use memmap2::Mmap;

/// How a range of a map is about to be used.
pub(super) enum Access {
    Random,
    Sequential,
    Soon,
    Done,
}

/// A read-only map of a whole file.
pub(super) struct Mapping {
    // Declared first, so that the guard forgets the range before it is unmapped.
    watch: guard::Watch,
    map: Mmap,
}

impl Mapping {
    pub(super) fn new(file: &File) -> io::Result<Self> {
        // SAFETY: only while nobody changes the file, as `Input::open` tells its callers.
        let map = unsafe { Mmap::map(file) }?;
        Ok(Self { watch: guard::Watch::new(&map), map })
    }

    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.map
    }

    /// The offset of the first page that could not be read.
    pub(super) fn fault(&self) -> Option<u64> {
        self.watch.fault()
    }

    /// Advice only affects speed and memory use, so its failure is ignored.
    #[cfg(unix)]
    pub(super) fn advise(&self, access: Access, range: Range<u64>) {
        use memmap2::{Advice, UncheckedAdvice};
        let end = range.end.min(self.map.len() as u64);
        if range.start >= end {
            return;
        }
        let (start, size) = (range.start as usize, (end - range.start) as usize);
        let _ = match access {
            Access::Random => self.map.advise_range(Advice::Random, start, size),
            Access::Sequential => self.map.advise_range(Advice::Sequential, start, size),
            Access::Soon => self.map.advise_range(Advice::WillNeed, start, size),
            // SAFETY: the map is shared and read-only, so a released page comes back with the same bytes.
            Access::Done => unsafe { self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, start, size) },
        };
    }

    #[cfg(not(unix))]
    pub(super) fn advise(&self, _: Access, _: Range<u64>) {}
}

/// How often the process has had to wait for a page to be read.
#[cfg(unix)]
pub(super) fn major_faults() -> u64 {
    // SAFETY: all-zero is a valid `rusage`, and the call only fills it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    usage.ru_majflt as u64
}

#[cfg(not(unix))]
pub(super) fn major_faults() -> u64 {
    0
}

pub(super) use guard::install as install_guard;

#[cfg(unix)]
mod guard {
    use std::ffi::{c_int, c_void};
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::sync::{Once, OnceLock};

    /// The address range of one live map. A signal handler may only use atomics, hence the fixed table.
    struct Slot {
        start: AtomicUsize,
        end: AtomicUsize,
        /// The address that could not be read, or 0.
        fault: AtomicUsize,
    }

    static SLOTS: [Slot; 2048] =
        [const { Slot { start: AtomicUsize::new(0), end: AtomicUsize::new(0), fault: AtomicUsize::new(0) } }; 2048];

    /// A map's place in the table, unless the table was full.
    pub(super) struct Watch(Option<&'static Slot>);

    impl Watch {
        pub(super) fn new(map: &[u8]) -> Self {
            let range = map.as_ptr_range();
            let slot =
                SLOTS.iter().find(|slot| slot.start.compare_exchange(0, range.start.addr(), SeqCst, SeqCst).is_ok());
            if let Some(slot) = slot {
                slot.fault.store(0, SeqCst);
                slot.end.store(range.end.addr(), SeqCst);
            }
            Self(slot)
        }

        pub(super) fn fault(&self) -> Option<u64> {
            let slot = self.0?;
            slot.fault.load(SeqCst).checked_sub(slot.start.load(SeqCst)).map(|offset| offset as u64)
        }
    }

    impl Drop for Watch {
        fn drop(&mut self) {
            if let Some(slot) = self.0 {
                slot.end.store(0, SeqCst);
                slot.start.store(0, SeqCst);
            }
        }
    }

    /// What `SIGBUS` did before the guard. Reading it takes no lock.
    static PREVIOUS: OnceLock<libc::sigaction> = OnceLock::new();

    type PlainHandler = extern "C" fn(c_int);
    type InfoHandler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

    fn current_action() -> libc::sigaction {
        // SAFETY: all-zero is a valid `sigaction`, and without a new action the call only reads the current one.
        unsafe {
            let mut action = std::mem::zeroed();
            libc::sigaction(libc::SIGBUS, std::ptr::null(), &mut action);
            action
        }
    }

    pub(in crate::input) fn install() {
        static INSTALLED: Once = Once::new();
        INSTALLED.call_once(|| {
            // The copy keeps the mask that the previous handler expects.
            let mut action = *PREVIOUS.get_or_init(current_action);
            action.sa_sigaction = on_bus_error as InfoHandler as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESTART;
            // SAFETY: the handler has the signature that SA_SIGINFO calls for.
            unsafe { libc::sigaction(libc::SIGBUS, &action, std::ptr::null_mut()) };
        });
    }

    /// Lays zero pages over the map that faulted, so that the read goes on and the job can fail in good order.
    extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
        // SAFETY: the kernel passes a valid `siginfo_t` to an SA_SIGINFO handler.
        let address = unsafe { (*info).si_addr() };
        for slot in &SLOTS {
            let (start, end) = (slot.start.load(SeqCst), slot.end.load(SeqCst));
            if start != 0 && (start..end).contains(&address.addr()) {
                slot.fault.store(address.addr(), SeqCst);
                let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_FIXED;
                // SAFETY: the range is a live map of ours, which the faulting thread is borrowing.
                let zeros = unsafe { libc::mmap(address.with_addr(start), end - start, libc::PROT_READ, flags, -1, 0) };
                if zeros != libc::MAP_FAILED {
                    return;
                }
            }
        }
        pass_on(signal, info, context);
    }

    /// Does with a signal that is not ours what would have been done without the guard.
    fn pass_on(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
        /// The codes of a signal that a process sent are below these on Linux, and above them on the BSDs.
        const FAULT_CODES: std::ops::Range<c_int> = 1..0x1_0000;
        let Some(previous) = PREVIOUS.get() else { return };
        // SAFETY: `info` is the kernel's, and the flag tells which signature the previous handler has. `sigaction`,
        // `signal` and `raise` are async-signal-safe.
        unsafe {
            match previous.sa_sigaction {
                libc::SIG_IGN if !FAULT_CODES.contains(&(*info).si_code) => {}
                // A fault cannot be ignored: the read would only be tried again.
                libc::SIG_IGN | libc::SIG_DFL => _ = libc::signal(signal, libc::SIG_DFL),
                handler if previous.sa_flags & libc::SA_SIGINFO != 0 => {
                    std::mem::transmute::<usize, InfoHandler>(handler)(signal, info, context);
                }
                handler => std::mem::transmute::<usize, PlainHandler>(handler)(signal),
            }
            // Rust's own handler declines a signal by restoring the default, and one that was sent does not recur.
            if current_action().sa_sigaction == libc::SIG_DFL {
                libc::raise(signal);
            }
        }
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        #[test]
        fn a_signal_that_is_not_ours_reaches_the_previous_handler() {
            static CALLS: AtomicUsize = AtomicUsize::new(0);
            extern "C" fn count(_: c_int) {
                CALLS.fetch_add(1, SeqCst);
            }
            // SAFETY: the handler only touches an atomic, and no other test in this process uses the signal.
            unsafe {
                libc::signal(libc::SIGBUS, count as PlainHandler as usize);
                install();
                libc::raise(libc::SIGBUS);
                libc::raise(libc::SIGBUS);
            }
            assert_eq!(CALLS.load(SeqCst), 2);
            assert_eq!(current_action().sa_sigaction, on_bus_error as InfoHandler as usize);
        }
    }
}

/// Windows refuses to shorten a mapped file, so there is nothing to guard against.
#[cfg(not(unix))]
mod guard {
    pub(super) struct Watch;

    impl Watch {
        pub(super) fn new(_: &[u8]) -> Self {
            Self
        }

        pub(super) fn fault(&self) -> Option<u64> {
            None
        }
    }

    pub(in crate::input) fn install() {}
}

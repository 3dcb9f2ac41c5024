//! Ends the command with a message and exit code 2 when memory runs out. Rust would abort, and name no limit.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use jpxml::batch::Status;

struct ExitWhenFull;

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

// SAFETY: each method only passes its arguments on to the system's allocator, and never unwinds.
unsafe impl GlobalAlloc for ExitWhenFull {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.realloc(old, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() { exit(size) } else { block }
}

/// Nothing here may allocate.
#[cold]
fn exit(size: usize) -> ! {
    use std::io::Write;
    let mut out = std::io::stderr().lock();
    let _ = write!(out, "jpxml: out of memory: the job needs {} KiB beside what it has", size.div_ceil(1024));
    if let Some(limit) = jpxml_walk::threads::address_space_limit() {
        let _ = write!(out, ", and the limit (ulimit -v) is {} KiB", limit / 1024);
    }
    let _ = writeln!(out);
    std::process::exit(crate::exit_code(Status::Failed).into())
}

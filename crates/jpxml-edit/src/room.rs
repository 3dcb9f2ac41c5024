//! Gives back the memory that one step of a job has used, before the next takes its own.

use jpxml_walk::Input;

/// A smaller file has too few parts to pay for the calls, above all in a batch.
const SMALLEST_FILE: usize = 8 << 20;

/// Lets go of the pages of a file, and of the heap that is free.
pub(crate) fn make_room(input: &Input<'_>) {
    if input.bytes().len() >= SMALLEST_FILE {
        input.release();
        trim_heap();
    }
}

/// glibc keeps what is freed between blocks that are in use, and the next step's large lists do not fit there.
#[allow(unsafe_code)]
fn trim_heap() {
    // SAFETY: It takes no pointer, locks each arena, and gives up only pages that are free.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

//! Gives back the memory that one step of a job has used, before the next takes its own.

use jpxml_walk::Input;

use crate::output::system::trim_heap;

/// A smaller file has too few parts to pay for the calls, above all in a batch.
const SMALLEST_FILE: usize = 8 << 20;

/// Lets go of the pages of a file, and of the heap that is free.
pub(crate) fn make_room(input: &Input<'_>) {
    if input.bytes().len() >= SMALLEST_FILE {
        input.release();
        trim_heap();
    }
}

//! Calls that the standard library does not have.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;

/// Closes a duplicate of `file`. NFS and quotas may report a failed write only then, and `drop` would hide it.
#[cfg(unix)]
pub fn check_writes(file: &File) -> io::Result<()> {
    let descriptor = std::os::fd::IntoRawFd::into_raw_fd(file.try_clone()?);
    // SAFETY: the descriptor is ours alone, and it is not used again whatever the result.
    if unsafe { libc::close(descriptor) } != 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}

/// Windows reports no failed write when a handle is closed.
#[cfg(not(unix))]
pub fn check_writes(_: &File) -> io::Result<()> {
    Ok(())
}

/// Whether the process ignores `signal`, as a shell arranges for a job in the background.
#[cfg(unix)]
pub fn is_signal_ignored(signal: std::ffi::c_int) -> bool {
    // SAFETY: all-zero is a valid `sigaction`, and without a new action the call only reads the current one.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Gives free memory back to the system.
///
/// glibc keeps what is freed between blocks that are in use, and the next step's large lists do not fit there.
pub(crate) fn trim_heap() {
    // SAFETY: It takes no pointer, locks each arena, and gives up only pages that are free.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

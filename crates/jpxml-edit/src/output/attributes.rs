//! What the attributes of an older file mean for the one that replaces it.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// The extended attribute in which the command notes the job that wrote a file.
pub const STAMP_ATTRIBUTE: &str = "user.jpxml.stamp";

/// A rename asks only the folder for permission, and root needs none, so the file's own is checked here.
pub(super) fn require_writable(path: &Path, metadata: &Metadata) -> io::Result<()> {
    if metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    cfg_select! {
        unix => Ok(rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?),
        _ => File::options().write(true).open(path).map(drop),
    }
}

/// Gives `new` the owner, extended attributes and permissions of `old`, as far as the user and the file system may.
#[cfg(unix)]
pub(super) fn inherit(new: &File, old: &Path, metadata: &Metadata) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    use xattr::FileExt;

    /// These vouch for the old contents.
    const NOT_INHERITED: [&str; 4] = ["security.capability", "security.evm", "security.ima", STAMP_ATTRIBUTE];

    // Only root may give a file away, but any member of its group may keep that.
    let has_group = fchown(new, Some(metadata.uid()), Some(metadata.gid())).is_ok()
        || fchown(new, None, Some(metadata.gid())).is_ok();
    // The folder's default ACL may let in users whom the old file kept out.
    let _ = new.remove_xattr("system.posix_acl_access");
    for name in xattr::list(old).into_iter().flatten() {
        if !NOT_INHERITED.iter().any(|excluded| name == *excluded)
            && let Ok(Some(value)) = xattr::get(old, &name)
        {
            let _ = new.set_xattr(&name, &value);
        }
    }
    // The rights of the old group must not pass to another one, which gets those of everyone else.
    let mode = metadata.mode();
    let mode = if has_group { mode } else { mode & !0o070 | (mode & 0o007) << 3 };
    let _ = new.set_permissions(std::fs::Permissions::from_mode(mode));
}

/// Gives `new` the permissions of the old file, if the file system has any.
#[cfg(not(unix))]
pub(super) fn inherit(new: &File, _: &Path, metadata: &Metadata) {
    let _ = new.set_permissions(metadata.permissions());
}

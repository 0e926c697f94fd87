//! Lets a case use formt's files even after it has become another user, as the tests of root can.

use std::fs::File;
use std::io;
use std::path::Path;

/// Lets any user write in `folder`, as in `/tmp`. If that fails, only such a case will notice.
#[cfg(unix)]
pub(crate) fn share_folder_with_all_users(folder: &Path) {
    use std::os::unix::fs::PermissionsExt;
    let _ = std::fs::set_permissions(folder, PermissionsExt::from_mode(0o1777));
}

/// Lets any user write to `file`, if root owns it.
#[cfg(unix)]
pub(crate) fn share_file_if_root(file: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    if file.metadata()?.uid() == 0 {
        file.set_permissions(PermissionsExt::from_mode(0o666))?;
    }
    Ok(())
}

#[cfg(not(unix))]
pub(crate) fn share_folder_with_all_users(_folder: &Path) {}

#[cfg(not(unix))]
pub(crate) fn share_file_if_root(_file: &File) -> io::Result<()> {
    Ok(())
}

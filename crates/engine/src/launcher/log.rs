//! The file in which the probes of a run count.

use std::ffi::CString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use formt::Mapping;
use formt::protocol::SharedMemory;
use formt_files::Error;

/// A log and its file, which is removed with it.
#[derive(Debug)]
pub(super) struct LogFile {
    pub log: Mapping,
    pub path: PathBuf,
}

impl LogFile {
    pub(super) fn create(path: PathBuf) -> Result<Self, Error> {
        let log = map(&path).map_err(Error::io("create", &path))?;
        Ok(Self { log, path })
    }
}

impl Drop for LogFile {
    fn drop(&mut self) {
        // An idle log that stays behind harms nothing.
        let _ = fs::remove_file(&self.path);
    }
}

fn map(path: &Path) -> io::Result<Mapping> {
    // A process of a run that was killed may still have the old file mapped.
    let _ = fs::remove_file(path);
    let file = File::create_new(path)?;
    file.set_len(SharedMemory::SIZE as u64)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, PermissionsExt};
        // Root's cases can start programs as another user.
        if file.metadata()?.uid() == 0 {
            file.set_permissions(fs::Permissions::from_mode(0o666))?;
        }
    }
    let name = CString::new(path.as_os_str().as_encoded_bytes())?;
    Mapping::open(&name).ok_or_else(io::Error::last_os_error)
}

//! The file behind the memory that the engine shares with the probes of a run.

use std::ffi::CString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use formt::Mapping;
use formt::protocol::SharedMemory;
use formt_files::Error;

use crate::process;

/// Shared memory, and its file. The file is removed when this is dropped.
#[derive(Debug)]
pub(super) struct SharedFile {
    pub memory: Mapping,
    pub path: PathBuf,
}

impl SharedFile {
    pub(super) fn create(path: PathBuf) -> Result<Self, Error> {
        let memory = create_mapping(&path).map_err(Error::io("create", &path))?;
        Ok(Self { memory, path })
    }
}

impl Drop for SharedFile {
    fn drop(&mut self) {
        // A file that stays behind has no task in it, and so harms nothing.
        let _ = fs::remove_file(&self.path);
    }
}

fn create_mapping(path: &Path) -> io::Result<Mapping> {
    // The file is made anew, because a process of a killed run may still have the old one mapped.
    let _ = fs::remove_file(path);
    let file = File::create_new(path)?;
    file.set_len(SharedMemory::SIZE as u64)?;
    process::share_file_if_root(&file)?;
    let name = CString::new(path.as_os_str().as_encoded_bytes())?;
    Mapping::open(&name).ok_or_else(io::Error::last_os_error)
}

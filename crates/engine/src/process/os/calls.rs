//! Reads what a reported system call is about to do.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use libc::c_long;

use super::filter::OPENS;
use crate::process::act::{Act, Write};

/// Where a call has a path: the index of its folder's descriptor, if it has one, and its own.
type PathArgument = (Option<usize>, usize);

/// The call of a process that is waiting for an answer.
pub(super) struct Syscall<'a>(pub &'a libc::seccomp_notif);

impl Syscall<'_> {
    pub(super) fn starts_program(&self) -> bool {
        [libc::SYS_execve, libc::SYS_execveat].contains(&self.number())
    }

    /// Whether another process may exist after it.
    pub(super) fn makes_process(&self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.number() == libc::SYS_fork {
            return true;
        }
        self.starts_program() || self.number() == libc::SYS_clone
    }

    /// At least one act.
    pub(super) fn acts(&self) -> Vec<Act> {
        let (places, is_followed) = self.places();
        let paths = places.iter().filter_map(|&place| self.path(place));
        let acts: Vec<_> = if self.starts_program() {
            paths.filter_map(|path| start(&path)).collect()
        } else {
            paths.map(|path| Act::Write(Write { path, is_followed })).collect()
        };
        if acts.is_empty() { vec![Act::Other] } else { acts }
    }

    fn number(&self) -> c_long {
        self.0.data.nr.into()
    }

    /// The paths that it changes or starts, and whether it follows a link at their end.
    fn places(&self) -> (&'static [PathArgument], bool) {
        use libc::*;
        const FIRST: &[PathArgument] = &[(None, 0)];
        const IN_FOLDER: &[PathArgument] = &[(Some(0), 1)];
        #[allow(non_upper_case_globals)]
        match self.number() {
            SYS_openat | SYS_fchmodat | SYS_fchownat | SYS_utimensat | SYS_execveat => {
                (IN_FOLDER, true)
            }
            SYS_fchmod | SYS_fchown => (&[(Some(0), usize::MAX)], true),
            SYS_truncate | SYS_setxattr | SYS_removexattr | SYS_execve => (FIRST, true),
            SYS_mkdirat | SYS_mknodat | SYS_unlinkat => (IN_FOLDER, false),
            SYS_renameat2 | SYS_linkat => (&[(Some(0), 1), (Some(2), 3)], false),
            SYS_symlinkat => (&[(Some(1), 2)], false),
            #[cfg(target_arch = "x86_64")]
            SYS_creat | SYS_chmod | SYS_chown | SYS_utime | SYS_utimes => (FIRST, true),
            #[cfg(target_arch = "x86_64")]
            SYS_mkdir | SYS_mknod | SYS_unlink | SYS_rmdir | SYS_lchown => (FIRST, false),
            #[cfg(target_arch = "x86_64")]
            SYS_rename | SYS_link => (&[(None, 0), (None, 1)], false),
            #[cfg(target_arch = "x86_64")]
            SYS_symlink => (&[(None, 1)], false),
            // libc names `renameat` on x86-64 only.
            number if number == if cfg!(target_arch = "x86_64") { 264 } else { 38 } => {
                (&[(Some(0), 1), (Some(2), 3)], false)
            }
            number if OPENS.iter().any(|&(open, _)| open == number) => (FIRST, true),
            _ => (&[], false),
        }
    }

    /// With no path, or an empty one, a call acts on its descriptor.
    fn path(&self, (folder, path): PathArgument) -> Option<PathBuf> {
        let (process, arguments) = (self.0.pid, &self.0.data.args);
        let mut buffer = [0; libc::PATH_MAX as usize];
        let length = match arguments.get(path) {
            Some(&address @ 1..) => File::open(format!("/proc/{process}/mem"))
                .ok()?
                .read_at(&mut buffer, address)
                .ok()?,
            _ => 0,
        };
        let path = Path::new(OsStr::from_bytes(buffer[..length].split(|&byte| byte == 0).next()?));
        if path.is_absolute() {
            return Some(path.to_owned());
        }
        let base = match folder.map_or(libc::AT_FDCWD, |index| arguments[index] as i32) {
            libc::AT_FDCWD => format!("/proc/{process}/cwd"),
            descriptor => format!("/proc/{process}/fd/{descriptor}"),
        };
        Some(fs::read_link(base).ok()?.join(path).components().collect())
    }
}

fn start(program: &Path) -> Option<Act> {
    let (program, file) = (program.canonicalize().ok()?, program.metadata().ok()?);
    Some(Act::Start { program, is_privileged: file.mode() & (libc::S_ISUID | libc::S_ISGID) != 0 })
}

//! Reads what a reported system call is about to do.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use libc::c_long;

use crate::process::side_effect::{FileWrite, SideEffect};

/// Which arguments of a call name a file, by their indexes.
#[derive(Clone, Copy)]
struct PathArgument {
    /// The descriptor that the path is relative to. Without one, that is the current folder.
    descriptor: Option<usize>,
    /// The path. Without one, the call acts on the descriptor itself.
    path: Option<usize>,
}

/// What a call does if its path ends in a link.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FinalLink {
    Followed,
    NotFollowed,
}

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

    /// What the call is about to do. There is at least one effect.
    pub(super) fn side_effects(&self) -> Vec<SideEffect> {
        let (arguments, final_link) = self.path_arguments();
        let mut effects = Vec::new();
        for path in arguments.iter().filter_map(|&argument| self.read_path(argument)) {
            if self.starts_program() {
                effects.extend(start_of(&path));
            } else {
                let follows_link = final_link == FinalLink::Followed;
                effects.push(SideEffect::Write(FileWrite { path, follows_link }));
            }
        }
        if self.number() == libc::SYS_socket {
            effects.push(SideEffect::Socket);
        } else if effects.is_empty() {
            effects.push(SideEffect::OtherCall(self.0.data.nr));
        }
        effects
    }

    fn number(&self) -> c_long {
        self.0.data.nr.into()
    }

    /// The arguments that name what the call changes or starts.
    #[allow(non_upper_case_globals, reason = "these are libc's names")]
    fn path_arguments(&self) -> (&'static [PathArgument], FinalLink) {
        use FinalLink::{Followed, NotFollowed};
        use libc::*;
        const FIRST: PathArgument = PathArgument { descriptor: None, path: Some(0) };
        #[cfg(target_arch = "x86_64")]
        const SECOND: PathArgument = PathArgument { descriptor: None, path: Some(1) };
        const DESCRIPTOR: PathArgument = PathArgument { descriptor: Some(0), path: None };
        const PAIR_AT_0: PathArgument = PathArgument { descriptor: Some(0), path: Some(1) };
        const PAIR_AT_1: PathArgument = PathArgument { descriptor: Some(1), path: Some(2) };
        const PAIR_AT_2: PathArgument = PathArgument { descriptor: Some(2), path: Some(3) };
        // libc has a name for `renameat` on x86-64 only.
        const RENAMEAT: c_long = if cfg!(target_arch = "x86_64") { 264 } else { 38 };
        match self.number() {
            SYS_openat | SYS_fchmodat | SYS_fchownat | SYS_utimensat | SYS_execveat => {
                (&[PAIR_AT_0], Followed)
            }
            SYS_fchmod | SYS_fchown => (&[DESCRIPTOR], Followed),
            SYS_truncate | SYS_setxattr | SYS_removexattr | SYS_execve => (&[FIRST], Followed),
            SYS_mkdirat | SYS_mknodat | SYS_unlinkat => (&[PAIR_AT_0], NotFollowed),
            RENAMEAT | SYS_renameat2 | SYS_linkat => (&[PAIR_AT_0, PAIR_AT_2], NotFollowed),
            SYS_symlinkat => (&[PAIR_AT_1], NotFollowed),
            #[cfg(target_arch = "x86_64")]
            SYS_open | SYS_creat | SYS_chmod | SYS_chown | SYS_utime | SYS_utimes => {
                (&[FIRST], Followed)
            }
            #[cfg(target_arch = "x86_64")]
            SYS_mkdir | SYS_mknod | SYS_unlink | SYS_rmdir | SYS_lchown => (&[FIRST], NotFollowed),
            #[cfg(target_arch = "x86_64")]
            SYS_rename | SYS_link => (&[FIRST, SECOND], NotFollowed),
            #[cfg(target_arch = "x86_64")]
            SYS_symlink => (&[SECOND], NotFollowed),
            _ => (&[], NotFollowed),
        }
    }

    /// Reads a path from the memory of the process, and makes it absolute. With a null or empty path,
    /// a call acts on its descriptor.
    fn read_path(&self, argument: PathArgument) -> Option<PathBuf> {
        let process = self.0.pid;
        let arguments = &self.0.data.args;
        let mut buffer = [0; libc::PATH_MAX as usize];
        let length = match argument.path.map(|index| arguments[index]) {
            None | Some(0) => 0,
            Some(address) => {
                let memory = File::open(format!("/proc/{process}/mem")).ok()?;
                memory.read_at(&mut buffer, address).ok()?
            }
        };
        let path = Path::new(OsStr::from_bytes(buffer[..length].split(|&byte| byte == 0).next()?));
        if path.is_absolute() {
            return Some(path.to_owned());
        }
        let base = match argument.descriptor.map(|index| arguments[index] as i32) {
            None | Some(libc::AT_FDCWD) => format!("/proc/{process}/cwd"),
            Some(descriptor) => format!("/proc/{process}/fd/{descriptor}"),
        };
        Some(fs::read_link(base).ok()?.join(path).components().collect())
    }
}

/// The start of `program`, unless there is no such file.
fn start_of(program: &Path) -> Option<SideEffect> {
    let is_privileged = program.metadata().ok()?.mode() & (libc::S_ISUID | libc::S_ISGID) != 0;
    Some(SideEffect::Start { program: program.canonicalize().ok()?, is_privileged })
}

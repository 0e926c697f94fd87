//! The seccomp filter that lets harmless system calls through, and reports all others.

use libc::{c_long, sock_filter};

use formt::protocol::OPEN_FLAGS;

#[cfg(target_arch = "x86_64")]
const ARCHITECTURE: u32 = 0xc000_003e;
#[cfg(target_arch = "aarch64")]
const ARCHITECTURE: u32 = 0xc000_00b7;

/// The flags of `open` that can change a file.
pub(super) const WRITING: u32 =
    (libc::O_WRONLY | libc::O_RDWR | libc::O_CREAT | libc::O_TRUNC) as u32;

/// Calls that only read, or that act on the process itself or on what it already has open. To
/// leave one out costs time, and never a verdict.
#[rustfmt::skip]
const HARMLESS: &[c_long] = {
    use libc::*;
    &[
        SYS_futex, SYS_write, SYS_read, SYS_mmap, SYS_munmap, SYS_mprotect, SYS_brk, SYS_close,
        SYS_madvise, SYS_mremap, SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn,
        SYS_sigaltstack, SYS_fstat, SYS_newfstatat, SYS_statx, SYS_pread64, SYS_lseek, SYS_readv,
        SYS_writev, SYS_pwrite64, SYS_getrandom, SYS_gettid, SYS_getpid, SYS_getppid, SYS_exit,
        SYS_exit_group, SYS_set_tid_address, SYS_set_robust_list, SYS_rseq, SYS_prlimit64,
        SYS_sched_getaffinity, SYS_sched_setaffinity, SYS_sched_yield, SYS_prctl, SYS_ppoll,
        SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday,
        SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_getdents64, SYS_readlinkat, SYS_faccessat,
        SYS_faccessat2, SYS_statfs, SYS_fstatfs, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
        SYS_getgroups, SYS_uname, SYS_sysinfo, SYS_getrusage, SYS_times, SYS_umask, SYS_tgkill,
        SYS_dup, SYS_dup3, SYS_pipe2, SYS_socketpair, SYS_eventfd2, SYS_epoll_create1,
        SYS_epoll_ctl, SYS_epoll_pwait, SYS_timerfd_create, SYS_timerfd_settime, SYS_pselect6,
        SYS_sendto, SYS_recvfrom, SYS_sendmsg, SYS_recvmsg, SYS_accept4, SYS_shutdown,
        SYS_getsockname, SYS_getpeername, SYS_getsockopt, SYS_setsockopt, SYS_fsync,
        SYS_fdatasync, SYS_ftruncate, SYS_copy_file_range, SYS_wait4, SYS_waitid, SYS_setpgid,
        SYS_membarrier, SYS_memfd_create, SYS_mlock, SYS_munlock, SYS_restart_syscall,
    ]
};

/// The same, among the calls that only older architectures have.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
const OLD_AND_HARMLESS: &[c_long] = {
    use libc::*;
    &[
        SYS_poll, SYS_access, SYS_arch_prctl, SYS_stat, SYS_lstat, SYS_readlink, SYS_dup2, SYS_pipe,
        SYS_epoll_wait, SYS_select, SYS_time, SYS_vfork, SYS_getrlimit,
    ]
};
#[cfg(not(target_arch = "x86_64"))]
const OLD_AND_HARMLESS: &[c_long] = &[];

/// Each call that opens a file, and the index of its flags.
pub(super) const OPENS: &[(c_long, u32)] = &[
    (libc::SYS_openat, 2),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_open, 1),
];

/// What a rule asks of the loaded word.
#[derive(Clone, Copy)]
enum Test {
    Is(u32),
    HasAnyOf(u32),
    IsAtMost(u32),
}

/// The filter's program.
pub(super) fn program() -> Vec<sock_filter> {
    use Test::{HasAnyOf, Is, IsAtMost};
    const ALLOW: u32 = libc::SECCOMP_RET_ALLOW;
    const REPORT: u32 = libc::SECCOMP_RET_USER_NOTIF;
    const MISSING: u32 = libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32;

    let mut program = vec![load(4), jump(Is(ARCHITECTURE), 1, 0), end(REPORT), load(0)];
    for &call in HARMLESS.iter().chain(OLD_AND_HARMLESS) {
        program.extend([jump(Is(call as u32), 0, 1), end(ALLOW)]);
    }
    // A filter cannot read the flags of `clone3`. Without it, the C library uses `clone`.
    program.extend([jump(Is(libc::SYS_clone3 as u32), 0, 1), end(MISSING)]);

    let mut by_argument = |call: c_long, index: u32, rules: &[(Test, u32)], otherwise: u32| {
        program.extend([jump(Is(call as u32), 0, 2 * rules.len() as u8 + 2), load(16 + 8 * index)]);
        program.extend(rules.iter().flat_map(|&(test, action)| [jump(test, 0, 1), end(action)]));
        program.push(end(otherwise));
    };
    for &(call, flags) in OPENS {
        // musl adds `O_LARGEFILE`.
        let own_log = [0, 0o100_000, 0o400_000].map(|more| (Is(OPEN_FLAGS | more), ALLOW));
        by_argument(call, flags, &[&own_log[..], &[(HasAnyOf(WRITING), REPORT)]].concat(), ALLOW);
    }
    // After a `vfork` comes an `execve`, which is reported.
    let shares_memory = (libc::CLONE_THREAD | libc::CLONE_VFORK) as u32;
    by_argument(libc::SYS_clone, 0, &[(HasAnyOf(shares_memory), ALLOW)], REPORT);
    // The other commands include locks.
    let on_descriptor = [IsAtMost(libc::F_SETFL as u32), Is(libc::F_DUPFD_CLOEXEC as u32)];
    by_argument(libc::SYS_fcntl, 1, &on_descriptor.map(|test| (test, ALLOW)), REPORT);
    let queries = [libc::TCGETS, libc::TCGETS2, libc::TIOCGWINSZ, libc::FIONBIO, libc::FIONREAD];
    by_argument(libc::SYS_ioctl, 1, &queries.map(|request| (Is(request as u32), ALLOW)), REPORT);
    program.push(end(REPORT));
    program
}

/// Loads a word of `seccomp_data`. Of an argument, that is the lower half.
fn load(offset: u32) -> sock_filter {
    sock_filter {
        code: (libc::BPF_LD | libc::BPF_W | libc::BPF_ABS) as u16,
        jt: 0,
        jf: 0,
        k: offset,
    }
}

/// Skips `if_true` or `if_false` instructions.
fn jump(test: Test, if_true: u8, if_false: u8) -> sock_filter {
    let (code, k, jt, jf) = match test {
        Test::Is(word) => (libc::BPF_JEQ, word, if_true, if_false),
        Test::HasAnyOf(bits) => (libc::BPF_JSET, bits, if_true, if_false),
        Test::IsAtMost(word) => (libc::BPF_JGT, word, if_false, if_true),
    };
    sock_filter { code: (libc::BPF_JMP | code | libc::BPF_K) as u16, jt, jf, k }
}

fn end(action: u32) -> sock_filter {
    sock_filter { code: (libc::BPF_RET | libc::BPF_K) as u16, jt: 0, jf: 0, k: action }
}

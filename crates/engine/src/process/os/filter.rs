//! The seccomp filter that lets harmless system calls through, and reports all others.

use libc::{c_long, sock_filter};

use formt::protocol::OPEN_FLAGS;

#[cfg(target_arch = "x86_64")]
const ARCHITECTURE: u32 = 0xc000_003e;
#[cfg(target_arch = "aarch64")]
const ARCHITECTURE: u32 = 0xc000_00b7;

/// The flags of `open` that can change a file.
const WRITING: u32 = (libc::O_WRONLY | libc::O_RDWR | libc::O_CREAT | libc::O_TRUNC) as u32;

/// Calls that only read, or that act on the process itself or on what it already has open. If a call
/// is missing here, its run only goes alone, and no verdict changes.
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

/// More such calls, which only older architectures have.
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
const OPENS: &[(c_long, u32)] = &[
    (libc::SYS_openat, 2),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_open, 1),
];

// The answers of the filter.
const ALLOW: u32 = libc::SECCOMP_RET_ALLOW;
const REPORT: u32 = libc::SECCOMP_RET_USER_NOTIF;
const PRETEND_MISSING: u32 = libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32;

// Offsets in `seccomp_data`.
const NUMBER_OFFSET: u32 = 0;
const ARCHITECTURE_OFFSET: u32 = 4;
const ARGUMENTS_OFFSET: u32 = 16;

/// What a rule asks of the word that was loaded last.
#[derive(Clone, Copy)]
enum Check {
    Is(u32),
    HasAnyOf(u32),
    IsAtMost(u32),
}

/// The filter, in classic BPF.
pub(super) fn program() -> Vec<sock_filter> {
    use Check::{HasAnyOf, Is, IsAtMost};

    let mut program = vec![load(ARCHITECTURE_OFFSET), jump(Is(ARCHITECTURE), 1, 0), answer(REPORT)];
    program.push(load(NUMBER_OFFSET));
    for &call in HARMLESS.iter().chain(OLD_AND_HARMLESS) {
        program.extend(rule(Is(call as u32), ALLOW));
    }
    // A filter cannot read the flags of `clone3`. If that is missing, the C library uses `clone`.
    program.extend(rule(Is(libc::SYS_clone3 as u32), PRETEND_MISSING));

    for &(call, flags_index) in OPENS {
        // A probe opens its shared memory with flags that nothing else uses. musl adds `O_LARGEFILE`.
        let mut rules =
            [0, 0o100_000, 0o400_000].map(|more| (Is(OPEN_FLAGS | more), ALLOW)).to_vec();
        rules.push((HasAnyOf(WRITING), REPORT));
        program.extend(by_argument(call, flags_index, &rules, ALLOW));
    }
    // A new thread is harmless. So is a `vfork`, since the `execve` after it is reported.
    let shares_memory = (libc::CLONE_THREAD | libc::CLONE_VFORK) as u32;
    program.extend(by_argument(libc::SYS_clone, 0, &[(HasAnyOf(shares_memory), ALLOW)], REPORT));
    // These commands change only a descriptor. Among the others are file locks.
    let on_descriptor = [IsAtMost(libc::F_SETFL as u32), Is(libc::F_DUPFD_CLOEXEC as u32)];
    program.extend(by_argument(
        libc::SYS_fcntl,
        1,
        &on_descriptor.map(|check| (check, ALLOW)),
        REPORT,
    ));
    let queries = [libc::TCGETS, libc::TCGETS2, libc::TIOCGWINSZ, libc::FIONBIO, libc::FIONREAD];
    let queries = queries.map(|request| (Is(request as u32), ALLOW));
    program.extend(by_argument(libc::SYS_ioctl, 1, &queries, REPORT));
    program.push(answer(REPORT));
    program
}

/// Answers with `action` if `check` holds, and otherwise goes on.
fn rule(check: Check, action: u32) -> [sock_filter; 2] {
    [jump(check, 0, 1), answer(action)]
}

/// Answers `call` by the first of `rules` that holds for its argument at `index`, or by `otherwise`.
fn by_argument(
    call: c_long,
    index: u32,
    rules: &[(Check, u32)],
    otherwise: u32,
) -> Vec<sock_filter> {
    let mut body = vec![load(ARGUMENTS_OFFSET + 8 * index)];
    body.extend(rules.iter().flat_map(|&(check, action)| rule(check, action)));
    body.push(answer(otherwise));
    body.insert(0, jump(Check::Is(call as u32), 0, body.len() as u8));
    body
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
fn jump(check: Check, if_true: u8, if_false: u8) -> sock_filter {
    let (code, k, jt, jf) = match check {
        Check::Is(word) => (libc::BPF_JEQ, word, if_true, if_false),
        Check::HasAnyOf(bits) => (libc::BPF_JSET, bits, if_true, if_false),
        Check::IsAtMost(word) => (libc::BPF_JGT, word, if_false, if_true),
    };
    sock_filter { code: (libc::BPF_JMP | code | libc::BPF_K) as u16, jt, jf, k }
}

fn answer(action: u32) -> sock_filter {
    sock_filter { code: (libc::BPF_RET | libc::BPF_K) as u16, jt: 0, jf: 0, k: action }
}

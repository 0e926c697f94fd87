//! What libproc tells about a process group.

use std::time::Duration;

use crate::process::child::Usage;

#[repr(C)]
struct Timebase {
    numerator: u32,
    denominator: u32,
}

unsafe extern "C" {
    fn mach_timebase_info(info: *mut Timebase) -> libc::c_int;
}

pub(super) fn usage(group: u32) -> Usage {
    let mut members = [0 as libc::pid_t; 256];
    let mut timebase = Timebase { numerator: 1, denominator: 1 };
    // SAFETY: each call is given a buffer of the size or type that it expects.
    unsafe {
        libc::proc_listpgrppids(
            group as libc::pid_t,
            members.as_mut_ptr().cast(),
            size_of_val(&members) as libc::c_int,
        );
        mach_timebase_info(&mut timebase);
    }
    let mut usage = Usage::default();
    for task in members.into_iter().filter(|&id| id > 0).filter_map(task_info) {
        let ticks = task.pti_total_user + task.pti_total_system;
        usage.processor += Duration::from_nanos(ticks) * timebase.numerator / timebase.denominator;
        usage.memory += task.pti_resident_size;
        usage.is_runnable |= task.pti_numrunning > 0;
    }
    usage
}

fn task_info(id: libc::pid_t) -> Option<libc::proc_taskinfo> {
    let size = size_of::<libc::proc_taskinfo>() as libc::c_int;
    // SAFETY: zeroes are a valid `proc_taskinfo`, and the call writes at most `size` bytes to it.
    unsafe {
        let mut info: libc::proc_taskinfo = std::mem::zeroed();
        let written =
            libc::proc_pidinfo(id, libc::PROC_PIDTASKINFO, 0, (&raw mut info).cast(), size);
        if written == size { Some(info) } else { None }
    }
}

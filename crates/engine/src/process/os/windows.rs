//! Job objects. A job dies with its last handle, so its processes end when this one does.

use std::io::{self, PipeReader, Read};
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::process::{self, Command, ExitStatus};
use std::ptr;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_BASIC_ACCOUNTING_INFORMATION, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JOBOBJECTINFOCLASS, JobObjectBasicAccountingInformation, JobObjectExtendedLimitInformation,
    QueryInformationJobObject, SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::WaitForSingleObject;

use super::watch::Watch;
use crate::process::child::{RunningChild, Usage, time_until};

/// A child in a job of its own, with all that it starts.
pub(in crate::process) struct ProcessGroup {
    leader: process::Child,
    job: OwnedHandle,
    output: Receiver<Vec<u8>>,
    processor: std::cell::Cell<Duration>,
}

impl ProcessGroup {
    pub(in crate::process) fn spawn(
        command: Command,
        mut pipe: PipeReader,
        watch: Option<Watch<'_>>,
    ) -> io::Result<Self> {
        let job = new_job()?;
        let mut leader = match watch {
            Some(watch) => watch.watcher.spawn(command, watch.policy)?,
            // The braces drop the command, which holds the child's end of the pipe.
            None => { command }.spawn()?,
        };
        // SAFETY: both handles are open.
        if unsafe { AssignProcessToJobObject(job.as_raw_handle(), leader.as_raw_handle()) } == 0 {
            let error = io::Error::last_os_error();
            // A child that has already exited cannot join a job, and need not.
            if leader.try_wait()?.is_none() {
                leader.kill()?;
                return Err(error);
            }
        }
        let (sender, output) = sync_channel(4);
        // An anonymous pipe cannot be read with a time limit.
        std::thread::spawn(move || {
            let mut buffer = [0; 16 << 10];
            while let Ok(length @ 1..) = pipe.read(&mut buffer)
                && sender.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        Ok(Self { leader, job, output, processor: std::cell::Cell::default() })
    }

    fn query<T: Default>(&self, class: JOBOBJECTINFOCLASS) -> T {
        let mut info = T::default();
        let size = size_of::<T>() as u32;
        // SAFETY: the call writes at most `size` bytes, and both kinds of `T` are plain numbers.
        unsafe {
            QueryInformationJobObject(
                self.job.as_raw_handle(),
                class,
                (&raw mut info).cast(),
                size,
                ptr::null_mut(),
            )
        };
        info
    }

    /// Kills whatever is left.
    pub(in crate::process) fn kill(&mut self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.job.as_raw_handle(), 1) };
    }

    /// The leader's status.
    pub(in crate::process) fn reap(&mut self) -> io::Result<ExitStatus> {
        self.leader.wait()
    }
}

impl RunningChild for ProcessGroup {
    fn wait(&mut self, time: Duration, sink: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        let deadline = Instant::now() + time;
        while !time_until(deadline).is_zero() {
            match self.output.recv_timeout(time_until(deadline)) {
                Ok(bytes) => sink(&bytes),
                Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => break,
            }
        }
        // SAFETY: the handle is open.
        unsafe {
            WaitForSingleObject(
                self.leader.as_raw_handle(),
                time_until(deadline).as_millis() as u32,
            )
        };
        for bytes in self.output.try_iter().take(8) {
            sink(&bytes);
        }
        Ok(self.leader.try_wait()?.is_some())
    }

    /// Windows does not tell whether a thread is ready to run, so any progress counts as that.
    fn usage(&self) -> Usage {
        let times: JOBOBJECT_BASIC_ACCOUNTING_INFORMATION =
            self.query(JobObjectBasicAccountingInformation);
        let limits: JOBOBJECT_EXTENDED_LIMIT_INFORMATION =
            self.query(JobObjectExtendedLimitInformation);
        let processor =
            Duration::from_nanos((times.TotalUserTime + times.TotalKernelTime) as u64 * 100);
        let is_runnable = self.processor.replace(processor) < processor;
        Usage { processor, memory: limits.PeakJobMemoryUsed as u64, is_runnable }
    }
}

fn new_job() -> io::Result<OwnedHandle> {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    let class = JobObjectExtendedLimitInformation;
    let size = size_of_val(&limits) as u32;
    // SAFETY: a handle that is not null is new and ours, and `limits` is what `class` expects.
    unsafe {
        let handle = CreateJobObjectW(ptr::null(), ptr::null());
        if handle.is_null() {
            return Err(io::Error::last_os_error());
        }
        let job = OwnedHandle::from_raw_handle(handle);
        if SetInformationJobObject(handle, class, (&raw const limits).cast(), size) == 0 {
            return Err(io::Error::last_os_error());
        }
        Ok(job)
    }
}

/// Nothing has to be put off: Ctrl-C ends this process, and with it every job.
#[derive(Debug)]
pub(in crate::process) struct SignalCatcher(());

impl SignalCatcher {
    pub(in crate::process) fn install() -> Self {
        Self(())
    }

    pub(in crate::process) fn has_arrived() -> bool {
        false
    }

    pub(in crate::process) fn exit_if_arrived(_clean_up: impl FnOnce()) {}
}

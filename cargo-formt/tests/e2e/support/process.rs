//! Starts the processes of the tests, and makes sure that no test waits for ever.

use std::io::Read;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::output::CommandOutput;

/// How long a test waits for one command. On a busy machine, a command may first have to wait
/// while other tests build in the shared target folder.
const COMMAND_TIME_LIMIT: Duration = Duration::from_secs(20 * 60);

/// How long the pipes of a killed command may take to close.
const PIPE_TIME_LIMIT: Duration = Duration::from_secs(5);

const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// Runs `command`, and fails the test if it passes the time limit.
#[track_caller]
pub(crate) fn run_to_end(command: &mut Command) -> CommandOutput {
    RunningCommand::start(command).finish()
}

/// Waits until `condition` holds, and returns whether it did so within `limit`.
#[must_use]
pub(crate) fn wait_until(limit: Duration, mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + limit;
    while !condition() {
        if Instant::now() > deadline {
            return false;
        }
        thread::sleep(POLL_INTERVAL);
    }
    true
}

/// A process that a test has started. Dropping it kills the process, so a failed test leaves none.
pub(crate) struct RunningCommand {
    child: Child,
    description: String,
    time_limit: Duration,
    stdout: PipeReader,
    stderr: PipeReader,
}

impl RunningCommand {
    /// Starts `command` with no input, and collects its output.
    #[track_caller]
    pub(crate) fn start(command: &mut Command) -> Self {
        #[cfg(unix)]
        super::signals::start_with_defaults(command);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let description = format!("{command:?}");
        let mut child = match command.spawn() {
            Ok(child) => child,
            Err(error) => panic!("cannot start {description}: {error}"),
        };
        let stdout = PipeReader::start(child.stdout.take().unwrap());
        let stderr = PipeReader::start(child.stderr.take().unwrap());
        Self { child, description, time_limit: COMMAND_TIME_LIMIT, stdout, stderr }
    }

    /// Waits until the command has ended and its output is complete.
    #[track_caller]
    pub(crate) fn finish(mut self) -> CommandOutput {
        let status = self.wait_for_exit();
        if !self.wait_for_pipes(self.time_limit) {
            self.fail("has ended, but a process that it started still holds its output open");
        }
        CommandOutput { status, stdout: self.stdout.take_text(), stderr: self.stderr.take_text() }
    }

    /// Waits until the command has ended, whether or not the processes that it started have.
    #[track_caller]
    pub(crate) fn wait_for_exit(&mut self) -> ExitStatus {
        if !self.ends_in_time() {
            self.fail(&format!("did not end within {:?}, and was killed", self.time_limit));
        }
        self.child.wait().unwrap()
    }

    /// Waits until the command has ended, and returns whether it did so within the time limit.
    pub(super) fn ends_in_time(&mut self) -> bool {
        wait_until(self.time_limit, || self.has_ended())
    }

    /// Waits until `path` exists, which the command is expected to bring about before it ends.
    #[cfg(unix)]
    #[track_caller]
    pub(crate) fn wait_for_file(&mut self, path: &std::path::Path) {
        _ = wait_until(self.time_limit, || path.exists() || self.has_ended());
        if !path.exists() {
            self.fail(&format!("did not create {}", path.display()));
        }
    }

    /// Sends `signal` to the command's own process.
    #[cfg(unix)]
    #[track_caller]
    pub(crate) fn send_signal(&mut self, signal: i32) {
        // Once a process has been waited for, its id may belong to another.
        if self.has_ended() {
            self.fail(&format!("ended before it could be sent signal {signal}"));
        }
        super::signals::send(self.child.id(), signal).unwrap();
    }

    fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    fn wait_for_pipes(&self, limit: Duration) -> bool {
        wait_until(limit, || self.stdout.is_finished() && self.stderr.is_finished())
    }

    #[track_caller]
    fn fail(&mut self, what_happened: &str) -> ! {
        self.kill();
        _ = self.wait_for_pipes(PIPE_TIME_LIMIT);
        let stderr = self.stderr.take_text();
        let stdout = self.stdout.take_text();
        panic!("{} {what_happened}:\n{stderr}\n{stdout}", self.description);
    }

    /// Kills the command, and on Linux all that descends from it.
    ///
    /// A process group for each command would be simpler, but Ctrl-C in the terminal would then no
    /// longer reach the commands of the tests that it ends.
    fn kill(&mut self) {
        if self.has_ended() {
            return;
        }
        #[cfg(target_os = "linux")]
        for descendant in descendants(self.child.id()) {
            _ = super::signals::send(descendant, libc::SIGKILL);
        }
        _ = self.child.kill();
        _ = wait_until(PIPE_TIME_LIMIT, || self.has_ended());
    }
}

impl Drop for RunningCommand {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A thread that reads a pipe to its end, so that the process never blocks on a full one.
struct PipeReader(Option<JoinHandle<Vec<u8>>>);

impl PipeReader {
    fn start(mut pipe: impl Read + Send + 'static) -> Self {
        Self(Some(thread::spawn(move || {
            let mut bytes = Vec::new();
            pipe.read_to_end(&mut bytes).unwrap();
            bytes
        })))
    }

    fn is_finished(&self) -> bool {
        self.0.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// What was read. This never waits.
    fn take_text(&mut self) -> String {
        match self.0.take_if(|thread| thread.is_finished()) {
            Some(thread) => String::from_utf8_lossy(&thread.join().unwrap()).into_owned(),
            None => "(the output is still open)".to_owned(),
        }
    }
}

/// The ids of the children of `ancestor`, of their children, and so on.
#[cfg(target_os = "linux")]
fn descendants(ancestor: u32) -> Vec<u32> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir("/proc").into_iter().flatten().flatten() {
        let Ok(id) = entry.file_name().to_string_lossy().parse() else { continue };
        let mut ancestors = std::iter::successors(parent_of(id), |&parent| parent_of(parent));
        if ancestors.any(|parent| parent == ancestor) {
            found.push(id);
        }
    }
    found
}

#[cfg(target_os = "linux")]
fn parent_of(process_id: u32) -> Option<u32> {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;

    #[test]
    fn a_command_that_passes_its_limit_is_killed_with_its_children_and_fails_the_test() {
        let folder = tempfile::tempdir().unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", "sleep 120 & echo $((6 * 7)); : >started; wait"]).current_dir(&folder);
        let mut running = RunningCommand::start(&mut shell);
        running.wait_for_file(&folder.path().join("started"));
        running.time_limit = Duration::from_millis(50);

        let failure = catch_unwind(AssertUnwindSafe(|| _ = running.finish())).unwrap_err();
        // `sleep` holds the pipes too, so the output is only there if it was killed as well.
        let message = failure.downcast_ref::<String>().unwrap();
        assert!(message.ends_with("did not end within 50ms, and was killed:\n\n42\n"), "{message}");
    }
}

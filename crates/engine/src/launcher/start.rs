//! The two ways to start a test process: anew, or as the child of a fork server.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use formt::protocol;
use formt_files::Error;

use super::command;
use super::effects::EffectMonitor;
use super::server_pool::ServerPool;
use super::shared_file::SharedFile;
use crate::case::{Case, Invocation};
use crate::launch::{Isolation, Request};
use crate::process::{FinishedProcess, ProcessEnd, Supervisor, SyscallWatcher, Watch};
use crate::stop::StopToken;

/// One process of a run.
pub(super) struct TestProcess<'a> {
    /// Its cases, which are all in one binary.
    pub cases: Vec<&'a Case>,
    pub request: Request<'a>,
    pub shared_file: &'a SharedFile,
    pub workspace: &'a Path,
    pub temporary: &'a Path,
    pub stop_token: &'a StopToken,
}

impl TestProcess<'_> {
    /// Runs the process to its end. A sealed one is forked from a server if it can be, which saves the
    /// time that the binary takes to load.
    pub(super) fn run(
        &self,
        supervisor: &Supervisor,
        watcher: Option<&SyscallWatcher>,
        monitor: &EffectMonitor,
        servers: &mut ServerPool,
    ) -> Result<FinishedProcess, Error> {
        if let Some(watcher) = watcher
            && self.request.isolation == Isolation::Sealed
            && let Some(finished) =
                self.run_forked(supervisor, Watch { watcher, policy: monitor.policy() }, servers)?
        {
            // Interrupting a child kills its server too. If a server dies otherwise, nothing is known.
            if finished.end != ProcessEnd::ServerDied || monitor.was_interrupted() {
                return Ok(finished);
            }
        }
        let mut command = self.command();
        command.args(command::arguments(&self.cases));
        self.shared_file.memory.set_task(self.request.task);
        let watch = watcher.map(|watcher| Watch { watcher, policy: monitor.policy() });
        supervisor.run_test(command, self.request.limits, &|time| self.should_stop(time), watch)
    }

    /// `None` if the cases cannot be forked from a server.
    fn run_forked(
        &self,
        supervisor: &Supervisor,
        watch: Watch<'_>,
        servers: &mut ServerPool,
    ) -> Result<Option<FinishedProcess>, Error> {
        let memory = &self.shared_file.memory;
        let arguments = command::arguments(&self.cases);
        if !self.can_be_forked(&arguments) {
            return Ok(None);
        }
        let arguments_fit = memory.set_arguments(arguments.iter().map(|word| word.as_bytes()));
        if !arguments_fit {
            return Ok(None);
        }
        let server = servers.get_or_start(&self.cases[0].program.path, || {
            let mut command = self.command();
            command.args(command::server_arguments());
            memory.request_fork_server();
            supervisor.start_server(command, watch.watcher)
        })?;
        let Some(server) = server else { return Ok(None) };
        memory.set_task(self.request.task);
        let limits = self.request.limits;
        Ok(supervisor.run_forked_test(server, limits, &|time| self.should_stop(time), watch).ok())
    }

    /// A child overwrites its server's arguments, so its own have to fit in their place.
    fn can_be_forked(&self, arguments: &[&str]) -> bool {
        let case = self.cases[0];
        matches!(case.invocation, Invocation::Test(_) | Invocation::Together { .. })
            && case.program.runner.is_empty()
            && arguments.len() <= command::server_arguments().count()
            && arguments.iter().all(|word| !word.is_empty())
    }

    fn command(&self) -> Command {
        let mut command =
            command::for_judging(&self.cases[0].program, self.workspace, self.temporary);
        command.env(protocol::ENV_VARIABLE, &self.shared_file.path);
        command
    }

    /// Whether to kill the process, which has used `time` so far.
    fn should_stop(&self, time: Duration) -> bool {
        let is_endless = self.request.limits.endless_loop.is_some_and(|limit| {
            time > limit.time && self.shared_file.memory.turns() > limit.turns
        });
        self.stop_token.is_stopped() || is_endless
    }
}

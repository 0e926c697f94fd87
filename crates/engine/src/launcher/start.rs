//! The two ways to start a process: anew, or as the child of a server.

use std::process::Command;

use formt::protocol::{self, Task};
use formt_files::Error;

use super::log::LogFile;
use super::servers::Servers;
use super::{Processes, command};
use crate::case::{Case, Invocation, Program};
use crate::process::{Finished, Limits, Overseer, Warden, Watcher};

/// One process of a run.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    pub cases: &'a [&'a Case],
    pub task: Task<'a>,
    pub limits: Limits,
    pub overseer: Overseer<'a>,
    pub log: &'a LogFile,
}

impl Processes<'_> {
    fn command(&self, program: &Program, log: &LogFile) -> Command {
        let mut command = command::strict(program, self.workspace, self.temporary.path());
        command.env(protocol::VARIABLE, &log.path);
        command
    }

    pub(super) fn start_anew(
        &self,
        start: Start<'_>,
        watch: Option<(&Watcher, Warden)>,
    ) -> Result<Finished, Error> {
        let mut command = self.command(&start.cases[0].program, start.log);
        command.args(command::arguments(start.cases));
        start.log.log.assign(start.task);
        self.supervisor.test(command, start.limits, start.overseer, watch)
    }

    /// `None` if the cases have no server.
    pub(super) fn start_served(
        &self,
        Start { cases, task, limits, overseer, log }: Start<'_>,
        watch: (&Watcher, Warden),
        servers: &mut Servers,
    ) -> Result<Option<Finished>, Error> {
        let (program, words) = (&cases[0].program, command::arguments(cases));
        let can_serve =
            matches!(cases[0].invocation, Invocation::Test(_) | Invocation::Together { .. })
                && program.runner.is_empty()
                && words.len() <= command::placeholders().count()
                && words.iter().all(|word| !word.is_empty());
        if !can_serve || !log.log.set_arguments(words.iter().map(|word| word.as_bytes())) {
            return Ok(None);
        }
        let start = || {
            let mut command = self.command(program, log);
            command.args(command::placeholders());
            log.log.invite();
            self.supervisor.serve(command, watch.0)
        };
        let Some(server) = servers.of(&program.path, start)? else { return Ok(None) };
        log.log.assign(task);
        Ok(self.supervisor.test_served(server, limits, overseer, watch).ok())
    }
}

//! A PostgreSQL server for one test.

use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;

use super::process::{RunningCommand, run_to_end};

/// A server with an empty database, which listens only on loopback and stops when it is dropped.
pub(crate) struct PostgresServer {
    folder: tempfile::TempDir,
    port: u16,
}

impl PostgresServer {
    /// Returns once the server takes connections.
    pub(crate) fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let server = Self { folder: tempfile::tempdir().unwrap(), port };
        if is_root() {
            run_to_end(Command::new("chown").arg("nobody").arg(server.folder.path())).exits(0);
        }
        run_to_end(server.tool("initdb").args(["--auth=trust", "--username=formt", "--no-sync"]))
            .exits(0);
        let options = format!("-p {port} -h 127.0.0.1 -k '' -F");
        run_to_end(server.tool("pg_ctl").args(["start", "--wait", "--log=log", "-o", &options]))
            .exits(0);
        server
    }

    /// The address to connect to.
    pub(crate) fn url(&self) -> String {
        format!("postgres://formt@127.0.0.1:{}/postgres", self.port)
    }

    /// One of PostgreSQL's programs, set up to work on this server.
    fn tool(&self, name: &str) -> Command {
        let program = find_tool(name);
        // The server refuses to run as root.
        let mut command = if is_root() {
            let mut as_nobody = Command::new("runuser");
            as_nobody.args(["-u", "nobody", "--"]).arg(program);
            as_nobody
        } else {
            Command::new(program)
        };
        command.current_dir(self.folder.path()).env("PGDATA", self.folder.path().join("data"));
        command.env("LC_ALL", "C");
        command
    }
}

impl Drop for PostgresServer {
    fn drop(&mut self) {
        // If PostgreSQL is not installed, the test is already failing, and a second panic would
        // abort.
        if self.folder.path().join("data/postmaster.pid").exists() {
            let mut stop = self.tool("pg_ctl");
            RunningCommand::start(stop.args(["stop", "--wait", "--mode=immediate"])).ends_in_time();
        }
    }
}

/// Debian keeps the server's programs off the `PATH`, in a folder for each version.
fn find_tool(name: &str) -> PathBuf {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let mut candidates = versions.map(|version| version.path().join("bin").join(name));
    candidates.find(|path| path.exists()).unwrap_or(PathBuf::from(name))
}

fn is_root() -> bool {
    run_to_end(Command::new("id").arg("-u")).stdout.trim() == "0"
}

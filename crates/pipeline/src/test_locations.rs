//! Where in the source each test is, so that the advice can point to one to start from.

use std::collections::HashMap;
use std::path::Path;

use formt_engine::process::Supervisor;
use formt_engine::{Case, Invocation, Program};
use formt_files::paths;
use formt_report::{Place, Report};

/// Gives each case of `report` its place. `cases` are the same cases, as the engine has them.
///
/// It does so for all of them, since it is known only when shards are merged which ones the advice names.
pub(crate) fn add_to_report(report: &mut Report, cases: &[Case], workspace: &Path) {
    if report.summary.gaps() == 0 {
        return;
    }
    let mut places_by_binary = HashMap::new();
    for (reported, case) in report.cases.iter_mut().zip(cases) {
        // A doctest needs none, as it has its file and line in its name.
        let Invocation::Test(name) = &case.invocation else { continue };
        let entry = places_by_binary.entry(&case.program.path);
        reported.place =
            entry.or_insert_with(|| list_places(&case.program, workspace)).get(name).cloned();
    }
}

/// The place of each test of `program`, by its name.
///
/// Only libtest knows the place of a test that a macro has made, and it tells only in an unstable
/// format, which `RUSTC_BOOTSTRAP` unlocks. If that fails, the advice just has no places.
fn list_places(program: &Program, workspace: &Path) -> HashMap<String, Place> {
    let mut command = program.idle_command();
    command
        .args(["--list", "--format", "json", "-Z", "unstable-options"])
        .env("RUSTC_BOOTSTRAP", "1");
    let Ok((_, listing)) = Supervisor::default().run_tool(command) else { return HashMap::new() };
    listing.lines().filter_map(|line| parse_line(line, workspace)).collect()
}

fn parse_line(line: &str, workspace: &Path) -> Option<(String, Place)> {
    let test: serde_json::Value = serde_json::from_str(line).ok()?;
    let path = workspace.join(test["source_path"].as_str().filter(|path| !path.is_empty())?);
    let file = paths::with_slashes(&paths::name_in_workspace(workspace, &path));
    let line = test["start_line"].as_u64()?.try_into().ok()?;
    Some((test["name"].as_str()?.to_owned(), Place { file, line }))
}

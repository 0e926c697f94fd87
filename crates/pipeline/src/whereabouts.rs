//! Where the tests are.

use std::collections::HashMap;
use std::path::Path;

use formt_engine::process::Supervisor;
use formt_engine::{Case, Invocation, Program};
use formt_files::paths;
use formt_report::{Place, Report};

/// Gives each case of `report` its place, if there is advice that may name it. `cases` are the
/// report's. Which are named is known only when all shards are merged.
pub(crate) fn locate(report: &mut Report, cases: &[Case], workspace: &Path) {
    if report.summary.gaps() == 0 {
        return;
    }
    let mut listings = HashMap::new();
    for (reported, case) in report.cases.iter_mut().zip(cases) {
        // A doctest has its file and line in its name.
        let Case { program, invocation: Invocation::Test(name), .. } = case else {
            continue;
        };
        let listing = listings.entry(&program.path).or_insert_with(|| listing(program, workspace));
        reported.place = listing.get(name).cloned();
    }
}

/// The place of each test of `program`. Only libtest knows that of a test which a macro has made,
/// and it tells only in a format that is unstable. Without it, the advice just has no places.
fn listing(program: &Program, workspace: &Path) -> HashMap<String, Place> {
    let mut command = program.idle_command();
    command
        .args(["--list", "--format", "json", "-Z", "unstable-options"])
        .env("RUSTC_BOOTSTRAP", "1");
    let text = Supervisor::default().tool(command).map(|(_, text)| text).unwrap_or_default();
    text.lines().filter_map(|line| entry(line, workspace)).collect()
}

fn entry(line: &str, workspace: &Path) -> Option<(String, Place)> {
    let test: serde_json::Value = serde_json::from_str(line).ok()?;
    let path = workspace.join(test["source_path"].as_str().filter(|path| !path.is_empty())?);
    let file = paths::with_slashes(&paths::name_in(workspace, &path));
    let line = test["start_line"].as_u64()?.try_into().ok()?;
    Some((test["name"].as_str()?.to_owned(), Place { file, line }))
}

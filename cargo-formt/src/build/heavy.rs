//! The optimised build, for projects whose tests compute a great deal.

use std::collections::BTreeSet;
use std::path::PathBuf;

use formt_engine::Case;
use formt_files::Error;

use super::messages::Messages;
use crate::project::Project;

/// Judging that takes this many evaluations and turns spends seconds in the members' code. An
/// optimised build then saves more than it costs.
pub(super) const HEAVY: u64 = 100_000_000;

/// The dependencies that are optimised too. `None` if no run has found the tests heavy.
pub(super) fn recall(project: &Project) -> Option<Vec<String>> {
    Some(std::fs::read_to_string(path(project)).ok()?.lines().map(str::to_owned).collect())
}

/// Notes that the tests are heavy, and that they use `dependencies`.
pub(super) fn remember(project: &Project, dependencies: &[String]) -> Result<(), Error> {
    formt_files::write(&path(project), dependencies.join("\n"))
}

/// The names of the unoptimised dependencies that have code in the binaries of `cases`. To optimise
/// the others, such as a benchmark's, would only take time.
pub(super) fn dependencies(messages: &Messages, cases: &[Case]) -> Vec<String> {
    let tests = cases.iter().filter(|case| !case.is_doctest());
    let mut used = BTreeSet::new();
    for binary in BTreeSet::from_iter(tests.map(|case| &case.program.path)) {
        let bytes = std::fs::read(binary).unwrap_or_default();
        for library in messages.libraries.iter().filter(|one| one.profile.opt_level == "0") {
            // Nearly any code can panic, and so brings the path of its source along.
            let folder = library.manifest_path.parent().map_or("", |folder| folder.as_str());
            if memchr::memmem::find(&bytes, folder.as_bytes()).is_some() {
                used.extend(name(&library.package_id.repr));
            }
        }
    }
    used.into_iter().map(str::to_owned).collect()
}

/// The name in an id such as `registry+URL#name@1.0.0`, or `git+URL/name?branch=main#1.0.0`.
fn name(id: &str) -> Option<&str> {
    let (source, rest) = id.rsplit_once('#')?;
    rest.split_once('@').map(|(name, _)| name).or(source.split('?').next()?.rsplit('/').next())
}

fn path(project: &Project) -> PathBuf {
    project.memo("heavy")
}

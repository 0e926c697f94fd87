//! The optimised build, for projects whose tests compute a great deal.

use std::collections::BTreeSet;

use formt_engine::Case;
use formt_files::Error;

use super::output::BuildOutput;
use crate::project::Project;

/// Mutants that take this many evaluations and turns in all spend seconds in the members' code. An
/// optimised build then saves more time than it costs.
pub(super) const WORK_THRESHOLD: u64 = 100_000_000;

const MEMO_SUBJECT: &str = "heavy";

/// The dependencies to optimise along with the members. `None` if no run has found that
/// optimising pays off.
pub(super) fn remembered_dependencies(project: &Project) -> Option<Vec<String>> {
    let text = std::fs::read_to_string(project.memo_path(MEMO_SUBJECT)).ok()?;
    Some(text.lines().map(str::to_owned).collect())
}

/// Notes for later runs that optimising pays off, and that the tests use `dependencies`.
pub(super) fn remember_dependencies(
    project: &Project,
    dependencies: &[String],
) -> Result<(), Error> {
    formt_files::write(&project.memo_path(MEMO_SUBJECT), dependencies.join("\n"))
}

/// The names of the unoptimised dependencies that have code in the binaries of `cases`. To optimise
/// the others, such as a benchmark's, would only take time.
pub(super) fn dependencies_in_tests(output: &BuildOutput, cases: &[Case]) -> Vec<String> {
    let tests = cases.iter().filter(|case| !case.is_doctest());
    let binaries: BTreeSet<_> = tests.map(|case| &case.program.path).collect();
    let mut names = BTreeSet::new();
    for binary in binaries {
        let bytes = std::fs::read(binary).unwrap_or_default();
        let libraries = output.downloaded_artifacts.iter();
        for library in libraries.filter(|library| library.profile.opt_level == "0") {
            // Nearly any code can panic, and so puts the path of its source into the binary.
            let folder = library.manifest_path.parent().map_or("", |folder| folder.as_str());
            if memchr::memmem::find(&bytes, folder.as_bytes()).is_some() {
                names.extend(package_name(&library.package_id.repr));
            }
        }
    }
    names.into_iter().map(str::to_owned).collect()
}

/// The name in an id such as `registry+URL#name@1.0.0`, or `git+URL/name?branch=main#1.0.0`.
fn package_name(id: &str) -> Option<&str> {
    let (source, fragment) = id.rsplit_once('#')?;
    match fragment.split_once('@') {
        Some((name, _version)) => Some(name),
        None => source.split('?').next()?.rsplit('/').next(),
    }
}

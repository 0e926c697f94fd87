//! Turns the captured binaries into cases.

use std::collections::HashSet;
use std::sync::Arc;

use cargo_metadata::Artifact;
use formt_runner::engine::{Case, Entry, Program};
use formt_runner::process::{Supervisor, in_parallel};
use formt_runner::settings::Settings;

use super::capture::{self, Capture, Kind};
use super::cargo::Messages;
use super::doctests;
use super::layout::Layout;
use crate::exit::{Fault, Result};
use crate::project::{Project, folder_of};

/// Every test that `cargo test` would run and that is not skipped, in a stable order.
pub(super) fn cases(
    project: &Project,
    layout: &Layout,
    messages: &Messages,
    settings: &Settings,
) -> Result<Vec<Case>> {
    let captures = capture::collect(&layout.captures())?;
    if captures.is_empty() && messages.executables.iter().any(|artifact| artifact.profile.test) {
        return Err(Fault::usage(
            "cargo ran the tests through a `runner` from its configuration; formt has to start them itself, so remove that setting",
        ));
    }
    let supervisor = Supervisor::default();
    let lists = in_parallel(&captures, settings.job_count(), |capture| -> Result<Vec<Case>> {
        let program = program(layout, capture);
        let package = project.members.iter().find(|package| folder_of(package) == program.folder);
        let own = Settings::load(&project.root, package.map(folder_of))?;
        let mut cases = match &capture.kind {
            Kind::Test => tests(capture, program, messages, layout, &supervisor)?,
            Kind::Doctest(succeeded) => {
                vec![doctests::single(program, *succeeded, &messages.doctests)?]
            }
            Kind::MergedDoctests(output) => doctests::merged(program, output),
        };
        if let Some(package) = package.filter(|_| project.selected().count() > 1) {
            cases.iter_mut().for_each(|case| case.name = format!("{}/{}", package.name, case.name));
        }
        cases.retain(|case| !settings.skips_test(&case.name) && !own.skips_test(&case.name));
        Ok(cases)
    });
    let mut cases = lists.into_iter().collect::<Result<Vec<_>>>()?.concat();
    cases.sort_by(|one, other| {
        (&one.name, &one.program.path).cmp(&(&other.name, &other.program.path))
    });
    let mut taken = HashSet::new();
    for case in &mut cases {
        let numbered = (2..).map(|number| format!("{} #{number}", case.name));
        case.name = std::iter::once(case.name.clone())
            .chain(numbered)
            .find(|name| taken.insert(name.clone()))
            .unwrap_or_default();
    }
    Ok(cases)
}

/// The tests of one binary, named `target::test`.
fn tests(
    capture: &Capture,
    program: Program,
    messages: &Messages,
    layout: &Layout,
    supervisor: &Supervisor,
) -> Result<Vec<Case>> {
    let is_own = |artifact: &&Artifact| {
        artifact.executable.as_ref().is_some_and(|path| {
            path.file_name() == capture.path.file_name().and_then(|name| name.to_str())
        })
    };
    let artifact = messages.executables.iter().find(is_own);
    let target = artifact.map_or("test", |artifact| &artifact.target.name);
    let program = Arc::new(program);
    if artifact.is_none_or(|artifact| runs_whole(artifact, messages)) {
        return Ok(vec![Case { name: target.to_owned(), program, entry: Entry::Whole }]);
    }
    let listing =
        layout.captures().join(capture.path.file_name().unwrap_or_default()).with_extension("list");
    let case = |test: String| Case {
        name: format!("{target}::{test}"),
        program: Arc::clone(&program),
        entry: Entry::Libtest(test),
    };
    Ok(program.tests(supervisor, &listing)?.into_iter().map(case).collect())
}

/// Whether the binary has a harness of its own. formt's speaks libtest's command line.
fn runs_whole(artifact: &Artifact, messages: &Messages) -> bool {
    let mut own_harnesses = messages.own_harnesses.iter();
    own_harnesses.any(|(package, target)| {
        *package == artifact.package_id && target.src_path == artifact.target.src_path
    }) && !std::fs::read_to_string(&artifact.target.src_path)
        .is_ok_and(|source| source.contains("formt_runner::main!"))
}

fn program(layout: &Layout, capture: &Capture) -> Program {
    let original = |text: &std::ffi::OsStr| {
        text.to_str().map_or_else(|| text.to_owned(), |text| layout.unshadow(text).into())
    };
    let mut variables: Vec<_> =
        capture.variables.iter().map(|(name, value)| (name.clone(), original(value))).collect();
    variables.sort();
    Program {
        path: capture.path.clone(),
        folder: original(capture.folder.as_os_str()).into(),
        variables,
    }
}

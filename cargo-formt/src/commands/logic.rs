//! `cargo formt logic`.

use std::path::Path;

use formt_circuit::{Circuit, Judgement, Layout, Netlist, Vector, Vectors};
use formt_engine::in_parallel;
use formt_files::Error;
use formt_files::paths::with_slashes;
use formt_logic::LogicSpec;
use formt_pipeline::{Settings, Sources};
use formt_report::snapshot::file_stem;
use formt_report::words::count;
use formt_report::{AcceptedFindings, Exit, Outcome, Report, Scope};

use super::conclude::conclude;
use crate::cli::LogicArgs;
use crate::exit::{self, Fault, Result};
use crate::project::Project;
use crate::snapshots;

/// What can be judged on its own.
enum Subject {
    Spec(LogicSpec),
    Circuit(Circuit, Vectors),
}

pub(super) fn check(args: &LogicArgs) -> Result<Exit> {
    let mut settings = Settings::default();
    settings.read_environment()?;
    args.operators.apply(&mut settings);
    args.report.apply(&mut settings)?;
    let destination = destination(args)?;
    let subjects = load(args)?;

    let judge = |subject: &Subject| match subject {
        Subject::Spec(spec) => (spec.judge(&settings.operators), Vec::new()),
        Subject::Circuit(circuit, vectors) => {
            let Judgement { outcome, missing } = circuit.judge(vectors, &settings.operators);
            (outcome, missing)
        }
    };
    let (mut outcome, mut missing) = (Outcome::default(), Vec::new());
    for (own, vectors) in in_parallel(&subjects, settings.job_count(), judge) {
        outcome.append(own);
        missing.extend(vectors);
    }
    outcome.report.title = Vec::from_iter(args.files.iter().map(|it| with_slashes(it))).join(", ");
    if outcome.report.summary.mutants == 0 {
        return Err(Fault::usage(
            "these operators make no mutant of these specs; leave out `--operator`",
        ));
    }
    let project = Project::here();
    if let Some(project) = &project {
        accept(project, &mut outcome.report)?;
    }
    let format = args.report.format;
    let code = conclude(&outcome, settings.policy, format, Path::new(""), project.as_ref())?;
    if let [Subject::Circuit(circuit, _)] = &subjects[..] {
        offer(circuit, &missing, &outcome, destination)?;
    }
    Ok(code)
}

fn load(args: &LogicArgs) -> Result<Vec<Subject>> {
    let is_one_netlist = matches!(&args.files[..], [only] if Netlist::of(only).is_some());
    if !is_one_netlist && (!args.cases.is_empty() || args.write_cases.is_some()) {
        return Err(Fault::usage(
            "`--cases` and `--write-cases` are for one netlist, whose name ends in `.bench`, \
             `.blif` or `.v`; pass it alone, and repeat `--cases` for each file of vectors",
        ));
    }
    let mut subjects = Vec::new();
    for path in &args.files {
        let name = with_slashes(path);
        let Some(format) = Netlist::of(path) else {
            subjects.extend(logic_file(path, &name)?.into_iter().map(Subject::Spec));
            continue;
        };
        let (circuit, mut vectors) = (Circuit::load(format, path, &name)?, Vectors::default());
        for path in &args.cases {
            vectors.append(Vectors::load(&circuit, path, &with_slashes(path))?);
        }
        if let Some(path) = args.cases.first().filter(|_| vectors.is_empty()) {
            return Err(Fault::usage(format!(
                "{} has no vector; add some, or leave out `--cases` and pass `--write-cases`",
                path.display()
            )));
        }
        subjects.push(Subject::Circuit(circuit, vectors));
    }
    Ok(subjects)
}

/// A logic file may have any name, so one that is not TOML may have been meant as something else.
fn logic_file(path: &Path, name: &str) -> Result<Vec<LogicSpec>> {
    formt_logic::load(path, name).map_err(|error| match error {
        Error::Input { .. } if path.extension().is_none_or(|ending| ending != "toml") => {
            Fault::usage(format!(
                "{error}\nit was read as a logic file; a netlist's name ends in `.bench`, `.blif` \
                 or `.v`, and vectors follow `--cases`"
            ))
        }
        _ => error.into(),
    })
}

/// Where `--write-cases` writes, and how.
fn destination(args: &LogicArgs) -> Result<Option<(&Path, Layout)>> {
    let Some(path) = &args.write_cases else { return Ok(None) };
    let real = path.canonicalize().ok();
    if real.is_some() && args.cases.iter().any(|given| given.canonicalize().ok() == real) {
        return Err(Fault::usage(format!(
            "`--write-cases` writes only the missing vectors, so those in {} would be lost; name \
             another file, and from then on pass `--cases` for each",
            path.display()
        )));
    }
    Ok(Some((path, Layout::of(path)?)))
}

/// Writes the `missing` vectors of `circuit`, or says how to.
fn offer(
    circuit: &Circuit,
    missing: &[Vector],
    outcome: &Outcome,
    destination: Option<(&Path, Layout)>,
) -> Result<()> {
    let vectors = count(missing.len(), "vector");
    let gaps = count(outcome.report.summary.gaps(), "mutant");
    match destination {
        // Vectors from a circuit that may be wrong would expect its mistakes.
        Some((path, _)) if !outcome.failures.is_empty() => {
            exit::tell("error", format!("{} is not written while a vector fails", path.display()));
        }
        Some((path, layout)) => {
            formt_files::write(path, layout.write(circuit, missing))?;
            exit::tell("cases", format!("{} has {vectors}, to kill {gaps}", path.display()));
        }
        None if missing.is_empty() || !outcome.failures.is_empty() => {}
        None => {
            exit::tell("cases", format!("`--write-cases FILE` writes {vectors} to kill {gaps}"))
        }
    }
    Ok(())
}

/// Notes in `report` what the harness has accepted of the same specs.
fn accept(project: &Project, report: &mut Report) -> Result<()> {
    let mut ledger = AcceptedFindings::default();
    for (path, stored) in snapshots::of_harness(project)? {
        // The harness names a snapshot after the logic file and the spec.
        let own = report.specs.iter().find(|spec| {
            let file = Path::new(&spec.file).file_stem().unwrap_or_default().display();
            path.to_string_lossy().ends_with(&file_stem(&format!("::{file}::{}.snap", spec.name)))
        });
        own.inspect(|spec| ledger.add(stored.about(&spec.file), Scope::Functions));
    }
    ledger.apply(report, &Sources::default());
    Ok(())
}

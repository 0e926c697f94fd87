//! `cargo formt logic`.

use std::path::Path;

use formt_circuit::{
    Circuit, CircuitResult, InputVector, NetlistFormat, TestVectors, VectorFormat,
};
use formt_engine::in_parallel;
use formt_files::Error;
use formt_files::paths::with_slashes;
use formt_logic::LogicSpec;
use formt_pipeline::{Conclusion, Settings, SpecSources};
use formt_report::snapshot::file_stem;
use formt_report::words::count;
use formt_report::{AcceptedFindings, Exit, Report, RunReport, SnapshotScope};

use super::conclude::print_conclusion;
use crate::cli::LogicArgs;
use crate::error::{CommandError, Result};
use crate::project::Project;
use crate::snapshots;
use crate::stderr;

/// One spec of a logic file, or one circuit with its vectors. Each is judged on its own.
enum LogicInput {
    Spec(LogicSpec),
    Circuit(Circuit, TestVectors),
}

/// Judges the logic files and netlists that `args` name.
pub(super) fn check(args: &LogicArgs) -> Result<Exit> {
    let mut settings = Settings::default();
    settings.read_environment()?;
    args.operators.override_settings(&mut settings);
    args.report.override_settings(&mut settings)?;
    let destination = vectors_destination(args)?;
    let inputs = load_inputs(args)?;

    let judgements = in_parallel(&inputs, settings.job_count(), |input| match input {
        LogicInput::Spec(spec) => CircuitResult {
            run_report: spec.judge(&settings.operators),
            missing_vectors: Vec::new(),
        },
        LogicInput::Circuit(circuit, vectors) => circuit.judge(vectors, &settings.operators),
    });
    let mut run_report = RunReport::default();
    let mut missing = Vec::new();
    for judgement in judgements {
        run_report.append(judgement.run_report);
        missing.extend(judgement.missing_vectors);
    }
    let file_names: Vec<_> = args.files.iter().map(|path| with_slashes(path)).collect();
    run_report.report.title = file_names.join(", ");
    if run_report.report.summary.mutants == 0 {
        return Err(CommandError::usage(
            "these operators make no mutant of these specs; leave out `--operator`",
        ));
    }
    let project = Project::around_current_folder();
    let accepted = match &project {
        Some(project) => accepted_by_harness(project, &run_report.report)?,
        None => AcceptedFindings::default(),
    };
    let conclusion = Conclusion::new(run_report, &accepted, &SpecSources::default(), &settings);
    let code = print_conclusion(&conclusion, args.report.format, Path::new(""), project.as_ref())?;
    if let [LogicInput::Circuit(circuit, _)] = &inputs[..] {
        write_missing_vectors(circuit, &missing, conclusion.run_report(), destination)?;
    }
    Ok(code)
}

fn load_inputs(args: &LogicArgs) -> Result<Vec<LogicInput>> {
    let is_one_netlist =
        matches!(&args.files[..], [only] if NetlistFormat::from_path(only).is_some());
    if !is_one_netlist && (!args.cases.is_empty() || args.write_cases.is_some()) {
        return Err(CommandError::usage(
            "`--cases` and `--write-cases` are for one netlist, whose name ends in `.bench`, \
             `.blif` or `.v`; pass it alone, and repeat `--cases` for each file of vectors",
        ));
    }
    let mut inputs = Vec::new();
    for path in &args.files {
        let name = with_slashes(path);
        let Some(format) = NetlistFormat::from_path(path) else {
            inputs.extend(load_logic_file(path, &name)?.into_iter().map(LogicInput::Spec));
            continue;
        };
        let circuit = Circuit::load(format, path, &name)?;
        let mut vectors = TestVectors::default();
        for path in &args.cases {
            vectors.append(TestVectors::load(&circuit, path, &with_slashes(path))?);
        }
        if vectors.is_empty()
            && let Some(path) = args.cases.first()
        {
            return Err(CommandError::usage(format!(
                "{} has no vector; add some, or leave out `--cases` and pass `--write-cases`",
                path.display()
            )));
        }
        inputs.push(LogicInput::Circuit(circuit, vectors));
    }
    Ok(inputs)
}

/// A logic file may have any name, so one that is not TOML may have been meant as something else.
fn load_logic_file(path: &Path, name: &str) -> Result<Vec<LogicSpec>> {
    formt_logic::load(path, name).map_err(|error| match error {
        Error::Input { .. } if path.extension().is_none_or(|extension| extension != "toml") => {
            CommandError::usage(format!(
                "{error}\nit was read as a logic file; a netlist's name ends in `.bench`, `.blif` \
                 or `.v`, and vectors follow `--cases`"
            ))
        }
        _ => error.into(),
    })
}

/// Where `--write-cases` writes, and how.
fn vectors_destination(args: &LogicArgs) -> Result<Option<(&Path, VectorFormat)>> {
    let Some(path) = &args.write_cases else { return Ok(None) };
    let real = path.canonicalize().ok();
    if real.is_some() && args.cases.iter().any(|given| given.canonicalize().ok() == real) {
        return Err(CommandError::usage(format!(
            "`--write-cases` writes only the missing vectors, so those in {} would be lost; name \
             another file, and from then on pass `--cases` for each",
            path.display()
        )));
    }
    Ok(Some((path, VectorFormat::from_path(path)?)))
}

/// Writes the `missing` vectors of `circuit`, or says how to.
fn write_missing_vectors(
    circuit: &Circuit,
    missing: &[InputVector],
    run_report: &RunReport,
    destination: Option<(&Path, VectorFormat)>,
) -> Result<()> {
    let vectors = count(missing.len(), "vector");
    let gaps = count(run_report.report.summary.gaps(), "mutant");
    match destination {
        // Vectors from a circuit that may be wrong would expect its mistakes.
        Some((path, _)) if !run_report.failures.is_empty() => {
            stderr::print_labelled(
                "error",
                format!("{} is not written while a vector fails", path.display()),
            );
        }
        Some((path, layout)) => {
            formt_files::write(path, layout.write(circuit, missing))?;
            stderr::print_labelled(
                "cases",
                format!("{} has {vectors}, to kill {gaps}", path.display()),
            );
        }
        None if missing.is_empty() || !run_report.failures.is_empty() => {}
        None => stderr::print_labelled(
            "cases",
            format!("`--write-cases FILE` writes {vectors} to kill {gaps}"),
        ),
    }
    Ok(())
}

/// What the harness has accepted of the specs in `report`.
fn accepted_by_harness(project: &Project, report: &Report) -> Result<AcceptedFindings> {
    let mut accepted = AcceptedFindings::default();
    for (path, stored) in snapshots::harness_snapshots(project)? {
        // The harness names a snapshot after the logic file and the spec.
        let matching_spec = report.specs.iter().find(|spec| {
            let file = Path::new(&spec.file).file_stem().unwrap_or_default().display();
            path.to_string_lossy().ends_with(&file_stem(&format!("::{file}::{}.snap", spec.name)))
        });
        if let Some(spec) = matching_spec {
            accepted.add(stored.with_file(&spec.file), SnapshotScope::ListedFunctions);
        }
    }
    Ok(accepted)
}

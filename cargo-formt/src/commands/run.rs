//! `cargo formt` and `cargo formt accept`.

use std::time::Instant;

use formt_core::SkipReason;
use formt_core::site::Omission;
use formt_engine::{Case, OnFailure, StopToken};
use formt_pipeline::{Ending, Hearing, Settings, Source, Sources};
use formt_report::formats::Palette;
use formt_report::words::{count, sql_hint};
use formt_report::{AcceptedFindings, Exit, Failure, Outcome, Report, Shard};

use super::conclude::conclude;
use crate::build::{Builder, Built, HOW_TO_SKIP, Programs, Retrial};
use crate::cli::RunArgs;
use crate::exit::{self, Fault, Result};
use crate::progress::Bar;
use crate::project::Project;
use crate::snapshots;

/// A project, and what is asked of it.
#[derive(Clone, Copy)]
struct Job<'a> {
    project: &'a Project,
    settings: &'a Settings,
    args: &'a RunArgs,
    ledger: &'a AcceptedFindings,
    /// When the time limit began to count.
    start: Instant,
}

/// A report that is not out yet.
struct Pending {
    outcome: Outcome,
    sources: Sources,
    /// Ctrl-C ends the process when this goes.
    _brake: StopToken,
}

pub(super) fn run(args: &RunArgs) -> Result<Exit> {
    let (start, (project, settings)) = (Instant::now(), load(args)?);
    let ledger = &snapshots::ledger(&project)?;
    let job = Job { project: &project, settings: &settings, args, ledger, start };
    job.conclude(job.judge()?)
}

pub(super) fn accept(args: &RunArgs) -> Result<Exit> {
    let select = &args.select;
    let splits_files = [&select.function, &select.exclude_function, &select.mutant]
        .iter()
        .any(|values| !values.is_empty());
    if splits_files || select.since.is_some() || select.shard.is_some() {
        return Err(Fault::usage(
            "a snapshot covers a whole file; with `accept`, choose only by package or by `--file`",
        ));
    }
    let (start, (project, mut settings)) = (Instant::now(), load(args)?);
    // Each finding is about to be accepted.
    settings.fail_fast = false;
    let job = Job {
        project: &project,
        settings: &settings,
        args,
        ledger: &AcceptedFindings::default(),
        start,
    };
    let pending = job.judge()?;
    let outcome = &pending.outcome;
    if outcome.report.stopped {
        exit::tell("warning", "no snapshot was written, because the run was stopped early");
    } else if outcome.failures.is_empty() {
        let written = snapshots::write(&project, &outcome.report, &settings.kinds)?;
        exit::tell(
            "accepted",
            format!("{} in formt-snapshots; commit them", count(written, "snapshot")),
        );
    } else {
        exit::tell("warning", "no snapshot was written, because a case does not always pass");
    }
    Job { ledger: &snapshots::ledger(&project)?, ..job }.conclude(pending)
}

/// The project, and its settings under the flags.
pub(super) fn load(args: &RunArgs) -> Result<(Project, Settings)> {
    let project = Project::load(&args.cargo)?;
    let mut settings = project.settings()?;
    args.apply(&mut settings)?;
    Ok((project, settings))
}

impl Job<'_> {
    fn conclude(self, mut pending: Pending) -> Result<Exit> {
        let Self { project, settings, args, ledger, .. } = self;
        ledger.apply(&mut pending.outcome.report, &pending.sources);
        conclude(
            &pending.outcome,
            settings.policy,
            args.report.format,
            &project.root,
            Some(project),
        )
    }

    /// Builds and judges, and again where that shows the need for another build.
    fn judge(self) -> Result<Pending> {
        let bar = Bar::new(self.args.cargo.quiet);
        let mut builder = Builder::new(self.project, self.args, self.settings, &bar)?;
        let (mut programs, mut borrows) = (Programs::Likely, false);
        loop {
            let mut built = builder.build(programs)?;
            let dependencies = std::mem::take(&mut built.dependencies);
            let (sources, brake) = (built.plan.sources(), self.settings.brake(self.start));
            let failures = match self.hear(&builder, built, (programs, borrows), &bar, &brake)? {
                Ending::Judged(outcome) => {
                    return Ok(Pending {
                        outcome: self.titled(*outcome, &bar),
                        sources,
                        _brake: brake,
                    });
                }
                Ending::Broken(failures) => failures,
                Ending::Heavy => {
                    builder.optimise(dependencies)?;
                    continue;
                }
            };
            // A test may need a program that the user has built before, and `cargo test` does not.
            if borrows || builder.stage.missing_programs().is_empty() {
                return Err(broken(&failures));
            }
            (borrows, programs) = (programs == Programs::All, Programs::All);
        }
    }

    /// With `borrows`, the cases get the user's own programs, where formt's build has none.
    fn hear(
        self,
        builder: &Builder<'_>,
        built: Built,
        (programs, borrows): (Programs, bool),
        bar: &Bar,
        brake: &StopToken,
    ) -> Result<Ending> {
        let Self { project, settings, args, ledger, .. } = self;
        let may_be_empty = args.select.since.is_some() || args.select.shard.is_some();
        if built.plan.is_empty() && !may_be_empty {
            return Err(nothing_to_mutate(args, &built.plan.without_cases()));
        }
        match (&built.cases[..], &args.filter) {
            ([], Some(name)) => {
                return Err(Fault::usage(format!(
                    "no test matches `{name}`, and it is no subcommand; see `cargo formt --help`"
                )));
            }
            ([], None) => bar.tell("warning", "there is no test to judge the mutants"),
            _ => {}
        }
        let shard = args.select.shard.map(|share| Shard {
            index: share.index,
            count: share.count,
            run: self.run_id(&built),
        });
        let missing = if borrows { builder.stage.missing_programs() } else { Vec::new() };
        let _borrowed = builder.stage.borrow(&missing)?;
        // A mutant of code that also runs during the build might change what is built.
        let build_time = project.build_time_members();
        let doubt = |source: &Source| match missing.first() {
            Some(program) => Some(SkipReason::UnprobedProgram(program.display().to_string())),
            None => {
                build_time.contains(source.package.as_deref()?).then_some(SkipReason::BuildTime)
            }
        };
        let cases: &[Case] =
            if built.plan.is_empty() && shard.is_none() { &[] } else { &built.cases };
        let retrial = Retrial::new(builder, built.files, programs);
        let mut ending = built.plan.judge(&Hearing {
            cases,
            settings,
            workspace: &builder.layout.staged(&project.root),
            surroundings: builder.stage.clone(),
            folder: &builder.layout.run(),
            grounds: (!borrows).then_some(&built.grounds),
            brake,
            accept: &|report, sources| ledger.apply(report, sources),
            on_failure: OnFailure::Stop,
            heavy: builder.heavy(),
            doubt: &doubt,
            rebuilder: Some(&retrial),
            progress: bar,
        })?;
        if let Ending::Judged(outcome) = &mut ending {
            outcome.report.shard = shard;
        }
        Ok(ending)
    }

    fn titled(self, mut outcome: Outcome, bar: &Bar) -> Outcome {
        let (report, select) = (&mut outcome.report, &self.args.select);
        report.specs.retain(|spec| !spec.conditions.is_empty());
        report.specs.sort_by(|one, other| one.file.cmp(&other.file));
        let share = select.shard.map(|share| share.to_string());
        let flags = select.describe().into_iter().chain(share).collect::<Vec<_>>().join(" ");
        if report.summary.mutants == 0 {
            bar.tell("warning", format!("nothing was judged: `{flags}` leaves no condition"));
        }
        report.title = self.project.title();
        if !flags.is_empty() {
            report.add_partial(flags);
        }
        outcome
    }

    /// The same on every machine that runs a shard of the same run.
    fn run_id(self, built: &Built) -> String {
        let Settings { operators, kinds, matrix, exclude_files, exclude_functions, .. } =
            self.settings;
        let Settings { features, all_features, no_default_features, .. } = self.settings;
        let (cargo, selection) = (&self.args.cargo, self.args.select.describe());
        let build = (
            features,
            all_features,
            no_default_features,
            &cargo.profile,
            cargo.release,
            &cargo.target,
        );
        let options = format!(
            "{:?}",
            (operators, kinds, matrix, exclude_files, exclude_functions, selection, build)
        );
        built.cases.iter().fold(built.code.and(options), |digest, case| digest.and(&case.name)).id()
    }
}

fn broken(failures: &[Failure]) -> Fault {
    let palette = Palette::detect(&std::io::stderr());
    let output: Vec<_> = failures.iter().map(|failure| palette.failure(failure)).collect();
    Fault::broken(
        output.join("\n"),
        format!("the tests have to pass before anything is mutated; {HOW_TO_SKIP}"),
    )
}

fn nothing_to_mutate(args: &RunArgs, report: &Report) -> Fault {
    let skipped = report
        .conditions()
        .find_map(|(spec, condition)| Some((&spec.file, condition.skipped.as_ref()?)));
    Fault::usage(match (args.select.describe(), skipped) {
        (None, _) if report.summary.sql > 0 => "there is no condition but in SQL; `--sql` mutates that, on your tests' database".to_owned(),
        (Some(flags), _) => format!("`{flags}` leaves no mutant; `cargo formt list` shows what there is{}", sql_hint(&report.summary)),
        (None, Some((file, reason))) => format!("there is no mutant, as every condition is skipped; in {file}: {reason}"),
        (None, None) => match report.unexamined.iter().find(|one| one.reason == Omission::CheckedSql) {
            Some(one) => format!("there is no mutant; decisions {} are not examined, as in {}", one.reason.describe(), one.file),
            None => "there is no condition in the code that was built; check the packages, features and exclusions".to_owned(),
        },
    })
}

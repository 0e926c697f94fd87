//! `cargo formt` and `cargo formt accept`.

use std::collections::BTreeSet;

use formt_core::Doubt;
use formt_core::site::Omission;
use formt_engine::{Case, OnFailure};
use formt_judge::{Ending, Hearing, Settings, Source, Sources};
use formt_report::formats::Palette;
use formt_report::words::{count, sql_hint};
use formt_report::{Exit, Failure, Outcome, Report, Shard};

use super::conclude::conclude;
use crate::build::{Builder, Built, HOW_TO_SKIP, Programs, Retrial};
use crate::cli::RunArgs;
use crate::exit::{self, Fault, Result};
use crate::progress::Bar;
use crate::project::{Project, stamp};
use crate::snapshots;

/// Variables that differ between two runs in one shell, or two shells, and mean nothing to a test.
const VOLATILE: &[&str] =
    &["_", "OLDPWD", "SHLVL", "COLUMNS", "LINES", "WINDOWID", "TMUX_PANE", "TERM_SESSION_ID"];

/// A project, and what is asked of it.
#[derive(Clone, Copy)]
struct Job<'a> {
    project: &'a Project,
    settings: &'a Settings,
    args: &'a RunArgs,
}

pub(super) fn run(args: &RunArgs) -> Result<Exit> {
    let (project, settings) = load(args)?;
    let job = Job { project: &project, settings: &settings, args };
    let (outcome, sources) = job.judge()?;
    job.conclude(outcome, &sources)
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
    let (project, settings) = load(args)?;
    let job = Job { project: &project, settings: &settings, args };
    let (outcome, sources) = job.judge()?;
    if outcome.failures.is_empty() {
        let written = snapshots::write(&project, &outcome.report, &settings.kinds)?;
        exit::tell(
            "accepted",
            format!("{} in formt-snapshots; commit them", count(written, "snapshot")),
        );
    } else {
        exit::tell("warning", "no snapshot was written, because a case does not always pass");
    }
    job.conclude(outcome, &sources)
}

/// The project, and its settings under the flags.
pub(super) fn load(args: &RunArgs) -> Result<(Project, Settings)> {
    let project = Project::load(&args.cargo)?;
    let mut settings = project.settings()?;
    args.apply(&mut settings)?;
    Ok((project, settings))
}

impl Job<'_> {
    fn conclude(self, mut outcome: Outcome, sources: &Sources) -> Result<Exit> {
        let Self { project, settings, args } = self;
        snapshots::ledger(project)?.apply(&mut outcome.report, sources);
        conclude(&outcome, settings.policy, args.report.format, &project.root, Some(project))
    }

    /// Builds and judges, and again where that shows the need for another build.
    fn judge(self) -> Result<(Outcome, Sources)> {
        let bar = Bar::new(self.args.cargo.quiet);
        let mut builder = Builder::new(self.project, self.args, self.settings, &bar)?;
        let (mut programs, mut borrows) = (Programs::Likely, false);
        loop {
            let built = builder.build(programs)?;
            let sources = built.plan.sources();
            let failures = match self.hear(&builder, built, programs, borrows, &bar)? {
                Ending::Judged(outcome) => return Ok((self.titled(*outcome, &bar), sources)),
                Ending::Broken(failures) => failures,
                Ending::Heavy => {
                    builder.optimise()?;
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
        programs: Programs,
        borrows: bool,
        bar: &Bar,
    ) -> Result<Ending> {
        let Self { project, settings, args } = self;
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
        let folder = builder.layout.run();
        if args.judge.fresh {
            formt_engine::forget(&folder)?;
        }
        let missing = if borrows { builder.stage.missing_programs() } else { Vec::new() };
        let _borrowed = builder.stage.borrow(&missing)?;
        // A mutant of code that also runs during the build might change what is built.
        let build_time = project.build_time_members();
        let doubt = |source: &Source| match missing.first() {
            Some(program) => Some(Doubt::UnprobedProgram(program.display().to_string())),
            None => build_time.contains(source.package.as_deref()?).then_some(Doubt::BuildTime),
        };
        let key = self.reuse_key(&built);
        let cases: &[Case] =
            if built.plan.is_empty() && shard.is_none() { &[] } else { &built.cases };
        let retrial = Retrial::new(builder, built.files, programs);
        let mut ending = built.plan.judge(&Hearing {
            cases,
            settings,
            workspace: &builder.layout.staged(&project.root),
            surroundings: builder.stage.clone(),
            folder: &folder,
            key: (!borrows).then_some(&key),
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
        (report.title, report.partial) =
            (self.project.title(), (!flags.is_empty()).then_some(flags));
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

    /// A digest of everything that a verdict can depend on.
    fn reuse_key(self, built: &Built) -> String {
        let Self { project, settings: Settings { matrix, budget, overlap, .. }, .. } = self;
        let variables: BTreeSet<_> = std::env::vars_os()
            .filter(|(name, _)| !VOLATILE.iter().any(|volatile| name == volatile))
            .collect();
        let folders = std::iter::once(&*project.root).chain(project.folders());
        let files = stamp::of_folders(folders, [&project.target, &project.user_build]);
        let digest = files
            .and(format!("{:?}", (built.code, built.binaries, variables, matrix, budget, overlap)));
        let digest = built.cases.iter().fold(digest, |digest, case| {
            digest.and(&case.name).and(format!("{:?}", case.invocation))
        });
        let programs =
            built.cases.iter().filter(|case| !case.is_doctest()).map(|case| &case.program);
        let surroundings: BTreeSet<_> =
            programs.map(|program| (&program.variables, &program.runner)).collect();
        let own = std::env::current_exe().unwrap_or_default();
        format!("{:016x}", stamp::of_file(digest.and(format!("{surroundings:?}")), &own).value())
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

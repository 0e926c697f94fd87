//! The options of `main!` and `check!`.

use formt_core::{Kind, Operator};
use formt_pipeline::{InvalidSetting, Setting, Settings};

/// The operators and the kinds, under the names that `operators = […]` and `kinds = […]` take.
#[allow(non_upper_case_globals, missing_docs)]
pub mod names {
    use formt_core::{Kind, Operator};

    pub const delete: Operator = Operator::Delete;
    pub const wrap: Operator = Operator::Wrap;
    pub const force: Operator = Operator::Force;
    pub const boundary: Operator = Operator::Boundary;

    pub const boolean: Kind = Kind::Boolean;
    pub const pattern: Kind = Kind::Pattern;
    pub const predicate: Kind = Kind::Predicate;
    pub const macro_argument: Kind = Kind::MacroArgument;
    pub const macro_body: Kind = Kind::MacroBody;
    pub const const_fn: Kind = Kind::ConstFn;
}

/// The options of [`main!`](crate::main) and [`check!`](crate::check!). Each method is one option,
/// written `name` or `name = value`.
///
/// They override `[package.metadata.formt]`, and the `FORMT_…` variables override them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    settings: Vec<Setting>,
    pub(crate) judging_tests: JudgingTests,
}

/// Which tests of the binary judge mutants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum JudgingTests {
    /// Those with `#[formt::case]`.
    #[default]
    OnlyCases,
    All,
}

impl Options {
    /// For `check!`: every `#[test]` of the binary judges, not only the `#[formt::case]`s.
    pub fn all_tests(self) -> Self {
        Self { judging_tests: JudgingTests::All, ..self }
    }

    /// The operators that make mutants, from `delete`, `wrap`, `force` and `boundary`.
    pub fn operators<const N: usize>(self, operators: [Operator; N]) -> Self {
        self.with(Setting::Operators(operators.into()))
    }

    /// The kinds of condition that are mutated, such as `boolean` and `pattern`.
    pub fn kinds<const N: usize>(self, kinds: [Kind; N]) -> Self {
        self.with(Setting::Kinds(kinds.into()))
    }

    /// Fails on any survived or unreached mutant, accepted or not.
    pub fn deny_survivors(self) -> Self {
        self.with(Setting::DenySurvivors(true))
    }

    /// Fails if the score of all specs together is below this percentage.
    pub fn min_score(self, percent: impl Into<f64>) -> Self {
        self.with(Setting::MinScore(percent.into()))
    }

    /// Runs every case against every mutant, and lists the cases that kill nothing.
    pub fn matrix(self) -> Self {
        self.with(Setting::Matrix(true))
    }

    /// Logic files to check too, relative to the package.
    pub fn logic<const N: usize>(self, files: [&str; N]) -> Self {
        self.with(Setting::Logic(files.map(str::to_owned).into()))
    }

    /// The packages whose specs are mutated. The default is the test's own.
    pub fn packages<const N: usize>(self, names: [&str; N]) -> Self {
        self.with(Setting::Packages(names.map(str::to_owned).into()))
    }

    /// Cases whose names contain one of these do not judge.
    pub fn skip_tests<const N: usize>(self, parts: [&str; N]) -> Self {
        self.with(Setting::SkipTests(parts.map(str::to_owned).into()))
    }

    /// How many processes run at once.
    pub fn jobs(self, jobs: usize) -> Self {
        self.with(Setting::Jobs(jobs as u64))
    }

    /// Declares that the cases do not disturb each other, so that those which write run side by side.
    pub fn overlap(self) -> Self {
        self.with(Setting::Overlap(true))
    }

    /// The time limit of one case under a mutant, in seconds.
    pub fn timeout(self, seconds: impl Into<f64>) -> Self {
        self.with(Setting::Timeout(seconds.into()))
    }

    /// The memory limit of one case under a mutant, in megabytes.
    pub fn memory(self, megabytes: u64) -> Self {
        self.with(Setting::Memory(megabytes))
    }

    /// How many operands one case may evaluate under a mutant.
    pub fn evaluations(self, count: u64) -> Self {
        self.with(Setting::Evaluations(count))
    }

    /// Stops judging after this many seconds, and fails. The next run goes on from there.
    pub fn time_limit(self, seconds: impl Into<f64>) -> Self {
        self.with(Setting::TimeLimit(seconds.into()))
    }

    /// Stops at the first finding that fails the run.
    pub fn fail_fast(self) -> Self {
        self.with(Setting::FailFast(true))
    }

    /// Reuses no verdict from an earlier run.
    pub fn fresh(self) -> Self {
        self.with(Setting::Fresh(true))
    }

    fn with(mut self, setting: Setting) -> Self {
        self.settings.push(setting);
        self
    }

    pub(crate) fn apply(&self, settings: &mut Settings) -> Result<(), InvalidSetting> {
        for setting in &self.settings {
            settings.set(setting.clone())?;
        }
        Ok(())
    }
}

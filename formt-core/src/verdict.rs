//! What can become of a mutant.

use serde::{Deserialize, Serialize};

/// The result of running the cases against a mutant that is not equivalent.
/// Cases are given by their indexes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MutantResult {
    /// Cases fail under it.
    Killed {
        /// How the first of them failed.
        cause: Cause,
        /// The cases that fail, in order.
        by: Vec<usize>,
    },
    /// Cases reach its condition, and all of them pass.
    Survived {
        /// The cases in which the condition's outcome is known to change, in order.
        unnoticed_by: Vec<usize>,
    },
    /// No case reaches its condition.
    Unreached,
    /// No case killed it, but for this reason it cannot be called a survivor.
    Skipped(SkipReason),
}

/// Why a mutant that no case killed cannot be called a survivor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SkipReason {
    /// This case could have killed it, but does not always pass unmutated.
    UnreliableCase(usize),
    /// This case could have killed it, but fails on something that an earlier mutant left behind.
    Leftovers(usize),
    /// A case starts this program, which has no probes.
    UnprobedProgram(String),
    /// Under the mutant, a case was about to write to this path.
    WritesToProject(String),
    /// The code also runs during the build, where no mutant is active.
    BuildTime,
    /// A constant may use the code, and it was not rebuilt with the mutant.
    Constant,
    /// The run was stopped before the mutant was judged.
    NotJudged,
    /// The solver found neither an input that shows it nor a proof that there is none.
    Undecided,
}

/// What became of a mutant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// A case fails under it.
    Killed,
    /// Cases reach its condition, and all of them pass.
    Survived,
    /// No case reaches its condition.
    Unreached,
    /// It is proved to behave as the original does.
    Equivalent,
    /// It could not be judged.
    Skipped,
}

/// Why a mutant has its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// Killed: a case failed.
    CaseFailed,
    /// Killed: it evaluated far more conditions than the recorded run.
    EndlessLoop,
    /// Killed: it ran or waited far longer than the recorded run.
    Timeout,
    /// Killed: it used far more memory than the recorded run.
    OutOfMemory,
    /// Killed: it overflowed the stack.
    StackOverflow,
    /// Killed: the process aborted or crashed.
    Abort,
    /// Survived: no case has the input that matters.
    MissingInput,
    /// Survived: the condition's outcome changed, and no assertion noticed.
    Unnoticed,
    /// Unreached: no case evaluates the condition.
    NotReached,
    /// Skipped: a case that fails unmutated might have killed it, or only such cases reach it.
    UnreliableCase,
    /// Skipped: the code also runs during the build, where no mutant is active.
    BuildTime,
    /// Skipped: a case that could have killed it fails on something that another mutant left behind.
    Leftovers,
    /// Skipped: a case starts a program that has no probes, and so does not carry the mutant.
    UnprobedProgram,
    /// Skipped: it was stopped before it wrote to the project itself.
    WritesToProject,
    /// Killed: the compiler refuses a constant that uses the code.
    ConstantFailed,
    /// Skipped: a constant may use the code, and only a rebuild could mutate that.
    Constant,
    /// Skipped: the run was stopped before it was judged.
    NotJudged,
    /// Skipped: no case kills it, and the solver gave up on whether one could.
    Undecided,
}

/// How a case did with no mutant active. Verdicts rest on passing cases only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CaseStatus {
    /// It passed each time.
    Passed,
    /// It failed each time.
    Failed,
    /// It both passed and failed.
    Flaky,
}

impl MutantResult {
    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Killed { .. } => Verdict::Killed,
            Self::Survived { .. } => Verdict::Survived,
            Self::Unreached => Verdict::Unreached,
            Self::Skipped(_) => Verdict::Skipped,
        }
    }

    /// The reason for the verdict.
    pub fn cause(&self) -> Cause {
        match self {
            Self::Killed { cause, .. } => *cause,
            Self::Survived { unnoticed_by } if unnoticed_by.is_empty() => Cause::MissingInput,
            Self::Survived { .. } => Cause::Unnoticed,
            Self::Unreached => Cause::NotReached,
            Self::Skipped(SkipReason::UnreliableCase(_)) => Cause::UnreliableCase,
            Self::Skipped(SkipReason::Leftovers(_)) => Cause::Leftovers,
            Self::Skipped(SkipReason::UnprobedProgram(_)) => Cause::UnprobedProgram,
            Self::Skipped(SkipReason::WritesToProject(_)) => Cause::WritesToProject,
            Self::Skipped(SkipReason::BuildTime) => Cause::BuildTime,
            Self::Skipped(SkipReason::Constant) => Cause::Constant,
            Self::Skipped(SkipReason::NotJudged) => Cause::NotJudged,
            Self::Skipped(SkipReason::Undecided) => Cause::Undecided,
        }
    }
}

impl Verdict {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Killed => "killed",
            Self::Survived => "survived",
            Self::Unreached => "unreached",
            Self::Equivalent => "equivalent",
            Self::Skipped => "skipped",
        }
    }

    /// Whether the verdict shows a gap in the cases.
    pub fn is_gap(self) -> bool {
        matches!(self, Self::Survived | Self::Unreached)
    }
}

impl Cause {
    /// The cause in a few words.
    pub fn describe(self) -> &'static str {
        match self {
            Self::CaseFailed => "a case failed",
            Self::EndlessLoop => "endless loop",
            Self::Timeout => "timed out, as in a deadlock",
            Self::OutOfMemory => "runaway allocation",
            Self::StackOverflow => "stack overflow",
            Self::Abort => "abort",
            Self::MissingInput => "no case has the input that matters",
            Self::Unnoticed => "the outcome changed and no assertion noticed",
            Self::NotReached => "no case reaches the condition",
            Self::UnreliableCase => "only a case that fails unmutated could kill it",
            Self::BuildTime => "the code also runs during the build",
            Self::Leftovers => "a case fails on what an earlier mutant left behind",
            Self::UnprobedProgram => "a case starts a program that does not carry the mutant",
            Self::WritesToProject => "it was stopped before it wrote to the project itself",
            Self::ConstantFailed => "a constant no longer compiles",
            Self::Constant => "a constant may use the code, and only a rebuild can mutate that",
            Self::NotJudged => "the run was stopped before it was judged",
            Self::Undecided => "no case kills it, and the solver gave up on whether one could",
        }
    }
}

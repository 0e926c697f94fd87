//! From what is known about a mutant to its verdict.
//!
//! In a report, every verdict but `equivalent` is made here, by [`Evidence::decide`]. The
//! engine, the rebuilds, logic files and circuits only collect the facts.

use crate::verdict::{Cause, MutantResult, SkipReason};

/// All that is known about one mutant that is not equivalent. Cases are given by their indexes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// What happened when the cases ran under the mutant.
    pub runs: CaseRuns,
    /// Why those runs may have missed a kill.
    pub flaw_in_runs: Option<SkipReason>,
    /// What a real build with the mutant showed, if a constant may use its code.
    pub rebuild: Option<Rebuild>,
    /// Why no run can show that the mutant survives, not even after a rebuild.
    pub flaw_in_build: Option<SkipReason>,
}

/// What happened when the cases ran under a mutant. Only cases that pass unmutated count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CaseRuns {
    /// Some cases failed, and that was the mutant's doing.
    Failed {
        /// How the first of them failed.
        cause: Cause,
        /// The cases, in order.
        by: Vec<usize>,
    },
    /// Cases reach the mutant's condition, and all of them passed.
    Passed {
        /// The cases in which the condition's outcome is known to change, in order.
        unnoticed_by: Vec<usize>,
    },
    /// No case reaches the condition.
    NoneReachesIt,
    /// The run was stopped before every case had its turn.
    Unfinished,
}

/// What a real build showed, with the mutant written into the source.
///
/// No mutant is active while the compiler evaluates a constant. So with probes, a case may miss what
/// it would notice in a real build, or fail only because a constant and its function now disagree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rebuild {
    /// The compiler refuses a constant.
    ConstantFails,
    /// These cases fail.
    CasesFail(Vec<usize>),
    /// Every case passes.
    CasesPass {
        /// Cases may use the code where it has no probe, as they may a constant string of SQL.
        has_unprobed_uses: bool,
    },
    /// The rebuild gave no clear answer, or the `rebuilds` setting left no room for it.
    Unclear,
    /// The run was stopped before the rebuild was done.
    Unfinished,
}

impl Evidence {
    /// Evidence that consists of `runs` alone.
    pub fn new(runs: CaseRuns) -> Self {
        Self { runs, flaw_in_runs: None, rebuild: None, flaw_in_build: None }
    }

    /// The evidence where cases are evaluated and not run, as in logic files and circuits. Each case
    /// then reaches every condition.
    pub fn of_evaluation(
        killers: Vec<usize>,
        case_count: usize,
        first_failing_case: Option<usize>,
    ) -> Self {
        let runs = if !killers.is_empty() {
            CaseRuns::Failed { cause: Cause::CaseFailed, by: killers }
        } else if case_count == 0 {
            CaseRuns::NoneReachesIt
        } else {
            CaseRuns::Passed { unnoticed_by: Vec::new() }
        };
        // Once it is corrected, the failing case may kill the mutant.
        Self { flaw_in_runs: first_failing_case.map(SkipReason::UnreliableCase), ..Self::new(runs) }
    }

    /// The verdict, with its reason.
    pub fn decide(&self) -> MutantResult {
        let mut result = self.result_of_runs();
        if let Some(rebuild) = &self.rebuild {
            result = corrected_by_rebuild(result, rebuild);
        }
        match &self.flaw_in_build {
            Some(reason) if result.verdict().is_gap() => MutantResult::Skipped(reason.clone()),
            _ => result,
        }
    }

    /// The verdict if there were nothing but the runs. A flaw in them never takes a kill away.
    pub fn result_of_runs(&self) -> MutantResult {
        match (&self.runs, &self.flaw_in_runs) {
            (CaseRuns::Unfinished, _) => MutantResult::Skipped(SkipReason::NotJudged),
            (CaseRuns::Failed { cause, by }, _) => {
                MutantResult::Killed { cause: *cause, by: by.clone() }
            }
            (_, Some(reason)) => MutantResult::Skipped(reason.clone()),
            (CaseRuns::Passed { unnoticed_by }, None) => {
                MutantResult::Survived { unnoticed_by: unnoticed_by.clone() }
            }
            (CaseRuns::NoneReachesIt, None) => MutantResult::Unreached,
        }
    }

    /// Whether the verdict of the runs could be wrong, if a constant uses the mutated code.
    ///
    /// A stale constant can hide a mutant, or make an assertion fail. It cannot cause a crash or an
    /// endless loop in the mutated code, so such a kill needs no rebuild.
    pub fn could_change_with_rebuild(&self) -> bool {
        let result = self.result_of_runs();
        result.verdict().is_gap() || result.cause() == Cause::CaseFailed
    }
}

/// Where a rebuild and the probes disagree, the rebuild is right.
fn corrected_by_rebuild(result: MutantResult, rebuild: &Rebuild) -> MutantResult {
    // A rebuild has no probes on the mutant, so it cannot tell in which cases the outcome changes.
    let survived = MutantResult::Survived { unnoticed_by: Vec::new() };
    match result {
        MutantResult::Skipped(_) => result,
        MutantResult::Killed { .. } => match rebuild {
            Rebuild::Unfinished => MutantResult::Skipped(SkipReason::NotJudged),
            Rebuild::CasesPass { .. } => survived,
            Rebuild::ConstantFails | Rebuild::CasesFail(_) | Rebuild::Unclear => result,
        },
        MutantResult::Survived { .. } | MutantResult::Unreached => match rebuild {
            Rebuild::Unfinished => MutantResult::Skipped(SkipReason::NotJudged),
            Rebuild::Unclear => MutantResult::Skipped(SkipReason::Constant),
            Rebuild::ConstantFails => {
                MutantResult::Killed { cause: Cause::ConstantFailed, by: Vec::new() }
            }
            Rebuild::CasesFail(by) => {
                MutantResult::Killed { cause: Cause::CaseFailed, by: by.clone() }
            }
            // The probes cannot tell that no case reaches it.
            Rebuild::CasesPass { has_unprobed_uses: true } => survived,
            Rebuild::CasesPass { has_unprobed_uses: false } => result,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn killed() -> Evidence {
        Evidence::new(CaseRuns::Failed { cause: Cause::CaseFailed, by: vec![0] })
    }

    fn unreached() -> Evidence {
        Evidence::new(CaseRuns::NoneReachesIt)
    }

    #[test]
    fn a_flaw_skips_a_gap_and_leaves_a_kill() {
        for (evidence, expected) in [(killed(), Cause::CaseFailed), (unreached(), Cause::BuildTime)]
        {
            let flaw = Some(SkipReason::BuildTime);
            let in_runs = Evidence { flaw_in_runs: flaw.clone(), ..evidence.clone() };
            let in_build = Evidence { flaw_in_build: flaw, ..evidence };
            assert_eq!([in_runs.decide().cause(), in_build.decide().cause()], [expected; 2]);
        }
    }

    #[test]
    fn a_rebuild_overrules_the_probes_where_it_is_clear() {
        let passes = Rebuild::CasesPass { has_unprobed_uses: false };
        for (evidence, rebuild, expected) in [
            (killed(), passes.clone(), Cause::MissingInput),
            (killed(), Rebuild::Unclear, Cause::CaseFailed),
            (killed(), Rebuild::Unfinished, Cause::NotJudged),
            (unreached(), passes, Cause::NotReached),
            (unreached(), Rebuild::CasesPass { has_unprobed_uses: true }, Cause::MissingInput),
            (unreached(), Rebuild::CasesFail(vec![1]), Cause::CaseFailed),
            (unreached(), Rebuild::ConstantFails, Cause::ConstantFailed),
            (unreached(), Rebuild::Unclear, Cause::Constant),
        ] {
            let evidence = Evidence { rebuild: Some(rebuild), ..evidence };
            assert_eq!(evidence.decide().cause(), expected, "{evidence:?}");
        }
    }
}

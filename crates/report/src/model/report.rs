//! The top of a report: the run, its cases and its specs.

use std::collections::BTreeSet;

use formt_core::site::Omission;
use formt_core::{CaseStatus, Location};
use serde::{Deserialize, Serialize};

use super::condition::Condition;
use super::counts::Counts;
use super::place::{Place, Warning};
use super::serde_helpers::is_default;

/// The format version. It changes only when a field is removed or changes its meaning.
pub const VERSION: u32 = 1;

/// What a run found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// The format [`VERSION`].
    pub version: u32,
    /// What was tested: a package, a workspace or a list of logic files.
    pub title: String,
    /// Set when the run left some mutants out, and says why.
    pub partial: Option<String>,
    /// The run was stopped early, so it cannot pass. `partial` says how far it came.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stopped: bool,
    /// Set when this is one shard of a run.
    pub shard: Option<Shard>,
    /// Whether every case ran against every mutant that it could kill.
    pub matrix: bool,
    /// The verdicts of all specs, counted.
    pub summary: Counts,
    /// The ids of the surviving mutants and unreached conditions that a snapshot has accepted.
    pub accepted: BTreeSet<String>,
    /// The paths that mutants have created, changed or removed, and that formt could not restore.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leftovers: Vec<String>,
    /// Problems in the input that fail no run, such as an allowance that matches no survivor.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Warning>,
    /// Every case. Conditions and mutants refer to cases by their index here.
    pub cases: Vec<Case>,
    /// The specs, ordered by file and position.
    pub specs: Vec<Spec>,
    /// The decisions that formt does not mutate. They are not among the conditions of any spec.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unexamined: Vec<Unexamined>,
}

/// A decision in the code that is of a sort that formt does not mutate.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unexamined {
    /// Why it is not mutated.
    pub reason: Omission,
    /// The file, relative to the workspace.
    pub file: String,
    /// Where it is.
    pub location: Location,
    /// The decision as written, on one line.
    pub text: String,
}

/// One of several runs that share the conditions between them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which shard this is, from 1.
    pub index: u32,
    /// How many shards there are.
    pub count: u32,
    /// A digest of the code, cases and options. It is the same in all shards of a run.
    pub run: String,
}

/// A test that judges mutants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    /// The test's name.
    pub name: String,
    /// How it did with no mutant active.
    pub status: CaseStatus,
    /// Where it is written. formt looks this up only if the report has gaps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
}

/// One annotated item, one source file, or one entry of a logic file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spec {
    /// The item's path, the file's path, or the entry's name.
    pub name: String,
    /// What the conditions are written in.
    pub language: Language,
    /// The Cargo package, for Rust.
    pub package: Option<String>,
    /// The file, with `/` between its parts. For Rust it is relative to the workspace.
    pub file: String,
    /// The conditions, in source order.
    pub conditions: Vec<Condition>,
}

/// What a spec is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    /// Rust source.
    #[default]
    Rust,
    /// The notation of logic files.
    Logic,
}

impl Report {
    /// A report of `specs`, with no title and no cases yet.
    pub fn new(specs: Vec<Spec>) -> Self {
        let mut report = Self { version: VERSION, specs, ..Self::default() };
        report.recount();
        report
    }

    /// Brings `summary` up to date with the specs.
    pub fn recount(&mut self) {
        self.summary = Counts::of(self.conditions().map(|(_, condition)| condition));
        self.summary.unexamined = self.unexamined.len();
        self.summary.sql =
            self.unexamined.iter().filter(|decision| decision.reason == Omission::Sql).count();
    }

    /// Adds the specs and cases of `other`.
    pub fn append(&mut self, mut other: Self) {
        other.renumber_cases(|case| case + self.cases.len());
        self.matrix = other.matrix && (self.matrix || self.specs.is_empty());
        self.version = VERSION;
        self.stopped |= other.stopped;
        if let Some(reason) = other.partial {
            self.add_partial(reason);
        }
        self.cases.append(&mut other.cases);
        self.specs.append(&mut other.specs);
        self.unexamined.append(&mut other.unexamined);
        self.leftovers.append(&mut other.leftovers);
        self.warnings.append(&mut other.warnings);
        self.recount();
    }

    /// Adds a reason why the run is partial.
    pub fn add_partial(&mut self, reason: String) {
        self.partial = Some(match self.partial.take() {
            Some(earlier) => format!("{earlier}; {reason}"),
            None => reason,
        });
    }

    /// Replaces each index of a case by what `new_index` gives for it.
    pub fn renumber_cases(&mut self, new_index: impl Fn(usize) -> usize) {
        for condition in self.specs.iter_mut().flat_map(|spec| &mut spec.conditions) {
            condition.renumber_cases(&new_index);
        }
    }

    /// Whether each index points at something. Check this after reading a report from a file.
    pub fn is_consistent(&self) -> bool {
        self.conditions().all(|(_, condition)| condition.is_consistent(self.cases.len()))
    }

    /// Every condition, with its spec.
    pub fn conditions(&self) -> impl Iterator<Item = (&Spec, &Condition)> {
        self.specs
            .iter()
            .flat_map(|spec| spec.conditions.iter().map(move |condition| (spec, condition)))
    }
}

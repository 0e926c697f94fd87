//! The one value that a run produces. Every output is a rendering of it, and its JSON is described
//! in `docs/report.md`.

use std::collections::BTreeSet;

use formt_core::site::{Branches, Noise, Omission};
use formt_core::{CaseStatus, Cause, Change, Form, Kind, Location, Operator, Verdict};
use serde::{Deserialize, Serialize};

use crate::counts::Counts;
use crate::hints::{Aside, Obstacle, Place, SourceLine, Suggestion, Warning};
use crate::values::{Assignment, FormText};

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
    /// What mutants have left behind, where formt cannot undo that.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leftovers: Vec<String>,
    /// What to put right in the input, such as an allowance that matches no survivor.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Warning>,
    /// Every case. Conditions and mutants refer to cases by their index here.
    pub cases: Vec<Case>,
    /// The specs, ordered by file and position.
    pub specs: Vec<Spec>,
    /// The decisions that got no mutants, and are no conditions of any spec.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unexamined: Vec<Unexamined>,
}

/// A decision of a sort that formt leaves alone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unexamined {
    /// Why.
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
    /// Where it is written, if the report has gaps and that is known.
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

/// One boolean expression, and what became of its mutants.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    /// An id that survives edits elsewhere in the file.
    pub id: String,
    /// What sort of decision it is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: Kind,
    /// What the project's snapshots say about it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub standing: Standing,
    /// Its function has changed since the last run. That only orders the findings, and is not stored.
    #[serde(skip)]
    pub is_edited: bool,
    /// The function that holds it, such as `Cart::total`. In a logic file, the spec's name.
    pub function: String,
    /// Where it is in the spec's file.
    pub location: Location,
    /// The whole source lines of `location`.
    pub excerpt: String,
    /// The lines of the arms, `if`s and loops around it, outermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub way: Vec<SourceLine>,
    /// The first line of the branch that it guards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guarded: Option<SourceLine>,
    /// What follows from each outcome, if a branch tests it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branches: Option<Branches>,
    /// Set if it decides nothing that is worth a test. Its gaps then fail no gate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// The condition as written, on one line.
    pub text: String,
    /// Its form, in bracket notation.
    pub form: String,
    /// Its form as nested lists. A number is an index into `operands`, and a list is a mark.
    pub tree: Form,
    /// The text of each operand, in reading order.
    pub operands: Vec<String>,
    /// Why it was left alone. A skipped condition has no form and no mutants.
    pub skipped: Option<String>,
    /// The passing cases that evaluate it.
    pub reached_by: Vec<usize>,
    /// A small set of new cases that would kill every survived and unreached mutant.
    pub suggested_cases: Vec<Assignment>,
    /// The same cases in words, in the same order.
    pub suggestions: Vec<Suggestion>,
    /// The mutants, in reading order.
    pub mutants: Vec<Mutant>,
}

/// What the project's snapshots say about a condition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Standing {
    /// Nothing has been accepted. If there is a `min-score`, that alone decides.
    #[default]
    Open,
    /// The project has accepted its state, so any other finding here fails.
    Gated,
    /// The snapshots did not know this kind of condition, so a finding here is only a note.
    Newer,
}

/// A form after one change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mutant {
    /// An id that survives edits elsewhere in the file.
    pub id: String,
    /// The kind of change.
    pub operator: Operator,
    /// The node of the condition's `tree` that changes: 0 is the outermost space, and each operand
    /// and mark takes the next number in reading order.
    pub node: usize,
    /// For `force` on a gate's pin: the other nodes at which that pin stands, and is forced too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<usize>,
    /// For `delete` and `wrap`: every mark whose deletion gives this same mutant.
    pub deletes: Vec<usize>,
    /// For `delete` and `wrap`: every node whose wrapping gives this same mutant.
    pub wraps: Vec<usize>,
    /// For `force`: the value that the operand's place takes.
    pub forced: Option<bool>,
    /// The mutant's form. A forced operand is `()` or left blank.
    pub form: FormText,
    /// Where the changed part is. In a logic file, the whole condition.
    pub location: Location,
    /// The changed part, before.
    pub original: String,
    /// The changed part, after.
    pub changed: String,
    /// For Rust: code to put at the condition's `location`, which behaves as the mutant does.
    pub replacement: Option<String>,
    /// What became of it.
    pub verdict: Verdict,
    /// Why it has that verdict. An equivalent mutant has none.
    pub cause: Option<Cause>,
    /// Values on which it differs from the condition. A variable left out may have either value.
    pub witness: Option<Assignment>,
    /// What to do about a survived or unreached mutant, or why one was skipped.
    pub advice: Option<String>,
    /// For a gap: the outcome that it gives where it differs, if that is always the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gives: Option<bool>,
    /// For a gap: why it may be beyond any case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<Obstacle>,
    /// For a gap: the reason of the comment that allows it. It then fails no gate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub allowed: Option<String>,
    /// The cases that kill it: the first one found, or all of them with the full matrix.
    pub killed_by: Vec<usize>,
    /// The cases in which the condition's outcome is known to change, and which pass anyway.
    pub unnoticed_by: Vec<usize>,
    /// With the full matrix: the share, from 0 to 1, of the cases in `reached_by` that kill it.
    pub kill_share: Option<f64>,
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
        self.summary.sql = self.unexamined.iter().filter(|one| one.reason == Omission::Sql).count();
    }

    /// Adds the specs and cases of `other`.
    pub fn append(&mut self, mut other: Self) {
        other.renumber_cases(|case| case + self.cases.len());
        self.matrix = other.matrix && (self.matrix || self.specs.is_empty());
        self.version = VERSION;
        self.stopped |= other.stopped;
        other.partial.take().into_iter().for_each(|reason| self.add_partial(reason));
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

    /// Changes each reference to a case.
    pub fn renumber_cases(&mut self, new: impl Fn(usize) -> usize) {
        for condition in self.specs.iter_mut().flat_map(|spec| &mut spec.conditions) {
            let of_mutants = condition
                .mutants
                .iter_mut()
                .flat_map(|m| m.killed_by.iter_mut().chain(&mut m.unnoticed_by));
            let closest = condition.suggestions.iter_mut().flat_map(|one| &mut one.closest);
            let all = of_mutants.chain(&mut condition.reached_by);
            all.chain(closest.map(|one| &mut one.case)).for_each(|case| *case = new(*case));
        }
    }

    /// Whether each index points at something, which a report read from a file may not.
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

impl Condition {
    /// Why its `mutant` is no finding, though it is a gap.
    pub fn aside<'a>(&self, mutant: &'a Mutant) -> Option<Aside<'a>> {
        let aside = mutant.allowed.as_deref().map(Aside::Allowed).or(self.noise.map(Aside::Noise));
        aside.filter(|_| mutant.verdict.is_gap())
    }

    /// Its survived and unreached mutants that are not set apart.
    pub fn open_gaps(&self) -> impl Iterator<Item = &Mutant> {
        self.mutants.iter().filter(|one| one.verdict.is_gap() && self.aside(one).is_none())
    }

    /// The cases that its suggestions start from.
    pub fn closest_cases(&self) -> impl Iterator<Item = usize> {
        self.suggestions.iter().filter_map(|one| Some(one.closest.as_ref()?.case))
    }

    /// Turns its survived and unreached mutants into skipped ones.
    #[deprecated = "a report's verdicts are final"]
    pub fn withhold_gaps(&mut self, cause: Cause, advice: &str) {
        for mutant in self.mutants.iter_mut().filter(|mutant| mutant.verdict.is_gap()) {
            (mutant.verdict, mutant.cause, mutant.advice) =
                (Verdict::Skipped, Some(cause), Some(advice.to_owned()));
            mutant.unnoticed_by.clear();
        }
        self.suggested_cases.clear();
        self.suggestions.clear();
    }

    fn is_consistent(&self, cases: usize) -> bool {
        let mut has_operands = true;
        let _ = self.tree.map_operands(&mut |place| {
            has_operands &= place < self.operands.len();
            place
        });
        let size = self.tree.size();
        let mut nodes = self
            .mutants
            .iter()
            .flat_map(|m| m.deletes.iter().chain(&m.wraps).chain(&m.also).chain([&m.node]));
        let of_mutants =
            self.mutants.iter().flat_map(|m| m.killed_by.iter().chain(&m.unnoticed_by));
        has_operands
            && nodes.all(|&node| node <= size)
            && of_mutants.chain(&self.reached_by).all(|&case| case < cases)
            && self.closest_cases().all(|case| case < cases)
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Mutant {
    /// The change to the condition's `tree`.
    pub fn change(&self) -> Change {
        match self.operator {
            Operator::Delete => Change::Delete(self.node),
            Operator::Wrap => Change::Wrap(self.node),
            Operator::Force => Change::Force(self.node, self.forced.unwrap_or_default()),
            Operator::Boundary => Change::Boundary(self.node),
        }
    }
}

impl Counts {
    /// Counts the mutants of `conditions`.
    pub fn of<'a>(conditions: impl IntoIterator<Item = &'a Condition>) -> Self {
        let mut counts = Self::default();
        for condition in conditions {
            match condition.skipped {
                Some(_) => counts.skipped_conditions += 1,
                None => counts.conditions += 1,
            }
            counts.mutants += condition.mutants.len();
            for mutant in &condition.mutants {
                *match mutant.verdict {
                    Verdict::Killed => &mut counts.killed,
                    Verdict::Survived => &mut counts.survived,
                    Verdict::Unreached => &mut counts.unreached,
                    Verdict::Equivalent => &mut counts.equivalent,
                    Verdict::Skipped => &mut counts.skipped,
                } += 1;
                match condition.aside(mutant) {
                    Some(Aside::Allowed(_)) => counts.allowed += 1,
                    Some(Aside::Noise(_)) => counts.noise += 1,
                    None => {}
                }
                let limits = [Cause::EndlessLoop, Cause::Timeout, Cause::OutOfMemory].map(Some);
                counts.killed_by_limit += usize::from(limits.contains(&mutant.cause));
            }
        }
        counts.score = counts.share_killed(0);
        counts
    }
}

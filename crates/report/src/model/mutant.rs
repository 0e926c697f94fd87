//! A mutant as the report shows it.

use formt_core::{Cause, Change, Location, Operator, Verdict};
use serde::{Deserialize, Serialize};

use super::assignment::Assignment;
use super::form_text::FormText;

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
    /// For a gap: its outcome on the inputs where it differs from the condition, if that outcome
    /// is always the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gives: Option<bool>,
    /// For a gap: why it may be impossible to kill.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<Obstacle>,
    /// For a gap: the reason of the comment that allows it. It then does not fail the run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub allowed: Option<String>,
    /// The cases that kill it: the first one found, or all of them with the full matrix.
    pub killed_by: Vec<usize>,
    /// The cases in which the condition's outcome is known to change, and which pass anyway.
    pub unnoticed_by: Vec<usize>,
    /// With the full matrix: the share, from 0 to 1, of the cases in `reached_by` that kill it.
    pub kill_share: Option<f64>,
}

/// Why a mutant that is not proved equivalent may still be impossible to kill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Obstacle {
    /// Killing it needs a value that no ordinary type has, or one that changes while the condition
    /// is evaluated.
    Unlikely,
    /// Killing it needs another value of something that is fixed at compile time.
    Constant,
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

    /// Whether each index of a node or a case is in range.
    pub(super) fn is_consistent(&self, last_node: usize, case_count: usize) -> bool {
        let mut nodes =
            self.deletes.iter().chain(&self.wraps).chain(&self.also).chain([&self.node]);
        let mut cases = self.killed_by.iter().chain(&self.unnoticed_by);
        nodes.all(|&node| node <= last_node) && cases.all(|&case| case < case_count)
    }
}

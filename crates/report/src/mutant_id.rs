//! The ids of mutants. Users store them in snapshots and comments, so they must never change.

use formt_core::{Change, Digest};

/// The id of the mutant that `change` makes of the condition with the id `condition`.
///
/// Deleting one mark and wrapping another node can give the same mutant. `wraps` lists the nodes
/// whose wrapping gives this one, so that its id does not depend on which operators are turned on.
pub fn mutant_id(condition: Digest, change: Change, wraps: &[usize]) -> String {
    let change = match change {
        Change::Delete(node) | Change::Wrap(node) => {
            format!("negate {}", wraps.first().unwrap_or(&node))
        }
        Change::Force(node, value) => format!("force {node} {value}"),
        Change::Boundary(node) => format!("boundary {node}"),
    };
    condition.and(change).id()
}

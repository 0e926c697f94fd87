//! The dependencies among the children of each module, and the circles in them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;

use super::resolve;
use super::tree::{ModuleId, ModuleTree, PathMention};

/// Modules under one parent, of which each depends on the next, and the last on the first.
pub(super) struct Circle<'a> {
    tree: &'a ModuleTree,
    parent: ModuleId,
    steps: Vec<Dependency<'a>>,
}

/// The shortest circle through each module that is in one.
pub(super) fn circles(tree: &ModuleTree) -> Vec<Circle<'_>> {
    let mut circles = Vec::new();
    let mut reported = BTreeSet::new();
    for (parent, dependencies) in dependencies_by_parent(tree) {
        let starts: BTreeSet<_> = dependencies.iter().map(|dependency| dependency.from).collect();
        for start in starts {
            let Some(steps) = shortest_circle(&dependencies, start) else { continue };
            let members: BTreeSet<_> = steps.iter().map(|step| step.from).collect();
            let is_new = reported.insert(members);
            if is_new {
                circles.push(Circle { tree, parent, steps });
            }
        }
    }
    circles
}

/// One node's dependency on another. A node is a child with all that is below it, or the parent,
/// which then stands only for its own items.
#[derive(Clone, Copy)]
struct Dependency<'a> {
    from: ModuleId,
    to: ModuleId,
    /// The first path that makes this dependency.
    mention: &'a PathMention,
}

/// Files each dependency under the lowest module that contains both of its ends.
fn dependencies_by_parent(tree: &ModuleTree) -> BTreeMap<ModuleId, Vec<Dependency<'_>>> {
    let mut by_parent: BTreeMap<_, Vec<Dependency>> = BTreeMap::new();
    for (user, node) in tree.modules.iter().enumerate() {
        let user_ancestry = tree.ancestry(user);
        for mention in &node.mentions {
            for used in resolve::dependencies(tree, user, mention) {
                let used_ancestry = tree.ancestry(used);
                let shared =
                    user_ancestry.iter().zip(&used_ancestry).take_while(|(a, b)| a == b).count();
                let parent = user_ancestry[shared - 1];
                let from = user_ancestry.get(shared).copied().unwrap_or(parent);
                let to = used_ancestry.get(shared).copied().unwrap_or(parent);
                let dependencies = by_parent.entry(parent).or_default();
                if !dependencies.iter().any(|known| known.from == from && known.to == to) {
                    dependencies.push(Dependency { from, to, mention });
                }
            }
        }
    }
    by_parent
}

/// Searches breadth first for a way from `start` back to itself.
fn shortest_circle<'a>(
    dependencies: &[Dependency<'a>],
    start: ModuleId,
) -> Option<Vec<Dependency<'a>>> {
    let mut reached = BTreeSet::new();
    let mut queue = VecDeque::from([(start, Vec::new())]);
    while let Some((node, steps_to_node)) = queue.pop_front() {
        for dependency in dependencies.iter().filter(|dependency| dependency.from == node) {
            let mut steps = steps_to_node.clone();
            steps.push(*dependency);
            if dependency.to == start {
                return Some(steps);
            }
            let is_new = reached.insert(dependency.to);
            if is_new {
                queue.push_back((dependency.to, steps));
            }
        }
    }
    None
}

impl Circle<'_> {
    fn node_name(&self, node: ModuleId) -> String {
        let path = &self.tree.modules[node].path;
        if node == self.parent { format!("{path} (its own items)") } else { path.clone() }
    }
}

impl fmt::Display for Circle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "a circle in `{}`", self.tree.modules[self.parent].path)?;
        for Dependency { from, to, mention } in &self.steps {
            writeln!(
                f,
                "  {} -> {}, by `{}` at {}:{}",
                self.node_name(*from),
                self.node_name(*to),
                mention.segments.join("::"),
                mention.file.display(),
                mention.line
            )?;
        }
        Ok(())
    }
}

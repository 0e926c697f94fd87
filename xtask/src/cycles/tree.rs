//! The modules of one crate, with the names that each defines and the paths that it mentions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// An index into [`ModuleTree::modules`].
pub(super) type ModuleId = usize;

/// The module at the top of the crate.
pub(super) const ROOT: ModuleId = 0;

/// All modules of a crate. Modules that share a name under different `cfg`s are merged into one.
pub(super) struct ModuleTree {
    pub modules: Vec<ModuleNode>,
}

/// What is written in one module.
#[derive(Default)]
pub(super) struct ModuleNode {
    /// The full path, such as `crate::a::b`.
    pub path: String,
    pub parent: Option<ModuleId>,
    pub children: BTreeMap<String, ModuleId>,
    /// The names of its items, apart from modules, imports and macros.
    pub items: BTreeSet<String>,
    /// The names of its `macro_rules!` macros.
    pub macros: BTreeSet<String>,
    /// Whether a macro call or an `extern` block may define items that `items` does not list.
    pub has_unlisted_items: bool,
    /// Each name that a `use` brings in, with the path that it stands for.
    pub imports: Vec<(String, Vec<String>)>,
    /// The path before the star of each `use path::*`.
    pub globs: Vec<Vec<String>>,
    pub mentions: Vec<PathMention>,
}

/// A path, and where it is written.
pub(super) struct PathMention {
    pub segments: Vec<String>,
    pub kind: MentionKind,
    pub file: PathBuf,
    pub line: usize,
}

/// How a path is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MentionKind {
    /// In a private `use`.
    Import,
    /// In a `use` with any kind of `pub`.
    ReExport,
    /// As the name of a macro that is called.
    MacroCall,
    /// Anywhere else, such as in a type or an expression.
    Inline,
}

impl ModuleTree {
    /// A tree with only an empty root.
    pub(super) fn new() -> Self {
        Self { modules: vec![ModuleNode { path: "crate".to_owned(), ..ModuleNode::default() }] }
    }

    /// The child of `parent` with this name, which is added if it is new.
    pub(super) fn add_child(&mut self, parent: ModuleId, name: &str) -> ModuleId {
        if let Some(&child) = self.modules[parent].children.get(name) {
            return child;
        }
        let child = self.modules.len();
        let path = format!("{}::{name}", self.modules[parent].path);
        self.modules.push(ModuleNode { path, parent: Some(parent), ..ModuleNode::default() });
        self.modules[parent].children.insert(name.to_owned(), child);
        child
    }

    /// The modules from the root down to `module`, with both ends.
    pub(super) fn ancestry(&self, module: ModuleId) -> Vec<ModuleId> {
        let mut ancestry: Vec<_> =
            std::iter::successors(Some(module), |&id| self.modules[id].parent).collect();
        ancestry.reverse();
        ancestry
    }

    /// Whether `inner` is `outer`, or is below it.
    pub(super) fn contains(&self, outer: ModuleId, inner: ModuleId) -> bool {
        self.ancestry(inner).contains(&outer)
    }
}

//! Each place where a Rust file defines a constant, names one, or includes a file.

use std::collections::HashSet;

use formt_core::Location;

use crate::syntax::node::SyntaxNode;

/// What one Rust file says about constants and included files.
#[derive(Default)]
pub struct Mentions {
    /// Its `include_str!`s that are expressions.
    pub includes: Vec<IncludeStr>,
    pub(super) definitions: Vec<ConstantDefinition>,
    /// The uses of constants at run time, which can have probes.
    pub(super) uses: Vec<ConstantUse>,
    /// The words that it has in any other place. Each may be a use that has no probe.
    pub(super) other_words: HashSet<String>,
    /// Its strings, outside of `includes`, that may be the paths of files.
    pub(super) other_paths: Vec<String>,
}

/// An `include_str!`.
#[derive(Clone, Debug)]
pub struct IncludeStr {
    /// The file's path, from the folder of the file that has the call.
    pub path: String,
    /// The path is from the package's folder instead, and the compiler gets it as an absolute one.
    pub is_from_package: bool,
    /// It is in test code, or the user skips it.
    pub is_left_out: bool,
    pub(super) node: SyntaxNode,
    pub(super) is_at_run_time: bool,
}

/// A `const`, or a `static` that is not `mut`.
pub(super) struct ConstantDefinition {
    pub name: String,
    /// Where its value is.
    pub value: Location,
    pub scope: ScopeId,
}

/// A use of a name that may be a constant's.
pub(super) struct ConstantUse {
    pub name: String,
    pub syntax: ConstantUseSyntax,
    /// Where to look the name up: its module and the blocks around it, innermost last. For
    /// `Self::NAME`, this is its impl block.
    pub scopes: Vec<ScopeId>,
}

/// How a constant is used.
pub(super) enum ConstantUseSyntax {
    /// As an expression.
    Path(SyntaxNode),
    /// As a `{NAME}` in the format string of a call.
    Captured { end_of_arguments: SyntaxNode },
}

/// The number of a module, a block or an impl block in its file.
pub(super) type ScopeId = usize;

impl Mentions {
    /// Whether the Rust file may name the file at `path` in another way than by its `includes`.
    pub fn may_name(&self, path: &str) -> bool {
        self.other_paths.iter().any(|written| {
            let written = written.trim_start_matches(['.', '/']);
            // A file name with no folder is mostly just a label, as in a list of migrations.
            ends_with_path(written, path)
                || (written.contains('/') && ends_with_path(path, written))
        })
    }

    /// The definitions in this file that `usage` is sure to mean. Under `cfg`s there may be several.
    pub(super) fn resolve(&self, usage: &ConstantUse) -> Vec<&ConstantDefinition> {
        for &scope in usage.scopes.iter().rev() {
            let in_scope: Vec<_> = self
                .definitions
                .iter()
                .filter(|definition| definition.scope == scope && definition.name == usage.name)
                .collect();
            if !in_scope.is_empty() {
                return in_scope;
            }
        }
        Vec::new()
    }
}

/// Whether the last components of `path` are `suffix`.
fn ends_with_path(path: &str, suffix: &str) -> bool {
    path.strip_suffix(suffix).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
}

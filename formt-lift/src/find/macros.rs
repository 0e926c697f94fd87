//! The standard macros whose arguments are expressions.

use syn::Macro;
use syn::visit::Visit;

use super::Finder;
use crate::arguments::{Argument, Arguments};
use crate::node::NodeId;

/// Assertions and `dbg!` are missing on purpose: they print the text of their arguments, and a
/// mutant of an assertion says nothing about the cases.
const LISTS: &[&str] = &[
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "panic",
    "print",
    "println",
    "todo",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
];

impl Finder {
    /// Reads the arguments of a standard macro. Returns whether it is such a macro.
    pub(super) fn macro_call(&mut self, call: &Macro) -> bool {
        let path: Vec<_> =
            call.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let name = match &path[..] {
            [name] if !self.own_macros.contains(name) => name.as_str(),
            [root, name] if ["std", "core", "alloc"].contains(&root.as_str()) => name.as_str(),
            _ => "",
        };
        let arguments = match name {
            "matches" => Arguments::of_matches(call),
            _ if LISTS.contains(&name) => Arguments::list(call),
            _ => None,
        };
        self.flow.disturb();
        let Some(arguments) = arguments else { return false };
        for argument in &arguments.0 {
            match argument {
                Argument::Tokens(_) => {}
                Argument::Value(expr) => self.visit_expr(expr),
                Argument::Pattern(pattern) => self.visit_pat(pattern),
                Argument::Guard(keyword, test) => {
                    let known = self.flow.facts.len();
                    self.test(test, ("if", keyword.span));
                    self.flow.facts.truncate(known);
                }
            }
        }
        self.flow.disturb();
        self.found.arguments.insert(NodeId::of(call), arguments);
        true
    }
}

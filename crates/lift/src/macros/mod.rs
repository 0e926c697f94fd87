//! What is known of macros: which take Rust, and which might print it.
//!
//! A probe in the arguments of any other macro could change what it prints, or which of its rules
//! applies. That its arguments parse as Rust is not enough: those of `quote!` do too.

mod arguments;
mod library;
mod rules;
mod template;

use syn::Macro;

pub(crate) use arguments::{Argument, Arguments};
pub(crate) use library::Library;
pub use library::Macros;
pub(crate) use rules::rules;
pub(crate) use template::{Code, Template};

/// How a macro of another crate treats its arguments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    /// It is a standard macro that evaluates a list of expressions.
    Standard,
    /// `matches!`
    Matches,
    /// It evaluates a list of expressions.
    List,
    /// It returns an error unless its first argument holds. With no other, it prints that one.
    Check,
    /// It holds statements or items.
    Statements,
    /// `cfg_if!`
    Branches,
    /// It has a syntax of its own, with expressions after `=`, `=>` and `if`.
    Clauses,
    /// A mutant of an assertion says nothing about the cases.
    Assertion,
    /// Its arguments are never run.
    Text,
}

const FAMILIES: &[(Family, &str)] = &[
    (Family::Standard, "eprint eprintln format format_args panic print println todo unimplemented"),
    (Family::Standard, "unreachable vec write writeln"),
    (Family::Matches, "matches"),
    (Family::List, "anyhow bail eyre format_err join pin ready r#try smallvec try try_join"),
    (Family::List, "debug error event info log trace warn"),
    (Family::Check, "ensure require"),
    (Family::Statements, "stream try_stream"),
    (Family::Branches, "cfg_if"),
    (Family::Clauses, "lazy_static select select_biased thread_local"),
    (Family::Text, "asm cfg compile_error concat global_asm macro_rules naked_asm stringify"),
    (Family::Text, "parse_quote parse_quote_spanned quote quote_spanned"),
];

impl Family {
    /// That of the well-known macro called `name`.
    pub(crate) fn of(name: &str) -> Option<Self> {
        let lists = |(_, names): &&(Self, &str)| names.split(' ').any(|known| known == name);
        let listed = FAMILIES.iter().find(lists).map(|(family, _)| *family);
        listed.or(name.contains("assert").then_some(Self::Assertion))
    }

    /// Whether it does nothing with its arguments but run them.
    fn is_silent(self) -> bool {
        !matches!(self, Self::Check | Self::Assertion | Self::Text)
    }
}

/// The last word of the macro's path.
pub(crate) fn name(call: &Macro) -> String {
    call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

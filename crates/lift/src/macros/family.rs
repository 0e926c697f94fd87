//! The well-known macros of the standard library and of popular crates.

use crate::syntax::names::is_listed;

/// How a well-known macro treats its arguments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MacroFamily {
    /// A standard macro that evaluates a list of expressions, in their order.
    Standard,
    /// `matches!`
    Matches,
    /// Any other macro that evaluates a list of expressions.
    List,
    /// It returns an error unless its first argument holds. With no message, it prints that argument.
    Check,
    /// It holds statements or items.
    Statements,
    /// `cfg_if!`
    CfgIf,
    /// It has a syntax of its own, with expressions after `=`, `=>` and `if`.
    Clauses,
    /// An assertion. It gets no mutants, since they would say nothing about the cases.
    Assertion,
    /// Its arguments are never run.
    NeverRun,
}

const FAMILIES: &[(MacroFamily, &str)] = &[
    (MacroFamily::Standard, "eprint eprintln format format_args panic print println todo"),
    (MacroFamily::Standard, "unimplemented unreachable vec write writeln"),
    (MacroFamily::Matches, "matches"),
    (MacroFamily::List, "anyhow bail eyre format_err join pin ready r#try smallvec try try_join"),
    (MacroFamily::List, "debug error event info log trace warn"),
    (MacroFamily::Check, "ensure require"),
    (MacroFamily::Statements, "stream try_stream"),
    (MacroFamily::CfgIf, "cfg_if"),
    (MacroFamily::Clauses, "lazy_static select select_biased thread_local"),
    (MacroFamily::NeverRun, "asm cfg compile_error concat global_asm macro_rules naked_asm"),
    (MacroFamily::NeverRun, "parse_quote parse_quote_spanned quote quote_spanned stringify"),
];

impl MacroFamily {
    /// The family of the macro `name`, if that is well known.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        match FAMILIES.iter().find(|(_, names)| is_listed(names, name)) {
            Some(&(family, _)) => Some(family),
            None if name.contains("assert") => Some(Self::Assertion),
            None => None,
        }
    }

    /// Whether its macros do nothing with their arguments but run them.
    pub(super) fn only_runs_arguments(self) -> bool {
        !matches!(self, Self::Check | Self::Assertion | Self::NeverRun)
    }
}

//! What is known of macros: which only run their arguments, and which might print them.
//!
//! Only the arguments of the first sort get probes. Elsewhere, a probe could change what the macro
//! prints, or which of its rules applies. That the arguments parse as Rust is not enough, since
//! those of `quote!` do too.

mod arguments;
mod definitions;
mod family;
mod library;
mod matcher;
mod rules;
mod template;

pub(crate) use arguments::{MacroArgument, MacroArguments};
pub use definitions::Macros;
pub(crate) use family::MacroFamily;
pub(crate) use library::MacroLibrary;
pub(crate) use rules::parse_rules;
pub(crate) use template::{RuleTemplate, TemplateCode};

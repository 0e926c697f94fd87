//! The notations of logic files: ordinary logic, and Spencer-Brown's brackets.

mod brackets;
mod error;
mod lexer;
mod limits;
mod logic;
mod names;
mod write;

pub use brackets::parse_form;
pub use error::SyntaxError;
pub use limits::{MAX_DEPTH, MAX_SIZE};
pub use logic::parse_logic;
pub use names::Names;
pub(crate) use write::write_name;

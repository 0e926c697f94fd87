//! Small questions about Rust syntax, which every step of the lifter asks.

pub(crate) mod attrs;
pub(crate) mod expr;
pub(crate) mod meaning;
pub(crate) mod names;
pub(crate) mod node;
pub(crate) mod primitive;
pub(crate) mod tokens;

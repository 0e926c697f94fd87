//! Forms, their laws, their mutants, and proofs about them.

mod change;
mod form;
mod place;

pub use change::{Change, Operator};
pub use form::{Form, Item};
pub use place::{Lines, Location, Position};

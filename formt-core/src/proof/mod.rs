//! Proves each mutant equivalent, or finds a witness: operand values that tell it from the original.
//!
//! # The method
//!
//! The condition is handed to a SAT solver as a circuit. Each operand and each mark gets a *gate*: a
//! solver variable that is true exactly when that node of the form is. An answer of the solver, which
//! gives every gate a value, is a *model*.
//!
//! No mutant is ever encoded. A change alters the value of one node, and a space is the OR of its
//! items. So the outcome changes exactly when both of these hold:
//!
//! 1. The change alters its node's value. A negation always does. Forcing an operand to true does if
//!    it was false, and moving a boundary does if the two sides are equal, which is called a *tie*.
//! 2. Every *bystander* is false. The bystanders are the items that share a space with the node, or
//!    with a mark around it. A true one would decide its space, whatever the node is.
//!
//! Take `a || !(b || c)`, whose form is `a (b c)`. To force `b` to true changes the outcome only if
//! `b` is false (rule 1), and `c` and `a` are false (rule 2).
//!
//! Both rules speak of the original form only. So one encoding serves all mutants, and each mutant is
//! a short list of assumptions. If the solver finds a model for them, the values that matter in it are
//! the witness. If there is no model, the mutant is equivalent.
//!
//! # The modules, from the bottom up
//!
//! | module | job |
//! |---|---|
//! | `solver` | gates and models, on top of the SAT solver |
//! | `theory` | what operands say about each other, such as that `x > 5` implies `x > 3` |
//! | `variables` | which operands are the same variable |
//! | `nulls` | SQL's third truth value |
//! | `encoding` | one condition in the solver, and the two rules above |
//! | `witness`, `extract` | a witness, and how a model is cut down to one |
//! | `describe`, `describe_row` | a witness in words |
//! | `suggest` | a few cases that together kill many mutants |
//! | `prover` | the public entry points |
//!
//! # Order matters
//!
//! The witnesses of a large condition are whichever models the solver finds first, and users see
//! them in reports. They depend on the order in which variables, clauses and questions reach the
//! solver, so a change to that order is a change of output.

mod describe;
mod describe_row;
mod encoding;
mod extract;
mod nulls;
mod prover;
mod solver;
mod suggest;
mod theory;
mod variables;
mod witness;

pub use prover::Prover;
pub use suggest::NewCase;
pub use witness::Witness;

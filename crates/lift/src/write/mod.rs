//! The second step. It turns the plan of each probe into edits, and reads no syntax.
//!
//! The edits are calls of macros such as `__walk!`. Those are defined, with their arguments, in
//! `src/probe/macros.rs` of the `formt` crate.

mod boolean;
mod check;
mod closure_result;
mod let_tests;
mod match_arms;
mod note_arms;
mod probe_writer;
mod register;
mod site_writer;

pub use probe_writer::PROBE_CRATE;
pub(crate) use probe_writer::{COMPILED_SITE_PREFIX, ProbeWriter, SiteRegistry, crate_path};

use crate::found::ProbePlan;
use crate::splice::CodeEdit;

/// The edits for all probes of an item or a file. Of two edits of one node, the inner comes first.
pub(crate) fn probe_edits(writer: &ProbeWriter<'_>) -> Vec<CodeEdit> {
    let mut edits = Vec::new();
    for plan in &writer.found.probes {
        match plan {
            ProbePlan::Boolean(probe) => edits.extend(boolean::edit(writer, probe)),
            ProbePlan::ClosureResult { site, result } => {
                edits.extend(closure_result::edit(writer, *site, *result));
            }
            ProbePlan::Check(probe) => edits.extend(check::edit(writer, probe)),
            ProbePlan::Match(probe) => edits.extend(match_arms::edits(writer, probe)),
            ProbePlan::Let(probe) => edits.extend(let_tests::edits(writer, probe)),
            ProbePlan::RegisterAtOperand { site, operand } => {
                edits.extend(register::at_operand(writer, *site, *operand));
            }
            ProbePlan::RegisterInFunction { sites, statements } => {
                edits.push(register::in_function(writer, sites, *statements));
            }
        }
    }
    edits
}

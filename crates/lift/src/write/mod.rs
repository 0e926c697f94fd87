//! The second pass. It writes calls of the probe's macros, which `formt`'s `probe/macros.rs` defines.

mod arms;
mod boolean;
mod check;
mod lets;
mod pattern;
mod predicate;
mod table;
mod writer;

use quote::quote;

use crate::found::Probe;
use crate::splice::Edit;

pub use writer::PROBE_CRATE;
pub(crate) use writer::{COMPILED, Registry, Writer, crate_path};

impl Writer<'_> {
    /// Of two edits of one node, the inner comes first.
    pub(crate) fn edits(&self) -> Vec<Edit> {
        let edits = |probe: &Probe| match probe {
            Probe::Boolean(probe) => Vec::from_iter(boolean::condition(self, probe)),
            Probe::Mark(site, operand) => Vec::from_iter(boolean::mark(self, *site, *operand)),
            Probe::Mention(sites, statements) => vec![Edit::new(None, *statements, |kept| {
                let (sites, statements) = (self.mention(sites), kept.hole(*statements));
                quote!(#sites #statements)
            })],
            Probe::Guess(site, result) => Vec::from_iter(predicate::guess(self, *site, *result)),
            Probe::Check(probe) => Vec::from_iter(check::call(self, probe)),
            Probe::Match(probe) => arms::edits(self, probe),
            Probe::Let(probe) => lets::edits(self, probe),
        };
        self.found.probes.iter().flat_map(edits).collect()
    }
}

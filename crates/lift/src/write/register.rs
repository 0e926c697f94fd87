//! Registers sites that have no probes, so that formt still learns whether `#[cfg]` has kept them.

use quote::quote;

use super::probe_writer::ProbeWriter;
use super::site_writer::SiteWriter;
use crate::found::SiteIndex;
use crate::splice::CodeEdit;
use crate::syntax::node::SyntaxNode;

/// Registers a skipped condition at its first operand.
pub(super) fn at_operand(
    writer: &ProbeWriter<'_>,
    site: SiteIndex,
    operand: SyntaxNode,
) -> Option<CodeEdit> {
    let SiteWriter { site, probe_crate, registration, .. } = writer.for_site(site)?;
    Some(CodeEdit::new(site.key, operand, |user_code| {
        let operand = user_code.keep(operand);
        quote!(#probe_crate::__mark!({ #registration } #operand))
    }))
}

/// Registers `sites` before the `statements` of their function.
pub(super) fn in_function(
    writer: &ProbeWriter<'_>,
    sites: &[SiteIndex],
    statements: SyntaxNode,
) -> CodeEdit {
    CodeEdit::new(None, statements, |user_code| {
        let registrations = writer.registrations(sites);
        let statements = user_code.keep(statements);
        quote!(#registrations #statements)
    })
}

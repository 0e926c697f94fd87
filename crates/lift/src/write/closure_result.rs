//! The probe of a closure's result that is probably a `bool`.

use quote::quote;

use super::probe_writer::ProbeWriter;
use super::site_writer::SiteWriter;
use crate::found::SiteIndex;
use crate::splice::CodeEdit;
use crate::syntax::node::SyntaxNode;

/// Passes `result` through a probe that takes any type, and leaves all but a `bool` as it is.
pub(super) fn edit(
    writer: &ProbeWriter<'_>,
    site: SiteIndex,
    result: SyntaxNode,
) -> Option<CodeEdit> {
    let site_writer = writer.for_site(site)?;
    let operand_probes = site_writer.operand_probe_arguments();
    let SiteWriter { site, probe_crate, registration, .. } = site_writer;
    Some(CodeEdit::new(site.key, result, |user_code| {
        let result = user_code.keep(result);
        quote!(#probe_crate::__guess!({ #registration } #(#operand_probes)* #result))
    }))
}

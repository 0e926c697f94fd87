//! The probe of a macro that prints its condition, such as `ensure!(n > 0)`.

use quote::quote;

use super::probe_writer::ProbeWriter;
use super::site_writer::{SiteWriter, bracketed_like, twin_argument};
use crate::found::CheckProbe;
use crate::splice::CodeEdit;

/// Keeps the call as it is, and puts a copy of its condition beside it for the mutants.
pub(super) fn edit(writer: &ProbeWriter<'_>, probe: &CheckProbe) -> Option<CodeEdit> {
    let CheckProbe { site, call, macro_path, condition, twin } = probe;
    // The macro formats an error message, which no constant can do.
    let site_writer = SiteWriter { is_const: false, ..writer.for_site(*site)? };
    let operand_probes = site_writer.operand_probe_arguments();
    let SiteWriter { site, probe_crate, registration, .. } = site_writer;
    Some(CodeEdit::new(site.key, call.node, |user_code| {
        let original = user_code.keep(call.node);
        let twin = twin.as_ref().map(twin_argument);
        let arguments = quote! {
            { #registration } #(#operand_probes)* [#original] [#macro_path] [#condition] #twin
        };
        let arguments = bracketed_like(*call, arguments);
        quote!(#probe_crate::__check! #arguments)
    }))
}

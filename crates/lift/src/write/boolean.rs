//! The probe of a boolean expression.

use formt_core::site::{Lifted, SiteStatus};
use proc_macro2::TokenStream;
use quote::quote;

use super::probe_writer::ProbeWriter;
use super::site_writer::{SiteWriter, twin_argument};
use crate::found::{BooleanProbe, OperandCode};
use crate::splice::CodeEdit;

/// Replaces a condition with a walk through its jump table.
pub(super) fn edit(writer: &ProbeWriter<'_>, probe: &BooleanProbe) -> Option<CodeEdit> {
    let site_writer = writer.for_site(probe.site)?;
    let SiteStatus::Lifted(lifted) = &site_writer.site.status else { return None };
    // `__pass!` puts a twin in a labelled block, where a plain `break` would not compile.
    let can_pass = matches!(&probe.operands[..], [only] if only.twin.is_none() || !only.may_jump);
    Some(CodeEdit::new(site_writer.site.key, probe.whole, |user_code| {
        let chain_prefix = probe.chain_prefix.map(|prefix| user_code.keep(prefix));
        let mut operands = Vec::new();
        for (index, operand) in probe.operands.iter().enumerate() {
            let code = user_code.keep(operand.node);
            let twin = operand.twin.as_ref().map(twin_argument);
            let tie = tie_argument(&site_writer, lifted, index, operand);
            operands.push(quote!([#code] #twin #tie));
        }
        let call = if can_pass {
            site_writer.pass_call(operands)
        } else {
            site_writer.walk_call(operands)
        };
        match chain_prefix {
            Some(prefix) => quote!(#prefix && #call),
            None => call,
        }
    }))
}

/// Tells the macros how to observe the sides of a comparison, if they may be read a second time.
fn tie_argument(
    site_writer: &SiteWriter<'_>,
    lifted: &Lifted,
    index: usize,
    operand: &OperandCode,
) -> Option<TokenStream> {
    let pointers = operand.twin.as_ref().and_then(|twin| site_writer.side_pointers(index, twin));
    if lifted.notes_ties(index) {
        Some(quote!(tie [#pointers ==]))
    } else {
        pointers.map(|pointers| quote!(tie [#pointers]))
    }
}

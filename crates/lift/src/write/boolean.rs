//! The probes of a boolean expression.

use formt_core::site::Body;
use quote::quote;

use super::table::{self, Quill};
use super::writer::Writer;
use crate::found::{BooleanProbe, OperandProbe, SiteIndex};
use crate::node::Node;
use crate::splice::Edit;

/// Puts a walk through its jump table in the place of a condition.
pub(super) fn condition(writer: &Writer<'_>, probe: &BooleanProbe) -> Option<Edit> {
    let pen = writer.pen(probe.site)?;
    let Body::Lifted(lifted) = &pen.site.body else { return None };
    let is_lone = matches!(
        probe.operands[..],
        [OperandProbe { jumps: false, .. } | OperandProbe { twin: None, .. }]
    );
    Some(Edit::new(pen.site.key, probe.whole, |kept| {
        let chain = probe.chain.map(|chain| kept.hole(chain)).into_iter();
        let operands = probe.operands.iter().enumerate().map(|(place, operand)| {
            let (code, twin) = (kept.hole(operand.code), operand.twin.as_ref().map(table::twin));
            let equal = lifted.notes_ties(place).then(|| quote!(==));
            let sides = operand.twin.as_ref().and_then(|twin| pen.sides(place, twin));
            let tie = (equal.is_some() || sides.is_some()).then(|| quote!(tie [#sides #equal]));
            quote!([#code] #twin #tie)
        });
        let walk = pen.walk(operands, is_lone);
        quote!(#(#chain &&)* #walk)
    }))
}

/// Registers a skipped condition at its first operand.
pub(super) fn mark(writer: &Writer<'_>, site: SiteIndex, operand: Node) -> Option<Edit> {
    let Quill { site, path, register, .. } = writer.pen(site)?;
    Some(Edit::new(site.key, operand, |kept| {
        let operand = kept.hole(operand);
        quote!(#path::__mark!({ #register } #operand))
    }))
}

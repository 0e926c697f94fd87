//! The probes of a boolean expression.

use formt_core::site::{Body, Key, Leaf};
use formt_core::{Edge, Relation, Table, Target};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Writer;
use crate::found::{BooleanProbe, OperandProbe, SiteIndex, Twin};
use crate::node::Node;
use crate::splice::Edit;

/// Puts a walk through its jump table in the place of a condition.
pub(super) fn condition(writer: &Writer<'_>, probe: &BooleanProbe) -> Option<Edit> {
    let site = writer.site(probe.site)?;
    let Body::Lifted(lifted) = &site.body else { return None };
    let (path, register) = (&writer.probe, writer.register(site));
    let table = Table::new(&lifted.formula.form());
    let name = match probe.operands[..] {
        [OperandProbe { jumps: false, .. } | OperandProbe { twin: None, .. }] => quote!(__pass),
        _ => quote!(__walk),
    };
    Some(Edit::new(site.key, probe.whole, |kept| {
        let chain = probe.chain.map(|chain| kept.hole(chain)).into_iter();
        let operands = probe.operands.iter().zip(&lifted.leaves).enumerate();
        let operands = operands.map(|(place, (operand, leaf))| {
            let (gate, code) = (gate(site.key, &table, place, leaf), kept.hole(operand.code));
            let twin = operand.twin.as_ref().map(|Twin { left, relation, right }| {
                let (operator, tie) =
                    (operator(*relation), leaf.notes_ties.then(|| quote!(tie [==])));
                quote!(twin [#left] #operator [#right] #tie)
            });
            let target = (place > 0).then(|| number(Target::Operand(place).code()));
            quote!(#target { #gate [#code] #twin })
        });
        quote!(#(#chain &&)* #path::#name!({ #register } #(#operands)*))
    }))
}

/// Registers a skipped condition at its first operand.
pub(super) fn mark(writer: &Writer<'_>, site: SiteIndex, operand: Node) -> Option<Edit> {
    let site = writer.site(site)?;
    let (path, register) = (&writer.probe, writer.register(site));
    Some(Edit::new(site.key, operand, |kept| {
        let operand = kept.hole(operand);
        quote!(#path::__mark!({ #register } #operand))
    }))
}

/// The arguments of the gate of one operand.
fn gate(key: Key, table: &Table, place: usize, leaf: &Leaf) -> TokenStream {
    let targets =
        [false, true].map(|value| number(table.target(Edge { operand: place, value }).code()));
    let (place, negated, notes_ties) = (number(place), leaf.nots % 2 == 1, leaf.notes_ties);
    quote!((#key, #place, [#(#targets),*], #negated, #notes_ties))
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

fn operator(relation: Relation) -> TokenStream {
    match relation {
        Relation::Less => quote!(<),
        Relation::AtMost => quote!(<=),
        Relation::Equal => quote!(==),
        Relation::Unequal => quote!(!=),
        Relation::AtLeast => quote!(>=),
        Relation::Greater => quote!(>),
    }
}

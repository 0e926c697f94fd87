//! What the probes of all kinds share: a probe for each operand, and the walk through a jump table.

use formt_core::site::{Lifted, Site, SiteStatus};
use formt_core::{Comparison, Edge, JumpTable, JumpTarget, Relation, RightSideKind};
use proc_macro2::{Delimiter, Group, Literal, TokenStream};
use quote::quote;

use crate::found::{MacroCall, TwinCode};
use crate::syntax::tokens::{one_line, unsuffixed};

/// Writes the probe of one site.
pub(crate) struct SiteWriter<'a> {
    pub site: &'a Site,
    /// The path of the crate that has the probe's macros.
    pub probe_crate: TokenStream,
    /// The statement that registers the site as compiled.
    pub registration: TokenStream,
    /// The compiler may evaluate the probe in a constant.
    pub is_const: bool,
}

impl SiteWriter<'_> {
    /// A call of `__walk!`, which evaluates the condition by its jump table. Each of `operands` is
    /// its code in square brackets, and then any twin.
    pub(super) fn walk_call(&self, operands: Vec<TokenStream>) -> TokenStream {
        let probe_crate = &self.probe_crate;
        let arguments = self.walk_arguments(operands);
        quote!(#probe_crate::__walk!(#arguments))
    }

    /// As [`Self::walk_call`], with `__pass!`. That takes a single operand, and lets its
    /// temporaries live as long as they do without a probe.
    pub(super) fn pass_call(&self, operands: Vec<TokenStream>) -> TokenStream {
        let probe_crate = &self.probe_crate;
        let arguments = self.walk_arguments(operands);
        quote!(#probe_crate::__pass!(#arguments))
    }

    /// For each operand, the arguments from which the macros make its `OperandProbe`. A site that
    /// is not lifted has none.
    pub(super) fn operand_probe_arguments(&self) -> Vec<TokenStream> {
        let SiteStatus::Lifted(lifted) = &self.site.status else { return Vec::new() };
        let condition = lifted.condition();
        let table = JumpTable::new(condition.form());
        let key = self.site.key;
        let mut all_arguments = Vec::new();
        for operand in 0..condition.operands().len() {
            let index = unsuffixed(operand);
            let [if_false, if_true] =
                [false, true].map(|value| unsuffixed(table.target(Edge { operand, value }).code()));
            let is_negated = match lifted {
                Lifted::Expression(expression) => {
                    expression.leaves[operand].negation_count % 2 == 1
                }
                _ => false,
            };
            let notes_ties = lifted.notes_ties(operand) || self.shown_comparison(operand).is_some();
            let arguments = quote!((#key, #index, [#if_false, #if_true], #is_negated, #notes_ties));
            // In a constant, the probe follows targets that are part of its type. They are for the
            // value of the operand's code, which includes its `!`s.
            all_arguments.push(if !self.is_const {
                arguments
            } else if is_negated {
                quote!([#if_true #if_false #arguments])
            } else {
                quote!([#if_false #if_true #arguments])
            });
        }
        all_arguments
    }

    /// A pointer to each side of the comparison `operand`, if its probe records their values. They
    /// are raw pointers, since there can be no reference to a packed field.
    pub(super) fn side_pointers(&self, operand: usize, twin: &TwinCode) -> Option<TokenStream> {
        let comparison = self.shown_comparison(operand)?;
        let mut left = &twin.left;
        let mut right = &twin.right;
        // The comparison has `3 > x` as `x < 3`.
        if one_line(left) != comparison.left {
            std::mem::swap(&mut left, &mut right);
        }
        let right = match comparison.right_kind {
            RightSideKind::Number(number) => {
                let literal = Literal::i32_suffixed(number.value.to_i32()?);
                quote!(&#literal)
            }
            RightSideKind::Constant => quote!(&#right),
            _ => quote!(&raw const #right),
        };
        Some(quote!([&raw const #left] [#right]))
    }

    /// The comparison that `operand` is, if its probe records the values of its sides.
    fn shown_comparison(&self, operand: usize) -> Option<&Comparison> {
        let SiteStatus::Lifted(Lifted::Expression(expression)) = &self.site.status else {
            return None;
        };
        let leaf = &expression.leaves[operand];
        if leaf.shows_sides && !self.is_const { leaf.operand.comparison() } else { None }
    }

    fn walk_arguments(&self, operands: Vec<TokenStream>) -> TokenStream {
        let registration = &self.registration;
        let mut steps = Vec::new();
        let probes = self.operand_probe_arguments();
        for (index, (probe, code)) in probes.into_iter().zip(operands).enumerate() {
            // The first operand always runs. A later one runs if the table jumps to it.
            if index == 0 {
                steps.push(quote!({ #probe #code }));
            } else {
                let target = unsuffixed(JumpTarget::Operand(index).code());
                steps.push(quote!(#target { #probe #code }));
            }
        }
        quote!({ #registration } #(#steps)*)
    }
}

/// A twin, as the probe's macros take it.
pub(super) fn twin_argument(TwinCode { left, relation, right }: &TwinCode) -> TokenStream {
    let operator = match relation {
        Relation::Less => quote!(<),
        Relation::AtMost => quote!(<=),
        Relation::Equal => quote!(==),
        Relation::Unequal => quote!(!=),
        Relation::AtLeast => quote!(>=),
        Relation::Greater => quote!(>),
    };
    quote!(twin [#left] #operator [#right])
}

/// `arguments` in brackets that are valid in the place of those of `call`.
pub(super) fn bracketed_like(call: MacroCall, arguments: TokenStream) -> Group {
    Group::new(if call.has_braces { Delimiter::Brace } else { Delimiter::Parenthesis }, arguments)
}

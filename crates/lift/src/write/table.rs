//! What the probes of all kinds share: gates, and the walk through a jump table.

use formt_core::site::{Body, Lifted, Site};
use formt_core::{Comparison, Edge, JumpTable, JumpTarget, Relation, RightSideKind};
use proc_macro2::{Delimiter, Group, Literal, TokenStream};
use quote::quote;

use crate::found::{Call, Twin};
use crate::text::Text;

/// Writes the probe of one site.
pub(crate) struct Quill<'a> {
    pub site: &'a Site,
    /// The path of the crate with the macros.
    pub path: TokenStream,
    /// The statement that registers the site.
    pub register: TokenStream,
    /// The compiler may evaluate the probe.
    pub is_const: bool,
}

impl Quill<'_> {
    /// The arguments of each operand's gate. A site that is not lifted has none.
    pub(super) fn gates(&self) -> Vec<TokenStream> {
        let Body::Lifted(lifted) = &self.site.body else { return Vec::new() };
        let condition = lifted.condition();
        let (key, table) = (self.site.key, JumpTable::new(condition.form()));
        let gate = |operand: usize| {
            let negated = matches!(lifted, Lifted::Expression(own) if own.leaves[operand].negation_count % 2 == 1);
            let target = |value| number(table.target(Edge { operand, value }).code());
            let (place, targets) = (number(operand), [false, true].map(target));
            let notes_ties = lifted.notes_ties(operand) || self.shown(operand).is_some();
            let arguments = quote!((#key, #place, [#(#targets),*], #negated, #notes_ties));
            let unmutated = [negated, !negated].map(target);
            if self.is_const { quote!([#(#unmutated)* #arguments]) } else { arguments }
        };
        (0..condition.operands().len()).map(gate).collect()
    }

    /// The comparison at `place`, if the probe notes the values of its sides.
    fn shown(&self, place: usize) -> Option<&Comparison> {
        let Body::Lifted(Lifted::Expression(own)) = &self.site.body else { return None };
        let leaf = &own.leaves[place];
        leaf.operand.comparison().filter(|_| leaf.shows_sides && !self.is_const)
    }

    /// A pointer to each side of that comparison. A reference would not do for a packed field.
    pub(super) fn sides(&self, place: usize, twin: &Twin) -> Option<TokenStream> {
        let comparison = self.shown(place)?;
        let (mut left, mut right) = (&twin.left, &twin.right);
        if Text::of(left).line() != comparison.left {
            (left, right) = (right, left);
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

    /// Walks through `operands`, each of which is its code in brackets, and then any twin. With
    /// `is_lone`, the only operand keeps its temporaries.
    pub(super) fn walk(
        &self,
        operands: impl Iterator<Item = TokenStream>,
        is_lone: bool,
    ) -> TokenStream {
        let Self { path, register, .. } = self;
        let steps =
            self.gates().into_iter().zip(operands).enumerate().map(|(place, (gate, code))| {
                let target = (place > 0).then(|| number(JumpTarget::Operand(place).code()));
                quote!(#target { #gate #code })
            });
        let name = if is_lone { quote!(__pass) } else { quote!(__walk) };
        quote!(#path::#name!({ #register } #(#steps)*))
    }
}

/// How the probe's macros take a twin.
pub(super) fn twin(Twin { left, relation, right }: &Twin) -> TokenStream {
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

/// `arguments` in brackets that can take the place of those of `call`.
pub(super) fn brackets(call: Call, arguments: TokenStream) -> Group {
    Group::new(if call.has_braces { Delimiter::Brace } else { Delimiter::Parenthesis }, arguments)
}

pub(super) fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

//! Writes the calls of the probe's macros, which `formt`'s `probe/macros.rs` defines.

use formt_core::site::{Key, Lifted, Site};
use formt_core::{Edge, Table, Target};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

/// The prefix of the names that `cargo formt` finds in the compiler's dependency files.
pub(crate) const COMPILED: &str = "FORMT_SITE_";

/// Where the probe lives, and how a site makes itself known.
pub(crate) struct Emitter {
    /// The path of the crate with the macros.
    pub probe: TokenStream,
    /// The id of the spec to register with. Without one, the compiler's dependency file is used.
    pub spec: Option<u64>,
}

/// The code of one operand.
pub(crate) struct Code {
    /// The operand with its `!`s, and with probes in the conditions nested in it.
    pub probed: TokenStream,
    /// The twin's left side, operator and right side. They need no probes, as only one mutant is
    /// ever active. That keeps nested conditions from doubling at each level.
    pub twin: Option<[TokenStream; 3]>,
    /// It may `break` or `continue`, which a labelled block would not allow.
    pub jumps: bool,
}

impl Emitter {
    /// The expression that stands in for a lifted condition.
    pub(crate) fn probes(&self, site: &Site, lifted: &Lifted, code: &[Code]) -> TokenStream {
        let (probe, register) = (&self.probe, self.register(site));
        let table = Table::new(&lifted.formula.form());
        let operands = code.iter().enumerate().map(|(place, code)| {
            let operand = operand(site.key, lifted, &table, place, code);
            let target =
                (place > 0).then(|| Literal::usize_unsuffixed(Target::Operand(place).code()));
            quote!(#target { #operand })
        });
        let name = if matches!(code, [Code { jumps: false, .. } | Code { twin: None, .. }]) {
            quote!(__pass)
        } else {
            quote!(__walk)
        };
        quote!(#probe::#name!({ #register } #(#operands)*))
    }

    /// `operand` as it is, and the registration of the skipped condition that it starts.
    pub(crate) fn mark(&self, site: &Site, operand: &syn::Expr) -> TokenStream {
        let (probe, register) = (&self.probe, self.register(site));
        quote!(#probe::__mark!({ #register } #operand))
    }

    fn register(&self, site: &Site) -> TokenStream {
        let probe = &self.probe;
        match self.spec {
            Some(spec) => {
                let description = describe(site);
                quote!(#probe::__site!(#spec #description);)
            }
            None => {
                let name = format!("{COMPILED}{}", site.key);
                quote!(#probe::__compiled!(#name);)
            }
        }
    }
}

/// The site as JSON.
pub(crate) fn describe(site: &Site) -> String {
    serde_json::to_string(site).expect("a site has no map, so it is always valid JSON")
}

fn operand(key: Key, lifted: &Lifted, table: &Table, place: usize, code: &Code) -> TokenStream {
    let leaf = &lifted.leaves[place];
    let targets = [false, true].map(|value| {
        Literal::usize_unsuffixed(table.target(Edge { operand: place, value }).code())
    });
    let (index, negated, notes_ties) =
        (Literal::usize_unsuffixed(place), leaf.nots % 2 == 1, leaf.notes_ties);
    let twin = code.twin.as_ref().map(|[left, operator, right]| {
        let tie = notes_ties.then(|| quote!(tie [==]));
        quote!(twin [#left] #operator [#right] #tie)
    });
    let probed = &code.probed;
    quote!((#key, #index, [#(#targets),*], #negated, #notes_ties) [#probed] #twin)
}

/// `::name`, the path of an external crate.
pub(crate) fn crate_path(name: &str) -> TokenStream {
    let name = Ident::new(name, proc_macro2::Span::call_site());
    quote!(::#name)
}

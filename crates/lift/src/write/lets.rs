//! The probe of a test of one pattern. Each such test becomes a `match` with two arms.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::pattern::{self, Notes};
use super::table;
use super::writer::Writer;
use crate::found::{Construct, LetProbe, PatternProbe};
use crate::shape::{Binding, Shape};
use crate::splice::Edit;

pub(super) fn edits(writer: &Writer<'_>, probe: &LetProbe) -> Vec<Edit> {
    let LetProbe {
        pattern: PatternProbe { site, wide, sensors, again },
        bindings,
        scrutinee,
        construct,
    } = probe;
    let Some(pen) = writer.pen(*site) else { return Vec::new() };
    let (key, path, mut notes) = (pen.site.key, &pen.path, Notes::default());
    let walk = notes.guard(&pen, sensors, &TokenStream::new());
    let matching = |value: &dyn ToTokens, arms: TokenStream| {
        let arguments = notes.before(&value, &arms);
        // A long `else if let` chain would nest more macros than the compiler allows.
        if notes.is_empty() {
            quote!(match (#value) { #arms })
        } else {
            quote!(#path::__match!(#arguments))
        }
    };
    let arm = |pattern: &Shape, body: &dyn ToTokens| {
        let tried = pattern::first_look(pattern, again.as_ref());
        let look = |again| pattern::second_look(path, again, pattern, body);
        let body = again.as_ref().map_or_else(|| body.to_token_stream(), look);
        quote!(#tried if #walk => #body)
    };
    // Where variables are handed on, the user's names are for those that the user's code sees.
    let declared = bindings.iter().map(Binding::declaration);
    let passed = bindings.iter().map(|binding| passing(&binding.name));
    let (declared, passed, passer) =
        (quote!((#(#declared,)*)), quote!((#(#passed,)*)), wide.renamed(&passing));

    let edit = match construct {
        Construct::Relay(pattern) => {
            let relay = Edit::new(key, *scrutinee, |kept| {
                let arms =
                    quote!(#passer if #walk => #path::__some!(#passed), _ => #path::__none!());
                let arguments = notes.before(&kept.hole(*scrutinee), &arms);
                quote!(#path::__match!(#arguments))
            });
            return vec![Edit::new(key, *pattern, |_| quote!(#path::__some!(#declared))), relay];
        }
        Construct::If { whole, attributes, then, otherwise } => Edit::new(key, *whole, |kept| {
            let (value, then) = (kept.hole(*scrutinee), kept.hole(*then));
            let otherwise =
                otherwise.map_or(quote!({}), |code| kept.hole(code).into_token_stream());
            let taken = arm(wide, &then);
            let test = matching(&value, quote!(#taken, _ => #otherwise));
            quote!(#attributes { #test })
        }),
        Construct::While { whole, attributes, label, body } => Edit::new(key, *whole, |kept| {
            let (value, body) = (kept.hole(*scrutinee), kept.hole(*body));
            let taken = arm(wide, &body);
            let test = matching(&value, quote!(#taken, _ => break));
            quote!(#attributes #label loop { #test })
        }),
        Construct::LetElse { whole, attributes, otherwise } => Edit::new(key, *whole, |kept| {
            let (value, otherwise) = (kept.hole(*scrutinee), kept.hole(*otherwise));
            let taken = arm(&passer, &passed);
            let test = matching(&value, quote!(#taken, _ => #otherwise));
            quote!(#attributes let #declared = #test;)
        }),
        Construct::Link { whole, place } => Edit::new(key, *whole, |kept| {
            let unbound = wide.unbound();
            let arguments = notes.before(place, &quote!(#unbound if #walk => true, _ => false));
            let value = kept.hole(*scrutinee);
            quote!(#path::__match!(#arguments) && let #wide = #value)
        }),
        Construct::Matches { call, guard } => Edit::new(key, call.node, |kept| {
            let (value, own) = (kept.hole(*scrutinee), pattern::and(*guard, kept));
            let arms = quote!(#wide if #walk #own => true, _ => false);
            let arguments = table::brackets(*call, notes.before(&value, &arms));
            quote!(#path::__match! #arguments)
        }),
    };
    vec![edit]
}

/// The name of a variable on its way to `name`. No lint minds a name with `_` in front.
fn passing(name: &Ident) -> Ident {
    format_ident!("__formt_passes_{}", name, span = name.span())
}

//! The second pass. It writes calls of the probe's macros, which `formt`'s `probe/macros.rs` defines.

mod boolean;

use std::collections::HashSet;

use formt_core::site::{Key, Site};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::found::{self, Found, Probe, SiteIndex};
use crate::splice::Edit;

/// The prefix of the names that `cargo formt` finds in the compiler's dependency files.
pub(crate) const COMPILED: &str = "FORMT_SITE_";

/// How a compiled site makes itself known.
#[derive(Clone, Copy)]
pub(crate) enum Registry {
    /// At run time, as a part of the spec with this id.
    Spec(u64),
    /// In the compiler's dependency file.
    DependencyFile,
}

/// Turns probes into edits.
pub(crate) struct Writer<'a> {
    pub found: &'a Found,
    /// The path of the crate with the macros.
    pub probe: TokenStream,
    pub registry: Registry,
    /// The sites whose code must stay as it is.
    pub untouched: &'a HashSet<Key>,
}

impl Writer<'_> {
    /// Of two edits of one node, the inner comes first.
    pub(crate) fn edits(&self) -> Vec<Edit> {
        let edit = |probe: &Probe| match probe {
            Probe::Boolean(probe) => boolean::condition(self, probe),
            Probe::Mark(site, operand) => boolean::mark(self, *site, *operand),
        };
        self.found.probes.iter().filter_map(edit).collect()
    }

    /// The site, unless it is to stay untouched.
    fn site(&self, index: SiteIndex) -> Option<&Site> {
        Some(&self.found.sites[index]).filter(|site| !self.untouched.contains(&site.key))
    }

    /// The statement that registers `site`.
    fn register(&self, site: &Site) -> TokenStream {
        let probe = &self.probe;
        match self.registry {
            Registry::Spec(spec) => {
                let description = found::describe(site);
                quote!(#probe::__site!(#spec #description);)
            }
            Registry::DependencyFile => {
                let name = format!("{COMPILED}{}", site.key);
                quote!(#probe::__compiled!(#name);)
            }
        }
    }
}

/// `::name`, the path of an external crate.
pub(crate) fn crate_path(name: &str) -> TokenStream {
    let name = Ident::new(name, proc_macro2::Span::call_site());
    quote!(::#name)
}

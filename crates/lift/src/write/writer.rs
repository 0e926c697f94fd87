//! What the probes of one item or file have in common: their crate, and how they register.

use std::collections::HashSet;

use formt_core::site::{ProbeKey, Site};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::table::Quill;
use crate::found::{self, Found, SiteIndex};

/// The name under which probed files expect the probe's crate.
pub const PROBE_CRATE: &str = "__formt_probe";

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
    pub untouched: &'a HashSet<ProbeKey>,
}

impl Writer<'_> {
    /// The items that register `sites`, which have no probes.
    pub(crate) fn mention(&self, sites: &[SiteIndex]) -> TokenStream {
        sites.iter().map(|&site| self.register(&self.found.sites[site], &self.probe)).collect()
    }

    /// What it takes to write the probe of a site, unless that is to stay untouched.
    pub(crate) fn pen(&self, index: SiteIndex) -> Option<Quill<'_>> {
        let (site, demands) = (&self.found.sites[index], self.found.demands[index]);
        let path = if demands.is_exported {
            let name = Ident::new(PROBE_CRATE, Span::call_site());
            quote!($crate::#name)
        } else {
            self.probe.clone()
        };
        let register = self.register(site, &path);
        (!self.untouched.contains(&site.key)).then_some(Quill {
            site,
            path,
            register,
            is_const: demands.is_const,
        })
    }

    fn register(&self, site: &Site, path: &TokenStream) -> TokenStream {
        match self.registry {
            Registry::Spec(spec) => {
                let description = found::describe(site);
                quote!(#path::__site!(#spec #description);)
            }
            Registry::DependencyFile => {
                let name = format!("{COMPILED}{}", site.key);
                quote!(#path::__compiled!(#name);)
            }
        }
    }
}

/// `::name`, the path of an external crate.
pub(crate) fn crate_path(name: &str) -> TokenStream {
    let name = Ident::new(name, Span::call_site());
    quote!(::#name)
}

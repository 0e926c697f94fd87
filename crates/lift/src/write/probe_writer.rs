//! What the probes of one item or file have in common: their crate, and how their sites register.

use std::collections::HashSet;

use formt_core::site::{ProbeKey, Site};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::site_writer::SiteWriter;
use crate::found::{FoundConditions, SiteIndex};

/// The name under which probed files expect the probe's crate.
pub const PROBE_CRATE: &str = "__formt_probe";

/// With a site's key after it, this is a name that the command finds in a dependency file.
pub(crate) const COMPILED_SITE_PREFIX: &str = "FORMT_SITE_";

/// Where a site registers that it has been compiled.
#[derive(Clone, Copy)]
pub(crate) enum SiteRegistry {
    /// In the test binary, as a part of the spec with this key.
    Spec(u64),
    /// In the compiler's dependency file.
    DependencyFile,
}

/// What it takes to write the probes of one item or file.
pub(crate) struct ProbeWriter<'a> {
    pub found: &'a FoundConditions,
    /// The path of the crate that has the probe's macros.
    pub probe_crate: TokenStream,
    pub registry: SiteRegistry,
    /// The sites whose code must stay as it is.
    pub untouched: &'a HashSet<ProbeKey>,
}

impl ProbeWriter<'_> {
    /// The items that register `sites`, which have no probes.
    pub(crate) fn registrations(&self, sites: &[SiteIndex]) -> TokenStream {
        let sites = sites.iter().map(|&index| &self.found.sites[index]);
        sites.map(|site| self.registration(site, &self.probe_crate)).collect()
    }

    /// The writer for one site, unless that is to stay untouched.
    pub(crate) fn for_site(&self, index: SiteIndex) -> Option<SiteWriter<'_>> {
        let site = &self.found.sites[index];
        if self.untouched.contains(&site.key) {
            return None;
        }
        let requirements = self.found.requirements[index];
        let probe_crate = if requirements.is_exported {
            // The root of the macro's own crate exports the probe's crate.
            let name = Ident::new(PROBE_CRATE, Span::call_site());
            quote!($crate::#name)
        } else {
            self.probe_crate.clone()
        };
        let registration = self.registration(site, &probe_crate);
        Some(SiteWriter { site, probe_crate, registration, is_const: requirements.is_const })
    }

    fn registration(&self, site: &Site, probe_crate: &TokenStream) -> TokenStream {
        match self.registry {
            SiteRegistry::Spec(spec_key) => {
                let json = serde_json::to_string(site)
                    .expect("a site has no map, so it is always valid JSON");
                quote!(#probe_crate::__site!(#spec_key #json);)
            }
            SiteRegistry::DependencyFile => {
                let name = format!("{COMPILED_SITE_PREFIX}{}", site.key);
                quote!(#probe_crate::__compiled!(#name);)
            }
        }
    }
}

/// `::name`, the path of an external crate.
pub(crate) fn crate_path(name: &str) -> TokenStream {
    let name = Ident::new(name, Span::call_site());
    quote!(::#name)
}

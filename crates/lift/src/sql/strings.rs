//! The strings of one file that hold SQL, from when they are found until they have their probes.

use std::collections::HashSet;
use std::ops::Range;

use formt_core::site::{Omission, ProbeKey, Site};
use formt_core::{Digest, Lines, Location};
use formt_sql::{Predicate, SqlText};
use quote::quote;
use syn::Expr;

use super::catalog::Stored;
use super::literal::Literal;
use super::probe::{self, Variants};
use super::{Setting, Treatment, is_lifted, skip_together, uses};
use crate::file::{Probed, Source};
use crate::found::SiteIndex;
use crate::node::Node;
use crate::splice::Edit;
use crate::write::Writer;

/// The SQL of one file. By default, none is looked for.
#[derive(Default)]
pub(crate) struct Strings<'a> {
    file: Option<(Source<'a>, Setting<'a>, Lines<'a>)>,
    found: Vec<Found>,
    /// The places of the strings that are not to be read as values.
    pub claimed: HashSet<Location>,
}

/// What a string is to the code around it.
#[derive(Clone)]
pub(crate) enum Role {
    /// A value at run time.
    Value,
    /// The format string of the call whose arguments end here.
    Format(Node),
    /// A value that the compiler may evaluate.
    Constant,
    /// All that a macro expands to, where a caller may need a literal.
    Expansion,
}

/// A string with predicates.
pub(crate) struct Found {
    literal: Literal,
    predicates: Vec<Predicate>,
    node: Node,
    role: Role,
    /// One for each predicate.
    sites: Range<SiteIndex>,
}

impl<'a> Strings<'a> {
    pub(super) fn new(source: Source<'a>, setting: Setting<'a>) -> Self {
        Self { file: Some((source, setting, Lines::new(source.text))), ..Self::default() }
    }

    /// Whether the file is to get no sites.
    pub(crate) fn is_left_out(&self) -> bool {
        self.file.as_ref().is_some_and(|(_, setting, _)| setting.is_left_out)
    }

    /// The SQL in `expr`, if that is a string with any.
    pub(crate) fn read(&self, expr: &Expr, role: Role) -> Option<Found> {
        let (source, _, lines) = self.file.as_ref()?;
        let mut literal = Literal::of(expr, source.text, lines)?;
        if matches!(role, Role::Format(_)) {
            literal = literal.formatted()?;
        }
        let text = SqlText { text: &literal.text, holes: &literal.holes, is_sql: false };
        let predicates = Some(formt_sql::predicates(&text)).filter(|all| !all.is_empty())?;
        Some(Found { literal, predicates, node: Node::of(expr), role, sites: 0..0 })
    }

    /// The sites of `found`, each with a digest of its statement. With an `omission`, they are only counted.
    pub(crate) fn sites(&self, found: &Found, omission: Option<Omission>) -> Vec<(Site, Digest)> {
        let Some((source, setting, lines)) = &self.file else { return Vec::new() };
        let site = |predicate: &Predicate| {
            let treatment = Treatment { is_on: setting.is_on, omission };
            let mut site = found.literal.site(predicate, source.text, lines, treatment);
            site.context.string_lines =
                Some(found.node.location.start.line..=found.node.location.end.line);
            (site, predicate.statement)
        };
        found.predicates.iter().map(site).collect()
    }

    /// Keeps `found`, whose predicates have become `sites`.
    pub(crate) fn keep(&mut self, found: Found, sites: Range<SiteIndex>) {
        self.found.push(Found { sites, ..found });
    }

    /// The probes of the strings, and of the uses of stored SQL in `syntax`. What else is known of
    /// them goes into `probed`.
    pub(crate) fn edits(
        &self,
        writer: &Writer<'_>,
        syntax: Option<&syn::File>,
        probed: &mut Probed,
    ) -> Vec<Edit> {
        let mut edits = Vec::from_iter(self.found.iter().flat_map(|one| one.edits(writer, probed)));
        if let (Some((source, setting, _)), Some(syntax)) = (&self.file, syntax)
            && !setting.catalog.is_empty()
        {
            edits.extend(uses::edits(source, setting.catalog, writer, syntax));
        }
        edits
    }

    /// Skips each site that has lost its probe with another of its string.
    pub(crate) fn skip_siblings(
        &self,
        sites: &mut [Site],
        untouched: &HashSet<ProbeKey>,
        probed: &mut Probed,
    ) {
        for found in &self.found {
            skip_together(&mut sites[found.sites.clone()], untouched, probed);
        }
    }
}

impl Found {
    fn edits(&self, writer: &Writer<'_>, probed: &mut Probed) -> Vec<Edit> {
        let Self { literal, node, .. } = self;
        let all = self.sites.clone().zip(&self.predicates);
        let lifted = Vec::from_iter(all.filter(|&(site, _)| is_lifted(&writer.found.sites[site])));
        let pens: Option<Vec<_>> = lifted.iter().map(|&(site, _)| writer.pen(site)).collect();
        let Some(pens @ [first, ..]) = pens.as_deref() else { return Vec::new() };
        let (key, path) = (first.site.key, &first.path);
        let register = pens.iter().map(|pen| pen.register.clone()).collect();
        let variants =
            pens.iter().zip(lifted).map(|(pen, (_, one))| Variants::of(pen.site.key, one, literal));
        let variants = Vec::from_iter(variants);
        let keys = variants.iter().map(|one| one.site);
        match &self.role {
            Role::Value => vec![Edit::new(key, *node, |kept| {
                let (text, variants) =
                    (kept.hole(*node), variants.iter().map(|one| one.in_concatenation(literal)));
                quote!(#path::__query!({ #register } [#text] #(#variants)*))
            })],
            Role::Format(end) => {
                let (format, arguments) = probe::format(path, &register, literal, &variants);
                vec![
                    Edit::new(key, *node, |_| quote!(#format)),
                    Edit::new(key, *end, |_| arguments),
                ]
            }
            Role::Constant => {
                probed.evaluable.extend(keys);
                if literal.holes.is_empty() {
                    probed.stored.push(Stored::of_constant(node.location, &literal.text, variants));
                }
                vec![Edit::new(key, *node, |kept| {
                    let text = kept.hole(*node);
                    quote!(#path::__mark!({ #register } #text))
                })]
            }
            Role::Expansion => {
                probed.evaluable.extend(keys.clone());
                probed.unmarked.extend(keys);
                Vec::new()
            }
        }
    }
}

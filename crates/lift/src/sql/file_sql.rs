//! The strings of one Rust file that hold SQL, from when they are found until they have probes.

use std::collections::HashSet;
use std::ops::Range;

use formt_core::site::{Omission, ProbeKey, Site, SiteStatus};
use formt_core::{Digest, Lines, Location};
use formt_sql::Predicate;
use proc_macro2::TokenStream;
use quote::quote;
use syn::Expr;

use super::catalog::{Catalog, StoredSql};
use super::decoded::{DecodedString, SqlTreatment};
use super::query_probe::{SqlMutants, probe_format_string};
use super::uses;
use crate::found::{SiteIndex, skip_uncompilable};
use crate::splice::CodeEdit;
use crate::syntax::node::SyntaxNode;
use crate::write::ProbeWriter;

/// What is to become of the SQL in one Rust file.
#[derive(Clone, Copy, Debug)]
pub struct SqlOptions<'a> {
    /// Whether it gets mutants. If not, it is only counted.
    pub is_mutated: bool,
    /// The file is test code, or the user skips it. Only its uses of stored SQL get probes.
    pub is_left_out: bool,
    /// The stored SQL of the workspace.
    pub catalog: &'a Catalog,
}

/// The SQL of one Rust file. The default looks for none.
#[derive(Default)]
pub(crate) struct FileSql<'a> {
    /// The strings that are not to be read as values, such as messages and format strings.
    pub non_values: HashSet<Location>,
    file: Option<SearchedFile<'a>>,
    /// Each string that has predicates, with one site for each of them.
    strings: Vec<(SqlString, Range<SiteIndex>)>,
}

/// What a string is to the code around it.
#[derive(Clone)]
pub(crate) enum StringRole {
    /// A value at run time.
    Value,
    /// The format string of a call such as `format!`.
    Format { end_of_arguments: SyntaxNode },
    /// A value that the compiler may evaluate.
    Constant,
    /// All that a macro expands to. A caller may need it to be a literal, so it gets no probe.
    MacroExpansion,
}

/// A string with predicates.
pub(crate) struct SqlString {
    decoded: DecodedString,
    predicates: Vec<Predicate>,
    node: SyntaxNode,
    role: StringRole,
}

/// The probes for the SQL of one file, and what the command has to know of its sites.
#[derive(Default)]
pub(crate) struct SqlProbes {
    pub edits: Vec<CodeEdit>,
    /// The sites whose strings the compiler may use in a constant.
    pub const_evaluable: Vec<ProbeKey>,
    /// The sites that no generated code registers as compiled.
    pub unregistered: Vec<ProbeKey>,
    pub stored: Vec<StoredSql>,
}

struct SearchedFile<'a> {
    name: &'a str,
    text: &'a str,
    lines: Lines<'a>,
    options: SqlOptions<'a>,
}

impl<'a> FileSql<'a> {
    pub(crate) fn new(name: &'a str, text: &'a str, options: SqlOptions<'a>) -> Self {
        let file = SearchedFile { name, text, lines: Lines::new(text), options };
        Self { file: Some(file), ..Self::default() }
    }

    /// Whether the file is to get no sites at all.
    pub(crate) fn is_file_left_out(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.options.is_left_out)
    }

    /// The SQL in `expr`, if that is a string with any predicates.
    pub(crate) fn parse_string(&self, expr: &Expr, role: StringRole) -> Option<SqlString> {
        let file = self.file.as_ref()?;
        let mut decoded = DecodedString::from_expr(expr, file.text, &file.lines)?;
        if matches!(role, StringRole::Format { .. }) {
            decoded = decoded.as_format_string()?;
        }
        let text = formt_sql::SqlText { text: &decoded.text, holes: &decoded.holes, is_sql: false };
        let predicates = formt_sql::predicates(&text);
        if predicates.is_empty() {
            return None;
        }
        Some(SqlString { decoded, predicates, node: SyntaxNode::new(expr), role })
    }

    /// A site for each predicate of `string`, with a digest of the SQL statement that it is in.
    /// With an `omission`, they are only counted.
    pub(crate) fn sites_in(
        &self,
        string: &SqlString,
        omission: Option<Omission>,
    ) -> Vec<(Site, Digest)> {
        let Some(file) = &self.file else { return Vec::new() };
        let treatment = SqlTreatment { is_mutated: file.options.is_mutated, omission };
        let Location { start, end } = string.node.location;
        let mut sites = Vec::new();
        for predicate in &string.predicates {
            let mut site = string.decoded.site(predicate, file.text, &file.lines, treatment);
            site.context.string_lines = Some(start.line..=end.line);
            sites.push((site, predicate.statement));
        }
        sites
    }

    /// Keeps `string`, whose predicates have become `sites`.
    pub(crate) fn add_string(&mut self, string: SqlString, sites: Range<SiteIndex>) {
        self.strings.push((string, sites));
    }

    /// The probes of the strings, and of the uses of stored SQL in the file's `syntax`.
    pub(crate) fn write_probes(
        &self,
        writer: &ProbeWriter<'_>,
        syntax: Option<&syn::File>,
    ) -> SqlProbes {
        let mut probes = SqlProbes::default();
        for (string, sites) in &self.strings {
            string.write_probe(sites.clone(), writer, &mut probes);
        }
        if let Some(file) = &self.file
            && let Some(syntax) = syntax
            && !file.options.catalog.is_empty()
        {
            probes.edits.extend(uses::edits(
                file.name,
                syntax,
                file.options.catalog,
                &writer.probe_crate,
            ));
        }
        probes
    }

    /// Calls [`skip_all_if_any_untouched`] on the `sites` of each string.
    pub(crate) fn skip_untouched_strings(
        &self,
        sites: &mut [Site],
        untouched: &HashSet<ProbeKey>,
    ) -> Vec<ProbeKey> {
        let mut skipped = Vec::new();
        for (_, indexes) in &self.strings {
            skipped.extend(skip_all_if_any_untouched(&mut sites[indexes.clone()], untouched));
        }
        skipped
    }
}

/// The `sites` of one string share a probe, so if one has to stay `untouched`, all are skipped.
/// Returns the keys of those that this has skipped.
pub(crate) fn skip_all_if_any_untouched(
    sites: &mut [Site],
    untouched: &HashSet<ProbeKey>,
) -> Vec<ProbeKey> {
    let mut skipped = Vec::new();
    if sites.iter().any(|site| untouched.contains(&site.key)) {
        for site in sites.iter_mut().filter(|site| matches!(site.status, SiteStatus::Lifted(_))) {
            skip_uncompilable(site);
            skipped.push(site.key);
        }
    }
    skipped
}

impl SqlString {
    /// Adds to `probes` the one probe that all of its lifted `sites` share.
    fn write_probe(
        &self,
        sites: Range<SiteIndex>,
        writer: &ProbeWriter<'_>,
        probes: &mut SqlProbes,
    ) {
        let mut site_writers = Vec::new();
        let mut mutants = Vec::new();
        for (index, predicate) in sites.zip(&self.predicates) {
            if matches!(writer.found.sites[index].status, SiteStatus::Lifted(_)) {
                let Some(site_writer) = writer.for_site(index) else { return };
                mutants.push(SqlMutants::new(site_writer.site.key, predicate, &self.decoded));
                site_writers.push(site_writer);
            }
        }
        let Some(first) = site_writers.first() else { return };
        let key = first.site.key;
        let probe_crate = &first.probe_crate;
        let registrations: TokenStream =
            site_writers.iter().map(|site| site.registration.clone()).collect();
        let all_keys = site_writers.iter().map(|site_writer| site_writer.site.key);

        let Self { decoded, node, .. } = self;
        match &self.role {
            StringRole::Value => probes.edits.push(CodeEdit::new(key, *node, |user_code| {
                let text = user_code.keep(*node);
                let mutants = mutants.iter().map(|mutants| mutants.arguments_for_concat(decoded));
                quote!(#probe_crate::__query!({ #registrations } [#text] #(#mutants)*))
            })),
            StringRole::Format { end_of_arguments } => {
                let (format_string, arguments) =
                    probe_format_string(probe_crate, &registrations, decoded, &mutants);
                probes.edits.push(CodeEdit::new(key, *node, |_| quote!(#format_string)));
                probes.edits.push(CodeEdit::new(key, *end_of_arguments, |_| arguments));
            }
            // It is only registered here, and gets its probes where the constant is used.
            StringRole::Constant => {
                probes.const_evaluable.extend(all_keys);
                if decoded.holes.is_empty() {
                    probes.stored.push(StoredSql::in_constant(
                        node.location,
                        &decoded.text,
                        mutants,
                    ));
                }
                probes.edits.push(CodeEdit::new(key, *node, |user_code| {
                    let text = user_code.keep(*node);
                    quote!(#probe_crate::__mark!({ #registrations } #text))
                }));
            }
            StringRole::MacroExpansion => {
                probes.const_evaluable.extend(all_keys.clone());
                probes.unregistered.extend(all_keys);
            }
        }
    }
}

//! Lifts a whole Rust file, for `cargo formt`.

use std::collections::HashSet;

use formt_core::Position;
use formt_core::site::{MeteredFunction, ProbeKey, Site, SiteStatus};
use proc_macro2::TokenStream;

use crate::find::{FindOptions, Finder};
use crate::found::{FoundConditions, skip_uncompilable};
use crate::meter::{MeterPass, MeterRegistry};
use crate::pattern::NamingLints;
use crate::splice::{self, CodeEdit};
use crate::sql::FileSql;
use crate::syntax::attrs;
use crate::syntax::tokens::span_location;
use crate::write::{self, COMPILED_SITE_PREFIX, ProbeWriter, SiteRegistry};

pub use crate::macros::Macros;
pub use crate::write::PROBE_CRATE;

const NO_CONST_PROBES: &str = "it is in a `const fn`, and this compiler allows no probe there";

/// A file to lift.
#[derive(Clone, Copy, Debug)]
pub struct FileToLift<'a> {
    /// A name that no other file of the run has.
    pub name: &'a str,
    /// Its text.
    pub text: &'a str,
    /// Whether it is compiled as edition 2015, where `::name` is not an external crate.
    pub is_2015: bool,
    /// Whether it is the root of a crate that can export macros. It then exports the probe's crate,
    /// so that the probes in those macros can reach it through `$crate`.
    pub is_root: bool,
    /// Whether the compiler allows a probe in a `const fn`.
    pub has_const_probes: bool,
    /// Whether its functions get meters.
    pub has_meters: bool,
    /// The macros that the project defines.
    pub macros: &'a Macros,
    /// The sites whose probes did not compile. They stay as they are, and are listed as skipped.
    pub untouched: &'a HashSet<ProbeKey>,
}

/// A lifted file.
#[derive(Clone, Debug, Default)]
pub struct ProbedFile {
    /// The text with probes. Every token of the user's is on its old line.
    pub text: String,
    /// Each byte offset in `text` at which a site's code starts or resumes, in ascending order.
    /// These tell which site a compiler error is in.
    pub site_offsets: Vec<(usize, ProbeKey)>,
    /// The conditions, in source order.
    pub sites: Vec<Site>,
    /// The sites that [`compiled_sites`] never lists. They count as compiled if the file is.
    pub unregistered_sites: Vec<ProbeKey>,
    /// The sites that the compiler may evaluate in a constant, where no mutant is active.
    pub const_evaluable_sites: Vec<ProbeKey>,
    /// The SQL that gets its probes where it is used.
    #[cfg(feature = "sql")]
    pub stored_sql: Vec<crate::sql::StoredSql>,
    /// The functions that have meters, in source order.
    pub metered_functions: Vec<MeteredFunction>,
}

/// Why a text could not be read as Rust.
#[derive(Clone, Debug)]
pub struct ParseError {
    /// Where the parser stopped.
    pub position: Position,
    /// The parser's words.
    pub message: String,
}

/// Lifts every condition of `file` that is not in test code. The text is a module's, or the one
/// expression that an `include!` may stand for.
pub fn lift(file: FileToLift<'_>) -> Result<ProbedFile, ParseError> {
    lift_with(file, FileSql::default())
}

/// Lifts `file` as [`lift`] does, and the SQL in its strings too.
#[cfg(feature = "sql")]
pub fn lift_with_sql(
    file: FileToLift<'_>,
    options: crate::sql::SqlOptions<'_>,
) -> Result<ProbedFile, ParseError> {
    lift_with(file, FileSql::new(file.name, file.text, options))
}

/// Lifts a condition that stands alone. The result is `None` for a constant such as `true`.
pub fn lift_condition(text: &str) -> Result<Option<Site>, ParseError> {
    let macros = Macros::default();
    let mut finder = Finder::new(FindOptions {
        macros: &macros,
        naming_lints: NamingLints::On,
        const_fn_skip_reason: None,
        can_edit_macro_bodies: false,
    });
    let index = finder.read_condition(&syn::parse_str(text)?);
    Ok(index.map(|index| finder.finish("").sites.swap_remove(index)))
}

/// The sites that a probed crate was compiled with, from the text of its dependency file.
pub fn compiled_sites(dep_info: &str) -> impl Iterator<Item = ProbeKey> {
    let variables = dep_info.lines().filter_map(|line| line.strip_prefix("# env-dep:"));
    variables.filter_map(|name| name.strip_prefix(COMPILED_SITE_PREFIX)?.parse().ok())
}

impl From<syn::Error> for ParseError {
    fn from(error: syn::Error) -> Self {
        Self { position: span_location(error.span()).start, message: error.to_string() }
    }
}

fn lift_with<'a>(file: FileToLift<'a>, sql: FileSql<'a>) -> Result<ProbedFile, ParseError> {
    let syntax = syn::parse_file(file.text);
    let (found, sql) = find_conditions(file, &syntax, sql)?;

    let writer = ProbeWriter {
        found: &found,
        probe_crate: probe_crate(file),
        registry: SiteRegistry::DependencyFile,
        untouched: file.untouched,
    };
    let sql_probes = sql.write_probes(&writer, syntax.as_ref().ok());
    let mut edits = sql_probes.edits;
    edits.extend(write::probe_edits(&writer));
    let metered_functions = match &syntax {
        Ok(syntax) => add_meters(file, syntax, &found.sites, &mut edits),
        Err(_) => Vec::new(),
    };
    let (mut text, site_offsets) = splice::apply_to_text(file.text, edits);
    if file.is_root {
        text += &format!("\n#[doc(hidden)] pub extern crate {PROBE_CRATE};\n");
    }

    let FoundConditions { mut sites, requirements, unregistered, .. } = found;
    let mut const_evaluable_sites = sql_probes.const_evaluable;
    for (site, requirements) in sites.iter().zip(requirements) {
        if requirements.is_const && matches!(site.status, SiteStatus::Lifted(_)) {
            const_evaluable_sites.push(site.key);
        }
    }
    let mut unregistered_sites = sql_probes.unregistered;
    unregistered_sites.extend(unregistered.iter().map(|&index| sites[index].key));
    unregistered_sites.extend(sql.skip_untouched_strings(&mut sites, file.untouched));
    for site in &mut sites {
        if file.untouched.contains(&site.key) && matches!(site.status, SiteStatus::Lifted(_)) {
            skip_uncompilable(site);
        }
    }
    sites.sort_by_key(|site| site.location);
    Ok(ProbedFile {
        text,
        site_offsets,
        sites,
        unregistered_sites,
        const_evaluable_sites,
        #[cfg(feature = "sql")]
        stored_sql: sql_probes.stored,
        metered_functions,
    })
}

/// Returns the conditions of `file`, and `sql` with the strings that were found.
fn find_conditions<'a>(
    file: FileToLift<'a>,
    syntax: &syn::Result<syn::File>,
    sql: FileSql<'a>,
) -> Result<(FoundConditions, FileSql<'a>), ParseError> {
    let mut finder = Finder::new(FindOptions {
        macros: file.macros,
        naming_lints: NamingLints::in_source(file.text),
        const_fn_skip_reason: if file.has_const_probes { None } else { Some(NO_CONST_PROBES) },
        can_edit_macro_bodies: true,
    });
    finder.sql = sql;
    match syntax {
        _ if finder.sql.is_file_left_out() => {}
        Ok(syntax) if attrs::leaves_out(&syntax.attrs) => {}
        Ok(syntax) => finder.read_file(syntax),
        Err(error_as_module) => {
            let code = file.text.strip_prefix('\u{feff}').unwrap_or(file.text);
            finder.read_expression(&syn::parse_str(code).map_err(|_| error_as_module.clone())?);
        }
    }
    let sql = std::mem::take(&mut finder.sql);
    Ok((finder.finish(file.name), sql))
}

/// Adds the meters of `file` to `edits`, and returns the functions that have got one.
fn add_meters(
    file: FileToLift<'_>,
    syntax: &syn::File,
    sites: &[Site],
    edits: &mut Vec<CodeEdit>,
) -> Vec<MeteredFunction> {
    if !file.has_meters || attrs::has_skip(&syntax.attrs) {
        return Vec::new();
    }
    // Test code gets meters too, and its macros may not be among the project's.
    let mut file_macros = Macros::default();
    file_macros.add(file.text);
    let macros = [file.macros, &file_macros];
    let probe_crate = probe_crate(file);
    let mut meters =
        MeterPass::new(file.name, &probe_crate, &macros, sites, MeterRegistry::Command);
    for item in &syntax.items {
        meters.add_item(item);
    }
    edits.extend(meters.edits);
    meters.functions
}

/// The path by which `file` reaches the probe's crate.
fn probe_crate(file: FileToLift<'_>) -> TokenStream {
    if file.is_2015 {
        let name = quote::format_ident!("{PROBE_CRATE}");
        quote::quote!(#name)
    } else {
        write::crate_path(PROBE_CRATE)
    }
}

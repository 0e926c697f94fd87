//! Lifts a whole source file, for `cargo formt`.

use std::collections::HashSet;

use formt_core::Position;
use formt_core::site::{Body, MeteredFunction, ProbeKey, Site};
use proc_macro2::TokenStream;

use crate::find::{Finder, Setting};
use crate::meter::Meters;
use crate::shape::Naming;
use crate::splice::Edit;
use crate::sql::Strings;
use crate::write::{self, Registry, Writer};
use crate::{attrs, splice, text};

pub use crate::macros::Macros;
pub use crate::write::PROBE_CRATE;

const NO_CONST_PROBES: &str = "it is in a `const fn`, and this compiler allows no probe there";
pub(crate) const DID_NOT_COMPILE: &str = "it did not compile with probes in it";

/// A file to lift.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// A name that no other file of the run has.
    pub name: &'a str,
    /// The text.
    pub text: &'a str,
    /// Whether it is compiled as edition 2015, where `::name` is not an external crate.
    pub is_2015: bool,
    /// Whether it is the root of a crate that can export macros. Their probes need a path from there.
    pub is_root: bool,
    /// Whether the probe can be called from a `const fn`.
    pub has_const_probes: bool,
    /// Whether its functions get meters.
    pub has_meters: bool,
    /// The macros that the project defines.
    pub macros: &'a Macros,
    /// Sites to leave exactly as they are, and to list as skipped.
    pub untouched: &'a HashSet<ProbeKey>,
}

/// A lifted file.
#[derive(Clone, Debug, Default)]
pub struct Probed {
    /// The text with probes. Every token is on its old line.
    pub text: String,
    /// The byte offset in `text` at which a site's code starts or goes on, in ascending order.
    pub starts: Vec<(usize, ProbeKey)>,
    /// The conditions, in source order.
    pub sites: Vec<Site>,
    /// The sites that the compiler will not report. They count as compiled if the file is.
    pub unmarked: Vec<ProbeKey>,
    /// The sites whose code the compiler may evaluate too, where no mutant is active.
    pub evaluable: Vec<ProbeKey>,
    /// The SQL that has its probes where it is used.
    #[cfg(feature = "sql")]
    pub stored: Vec<crate::sql::Stored>,
    /// The functions that have meters, in source order.
    pub routines: Vec<MeteredFunction>,
}

/// Why a text could not be read as Rust.
#[derive(Clone, Debug)]
pub struct ParseError {
    /// Where.
    pub position: Position,
    /// The parser's words.
    pub message: String,
}

impl From<syn::Error> for ParseError {
    fn from(error: syn::Error) -> Self {
        Self { position: text::locate(error.span()).start, message: error.to_string() }
    }
}

/// Lifts every condition of `source` that is not in test code. The text is a module's, or the one
/// expression that an `include!` may stand for.
pub fn lift(source: Source<'_>) -> Result<Probed, ParseError> {
    lift_with(source, Strings::default())
}

pub(crate) fn lift_with<'a>(
    source: Source<'a>,
    strings: Strings<'a>,
) -> Result<Probed, ParseError> {
    let mut finder = Finder::new(Setting {
        macros: source.macros,
        naming: Naming::of(source.text),
        no_const_probes: (!source.has_const_probes).then_some(NO_CONST_PROBES),
        edits_macros: true,
    });
    finder.strings = strings;
    let syntax = syn::parse_file(source.text);
    match &syntax {
        _ if finder.strings.is_left_out() => {}
        Ok(file) if attrs::leaves_out(&file.attrs) => {}
        Ok(file) => finder.file(file),
        Err(error) => {
            let code = source.text.strip_prefix('\u{feff}').unwrap_or(source.text);
            finder.expression(&syn::parse_str(code).map_err(|_| error.clone())?);
        }
    }
    let strings = std::mem::take(&mut finder.strings);
    let found = finder.finish(source.name);

    let (probe, registry, untouched) = (source.probe(), Registry::DependencyFile, source.untouched);
    let (writer, mut probed) =
        (Writer { found: &found, probe, registry, untouched }, Probed::default());
    let mut edits = strings.edits(&writer, syntax.as_ref().ok(), &mut probed);
    edits.extend(writer.edits());
    probed.routines =
        syntax.map_or(Vec::new(), |file| source.meter(&file, &found.sites, &mut edits));
    let (mut text, starts) = splice::text::splice(source.text, edits);
    if source.is_root {
        text += &format!("\n#[doc(hidden)] pub extern crate {PROBE_CRATE};\n");
    }

    probed.unmarked.extend(found.unmarked.iter().map(|&site| found.sites[site].key));
    let evaluable = (found.sites.iter().zip(&found.demands))
        .filter(|(site, demands)| demands.is_const && matches!(site.body, Body::Lifted(_)))
        .map(|(site, _)| site.key);
    probed.evaluable.extend(evaluable);
    let mut sites = found.sites;
    strings.skip_siblings(&mut sites, untouched, &mut probed);
    for site in &mut sites {
        if untouched.contains(&site.key) && matches!(site.body, Body::Lifted(_)) {
            site.body = Body::Skipped(DID_NOT_COMPILE.to_owned());
        }
    }
    sites.sort_by_key(|site| site.location);
    Ok(Probed { text, starts, sites, ..probed })
}

impl Source<'_> {
    /// The path of the probe's crate.
    fn probe(self) -> TokenStream {
        let root = write::crate_path(PROBE_CRATE).into_iter();
        root.skip(if self.is_2015 { "::".len() } else { 0 }).collect()
    }

    /// Adds the meters of `file`, which has `sites`, to `edits`.
    fn meter(
        self,
        file: &syn::File,
        sites: &[Site],
        edits: &mut Vec<Edit>,
    ) -> Vec<MeteredFunction> {
        if !self.has_meters || attrs::skips(&file.attrs) {
            return Vec::new();
        }
        // Test code has macros of its own.
        let mut own = Macros::default();
        own.add(self.text);
        let (probe, macros) = (self.probe(), [self.macros, &own]);
        let mut meters = Meters::new(self.name, &probe, &macros, sites, None);
        file.items.iter().for_each(|item| meters.item(item));
        edits.append(&mut meters.edits);
        meters.routines
    }
}

/// Lifts a condition that stands alone. The result is `None` for a constant such as `true`.
pub fn lift_condition(text: &str) -> Result<Option<Site>, ParseError> {
    let (macros, naming) = (&Macros::default(), Naming::Usual);
    let mut finder =
        Finder::new(Setting { macros, naming, no_const_probes: None, edits_macros: false });
    let site = finder.condition(&syn::parse_str(text)?);
    Ok(site.map(|site| finder.finish("").sites.swap_remove(site)))
}

/// The sites that a probed crate was compiled with, from the text of its dependency file.
pub fn compiled_sites(dep_info: &str) -> impl Iterator<Item = ProbeKey> {
    let names = dep_info.lines().filter_map(|line| line.strip_prefix("# env-dep:"));
    names.filter_map(|name| name.strip_prefix(write::COMPILED)?.parse().ok())
}

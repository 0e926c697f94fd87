//! Lifts a whole source file, for `cargo formt`.

use std::collections::HashSet;

use formt_core::Position;
use formt_core::site::{Body, Key, Site};

use crate::find::Finder;
use crate::write::{self, Registry, Writer};
use crate::{attrs, splice, text};

/// The name under which probed files expect the probe's crate.
pub const PROBE_CRATE: &str = "__formt_probe";

const DID_NOT_COMPILE: &str = "it did not compile with probes in it";

/// A file to lift.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// A name that no other file of the run has.
    pub name: &'a str,
    /// The text.
    pub text: &'a str,
    /// Whether it is compiled as edition 2015, where `::name` is not an external crate.
    pub is_2015: bool,
    /// Sites to leave exactly as they are, and to list as skipped.
    pub untouched: &'a HashSet<Key>,
}

/// A lifted file.
#[derive(Clone, Debug, Default)]
pub struct Probed {
    /// The text with probes. Every token is on its old line.
    pub text: String,
    /// The byte offset in `text` at which a site's code starts or goes on, in ascending order.
    pub starts: Vec<(usize, Key)>,
    /// The conditions, in source order.
    pub sites: Vec<Site>,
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
    let mut finder = Finder::default();
    match syn::parse_file(source.text) {
        Ok(file) if attrs::leaves_out(&file.attrs) => {}
        Ok(file) => {
            finder.file(&file);
        }
        Err(error) => {
            let code = source.text.strip_prefix('\u{feff}').unwrap_or(source.text);
            finder.expression(&syn::parse_str(code).map_err(|_| error)?);
        }
    }
    let found = finder.finish(source.name);

    let root = write::crate_path(PROBE_CRATE).into_iter();
    let probe = root.skip(if source.is_2015 { "::".len() } else { 0 }).collect();
    let (registry, untouched) = (Registry::DependencyFile, source.untouched);
    let edits = Writer { found: &found, probe, registry, untouched }.edits();
    let (text, starts) = splice::text::splice(source.text, edits);

    let mut sites = found.sites;
    for site in &mut sites {
        if untouched.contains(&site.key) && !matches!(site.body, Body::Skipped(_)) {
            site.body = Body::Skipped(DID_NOT_COMPILE.to_owned());
        }
    }
    sites.sort_by_key(|site| site.location);
    Ok(Probed { text, starts, sites })
}

/// Lifts a condition that stands alone. The result is `None` for a constant such as `true`.
pub fn lift_condition(text: &str) -> Result<Option<Site>, ParseError> {
    let mut finder = Finder::default();
    finder.condition(&syn::parse_str(text)?);
    Ok(finder.finish("").sites.pop())
}

/// The sites that a probed crate was compiled with, from the text of its dependency file.
pub fn compiled_sites(dep_info: &str) -> impl Iterator<Item = Key> {
    let names = dep_info.lines().filter_map(|line| line.strip_prefix("# env-dep:"));
    names.filter_map(|name| name.strip_prefix(write::COMPILED)?.parse().ok())
}

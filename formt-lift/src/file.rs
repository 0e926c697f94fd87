//! Lifts a whole source file, for `cargo formt`.

use std::collections::HashSet;

use formt_core::Position;
use formt_core::site::{Key, Site};
use syn::visit_mut::VisitMut;

use crate::emit::{self, Emitter};
use crate::lifter::Lifter;
use crate::{attrs, modules, print, text};

pub use crate::modules::Module;

/// The name under which probed files expect the probe's crate.
pub const PROBE_CRATE: &str = "__formt_probe";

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
    /// The byte offset in `text` at which each outermost site's code starts, in ascending order.
    pub starts: Vec<(usize, Key)>,
    /// The conditions, in source order.
    pub sites: Vec<Site>,
    /// The modules that it declares.
    pub modules: Vec<Module>,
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

/// Lifts every condition of `source` that is not in test code.
pub fn lift(source: Source<'_>) -> Result<Probed, ParseError> {
    let mut file = syn::parse_file(source.text)?;
    if attrs::leaves_out(&file.attrs) {
        return Ok(Probed { text: source.text.to_owned(), ..Probed::default() });
    }
    let modules = modules::declared(&mut file);
    let root = emit::crate_path(PROBE_CRATE).into_iter();
    let probe = root.skip(if source.is_2015 { "::".len() } else { 0 }).collect();
    let mut lifter = Lifter::new(Emitter { probe, spec: None }, source.name);
    lifter.untouched = Some(source.untouched);
    lifter.visit_file_mut(&mut file);
    lifter.sites.sort_by_key(|site| site.location);
    let (text, starts) = print::splice(source.text, lifter.edits);
    Ok(Probed { text, starts, sites: lifter.sites, modules })
}

/// Lifts a condition that stands alone. The result is `None` for a constant such as `true`.
pub fn lift_condition(text: &str) -> Result<Option<Site>, ParseError> {
    let mut expr: syn::Expr = syn::parse_str(text)?;
    let mut lifter = Lifter::new(Emitter { probe: emit::crate_path(PROBE_CRATE), spec: None }, "");
    lifter.lift_alone(&mut expr);
    Ok(lifter.sites.pop())
}

/// The sites that a probed crate was compiled with, from the text of its dependency file.
pub fn compiled_sites(dep_info: &str) -> impl Iterator<Item = Key> {
    let names = dep_info.lines().filter_map(|line| line.strip_prefix("# env-dep:"));
    names.filter_map(|name| name.strip_prefix(emit::COMPILED)?.parse().ok())
}

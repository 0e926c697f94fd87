//! SQL in strings, for `cargo formt`.
//!
//! A string that is evaluated at run time gets its probe where it stands. One in a constant or in
//! a file of its own cannot, and is probed where it is used. That may be in any file of the
//! workspace, so it takes two rounds: [`lift`] each file, make a [`Catalog`] of what they have
//! [`Stored`], and lift again those that use any of it.

mod catalog;
mod literal;
mod mentions;
mod probe;
mod strings;
mod uses;

use std::collections::HashSet;

use formt_core::Lines;
use formt_core::site::{self, Body, Omission, ProbeKey, Site};
use formt_sql::SqlText;

pub use catalog::{Catalog, Stored};
pub use mentions::{Include, Mentions};
pub(crate) use {literal::format_place, probe::end_of, strings::Role, strings::Strings};

use crate::file::{self, DID_NOT_COMPILE, ParseError, Probed, Source};
use crate::find::{Clues, distinguish};
use literal::Literal;
use probe::Variants;

/// What is to become of the SQL in one file.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// Whether it gets mutants. If not, it is only counted.
    pub is_on: bool,
    /// The file is test code, or is skipped. Only its uses of stored SQL get probes.
    pub is_left_out: bool,
    /// The stored SQL of the workspace.
    pub catalog: &'a Catalog,
}

/// What is to become of the predicates of one text.
#[derive(Clone, Copy, Debug)]
pub struct Treatment {
    /// See [`Setting::is_on`].
    pub is_on: bool,
    /// Why they would be only counted in any case.
    pub omission: Option<Omission>,
}

/// Lifts `source` as [`file::lift`] does, and the SQL in its strings too.
pub fn lift(source: Source<'_>, setting: Setting<'_>) -> Result<Probed, ParseError> {
    file::lift_with(source, Strings::new(source, setting))
}

/// Lifts the file `name`, which holds SQL. Its sites are of a function that is named as the file is.
pub fn lift_file(
    name: &str,
    text: &str,
    treatment: Treatment,
    untouched: &HashSet<ProbeKey>,
) -> Probed {
    let (literal, lines) = (Literal::verbatim(text), Lines::new(text));
    let stem = name.rsplit('/').next().and_then(|file| file.split('.').next()).unwrap_or_default();
    let predicates = formt_sql::predicates(&SqlText { is_sql: true, ..SqlText::string(text) });
    let site =
        |one| Site { function: stem.to_owned(), ..literal.site(one, text, &lines, treatment) };
    let mut sites = Vec::from_iter(predicates.iter().map(site));
    let clues = predicates.iter().map(|one| Clues { way: None, code: Some(one.statement) });
    distinguish(&mut sites, &Vec::from_iter(clues));
    for (id, site) in site::ids(name, &sites).into_iter().zip(&mut sites) {
        site.key = id.value();
    }

    let mut probed = Probed { text: text.to_owned(), ..Probed::default() };
    skip_together(&mut sites, untouched, &mut probed);
    let lifted = sites.iter().zip(&predicates).filter(|(site, _)| is_lifted(site));
    let variants = Vec::from_iter(lifted.map(|(site, one)| Variants::of(site.key, one, &literal)));
    probed.unmarked.extend(sites.iter().filter(|site| !is_lifted(site)).map(|site| site.key));
    probed.evaluable.extend(variants.iter().map(|one| one.site));
    probed.stored.extend((!variants.is_empty()).then(|| Stored::of_file(text, variants)));
    Probed { sites, ..probed }
}

/// The `sites` of one string share their probes, so if one is `untouched`, all are skipped.
fn skip_together(sites: &mut [Site], untouched: &HashSet<ProbeKey>, probed: &mut Probed) {
    if sites.iter().any(|site| untouched.contains(&site.key)) {
        for site in sites.iter_mut().filter(|site| is_lifted(site)) {
            site.body = Body::Skipped(DID_NOT_COMPILE.to_owned());
            probed.unmarked.push(site.key);
        }
    }
}

fn is_lifted(site: &Site) -> bool {
    matches!(site.body, Body::Lifted(_))
}

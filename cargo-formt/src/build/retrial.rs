//! Builds the project again with a mutant in its source, where a constant may use the code.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use formt_core::site::{Body, Key, Site};
use formt_core::{Kind, Lines};
use formt_lift::constants::Constants;
use formt_pipeline::{Rebuilder, Rebuilt, Source};

use super::builder::{Builder, Programs};
use super::messages::Messages;
use super::wrapper::ENDLESS_CONSTANT;
use crate::project::sources::File;

/// The compiler's code for a constant whose evaluation fails.
const EVALUATION_FAILED: &str = "E0080";

/// The means to rebuild what has been built.
pub(crate) struct Retrial<'a> {
    builder: &'a Builder<'a>,
    programs: Programs,
    /// The sites that a constant may use.
    sites: HashSet<Key>,
    files: Mutex<Vec<File>>,
}

impl<'a> Retrial<'a> {
    pub(crate) fn new(builder: &'a Builder<'a>, files: Vec<File>, programs: Programs) -> Self {
        let probed = || files.iter().filter_map(|file| file.probed.as_ref());
        let mut sites: HashSet<_> =
            probed().flat_map(|probed| &probed.evaluable).copied().collect();
        if !sites.is_empty() {
            let constants = Constants::of(files.iter().map(|file| &*file.text));
            let unused = files
                .iter()
                .flat_map(File::sites)
                .filter(|site| site.kind != Kind::Sql && !constants.may_use(&site.function));
            unused.for_each(|site| _ = sites.remove(&site.key));
        }
        Self { builder, programs, sites, files: Mutex::new(files) }
    }
}

impl Rebuilder for Retrial<'_> {
    fn may_be_constant(&self, site: &Site) -> bool {
        self.sites.contains(&site.key)
    }

    fn rebuild(&self, source: &Source, site: &Site, replacement: &str) -> Rebuilt {
        let files = &mut *self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(index) = files.iter().position(|file| file.name == source.file) else {
            return Rebuilt::Unclear;
        };
        // What did not compile with probes before will not now.
        let skipped =
            files[index].sites().iter().filter(|site| matches!(site.body, Body::Skipped(_)));
        let untouched = skipped.map(|site| site.key).collect();
        let mutated = files[index].lift(&replaced(&source.text, site, replacement), &untouched);
        let original = files[index].probed.replace(mutated);
        let built = self.builder.rebuild(files, self.programs);
        files[index].probed = original;
        match built {
            Ok(messages) if has_failed_constant(&messages, files) => Rebuilt::ConstantFailed,
            Ok(messages) if messages.succeeded == Some(true) => {
                self.builder.cases(&messages).map_or(Rebuilt::Unclear, Rebuilt::Cases)
            }
            _ => Rebuilt::Unclear,
        }
    }
}

/// `text` with `replacement` for `site`. The later lines stay, as doctests are named after theirs.
fn replaced(text: &str, site: &Site, replacement: &str) -> String {
    let (lines, location) = (Lines::new(text), site.location);
    let (start, end) = (lines.offset(location.start), lines.offset(location.end));
    let lost =
        (location.end.line - location.start.line).saturating_sub(replacement.matches('\n').count());
    [&text[..start], replacement, &"\n".repeat(lost), &text[end..]].concat()
}

fn has_failed_constant(messages: &Messages, files: &[File]) -> bool {
    let has = |wanted: &str| {
        let mut codes = messages.probe_errors.iter().filter_map(|error| error.code.as_ref());
        codes.any(|code| code.code == wanted)
            || [&messages.own_errors, &messages.doctests].iter().any(|text| text.contains(wanted))
    };
    // The project may allow a constant to take long.
    has(EVALUATION_FAILED)
        || has(ENDLESS_CONSTANT) && !files.iter().any(|file| file.text.contains(ENDLESS_CONSTANT))
}

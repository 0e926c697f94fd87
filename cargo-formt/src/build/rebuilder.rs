//! Builds the project again with a mutant written into its source.
//!
//! A probe acts only at run time. If a constant may use the condition, the mutant has to be there
//! when the compiler evaluates that constant.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use formt_core::site::{ProbeKey, Site, SiteStatus};
use formt_core::{Kind, Lines};
use formt_files::debug_log;
use formt_lift::constants::ConstantCallees;
use formt_pipeline::{RebuildEnd, Rebuilder, SpecSource};

use super::attempt::TestPrograms;
use super::builder::ProjectBuilder;
use super::output::BuildOutput;
use super::reason::BuildReason;
use super::wrapper::ENDLESS_CONSTANT_LINT;
use crate::project::ProjectFile;

/// The compiler's error code for a constant whose evaluation fails.
const EVALUATION_FAILED: &str = "E0080";

/// Repeats a build that has succeeded, each time with one mutant.
pub(crate) struct CargoRebuilder<'a> {
    builder: &'a ProjectBuilder<'a>,
    programs: TestPrograms,
    /// The sites that a constant may use.
    constant_sites: HashSet<ProbeKey>,
    files: Mutex<Vec<ProjectFile>>,
}

impl<'a> CargoRebuilder<'a> {
    /// `files` and `programs` are those of the build to repeat.
    pub(crate) fn new(
        builder: &'a ProjectBuilder<'a>,
        files: Vec<ProjectFile>,
        programs: TestPrograms,
    ) -> Self {
        Self { builder, programs, constant_sites: constant_sites(&files), files: Mutex::new(files) }
    }
}

impl Rebuilder for CargoRebuilder<'_> {
    fn may_be_constant(&self, site: &Site) -> bool {
        self.constant_sites.contains(&site.key)
    }

    fn rebuild(&self, source: &SpecSource, site: &Site, replacement: &str) -> RebuildEnd {
        let files = &mut *self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(index) = files.iter().position(|file| file.name == source.file) else {
            return RebuildEnd::Unclear;
        };
        // The probes that did not compile before would not compile now.
        let sites = files[index].sites().iter();
        let skipped = sites.filter(|site| matches!(site.status, SiteStatus::Skipped(_)));
        let unprobed_sites = skipped.map(|site| site.key).collect();
        let mutated_text = replace_site(&source.text, site, replacement);
        let mutated = files[index].lift(&mutated_text, &unprobed_sites);

        let start = site.location.start;
        let reason = BuildReason::Mutant {
            place: format!("{}:{}:{}", source.file, start.line, start.column),
            replacement: replacement.to_owned(),
        };
        let original = files[index].probed.replace(mutated);
        let result = self.builder.build_with_mutant(files, &reason, self.programs);
        files[index].probed = original;

        let cases = match result {
            Ok(output) if has_failed_constant(&output, files) => {
                debug_log!("build: a constant cannot be evaluated under this mutant");
                return RebuildEnd::ConstantFailed;
            }
            Ok(output) if output.succeeded() => self.builder.list_cases(&output),
            Ok(_) => return RebuildEnd::Unclear,
            Err(error) => Err(error),
        };
        match cases {
            Ok(cases) => RebuildEnd::Cases(cases),
            Err(error) => {
                debug_log!("build: the rebuild is of no use: {}", error.message());
                RebuildEnd::Unclear
            }
        }
    }
}

/// The sites that the compiler could evaluate, less those in functions that no constant calls.
fn constant_sites(files: &[ProjectFile]) -> HashSet<ProbeKey> {
    let probed_files = files.iter().filter_map(|file| file.probed.as_ref());
    let mut sites: HashSet<_> =
        probed_files.flat_map(|probed| &probed.const_evaluable_sites).copied().collect();
    if sites.is_empty() {
        return sites;
    }
    let constants = ConstantCallees::scan(files.iter().map(|file| &*file.text));
    for site in files.iter().flat_map(ProjectFile::sites) {
        if site.kind != Kind::Sql && !constants.may_use(&site.function) {
            sites.remove(&site.key);
        }
    }
    sites
}

/// `text` with `replacement` in the place of `site`. Later lines keep their numbers, because a
/// doctest's name has its line in it.
fn replace_site(text: &str, site: &Site, replacement: &str) -> String {
    let lines = Lines::new(text);
    let location = site.location;
    let before = &text[..lines.offset(location.start)];
    let after = &text[lines.offset(location.end)..];
    let old_line_breaks = location.end.line - location.start.line;
    let lost_line_breaks = old_line_breaks.saturating_sub(replacement.matches('\n').count());
    [before, replacement, &"\n".repeat(lost_line_breaks), after].concat()
}

/// Whether the evaluation of a constant has failed, or would never have ended.
fn has_failed_constant(output: &BuildOutput, files: &[ProjectFile]) -> bool {
    if output.has_error_code(EVALUATION_FAILED) {
        return true;
    }
    // A project that names the lint may be allowing a constant that only takes long.
    output.has_error_code(ENDLESS_CONSTANT_LINT)
        && !files.iter().any(|file| file.text.contains(ENDLESS_CONSTANT_LINT))
}

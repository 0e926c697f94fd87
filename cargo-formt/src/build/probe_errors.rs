//! Finds the conditions whose probes have caused the compiler's errors.

use std::collections::HashSet;
use std::path::Path;

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticSpan};
use formt_core::Kind;
use formt_core::site::ProbeKey;
use formt_files::paths::normalise;
use formt_report::words::printable;

use crate::project::ProjectFile;

/// How many conditions lose their probes for one error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GiveUp {
    /// The one that the error points into, or else the last one before that place.
    OneCondition,
    /// All in the error's file.
    WholeFile,
}

/// A site, after the offset at which it starts in the text with probes.
type SiteStart = (usize, ProbeKey);

/// The sites whose probes may have caused the `errors`. `root` is the workspace's root.
pub(super) fn sites_at_fault(
    errors: &[Diagnostic],
    files: &[ProjectFile],
    root: &Path,
    extent: GiveUp,
) -> HashSet<ProbeKey> {
    let finder = SiteFinder { files, root, extent };
    let spans: Vec<_> = errors.iter().flat_map(|error| &error.spans).collect();
    if extent == GiveUp::OneCondition {
        // An SQL string with a probe is no longer `'static`. The error then points at the code that
        // borrows it for too long, and only a secondary span may cover the string.
        let within = spans.iter().flat_map(|span| finder.sites_within(span));
        let sql_sites: HashSet<_> = within.filter(|&key| finder.has_kind(key, Kind::Sql)).collect();
        if !sql_sites.is_empty() {
            return sql_sites;
        }
    }
    let mut sites = HashSet::new();
    for span in spans.into_iter().filter(|span| span.is_primary) {
        let candidates: Vec<_> =
            macro_backtrace(span).into_iter().filter_map(|span| finder.sites_for(span)).collect();
        // Probes in the body of a macro are a likelier cause than those around its call.
        let in_macro_body = candidates
            .iter()
            .find(|starts| starts.iter().any(|&(_, key)| finder.has_kind(key, Kind::MacroBody)));
        if let Some(starts) = in_macro_body.or(candidates.last()) {
            sites.extend(starts.iter().map(|&(_, key)| key));
        }
    }
    sites
}

/// Whether `error` comes from the code of a meter.
pub(super) fn is_about_meter(error: &Diagnostic) -> bool {
    let spans = error.spans.iter().flat_map(macro_backtrace);
    let mut macros = spans.filter_map(|span| Some(&span.expansion.as_ref()?.macro_decl_name));
    macros.any(|name| name.ends_with("__meter!")) || error.message.contains("__FORMT_METER")
}

/// One line that tells the user of `error`.
pub(super) fn warning(error: &Diagnostic) -> Option<String> {
    let span = macro_backtrace(error.spans.iter().find(|span| span.is_primary)?).pop()?;
    let file = printable(&span.file_name);
    let message = printable(&error.message);
    Some(format!("{file}:{} does not compile with probes: {message}", span.line_start))
}

/// Maps the compiler's spans to sites.
struct SiteFinder<'a> {
    files: &'a [ProjectFile],
    root: &'a Path,
    extent: GiveUp,
}

impl<'a> SiteFinder<'a> {
    /// The sites to give up for an error at `span`. `None` if its file has none.
    fn sites_for(&self, span: &DiagnosticSpan) -> Option<&'a [SiteStart]> {
        let starts = self.sites_in_file(span)?;
        match self.extent {
            GiveUp::WholeFile => Some(starts),
            GiveUp::OneCondition => {
                let before =
                    starts.partition_point(|&(start, _)| start <= span.byte_start as usize);
                let nearest = before.saturating_sub(1);
                starts.get(nearest..=nearest)
            }
        }
    }

    /// The sites that start inside `span`.
    fn sites_within(&self, span: &DiagnosticSpan) -> Vec<ProbeKey> {
        let bytes = span.byte_start as usize..span.byte_end as usize;
        let starts = self.sites_in_file(span).unwrap_or_default();
        starts.iter().filter(|(start, _)| bytes.contains(start)).map(|&(_, key)| key).collect()
    }

    fn sites_in_file(&self, span: &DiagnosticSpan) -> Option<&'a [SiteStart]> {
        let wanted = normalise(&self.root.join(&span.file_name));
        let mut files = self.files.iter();
        let file = files.find(|file| file.paths.iter().any(|path| normalise(path) == wanted))?;
        Some(&file.instrumented()?.site_offsets)
    }

    fn has_kind(&self, key: ProbeKey, kind: Kind) -> bool {
        let mut sites = self.files.iter().flat_map(ProjectFile::sites);
        sites.any(|site| site.key == key && site.kind == kind)
    }
}

/// `span`, and then the call of each macro that it was expanded from, the outermost last.
fn macro_backtrace(span: &DiagnosticSpan) -> Vec<&DiagnosticSpan> {
    std::iter::successors(Some(span), |span| Some(&span.expansion.as_ref()?.span)).collect()
}

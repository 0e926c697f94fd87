//! Finds the conditions whose probes the compiler refused.

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticSpan};
use formt_core::Kind;
use formt_core::site::Key;
use formt_files::paths::normalise;
use formt_report::words::printable;

use crate::project::sources::File;

/// How many conditions to give up for one error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// The one that it points into, or else the last one before that place.
    Condition,
    /// All in its file.
    File,
}

/// The sites that `errors` point at. `root` is the workspace's.
pub(super) fn suspects(
    errors: &[Diagnostic],
    files: &[File],
    root: &std::path::Path,
    reach: Reach,
) -> Vec<Key> {
    let starts_of = |span: &DiagnosticSpan| {
        let path = normalise(&root.join(&span.file_name));
        let file = files.iter().find(|file| file.paths.iter().any(|own| normalise(own) == path))?;
        Some(&file.compiled()?.starts)
    };
    // A string with a probe is no constant, and the error is then at what borrows it for too long.
    let is_sql = |key: &Key| {
        files.iter().flat_map(File::sites).any(|site| site.key == *key && site.kind == Kind::Sql)
    };
    let strings = errors.iter().flat_map(|error| &error.spans).flat_map(|span| {
        let bytes = span.byte_start as usize..span.byte_end as usize;
        starts_of(span).into_iter().flatten().filter(move |(start, _)| bytes.contains(start))
    });
    let strings = Vec::from_iter(strings.map(|(_, key)| *key).filter(is_sql));
    if !strings.is_empty() && reach == Reach::Condition {
        return strings;
    }
    let in_probed_file = |span: &DiagnosticSpan| {
        let starts = starts_of(span)?;
        let last_before = starts
            .partition_point(|(start, _)| *start <= span.byte_start as usize)
            .saturating_sub(1);
        Some(if reach == Reach::File {
            &starts[..]
        } else {
            starts.get(last_before..=last_before)?
        })
    };
    let spans = errors.iter().flat_map(|error| &error.spans).filter(|span| span.is_primary);
    // The probes in the body of a macro are at fault before those around its call.
    let is_in_macro = |starts: &&[(usize, Key)]| {
        let mut sites = files.iter().flat_map(File::sites);
        sites.any(|site| {
            site.kind == Kind::MacroBody && starts.iter().any(|(_, key)| *key == site.key)
        })
    };
    let blamed = spans.filter_map(|span| {
        let places: Vec<_> = callers(span).into_iter().filter_map(in_probed_file).collect();
        places.iter().copied().find(is_in_macro).or(places.last().copied())
    });
    blamed.flatten().map(|(_, key)| *key).collect()
}

/// Whether `error` comes from the code of a meter.
pub(super) fn is_about_meter(error: &Diagnostic) -> bool {
    let spans = error.spans.iter().flat_map(callers);
    let mut macros = spans.filter_map(|span| Some(&span.expansion.as_ref()?.macro_decl_name));
    macros.any(|name| name.ends_with("__meter!")) || error.message.contains("__FORMT_METER")
}

/// An error in a line, for the user.
pub(super) fn reason(error: &Diagnostic) -> Option<String> {
    let span = callers(error.spans.iter().find(|span| span.is_primary)?).pop()?;
    let (file, message) = (printable(&span.file_name), printable(&error.message));
    Some(format!("{file}:{} does not compile with probes: {message}", span.line_start))
}

/// The span, and the calls of the macros that it came through. An error belongs to the last.
fn callers(span: &DiagnosticSpan) -> Vec<&DiagnosticSpan> {
    std::iter::successors(Some(span), |span| Some(&span.expansion.as_ref()?.span)).collect()
}

//! The renderings of a report that go to stdout.

mod github;
mod markdown;
mod sarif;
mod stryker;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use formt_runner::render::terminal::{Palette, Terminal};
use formt_runner::render::words::Finding;
use formt_runner::report::{Condition, Language, Report, Spec};
use formt_runner::{Error, map, render};

use crate::cli::Format;
use crate::exit::Result;
use crate::project::git;

/// Prints `report`, whose files are in the folder `root`.
pub(crate) fn print(report: &Report, format: Format, root: &Path) -> Result<()> {
    let shows_ids = report.specs.iter().any(|spec| spec.language == Language::Rust);
    // A forge wants paths from the repository's root.
    let prefix = || git::prefix(&std::path::absolute(root.join(".")).unwrap_or_default());
    match format {
        Format::Text => to_stdout(|out| {
            write!(
                out,
                "{}",
                Terminal { report, palette: Palette::detect(&io::stdout()), shows_ids }
            )
        }),
        Format::Json => to_stdout(|out| render::json(report, out)),
        Format::Github => to_stdout(|out| github::write(report, &prefix(), out)),
        Format::Markdown => to_stdout(|out| markdown::write(report, out)),
        Format::Sarif => to_stdout(|out| writeln!(out, "{:#}", sarif::log(report, &prefix()))),
        Format::Stryker => {
            stryker::report(report, root).and_then(|json| to_stdout(|out| writeln!(out, "{json}")))
        }
        Format::Html => to_stdout(|out| out.write_all(map::html(report).as_bytes())),
        Format::Svg => to_stdout(|out| out.write_all(map::svg(report).as_bytes())),
    }
}

/// A reader that stops early, as `head` does, is no error.
pub(crate) fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", "stdout")(error).into())
        }
        _ => Ok(()),
    }
}

/// Every finding, with its place in the report.
fn findings(report: &Report) -> impl Iterator<Item = (&Spec, &Condition, Finding<'_>)> {
    report.conditions().flat_map(|(spec, condition)| {
        Finding::of(condition).map(move |finding| (spec, condition, finding))
    })
}

/// The path of a spec's file from the repository's root.
fn repository_path(prefix: &str, spec: &Spec) -> String {
    if Path::new(&spec.file).is_absolute() {
        return spec.file.clone();
    }
    formt_runner::files::with_slashes(&crate::project::paths::normalise(Path::new(&format!(
        "{prefix}{}",
        spec.file
    ))))
}

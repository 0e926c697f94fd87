//! The formats in which a report is printed.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use formt_files::Error;
use formt_report::Report;
use formt_report::formats::{
    Length, Palette, TerminalReport, github, markdown, repository, sarif, stryker,
};

/// A rendering of a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Diagnostics for a terminal.
    #[default]
    Text,
    /// The same, with nothing left out of a long report.
    Full,
    /// formt's own report.
    Json,
    /// Annotations for GitHub Actions.
    Github,
    /// A job summary.
    Markdown,
    /// SARIF 2.1.0, for code scanning.
    Sarif,
    /// The mutation-testing-report-schema.
    Stryker,
    /// The zoomable map.
    Html,
    /// The map as a picture.
    Svg,
}

impl Format {
    /// Each format, with its name and its purpose.
    pub const ALL: [(Self, &str, &str); 9] = [
        (Self::Text, "text", "Diagnostics for a terminal"),
        (Self::Full, "full", "The same, with nothing left out of a long report"),
        (Self::Json, "json", "formt's own report"),
        (Self::Github, "github", "Annotations for GitHub Actions"),
        (Self::Markdown, "markdown", "A job summary"),
        (Self::Sarif, "sarif", "SARIF 2.1.0, for code scanning"),
        (Self::Stryker, "stryker", "The mutation-testing-report-schema"),
        (Self::Html, "html", "The zoomable map"),
        (Self::Svg, "svg", "The map as a picture"),
    ];

    /// The format called `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|(_, known, _)| *known == name).map(|(format, ..)| *format)
    }

    /// Prints `report`, whose files are in the folder `root`, to stdout.
    pub fn print(self, report: &Report, root: &Path) -> Result<(), Error> {
        match self {
            Self::Text | Self::Full => {
                let length = if self == Self::Full { Length::Full } else { Length::Short };
                let palette = Palette::detect(&io::stdout());
                to_stdout(|out| write!(out, "{}", TerminalReport { report, palette, length }))
            }
            // This is streamed, since the text of a large form's mutants would not fit in memory.
            Self::Json => to_stdout(|out| {
                serde_json::to_writer(&mut *out, report)?;
                writeln!(out)
            }),
            Self::Github => {
                to_stdout(|out| github::write(report, &repository::workspace_prefix(root), out))
            }
            Self::Markdown => to_stdout(|out| markdown::write(report, out)),
            Self::Sarif => to_stdout(|out| {
                writeln!(out, "{:#}", sarif::log(report, &repository::workspace_prefix(root)))
            }),
            Self::Stryker => {
                let json = stryker::report(report, root)?;
                to_stdout(|out| writeln!(out, "{json}"))
            }
            Self::Html => to_stdout(|out| out.write_all(formt_map::html(report).as_bytes())),
            Self::Svg => to_stdout(|out| out.write_all(formt_map::svg(report).as_bytes())),
        }
    }
}

/// Lets `write` write to stdout. A reader that stops early, as `head` does, is no error.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", "stdout")(error))
        }
        _ => Ok(()),
    }
}

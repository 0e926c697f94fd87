//! The command line of `main!`: libtest's, of which libtest-mimic knows a part.

use libtest_mimic::{Arguments, ColorSetting, Trial};

use crate::render::terminal::Palette;

/// libtest's flags that take a value.
const WITH_VALUE: &[&str] =
    &["--color", "--format", "--logfile", "--skip", "--test-threads", "--shuffle-seed", "-Z"];

/// libtest's flags that change nothing here.
const WITHOUT_EFFECT: &[&str] =
    &["--ensure-time", "--force-run-in-process", "--report-time", "--shuffle", "--shuffle-seed"];

/// A report to print in the place of libtest's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Export {
    Json,
    Html,
    Svg,
}

/// The words of a command line, sorted by who reads them.
#[derive(Debug, Default, PartialEq)]
pub(super) struct CommandLine {
    pub filters: Vec<String>,
    pub export: Option<Export>,
    /// For libtest-mimic, which takes only one filter.
    flags: Vec<String>,
}

impl CommandLine {
    /// Sorts `words`, which do not include the program's name.
    pub(super) fn new(words: Vec<String>) -> Self {
        // With `-Z unstable-options`, `--format json` is libtest's stream of events.
        let is_unstable = words.iter().any(|word| word.starts_with("-Z"));
        let mut line = Self::default();
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            if word == "--" {
                line.filters.extend(words.by_ref());
            } else if !word.starts_with('-') {
                line.filters.push(word);
            } else {
                let (flag, value) = match word.split_once('=') {
                    Some((flag, value)) => (flag, Some(value.to_owned())),
                    None => (
                        word.as_str(),
                        WITH_VALUE.contains(&word.as_str()).then(|| words.next()).flatten(),
                    ),
                };
                match (flag, value.as_deref()) {
                    ("--format", Some("json")) if !is_unstable => line.export = Some(Export::Json),
                    ("--format", Some("html")) => line.export = Some(Export::Html),
                    ("--format", Some("svg")) => line.export = Some(Export::Svg),
                    ("--no-capture", _) => line.flags.push("--nocapture".to_owned()),
                    _ if WITHOUT_EFFECT.contains(&flag) => {}
                    _ => line.flags.extend(std::iter::once(flag.to_owned()).chain(value)),
                }
            }
        }
        line
    }

    /// Whether `flag` was given.
    pub(super) fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given == flag)
    }

    /// How many tests may run at once, if the user has said.
    pub(super) fn test_threads(&self) -> Option<usize> {
        let given = self.flags.iter().skip_while(|flag| *flag != "--test-threads").nth(1).cloned();
        given
            .or_else(|| std::env::var("RUST_TEST_THREADS").ok())?
            .parse()
            .ok()
            .filter(|&threads| threads > 0)
    }

    /// libtest-mimic's arguments, without the filters. It exits on a flag that it does not know.
    pub(super) fn arguments(&self) -> Arguments {
        let mut arguments = Arguments::from_iter(
            std::iter::once("formt").chain(self.flags.iter().map(String::as_str)),
        );
        arguments.test_threads = self.test_threads();
        arguments.nocapture |= std::env::var("RUST_TEST_NOCAPTURE").is_ok_and(|value| value != "0");
        arguments
    }

    /// Makes `arguments` filter out those of `trials` that match none of the filters.
    pub(super) fn filter(&self, arguments: &mut Arguments, trials: &[Trial]) {
        if let [] | [_] = self.filters[..] {
            arguments.filter = self.filters.first().cloned();
            return;
        }
        let with =
            |filter: &String| Arguments { filter: Some(filter.clone()), ..arguments.clone() };
        let each: Vec<_> = self.filters.iter().map(with).collect();
        let out = trials
            .iter()
            .filter(|trial| each.iter().all(|arguments| arguments.is_filtered_out(trial)));
        (arguments.skip, arguments.exact) =
            (out.map(|trial| trial.name().to_owned()).collect(), true);
    }
}

/// The colours that `--color` asks for on `stream`.
pub(super) fn palette(arguments: &Arguments, stream: &impl std::io::IsTerminal) -> Palette {
    match arguments.color {
        Some(ColorSetting::Always) => Palette { is_on: true },
        Some(ColorSetting::Never) => Palette { is_on: false },
        Some(ColorSetting::Auto) | None => Palette::detect(stream),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(line: &str) -> (String, String, Option<Export>) {
        let line = CommandLine::new(line.split(' ').map(str::to_owned).collect());
        (line.filters.join(" "), line.flags.join(" "), line.export)
    }

    #[test]
    fn a_flags_value_is_not_a_filter() {
        let expected =
            ("a b -c".to_owned(), "--skip x --nocapture --test-threads 2".to_owned(), None);
        assert_eq!(
            sorted("a --skip x --no-capture --shuffle-seed 1 b --test-threads=2 -- -c"),
            expected
        );
    }

    #[test]
    fn json_is_libtests_only_with_unstable_options() {
        assert_eq!(sorted("--format json").2, Some(Export::Json));
        assert_eq!(sorted("--format json -Z unstable-options").2, None);
    }
}

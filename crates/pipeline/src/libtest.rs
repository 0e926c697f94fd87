//! libtest's command line: which tests it chooses, and the cases that they make.

use std::sync::Arc;

use formt_engine::{Case, Invocation, Program};
use formt_files::Error;

use crate::settings::Settings;

/// libtest's flags that take a value.
const FLAGS_WITH_VALUE: &[&str] =
    &["--color", "--format", "--logfile", "--skip", "--test-threads", "--shuffle-seed", "-Z"];

/// The name of the test that `check!` makes. It never judges.
const CHECK_TEST: &str = "formt_check";

/// The words of a libtest command line, sorted by what they mean.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LibtestArgs {
    /// A test runs if its name has one of these, or if there are none.
    pub filters: Vec<String>,
    /// A test does not run if its name has one of these.
    pub skips: Vec<String>,
    /// The other flags, each with its value.
    pub flags: Vec<(String, Option<String>)>,
}

/// The tests of one binary that understands libtest's command line.
#[derive(Debug)]
pub struct LibtestBinary<'a> {
    /// The binary.
    pub program: Arc<Program>,
    /// What the name of each of its cases starts with.
    pub name_prefix: &'a str,
    /// The names of the tests that are to judge.
    pub tests: Vec<String>,
    /// The arguments that run just those tests.
    pub arguments: Vec<String>,
}

impl LibtestArgs {
    /// Sorts `words`, which do not include the program's name.
    pub fn new(words: impl IntoIterator<Item = String>) -> Self {
        let mut arguments = Self::default();
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            if word == "--" {
                arguments.filters.extend(words.by_ref());
            } else if !word.starts_with('-') {
                arguments.filters.push(word);
            } else {
                let (flag, value) = match word.split_once('=') {
                    Some((flag, value)) => (flag, Some(value.to_owned())),
                    None if FLAGS_WITH_VALUE.contains(&&*word) => (&*word, words.next()),
                    None => (&*word, None),
                };
                match (flag, value) {
                    ("--skip", Some(skip)) => arguments.skips.push(skip),
                    (flag, value) => arguments.flags.push((flag.to_owned(), value)),
                }
            }
        }
        arguments
    }

    /// Whether `flag` was given.
    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|(given, _)| given == flag)
    }

    /// The value of `flag`.
    pub fn value(&self, flag: &str) -> Option<&str> {
        self.flags.iter().find(|(given, _)| given == flag)?.1.as_deref()
    }

    /// How many tests may run at once, if the command line says.
    pub fn test_threads(&self) -> Option<usize> {
        self.value("--test-threads")?.parse().ok().filter(|&threads| threads > 0)
    }

    /// Whether the filters and the skips let the test `name` run.
    pub fn selects(&self, name: &str) -> bool {
        let passes_filters = self.filters.is_empty() || self.matches_any(name, &self.filters);
        passes_filters && !self.matches_any(name, &self.skips)
    }

    /// The words that select tests, without those that only change the output.
    pub fn selecting_words(&self) -> Vec<String> {
        let mut words = Vec::new();
        for flag in ["--exact", "--ignored", "--include-ignored"] {
            if self.has(flag) {
                words.push(flag.to_owned());
            }
        }
        for skip in &self.skips {
            words.extend(["--skip".to_owned(), skip.clone()]);
        }
        words.extend_from_slice(&self.filters);
        words
    }

    /// The names of the tests that these arguments run in the libtest binary `program`.
    pub fn selected_tests(&self, program: &Program) -> Result<Vec<String>, Error> {
        let mut names = program.list(if self.has("--ignored") { &["--ignored"] } else { &[] })?;
        // A plain list has the ignored tests too.
        if !names.is_empty() && !self.has("--ignored") && !self.has("--include-ignored") {
            names = &names - &program.list(&["--ignored"])?;
        }
        names.retain(|name| self.selects(name) && name.rsplit("::").next() != Some(CHECK_TEST));
        Ok(names.into_iter().collect())
    }

    fn matches_any(&self, name: &str, patterns: &[String]) -> bool {
        let is_exact = self.has("--exact");
        patterns
            .iter()
            .any(|pattern| if is_exact { name == pattern } else { name.contains(pattern) })
    }
}

impl LibtestBinary<'_> {
    /// Adds a case for each test to `cases`. If there are several, a group of all follows them.
    pub fn add_cases(self, cases: &mut Vec<Case>, settings: &Settings) {
        let members: Vec<_> = (cases.len()..).take(self.tests.len()).collect();
        for test in self.tests {
            let name = format!("{}{test}", self.name_prefix);
            cases.push(Case {
                name,
                program: Arc::clone(&self.program),
                invocation: Invocation::Test(test),
            });
        }
        if members.len() < 2 {
            return;
        }

        let users_threads = settings.test_concurrency.threads.or(self.program.test_threads());
        // libtest does not know nextest's groups, so only a single thread keeps their tests apart.
        let threads =
            if settings.test_concurrency.has_test_groups { Some(1) } else { users_threads };
        let mut arguments = self.arguments;
        if let Some(threads) = threads {
            // It goes first, since the names of tests may come after a `--`.
            arguments.insert(0, format!("--test-threads={threads}"));
        }
        cases.push(Case {
            name: format!("{}(all tests together)", self.name_prefix),
            program: self.program,
            invocation: Invocation::Together {
                members,
                arguments,
                is_ordered: users_threads == Some(1),
            },
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> LibtestArgs {
        LibtestArgs::new(line.split(' ').map(str::to_owned))
    }

    fn selected(line: &str) -> [bool; 3] {
        ["a", "ab", "b"].map(|name| parse(line).selects(name))
    }

    #[test]
    fn a_flags_value_is_not_a_filter() {
        let arguments =
            parse("a --skip x --no-capture --shuffle-seed 1 b --test-threads=2 --exact");
        assert_eq!(arguments.selecting_words().join(" "), "--exact --skip x a b");
        assert_eq!(arguments.test_threads(), Some(2));
    }

    #[test]
    fn exact_holds_for_filters_and_skips_alike() {
        assert_eq!(selected("a --skip=b"), [true, false, false]);
        assert_eq!(selected("--exact a ab --skip b"), [true, true, false]);
    }
}

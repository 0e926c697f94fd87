//! libtest's command line: which tests it chooses, and the cases that they make.

use std::sync::Arc;

use formt_engine::{Case, Invocation, Program};
use formt_files::Error;

use crate::settings::Settings;

/// libtest's flags that take a value.
const WITH_VALUE: &[&str] =
    &["--color", "--format", "--logfile", "--skip", "--test-threads", "--shuffle-seed", "-Z"];

/// The name of the test that `check!` makes. It never judges.
const OWN_TEST: &str = "formt_check";

/// The words of a libtest command line, sorted by what they mean.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TestChoice {
    /// A test runs if its name has one of these, or if there are none.
    pub filters: Vec<String>,
    /// A test does not run if its name has one of these.
    pub skips: Vec<String>,
    /// The other flags, each with its value.
    pub flags: Vec<(String, Option<String>)>,
}

impl TestChoice {
    /// Sorts `words`, which do not include the program's name.
    pub fn new(words: impl IntoIterator<Item = String>) -> Self {
        let (mut choice, mut words) = (Self::default(), words.into_iter());
        while let Some(word) = words.next() {
            if word == "--" {
                choice.filters.extend(words.by_ref());
            } else if !word.starts_with('-') {
                choice.filters.push(word);
            } else {
                let (flag, value) = match word.split_once('=') {
                    Some((flag, value)) => (flag, Some(value.to_owned())),
                    None => (&*word, WITH_VALUE.contains(&&*word).then(|| words.next()).flatten()),
                };
                match (flag, value) {
                    ("--skip", Some(skip)) => choice.skips.push(skip),
                    (flag, value) => choice.flags.push((flag.to_owned(), value)),
                }
            }
        }
        choice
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
    pub fn admits(&self, name: &str) -> bool {
        let is_exact = self.has("--exact");
        let matches = |part: &String| if is_exact { name == part } else { name.contains(part) };
        (self.filters.is_empty() || self.filters.iter().any(matches))
            && !self.skips.iter().any(matches)
    }

    /// The words that choose tests, without those that only change the output.
    pub fn words(&self) -> Vec<String> {
        let choosing = ["--exact", "--ignored", "--include-ignored"].into_iter();
        let skips = self.skips.iter().flat_map(|skip| ["--skip", skip]);
        let filters = self.filters.iter().map(String::as_str);
        choosing
            .filter(|flag| self.has(flag))
            .chain(skips)
            .chain(filters)
            .map(str::to_owned)
            .collect()
    }

    /// The names of the tests that this runs in the libtest binary `program`.
    pub fn tests(&self, program: &Program) -> Result<Vec<String>, Error> {
        let mut names = program.list(if self.has("--ignored") { &["--ignored"] } else { &[] })?;
        if !names.is_empty() && !self.has("--ignored") && !self.has("--include-ignored") {
            names = &names - &program.list(&["--ignored"])?;
        }
        let judges =
            |name: &String| self.admits(name) && name.rsplit("::").next() != Some(OWN_TEST);
        Ok(names.into_iter().filter(judges).collect())
    }
}

/// Adds a case for each of the `tests` of one libtest binary, named `prefix` and its name. Then
/// comes one for all together, which `arguments` choose.
pub fn add_tests(
    cases: &mut Vec<Case>,
    program: &Arc<Program>,
    (prefix, tests): (&str, Vec<String>),
    mut arguments: Vec<String>,
    settings: &Settings,
) {
    let members: Vec<_> = (cases.len()..).take(tests.len()).collect();
    let case = |name, invocation| Case { name, program: Arc::clone(program), invocation };
    cases.extend(
        tests.into_iter().map(|test| case(format!("{prefix}{test}"), Invocation::Test(test))),
    );
    if members.len() > 1 {
        let given = settings.test_threads.or(program.test_threads());
        // libtest knows no groups, so only one thread keeps them apart.
        let threads = if settings.has_test_groups { Some(1) } else { given };
        // First, since the names of tests may come after a `--`.
        arguments.splice(..0, threads.map(|threads| format!("--test-threads={threads}")));
        let invocation = Invocation::Together { members, arguments, is_ordered: given == Some(1) };
        cases.push(case(format!("{prefix}(all tests together)"), invocation));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choice(line: &str) -> TestChoice {
        TestChoice::new(line.split(' ').map(str::to_owned))
    }

    #[test]
    fn a_flags_value_is_not_a_filter() {
        let choice = choice("a --skip x --no-capture --shuffle-seed 1 b --test-threads=2 --exact");
        assert_eq!(choice.words().join(" "), "--exact --skip x a b");
        assert_eq!(choice.test_threads(), Some(2));
    }

    #[test]
    fn exact_holds_for_filters_and_skips_alike() {
        let admitted = |line| ["a", "ab", "b"].map(|name| choice(line).admits(name));
        assert_eq!(admitted("a --skip=b"), [true, false, false]);
        assert_eq!(admitted("--exact a ab --skip b"), [true, true, false]);
    }
}

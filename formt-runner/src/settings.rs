//! The lasting settings, from `Cargo.toml` and the environment.

use std::path::Path;
use std::time::Duration;

use formt_core::Operator;
use toml::de::DeValue;

use crate::toml_file::{self, TomlFile};
use crate::{Error, files};

/// How mutants are chosen, run and gated. `docs/settings.md` describes each field.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The operators that make mutants.
    pub operators: Vec<Operator>,
    /// How many processes run at once. The default is one for each core.
    pub jobs: Option<usize>,
    /// Run every case against every mutant that it could kill.
    pub matrix: bool,
    /// Fail on any survived or unreached mutant, accepted or not.
    pub deny_survivors: bool,
    /// Fail below this score.
    pub min_score: Option<f64>,
    /// The time limit of one case under a mutant.
    pub timeout: Option<Duration>,
    /// The memory limit of one case under a mutant, in bytes.
    pub memory: Option<u64>,
    /// How many operands one case may evaluate under a mutant.
    pub evaluations: Option<u64>,
    /// Let a case run at the same time as itself.
    pub overlap: bool,
    /// Tests whose names contain one of these never run and never judge.
    pub skip_tests: Vec<String>,
    /// For the harness: logic files to check, relative to the package.
    pub logic: Vec<String>,
    /// For the harness: the packages whose specs are mutated.
    pub packages: Vec<String>,
    /// For the command: globs of files to leave out.
    pub exclude_files: Vec<String>,
    /// For the command: globs of functions to leave out.
    pub exclude_functions: Vec<String>,
    /// For the command: whether to optimise the members. By default, only if the tests are heavy.
    pub optimise: Option<bool>,
}

const KEYS: &[&str] = &[
    "operators",
    "jobs",
    "matrix",
    "deny-survivors",
    "min-score",
    "timeout",
    "memory",
    "evaluations",
    "overlap",
    "skip-tests",
    "logic",
    "packages",
    "exclude-files",
    "exclude-functions",
    "optimise",
];

impl Default for Settings {
    fn default() -> Self {
        Self {
            operators: Operator::ALL.into(),
            jobs: None,
            matrix: false,
            deny_survivors: false,
            min_score: None,
            timeout: None,
            memory: None,
            evaluations: None,
            overlap: false,
            skip_tests: Vec::new(),
            logic: Vec::new(),
            packages: Vec::new(),
            exclude_files: Vec::new(),
            exclude_functions: Vec::new(),
            optimise: None,
        }
    }
}

impl Settings {
    /// Reads the workspace's `metadata.formt` table, and then the package's over it.
    pub fn load(workspace: &Path, package: Option<&Path>) -> Result<Self, Error> {
        let mut settings = Self::default();
        for (folder, section) in [(Some(workspace), "workspace"), (package, "package")] {
            if let Some(manifest) =
                folder.map(|folder| folder.join("Cargo.toml")).filter(|path| path.exists())
            {
                settings.read(
                    &TomlFile::new(&manifest.display().to_string(), &files::read_text(&manifest)?),
                    section,
                )?;
            }
        }
        Ok(settings)
    }

    fn read(&mut self, manifest: &TomlFile<'_>, section: &str) -> Result<(), Error> {
        let root = manifest.parse()?;
        let Some(own) = root
            .get(section)
            .and_then(|section| section.get_ref().get("metadata")?.get_ref().get("formt"))
        else {
            return Ok(());
        };
        for (key, value) in manifest.table(own, "`metadata.formt`", KEYS)? {
            let word = |value: &toml_file::Value<'_>| match value.get_ref() {
                DeValue::String(text) => text.to_string(),
                _ => manifest.text[value.span()].replace('_', ""),
            };
            let words = value
                .get_ref()
                .as_array()
                .map_or_else(|| vec![word(value)], |list| list.iter().map(word).collect());
            self.set(key.get_ref(), &words)
                .map_err(|message| manifest.error(value.span().start, message))?;
        }
        Ok(())
    }

    /// Applies variables such as `FORMT_MIN_SCORE`. A list has commas between its items.
    pub fn read_environment(&mut self) -> Result<(), Error> {
        for key in KEYS {
            let variable = format!("FORMT_{}", key.to_uppercase().replace('-', "_"));
            if let Some(value) = std::env::var(&variable).ok().filter(|value| !value.is_empty()) {
                let words: Vec<_> = value.split(',').map(|word| word.trim().to_owned()).collect();
                self.set(key, &words)
                    .map_err(|message| Error::Usage(format!("{variable}: {message}")))?;
            }
        }
        Ok(())
    }

    /// Sets `key` from its value in words. The error states the rule that they break.
    pub fn set(&mut self, key: &str, words: &[String]) -> Result<(), String> {
        let wrong = |rule: &str| format!("`{key}` is {rule}, not `{}`", words.join(","));
        let number = |rule: &str, allowed: fn(f64) -> bool| match words {
            [word] => {
                word.parse().ok().filter(|number| allowed(*number)).ok_or_else(|| wrong(rule))
            }
            _ => Err(wrong(rule)),
        };
        let count = |rule: &str| {
            number(rule, |n| (1.0..1e15).contains(&n) && n.fract() == 0.0).map(|n| n as u64)
        };
        let flag = || match words.concat().to_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(wrong("true or false")),
        };
        match key {
            "operators" if words.is_empty() => {
                return Err("`operators` needs at least one operator".to_owned());
            }
            "operators" => {
                self.operators = words.iter().map(|word| word.parse()).collect::<Result<_, _>>()?
            }
            "jobs" => self.jobs = Some(count("a whole number from 1")? as usize),
            "matrix" => self.matrix = flag()?,
            "deny-survivors" => self.deny_survivors = flag()?,
            "min-score" => {
                self.min_score =
                    Some(number("a percentage from 0 to 100", |n| (0.0..=100.0).contains(&n))?)
            }
            "timeout" => {
                self.timeout = Some(Duration::from_secs_f64(number("a number of seconds", |n| {
                    n > 0.0 && n < 1e9
                })?));
            }
            "memory" => {
                self.memory = Some(count("a whole number of megabytes")?.saturating_mul(1 << 20))
            }
            "evaluations" => self.evaluations = Some(count("a whole number from 1")?),
            "overlap" => self.overlap = flag()?,
            "skip-tests" => self.skip_tests = words.to_vec(),
            "logic" => self.logic = words.to_vec(),
            "packages" => self.packages = words.to_vec(),
            "exclude-files" => self.exclude_files = words.to_vec(),
            "exclude-functions" => self.exclude_functions = words.to_vec(),
            "optimise" => self.optimise = Some(flag()?),
            _ => return Err(toml_file::unknown("setting", key, KEYS)),
        }
        Ok(())
    }

    /// How many processes run at once.
    pub fn job_count(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// Whether the test `name` is left out.
    pub fn skips_test(&self, name: &str) -> bool {
        self.skip_tests.iter().any(|part| name.contains(part))
    }

    /// Why `counts` break `deny-survivors` or `min-score`, if they do.
    pub fn objection(&self, counts: &crate::report::Counts) -> Option<String> {
        match (self.min_score, counts.score) {
            _ if self.deny_survivors && counts.gaps() > 0 => {
                Some("`deny-survivors` is set, and not every mutant is killed".to_owned())
            }
            (Some(least), Some(score)) if score < least => {
                Some(format!("the score {score}% is below `min-score`, {least}%"))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(table: &str) -> Result<Settings, String> {
        let (mut settings, text) =
            (Settings::default(), format!("[package.metadata.formt]\n{table}"));
        settings
            .read(&TomlFile::new("Cargo.toml", &text), "package")
            .map_err(|error| error.to_string())?;
        Ok(settings)
    }

    #[test]
    fn values_are_read_in_their_units() {
        let settings = read(
            "timeout = 1.5\nmemory = 2\nevaluations = 1_000\noperators = 'force'\nmatrix = true",
        )
        .unwrap();
        let expected = Settings {
            timeout: Some(Duration::from_millis(1500)),
            memory: Some(2 << 20),
            evaluations: Some(1000),
            operators: vec![Operator::Force],
            matrix: true,
            ..Settings::default()
        };
        assert_eq!(settings, expected);
    }

    #[test]
    fn a_wrong_setting_is_an_error_at_its_place() {
        for (table, expected) in [
            ("job = 2", "Cargo.toml:2:1: unknown key `job`; use one of: operators, jobs,"),
            ("jobs = 0", "Cargo.toml:2:8: `jobs` is a whole number from 1, not `0`"),
            (
                "min-score = 101",
                "Cargo.toml:2:13: `min-score` is a percentage from 0 to 100, not `101`",
            ),
            ("timeout = nan", "Cargo.toml:2:11: `timeout` is a number of seconds, not `nan`"),
            ("operators = ['swap']", "Cargo.toml:2:13: `swap` is not an operator"),
            ("operators = []", "Cargo.toml:2:13: `operators` needs at least one operator"),
        ] {
            let error = read(table).unwrap_err();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}

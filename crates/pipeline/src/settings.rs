//! The lasting settings, from `Cargo.toml` and the environment.

use std::path::Path;
use std::time::{Duration, Instant};

use formt_core::{Kind, Operator};
use formt_engine::{Budget, StopToken};
use formt_files::Error;
use formt_files::toml_file::{self, TomlFile};
use formt_report::Policy;
use toml::de::DeValue;

use crate::setting::{Invalid, SPELLINGS, Setting};

/// How mutants are chosen, run and gated. `docs/settings.md` describes each field.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The operators that make mutants.
    pub operators: Vec<Operator>,
    /// The kinds of condition that are mutated.
    pub kinds: Vec<Kind>,
    /// How many processes run at once. The default is one for each core.
    pub jobs: Option<usize>,
    /// How many tests the user lets run at once, if the command line says.
    pub test_threads: Option<usize>,
    /// nextest is told that some tests must not run at the same time.
    pub has_test_groups: bool,
    /// Run every case against every mutant that it could kill.
    pub matrix: bool,
    /// What fails a run, besides a new finding.
    pub policy: Policy,
    /// What one case may use under a mutant.
    pub budget: Budget,
    /// The cases do not disturb each other, whatever they write.
    pub overlap: bool,
    /// The run stops after this long, and reports what it knows.
    pub time_limit: Option<Duration>,
    /// The run stops at the first finding that fails it.
    pub fail_fast: bool,
    /// No verdict of an earlier run is reused.
    pub fresh: bool,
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
    /// For the command: how many mutants of code that a constant may use are judged by a rebuild.
    pub rebuilds: u64,
    /// For the command: add [`Kind::Sql`] to the kinds.
    pub sql: bool,
    /// For the command: the features to turn on.
    pub features: Vec<String>,
    /// For the command: turn on all features.
    pub all_features: bool,
    /// For the command: leave the default features off.
    pub no_default_features: bool,
    /// For the command: what would follow `--` in `cargo test`.
    pub test_args: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            operators: Operator::ALL.into(),
            kinds: Kind::ALL.iter().copied().filter(|&kind| kind != Kind::Sql).collect(),
            jobs: None,
            test_threads: None,
            has_test_groups: false,
            matrix: false,
            policy: Policy::default(),
            budget: Budget::default(),
            overlap: false,
            time_limit: None,
            fail_fast: false,
            fresh: false,
            skip_tests: Vec::new(),
            logic: Vec::new(),
            packages: Vec::new(),
            exclude_files: Vec::new(),
            exclude_functions: Vec::new(),
            optimise: None,
            rebuilds: 25,
            sql: false,
            features: Vec::new(),
            all_features: false,
            no_default_features: false,
            test_args: Vec::new(),
        }
    }
}

impl Settings {
    /// Reads the workspace's `metadata.formt` table, and then the package's over it.
    pub fn load(workspace: &Path, package: Option<&Path>) -> Result<Self, Error> {
        let nextest = std::fs::read_to_string(workspace.join(".config/nextest.toml"));
        let keeps_apart =
            |text: String| text.contains("test-group") || text.contains("threads-required");
        let mut settings =
            Self { has_test_groups: nextest.is_ok_and(keeps_apart), ..Self::default() };
        for (folder, section) in [(Some(workspace), "workspace"), (package, "package")] {
            if let Some(path) =
                folder.map(|folder| folder.join("Cargo.toml")).filter(|path| path.exists())
            {
                let (name, text) = (path.display().to_string(), formt_files::read_text(&path)?);
                settings.read(&TomlFile::new(&name, &text), section)?;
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
        let keys: Vec<_> = SPELLINGS.iter().map(|spelling| spelling.key).collect();
        let table = manifest.table(own, "`metadata.formt`", &keys)?;
        for (spelling, value) in SPELLINGS.iter().filter_map(|one| Some((one, table.get(one.key)?)))
        {
            let word = |value: &toml_file::Value<'_>| match value.get_ref() {
                DeValue::String(text) => text.to_string(),
                _ => manifest.text[value.span()].replace('_', ""),
            };
            let list = value.get_ref().as_array();
            let words =
                list.map_or_else(|| vec![word(value)], |list| list.iter().map(word).collect());
            let set = spelling.read(&words).and_then(|setting| self.set(setting));
            set.map_err(|invalid| manifest.error(value.span().start, invalid.to_string()))?;
        }
        Ok(())
    }

    /// Applies variables such as `FORMT_MIN_SCORE`. A list has commas between its items.
    pub fn read_environment(&mut self) -> Result<(), Error> {
        for spelling in SPELLINGS {
            let variable = format!("FORMT_{}", spelling.key.to_uppercase().replace('-', "_"));
            if let Some(value) = std::env::var(&variable).ok().filter(|value| !value.is_empty()) {
                let words: Vec<_> = value.split(',').map(|word| word.trim().to_owned()).collect();
                let set = spelling.read(&words).and_then(|setting| self.set(setting));
                set.map_err(|invalid| Error::Usage(format!("{variable}: {invalid}")))?;
            }
        }
        Ok(())
    }

    /// Gives one setting its value.
    pub fn set(&mut self, setting: Setting) -> Result<(), Invalid> {
        setting.check()?;
        match setting {
            Setting::Operators(operators) => self.operators = operators,
            Setting::Kinds(kinds) => self.kinds = kinds,
            Setting::Rebuilds(count) => self.rebuilds = count,
            Setting::Sql(is_on) => self.sql = is_on,
            Setting::Jobs(jobs) => self.jobs = Some(jobs as usize),
            Setting::Matrix(is_on) => self.matrix = is_on,
            Setting::DenySurvivors(is_on) => self.policy.deny_survivors = is_on,
            Setting::MinScore(percent) => self.policy.min_score = Some(percent),
            Setting::Timeout(seconds) => self.budget.time = Some(Duration::from_secs_f64(seconds)),
            Setting::Memory(megabytes) => {
                self.budget.memory = Some(megabytes.saturating_mul(1 << 20))
            }
            Setting::Evaluations(count) => self.budget.evaluations = Some(count),
            Setting::Overlap(is_on) => self.overlap = is_on,
            Setting::TimeLimit(seconds) => self.time_limit = Some(Duration::from_secs_f64(seconds)),
            Setting::FailFast(is_on) => self.fail_fast = is_on,
            Setting::Fresh(is_on) => self.fresh = is_on,
            Setting::SkipTests(parts) => self.skip_tests = parts,
            Setting::Logic(files) => self.logic = files,
            Setting::Packages(names) => self.packages = names,
            Setting::ExcludeFiles(globs) => self.exclude_files = globs,
            Setting::ExcludeFunctions(globs) => self.exclude_functions = globs,
            Setting::Optimise(is_on) => self.optimise = Some(is_on),
            Setting::Features(names) => self.features = names,
            Setting::AllFeatures(is_on) => self.all_features = is_on,
            Setting::NoDefaultFeatures(is_on) => self.no_default_features = is_on,
            Setting::TestArgs(words) => self.test_args = words,
        }
        Ok(())
    }

    /// The brake of a run that began at `start`.
    pub fn brake(&self, start: Instant) -> StopToken {
        StopToken::new(self.time_limit.map(|limit| start + limit))
    }

    /// How many processes run at once.
    pub fn job_count(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// Whether `skip-tests` leaves out the test `name`.
    pub fn skips_test(&self, name: &str) -> bool {
        self.skip_tests.iter().any(|part| name.contains(part))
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
            budget: Budget {
                time: Some(Duration::from_millis(1500)),
                memory: Some(2 << 20),
                evaluations: Some(1000),
            },
            operators: vec![Operator::Force],
            matrix: true,
            ..Settings::default()
        };
        assert_eq!(settings, expected);
    }

    #[test]
    fn a_wrong_setting_is_an_error_at_its_place() {
        for (table, expected) in [
            ("job = 2", "Cargo.toml:2:1: unknown key `job`; use one of: operators, kinds,"),
            ("jobs = 0", "Cargo.toml:2:8: `jobs` is a whole number from 1, not `0`"),
            (
                "min-score = 101",
                "Cargo.toml:2:13: `min-score` is a percentage from 0 to 100, not `101`",
            ),
            ("timeout = nan", "Cargo.toml:2:11: `timeout` is a number of seconds, not `nan`"),
            ("operators = ['swap']", "Cargo.toml:2:13: `swap` is not an operator"),
            ("operators = []", "Cargo.toml:2:13: `operators` is a list of one or more"),
        ] {
            let error = read(table).unwrap_err();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}

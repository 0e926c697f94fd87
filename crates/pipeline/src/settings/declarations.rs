//! Every setting, declared once.

use formt_core::{Kind, Operator};

use super::rules::{
    COUNT, InvalidSetting, KINDS, LIST, MEGABYTES, OPERATORS, PERCENTAGE, SECONDS, SWITCH,
    WHOLE_NUMBER,
};

/// Makes [`Settings`], [`Setting`] and [`DECLARATIONS`] from entries of this form:
///
/// ```text
/// field: Type = default; Variant(ValueType) by RULE;
/// ```
///
/// A setting's key is the name of its field, with `-` for `_`.
macro_rules! declare_settings {
    ($($(#[$doc:meta])* $field:ident: $type:ty = $default:expr; $variant:ident($value:ty) by $rule:ident;)*) => {
        /// How mutants are chosen, run and gated.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Settings {
            $($(#[$doc])* pub $field: $type,)*
            /// What the user has told other tools about running tests at the same time.
            pub test_concurrency: TestConcurrency,
        }

        /// One setting with a value.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Setting {
            $($(#[$doc])* $variant($value),)*
        }

        /// Each setting, in the order in which errors list them.
        pub(super) const DECLARATIONS: &[Declaration] = &[$(Declaration {
            field: stringify!($field),
            parse: |words| $rule.parse(stringify!($field), words).map(Setting::$variant),
        },)*];

        impl Default for Settings {
            fn default() -> Self {
                Self { $($field: $default,)* test_concurrency: TestConcurrency::default() }
            }
        }

        impl Settings {
            /// Gives one setting its value, unless that is out of range.
            pub fn set(&mut self, setting: Setting) -> Result<(), InvalidSetting> {
                match setting {
                    $(Setting::$variant(value) => {
                        $rule.check(stringify!($field), &value)?;
                        self.$field = value.into();
                    })*
                }
                Ok(())
            }
        }
    };
}

declare_settings! {
    /// The operators that make mutants.
    operators: Vec<Operator> = Operator::ALL.into(); Operators(Vec<Operator>) by OPERATORS;
    /// The kinds of condition that are mutated.
    kinds: Vec<Kind> = all_kinds_but_sql(); Kinds(Vec<Kind>) by KINDS;
    /// How many processes run at once. The default is one for each core.
    jobs: Option<u64> = None; Jobs(u64) by COUNT;
    /// Run every case against every mutant that it could kill.
    matrix: bool = false; Matrix(bool) by SWITCH;
    /// Accepted findings fail the run too.
    deny_survivors: bool = false; DenySurvivors(bool) by SWITCH;
    /// A score below this percentage fails the run.
    min_score: Option<f64> = None; MinScore(f64) by PERCENTAGE;
    /// The seconds that one case may take under a mutant.
    timeout: Option<f64> = None; Timeout(f64) by SECONDS;
    /// The megabytes that one case may use under a mutant.
    memory: Option<u64> = None; Memory(u64) by MEGABYTES;
    /// The operands that one case may evaluate under a mutant.
    evaluations: Option<u64> = None; Evaluations(u64) by COUNT;
    /// The cases do not disturb each other, whatever they write.
    overlap: bool = false; Overlap(bool) by SWITCH;
    /// The run stops after this many seconds, and reports what it knows.
    time_limit: Option<f64> = None; TimeLimit(f64) by SECONDS;
    /// The run stops at the first finding that fails it.
    fail_fast: bool = false; FailFast(bool) by SWITCH;
    /// No result of an earlier run is reused.
    fresh: bool = false; Fresh(bool) by SWITCH;
    /// Tests whose names contain one of these never run and never judge.
    skip_tests: Vec<String> = Vec::new(); SkipTests(Vec<String>) by LIST;
    /// For the harness: logic files to check, relative to the package.
    logic: Vec<String> = Vec::new(); Logic(Vec<String>) by LIST;
    /// For the harness: the packages whose specs are mutated.
    packages: Vec<String> = Vec::new(); Packages(Vec<String>) by LIST;
    /// For the command: globs of files to leave out.
    exclude_files: Vec<String> = Vec::new(); ExcludeFiles(Vec<String>) by LIST;
    /// For the command: globs of functions to leave out.
    exclude_functions: Vec<String> = Vec::new(); ExcludeFunctions(Vec<String>) by LIST;
    /// For the command: whether to optimise the members. By default, only if the tests are heavy.
    optimise: Option<bool> = None; Optimise(bool) by SWITCH;
    /// For the command: how many mutants of code that a constant may use are judged by a rebuild.
    rebuilds: u64 = 25; Rebuilds(u64) by WHOLE_NUMBER;
    /// For the command: add [`Kind::Sql`] to the kinds.
    sql: bool = false; Sql(bool) by SWITCH;
    /// For the command: the features to turn on.
    features: Vec<String> = Vec::new(); Features(Vec<String>) by LIST;
    /// For the command: turn on all features.
    all_features: bool = false; AllFeatures(bool) by SWITCH;
    /// For the command: leave the default features off.
    no_default_features: bool = false; NoDefaultFeatures(bool) by SWITCH;
    /// For the command: what would follow `--` in `cargo test`.
    test_args: Vec<String> = Vec::new(); TestArgs(Vec<String>) by LIST;
}

/// How one setting is read from text.
pub(super) struct Declaration {
    pub field: &'static str,
    /// Reads its value from the items of a list, or from a single word.
    pub parse: fn(&[String]) -> Result<Setting, InvalidSetting>,
}

/// What the user has told other tools about running tests at the same time. formt keeps to that too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TestConcurrency {
    /// libtest's `--test-threads`.
    pub threads: Option<usize>,
    /// nextest's configuration says that some tests must not run at the same time.
    pub has_test_groups: bool,
}

/// A mutant of SQL runs on the tests' database, so the user has to ask for that kind.
fn all_kinds_but_sql() -> Vec<Kind> {
    Kind::ALL.iter().copied().filter(|&kind| kind != Kind::Sql).collect()
}

//! One setting with its value, and how users spell it.

use formt_core::{Kind, Operator};

/// One setting and its value. `docs/settings.md` describes each.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the field of `Settings` with that name")]
pub enum Setting {
    Operators(Vec<Operator>),
    Kinds(Vec<Kind>),
    Jobs(u64),
    Matrix(bool),
    DenySurvivors(bool),
    MinScore(f64),
    Timeout(f64),
    Memory(u64),
    Evaluations(u64),
    Overlap(bool),
    TimeLimit(f64),
    FailFast(bool),
    Fresh(bool),
    SkipTests(Vec<String>),
    Logic(Vec<String>),
    Packages(Vec<String>),
    ExcludeFiles(Vec<String>),
    ExcludeFunctions(Vec<String>),
    Optimise(bool),
    Rebuilds(u64),
    Sql(bool),
    Features(Vec<String>),
    AllFeatures(bool),
    NoDefaultFeatures(bool),
    TestArgs(Vec<String>),
}

/// A setting's key, what its value has to be, and how that is read from words.
pub(crate) struct Spelling {
    pub key: &'static str,
    rule: &'static str,
    read: fn(&[String]) -> Reading<Setting>,
}

/// A value, or why the words give none, if there is more to say than the rule.
type Reading<T> = Result<T, Option<String>>;

const SWITCH: &str = "true or false";
const LIST: &str = "a list";
const COUNT: &str = "a whole number from 1";

const SECONDS: std::ops::Range<f64> = f64::MIN_POSITIVE..1e9;

/// Every setting.
#[rustfmt::skip]
pub(crate) const SPELLINGS: &[Spelling] = {
    use Setting::*;
    const fn key(key: &'static str, rule: &'static str, read: fn(&[String]) -> Reading<Setting>) -> Spelling {
        Spelling { key, rule, read }
    }
    &[
        key("operators", "a list of one or more of delete, wrap, force and boundary", |w| each(w).map(Operators)),
        key("kinds", "a list of one or more of boolean, pattern, predicate, macro-argument, macro-body, const-fn and sql", |w| each(w).map(Kinds)),
        key("jobs", COUNT, |w| whole(w).map(Jobs)),
        key("matrix", SWITCH, |w| switch(w).map(Matrix)),
        key("deny-survivors", SWITCH, |w| switch(w).map(DenySurvivors)),
        key("min-score", "a percentage from 0 to 100", |w| number(w).map(MinScore)),
        key("timeout", "a number of seconds", |w| number(w).map(Timeout)),
        key("memory", "a whole number of megabytes", |w| whole(w).map(Memory)),
        key("evaluations", COUNT, |w| whole(w).map(Evaluations)),
        key("overlap", SWITCH, |w| switch(w).map(Overlap)),
        key("time-limit", "a number of seconds", |w| number(w).map(TimeLimit)),
        key("fail-fast", SWITCH, |w| switch(w).map(FailFast)),
        key("fresh", SWITCH, |w| switch(w).map(Fresh)),
        key("skip-tests", LIST, |w| each(w).map(SkipTests)),
        key("logic", LIST, |w| each(w).map(Logic)),
        key("packages", LIST, |w| each(w).map(Packages)),
        key("exclude-files", LIST, |w| each(w).map(ExcludeFiles)),
        key("exclude-functions", LIST, |w| each(w).map(ExcludeFunctions)),
        key("optimise", SWITCH, |w| switch(w).map(Optimise)),
        key("rebuilds", "a whole number", |w| whole(w).map(Rebuilds)),
        key("sql", SWITCH, |w| switch(w).map(Sql)),
        key("features", LIST, |w| each(w).map(Features)),
        key("all-features", SWITCH, |w| switch(w).map(AllFeatures)),
        key("no-default-features", SWITCH, |w| switch(w).map(NoDefaultFeatures)),
        key("test-args", LIST, |w| each(w).map(TestArgs)),
    ]
};

/// A value that its setting cannot have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invalid {
    key: &'static str,
    rule: &'static str,
    value: String,
    reason: Option<String>,
}

impl Spelling {
    /// The setting with the value `words`.
    pub(crate) fn read(&self, words: &[String]) -> Result<Setting, Invalid> {
        let setting = (self.read)(words)
            .map_err(|reason| Invalid { reason, ..self.refuse(words.join(",")) })?;
        setting.check().map(|()| setting)
    }

    fn refuse(&self, value: String) -> Invalid {
        Invalid { key: self.key, rule: self.rule, value, reason: None }
    }
}

impl Setting {
    /// Refuses a value that is out of range.
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        let (key, value) = match self {
            Self::Operators(operators) if operators.is_empty() => ("operators", String::new()),
            Self::Kinds(kinds) if kinds.is_empty() => ("kinds", String::new()),
            Self::Jobs(0) => ("jobs", 0.to_string()),
            Self::Memory(0) => ("memory", 0.to_string()),
            Self::Evaluations(0) => ("evaluations", 0.to_string()),
            Self::MinScore(n) if !(0.0..=100.0).contains(n) => ("min-score", n.to_string()),
            Self::Timeout(n) if !SECONDS.contains(n) => ("timeout", n.to_string()),
            Self::TimeLimit(n) if !SECONDS.contains(n) => ("time-limit", n.to_string()),
            _ => return Ok(()),
        };
        let spelling = SPELLINGS.iter().find(|spelling| spelling.key == key);
        spelling.map_or(Ok(()), |spelling| Err(spelling.refuse(value)))
    }
}

impl std::fmt::Display for Invalid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.reason {
            Some(reason) => f.write_str(reason),
            None => write!(f, "`{}` is {}, not `{}`", self.key, self.rule, self.value),
        }
    }
}

impl std::error::Error for Invalid {}

impl From<Invalid> for formt_files::Error {
    fn from(invalid: Invalid) -> Self {
        Self::Usage(invalid.to_string())
    }
}

fn each<T: std::str::FromStr<Err: ToString>>(words: &[String]) -> Reading<Vec<T>> {
    words.iter().map(|word| word.parse().map_err(|error: T::Err| Some(error.to_string()))).collect()
}

fn number(words: &[String]) -> Reading<f64> {
    let [word] = words else { return Err(None) };
    word.parse().ok().filter(|number: &f64| number.is_finite()).ok_or(None)
}

fn whole(words: &[String]) -> Reading<u64> {
    let number = number(words)?;
    ((0.0..1e15).contains(&number) && number.fract() == 0.0).then_some(number as u64).ok_or(None)
}

fn switch(words: &[String]) -> Reading<bool> {
    match words.concat().to_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(None),
    }
}

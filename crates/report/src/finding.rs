//! What a report holds against a project, and what it sets apart.

use formt_core::site::Noise;
use formt_core::{Kind, Location, Verdict};

use crate::hints::Aside;
use crate::model::{Condition, Mutant, Report, Spec, Standing};
use crate::words::{change_in, code, printable};

/// Something to act on. An unreached condition is one finding, however many mutants it has.
#[derive(Clone, Copy, Debug)]
pub enum Finding<'a> {
    /// This mutant survived.
    Survived(&'a Condition, &'a Mutant),
    /// No case reaches the condition.
    Unreached(&'a Condition),
}

/// Why a finding is not held against the project.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    /// The snapshots did not know its kind of condition.
    Newer,
    /// A snapshot has it.
    Accepted,
}

/// A gap that a comment allows.
#[derive(Clone, Copy, Debug)]
pub struct Allowed<'a> {
    /// Its spec.
    pub spec: &'a Spec,
    /// Its condition.
    pub condition: &'a Condition,
    /// The mutant.
    pub mutant: &'a Mutant,
    /// The comment's reason.
    pub reason: &'a str,
}

impl Excuse {
    /// The excuse in a few words.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Newer => "only a note: formt did not look for this when you last accepted",
        }
    }
}

impl<'a> Finding<'a> {
    /// The findings of `condition`. A gap that is set apart is none.
    pub fn of(condition: &'a Condition) -> impl Iterator<Item = Self> {
        let with = |verdict| condition.open_gaps().filter(move |gap| gap.verdict == verdict);
        let is_unreached = with(Verdict::Unreached).next().is_some();
        with(Verdict::Survived)
            .map(|mutant| Self::Survived(condition, mutant))
            .chain(is_unreached.then_some(Self::Unreached(condition)))
    }

    /// The finding that the open gap `mutant` of `condition` is, or is a part of.
    pub fn with(condition: &'a Condition, mutant: &'a Mutant) -> Self {
        match mutant.verdict {
            Verdict::Unreached => Self::Unreached(condition),
            _ => Self::Survived(condition, mutant),
        }
    }

    /// Its condition.
    pub fn condition(self) -> &'a Condition {
        let (Self::Survived(condition, _) | Self::Unreached(condition)) = self;
        condition
    }

    /// Why it is not held against the project, if it is not.
    pub fn excuse(self, report: &Report) -> Option<Excuse> {
        if report.accepted.contains(self.id()) {
            Some(Excuse::Accepted)
        } else {
            (self.condition().standing == Standing::Newer).then_some(Excuse::Newer)
        }
    }

    /// The id of the mutant or the condition.
    pub fn id(self) -> &'a str {
        match self {
            Self::Survived(_, mutant) => &mutant.id,
            Self::Unreached(condition) => &condition.id,
        }
    }

    /// Its verdict.
    pub fn verdict(self) -> Verdict {
        match self {
            Self::Survived(..) => Verdict::Survived,
            Self::Unreached(_) => Verdict::Unreached,
        }
    }

    /// Where it is.
    pub fn location(self) -> Location {
        match self {
            Self::Survived(_, mutant) => mutant.location,
            Self::Unreached(condition) => condition.location,
        }
    }

    /// What was found.
    pub fn title(self) -> String {
        match self {
            Self::Survived(condition, mutant) => change_in(condition, mutant),
            Self::Unreached(condition) => {
                let verb = if condition.kind == Kind::Pattern { "matches" } else { "reaches" };
                format!("no case {verb} {}", code(&condition.text))
            }
        }
    }
}

impl<'a> Allowed<'a> {
    /// Those of `report`, in source order.
    pub fn all(report: &'a Report) -> impl Iterator<Item = Self> {
        report.conditions().flat_map(|(spec, condition)| {
            condition.mutants.iter().filter_map(move |mutant| {
                Some(Self { spec, condition, mutant, reason: mutant.allowed.as_deref()? })
            })
        })
    }

    /// The change, and the reason.
    pub fn describe(self) -> String {
        let reason = printable(self.reason);
        format!("{}: {reason}", change_in(self.condition, self.mutant))
    }
}

/// The conditions of `report` whose gaps are noise, in source order.
pub fn noise(report: &Report) -> impl Iterator<Item = (&Spec, &Condition, Noise)> {
    report.conditions().filter_map(|(spec, condition)| {
        condition.mutants.iter().find_map(|mutant| match condition.aside(mutant)? {
            Aside::Noise(noise) => Some((spec, condition, noise)),
            Aside::Allowed(_) => None,
        })
    })
}

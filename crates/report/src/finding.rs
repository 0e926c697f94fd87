//! Findings, which are the things that a user has to act on, and the gaps that are exempt from
//! that.

use formt_core::site::Noise;
use formt_core::{Kind, Location, Verdict};

use crate::model::{Condition, Exemption, Mutant, Report, Spec, Standing};
use crate::words::{change_in, code, printable};

/// A surviving mutant or an unreached condition. A mutant with an [`Exemption`] is not a finding.
#[derive(Clone, Copy, Debug)]
pub enum Finding<'a> {
    /// This mutant survived.
    Survived(&'a Condition, &'a Mutant),
    /// No case reaches the condition. That is one finding, however many mutants it has.
    Unreached(&'a Condition),
}

/// What the project's snapshots say about a finding. Reports show findings in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FindingStatus {
    /// No snapshot accepts it.
    New,
    /// No snapshot accepts it, but it is only a note, because its condition is [`Standing::Newer`].
    Note,
    /// A snapshot accepts it.
    Accepted,
}

/// A survived or unreached mutant that a comment allows.
#[derive(Clone, Copy, Debug)]
pub struct AllowedGap<'a> {
    /// Its spec.
    pub spec: &'a Spec,
    /// Its condition.
    pub condition: &'a Condition,
    /// The mutant.
    pub mutant: &'a Mutant,
    /// The reason that the comment gives.
    pub reason: &'a str,
}

/// A condition that has gaps which are exempt because it only decides logging or a capacity hint.
#[derive(Clone, Copy, Debug)]
pub struct NoisyCondition<'a> {
    /// Its spec.
    pub spec: &'a Spec,
    /// The condition.
    pub condition: &'a Condition,
    /// What it decides.
    pub noise: Noise,
}

impl<'a> Finding<'a> {
    /// The findings of `condition`, with the survivors first.
    pub fn all_in(condition: &'a Condition) -> impl Iterator<Item = Self> {
        let survivors = condition.open_gaps().filter(|gap| gap.verdict == Verdict::Survived);
        let first_unreached = condition.open_gaps().find(|gap| gap.verdict == Verdict::Unreached);
        survivors.chain(first_unreached).map(|gap| Self::for_gap(condition, gap))
    }

    /// The finding that `gap` belongs to. It must be one of the open gaps of `condition`.
    pub fn for_gap(condition: &'a Condition, gap: &'a Mutant) -> Self {
        match gap.verdict {
            Verdict::Unreached => Self::Unreached(condition),
            _ => Self::Survived(condition, gap),
        }
    }

    /// Its condition.
    pub fn condition(self) -> &'a Condition {
        match self {
            Self::Survived(condition, _) | Self::Unreached(condition) => condition,
        }
    }

    /// Whether it is new, a note, or accepted in `report`.
    pub fn status(self, report: &Report) -> FindingStatus {
        if report.accepted.contains(self.id()) {
            FindingStatus::Accepted
        } else if self.condition().standing == Standing::Newer {
            FindingStatus::Note
        } else {
            FindingStatus::New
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

    /// What was found, in one line.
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

impl FindingStatus {
    /// The text to put after a finding's title. It starts with a space unless it is empty.
    pub fn title_suffix(self) -> &'static str {
        match self {
            Self::New => "",
            Self::Note => " (only a note: formt did not look for this when you last accepted)",
            Self::Accepted => " (accepted)",
        }
    }
}

impl<'a> AllowedGap<'a> {
    /// The allowed gaps of `report`, in source order.
    pub fn all_in(report: &'a Report) -> Vec<Self> {
        let mut gaps = Vec::new();
        for (spec, condition) in report.conditions() {
            for mutant in &condition.mutants {
                if let Some(reason) = &mutant.allowed {
                    gaps.push(Self { spec, condition, mutant, reason });
                }
            }
        }
        gaps
    }

    /// The mutant's change, and the reason why it is allowed.
    pub fn describe(self) -> String {
        format!("{}: {}", change_in(self.condition, self.mutant), printable(self.reason))
    }
}

impl<'a> NoisyCondition<'a> {
    /// The noisy conditions of `report`, in source order.
    pub fn all_in(report: &'a Report) -> Vec<Self> {
        let mut noisy = Vec::new();
        for (spec, condition) in report.conditions() {
            for mutant in &condition.mutants {
                if let Some(Exemption::Noise(noise)) = condition.exemption(mutant) {
                    noisy.push(Self { spec, condition, noise });
                    break;
                }
            }
        }
        noisy
    }
}

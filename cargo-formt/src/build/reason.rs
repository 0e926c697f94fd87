//! Why a build is made. Most runs need one build, and each further one costs the user time.

use std::fmt;

/// The reason for the next build. The debug log has it for each build.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum BuildReason {
    /// Every run starts with a build.
    First,
    /// The unmutated tests compute so much that an optimised build pays off.
    Optimising,
    /// A test has failed, and may need a program that `cargo test` does not build.
    ProgramsNeeded,
    /// The last build generated files, or read files that no module tree leads to.
    NewFiles,
    /// The compiler has refused the probe that a `const fn` needs.
    ConstProbesRefused,
    /// A meter may have broken the last build.
    MetersRefused,
    /// The probes of the conditions at these places did not compile.
    ProbesRefused { places: Vec<String> },
    /// A constant may use the condition at `place`, so its mutant is written into the source.
    Mutant { place: String, replacement: String },
}

impl BuildReason {
    /// What the user is told, if this build corrects the one before.
    pub(super) fn retry_message(&self) -> Option<&'static str> {
        match self {
            Self::First | Self::Optimising | Self::ProgramsNeeded | Self::Mutant { .. } => None,
            Self::NewFiles => Some("building again, with the files that the build has shown"),
            Self::ConstProbesRefused => Some("building again, with no probes in `const fn`"),
            Self::MetersRefused => {
                Some("building again, without the meters that let verdicts outlast an edit")
            }
            Self::ProbesRefused { .. } => {
                Some("building again, without the probes that did not compile")
            }
        }
    }
}

/// Writes a clause that follows "because".
impl fmt::Display for BuildReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::First => f.write_str("this is the run's first build"),
            Self::Optimising => f.write_str("the tests compute enough for optimising to pay off"),
            Self::ProgramsNeeded => f.write_str(
                "a test failed, and may need a program that `cargo test` does not build",
            ),
            Self::NewFiles => f.write_str("the last build generated or read new files"),
            Self::ConstProbesRefused => {
                f.write_str("the compiler refuses probes in `const fn`, which are now left out")
            }
            Self::MetersRefused => {
                f.write_str("a meter may have broken the last build, so meters are now left out")
            }
            Self::ProbesRefused { places } => {
                write!(
                    f,
                    "these probes did not compile, and are now left out: {}",
                    places.join(", ")
                )
            }
            Self::Mutant { place, replacement } => {
                write!(
                    f,
                    "a constant may use the mutant {replacement:?} of the condition at {place}"
                )
            }
        }
    }
}

//! Runs cases under one mutant, for the user to watch.

use std::collections::HashMap;

use super::wiring::Wiring;
use super::{Engine, Plan, Setup};
use crate::Error;
use crate::report::Cause;

/// One case under the mutant.
#[derive(Clone, Debug)]
pub struct Demonstration {
    /// The case's name.
    pub name: String,
    /// Why it failed, if it did.
    pub failure: Option<Cause>,
    /// What it wrote.
    pub output: String,
}

/// Runs each passing case that reaches the first mutant of `plan`, with that mutant active.
pub fn demonstrate(plan: &Plan, setup: Setup<'_>) -> Result<Vec<Demonstration>, Error> {
    let Some(planned) = plan.conditions.first() else { return Ok(Vec::new()) };
    let wiring = Wiring::new(planned, planned.proved.changes[0]);
    let (engine, _) = Engine::start(setup)?;
    let Some(recording) = engine.record(HashMap::new(), None)? else { return Ok(Vec::new()) };
    let demonstrate = |case: usize| {
        let (limits, evaluations) = engine.limits(std::iter::once(&recording.records[case]));
        let run = engine.run(&[case], wiring.task(evaluations), limits)?;
        let failure = (!run.passed).then(|| run.cause());
        Ok(Demonstration {
            name: setup.cases[case].name.clone(),
            failure,
            output: run.finished.output,
        })
    };
    recording
        .reaching(planned.key)
        .filter(|&case| recording.passes(case))
        .map(demonstrate)
        .collect()
}

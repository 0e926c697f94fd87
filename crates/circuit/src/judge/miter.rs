//! Asks the solver for inputs on which a gate's mutant changes a primary output.
//!
//! The circuit is encoded twice from the gate on: as it is, and with the gate's value negated. One
//! such miter serves all mutants of the gate, as each only adds that it differs from the gate.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use batsat::Lit;
use formt_core::Form;

use super::solver::Solver;
use crate::circuit::{Circuit, Net};

/// How much of the circuit a miter has.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// The most gates after the mutated one. A change that gets past them counts as seen.
    pub after: usize,
    /// The most other gates. The nets before them may have any value.
    pub before: usize,
}

pub(super) enum Answer {
    /// No input shows the mutant.
    Equivalent,
    /// These values of inputs do, whatever the others are.
    Shown(Vec<(Net, bool)>),
    /// It takes more of the circuit, or more conflicts, to tell.
    Open,
}

pub(super) struct Miter<'a> {
    circuit: &'a Circuit,
    origin: Net,
    solver: Solver,
    /// The value of each net in the circuit as it is.
    plain: HashMap<Net, Lit>,
    /// Whether nothing is left out. Leaving something out only adds solutions, so a proof that
    /// there is none holds either way.
    is_exact: bool,
}

impl<'a> Miter<'a> {
    /// The miter for the gate that drives `origin`.
    pub(super) fn new(circuit: &'a Circuit, origin: Net, extent: Extent) -> Self {
        let (solver, plain) = (Solver::new(), HashMap::new());
        let mut miter = Self { circuit, origin, solver, plain, is_exact: true };
        let cone = miter.cone(extent.after);
        miter.encode_plain(&cone, extent.before);
        miter.encode_change(&cone);
        miter
    }

    /// How many nets of the circuit it has.
    pub(super) fn nets(&self) -> usize {
        self.plain.len()
    }

    /// Looks for inputs on which the gate shows at an output if its form is `mutant`.
    pub(super) fn ask(&mut self, mutant: &Form, conflicts: usize) -> Answer {
        let value = self.solver.form(mutant, &self.pins(self.origin, &BTreeMap::new()));
        let goal = self.solver.variable();
        self.solver.require_difference(goal, value, self.plain[&self.origin]);
        let answer = match self.solver.solve(goal, conflicts) {
            Some(false) => Answer::Equivalent,
            Some(true) if self.is_exact => {
                let value = |net| Some((net, self.solver.holds(*self.plain.get(&net)?)));
                Answer::Shown((0..self.circuit.inputs).filter_map(value).collect())
            }
            _ => Answer::Open,
        };
        self.solver.require([!goal]);
        answer
    }

    /// The origin, and the `most` first nets that depend on it. As they are the first, they depend
    /// on it only through each other.
    fn cone(&mut self, most: usize) -> Vec<Net> {
        let (mut cone, mut next) = (Vec::new(), BTreeSet::from([self.origin]));
        while cone.len() <= most
            && let Some(net) = next.pop_first()
        {
            cone.push(net);
            // A change that has reached an output need go no further.
            if !self.circuit.is_output[net] {
                next.extend(&self.circuit.readers[net]);
            }
        }
        self.is_exact &= next.is_empty();
        cone
    }

    /// Encodes `cone`, and the `most` nearest gates that it reads.
    fn encode_plain(&mut self, cone: &[Net], most: usize) {
        let circuit = self.circuit;
        let mut gates = cone.to_vec();
        let mut is_listed = vec![false; circuit.names.len()];
        cone.iter().for_each(|&net| is_listed[net] = true);
        let mut visited = 0;
        while let Some(&net) = gates.get(visited) {
            visited += 1;
            for pin in &circuit.gate(net).pins {
                if std::mem::replace(&mut is_listed[pin.net], true) {
                    continue;
                }
                if pin.net >= circuit.inputs && gates.len() - cone.len() < most {
                    gates.push(pin.net);
                } else {
                    self.is_exact &= pin.net < circuit.inputs;
                    self.plain.insert(pin.net, self.solver.variable());
                }
            }
        }
        gates.sort_unstable();
        for net in gates {
            let pins = self.pins(net, &BTreeMap::new());
            self.plain.insert(net, self.solver.form(&circuit.gate(net).form, &pins));
        }
    }

    /// Encodes `cone` with the origin negated, and requires a path of changed nets that leaves it.
    /// With a path to extend, the solver sees at once where a change dies out.
    fn encode_change(&mut self, cone: &[Net]) {
        let mut changed = BTreeMap::from([(self.origin, !self.plain[&self.origin])]);
        for &net in &cone[1..] {
            let pins = self.pins(net, &changed);
            changed.insert(net, self.solver.form(&self.circuit.gate(net).form, &pins));
        }
        let on_path: HashMap<_, _> =
            cone.iter().map(|&net| (net, self.solver.variable())).collect();
        for (net, value) in changed {
            self.solver.require_difference(on_path[&net], self.plain[&net], value);
            let readers = self.circuit.readers[net].iter();
            let onward: Option<Vec<_>> = readers.map(|next| on_path.get(next).copied()).collect();
            if let Some(onward) = onward.filter(|_| !self.circuit.is_output[net]) {
                self.solver.require([onward, vec![!on_path[&net]]].concat());
            }
        }
        self.solver.require([on_path[&self.origin]]);
    }

    /// The values at the pins of the gate of `net`. Those in `changed` replace the plain ones.
    fn pins(&self, net: Net, changed: &BTreeMap<Net, Lit>) -> Vec<Lit> {
        let nets = self.circuit.gate(net).pins.iter().map(|pin| pin.net);
        nets.map(|net| *changed.get(&net).unwrap_or(&self.plain[&net])).collect()
    }
}

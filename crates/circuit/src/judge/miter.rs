//! Asks the SAT solver for inputs on which a gate's mutant changes a primary output.
//!
//! The gate's *cone*, which is the gate and all that depends on it, is encoded twice: as it is, and
//! with the gate's output flipped. The two must differ at an output. One such miter serves all
//! mutants of the gate, since each only adds the demand that it differs from the gate.
//!
//! A miter may leave distant gates out. That only adds solutions, so a proof that there is none
//! still holds. But a solution of such a miter proves nothing.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use batsat::Lit;
use formt_core::Form;

use super::solver::{FormSolver, Satisfiability};
use crate::circuit::{Circuit, Net};

/// The miter of one gate.
pub(super) struct Miter<'a> {
    circuit: &'a Circuit,
    /// The net that the mutated gate drives.
    mutated_net: Net,
    solver: FormSolver,
    /// The literal of each encoded net, in the unmutated circuit.
    original: HashMap<Net, Lit>,
    /// Whether no gate that matters has been left out.
    is_complete: bool,
}

/// How many gates a miter may have.
#[derive(Clone, Copy)]
pub(super) struct MiterSize {
    /// The most gates after the mutated one. A change that gets past them counts as observed.
    pub max_cone_gates: usize,
    /// The most gates outside the cone. The nets that feed those may have any value.
    pub max_feeding_gates: usize,
}

/// What a miter says about a mutant.
pub(super) enum MiterAnswer {
    /// No vector kills it.
    Equivalent,
    /// These values of primary inputs kill it, whatever the others are.
    KilledBy(Vec<(Net, bool)>),
    /// It takes a larger miter, or more conflicts, to tell.
    Unknown,
}

impl<'a> Miter<'a> {
    /// The miter for the gate that drives `mutated_net`.
    pub(super) fn new(circuit: &'a Circuit, mutated_net: Net, size: MiterSize) -> Self {
        let mut miter = Self {
            circuit,
            mutated_net,
            solver: FormSolver::new(),
            original: HashMap::new(),
            is_complete: true,
        };
        let cone = miter.collect_cone(size.max_cone_gates);
        miter.encode_original(&cone, size.max_feeding_gates);
        miter.encode_flipped(&cone);
        miter
    }

    /// How many nets of the circuit it has.
    pub(super) fn net_count(&self) -> usize {
        self.original.len()
    }

    /// Looks for inputs that kill the mutant which gives the gate `mutated_form`.
    pub(super) fn solve(&mut self, mutated_form: &Form, max_conflicts: usize) -> MiterAnswer {
        let pins = self.pin_literals(self.mutated_net, &BTreeMap::new());
        let mutated_value = self.solver.encode(mutated_form, &pins);
        let goal = self.solver.new_variable();
        self.solver.require_difference(goal, mutated_value, self.original[&self.mutated_net]);
        let answer = match self.solver.solve(goal, max_conflicts) {
            Satisfiability::Unsatisfiable => MiterAnswer::Equivalent,
            Satisfiability::Satisfiable if self.is_complete => {
                MiterAnswer::KilledBy(self.inputs_in_solution())
            }
            Satisfiability::Satisfiable | Satisfiability::Unknown => MiterAnswer::Unknown,
        };
        // This switches the mutant's clauses off, so that they do not slow down the next search.
        self.solver.add_clause([!goal]);
        answer
    }

    fn inputs_in_solution(&self) -> Vec<(Net, bool)> {
        let mut values = Vec::new();
        for input in 0..self.circuit.input_count {
            if let Some(&literal) = self.original.get(&input) {
                values.push((input, self.solver.value(literal)));
            }
        }
        values
    }

    /// The mutated net, and then the lowest `max_gates` nets that depend on it. Because they are the
    /// lowest, no path from the mutated net to one of them leaves the list.
    fn collect_cone(&mut self, max_gates: usize) -> Vec<Net> {
        let mut cone = Vec::new();
        let mut frontier = BTreeSet::from([self.mutated_net]);
        while cone.len() <= max_gates {
            let Some(net) = frontier.pop_first() else { break };
            cone.push(net);
            // A change that has reached an output need go no further.
            if !self.circuit.is_output[net] {
                frontier.extend(&self.circuit.fan_out[net]);
            }
        }
        if !frontier.is_empty() {
            self.is_complete = false;
        }
        cone
    }

    /// Encodes the unmutated `cone`, and the nearest `max_feeding_gates` gates that feed it.
    fn encode_original(&mut self, cone: &[Net], max_feeding_gates: usize) {
        let circuit = self.circuit;
        let mut is_seen = vec![false; circuit.net_count()];
        for &net in cone {
            is_seen[net] = true;
        }

        // This is a breadth-first search, in which `gates` is also the queue.
        let mut gates = cone.to_vec();
        let mut next = 0;
        while let Some(&net) = gates.get(next) {
            next += 1;
            for pin in &circuit.gate(net).pins {
                if is_seen[pin.net] {
                    continue;
                }
                is_seen[pin.net] = true;
                let is_gate = pin.net >= circuit.input_count;
                if is_gate && gates.len() - cone.len() < max_feeding_gates {
                    gates.push(pin.net);
                    continue;
                }
                if is_gate {
                    self.is_complete = false;
                }
                self.original.insert(pin.net, self.solver.new_variable());
            }
        }

        gates.sort_unstable();
        for net in gates {
            let pins = self.pin_literals(net, &BTreeMap::new());
            self.original.insert(net, self.solver.encode(&circuit.gate(net).form, &pins));
        }
    }

    /// Encodes `cone` again with the mutated net flipped. It then requires a path of nets that differ
    /// between the two copies, from the mutated net to an output or out of the cone.
    ///
    /// To require only a differing output would be right too. But with a path to extend, the solver
    /// sees at once where a change dies out.
    fn encode_flipped(&mut self, cone: &[Net]) {
        let mut flipped = BTreeMap::from([(self.mutated_net, !self.original[&self.mutated_net])]);
        for &net in &cone[1..] {
            let pins = self.pin_literals(net, &flipped);
            flipped.insert(net, self.solver.encode(&self.circuit.gate(net).form, &pins));
        }

        let is_on_path: HashMap<Net, Lit> =
            cone.iter().map(|&net| (net, self.solver.new_variable())).collect();
        for (net, flipped_value) in flipped {
            self.solver.require_difference(is_on_path[&net], self.original[&net], flipped_value);
            let fan_out = &self.circuit.fan_out[net];
            let leaves_cone = fan_out.iter().any(|reader| !is_on_path.contains_key(reader));
            let may_end_path = leaves_cone || self.circuit.is_output[net];
            if !may_end_path {
                // If this net is on the path, so is one of the gates that read it.
                let mut clause: Vec<Lit> =
                    fan_out.iter().map(|reader| is_on_path[reader]).collect();
                clause.push(!is_on_path[&net]);
                self.solver.add_clause(clause);
            }
        }
        self.solver.add_clause([is_on_path[&self.mutated_net]]);
    }

    /// The literals at the pins of the gate of `net`: those in `flipped`, or else the original ones.
    fn pin_literals(&self, net: Net, flipped: &BTreeMap<Net, Lit>) -> Vec<Lit> {
        let pins = self.circuit.gate(net).pins.iter();
        pins.map(|pin| *flipped.get(&pin.net).unwrap_or(&self.original[&pin.net])).collect()
    }
}

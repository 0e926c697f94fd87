//! The mutants of every gate.

use std::rc::Rc;

use formt_core::{Change, Form, FormMutant, Item, Operator};

use super::gate_form::{form_with_all_pins, named_condition, pins_by_node};
use crate::circuit::{Circuit, Net};
use crate::simulator::InputWitness;

/// All mutants of a circuit. The other modules refer to a mutant by its index in `all`.
pub(super) struct CircuitMutants<'a> {
    pub circuit: &'a Circuit,
    /// Sorted by their gates' nets.
    pub all: Vec<GateMutant>,
}

/// A mutant of one gate.
pub(super) struct GateMutant {
    /// The net that its gate drives.
    pub net: Net,
    /// Its nodes are those of [`form_with_all_pins`].
    pub mutant: FormMutant,
    /// Set for the operator `force`, which changes a pin wherever it occurs in the form. Any other
    /// mutant negates one node.
    pub stuck_at: Option<StuckAt>,
}

/// A stuck-at fault: `pin` always has `value`.
#[derive(Clone, Copy)]
pub(super) struct StuckAt {
    pub pin: usize,
    pub value: bool,
}

/// What is known about a mutant.
#[derive(Clone)]
pub(super) enum GateMutantStatus {
    /// The case with this index is the first to kill it.
    Killed { case: usize, witness: Rc<InputWitness> },
    /// No case kills it, but the missing vector with this index would.
    Missed { missing_vector: usize, witness: Rc<InputWitness> },
    /// No vector can kill it.
    Equivalent,
    /// No vector is known to kill it, and the solver has not proved that none does.
    Undecided,
}

impl<'a> CircuitMutants<'a> {
    pub(super) fn new(circuit: &'a Circuit, operators: &[Operator]) -> Self {
        let mut mutants = Self { circuit, all: Vec::new() };
        for net in circuit.gate_nets() {
            let is_constant = circuit.gate(net).pins.is_empty();
            if !is_constant {
                mutants.add_gate(net, operators);
            }
        }
        mutants
    }

    /// Splits sorted indexes of mutants into one slice for each gate.
    pub(super) fn group_by_gate<'i>(
        &self,
        mutants: &'i [usize],
    ) -> impl Iterator<Item = &'i [usize]> {
        mutants.chunk_by(|&left, &right| self.all[left].net == self.all[right].net)
    }

    fn add_gate(&mut self, net: Net, operators: &[Operator]) {
        let gate = self.circuit.gate(net);
        let form = form_with_all_pins(gate);
        let node_pins = pins_by_node(&form);
        let last_original_node = gate.form.size();
        let mut has_fault = vec![[false; 2]; gate.pins.len()];
        for mutant in named_condition(self.circuit, gate, &form).mutants(operators) {
            let stuck_at = match mutant.change {
                Change::Force(node, value) => node_pins[node].map(|pin| StuckAt { pin, value }),
                _ => None,
            };
            if let Some(StuckAt { pin, value }) = stuck_at {
                // A pin that occurs several times still has only two faults.
                if has_fault[pin][usize::from(value)] {
                    continue;
                }
                has_fault[pin][usize::from(value)] = true;
            } else if mutant.change.node() > last_original_node {
                // The nodes that were appended for ignored pins are not part of the real gate.
                continue;
            }
            self.all.push(GateMutant { net, mutant, stuck_at });
        }
    }
}

impl GateMutant {
    /// The mutated form, given its gate's [`form_with_all_pins`].
    pub(super) fn apply(&self, form: &Form) -> Form {
        match self.stuck_at {
            Some(fault) => fault.apply(form),
            None => self.mutant.change.apply(form),
        }
    }
}

impl StuckAt {
    fn apply(self, form: &Form) -> Form {
        Form::any(form.0.iter().map(|item| match item {
            Item::Operand(pin) if *pin == self.pin => Form::constant(self.value),
            Item::Operand(pin) => Form::operand(*pin),
            Item::Mark(inner) => self.apply(inner).marked(),
        }))
    }
}

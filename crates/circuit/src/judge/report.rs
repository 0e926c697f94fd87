//! Turns a judged circuit into a spec of the report, with a condition for each gate.

use std::sync::Arc;

use formt_core::{Digest, Evidence, Form, Kind, MutantResult, SkipReason};
use formt_report::{
    Case, CaseStatus, Condition, FormText, Language, Mutant, MutantText, Spec, mutant_id,
};

use super::advice::VectorAdviser;
use super::cases::CheckedVectors;
use super::gate_form::{form_with_all_pins, named_condition, pin_names, pins_by_node};
use super::mutants::{CircuitMutants, GateMutant, GateMutantStatus};
use crate::circuit::{Circuit, Gate, InputVector, Net};

/// Every vector reaches every gate, so complete `reached_by` lists could be huge. All gates together
/// list at most about this many cases.
const MAX_REACHED_BY_ENTRIES: usize = 1_000_000;

/// The spec of the circuit. `statuses` has one entry for each of `mutants`.
pub(super) fn build_spec(
    mutants: &CircuitMutants<'_>,
    statuses: &[GateMutantStatus],
    checked: &CheckedVectors,
    missing_vectors: &[InputVector],
) -> Spec {
    let circuit = mutants.circuit;
    let listed_count = checked.passing.len().min(MAX_REACHED_BY_ENTRIES / circuit.gates.len());
    let reporter = GateReporter {
        circuit,
        cases: &checked.cases,
        reached_by: &checked.passing[..listed_count],
        first_failed_case: checked.cases.iter().position(|case| case.status == CaseStatus::Failed),
        nearest_outputs: nearest_outputs(circuit),
    };
    let adviser = VectorAdviser::new(circuit, missing_vectors);

    let mut conditions = Vec::new();
    let mut later_statuses = statuses;
    for gate_mutants in mutants.all.chunk_by(|left, right| left.net == right.net) {
        let (gate_statuses, rest) = later_statuses.split_at(gate_mutants.len());
        later_statuses = rest;
        let mut condition = reporter.condition(gate_mutants, gate_statuses);
        adviser.add_advice(&mut condition, gate_statuses);
        conditions.push(condition);
    }
    conditions.sort_by_key(|condition| condition.location);
    Spec {
        name: circuit.name.clone(),
        language: Language::Logic,
        package: None,
        file: circuit.file.clone(),
        conditions,
    }
}

/// What the conditions of all gates share.
struct GateReporter<'a> {
    circuit: &'a Circuit,
    cases: &'a [Case],
    /// The cases that every gate lists as reaching it.
    reached_by: &'a [usize],
    first_failed_case: Option<usize>,
    /// For each net, the primary output under which its gate is listed.
    nearest_outputs: Vec<Option<Net>>,
}

/// What the mutants of one gate share.
struct ReportedGate<'a> {
    gate: &'a Gate,
    id: Digest,
    /// Its operands are the gate's pins.
    form: Form,
    form_text: String,
    pin_names: Vec<String>,
    /// For each node of `form`, its pin if it is an operand.
    node_pins: Vec<Option<usize>>,
    /// The pin of each operand of `form`, from left to right.
    operand_pins: Vec<usize>,
    condition: formt_core::Condition,
    /// The form and the operands' names of `condition`, from which a mutant's text is derived.
    origin: Arc<(Form, Vec<String>)>,
}

impl GateReporter<'_> {
    /// The condition of the gate that has `gate_mutants`, with no advice yet.
    fn condition(&self, gate_mutants: &[GateMutant], statuses: &[GateMutantStatus]) -> Condition {
        let net = gate_mutants[0].net;
        let reported = ReportedGate::new(self.circuit, net);
        let mut mutants = Vec::with_capacity(gate_mutants.len());
        for (gate_mutant, status) in gate_mutants.iter().zip(statuses) {
            mutants.push(self.mutant(&reported, gate_mutant, status));
        }

        // The shared list may be cut short, but a case that kills a mutant has to be listed.
        let mut reached_by = self.reached_by.to_vec();
        reached_by.extend(mutants.iter().flat_map(|mutant| &mutant.killed_by));
        reached_by.sort();
        reached_by.dedup();

        let function = match self.nearest_outputs[net] {
            Some(output) => self.circuit.net_names[output].to_string(),
            None => self.circuit.name.clone(),
        };
        let (tree, operands) = reported.origin.as_ref().clone();
        Condition {
            id: reported.id.id(),
            kind: Kind::Gate,
            function,
            location: reported.gate.location,
            excerpt: reported.gate.excerpt.clone(),
            text: reported.gate.text.clone(),
            form: reported.form_text,
            tree,
            operands,
            reached_by,
            mutants,
            ..Condition::default()
        }
    }

    fn mutant(
        &self,
        reported: &ReportedGate<'_>,
        gate_mutant: &GateMutant,
        status: &GateMutantStatus,
    ) -> Mutant {
        let change = gate_mutant.mutant.change;
        let other_changed_nodes = reported.other_changed_nodes(gate_mutant);
        let text = if other_changed_nodes.is_empty() {
            FormText::Derived { origin: Arc::clone(&reported.origin), change }
        } else {
            let mutated = gate_mutant.apply(&reported.form);
            FormText::Written(mutated.display(&reported.pin_names).to_string())
        };
        let location = match reported.operand_pins[reported.condition.operand_range(change)] {
            [only_pin] => reported.gate.pins[only_pin].location,
            _ => reported.gate.location,
        };
        let (original, changed) = reported.condition.change_as_logic(change);
        let wording = MutantText { location, original, changed, replacement: None };
        let id = mutant_id(reported.id, change, &gate_mutant.mutant.wraps);
        let result = self.result(status);

        let mut mutant =
            Mutant::from_result(id, gate_mutant.mutant.clone(), text, wording, result, self.cases);
        mutant.also = other_changed_nodes;
        if let GateMutantStatus::Killed { witness, .. } | GateMutantStatus::Missed { witness, .. } =
            status
        {
            mutant.witness = Some(witness.to_assignment(self.circuit));
        }
        mutant
    }

    /// `None` if the mutant is equivalent.
    fn result(&self, status: &GateMutantStatus) -> Option<MutantResult> {
        let killers = match status {
            GateMutantStatus::Equivalent => return None,
            GateMutantStatus::Killed { case, .. } => vec![*case],
            GateMutantStatus::Undecided | GateMutantStatus::Missed { .. } => Vec::new(),
        };
        let mut evidence =
            Evidence::of_evaluation(killers, self.cases.len(), self.first_failed_case);
        if matches!(status, GateMutantStatus::Undecided) {
            evidence.flaw_in_runs = Some(SkipReason::Undecided);
        }
        Some(evidence.decide())
    }
}

impl<'a> ReportedGate<'a> {
    fn new(circuit: &'a Circuit, net: Net) -> Self {
        let gate = circuit.gate(net);
        let form = form_with_all_pins(gate);
        let pin_names = pin_names(circuit, gate);
        let form_text = form.display(&pin_names).to_string();
        let node_pins = pins_by_node(&form);
        let condition = named_condition(circuit, gate, &form);
        Self {
            gate,
            id: Digest::of(&circuit.name).and(&*circuit.net_names[net]).and(&form_text),
            form,
            form_text,
            pin_names,
            operand_pins: node_pins.iter().flatten().copied().collect(),
            node_pins,
            origin: Arc::new((condition.form().clone(), condition.names())),
            condition,
        }
    }

    /// A stuck-at fault is named by the first node of its pin. These are the pin's other nodes.
    fn other_changed_nodes(&self, gate_mutant: &GateMutant) -> Vec<usize> {
        let Some(fault) = gate_mutant.stuck_at else { return Vec::new() };
        let later_nodes = gate_mutant.mutant.change.node() + 1..self.node_pins.len();
        later_nodes.filter(|&node| self.node_pins[node] == Some(fault.pin)).collect()
    }
}

/// For each gate's net, the primary output that is the fewest gates after it, if it feeds any.
fn nearest_outputs(circuit: &Circuit) -> Vec<Option<Net>> {
    // Each entry has the distance first, so that the smallest entry is the nearest output.
    let mut nearest: Vec<Option<(usize, Net)>> = vec![None; circuit.net_count()];
    for net in circuit.gate_nets().rev() {
        nearest[net] = if circuit.is_output[net] {
            Some((0, net))
        } else {
            let of_readers = circuit.fan_out[net].iter().filter_map(|&reader| nearest[reader]);
            of_readers.min().map(|(distance, output)| (distance + 1, output))
        };
    }
    nearest.into_iter().map(|entry| entry.map(|(_, output)| output)).collect()
}

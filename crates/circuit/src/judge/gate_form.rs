//! A gate as a condition of `formt-core`, which makes the mutants and words them.
//!
//! A form's *nodes* are numbered as `formt-core` does it: 0 is the whole form, and its marks and
//! operands follow in the order in which they are written.

use formt_core::{Condition, Form, Item};

use crate::circuit::{Circuit, Gate};

/// The gate's form, extended so that every pin occurs in it. This is the form that reports show.
///
/// A BLIF cover may ignore a pin, but that pin still needs a node for its two stuck-at faults. So
/// `(() pin)` is appended for it, which is always false and so does not change the form's value.
pub(super) fn form_with_all_pins(gate: &Gate) -> Form {
    let mut occurs = vec![false; gate.pins.len()];
    for pin in pins_by_node(&gate.form).into_iter().flatten() {
        occurs[pin] = true;
    }
    let mut parts = vec![gate.form.clone()];
    for pin in (0..gate.pins.len()).filter(|&pin| !occurs[pin]) {
        parts.push(Form::any([Form::constant(true), Form::operand(pin)]).marked());
    }
    Form::any(parts)
}

/// The condition that has `form`, with the pins of `gate` named after their nets.
pub(super) fn named_condition(circuit: &Circuit, gate: &Gate, form: &Form) -> Condition {
    Condition::of_variables(form, &pin_names(circuit, gate))
}

pub(super) fn pin_names(circuit: &Circuit, gate: &Gate) -> Vec<String> {
    gate.pins.iter().map(|pin| circuit.net_names[pin.net].to_string()).collect()
}

/// For each node of `form`, its pin if it is an operand.
pub(super) fn pins_by_node(form: &Form) -> Vec<Option<usize>> {
    let mut pins = Vec::new();
    push_nodes(form, &mut pins);
    pins
}

fn push_nodes(form: &Form, pins: &mut Vec<Option<usize>>) {
    pins.push(None);
    for item in &form.0 {
        match item {
            Item::Operand(pin) => pins.push(Some(*pin)),
            Item::Mark(inner) => push_nodes(inner, pins),
        }
    }
}

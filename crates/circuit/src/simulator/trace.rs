//! Reduces a vector to a witness: the primary inputs that make a flip of one gate observable.
//!
//! It walks backwards from the gate's pins, and from one output that the flip changes. At each gate
//! on the way, it keeps only the pins that determine that gate's value. The output has to be
//! determined twice, with the flip and without it, so that the two are sure to differ.

use std::rc::Rc;

use formt_core::{Form, Item};

use super::lanes::{bit_in_lane, evaluate, evaluate_item, lane_indexes};
use super::simulation::{NeededLanes, NetLanes, Simulator};
use super::witness::InputWitness;
use crate::circuit::Net;

/// The most gates that are visited in each direction for one gate's witnesses. Past that, a witness
/// simply has every input. With no limit, the time for a deep circuit would be quadratic.
const MAX_VISITED_GATES: usize = 1_500;

impl Simulator<'_> {
    /// A witness for each of `lanes`, from the lowest. The net `flipped` must be observable in all.
    pub(crate) fn witnesses(&mut self, flipped: Net, lanes: u64) -> Vec<Rc<InputWitness>> {
        let needed_inputs = match self.first_changed_outputs(flipped, lanes) {
            Some(outputs) => self.needed_inputs(flipped, lanes, &outputs),
            None => None,
        };
        match needed_inputs {
            Some(inputs) => {
                lane_indexes(lanes).map(|lane| self.reduced_witness(&inputs, lane)).collect()
            }
            None => lane_indexes(lanes).map(|lane| self.full_witness(lane)).collect(),
        }
    }

    fn reduced_witness(&self, needed_inputs: &[NetLanes], lane: usize) -> Rc<InputWitness> {
        let mut values = Vec::new();
        for input in needed_inputs {
            if bit_in_lane(input.lanes, lane) {
                values.push((input.net, bit_in_lane(self.values[input.net], lane)));
            }
        }
        Rc::new(InputWitness::new(values))
    }

    fn full_witness(&mut self, lane: usize) -> Rc<InputWitness> {
        if let Some(known) = &self.full_witnesses[lane] {
            return Rc::clone(known);
        }
        let witness = Rc::new(InputWitness::from_vector(&self.inputs_in_lane(lane)));
        self.full_witnesses[lane] = Some(Rc::clone(&witness));
        witness
    }

    /// Follows the flip forwards, and returns the first output that it changes in each of `lanes`.
    /// `None` if that takes too many gates.
    fn first_changed_outputs(&mut self, flipped: Net, mut lanes: u64) -> Option<Vec<NetLanes>> {
        self.start_flip(flipped);
        let mut outputs = Vec::new();
        while let Some(change) = self.next_change(flipped, lanes) {
            if self.changed_nets.len() > MAX_VISITED_GATES {
                return None;
            }
            if self.circuit.is_output[change.net] {
                outputs.push(change);
                lanes &= !change.lanes;
            } else {
                self.queue.extend(&self.circuit.fan_out[change.net]);
            }
        }
        Some(outputs)
    }

    /// The primary inputs that determine `outputs` and the pins of the flipped gate, in order, each
    /// with the lanes that need it. `None` if finding them takes too many gates.
    fn needed_inputs(
        &mut self,
        flipped: Net,
        lanes: u64,
        outputs: &[NetLanes],
    ) -> Option<Vec<NetLanes>> {
        self.queue.clear();
        for output in outputs {
            self.needed[output.net].without_flip |= output.lanes;
            self.needed[output.net].with_flip |= output.lanes;
            self.queue.insert(output.net);
        }
        for pin in &self.circuit.gate(flipped).pins {
            self.needed[pin.net].without_flip |= lanes;
            self.queue.insert(pin.net);
        }

        let mut inputs = Vec::new();
        let mut visited_gates = 0;
        // Even past the limit, the queue is emptied, so that `needed` is all 0 for the next trace.
        while let Some(net) = self.queue.pop_highest() {
            let mut needed = std::mem::take(&mut self.needed[net]);
            if net < self.circuit.input_count {
                inputs.push(NetLanes { net, lanes: needed.without_flip | needed.with_flip });
                continue;
            }
            visited_gates += 1;
            if visited_gates > MAX_VISITED_GATES || net == flipped {
                continue;
            }
            if net < flipped {
                // The flip cannot reach an earlier net, so its two values are one.
                needed.without_flip |= needed.with_flip;
                needed.with_flip = 0;
            }
            self.queue_determining_pins(net, needed);
        }
        if visited_gates > MAX_VISITED_GATES {
            return None;
        }
        inputs.reverse();
        Some(inputs)
    }

    /// Passes the need for the value of `net` on to the pins of its gate.
    fn queue_determining_pins(&mut self, net: Net, lanes: NeededLanes) {
        let Self { circuit, values, changed_lanes, queue, needed, .. } = self;
        let gate = circuit.gate(net);
        let pins = &gate.pins;
        visit_determining_pins(
            &gate.form,
            lanes.without_flip,
            &|pin| values[pins[pin].net],
            &mut |pin, lanes| {
                needed[pins[pin].net].without_flip |= lanes;
                queue.insert(pins[pin].net);
            },
        );
        visit_determining_pins(
            &gate.form,
            lanes.with_flip,
            &|pin| values[pins[pin].net] ^ changed_lanes[pins[pin].net],
            &mut |pin, lanes| {
                needed[pins[pin].net].with_flip |= lanes;
                queue.insert(pins[pin].net);
            },
        );
    }
}

/// Calls `visit` with each pin that determines the value of `form` in some of `lanes`, and with
/// those lanes.
///
/// A form is the OR of its items. Where it is true, its first true item is enough. Where it is
/// false, all items are needed.
fn visit_determining_pins(
    form: &Form,
    lanes: u64,
    pin_value: &impl Fn(usize) -> u64,
    visit: &mut impl FnMut(usize, u64),
) {
    if lanes == 0 {
        return;
    }
    let form_is_false = !evaluate(form, pin_value);
    let mut no_true_item_yet = lanes;
    for item in &form.0 {
        let item_is_true = evaluate_item(item, pin_value);
        let needed = no_true_item_yet & (item_is_true | form_is_false);
        no_true_item_yet &= !item_is_true;
        match item {
            Item::Operand(pin) if needed != 0 => visit(*pin, needed),
            Item::Operand(_) => {}
            Item::Mark(inner) => visit_determining_pins(inner, needed, pin_value, visit),
        }
    }
}

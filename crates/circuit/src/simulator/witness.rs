//! Cuts a vector down to the inputs that make a change to one gate show.
//!
//! Those are the inputs that settle the gate's pins, and that settle one output both with the
//! change and without it. One true item settles a space, and a false space needs all of its items.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use formt_core::{Form, Item};
use formt_report::Assignment;

use super::{LANES, Simulator, lanes_of};
use crate::circuit::{Circuit, Net, evaluate, evaluate_item};

/// The most gates that are visited each way for one gate's witnesses, which keeps the time for a
/// deep circuit from growing with its square. Past it, a witness has every input.
const MOST_STEPS: usize = 1_500;

/// Values of primary inputs on which a mutant shows, whatever the others are.
pub(crate) struct Witness {
    /// In the circuit's order.
    pub values: Vec<(Net, bool)>,
    named: OnceCell<Assignment>,
}

impl Witness {
    pub(crate) fn new(values: impl IntoIterator<Item = (Net, bool)>) -> Self {
        Self { values: values.into_iter().collect(), named: OnceCell::new() }
    }

    /// As the report has it. All that ask share one copy.
    pub(crate) fn named(&self, circuit: &Circuit) -> Assignment {
        let name = |&(input, value): &(Net, bool)| (Arc::clone(&circuit.names[input]), value);
        self.named.get_or_init(|| self.values.iter().map(name).collect()).clone()
    }
}

pub(super) struct Tracer {
    /// For each net, the lanes in which it has to be settled: without the change, and with it.
    needs: Vec<[u64; 2]>,
    /// For each lane, the witness that has every input.
    complete: [Option<Rc<Witness>>; LANES],
}

impl Tracer {
    pub(super) fn new(nets: usize) -> Self {
        Self { needs: vec![[0; 2]; nets], complete: [const { None }; LANES] }
    }

    /// Other vectors are being loaded.
    pub(super) fn forget(&mut self) {
        self.complete.fill(None);
    }
}

impl Simulator<'_> {
    /// A witness for each of `lanes`, in all of which `origin` is observed.
    pub(crate) fn witnesses(&mut self, origin: Net, lanes: u64) -> Vec<Rc<Witness>> {
        let traced = self.follow(origin, lanes).and_then(|ends| self.trace(origin, lanes, &ends));
        let mut witness = |lane: usize| match &traced {
            Some(inputs) => {
                let needed = inputs.iter().rev().filter(|(_, lanes)| lanes >> lane & 1 == 1);
                Rc::new(Witness::new(needed.map(|&(input, _)| (input, self.bit(input, lane)))))
            }
            None => self.complete_witness(lane),
        };
        lanes_of(lanes).map(&mut witness).collect()
    }

    fn complete_witness(&mut self, lane: usize) -> Rc<Witness> {
        let known = self.tracer.complete[lane]
            .take()
            .unwrap_or_else(|| Rc::new(Witness::new(self.vector(lane).into_iter().enumerate())));
        Rc::clone(self.tracer.complete[lane].insert(known))
    }

    /// The first output at which a change to `origin` shows, for each of `lanes`.
    fn follow(&mut self, origin: Net, mut lanes: u64) -> Option<Vec<(Net, u64)>> {
        self.begin(origin);
        let mut ends = Vec::new();
        while let Some((net, altered)) = self.advance(origin, lanes) {
            if self.changed.len() > MOST_STEPS {
                return None;
            } else if self.circuit.is_output[net] {
                ends.push((net, altered));
                lanes &= !altered;
            } else {
                self.agenda.extend(&self.circuit.readers[net]);
            }
        }
        Some(ends)
    }

    /// The inputs that settle `ends` and the pins of `origin`, from the last to the first, each
    /// with the lanes that need it.
    fn trace(&mut self, origin: Net, lanes: u64, ends: &[(Net, u64)]) -> Option<Vec<(Net, u64)>> {
        let Self { circuit, values, changes, agenda, tracer: Tracer { needs, .. }, .. } = self;
        agenda.clear();
        let pins = circuit.gate(origin).pins.iter().map(|pin| (pin.net, [lanes, 0]));
        for (net, [plain, changed]) in ends.iter().map(|&(net, at)| (net, [at; 2])).chain(pins) {
            needs[net] = [needs[net][0] | plain, needs[net][1] | changed];
            agenda.extend(&[net]);
        }
        let (mut inputs, mut steps) = (Vec::new(), 0);
        while let Some(net) = agenda.pop_last() {
            let [plain, changed] = std::mem::take(&mut needs[net]);
            if net < circuit.inputs {
                inputs.push((net, plain | changed));
                continue;
            }
            steps += 1;
            if steps > MOST_STEPS || net == origin {
                continue;
            }
            let gate = circuit.gate(net);
            // The change cannot reach an earlier net.
            let sides = if net < origin { [plain | changed, 0] } else { [plain, changed] };
            for (side, lanes) in sides.into_iter().enumerate() {
                let read = |pin: usize| {
                    let net = gate.pins[pin].net;
                    if side == 0 { values[net] } else { values[net] ^ changes[net] }
                };
                settle(&gate.form, lanes, &read, &mut |pin, lanes| {
                    needs[gate.pins[pin].net][side] |= lanes;
                    agenda.extend(&[gate.pins[pin].net]);
                });
            }
        }
        (steps <= MOST_STEPS).then_some(inputs)
    }
}

/// Tells `need` of the pins that settle the value of `form` in `lanes`.
fn settle(
    form: &Form,
    lanes: u64,
    read: &impl Fn(usize) -> u64,
    need: &mut impl FnMut(usize, u64),
) {
    if lanes == 0 {
        return;
    }
    let is_false = !evaluate(form, read);
    let mut open = lanes;
    for item in &form.0 {
        let value = evaluate_item(item, read);
        let needed = open & (value | is_false);
        open &= !value;
        match item {
            Item::Operand(pin) if needed != 0 => need(*pin, needed),
            Item::Operand(_) => {}
            Item::Mark(inner) => settle(inner, needed, read, need),
        }
    }
}

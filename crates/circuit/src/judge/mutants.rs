//! The mutants of every gate, and the vectors that kill them.

use std::rc::Rc;

use formt_core::{Change, Condition, Form, Item, Mutant, Operator};

use crate::circuit::{Circuit, Gate, Net, evaluate};
use crate::simulator::{Simulator, Witness, everywhere, lanes_of};

/// The mutants of a circuit, by gate. Elsewhere a mutant is its index here.
pub(super) struct Mutants<'a> {
    pub circuit: &'a Circuit,
    pub all: Vec<GateMutant>,
}

pub(super) struct GateMutant {
    /// The net that its gate drives.
    pub net: Net,
    /// In the gate's [`shown`] form.
    pub mutant: Mutant,
    /// Set for `force`, which is about a pin and not about one place in the form.
    pub stuck: Option<Stuck>,
}

/// A stuck-at fault.
#[derive(Clone, Copy)]
pub(super) struct Stuck {
    pub pin: usize,
    pub value: bool,
}

/// A mutant that some of the loaded vectors kill.
pub(super) struct Catch {
    pub mutant: usize,
    /// Those vectors.
    pub lanes: u64,
    /// What matters of the first.
    pub witness: Rc<Witness>,
}

impl<'a> Mutants<'a> {
    pub(super) fn new(circuit: &'a Circuit, operators: &[Operator]) -> Self {
        let mut all = Vec::new();
        for net in circuit.driven().filter(|&net| !circuit.gate(net).pins.is_empty()) {
            let (gate, form) = (circuit.gate(net), shown(circuit.gate(net)));
            let (pins, own_nodes) = (pins_by_node(&form), gate.form.size());
            let mut is_forced = vec![[false; 2]; gate.pins.len()];
            for mutant in condition(circuit, gate, &form).mutants(operators) {
                let stuck = match mutant.change {
                    Change::Force(node, value) => pins[node].map(|pin| Stuck { pin, value }),
                    _ => None,
                };
                let is_wanted = match stuck {
                    Some(Stuck { pin, value }) => {
                        !std::mem::replace(&mut is_forced[pin][usize::from(value)], true)
                    }
                    None => mutant.change.node() <= own_nodes,
                };
                all.extend(is_wanted.then_some(GateMutant { net, mutant, stuck }));
            }
        }
        Self { circuit, all }
    }

    /// Tells `each` in which lanes the `prey` are killed, leaving out those that are in none.
    /// It is quickest if the `prey` are in order.
    pub(super) fn kills(
        &self,
        simulator: &mut Simulator<'_>,
        prey: &[usize],
        mut each: impl FnMut(usize, u64),
    ) {
        let mut decisive = Decisive::default();
        for group in prey.chunk_by(|&one, &other| self.all[one].net == self.all[other].net) {
            let net = self.all[group[0]].net;
            let gate = self.circuit.gate(net);
            decisive.lanes.clear();
            for &index in group {
                let read = |pin: usize| simulator.value(gate.pins[pin].net);
                let differs = match self.all[index].stuck {
                    Some(Stuck { pin, value }) => {
                        let stuck = |own| if own == pin { everywhere(value) } else { read(own) };
                        evaluate(&gate.form, &stuck) ^ simulator.value(net)
                    }
                    None => {
                        if decisive.lanes.is_empty() {
                            decisive.find(&gate.form, &read);
                        }
                        decisive.lanes[self.all[index].mutant.change.node()]
                    }
                };
                let lanes = if differs == 0 { 0 } else { differs & simulator.observed(net) };
                if lanes != 0 {
                    each(index, lanes);
                }
            }
        }
    }

    /// Takes out of `prey`, which are in order, those that the loaded vectors kill.
    pub(super) fn catch(&self, simulator: &mut Simulator<'_>, prey: &mut Vec<usize>) -> Vec<Catch> {
        let mut killed = Vec::new();
        self.kills(simulator, prey, |mutant, lanes| killed.push((mutant, lanes)));
        prey.retain(|mutant| killed.binary_search_by_key(mutant, |&(other, _)| other).is_err());

        let mut catches = Vec::with_capacity(killed.len());
        for group in killed.chunk_by(|one, other| self.all[one.0].net == self.all[other.0].net) {
            let first = |lanes: u64| lanes & lanes.wrapping_neg();
            let firsts = group.iter().fold(0, |all, &(_, lanes)| all | first(lanes));
            let witnesses = simulator.witnesses(self.all[group[0].0].net, firsts);
            catches.extend(group.iter().map(|&(mutant, lanes)| {
                let earlier = lanes_of(firsts & (first(lanes) - 1)).count();
                Catch { mutant, lanes, witness: Rc::clone(&witnesses[earlier]) }
            }));
        }
        catches
    }
}

impl GateMutant {
    /// What it makes of its gate's `form`.
    pub(super) fn apply(&self, form: &Form) -> Form {
        match self.stuck {
            Some(stuck) => stuck.apply(form),
            None => self.mutant.change.apply(form),
        }
    }
}

impl Stuck {
    fn apply(self, form: &Form) -> Form {
        Form::any(form.0.iter().map(|item| match item {
            Item::Operand(pin) if *pin == self.pin => Form::constant(self.value),
            Item::Operand(pin) => Form::operand(*pin),
            Item::Mark(inner) => self.apply(inner).marked(),
        }))
    }
}

/// The form that reports have for `gate`. A pin that a cover ignores still needs a place for its
/// two mutants, so it follows as `(() pin)`, which is false.
pub(super) fn shown(gate: &Gate) -> Form {
    let mut is_ignored = vec![true; gate.pins.len()];
    pins_by_node(&gate.form).into_iter().flatten().for_each(|pin| is_ignored[pin] = false);
    let ignored = (0..gate.pins.len()).filter(|&pin| is_ignored[pin]);
    let places = ignored.map(|pin| Form::any([Form::constant(true), Form::operand(pin)]).marked());
    Form::any(std::iter::once(gate.form.clone()).chain(places))
}

/// `form`, whose leaves are the pins of `gate`, with the names of their nets.
pub(super) fn condition(circuit: &Circuit, gate: &Gate, form: &Form) -> Condition {
    Condition::of_variables(form, &pin_names(circuit, gate))
}

pub(super) fn pin_names(circuit: &Circuit, gate: &Gate) -> Vec<String> {
    gate.pins.iter().map(|pin| circuit.names[pin.net].to_string()).collect()
}

/// For each node of `form`, its pin if it is an operand.
pub(super) fn pins_by_node(form: &Form) -> Vec<Option<usize>> {
    fn list(form: &Form, pins: &mut Vec<Option<usize>>) {
        pins.push(None);
        for item in &form.0 {
            match item {
                Item::Operand(pin) => pins.push(Some(*pin)),
                Item::Mark(inner) => list(inner, pins),
            }
        }
    }
    let mut pins = Vec::new();
    list(form, &mut pins);
    pins
}

/// For each node of a form, the lanes in which its negation changes the form's value.
#[derive(Default)]
struct Decisive {
    /// For each node, its space, and its value as an item of that.
    items: Vec<(usize, u64)>,
    /// For each space, where any of its items is true, and where several are.
    spaces: Vec<(u64, u64)>,
    lanes: Vec<u64>,
}

impl Decisive {
    /// A node decides where its space does, and no item beside it is true.
    fn find(&mut self, form: &Form, read: &impl Fn(usize) -> u64) {
        self.items.clear();
        self.spaces.clear();
        self.list(0, form, read);
        self.lanes.push(u64::MAX);
        for &(space, value) in &self.items[1..] {
            let (any, several) = self.spaces[space];
            self.lanes.push(self.lanes[space] & !several & (value | !any));
        }
    }

    /// Lists a mark around `form` in the space `outer`, and returns its value.
    fn list(&mut self, outer: usize, form: &Form, read: &impl Fn(usize) -> u64) -> u64 {
        let node = self.add(outer, 0);
        let (mut any, mut several) = (0, 0);
        for item in &form.0 {
            let value = match item {
                Item::Operand(pin) => {
                    self.add(node, read(*pin));
                    read(*pin)
                }
                Item::Mark(inner) => self.list(node, inner, read),
            };
            (any, several) = (any | value, several | any & value);
        }
        (self.items[node].1, self.spaces[node]) = (!any, (any, several));
        !any
    }

    fn add(&mut self, space: usize, value: u64) -> usize {
        self.items.push((space, value));
        self.spaces.push((0, 0));
        self.items.len() - 1
    }
}

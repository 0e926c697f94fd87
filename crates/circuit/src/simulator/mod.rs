//! Simulates 64 vectors at a time, one in each bit of a word. Those bits are called lanes.
//!
//! A mutant changes one gate, and cannot change that gate's pins. So it is killed exactly where it
//! changes the gate's value, and where a change of that value shows at an output. The second half
//! is the same for all mutants of a gate, and is what [`Simulator::observed`] finds.

mod agenda;
mod witness;

use crate::circuit::{Circuit, Net, Vector, evaluate};
use agenda::Agenda;
pub(crate) use witness::Witness;

/// The number of vectors that are simulated together.
pub(crate) const LANES: usize = u64::BITS as usize;

pub(crate) struct Simulator<'a> {
    circuit: &'a Circuit,
    /// The lanes that hold a vector.
    lanes: u64,
    /// The value of each net.
    values: Vec<u64>,
    /// For each net, what is known of where a change to it shows.
    observed: Vec<Option<u64>>,
    /// Where each net differs from its value, after the last change that was followed.
    changes: Vec<u64>,
    /// The nets at which `changes` is not zero.
    changed: Vec<Net>,
    agenda: Agenda,
    tracer: witness::Tracer,
}

/// How far a change was followed.
struct Spread {
    /// Where it has shown at an output.
    seen: u64,
    /// The one net that carries all the rest of it, and the lanes in which it does.
    rest: Option<(Net, u64)>,
}

impl<'a> Simulator<'a> {
    pub(crate) fn new(circuit: &'a Circuit) -> Self {
        let nets = circuit.names.len();
        Self {
            circuit,
            lanes: 0,
            values: vec![0; nets],
            observed: vec![None; nets],
            changes: vec![0; nets],
            changed: Vec::new(),
            agenda: Agenda::new(nets),
            tracer: witness::Tracer::new(nets),
        }
    }

    /// Simulates up to 64 `vectors`.
    pub(crate) fn load<'v>(&mut self, vectors: impl IntoIterator<Item = &'v Vector>) {
        let (mut words, mut lanes) = (vec![0; self.circuit.inputs], 0);
        for (lane, vector) in vectors.into_iter().enumerate() {
            lanes |= 1 << lane;
            words.iter_mut().zip(vector).for_each(|(word, &bit)| *word |= u64::from(bit) << lane);
        }
        self.fill(|input| words[input]);
        self.lanes = lanes;
    }

    /// Simulates 64 vectors. `word` gives an input's value in each.
    pub(crate) fn fill(&mut self, mut word: impl FnMut(Net) -> u64) {
        self.lanes = u64::MAX;
        (0..self.circuit.inputs).for_each(|input| self.values[input] = word(input));
        for net in self.circuit.driven() {
            let gate = self.circuit.gate(net);
            self.values[net] = evaluate(&gate.form, &|pin| self.values[gate.pins[pin].net]);
        }
        self.observed.fill(None);
        self.tracer.forget();
    }

    pub(crate) fn value(&self, net: Net) -> u64 {
        self.values[net]
    }

    /// The inputs in `lane`.
    pub(crate) fn vector(&self, lane: usize) -> Vector {
        (0..self.circuit.inputs).map(|input| self.bit(input, lane)).collect()
    }

    /// The outputs in `lane`.
    pub(crate) fn response(&self, lane: usize) -> Vec<bool> {
        self.circuit.outputs.iter().map(|&net| self.bit(net, lane)).collect()
    }

    fn bit(&self, net: Net, lane: usize) -> bool {
        self.values[net] >> lane & 1 == 1
    }

    /// The lanes in which a change to `net` changes a primary output.
    pub(crate) fn observed(&mut self, mut net: Net) -> u64 {
        // Most changes soon narrow to one net, whose own answer then serves them all.
        let mut chain = Vec::new();
        let mut observed = loop {
            if let Some(known) = self.observed[net] {
                break known;
            }
            let Spread { seen, rest } = self.spread(net);
            chain.push((net, seen, rest.map_or(0, |(_, lanes)| lanes)));
            match rest {
                Some((next, _)) => net = next,
                None => break 0,
            }
        };
        for (net, seen, carried) in chain.into_iter().rev() {
            observed = seen | carried & observed;
            self.observed[net] = Some(observed);
        }
        observed
    }

    fn spread(&mut self, origin: Net) -> Spread {
        self.begin(origin);
        let mut seen = 0;
        while let Some((net, lanes)) = self.advance(origin, self.lanes & !seen) {
            if self.circuit.is_output[net] {
                seen |= lanes;
            } else if net != origin && self.agenda.is_empty() {
                return Spread { seen, rest: Some((net, lanes)) };
            } else {
                self.agenda.extend(&self.circuit.readers[net]);
            }
        }
        Spread { seen, rest: None }
    }

    /// Forgets the last change, and starts one at `origin`.
    fn begin(&mut self, origin: Net) {
        self.changed.drain(..).for_each(|net| self.changes[net] = 0);
        self.agenda.clear();
        self.agenda.extend(&[origin]);
    }

    /// The next net on the agenda that the change at `origin` alters in some of `lanes`, and those.
    fn advance(&mut self, origin: Net, lanes: u64) -> Option<(Net, u64)> {
        while let Some(net) = self.agenda.pop_first().filter(|_| lanes != 0) {
            let gate = self.circuit.gate(net);
            let read = |pin: usize| self.changed_value(gate.pins[pin].net);
            let value = if net == origin { !self.values[net] } else { evaluate(&gate.form, &read) };
            let altered = (value ^ self.values[net]) & lanes;
            if altered != 0 {
                self.changes[net] = altered;
                self.changed.push(net);
                return Some((net, altered));
            }
        }
        None
    }

    fn changed_value(&self, net: Net) -> u64 {
        self.values[net] ^ self.changes[net]
    }
}

/// The numbers of the bits that are set in `word`.
pub(crate) fn lanes_of(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lane)
    })
}

/// A word that has `bit` in every lane.
pub(crate) fn everywhere(bit: bool) -> u64 {
    if bit { u64::MAX } else { 0 }
}

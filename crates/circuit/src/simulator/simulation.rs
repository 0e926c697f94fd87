//! Evaluates all nets, and follows a flip of one net forwards to the primary outputs.

use std::rc::Rc;

use super::lanes::{LANES, bit_in_lane, evaluate};
use super::net_queue::NetQueue;
use super::witness::InputWitness;
use crate::circuit::{Circuit, InputVector, Net};

/// A circuit with up to 64 vectors loaded. Its buffers are reused from one load to the next.
pub(crate) struct Simulator<'a> {
    pub(super) circuit: &'a Circuit,
    /// The lanes that hold a vector.
    loaded_lanes: u64,
    /// The value of each net.
    pub(super) values: Vec<u64>,
    /// For each net, the result of [`Self::observable_lanes`] if that is known already.
    known_observable: Vec<Option<u64>>,
    /// For each net, the lanes in which the flip that is being followed changes it.
    pub(super) changed_lanes: Vec<u64>,
    /// The nets for which `changed_lanes` is not 0.
    pub(super) changed_nets: Vec<Net>,
    pub(super) queue: NetQueue,
    /// For each net, where the witness that is being traced depends on it. All 0 between traces.
    pub(super) needed: Vec<NeededLanes>,
    /// For each lane, the witness that has every input, once it has been asked for.
    pub(super) full_witnesses: [Option<Rc<InputWitness>>; LANES],
}

/// A net, and some of its lanes.
#[derive(Clone, Copy)]
pub(super) struct NetLanes {
    pub net: Net,
    pub lanes: u64,
}

/// The lanes in which a witness has to determine the value of one net.
#[derive(Clone, Copy, Default)]
pub(super) struct NeededLanes {
    pub without_flip: u64,
    pub with_flip: u64,
}

/// What became of a flip, as far as it was followed.
#[derive(Clone, Copy)]
struct Propagation {
    /// The lanes in which it has changed a primary output.
    reached_output: u64,
    /// If all that was left of it came down to a change of one net: that net, and the lanes.
    bottleneck: Option<NetLanes>,
}

impl<'a> Simulator<'a> {
    pub(crate) fn new(circuit: &'a Circuit) -> Self {
        let net_count = circuit.net_count();
        Self {
            circuit,
            loaded_lanes: 0,
            values: vec![0; net_count],
            known_observable: vec![None; net_count],
            changed_lanes: vec![0; net_count],
            changed_nets: Vec::new(),
            queue: NetQueue::new(net_count),
            needed: vec![NeededLanes::default(); net_count],
            full_witnesses: [const { None }; LANES],
        }
    }

    /// Simulates up to 64 `vectors`, with the first in lane 0.
    pub(crate) fn load_vectors<'v>(&mut self, vectors: impl IntoIterator<Item = &'v InputVector>) {
        let mut words = vec![0; self.circuit.input_count];
        let mut lanes = 0;
        for (lane, vector) in vectors.into_iter().enumerate() {
            lanes |= 1 << lane;
            for (word, &bit) in words.iter_mut().zip(vector) {
                *word |= u64::from(bit) << lane;
            }
        }
        self.load_words(&words);
        self.loaded_lanes = lanes;
    }

    /// Simulates 64 vectors, which are given as one word for each primary input.
    pub(crate) fn load_words(&mut self, words: &[u64]) {
        self.loaded_lanes = u64::MAX;
        self.values[..self.circuit.input_count].copy_from_slice(words);
        for net in self.circuit.gate_nets() {
            let gate = self.circuit.gate(net);
            self.values[net] = evaluate(&gate.form, &|pin| self.values[gate.pins[pin].net]);
        }
        self.known_observable.fill(None);
        self.full_witnesses.fill(None);
    }

    /// The value of `net` in each lane.
    pub(crate) fn value(&self, net: Net) -> u64 {
        self.values[net]
    }

    /// The values of the primary inputs in `lane`.
    pub(crate) fn inputs_in_lane(&self, lane: usize) -> InputVector {
        let inputs = &self.values[..self.circuit.input_count];
        inputs.iter().map(|&word| bit_in_lane(word, lane)).collect()
    }

    /// The values of the primary outputs in `lane`.
    pub(crate) fn outputs_in_lane(&self, lane: usize) -> Vec<bool> {
        self.circuit.outputs.iter().map(|&net| bit_in_lane(self.values[net], lane)).collect()
    }

    /// The lanes in which flipping `net` changes a primary output.
    ///
    /// Most flips soon come down to a change of one later net. From there on, the answer is that
    /// net's own, which is found once and serves all nets that lead to it.
    pub(crate) fn observable_lanes(&mut self, mut net: Net) -> u64 {
        // Go forwards from bottleneck to bottleneck, until the answer for one is known.
        let mut chain = Vec::new();
        let mut observable = loop {
            if let Some(known) = self.known_observable[net] {
                break known;
            }
            let propagation = self.propagate(net);
            chain.push((net, propagation));
            match propagation.bottleneck {
                Some(bottleneck) => net = bottleneck.net,
                None => break 0,
            }
        };
        // Go back, and derive the answer for each net from that for the next.
        for (net, propagation) in chain.into_iter().rev() {
            let carried = propagation.bottleneck.map_or(0, |bottleneck| bottleneck.lanes);
            observable = propagation.reached_output | (carried & observable);
            self.known_observable[net] = Some(observable);
        }
        observable
    }

    /// Follows a flip of the net `flipped` until it dies out or reaches a bottleneck.
    fn propagate(&mut self, flipped: Net) -> Propagation {
        self.start_flip(flipped);
        let mut reached_output = 0;
        while let Some(change) = self.next_change(flipped, self.loaded_lanes & !reached_output) {
            if self.circuit.is_output[change.net] {
                reached_output |= change.lanes;
            } else if change.net != flipped && self.queue.is_empty() {
                return Propagation { reached_output, bottleneck: Some(change) };
            } else {
                self.queue.extend(&self.circuit.fan_out[change.net]);
            }
        }
        Propagation { reached_output, bottleneck: None }
    }

    /// Undoes the last flip, and queues the net `flipped` for [`Self::next_change`].
    pub(super) fn start_flip(&mut self, flipped: Net) {
        for net in self.changed_nets.drain(..) {
            self.changed_lanes[net] = 0;
        }
        self.queue.clear();
        self.queue.insert(flipped);
    }

    /// Evaluates queued nets in order, until the flip changes one in some of `lanes`. The caller
    /// decides whether to queue that net's fan-out.
    pub(super) fn next_change(&mut self, flipped: Net, lanes: u64) -> Option<NetLanes> {
        if lanes == 0 {
            return None;
        }
        while let Some(net) = self.queue.pop_lowest() {
            let gate = self.circuit.gate(net);
            let new_value = if net == flipped {
                !self.values[net]
            } else {
                evaluate(&gate.form, &|pin| self.value_with_flip(gate.pins[pin].net))
            };
            let changed = (new_value ^ self.values[net]) & lanes;
            if changed != 0 {
                self.changed_lanes[net] = changed;
                self.changed_nets.push(net);
                return Some(NetLanes { net, lanes: changed });
            }
        }
        None
    }

    fn value_with_flip(&self, net: Net) -> u64 {
        self.values[net] ^ self.changed_lanes[net]
    }
}

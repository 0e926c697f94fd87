//! Sorts gates so that each comes after those that it reads, and refuses loops and undriven nets.

use formt_core::Form;
use formt_files::Error;

use super::builder::{NetDriver, NetMention, NetlistBuilder};

/// The error for a loop names at most this many of its nets, besides the first.
const MAX_NAMED_NETS: usize = 8;

/// The indexes of the netlist's gates, each after those that it reads.
///
/// Yosys keeps the old names of a net that it has optimised away, as buffers of an undriven net.
/// Such a buffer is left out. It is an error only if an output or a real gate reads it.
pub(super) fn sort_gates(netlist: &NetlistBuilder<'_>) -> Result<Vec<usize>, Error> {
    let mut sorter = GateSorter {
        netlist,
        states: vec![SortState::Unvisited; netlist.gates.len()],
        path: Vec::new(),
        sorted: Vec::with_capacity(netlist.gates.len()),
    };
    for gate in 0..netlist.gates.len() {
        if matches!(sorter.states[gate], SortState::Unvisited) {
            sorter.visit(gate)?;
        }
    }
    match sorter.first_undriven(&netlist.outputs) {
        Some(net) => Err(sorter.undriven_error(net)),
        None => Ok(sorter.sorted),
    }
}

/// A depth-first search with a stack of its own, since a circuit may be too deep for recursion.
struct GateSorter<'a, 'b> {
    netlist: &'b NetlistBuilder<'a>,
    /// One for each gate.
    states: Vec<SortState<'a>>,
    /// The gates that are being visited. Each reads the next.
    path: Vec<GateOnPath>,
    sorted: Vec<usize>,
}

#[derive(Clone, Copy)]
enum SortState<'a> {
    Unvisited,
    OnPath,
    Sorted,
    /// The gate is a buffer that only passes on this undriven net.
    BuffersUndriven(NetMention<'a>),
}

struct GateOnPath {
    gate: usize,
    next_pin: usize,
}

impl<'a> GateSorter<'a, '_> {
    /// Sorts the gate `root`, after all unvisited gates that it depends on.
    fn visit(&mut self, root: usize) -> Result<(), Error> {
        self.enter(root);
        while let Some(GateOnPath { gate, next_pin }) = self.path.pop() {
            let Some(&pin) = self.netlist.gates[gate].pins.get(next_pin) else {
                self.leave(gate)?;
                continue;
            };
            self.path.push(GateOnPath { gate, next_pin: next_pin + 1 });
            if let Some(NetDriver::Gate(driver)) = self.netlist.drivers[pin.wire.0] {
                match self.states[driver] {
                    SortState::Unvisited => self.enter(driver),
                    SortState::OnPath => return Err(self.loop_error(pin, driver)),
                    SortState::Sorted | SortState::BuffersUndriven(_) => {}
                }
            }
        }
        Ok(())
    }

    fn enter(&mut self, gate: usize) {
        self.states[gate] = SortState::OnPath;
        self.path.push(GateOnPath { gate, next_pin: 0 });
    }

    /// Finishes a gate whose pins have all been visited.
    fn leave(&mut self, gate: usize) -> Result<(), Error> {
        let parsed = &self.netlist.gates[gate];
        match self.first_undriven(&parsed.pins) {
            None => {
                self.states[gate] = SortState::Sorted;
                self.sorted.push(gate);
            }
            Some(net) if parsed.form == Form::operand(0) => {
                self.states[gate] = SortState::BuffersUndriven(net);
            }
            Some(net) => return Err(self.undriven_error(net)),
        }
        Ok(())
    }

    /// The first undriven net that is among `nets`, or that one of them only buffers.
    fn first_undriven(&self, nets: &[NetMention<'a>]) -> Option<NetMention<'a>> {
        for &net in nets {
            match self.netlist.drivers[net.wire.0] {
                None => return Some(net),
                Some(NetDriver::Gate(gate)) => {
                    if let SortState::BuffersUndriven(undriven) = self.states[gate] {
                        return Some(undriven);
                    }
                }
                Some(NetDriver::Input(_)) => {}
            }
        }
        None
    }

    fn undriven_error(&self, net: NetMention<'_>) -> Error {
        let message = format!(
            "{} is undriven: it is no input, and no gate gives it a value; check its spelling, \
             drive it, or declare it an input",
            self.netlist.quoted_name(net.wire)
        );
        self.netlist.source.error(net.span, message)
    }

    /// The error for a `pin` of the last gate on the path that reads `driver`, which is on it too.
    fn loop_error(&self, pin: NetMention<'_>, driver: usize) -> Error {
        let start = self.netlist.quoted_name(pin.wire);
        let mut names = Vec::new();
        for step in self.path.iter().rev().take_while(|step| step.gate != driver) {
            if names.len() == MAX_NAMED_NETS {
                names.push("…".to_owned());
                break;
            }
            names.push(self.netlist.quoted_name(self.netlist.gates[step.gate].output.wire));
        }
        names.push(start.clone());
        let message = format!(
            "there is a loop, {start} → {}, and only combinational circuits can be judged; cut one \
             of its nets into an output and a new input",
            names.join(" → ")
        );
        self.netlist.source.error(pin.span, message)
    }
}

//! Collects a netlist's ports and gates in any order. It enforces the limits on size, and that no net
//! has two drivers.

use std::collections::HashMap;
use std::sync::Arc;

use formt_core::Form;
use formt_core::notation::MAX_SIZE;
use formt_files::Error;
use formt_report::words::code;

use crate::input_text::InputText;

const MAX_INPUTS: usize = 10_000;
const MAX_PINS_PER_GATE: usize = 1_000;
const MAX_GATES: usize = 100_000;
/// The most operands and marks in all forms together.
const MAX_NODES: usize = 300_000;
/// This bounds what a few lines with wide buses can declare.
const MAX_NETS: usize = 1_000_000;

/// A netlist as it is being read.
pub(super) struct NetlistBuilder<'a> {
    pub source: &'a InputText<'a>,
    wires_by_name: HashMap<Arc<str>, WireId>,
    /// Indexed by [`WireId`].
    pub wire_names: Vec<Arc<str>>,
    /// Indexed by [`WireId`].
    pub drivers: Vec<Option<NetDriver<'a>>>,
    pub inputs: Vec<WireId>,
    pub outputs: Vec<NetMention<'a>>,
    pub gates: Vec<ParsedGate<'a>>,
    node_count: usize,
}

/// A net, numbered in the order of first mention. Its final index is known only once the gates have
/// been sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct WireId(pub usize);

/// One place where the netlist names a net.
#[derive(Clone, Copy)]
pub(super) struct NetMention<'a> {
    pub wire: WireId,
    pub span: &'a str,
}

/// A gate as a reader has found it.
pub(super) struct ParsedGate<'a> {
    pub output: NetMention<'a>,
    pub pins: Vec<NetMention<'a>>,
    /// Its operands are indexes into `pins`.
    pub form: Form,
    /// All of its text.
    pub span: &'a str,
    /// The part of `span` by which reports call it.
    pub title: &'a str,
}

/// What gives a net its value.
#[derive(Clone, Copy)]
pub(super) enum NetDriver<'a> {
    /// It is a primary input, which is declared at this span.
    Input(&'a str),
    /// An index into the builder's gates.
    Gate(usize),
}

impl<'a> ParsedGate<'a> {
    /// A gate whose title is all of its text.
    pub(super) fn new(
        output: NetMention<'a>,
        pins: Vec<NetMention<'a>>,
        form: Form,
        span: &'a str,
    ) -> Self {
        Self { output, pins, form, span, title: span }
    }
}

impl<'a> NetlistBuilder<'a> {
    pub(super) fn new(source: &'a InputText<'a>) -> Self {
        Self {
            source,
            wires_by_name: HashMap::new(),
            wire_names: Vec::new(),
            drivers: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            gates: Vec::new(),
            node_count: 0,
        }
    }

    /// The net whose name is the text of `span`. Its first mention creates it.
    pub(super) fn mention(&mut self, span: &'a str) -> Result<NetMention<'a>, Error> {
        match self.wires_by_name.get(span) {
            Some(&wire) => Ok(NetMention { wire, span }),
            None => self.new_net(span.to_owned(), span),
        }
    }

    pub(super) fn mention_all(&mut self, spans: &[&'a str]) -> Result<Vec<NetMention<'a>>, Error> {
        spans.iter().map(|span| self.mention(span)).collect()
    }

    /// Creates a net. If `name` is taken, it gets a backslash in front. That happens in Verilog,
    /// where the escaped name `\a[0] ` and the bit `a[0]` of a bus are different nets.
    pub(super) fn new_net(
        &mut self,
        mut name: String,
        span: &'a str,
    ) -> Result<NetMention<'a>, Error> {
        self.check_limit(self.wire_names.len() + 1, MAX_NETS, "nets", span)?;
        while self.wires_by_name.contains_key(name.as_str()) {
            name.insert(0, '\\');
        }
        let name = Arc::from(name);
        let wire = WireId(self.wire_names.len());
        self.wires_by_name.insert(Arc::clone(&name), wire);
        self.wire_names.push(name);
        self.drivers.push(None);
        Ok(NetMention { wire, span })
    }

    pub(super) fn add_input(&mut self, port: NetMention<'a>) -> Result<(), Error> {
        self.check_limit(self.inputs.len() + 1, MAX_INPUTS, "inputs", port.span)?;
        self.inputs.push(port.wire);
        self.set_driver(port, NetDriver::Input(port.span))
    }

    pub(super) fn add_output(&mut self, port: NetMention<'a>) {
        self.outputs.push(port);
    }

    pub(super) fn add_gate(&mut self, gate: ParsedGate<'a>) -> Result<(), Error> {
        let size = gate.form.size();
        if size > MAX_SIZE {
            return Err(self.source.gate_too_large_error(gate.title));
        }
        if gate.pins.len() > MAX_PINS_PER_GATE {
            let message =
                format!("this gate has more than {MAX_PINS_PER_GATE} pins; split it into several");
            return Err(self.source.error(gate.title, message));
        }
        self.node_count += size.max(gate.pins.len());
        self.check_limit(self.gates.len() + 1, MAX_GATES, "gates", gate.title)?;
        self.check_limit(self.node_count, MAX_NODES, "operands and marks", gate.title)?;
        self.set_driver(gate.output, NetDriver::Gate(self.gates.len()))?;
        self.gates.push(gate);
        Ok(())
    }

    /// The net's name in backticks, for a message.
    pub(super) fn quoted_name(&self, wire: WireId) -> String {
        code(&self.wire_names[wire.0])
    }

    fn check_limit(&self, count: usize, max: usize, things: &str, span: &str) -> Result<(), Error> {
        if count <= max {
            return Ok(());
        }
        let message =
            format!("the circuit has more than {max} {things}; check one block of it at a time");
        Err(self.source.error(span, message))
    }

    fn set_driver(&mut self, net: NetMention<'a>, driver: NetDriver<'a>) -> Result<(), Error> {
        let earlier_driver = self.drivers[net.wire.0].replace(driver);
        let (description, earlier_span) = match earlier_driver {
            None => return Ok(()),
            Some(NetDriver::Input(span)) => ("is declared an input", span),
            Some(NetDriver::Gate(index)) => ("is driven by the gate", self.gates[index].title),
        };
        let name = self.quoted_name(net.wire);
        let line = self.source.position(earlier_span).line;
        let message = format!("{name} {description} on line {line}; give each net one driver");
        Err(self.source.error(net.span, message))
    }
}

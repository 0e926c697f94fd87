//! Gates in any order, and what is wrong with their wiring.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use formt_core::Form;
use formt_core::notation::MAX_SIZE;
use formt_files::Error;
use formt_report::words::code;

use crate::circuit::{Circuit, Gate, Net, Pin};
use crate::source::{Result, Source};

/// The most primary inputs.
const MAX_INPUTS: usize = 10_000;
/// The most pins of one gate.
const MAX_PINS: usize = 1_000;
/// The most gates.
const MAX_GATES: usize = 100_000;
/// The most operands and marks in all forms together.
const MAX_NODES: usize = 300_000;
/// The most nets, which bounds what wide buses can declare.
const MAX_NETS: usize = 1_000_000;
/// The most bytes in all excerpts together. Only gates that share very long lines get there.
const MAX_EXCERPTS: usize = 128 << 20;

/// A net, numbered in order of first mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wire(usize);

/// One mention of a net.
#[derive(Clone, Copy)]
pub(super) struct Terminal<'a> {
    pub wire: Wire,
    /// The words that name it.
    pub at: &'a str,
}

/// A gate as a reader found it.
pub(super) struct Draft<'a> {
    pub output: Terminal<'a>,
    pub pins: Vec<Terminal<'a>>,
    /// Its leaves are indexes into `pins`.
    pub form: Form,
    /// All of its text.
    pub at: &'a str,
    /// The part of `at` by which reports call it.
    pub title: &'a str,
}

#[derive(Clone, Copy)]
enum Driver<'a> {
    Input(&'a str),
    Gate(usize),
}

pub(super) struct Builder<'a> {
    source: &'a Source<'a>,
    wires: HashMap<Arc<str>, Wire>,
    names: Vec<Arc<str>>,
    drivers: Vec<Option<Driver<'a>>>,
    inputs: Vec<Wire>,
    outputs: Vec<Terminal<'a>>,
    drafts: Vec<Draft<'a>>,
    nodes: usize,
}

impl<'a> Builder<'a> {
    pub(super) fn new(source: &'a Source<'a>) -> Self {
        Self {
            source,
            wires: HashMap::new(),
            names: Vec::new(),
            drivers: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            drafts: Vec::new(),
            nodes: 0,
        }
    }

    /// The net whose name is the text `at`.
    pub(super) fn terminal(&mut self, at: &'a str) -> Result<Terminal<'a>> {
        match self.wires.get(at) {
            Some(&wire) => Ok(Terminal { wire, at }),
            None => self.fresh(at.to_owned(), at),
        }
    }

    /// A new net. Verilog's `\a[0] ` is not its `a[0]`, so a name that is taken gets a backslash.
    pub(super) fn fresh(&mut self, mut name: String, at: &'a str) -> Result<Terminal<'a>> {
        self.limit(self.names.len() + 1, MAX_NETS, "nets", at)?;
        while self.wires.contains_key(name.as_str()) {
            name.insert(0, '\\');
        }
        let (name, wire) = (Arc::from(name), Wire(self.names.len()));
        self.wires.insert(Arc::clone(&name), wire);
        self.names.push(name);
        self.drivers.push(None);
        Ok(Terminal { wire, at })
    }

    pub(super) fn input(&mut self, port: Terminal<'a>) -> Result<()> {
        self.limit(self.inputs.len() + 1, MAX_INPUTS, "inputs", port.at)?;
        self.inputs.push(port.wire);
        self.drive(port, Driver::Input(port.at))
    }

    pub(super) fn output(&mut self, port: Terminal<'a>) {
        self.outputs.push(port);
    }

    pub(super) fn gate(&mut self, draft: Draft<'a>) -> Result<()> {
        let size = draft.form.size();
        if size > MAX_SIZE {
            return Err(self.source.too_large(draft.title));
        }
        if draft.pins.len() > MAX_PINS {
            let message = format!("this gate has more than {MAX_PINS} pins; split it into several");
            return Err(self.source.error(draft.title, message));
        }
        self.nodes += size.max(draft.pins.len());
        self.limit(self.drafts.len() + 1, MAX_GATES, "gates", draft.title)?;
        self.limit(self.nodes, MAX_NODES, "operands and marks", draft.title)?;
        self.drive(draft.output, Driver::Gate(self.drafts.len()))?;
        self.drafts.push(draft);
        Ok(())
    }

    fn limit(&self, count: usize, most: usize, things: &str, at: &str) -> Result<()> {
        if count <= most {
            return Ok(());
        }
        let message =
            format!("the circuit has more than {most} {things}; check one block of it at a time");
        Err(self.source.error(at, message))
    }

    fn drive(&mut self, net: Terminal<'a>, driver: Driver<'a>) -> Result<()> {
        let (what, at) = match self.drivers[net.wire.0].replace(driver) {
            None => return Ok(()),
            Some(Driver::Input(at)) => ("is declared an input", at),
            Some(Driver::Gate(index)) => ("is driven by the gate", self.drafts[index].title),
        };
        let (name, line) = (self.name(net.wire), self.source.position(at).line);
        let message = format!("{name} {what} on line {line}; give each net one driver");
        Err(self.source.error(net.at, message))
    }

    fn name(&self, wire: Wire) -> String {
        code(&self.names[wire.0])
    }

    pub(super) fn finish(self) -> Result<Circuit> {
        let order = self.order()?;
        let lacking = [
            (self.outputs.is_empty(), "declares no output"),
            (self.inputs.is_empty(), "declares no input"),
            (order.iter().all(|&index| self.drafts[index].pins.is_empty()), "has no gate"),
        ];
        if let Some((_, lack)) = lacking.iter().find(|(is_lacking, _)| *is_lacking) {
            let message = format!("this netlist {lack}, so there is nothing to judge; add one");
            return Err(self.source.error(self.source.start(), message));
        }

        let driven = order.iter().map(|&index| self.drafts[index].output.wire);
        let wires: Vec<_> = self.inputs.iter().copied().chain(driven).collect();
        let mut nets = vec![Net::MAX; self.names.len()];
        wires.iter().enumerate().for_each(|(net, wire)| nets[wire.0] = net);

        let (mut gates, mut excerpts) = (Vec::with_capacity(order.len()), 0);
        let mut readers = vec![Vec::new(); wires.len()];
        for draft in order.iter().map(|&index| &self.drafts[index]) {
            let gate = self.place(draft, &nets);
            excerpts += gate.excerpt.len();
            if excerpts > MAX_EXCERPTS {
                let message = "too many gates share long lines; put each on a line of its own";
                return Err(self.source.error(draft.title, message));
            }
            gate.pins.iter().for_each(|pin| readers[pin.net].push(nets[draft.output.wire.0]));
            gates.push(gate);
        }
        readers.iter_mut().for_each(Vec::dedup);
        let outputs: Vec<_> = self.outputs.iter().map(|port| nets[port.wire.0]).collect();
        let mut is_output = vec![false; wires.len()];
        outputs.iter().for_each(|&net| is_output[net] = true);
        let file = self.source.name;
        Ok(Circuit {
            name: Path::new(file).file_stem().unwrap_or_default().display().to_string(),
            file: file.to_owned(),
            names: wires.iter().map(|wire| Arc::clone(&self.names[wire.0])).collect(),
            inputs: self.inputs.len(),
            outputs,
            gates,
            readers,
            is_output,
        })
    }

    fn place(&self, draft: &Draft<'_>, nets: &[Net]) -> Gate {
        let pin = |pin: &Terminal<'_>| Pin {
            net: nets[pin.wire.0],
            location: self.source.locate(pin.at),
        };
        let location = self.source.locate(draft.at);
        let words = draft.title.split_whitespace().filter(|&word| word != "\\");
        Gate {
            form: draft.form.clone(),
            pins: draft.pins.iter().map(pin).collect(),
            location,
            excerpt: self.source.lines.excerpt(location),
            text: words.collect::<Vec<_>>().join(" "),
        }
    }

    /// The drafts, each after those that it reads.
    ///
    /// Yosys keeps the other names of a net that it has optimised away, as buffers of nothing that
    /// nothing reads. Those are left out.
    fn order(&self) -> Result<Vec<usize>> {
        /// How far a draft is.
        #[derive(Clone, Copy)]
        enum Visit<'a> {
            New,
            Open,
            Placed,
            /// It only passes on this undriven net.
            Floating(Terminal<'a>),
        }
        let mut visits = vec![Visit::New; self.drafts.len()];
        let floating = |visits: &[Visit<'a>], net: Terminal<'a>| match self.drivers[net.wire.0] {
            None => Some(net),
            Some(Driver::Gate(index)) => match visits[index] {
                Visit::Floating(origin) => Some(origin),
                _ => None,
            },
            Some(Driver::Input(_)) => None,
        };
        let mut order = Vec::with_capacity(self.drafts.len());
        // Each open draft, with its next pin. A circuit may be too deep for recursion.
        let mut path: Vec<(usize, usize)> = Vec::new();
        for root in 0..self.drafts.len() {
            path.extend(matches!(visits[root], Visit::New).then_some((root, 0)));
            while let Some((index, next)) = path.pop() {
                visits[index] = Visit::Open;
                let draft = &self.drafts[index];
                if let Some(&pin) = draft.pins.get(next) {
                    path.push((index, next + 1));
                    let Some(Driver::Gate(driver)) = self.drivers[pin.wire.0] else { continue };
                    match visits[driver] {
                        Visit::New => path.push((driver, 0)),
                        Visit::Open => return Err(self.looped(pin, driver, &path)),
                        Visit::Placed | Visit::Floating(_) => {}
                    }
                    continue;
                }
                visits[index] = match draft.pins.iter().find_map(|&pin| floating(&visits, pin)) {
                    Some(net) if draft.form == Form::operand(0) => Visit::Floating(net),
                    Some(net) => return Err(self.undriven(net)),
                    None => {
                        order.push(index);
                        Visit::Placed
                    }
                };
            }
        }
        match self.outputs.iter().find_map(|&port| floating(&visits, port)) {
            Some(net) => Err(self.undriven(net)),
            None => Ok(order),
        }
    }

    fn undriven(&self, net: Terminal<'_>) -> Error {
        let message = format!(
            "{} is undriven: it is no input, and no gate gives it a value; check its spelling, \
             drive it, or declare it an input",
            self.name(net.wire)
        );
        self.source.error(net.at, message)
    }

    /// `pin` of the last draft on `path` reads `driver`, which is on it too.
    fn looped(&self, pin: Terminal<'_>, driver: usize, path: &[(usize, usize)]) -> Error {
        const MOST_NAMED: usize = 8;
        let others = path.iter().rev().take_while(|(index, _)| *index != driver);
        let mut names: Vec<_> = (others.take(MOST_NAMED + 1))
            .map(|&(index, _)| self.name(self.drafts[index].output.wire))
            .collect();
        if let Some(rest) = names.get_mut(MOST_NAMED) {
            "…".clone_into(rest);
        }
        let own = self.name(pin.wire);
        names.push(own.clone());
        let message = format!(
            "there is a loop, {own} → {}, and only combinational circuits can be judged; cut one \
             of its nets into an output and a new input",
            names.join(" → ")
        );
        self.source.error(pin.at, message)
    }
}

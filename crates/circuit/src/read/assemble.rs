//! Turns a netlist that has been read into a [`Circuit`], with its nets in their final order.

use std::path::Path;
use std::sync::Arc;

use formt_files::Error;

use super::builder::{NetlistBuilder, ParsedGate};
use super::order::sort_gates;
use crate::circuit::{Circuit, Gate, Net, Pin};
use crate::input_text::InputText;

/// The most bytes in all gates' excerpts together. Each excerpt is a copy of whole lines, so only
/// many gates on very long lines get there.
const MAX_EXCERPT_BYTES: usize = 128 << 20;

pub(super) fn assemble_circuit(netlist: &NetlistBuilder<'_>) -> Result<Circuit, Error> {
    let source = netlist.source;
    let sorted: Vec<&ParsedGate<'_>> =
        sort_gates(netlist)?.into_iter().map(|index| &netlist.gates[index]).collect();
    check_not_empty(netlist, &sorted)?;

    let mut wires = netlist.inputs.clone();
    wires.extend(sorted.iter().map(|gate| gate.output.wire));
    // The wires that were left out keep the placeholder, but nothing reads them.
    let mut nets_by_wire = vec![Net::MAX; netlist.wire_names.len()];
    for (net, wire) in wires.iter().enumerate() {
        nets_by_wire[wire.0] = net;
    }

    let mut gates = Vec::with_capacity(sorted.len());
    let mut fan_out = vec![Vec::new(); wires.len()];
    let mut excerpt_bytes = 0;
    for parsed in sorted {
        let gate = assemble_gate(source, parsed, &nets_by_wire);
        excerpt_bytes += gate.excerpt.len();
        if excerpt_bytes > MAX_EXCERPT_BYTES {
            let message = "too many gates share long lines; put each on a line of its own";
            return Err(source.error(parsed.title, message));
        }
        for pin in &gate.pins {
            fan_out[pin.net].push(nets_by_wire[parsed.output.wire.0]);
        }
        gates.push(gate);
    }
    for readers in &mut fan_out {
        readers.dedup();
    }

    let outputs: Vec<Net> = netlist.outputs.iter().map(|port| nets_by_wire[port.wire.0]).collect();
    let mut is_output = vec![false; wires.len()];
    for &net in &outputs {
        is_output[net] = true;
    }
    Ok(Circuit {
        name: Path::new(source.name).file_stem().unwrap_or_default().display().to_string(),
        file: source.name.to_owned(),
        net_names: wires.iter().map(|wire| Arc::clone(&netlist.wire_names[wire.0])).collect(),
        input_count: netlist.inputs.len(),
        outputs,
        gates,
        fan_out,
        is_output,
    })
}

fn check_not_empty(netlist: &NetlistBuilder<'_>, gates: &[&ParsedGate<'_>]) -> Result<(), Error> {
    let problem = if netlist.outputs.is_empty() {
        "declares no output"
    } else if netlist.inputs.is_empty() {
        "declares no input"
    } else if gates.iter().all(|gate| gate.pins.is_empty()) {
        // A gate with no pins is a constant, and has no mutants.
        "has no gate"
    } else {
        return Ok(());
    };
    let message = format!("this netlist {problem}, so there is nothing to judge; add one");
    Err(netlist.source.error(netlist.source.start(), message))
}

fn assemble_gate(source: &InputText<'_>, parsed: &ParsedGate<'_>, nets_by_wire: &[Net]) -> Gate {
    let pins = parsed
        .pins
        .iter()
        .map(|pin| Pin { net: nets_by_wire[pin.wire.0], location: source.location(pin.span) })
        .collect();
    let location = source.location(parsed.span);
    // In BLIF, a lone backslash continues a line.
    let words: Vec<&str> = parsed.title.split_whitespace().filter(|&word| word != "\\").collect();
    Gate {
        form: parsed.form.clone(),
        pins,
        location,
        excerpt: source.lines.excerpt(location),
        text: words.join(" "),
    }
}

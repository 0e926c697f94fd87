//! A checked circuit, in which each gate's function is a form.

use std::ops::Range;
use std::sync::Arc;

use formt_core::{Form, Location};

/// A value for each primary input, in the order in which the netlist declares them.
pub type InputVector = Box<[bool]>;

/// A netlist with no loop and no state, in which every net has one driver.
#[derive(Debug)]
pub struct Circuit {
    /// Its file's name, without the extension.
    pub(crate) name: String,
    /// Its file, as the user gave it.
    pub(crate) file: String,
    pub(crate) net_names: Vec<Arc<str>>,
    /// How many primary inputs there are.
    pub(crate) input_count: usize,
    /// The primary outputs, in the order of their declarations. One may be a primary input too.
    pub(crate) outputs: Vec<Net>,
    /// In the order of the nets that they drive.
    pub(crate) gates: Vec<Gate>,
    /// For each net, the nets whose gates read it, sorted and with no repeats.
    pub(crate) fan_out: Vec<Vec<Net>>,
    /// For each net, whether it is a primary output.
    pub(crate) is_output: Vec<bool>,
}

/// The index of a net.
///
/// The primary inputs come first, and then the gates' outputs. A gate reads only nets with a lower
/// index than its own, so one pass in the order of the indexes evaluates the circuit.
pub(crate) type Net = usize;

/// One logic gate. In the report, it is a condition.
#[derive(Debug)]
pub(crate) struct Gate {
    /// Its operands are indexes into `pins`. A pin may occur several times, or not at all.
    pub form: Form,
    pub pins: Vec<Pin>,
    pub location: Location,
    /// The whole lines that `location` touches.
    pub excerpt: String,
    /// The gate as it is written, on one line.
    pub text: String,
}

/// An input of a gate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub net: Net,
    pub location: Location,
}

impl Circuit {
    /// The gate that drives `net`, which must not be a primary input.
    pub(crate) fn gate(&self, net: Net) -> &Gate {
        &self.gates[net - self.input_count]
    }

    pub(crate) fn net_count(&self) -> usize {
        self.net_names.len()
    }

    /// The nets that gates drive.
    pub(crate) fn gate_nets(&self) -> Range<Net> {
        self.input_count..self.net_count()
    }

    pub(crate) fn input_names(&self) -> Vec<&str> {
        self.net_names[..self.input_count].iter().map(|name| &**name).collect()
    }

    pub(crate) fn output_names(&self) -> Vec<&str> {
        self.outputs.iter().map(|&net| &*self.net_names[net]).collect()
    }
}

/// `bits` as a string of `0`s and `1`s.
pub(crate) fn bit_string(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

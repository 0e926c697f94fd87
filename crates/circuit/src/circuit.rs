//! A circuit whose gates are forms.

use std::sync::Arc;

use formt_core::{Form, Item, Location};

/// A value for each primary input, in the circuit's order.
pub type Vector = Box<[bool]>;

/// The index of a net. The primary inputs come first, and then each gate's output, so that a gate
/// reads only lower nets than the one that it drives.
pub(crate) type Net = usize;

/// A netlist with no loop and no state, in which every net has one driver.
#[derive(Debug)]
pub struct Circuit {
    pub(crate) name: String,
    /// Its file, as the user gave it.
    pub(crate) file: String,
    /// The name of each net.
    pub(crate) names: Vec<Arc<str>>,
    /// How many primary inputs there are.
    pub(crate) inputs: usize,
    /// The primary outputs, as they were declared. One may be an input too.
    pub(crate) outputs: Vec<Net>,
    pub(crate) gates: Vec<Gate>,
    /// For each net, the nets whose gates read it, in order and once each.
    pub(crate) readers: Vec<Vec<Net>>,
    /// For each net, whether it is a primary output.
    pub(crate) is_output: Vec<bool>,
}

/// One condition.
#[derive(Debug)]
pub(crate) struct Gate {
    /// Its leaves are indexes into `pins`. A pin may stand at several, or at none.
    pub form: Form,
    pub pins: Vec<Pin>,
    pub location: Location,
    /// The whole lines of `location`.
    pub excerpt: String,
    /// As written, on one line.
    pub text: String,
}

/// An input of a gate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub net: Net,
    pub location: Location,
}

impl Circuit {
    /// The gate that drives `net`, which is no primary input.
    pub(crate) fn gate(&self, net: Net) -> &Gate {
        &self.gates[net - self.inputs]
    }

    /// The nets that gates drive.
    pub(crate) fn driven(&self) -> std::ops::Range<Net> {
        self.inputs..self.names.len()
    }

    pub(crate) fn input_names(&self) -> Vec<&str> {
        self.names[..self.inputs].iter().map(|name| &**name).collect()
    }

    pub(crate) fn output_names(&self) -> Vec<&str> {
        self.outputs.iter().map(|&net| &*self.names[net]).collect()
    }
}

/// `form` for 64 vectors at once. `read` gives a pin's values.
pub(crate) fn evaluate(form: &Form, read: &impl Fn(usize) -> u64) -> u64 {
    form.0.iter().fold(0, |any, item| any | evaluate_item(item, read))
}

pub(crate) fn evaluate_item(item: &Item, read: &impl Fn(usize) -> u64) -> u64 {
    match item {
        Item::Operand(pin) => read(*pin),
        Item::Mark(inner) => !evaluate(inner, read),
    }
}

/// Bits as `0` and `1`.
pub(crate) fn digits(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

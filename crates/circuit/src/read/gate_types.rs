//! The kinds of gate that the formats share, and their forms.

use formt_core::Form;
use formt_core::notation::MAX_SIZE;

/// A standard gate such as `nand`: an operator on any number of pins, perhaps negated.
#[derive(Clone, Copy)]
pub(super) struct PrimitiveGate {
    operator: GateOperator,
    is_negated: bool,
}

/// How a gate combines its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GateOperator {
    And,
    Or,
    Xor,
    /// It passes its only operand on.
    Buffer,
}

/// One of the gates that are built into Yosys, such as `$_ANDNOT_`. Its pins are connected by name,
/// and its output is called `Y`.
pub(super) struct YosysCell {
    /// The names of its inputs. The operands of `form` are indexes into this.
    input_ports: &'static [&'static str],
    pub form: Form,
}

impl PrimitiveGate {
    /// `name` must be in lower case.
    pub(super) fn from_name(name: &str) -> Option<Self> {
        let operator = match name {
            "and" | "nand" => GateOperator::And,
            "or" | "nor" => GateOperator::Or,
            "xor" | "xnor" => GateOperator::Xor,
            "buf" | "not" => GateOperator::Buffer,
            _ => return None,
        };
        Some(Self { operator, is_negated: matches!(name, "nand" | "nor" | "xnor" | "not") })
    }

    pub(super) fn is_unary(self) -> bool {
        self.operator == GateOperator::Buffer
    }

    /// The gate's form on `operands`, or `None` if that would be too large.
    pub(super) fn apply(self, operands: Vec<Form>) -> Option<Form> {
        let form = self.operator.apply(operands)?;
        Some(if self.is_negated { form.negated() } else { form })
    }
}

impl GateOperator {
    /// The form that combines `operands`, or `None` if that would be too large.
    pub(super) fn apply(self, operands: Vec<Form>) -> Option<Form> {
        match self {
            Self::And => Some(and(operands)),
            Self::Or | Self::Buffer => Some(Form::any(operands)),
            Self::Xor => xor(operands),
        }
    }
}

impl YosysCell {
    pub(super) fn from_name(name: &str) -> Option<Self> {
        let name = name.strip_prefix("$_")?.strip_suffix('_')?.to_lowercase();
        let [a, b, c, d] = [0, 1, 2, 3].map(Form::operand);
        let (input_ports, form): (&[&str], Form) = match name.as_str() {
            "andnot" => (&["A", "B"], and([a, b.negated()])),
            "ornot" => (&["A", "B"], Form::any([a, b.negated()])),
            "mux" => (&["A", "B", "S"], multiplexer(c, b, a)?),
            "nmux" => (&["A", "B", "S"], multiplexer(c, b, a)?.negated()),
            // These are "and, or, invert" and "or, and, invert".
            "aoi3" => (&["A", "B", "C"], Form::any([and([a, b]), c]).negated()),
            "oai3" => (&["A", "B", "C"], and([Form::any([a, b]), c]).negated()),
            "aoi4" => (&["A", "B", "C", "D"], Form::any([and([a, b]), and([c, d])]).negated()),
            "oai4" => {
                (&["A", "B", "C", "D"], and([Form::any([a, b]), Form::any([c, d])]).negated())
            }
            name => match PrimitiveGate::from_name(name)? {
                gate if gate.is_unary() => (&["A"], gate.apply(vec![a])?),
                gate => (&["A", "B"], gate.apply(vec![a, b])?),
            },
        };
        Some(Self { input_ports, form })
    }

    /// Given pairs of a port's name and a net, returns the output's net and the pins' nets.
    ///
    /// Fails with a message unless each port is connected exactly once.
    pub(super) fn connect<T: Copy>(
        &self,
        connections: &[(&str, T)],
    ) -> Result<(T, Vec<T>), String> {
        let output = connected_net(connections, "Y");
        let pins: Option<Vec<T>> =
            self.input_ports.iter().map(|port| connected_net(connections, port)).collect();
        match (output, pins) {
            (Some(output), Some(pins)) if connections.len() == pins.len() + 1 => Ok((output, pins)),
            _ => Err(format!(
                "this cell has the ports {} and Y; connect each once",
                self.input_ports.join(", ")
            )),
        }
    }
}

/// The AND of `forms`.
pub(super) fn and(forms: impl IntoIterator<Item = Form>) -> Form {
    Form::any(forms.into_iter().map(Form::negated)).negated()
}

/// The form that is true when `pin` has `value`.
pub(super) fn pin_equals(pin: usize, value: bool) -> Form {
    if value { Form::operand(pin) } else { Form::operand(pin).negated() }
}

/// `select ? if_true : if_false`, or `None` if the form would be too large.
pub(super) fn multiplexer(select: Form, if_true: Form, if_false: Form) -> Option<Form> {
    if 2 * select.size() + if_true.size() + if_false.size() > MAX_SIZE {
        return None;
    }
    Some(Form::any([and([select.clone(), if_true]), and([select.negated(), if_false])]))
}

/// The value of `form`, if it is a plain 0 or 1.
pub(super) fn constant_value(form: &Form) -> Option<bool> {
    [false, true].into_iter().find(|&value| *form == Form::constant(value))
}

/// The XOR of `operands`, or `None` if the form would be too large.
///
/// The form of one XOR has each of its two sides twice. A chain of them would grow exponentially,
/// but a balanced tree grows only quadratically.
fn xor(mut operands: Vec<Form>) -> Option<Form> {
    if operands.len() < 2 {
        return Some(Form::any(operands));
    }
    let right = xor(operands.split_off(operands.len().div_ceil(2)))?;
    let left = xor(operands)?;
    multiplexer(left, right.clone().negated(), right)
}

fn connected_net<T: Copy>(connections: &[(&str, T)], port: &str) -> Option<T> {
    let &(_, net) = connections.iter().find(|(name, _)| *name == port)?;
    Some(net)
}

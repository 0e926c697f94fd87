//! The forms of gates, in every format.

use formt_core::Form;
use formt_core::notation::MAX_SIZE;

/// A gate that takes any number of pins, and perhaps negates its result.
#[derive(Clone, Copy)]
pub(super) struct Primitive {
    connective: Connective,
    is_negated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
    Xor,
    /// It takes one operand only.
    Buffer,
}

/// One of Yosys's own gates, such as `$_ANDNOT_`. Its output is the port `Y`.
pub(super) struct Cell {
    /// The names of its input ports, which `form` has in this order.
    pub ports: &'static [&'static str],
    pub form: Form,
}

impl Primitive {
    /// `name` is in lower case.
    pub(super) fn named(name: &str) -> Option<Self> {
        let (connective, is_negated) = match name {
            "and" | "nand" => (Connective::And, name == "nand"),
            "or" | "nor" => (Connective::Or, name == "nor"),
            "xor" | "xnor" => (Connective::Xor, name == "xnor"),
            "buf" | "not" => (Connective::Buffer, name == "not"),
            _ => return None,
        };
        Some(Self { connective, is_negated })
    }

    pub(super) fn is_unary(self) -> bool {
        self.connective == Connective::Buffer
    }

    /// `None` if the form would be too large.
    pub(super) fn of(self, operands: Vec<Form>) -> Option<Form> {
        let form = self.connective.join(operands)?;
        Some(if self.is_negated { form.negated() } else { form })
    }
}

impl Connective {
    /// `None` if the form would be too large.
    pub(super) fn join(self, operands: Vec<Form>) -> Option<Form> {
        match self {
            Self::And => Some(all(operands)),
            Self::Or | Self::Buffer => Some(Form::any(operands)),
            Self::Xor => parity(operands),
        }
    }
}

impl Cell {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.strip_prefix("$_")?.strip_suffix('_')?.to_lowercase();
        let [a, b, c, d] = [0, 1, 2, 3].map(Form::operand);
        let (ports, form): (&[_], _) = match name.as_str() {
            "andnot" => (&["A", "B"], all([a, b.negated()])),
            "ornot" => (&["A", "B"], Form::any([a, b.negated()])),
            "mux" => (&["A", "B", "S"], choice(c, b, a)?),
            "nmux" => (&["A", "B", "S"], choice(c, b, a)?.negated()),
            "aoi3" => (&["A", "B", "C"], Form::any([all([a, b]), c]).negated()),
            "oai3" => (&["A", "B", "C"], all([Form::any([a, b]), c]).negated()),
            "aoi4" => (&["A", "B", "C", "D"], Form::any([all([a, b]), all([c, d])]).negated()),
            "oai4" => {
                (&["A", "B", "C", "D"], all([Form::any([a, b]), Form::any([c, d])]).negated())
            }
            name => match Primitive::named(name)? {
                gate if gate.is_unary() => (&["A"], gate.of(vec![a])?),
                gate => (&["A", "B"], gate.of(vec![a, b])?),
            },
        };
        Some(Self { ports, form })
    }

    /// What `connections` joins to `Y`, and to each input port. The error says which ports it has.
    pub(super) fn connect<T: Copy>(
        &self,
        connections: &[(&str, T)],
    ) -> Result<(T, Vec<T>), String> {
        let find = |port: &str| Some(connections.iter().find(|(name, _)| *name == port)?.1);
        let pins = self.ports.iter().map(|port| find(port)).collect::<Option<Vec<_>>>();
        let complete = find("Y").zip(pins).filter(|_| connections.len() == self.ports.len() + 1);
        complete.ok_or_else(|| {
            format!("this cell has the ports {} and Y; connect each once", self.ports.join(", "))
        })
    }
}

/// The conjunction of `forms`.
pub(super) fn all(forms: impl IntoIterator<Item = Form>) -> Form {
    Form::any(forms.into_iter().map(Form::negated)).negated()
}

/// The pin `pin`, or its negation.
pub(super) fn literal(pin: usize, value: bool) -> Form {
    if value { Form::operand(pin) } else { Form::operand(pin).negated() }
}

/// `select ? yes : no`, unless the form would be too large.
pub(super) fn choice(select: Form, yes: Form, no: Form) -> Option<Form> {
    (2 * select.size() + yes.size() + no.size() <= MAX_SIZE)
        .then(|| Form::any([all([select.clone(), yes]), all([select.negated(), no])]))
}

/// Each XOR doubles its two sides. In a balanced tree, that only squares the number of operands.
fn parity(mut operands: Vec<Form>) -> Option<Form> {
    if operands.len() < 2 {
        return Some(Form::any(operands));
    }
    let right = parity(operands.split_off(operands.len().div_ceil(2)))?;
    choice(parity(operands)?, right.clone().negated(), right)
}

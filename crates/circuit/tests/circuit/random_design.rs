//! Random circuits, and a naive simulator for them that shares no code with the real one.
//!
//! It tries one mutant on one vector at a time, and knows a gate by its type or its cover and not by
//! its form. Only a mutant that negates a node, which is defined on the form, is evaluated as a form.

use formt_core::Form;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// A circuit whose net with the index `k` is called `nk`. The inputs come first.
#[derive(Clone, Debug)]
pub(crate) struct RandomDesign {
    format: DesignFormat,
    pub input_count: usize,
    /// The gate with the index `g` drives the net `input_count + g`.
    pub gates: Vec<DesignGate>,
    outputs: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct DesignGate {
    function: GateFunction,
    /// The net at each pin.
    pub pins: Vec<usize>,
}

/// What a mutant does to one gate.
pub(crate) enum InjectedFault {
    StuckAt {
        pin: usize,
        value: bool,
    },
    /// The gate gets this form, whose operands are indexes into `nets`.
    NewForm {
        form: Form,
        nets: Vec<usize>,
    },
}

/// A `.bench` design has only primitives, and a BLIF design only covers.
#[derive(Clone, Copy, Debug)]
enum DesignFormat {
    Bench,
    Blif,
}

#[derive(Clone, Debug)]
enum GateFunction {
    Primitive(&'static str),
    /// The gate gives `output` if its pins match one of `rows`, which are made of `0`, `1` and `-`.
    Cover {
        rows: Vec<String>,
        output: bool,
    },
}

/// The random choices for one gate, made before the format and the number of earlier nets are known.
#[derive(Clone, Debug)]
struct GateChoices {
    primitive: &'static str,
    cover_rows: Vec<Vec<char>>,
    cover_output: bool,
    pins: Vec<Index>,
}

pub(crate) fn random_designs() -> impl Strategy<Value = RandomDesign> {
    let format = select(&[DesignFormat::Bench, DesignFormat::Blif][..]);
    let gates = vec(random_gate_choices(), 1..14);
    let extra_outputs = vec(any::<Index>(), 0..3);
    (format, 1..=6_usize, gates, extra_outputs).prop_map(
        |(format, input_count, gates, extra_outputs)| {
            RandomDesign::new(format, input_count, &gates, &extra_outputs)
        },
    )
}

fn random_gate_choices() -> impl Strategy<Value = GateChoices> {
    const MAX_PINS: usize = 4;
    let primitive = select(&["and", "nand", "or", "nor", "xor", "xnor"][..]);
    let cover_rows = vec(vec(select(&['0', '1', '-'][..]), MAX_PINS), 1..4);
    let pins = vec(any::<Index>(), 1..=MAX_PINS);
    (primitive, cover_rows, any::<bool>(), pins).prop_map(
        |(primitive, cover_rows, cover_output, pins)| GateChoices {
            primitive,
            cover_rows,
            cover_output,
            pins,
        },
    )
}

impl RandomDesign {
    fn new(
        format: DesignFormat,
        input_count: usize,
        choices: &[GateChoices],
        extra_outputs: &[Index],
    ) -> Self {
        let mut gates = Vec::new();
        for choice in choices {
            let earlier_nets = input_count + gates.len();
            let pins: Vec<usize> = choice.pins.iter().map(|pin| pin.index(earlier_nets)).collect();
            let function = match format {
                DesignFormat::Bench => GateFunction::Primitive(choice.primitive),
                DesignFormat::Blif => {
                    let rows = choice.cover_rows.iter();
                    let rows = rows.map(|row| row[..pins.len()].iter().collect()).collect();
                    GateFunction::Cover { rows, output: choice.cover_output }
                }
            };
            gates.push(DesignGate { function, pins });
        }
        let net_count = input_count + gates.len();
        let mut outputs: Vec<usize> =
            extra_outputs.iter().map(|net| net.index(net_count)).collect();
        outputs.push(net_count - 1);
        Self { format, input_count, gates, outputs }
    }

    /// The outputs for `vector`. `fault` is the index of a gate, and what happens to that gate.
    pub(crate) fn simulate(
        &self,
        vector: &[bool],
        fault: Option<(usize, &InjectedFault)>,
    ) -> Vec<bool> {
        let mut values = vector.to_vec();
        for (index, gate) in self.gates.iter().enumerate() {
            let mut pins: Vec<bool> = gate.pins.iter().map(|&net| values[net]).collect();
            let value = match fault.filter(|&(faulty_gate, _)| faulty_gate == index) {
                Some((_, InjectedFault::NewForm { form, nets })) => {
                    form.evaluate(&mut |operand| values[nets[operand]])
                }
                Some((_, &InjectedFault::StuckAt { pin, value })) => {
                    pins[pin] = value;
                    gate.function.evaluate(&pins)
                }
                None => gate.function.evaluate(&pins),
            };
            values.push(value);
        }
        self.outputs.iter().map(|&net| values[net]).collect()
    }

    pub(crate) fn file_name(&self) -> &'static str {
        match self.format {
            DesignFormat::Bench => "f.bench",
            DesignFormat::Blif => "f.blif",
        }
    }

    /// The gates are written in reverse, so that each net is used before it is defined.
    pub(crate) fn netlist(&self) -> String {
        let input_nets: Vec<usize> = (0..self.input_count).collect();
        let inputs = net_names(&input_nets);
        let outputs = net_names(&self.outputs);
        let mut text = match self.format {
            DesignFormat::Bench => {
                format!("INPUT({})\nOUTPUT({})\n", inputs.join(","), outputs.join(","))
            }
            DesignFormat::Blif => {
                format!(".inputs {}\n.outputs {}\n", inputs.join(" "), outputs.join(" "))
            }
        };
        for (index, gate) in self.gates.iter().enumerate().rev() {
            let net = self.input_count + index;
            let pins = net_names(&gate.pins);
            match &gate.function {
                GateFunction::Primitive(name) => {
                    text += &format!("n{net} = {name}({})\n", pins.join(", "));
                }
                GateFunction::Cover { rows, output } => {
                    text += &format!(".names {} n{net}\n", pins.join(" "));
                    for row in rows {
                        text += &format!("{row} {}\n", u8::from(*output));
                    }
                }
            }
        }
        text
    }
}

impl GateFunction {
    fn evaluate(&self, pins: &[bool]) -> bool {
        let ones = pins.iter().filter(|&&pin| pin).count();
        match self {
            Self::Primitive("and") => ones == pins.len(),
            Self::Primitive("nand") => ones < pins.len(),
            Self::Primitive("or") => ones > 0,
            Self::Primitive("nor") => ones == 0,
            Self::Primitive("xor") => ones % 2 == 1,
            Self::Primitive("xnor") => ones % 2 == 0,
            Self::Primitive(other) => unreachable!("{other} is never generated"),
            Self::Cover { rows, output } => {
                rows.iter().any(|row| row_matches(row, pins)) == *output
            }
        }
    }
}

/// The index of the net that is called `name`.
pub(crate) fn net_index(name: &str) -> usize {
    name[1..].parse().unwrap()
}

fn net_names(nets: &[usize]) -> Vec<String> {
    nets.iter().map(|net| format!("n{net}")).collect()
}

fn row_matches(row: &str, pins: &[bool]) -> bool {
    row.chars().zip(pins).all(|(c, &pin)| c == '-' || (c == '1') == pin)
}

//! Random circuits, held against a simulator that tries one mutant on one vector at a time.
//!
//! It knows a gate by its kind or its cover, and not by its form. Only a negation, which is defined
//! on the form, is read from the report.

use formt_circuit::{Layout, Vector, Vectors};
use formt_core::notation::{Names, parse_form};
use formt_core::{Form, Operator, Verdict};
use formt_report::{Assignment, Condition, Mutant};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{all_vectors, circuit};

#[derive(Clone, Debug)]
struct Design {
    inputs: usize,
    /// Each with the nets that it reads. Gate `g` drives net `inputs + g`.
    gates: Vec<(Function, Vec<usize>)>,
    outputs: Vec<usize>,
}

#[derive(Clone, Debug)]
enum Function {
    Primitive(&'static str),
    /// Rows of `0`, `1` and `-`, and the value that they give.
    Cover(Vec<String>, bool),
}

/// What a mutant does to one gate.
enum Fault {
    Stuck(usize, bool),
    /// The gate has this form, whose leaves are indexes into these nets.
    Form(Form, Vec<usize>),
}

impl Function {
    fn of(&self, pins: &[bool]) -> bool {
        let ones = pins.iter().filter(|&&pin| pin).count();
        match self {
            Self::Primitive("and") => ones == pins.len(),
            Self::Primitive("nand") => ones < pins.len(),
            Self::Primitive("or") => ones > 0,
            Self::Primitive("nor") => ones == 0,
            Self::Primitive(name) => ones % 2 == usize::from(*name == "xor"),
            Self::Cover(rows, value) => {
                let fits = |(c, &pin): (char, &bool)| c == '-' || (c == '1') == pin;
                rows.iter().any(|row| row.chars().zip(pins).all(fits)) == *value
            }
        }
    }
}

impl Design {
    fn response(&self, vector: &[bool], fault: Option<(usize, &Fault)>) -> Vec<bool> {
        let mut nets = vector.to_vec();
        for (gate, (function, pins)) in self.gates.iter().enumerate() {
            let mut pins: Vec<_> = pins.iter().map(|&net| nets[net]).collect();
            nets.push(match fault.filter(|(at, _)| *at == gate) {
                Some((_, Fault::Form(form, leaves))) => {
                    form.evaluate(&mut |leaf| nets[leaves[leaf]])
                }
                Some((_, &Fault::Stuck(pin, value))) => {
                    pins[pin] = value;
                    function.of(&pins)
                }
                None => function.of(&pins),
            });
        }
        self.outputs.iter().map(|&net| nets[net]).collect()
    }

    /// A file's name and text. The gates are in reverse, so that each is used before it is defined.
    fn netlist(&self) -> (&'static str, String) {
        let names = |nets: &[usize]| Vec::from_iter(nets.iter().map(|net| format!("n{net}")));
        let (inputs, outputs) = (names(&Vec::from_iter(0..self.inputs)), names(&self.outputs));
        let is_blif = matches!(self.gates[0].0, Function::Cover(..));
        let mut text = match is_blif {
            true => format!(".inputs {}\n.outputs {}\n", inputs.join(" "), outputs.join(" ")),
            false => format!("INPUT({})\nOUTPUT({})\n", inputs.join(","), outputs.join(",")),
        };
        for (gate, (function, pins)) in self.gates.iter().enumerate().rev() {
            let (net, pins) = (self.inputs + gate, names(pins));
            text += &match function {
                Function::Primitive(name) => format!("n{net} = {name}({})\n", pins.join(", ")),
                Function::Cover(rows, value) => {
                    let rows = rows.iter().map(|row| format!("{row} {}\n", u8::from(*value)));
                    format!(".names {} n{net}\n{}", pins.join(" "), String::from_iter(rows))
                }
            };
        }
        (if is_blif { "f.blif" } else { "f.bench" }, text)
    }
}

fn designs() -> impl Strategy<Value = Design> {
    let primitive = select(&["and", "nand", "or", "nor", "xor", "xnor"][..]);
    let cover = (vec(vec(select(&['0', '1', '-'][..]), 4), 1..4), any::<bool>());
    let gates = vec((primitive, cover, vec(any::<Index>(), 1..=4)), 1..14);
    let design = |(inputs, is_blif, gates, outputs): (usize, bool, Vec<_>, Vec<Index>)| {
        let gate = |(net, (name, (rows, value), pins)): (_, (_, (Vec<Vec<_>>, _), Vec<Index>))| {
            let rows = rows.iter().map(|row| row[..pins.len()].iter().collect()).collect();
            let function =
                if is_blif { Function::Cover(rows, value) } else { Function::Primitive(name) };
            (function, pins.iter().map(|pin| pin.index(net)).collect())
        };
        let nets = inputs + gates.len();
        let outputs = outputs.iter().map(|output| output.index(nets)).chain([nets - 1]).collect();
        Design { inputs, gates: (inputs..).zip(gates).map(gate).collect(), outputs }
    };
    (1..=6_usize, any::<bool>(), gates, vec(any::<Index>(), 0..3)).prop_map(design)
}

fn net_of(name: &str) -> usize {
    name[1..].parse().unwrap()
}

/// A force is known by the pin that its place points at, and a negation by its form.
fn fault(condition: &Condition, mutant: &Mutant) -> Fault {
    let Some(value) = mutant.forced else { return written(mutant) };
    let before = &condition.excerpt[..mutant.location.start.column - 1];
    let pin = before.matches(if before.starts_with('.') { " n" } else { "," }).count();
    Fault::Stuck(pin, value)
}

fn written(mutant: &Mutant) -> Fault {
    let mut names = Names::default();
    let form = parse_form(&mutant.form.to_string(), &mut names).unwrap();
    Fault::Form(form, names.iter().map(|name| net_of(name)).collect())
}

fn agrees(vector: &[bool], values: &Assignment) -> bool {
    values.iter().all(|(name, value)| vector[net_of(name)] == value)
}

fn check(design: &Design, picks: &[Index]) {
    let (name, text) = design.netlist();
    let (circuit, all) = (circuit(name, &text), all_vectors(design.inputs));
    let given: Vec<_> = picks.iter().map(|pick| pick.get(&all).clone()).collect();
    let mut rows = String::new();
    for vector in &given {
        let digits =
            |bits: &[bool]| String::from_iter(bits.iter().map(|&it| ["0", "1"][it as usize]));
        rows += &format!("{} {}\n", digits(vector), digits(&design.response(vector, None)));
    }
    let judgement =
        circuit.judge(&Vectors::parse(&circuit, "f.vec", &rows).unwrap(), &Operator::ALL);
    let (report, missing) = (&judgement.outcome.report, &judgement.missing);
    assert!(judgement.outcome.failures.is_empty() && report.is_consistent());
    assert_eq!(report.summary.conditions, design.gates.len());

    let plain: Vec<_> = all.iter().map(|vector| design.response(vector, None)).collect();
    for ((_, condition), gate) in report.conditions().zip((0..design.gates.len()).rev()) {
        let killers = |fault: &Fault| -> Vec<&Vector> {
            let differs = |(vector, plain): &(&Vector, &Vec<bool>)| {
                design.response(vector, Some((gate, fault))) != **plain
            };
            all.iter().zip(&plain).filter(differs).map(|(vector, _)| vector).collect()
        };
        let mut stuck = Vec::new();
        for mutant in &condition.mutants {
            let fault = fault(condition, mutant);
            let kills = killers(&fault);
            if let Fault::Stuck(pin, value) = fault {
                stuck.push((pin, value));
                assert_eq!(killers(&written(mutant)), kills, "{mutant:?}");
            }
            let first = given.iter().position(|vector| kills.contains(&vector));
            let verdict = match first {
                Some(_) => Verdict::Killed,
                None if kills.is_empty() => Verdict::Equivalent,
                None if given.is_empty() => Verdict::Unreached,
                None => Verdict::Survived,
            };
            assert_eq!((mutant.verdict, &mutant.killed_by), (verdict, &Vec::from_iter(first)));
            assert_eq!(mutant.witness.is_none(), kills.is_empty());

            let suggested =
                condition.suggestions.iter().position(|it| it.kills.contains(&mutant.id));
            assert_eq!(suggested.is_some(), verdict.is_gap());
            let suggested = suggested.map(|case| &condition.suggested_cases[case]);
            for values in mutant.witness.iter().chain(suggested) {
                assert!(all.iter().filter(|it| agrees(it, values)).all(|it| kills.contains(&it)));
            }
            assert!(!verdict.is_gap() || missing.iter().any(|vector| kills.contains(&vector)));
        }
        stuck.sort_unstable();
        let pins = 0..design.gates[gate].1.len();
        assert_eq!(stuck, Vec::from_iter(pins.flat_map(|pin| [(pin, false), (pin, true)])));
    }

    for (layout, name) in
        [(Layout::Atalanta, "f.test"), (Layout::Table(','), "f.csv"), (Layout::Bare, "f.vec")]
    {
        let text = layout.write(&circuit, &[&given[..], missing].concat());
        let again = circuit.judge(&Vectors::parse(&circuit, name, &text).unwrap(), &Operator::ALL);
        let counts = again.outcome.report.summary;
        assert_eq!(counts.killed, counts.mutants - report.summary.equivalent, "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_verdict_witness_and_missing_vector_is_the_oracles(
        design in designs(),
        picks in prop_oneof![vec(any::<Index>(), 0..4), vec(any::<Index>(), 60..140)],
    ) {
        check(&design, &picks);
    }
}

//! The time from a netlist with no vectors to all its verdicts, and the vectors that it lacks.

use std::collections::VecDeque;
use std::process::Command;

use anyhow::{Context, Result};

use super::measure::{print_heading, run_with_peak_memory};
use crate::checkout::repository;
use crate::sandbox::Sandbox;

/// The numbers of the ISCAS-85 circuits, which are not part of this repository.
const ISCAS: [u32; 11] = [17, 432, 499, 880, 1355, 1908, 2670, 3540, 5315, 6288, 7552];

const ABC_TIME_LIMIT_SECONDS: &str = "20";
/// The exit code of `timeout` when it has stopped its command.
const TIMED_OUT: i32 = 124;

pub(super) fn run() -> Result<()> {
    let mut netlists = Vec::new();
    for number in ISCAS {
        let path = repository().join(format!("../shared/cases/circuits/c{number}.bench"));
        if let Ok(text) = std::fs::read_to_string(path) {
            netlists.push((format!("c{number}"), text));
        }
    }
    for bits in [8, 64] {
        netlists.push((format!("{bits}-bit multiplier"), multiplier(bits)));
    }

    print_heading(&[
        "circuit",
        "gates",
        "mutants",
        "equivalent",
        "vectors",
        "time",
        "memory",
        "ABC's vectors",
        "ABC's time",
    ]);
    let sandbox = Sandbox::new()?;
    for (name, text) in netlists {
        sandbox.write("circuit.bench", &text)?;
        let (run, megabytes) =
            run_with_peak_memory(&sandbox, "formt logic circuit.bench --write-cases new.vec")?;
        // The exit code is 0 only if the new vectors leave no survivor.
        let mut with_new_vectors = sandbox.cargo("formt logic circuit.bench --cases new.vec")?;
        let summary = sandbox.run_command(&mut with_new_vectors, &[0])?.stdout;
        let gates = word_before(&summary, " conditions,").unwrap_or("0");
        let mutants = word_before(&summary, " mutants:").unwrap_or("0");
        let equivalent = word_before(&summary, " equivalent;").unwrap_or("0");
        let vectors = sandbox.read("new.vec")?.lines().count();
        let seconds = run.seconds();
        let abc = abc_cells(&sandbox, seconds)?;
        println!(
            "| {name} | {gates} | {mutants} | {equivalent} | {vectors} | {seconds:.2} s | {megabytes:.0} MB | {abc} |"
        );
    }
    Ok(())
}

/// The two cells for ABC, which does the most similar job that it has: it finds vectors for each
/// single stuck-at fault at the outputs of the circuit's AND nodes.
fn abc_cells(sandbox: &Sandbox, formt_seconds: f64) -> Result<String> {
    let is_installed = Command::new("berkeley-abc").args(["-c", "quit"]).output().is_ok();
    if !is_installed {
        return Ok(" | not installed".to_owned());
    }
    let script = "read circuit.bench; strash; &get; &fftest -A 2 -b -d";
    let mut abc = Command::new("timeout");
    abc.args([ABC_TIME_LIMIT_SECONDS, "berkeley-abc", "-c", script]).current_dir(sandbox.root());
    let run = sandbox.run_command(&mut abc, &[0, TIMED_OUT])?;
    if !run.stdout.contains("The problem is UNSAT") {
        return Ok(format!(" | over {ABC_TIME_LIMIT_SECONDS} s"));
    }
    let vectors = word_before(&run.stdout, " test patterns").context("ABC wrote no vectors")?;
    Ok(format!("{vectors} | {:.2} s, {:.1}×", run.seconds(), run.seconds() / formt_seconds))
}

/// The word before the last `marker` in `text`.
fn word_before<'a>(text: &'a str, marker: &str) -> Option<&'a str> {
    let (before, _) = text.rsplit_once(marker)?;
    before.rsplit(' ').next()
}

/// A `.bench` file that multiplies two numbers, by adding up each column of their bits' products.
fn multiplier(bits: usize) -> String {
    let inputs: String = (0..bits).map(|bit| format!("INPUT(a{bit})\nINPUT(b{bit})\n")).collect();
    let mut outputs = String::new();
    let mut gates = GateWriter::default();
    let mut carries = Vec::new();
    for column in 0..2 * bits {
        let mut terms = VecDeque::new();
        for row in (0..bits).filter(|&row| row <= column && column - row < bits) {
            terms.push_back(gates.add("AND", &format!("a{row}"), &format!("b{}", column - row)));
        }
        terms.extend(carries.drain(..));
        // Each adder turns two or three terms into one, and a carry for the next column.
        while let Some(first) = terms.pop_front() {
            let Some(second) = terms.pop_front() else {
                outputs += &format!("OUTPUT({first})\n");
                break;
            };
            let mut sum = gates.add("XOR", &first, &second);
            let mut carry = gates.add("AND", &first, &second);
            if let Some(third) = terms.pop_front() {
                let second_carry = gates.add("AND", &sum, &third);
                sum = gates.add("XOR", &sum, &third);
                carry = gates.add("OR", &carry, &second_carry);
            }
            terms.push_back(sum);
            carries.push(carry);
        }
    }
    outputs + &inputs + &gates.text
}

/// Writes the lines of a `.bench` file that define gates.
#[derive(Default)]
struct GateWriter {
    text: String,
    count: usize,
}

impl GateWriter {
    /// Adds a gate with two inputs, and returns the name of its output.
    fn add(&mut self, kind: &str, left: &str, right: &str) -> String {
        let output = format!("n{}", self.count);
        self.count += 1;
        self.text += &format!("{output} = {kind}({left}, {right})\n");
        output
    }
}

//! From a netlist with no vectors to all its verdicts and missing vectors.

use std::fmt::Write;
use std::process::Command;

use anyhow::{Context, Result};

use super::measure::{heading, with_memory};
use crate::sandbox::{Sandbox, repository};

/// The ISCAS-85 circuits, which are not part of this repository.
const ISCAS: [u32; 11] = [17, 432, 499, 880, 1355, 1908, 2670, 3540, 5315, 6288, 7552];

/// ABC is stopped after so many seconds.
const ABC_SECONDS: &str = "20";

pub(super) fn run() -> Result<()> {
    let public = ISCAS.iter().filter_map(|number| {
        let path = repository().join(format!("../shared/cases/circuits/c{number}.bench"));
        Some((format!("c{number}"), std::fs::read_to_string(path).ok()?))
    });
    let own = [8, 64].map(|bits| (format!("{bits}-bit multiplier"), multiplier(bits)));

    let ours = ["circuit", "gates", "mutants", "equivalent", "vectors", "time", "memory"];
    heading(&[&ours[..], &["ABC's vectors", "ABC's time"]].concat());
    let sandbox = Sandbox::new()?;
    for (name, text) in public.chain(own) {
        sandbox.write("circuit.bench", &text)?;
        let formt = sandbox.cargo("formt logic circuit.bench --write-cases new.vec")?;
        let (run, memory) = with_memory(&sandbox, formt)?;
        // This fails unless the new vectors leave no survivor.
        let mut again = sandbox.cargo("formt logic circuit.bench --cases new.vec")?;
        let summary = sandbox.watch(&mut again, &[0], |_| {})?.stdout;
        let [gates, mutants, equivalent] = [" conditions,", " mutants:", " equivalent;"]
            .map(|noun| word_before(&summary, noun).unwrap_or("0"));
        let (vectors, time) = (sandbox.read("new.vec")?.lines().count(), run.time.as_secs_f64());
        println!(
            "| {name} | {gates} | {mutants} | {equivalent} | {vectors} | {time:.2} s | {memory:.0} MB | {} |",
            abc(&sandbox, time)?
        );
    }
    Ok(())
}

/// Two cells for ABC's nearest job: vectors for each single stuck-at fault at the outputs of the
/// circuit's AND nodes. formt took `ours` seconds.
fn abc(sandbox: &Sandbox, ours: f64) -> Result<String> {
    if Command::new("berkeley-abc").args(["-c", "quit"]).output().is_err() {
        return Ok(" | not installed".to_owned());
    }
    let mut abc = Command::new("timeout");
    abc.args([
        ABC_SECONDS,
        "berkeley-abc",
        "-c",
        "read circuit.bench; strash; &get; &fftest -A 2 -b -d",
    ]);
    let run = sandbox.watch(abc.current_dir(sandbox.root()), &[0, 124], |_| {})?;
    let time = run.time.as_secs_f64();
    if !run.stdout.contains("The problem is UNSAT") {
        return Ok(format!(" | over {ABC_SECONDS} s"));
    }
    let vectors = word_before(&run.stdout, " test patterns").context("ABC wrote no vectors")?;
    Ok(format!("{vectors} | {time:.2} s, {:.1}×", time / ours))
}

fn word_before<'a>(text: &'a str, words: &str) -> Option<&'a str> {
    text.rsplit_once(words)?.0.rsplit(' ').next()
}

/// A `.bench` file that multiplies two numbers, by adding up each column of their products.
fn multiplier(bits: usize) -> String {
    let mut text: String = (0..bits).map(|bit| format!("INPUT(a{bit})\nINPUT(b{bit})\n")).collect();
    let mut nets = 0..;
    let mut gate = |kind: &str, one: &str, other: &str| {
        let net = format!("n{}", nets.next().unwrap_or(0));
        let _ = writeln!(text, "{net} = {kind}({one}, {other})");
        net
    };
    let (mut outputs, mut carries) = (String::new(), Vec::new());
    for column in 0..2 * bits {
        let rows = (0..bits).filter(|&row| row <= column && column - row < bits);
        let products =
            rows.map(|row| gate("AND", &format!("a{row}"), &format!("b{}", column - row)));
        let mut terms: std::collections::VecDeque<_> = products.chain(carries.drain(..)).collect();
        while let Some(one) = terms.pop_front() {
            let Some(other) = terms.pop_front() else {
                outputs += &format!("OUTPUT({one})\n");
                break;
            };
            let (mut sum, mut carry) = (gate("XOR", &one, &other), gate("AND", &one, &other));
            if let Some(third) = terms.pop_front() {
                let ripple = gate("AND", &sum, &third);
                (sum, carry) = (gate("XOR", &sum, &third), gate("OR", &carry, &ripple));
            }
            terms.push_back(sum);
            carries.push(carry);
        }
    }
    outputs + &text
}

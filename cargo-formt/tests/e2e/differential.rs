//! With no mutant active, lifted code does what the original does, in the same order.

use crate::support::Fixture;

/// Every value and every drop is logged. A comparison of two `Noisy`s is logged as well.
const PRELUDE: &str = r#"
#![allow(unused_parens, unused_braces, unreachable_code)]
use std::cell::RefCell;
thread_local!(pub static LOG: RefCell<Vec<String>> = RefCell::default());
pub fn log(event: String) { LOG.with_borrow_mut(|log| log.push(event)) }
pub struct Noisy(pub u32, pub u8);
pub fn noisy(id: u32, input: u32) -> Noisy { log(format!("new {id}")); Noisy(id, (input >> (id % 5) & 3) as u8) }
impl Noisy {
    pub fn odd(&self) -> bool { self.1 % 2 == 1 }
    pub fn some(&self) -> Option<bool> { (self.1 != 3).then(|| self.odd()) }
}
impl Drop for Noisy { fn drop(&mut self) { log(format!("drop {}", self.0)) } }
impl PartialEq for Noisy { fn eq(&self, other: &Self) -> bool { log("eq".into()); self.1 == other.1 } }
impl PartialOrd for Noisy {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> { log("cmp".into()); self.1.partial_cmp(&other.1) }
}
pub fn first(value: bool, _: Noisy) -> bool { value }
"#;

/// Function bodies around a condition, `COND`. Each drops the condition's temporaries at another
/// time.
const BODIES: &[&str] = &[
    "if COND { Some(noisy(90, x).odd()) } else { None }",
    "let value = COND; noisy(90, x); Some(value)",
    "Some(first(COND, noisy(90, x)))",
    "let _local = noisy(90, x); Some(COND)",
    "match COND { true => Some(noisy(90, x).odd()), false => None }",
    "match noisy(90, x).1 { 0 | 1 if COND => Some(true), _ => None }",
    "while COND { return Some(noisy(90, x).odd()); } None",
];

const FUNCTIONS: usize = 140;

/// Writes random conditions. Its linear congruential generator gives the same ones on every
/// platform.
struct ConditionGenerator {
    state: u64,
    last_id: u32,
}

impl ConditionGenerator {
    fn random_below(&mut self, bound: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % bound
    }

    /// An expression that makes a `Noisy` with a new id.
    fn new_noisy(&mut self) -> String {
        self.last_id += 1;
        format!("noisy({}, x)", self.last_id)
    }

    fn condition(&mut self, depth: usize) -> String {
        let relation = ["<", "<=", ">", ">=", "==", "!="][self.random_below(6)];
        match self.random_below(if depth == 0 { 6 } else { 14 }) {
            0 => format!("{}.odd()", self.new_noisy()),
            1 => format!("{} {relation} {}", self.new_noisy(), self.new_noisy()),
            2 => format!("{}.1 {relation} 1", self.new_noisy()),
            3 => format!("!{}.some()?", self.new_noisy()),
            4 => format!("x {relation} 9"),
            5 => format!("!(2 {relation} {}.1)", self.new_noisy()),
            6..=8 => format!("{} && {}", self.condition(depth - 1), self.condition(depth - 1)),
            9 | 10 => format!("({} || {})", self.condition(depth - 1), self.condition(depth - 1)),
            11 => format!("!({})", self.condition(depth - 1)),
            12 => format!("({} || return None)", self.condition(depth - 1)),
            _ => {
                format!("u8::from({}) {relation} {}.1", self.condition(depth - 1), self.new_noisy())
            }
        }
    }
}

#[test]
fn lifted_code_has_the_same_values_order_and_drops() {
    let mut generator = ConditionGenerator { state: 2007, last_id: 100 };
    let mut functions = String::new();
    for index in 0..FUNCTIONS {
        let body = BODIES[index % BODIES.len()].replace("COND", &generator.condition(index % 4));
        functions += &format!("pub fn f{index}(x: u32) -> Option<bool> {{ {body} }}\n");
    }
    let pairs: String =
        (0..FUNCTIONS).map(|index| format!("(plain::f{index}, lifted::f{index}),")).collect();

    let fixture = Fixture::empty().with_harness_manifest("differential");
    fixture.write(
        "src/lib.rs",
        format!(
            "{PRELUDE}\npub mod plain {{ use super::*;\n{functions}}}\n#[formt::spec]\npub mod lifted {{ use super::*;\n{functions}}}\n\
             pub const PAIRS: &[(fn(u32) -> Option<bool>, fn(u32) -> Option<bool>)] = &[{pairs}];"
        ),
    );
    fixture.write(
        "tests/formt.rs",
        "#[formt::case] fn same() {
             for (index, (plain, lifted)) in differential::PAIRS.iter().enumerate() {
                 for x in 0..64 {
                     let observe = |f: &fn(u32) -> Option<bool>| (f(x), differential::LOG.take());
                     assert_eq!(observe(plain), observe(lifted), \"f{index}({x})\");
                 }
             }
         }
         formt_runner::main!(operators = [delete]);",
    );
    // The harness runs the case twice: as a plain test with idle probes, and with probes that
    // record.
    for edition in ["2024", "2021"] {
        fixture.edit("Cargo.toml", "edition = \"2024\"", &format!("edition = \"{edition}\""));
        fixture
            .run("INSTA_UPDATE=always cargo test --test formt")
            .exits(0)
            .says("test same")
            .says(" killed");
    }
}

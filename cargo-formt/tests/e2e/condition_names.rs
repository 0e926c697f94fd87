//! The harness and the command give a condition one name, wherever the attribute stands.

use formt_runner::report::Report;

use crate::support::{Fixture, all_conditions};

const LIBRARY: &str = r#"
pub struct Age(pub u8);
impl Age {
    #[formt::spec]
    pub fn adult(&self) -> u8 { if self.0 >= 18 { 1 } else { 0 } }
}
impl From<i32> for Age {
    #[formt::spec]
    fn from(n: i32) -> Self { Self(if n < 0 { 0 } else { 1 }) }
}
#[formt::spec]
impl From<i64> for Age {
    fn from(n: i64) -> Self { Self(if n < 0 { 0 } else { 1 }) }
}
#[cfg(not(false))]
pub mod outer {
    pub const BRACE: &str = "}";
    pub mod inner {
        pub fn host(n: u8) -> u8 {
            #[cfg_attr(all(), formt::spec)]
            fn guest(n: u8) -> u8 {
                #[cfg(false)]
                if n > 1 { return 3; }
                if n > 1 { 1 } else { 0 }
            }
            guest(n)
        }
    }
}
#[cfg(false)]
#[formt::spec]
pub fn twin(n: u8) -> u8 { if n > 2 { 1 } else { 0 } }
#[formt::spec]
#[cfg(true)]
pub fn twin(n: u8) -> u8 { if n > 2 { 1 } else { 0 } }
"#;

#[test]
fn the_harness_and_the_command_give_a_condition_the_same_function_and_id() {
    let fixture = Fixture::empty().with_harness_manifest("names");
    fixture.write("src/lib.rs", LIBRARY);
    fixture.write(
        "tests/formt.rs",
        "#[formt::case] fn twin() { assert_eq!(names::twin(3), 1); }\nformt_runner::main!();",
    );
    let by_harness = functions_and_ids(&fixture.harness_report());
    let functions: Vec<_> = by_harness.iter().map(|(function, _)| function).collect();
    let from = "<Age as From>::from";
    assert_eq!(functions, ["Age::adult", from, from, "outer::inner::host::guest", "twin"]);
    let by_command = functions_and_ids(&fixture.run("cargo formt --tests --format json").report());
    assert_eq!(by_command, by_harness);
}

fn functions_and_ids(report: &Report) -> Vec<(String, String)> {
    all_conditions(report)
        .map(|condition| (condition.function.clone(), condition.id.clone()))
        .collect()
}

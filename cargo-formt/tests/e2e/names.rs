//! The harness and the command give a condition one name, wherever the attribute stands.

use formt_runner::report::Report;

use crate::support::Fixture;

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
fn both_ways_name_a_condition_alike() {
    let fixture = Fixture::empty().with_manifest("names");
    fixture.write("src/lib.rs", LIBRARY);
    fixture.write(
        "tests/formt.rs",
        "#[formt::case] fn twin() { assert_eq!(names::twin(3), 1); }\nformt_runner::main!();",
    );
    let names = |report: Report| -> Vec<_> {
        report
            .conditions()
            .map(|(_, condition)| (condition.function.clone(), condition.id.clone()))
            .collect()
    };
    let by_harness = names(fixture.report());
    let from = "<Age as From>::from";
    assert_eq!(
        Vec::from_iter(by_harness.iter().map(|(name, _)| name)),
        ["Age::adult", from, from, "outer::inner::host::guest", "twin"]
    );
    assert_eq!(names(fixture.run("cargo formt --tests --format json").report()), by_harness);
}

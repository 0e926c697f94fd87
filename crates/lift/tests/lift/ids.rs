//! What changes a condition's id, and what does not.

use formt_core::site;

use crate::support::lift;

fn ids(text: &str) -> Vec<String> {
    site::ids("src/lib.rs", &lift(text).sites).into_iter().map(|id| id.id()).collect()
}

fn legacy_ids(text: &str) -> Vec<String> {
    site::legacy_ids("src/lib.rs", &lift(text).sites).into_iter().map(|id| id.id()).collect()
}

#[test]
fn stored_ids_still_name_their_conditions() {
    let fee = "fn fee(age: u32) { if age >= 18 {} }";
    assert_eq!(ids(fee), ["258a9418e2d8"]);
    assert_eq!(legacy_ids(fee), ["258a9418e2d8"]);
    let age = "impl TryFrom<i64> for Age { fn try_from(n: i64) { if n < 0 {} } }";
    assert_eq!(legacy_ids(age), ["8e388da7cb73"]);
    assert_ne!(ids(age), legacy_ids(age));
    let generic = "impl<'a, T> fmt::Debug for Cart<'a, T> { fn fmt() { if a {} } }";
    assert_eq!(ids(generic), legacy_ids(generic));
}

#[test]
fn an_id_survives_reformatting_moving_and_edits_elsewhere() {
    let before = ids("fn f() { if g(a, b) && c { 1 } if d { 2 } if d { 3 } }");
    let after = ids(
        "fn e() {}\nfn f() {\n x();\n if d {\n 3\n }\n if d { 2 }\n if g(\n a,\n b,\n)&&c { 4 } }",
    );
    assert_eq!(before, after.into_iter().rev().collect::<Vec<_>>());
}

#[test]
fn a_condition_added_above_takes_over_no_existing_id() {
    for (added, existing) in [
        (
            "impl From<i32> for A { fn from() { if n {} } }",
            "impl From<i64> for A { fn from() { if n {} } }",
        ),
        ("impl A<u8> { fn f() { if n {} } }", "impl A<u16> { fn f() { if n {} } }"),
        ("impl T for a::E { fn f() { if n {} } }", "impl T for b::E { fn f() { if n {} } }"),
        ("#[cfg(unix)] fn f() { if n {} }", "#[cfg(windows)] fn f() { if n {} }"),
        ("#[cfg(a)] mod m { fn f() { if n {} } }", "mod m { fn f() { if n {} } }"),
    ] {
        assert_eq!(ids(&format!("{added} {existing}"))[1..], ids(existing), "{added}");
    }
    for existing in ["if n { 1 }", "if n { 1 } if n { 2 }", "if n { 0 }", "if n { 0 } if n { 0 }"] {
        let added = &ids(&format!("fn f() {{ if n {{ 0 }} {existing} }}"))[0];
        assert!(!ids(&format!("fn f() {{ {existing} }}")).contains(added), "{existing}");
    }
}

#[test]
fn conditions_in_macro_arguments_leave_the_id_of_an_equal_boolean_alone() {
    let before = "fn f() { if a < b {} }";
    let after = "fn f() { ensure!(a < b, E); assert!(a < b); own!(a < b); if a < b {} }";
    assert_eq!(ids(after)[3..], ids(before));
    assert_eq!(legacy_ids(after)[3..], legacy_ids(before));
}

#[test]
fn the_id_of_a_pattern_depends_on_its_scrutinee() {
    let [one, two] =
        ["a", "b"].map(|value| format!("fn f() {{ match {value} {{ 0 => 1, _ => 2 }} }}"));
    assert_ne!(ids(&one), ids(&two));
}

#[test]
fn a_space_in_a_literal_changes_the_id_but_not_the_legacy_id() {
    let [one, two] = ["a b", "a  b"].map(|text| format!("fn f() {{ if s == {text:?} {{}} }}"));
    assert_ne!(ids(&one), ids(&two));
    assert_eq!(legacy_ids(&one), legacy_ids(&two));
}

#[test]
fn an_id_does_not_depend_on_which_sites_are_compiled() {
    let sites = lift("fn f() { #[cfg(a)] if n { 1 } #[cfg(b)] if n { 1 } }").sites;
    assert_eq!(site::ids("f.rs", &sites)[1..], site::ids("f.rs", &sites[1..]));
}

//! Conditions in the arguments and the bodies of macros.

use crate::support::{describe_sites, lift, lift_body};

#[test]
fn the_arguments_of_well_known_macros_are_lifted() {
    for (body, expected) in [
        (
            "anyhow::ensure!(v.is_empty(), \"{}\", a < b);",
            "macro-argument: v.is_empty(); macro-argument: a < b",
        ),
        (
            "select! { x = g(), if open => { if x {} } else => a || b, }",
            "macro-argument: open; macro-argument: x; macro-argument: a || b",
        ),
        (
            "thread_local!(static A: u8 = if a { 1 } else { 2 }; static B: bool = const { C < D });",
            "macro-argument: a; skipped: C < D",
        ),
        (
            "stream! { while let Some(x) = g().await { yield x; } };",
            "macro-argument: let Some(x) = g().await",
        ),
        (
            "cfg_if! { if #[cfg(a)] { fn g() -> bool { b } } else { if c {} } }",
            "macro-argument: b; macro-argument: c",
        ),
        ("cfg_if! { if #[cfg(test)] { fn g() -> bool { b } } }", ""),
    ] {
        assert_eq!(describe_sites(&lift_body(body)), expected);
    }
}

#[test]
fn what_may_be_printed_is_counted_and_stays_as_written() {
    for (body, expected) in [
        ("assert!(a && b); prop_assert!(c < d);", "Assertion: a && b; Assertion: c < d"),
        ("dbg!(a || b); html! { <p> if c { d } </p> }", "MacroArgument: a || b; MacroArgument: if"),
        ("quote! { if a && b {} };", ""),
    ] {
        let probed = lift_body(body);
        assert_eq!(describe_sites(&probed), expected);
        assert!(probed.text.contains(body), "{}", probed.text);
    }
    let probed = lift_body("ensure!(a  && b);");
    assert_eq!(describe_sites(&probed), "macro-argument: a && b");
    assert!(probed.text.contains("ensure!(a  && b)"), "{}", probed.text);
}

#[test]
fn the_rules_of_a_project_macro_say_which_arguments_are_only_run() {
    for (rules, call, is_lifted) in [
        ("($e:expr) => { g($e) }", "a < b", true),
        (
            "(@x $e:expr) => { stringify!($e) }; ($n:ident: $($e:expr),* $(,)?) => { vec![$($e),*] }",
            "n: 1, a < b,",
            true,
        ),
        ("($e:expr, $f:expr) => { g($e, stringify!($f)) }", "a < b, c", true),
        ("($($i:item)*) => { $(#[cfg(x)] $i)* }", "fn g() { a < b; }", true),
        ("($e:expr) => { g(stringify!($e), $e) }", "a < b", false),
        ("($e:expr) => { #[test] fn t() { g($e) } }", "a < b", false),
        ("($e:expr) => { unknown!($e) }", "a < b", false),
        ("($e:expr) => { own!(@ $e) }; (@ $e:expr) => { assert!($e) }", "a < b", false),
        ("($e:expr) => { const C: bool = $e; }", "a < b", false),
        ("($a:ident < $b:ident) => { g($b) }; ($e:expr) => { $e }", "a < b", false),
        ("($($t:tt)*) => { $($t)* }", "a < b", false),
    ] {
        let probed = lift_body(&format!("macro_rules! own {{ {rules} }} own!({call});"));
        let kind = if is_lifted { "macro-argument" } else { "MacroArgument" };
        assert_eq!(describe_sites(&probed), format!("{kind}: a < b"), "{rules}");
    }
}

#[test]
fn definitions_of_one_name_have_to_agree() {
    let running = "macro_rules! own { ($e:expr) => { $e } }";
    let printing = "macro_rules! own { ($e:expr) => { stringify!($e) } }";
    assert_eq!(
        describe_sites(&lift_body(&format!("{running} {printing} own!(a < b);"))),
        "MacroArgument: a < b"
    );
    assert_eq!(
        describe_sites(&lift_body(&format!("{running} /* {printing} */ own!(a < b);"))),
        "macro-argument: a < b"
    );
}

#[test]
fn a_condition_in_a_macro_body_is_one_site_that_keeps_its_metavariables() {
    let probed = lift(
        "macro_rules! floor { ($v:vis $l:lifetime $($t:ty, $zero:expr);*) => {$(
             impl<$l> Floor for $t { $v fn half(self) { if self < $zero as $t && $crate::odd::<$l>() {} } }
         )*}; }",
    );
    assert_eq!(describe_sites(&probed), "macro-body: self < $zero as $t && $crate::odd::<$l>()");
    assert_eq!(probed.sites[0].function, "floor!::<$t as Floor>::half");
    assert!(!probed.text.contains("dollar"), "{}", probed.text);
}

#[test]
fn what_an_expansion_may_parse_otherwise_is_only_counted() {
    for (rule, expected) in [
        ("($($x:expr),*) => { if g($($x),*) {} }", "MacroSyntax: g( $x )"),
        ("($($x:expr),*) => { $($x < 1)||* }", "MacroSyntax: $x < 1"),
        ("($t:tt) => { if $t {} }", "MacroSyntax: $t"),
        ("($op:tt) => { if a $op b {} }", "MacroSyntax: if"),
        ("($($t:tt)*) => { fn f() -> bool { $($t)* } }", ""),
        ("($($x:expr),*) => { $(if $x { return; })* }", "macro-body: $x"),
        ("($($p:pat),*) => { match v { $($p => 1,)* _ => 2 } }", "macro-body: $p"),
        ("($($t:tt)*) => { match v { x if a => 1, $($t)* } }", "macro-body: a"),
    ] {
        assert_eq!(
            describe_sites(&lift(&format!("macro_rules! own {{ {rule} }}"))),
            expected,
            "{rule}"
        );
    }
}

#[test]
fn an_exported_macro_finds_the_probe_through_its_own_crate() {
    let probed = lift("#[macro_export] macro_rules! own { ($a:expr) => { $a == 1 } }");
    assert!(
        probed.text.replace(' ', "").contains("$crate::__formt_probe::__pass!"),
        "{}",
        probed.text
    );
}

//! What the advice is made of: the input to ask for, the lines that lead there, the branches, and noise.

use formt_core::site::{Ending, Noise, Site, SiteStatus};

use crate::support::{lift, prove_mutants};

/// The last site in `source` that has this `text`.
fn site(source: &str, text: &str) -> Site {
    let sites = lift(source).sites;
    sites
        .into_iter()
        .rfind(|site| site.text == text)
        .unwrap_or_else(|| panic!("{text} in {source}"))
}

/// The input that kills the last condition's mutant with this `change`, unless it is equivalent.
fn killing_input(body: &str, change: &str) -> Option<String> {
    let sites = lift(&format!("fn f(c: char, n: u32, byte: u8, on: bool) {{ {body} }}")).sites;
    for site in sites.iter().rev() {
        let SiteStatus::Lifted(lifted) = &site.status else { continue };
        if let Some(mutant) =
            prove_mutants(lifted).into_iter().rfind(|mutant| mutant.change() == change)
        {
            return mutant.witness;
        }
    }
    panic!("no mutant makes the change {change} in {body}")
}

#[test]
fn advice_asks_for_no_more_than_is_needed() {
    for (body, change, expected) in [
        ("c != '-'", "c != '-' -> false", "`c != '-'`"),
        ("n % 2 == 1", "n % 2 == 1 -> true", "`n % 2 != 1`"),
        ("n >= 0x80", "n >= 0x80 -> n > 0x80", "`n == 0x80`"),
        ("n > 0", "n > 0 -> true", "`n == 0`"),
        ("18 <= n", "18 <= n -> true", "`n < 18`"),
        ("n > 3 && n < 9", "n < 9 -> true", "`n >= 9`"),
        ("n > 3 && n < 9", "n < 9 -> false", "`n > 3` and `n < 9`"),
        ("c == 'a' || c == 'b' || c == 'c'", "c == 'c' -> false", "`c == 'c'`"),
        ("s == \"a\" || s == \"b\"", "s == \"b\" -> false", "`s == \"b\"`"),
        ("v.len() > 0 && v.len() < 5", "v.len() < 5 -> true", "`v.len() >= 5`"),
        (
            "x < 1.0 || x >= 1.0 || on",
            "on -> false",
            "`x < 1.0` is false, `x >= 1.0` is false and `on` is true",
        ),
        ("size_of::<usize>() == 8 && on", "on -> true", "`on` is false"),
        ("limits::MOST > 2 && on", "on -> true", "`on` is false"),
        ("size_of::<T>() == 0 && on", "on -> true", "`size_of::<T>() == 0` and `on` is false"),
    ] {
        assert_eq!(killing_input(body, change).as_deref(), Some(expected), "{change} in {body}");
    }
}

#[test]
fn a_value_that_the_type_or_the_arm_rules_out_is_never_asked_for() {
    for (body, change, is_possible) in [
        ("byte <= 255", "byte <= 255 -> true", false),
        ("n <= 255", "n <= 255 -> true", true),
        ("match byte { b'A' => byte == b'A', _ => on }", "byte == b'A' -> true", false),
        ("match byte { b'A' | b'S' => byte == b'A', _ => on }", "byte == b'A' -> true", true),
        ("match n { 1..10 if n < 10 => on, _ => on }", "n < 10 -> true", false),
        ("match n { 1..=10 if n < 10 => on, _ => on }", "n < 10 -> true", true),
        ("match n { 1 => { n += 1; n == 1 } _ => on }", "n == 1 -> true", true),
        ("match n { 1 => { let n = m; n == 1 } _ => on }", "n == 1 -> true", true),
        ("match n { 1 => on, _ => n == 1 }", "n == 1 -> true", true),
    ] {
        assert_eq!(killing_input(body, change).is_some(), is_possible, "{change} in {body}");
    }
}

const PARSER: &str = "fn f() -> R {
    match tag {
        1 => first(),
        2 => {
            if a {
                skip();
            } else if b > 0 {
                let x = 1;
                total += x;
                return Err(Long);
            }
            let Some(y) = z else {
                unreachable!()
            };
            if y < 2 { return Ok(0); }
            Ok(y)
        }
        _ => last(),
    }
}";

#[test]
fn the_context_has_the_lines_of_the_arms_and_ifs_around_a_condition() {
    let context = site(PARSER, "b > 0").context;
    assert_eq!((context.enclosing_lines, context.guarded_line), (vec![2, 4, 5], Some(8)));
    assert_eq!(site(PARSER, "y < 2").context.enclosing_lines, [2, 4]);
}

#[test]
fn each_branch_says_what_it_returns_assigns_or_calls() {
    for (text, if_true, if_false, ending) in [
        ("1", "calls `first()`", "takes a later arm", Ending::Plain),
        ("a", "calls `skip()`", "tests `b > 0`", Ending::Plain),
        ("b > 0", "assigns `total` and returns `Err(Long)`", "skips the branch", Ending::Failure),
        (
            "let Some(y) = z",
            "goes on to `if y < 2 { return Ok(0); }`",
            "calls `unreachable!()`",
            Ending::Plain,
        ),
        ("y < 2", "returns `Ok(0)`", "gives `Ok(y)`", Ending::Jump),
    ] {
        let branches = site(PARSER, text).context.branches.unwrap();
        let said = (&*branches.if_true.does, &*branches.if_false.does, branches.if_true.ending);
        assert_eq!(said, (if_true, if_false, ending));
    }
}

#[test]
fn the_context_says_what_else_has_to_hold_for_the_branch_to_run() {
    let source =
        "fn f() { match x { Some(1) if a && b => g(), _ => {} } if let [] = v && c { h() } }";
    for (text, expected) in
        [("Some(1)", Some("a && b")), ("a && b", None), ("let [] = v", Some("c"))]
    {
        assert_eq!(site(source, text).context.branches.unwrap().provided.as_deref(), expected);
    }
}

/// The noise of the condition `n > 9` in `body`.
fn noise(body: &str) -> Option<Noise> {
    let sites = lift(&format!("fn f(out: &mut Vec<u8>) {{ {body} }}")).sites;
    sites.iter().find(|site| site.text.contains("n > 9")).unwrap().context.noise
}

#[test]
fn logging_and_capacity_hints_are_noise() {
    for body in [
        "if n > 9 { log::debug!(\"{}\", v.len()); }",
        "if n > 9 && !v.is_empty() { tracing::warn!(?n, \"big\") } else { trace!(\"small\") }",
        "if n > 9 { let took = start.elapsed(); for x in v.iter() { info!(\"{x} {took:?}\"); } }",
        "match m { 1 if n > 9 => warn!(\"big\"), _ => {} }",
        "log::debug!(\"{}\", n > 9);",
    ] {
        assert_eq!(noise(body), Some(Noise::Logging), "{body}");
    }
    for body in [
        "if n > 9 { out.reserve(n); }",
        "if n > 9 { self.items.shrink_to_fit(); }",
        "let v = if n > 9 { Vec::with_capacity(n) } else { Vec::new() };",
        "let v = String::with_capacity(if n > 9 { 9 } else { 1 });",
        "let size = if n > 9 { 9 } else { 1 }; let v = Vec::with_capacity(size);",
    ] {
        assert_eq!(noise(body), Some(Noise::Capacity), "{body}");
    }
}

#[test]
fn a_condition_that_may_decide_anything_more_is_no_noise() {
    for body in [
        "if n > 9 {}",
        "if n > 9 { warn!(\"big\"); return; }",
        "if n > 9 { warn!(\"big\") } else { count += 1 }",
        "if n > 9 { println!(\"big\"); }",
        "if n > 9 { debug!(\"{:?}\", queue.pop()); }",
        "if n > 9 { debug!(\"{}\", size?); }",
        "if n > 9 && !save() { warn!(\"lost\"); }",
        "if n > 9 || !save() { warn!(\"lost\"); }",
        "if v.drain_if(|n| n > 9) { warn!(\"some\"); }",
        "macro_rules! error { ($t:tt) => { return } } if n > 9 { error!(\"big\"); }",
        "if n > 9 { hotel.reserve(n); }",
        "if n > 9 { self.reserve_exact(n); }",
        "if n > 9 { out.reserve(n); } unsafe { out.set_len(n) }",
        "let v = if n > 9 { Vec::with_capacity(n) } else { vec![0; n] };",
        "let size = if n > 9 { 9 } else { 1 }; let v = Vec::with_capacity(size); fill(v, size);",
        "let ring = Ring::with_capacity(if n > 9 { 9 } else { 1 });",
    ] {
        assert_eq!(noise(body), None, "{body}");
    }
}

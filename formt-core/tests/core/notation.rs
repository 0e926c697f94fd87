//! Reading and writing logic.

use formt_core::notation::{MAX_DEPTH, MAX_SIZE, Names, parse_form, parse_logic};
use formt_core::{Dialect, Form, Formula, Simplify};
use proptest::prelude::*;

use crate::support::{forms, inputs, names, seeded_config, value_of};

/// The form after the axioms, or the error and its offset.
fn translated(text: &str) -> String {
    let mut names = Names::default();
    match parse_logic(text, &mut names) {
        Ok(form) => Simplify::Axioms.run(form, |_, _| {}).display(&names).to_string(),
        Err(error) => format!("{}: {error}", error.offset),
    }
}

/// The variable `a` inside this many parentheses.
fn in_parentheses(depth: usize) -> String {
    format!("{}a{}", "(".repeat(depth), ")".repeat(depth))
}

/// Where the bracket notation `text` has an error, if it has one.
fn error_offset_in_form(text: &str) -> Option<usize> {
    parse_form(text, &mut Names::default()).err().map(|error| error.offset)
}

fn write(form: &Form, names: &[String], dialect: Dialect) -> String {
    Formula::from_form(form).write(dialect, &|index| names[index].as_str())
}

#[test]
fn every_spelling_of_a_connective_means_the_same() {
    for (spellings, form) in [
        ("and AND And && & ∧ ⊓", "((a)(b))"),
        ("or OR || | ∨ ⊔", "a b"),
        ("implies => -> → ⊑", "(a) b"),
        ("xor ^ ⊕", "((a) b)(a (b))"),
        ("iff <=> <-> ↔ ≡ ~^", "(((a) b)((b) a))"),
    ] {
        for spelling in spellings.split(' ') {
            assert_eq!(translated(&format!("a {spelling} b")), form, "{spelling}");
        }
    }
    assert_eq!(translated("not a or !b or ~c or ¬d or TRUE or false"), "(a)(b)(c)(d)()");
}

#[test]
fn connectives_bind_in_the_usual_order() {
    for (plain, explicit) in [
        ("!a & b ^ c | d => e <=> f", "(((((!a) & b) ^ c) | d) => e) <=> f"),
        ("a <=> b => c | d ^ e & f", "a <=> (b => (c | (d ^ (e & f))))"),
        ("a => b => c", "a => (b => c)"),
    ] {
        assert_eq!(translated(plain), translated(explicit));
    }
}

#[test]
fn quotes_hold_any_text() {
    assert_eq!(
        translated(r#""age >= 18" or 'a "b" \' c\d' or `and`"#),
        r#""age >= 18" "a \"b\" ' c\\d" "and""#
    );
}

#[test]
fn forall_drops_its_own_variable_only() {
    for text in [
        "forall x: man(x) => mortal(x)",
        "∀x.man(x) → mortal(x)",
        "∀x . man(x) → mortal(x)",
        "∀x. (man(x) → mortal(x))",
    ] {
        assert_eq!(translated(text), "(man) mortal");
    }
    assert_eq!(translated("forall x: man(x) => man(plato)"), r#"(man) "man(plato)""#);
}

#[test]
fn errors_give_the_place_and_the_reason() {
    for (text, expected) in [
        ("exists x: man(x)", "0: `exists` has no sound translation"),
        ("not forall x: man(x)", "4: `forall` can only stand at the start"),
        ("forall x, y: a(x)", "8: forms express monadic logic"),
        ("forall x: loves(x, y)", "17: `loves` has more than one argument"),
        ("a and", "5: expected an operand, but the formula ends here"),
        ("a b", "2: expected an operator such as `and`, but found `b`"),
        ("a and (b or c", "6: this `(` is never closed"),
        ("a)", "1: this `)` closes nothing"),
        ("age >= 18", "4: `>` is not part of the notation"),
        ("a != b", "2: `!` is not part of the notation"),
        ("a or \"b", "5: this quote is never closed"),
        ("a or ' '", "5: this operand is empty"),
    ] {
        assert!(translated(text).starts_with(expected), "{text}: {}", translated(text));
    }
}

#[test]
fn limits_are_refused_without_a_stack_overflow() {
    assert_eq!(translated(&in_parentheses(MAX_DEPTH)), "a");
    assert_eq!(translated(&format!("{}a", "!".repeat(MAX_DEPTH))), "a");
    for text in [in_parentheses(100_000), "!".repeat(100_000), "a => ".repeat(100_000)] {
        assert!(translated(&text).contains("nests more than 256 deep"));
    }
    for text in [
        ["a"; 40].join(" xor "),
        vec!["a"; MAX_SIZE + 1].join(" or "),
        vec!["a"; MAX_SIZE].join(" and "),
    ] {
        assert!(translated(&text).contains("more than 50000 operands and marks"));
    }
    assert!(parse_logic(&vec!["a"; MAX_SIZE].join(" or "), &mut Names::default()).is_ok());

    assert_eq!(error_offset_in_form(&in_parentheses(MAX_DEPTH)), None);
    assert_eq!(error_offset_in_form(&"a ".repeat(MAX_SIZE)), None);
    assert_eq!(error_offset_in_form(&in_parentheses(MAX_DEPTH + 1)), Some(MAX_DEPTH));
    assert_eq!(error_offset_in_form(&"a ".repeat(MAX_SIZE + 1)), Some(2 * MAX_SIZE));
}

#[test]
fn a_quoted_name_may_end_in_a_backslash() {
    let mut names = Names::default();
    parse_logic(r#""ends in \\" or b"#, &mut names).unwrap();
    assert_eq!(names[..], [r"ends in \", "b"]);
}

#[test]
fn a_predicate_ends_after_one_argument() {
    assert!(translated("man(x y)").starts_with("6: expected `)` after the argument of `man`"));
}

#[test]
fn the_depth_limit_applies_after_translation() {
    // Each `and` is two marks deep, so the form passes the limit before the parentheses do.
    let levels = MAX_DEPTH * 3 / 4;
    let nested = format!("{}b{}", "a and (".repeat(levels), ")".repeat(levels));
    assert!(translated(&nested).contains("nests more than"));
}

#[test]
fn a_negated_operand_has_parentheses_only_if_it_may_need_them() {
    let negation = Formula::Not(Box::new(Formula::Operand(0)));
    for (operand, expected) in [("f(a, b)", "!f(a, b)"), ("f('(') == x", "!(f('(') == x)")] {
        assert_eq!(negation.write(Dialect::Rust, &|_| operand), expected);
    }
}

#[test]
fn forms_read_back_as_logic_and_as_rust() {
    let mut names = Names::default();
    let form = parse_form(r#"((a)(b "x > 1") "y < 2")(c d)()"#, &mut names).unwrap();
    assert_eq!(
        write(&form, &names, Dialect::Logic),
        r#"a and (b or "x > 1") and not "y < 2" or not (c or d) or true"#
    );
    assert_eq!(
        write(&form, &names, Dialect::Rust),
        "a && (b || x > 1) && !(y < 2) || !(c || d) || true"
    );
}

proptest! {
    #![proptest_config(seeded_config(2000))]

    #[test]
    fn a_form_written_as_logic_or_brackets_keeps_its_meaning(form in forms()) {
        let names = names();
        let mut read = Names::default();
        let parsed = [
            parse_logic(&write(&form, &names, Dialect::Logic), &mut read)?,
            parse_logic(&write(&form, &names, Dialect::Rust), &mut read)?,
            parse_form(&form.display(&names).to_string(), &mut read)?,
        ];
        for input in inputs() {
            let expected = form.evaluate(&mut |index| value_of(&names[index], input));
            for other in &parsed {
                prop_assert_eq!(other.evaluate(&mut |index| value_of(&read[index], input)), expected);
            }
        }
    }

    #[test]
    fn any_text_gives_a_form_or_an_error_inside_it(
        pieces in prop::collection::vec(prop::sample::select(PIECES), 0..14)
    ) {
        let text = pieces.concat();
        for parse in [parse_logic, parse_form] {
            if let Err(error) = parse(&text, &mut Names::default()) {
                prop_assert!(text.is_char_boundary(error.offset));
            }
        }
    }
}

/// Fragments from which random texts are put together.
const PIECES: &[&str] = &[
    "a", "é", "x.", ".", " ", " and ", "∨", "!", "=>", "<=>", "^", "(", ")", "\"", "'", "\\", "∀",
    "forall ", "∃", ":", ",", "true", "=", "\0", "\n", "\u{feff}",
];

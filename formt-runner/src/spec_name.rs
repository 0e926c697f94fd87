//! The name of a spec, as its trial and its snapshot have it.

use formt::registry::SpecEntry;
use formt_logic::LogicSpec;
use formt_report::words::printable;
use formt_report::{Language, Spec};

/// The name of an annotated item, such as `shop::cart::Cart::total`.
pub(crate) fn rust_spec_name(entry: &SpecEntry) -> String {
    match entry.inner_path {
        Some(inner_path) => {
            format!("{}::{}", entry.module, function_name(inner_path(), entry.module, entry.item))
        }
        None => format!("{}::{}", entry.module, entry.item),
    }
}

/// The name of a spec in a logic file.
pub(crate) fn logic_spec_name(spec: &LogicSpec) -> String {
    name_in_logic_file(&spec.file, &spec.name)
}

/// The name of a spec in a report.
pub(crate) fn reported_spec_name(spec: &Spec) -> String {
    match spec.language {
        Language::Rust => spec.name.clone(),
        Language::Logic => name_in_logic_file(&spec.file, &spec.name),
    }
}

fn name_in_logic_file(file: &str, name: &str) -> String {
    let stem = file.trim_end_matches(".toml").trim_start_matches(['.', '/']);
    format!("{stem}::{}", printable(name))
}

/// `function`, `Type::function` or `<Type as Trait>::function`.
///
/// An attribute on a method cannot see the impl around it. But the compiler's name for an item inside
/// the method, `inner_path`, has the impl in it. Only the last word of each path in there is kept, as
/// the rest may differ between compilers.
fn function_name(inner_path: &str, module: &str, function: &str) -> String {
    let (function_path, _) = inner_path.rsplit_once("::_::").unwrap_or((inner_path, ""));
    let function_path = function_path.replace("::{{closure}}", "");
    let (owner, _) = function_path.rsplit_once("::").unwrap_or_default();
    let owner = without_generic_arguments(owner);

    let Some((_, in_brackets)) = owner.split_once('<') else {
        if owner.replace("r#", "") == module.replace("r#", "") {
            return function.to_owned();
        }
        return format!("{}::{function}", last_word(&owner));
    };
    // This is `Type as Trait`, `impl Trait for Type` or `impl Type`.
    let in_brackets = in_brackets.trim_end_matches('>');
    let after_impl = in_brackets.trim_start_matches("impl ");
    if let Some((type_path, trait_path)) = in_brackets.split_once(" as ") {
        format!("<{} as {}>::{function}", last_word(type_path), last_word(trait_path))
    } else if let Some((trait_path, type_path)) = after_impl.split_once(" for ") {
        format!("<{} as {}>::{function}", last_word(type_path), last_word(trait_path))
    } else {
        format!("{}::{function}", last_word(after_impl))
    }
}

fn last_word(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

/// Removes each `<…>` that directly follows a word.
fn without_generic_arguments(path: &str) -> String {
    let mut kept = String::new();
    let mut depth = 0;
    for c in path.replace("->", "").chars() {
        match c {
            '<' if depth > 0 || kept.ends_with(|c: char| c.is_alphanumeric() || c == '_') => {
                depth += 1
            }
            '>' if depth > 0 => depth -= 1,
            _ if depth == 0 => kept.push(c),
            _ => {}
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_is_named_after_its_type_and_trait() {
        for (inner_path, expected) in [
            ("a::m::f::_::here", "f"),
            ("a::m::f::{{closure}}::_::here", "f"),
            ("a::m::Cart<_, fn() -> u8>::f::_::here", "Cart::f"),
            (
                "<a::m::Cart<T> as core::cmp::PartialOrd<b::X<u8>>>::f::_::here",
                "<Cart as PartialOrd>::f",
            ),
            ("a::m::<impl a::Rule for alloc::vec::Vec<u8>>::f::_::here", "<Vec as Rule>::f"),
            ("a::m::<impl a::Cart>::f::_::here", "Cart::f"),
        ] {
            assert_eq!(function_name(inner_path, "a::m", "f"), expected);
        }
    }
}

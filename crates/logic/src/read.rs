//! Reads the TOML of a logic file.

use std::collections::HashSet;

use formt_core::notation::{self, Names, SyntaxError};
use formt_core::{Form, Simplify};
use formt_files::Error;
use formt_files::toml_file::{self, SpannedValue, TomlFile};
use toml::de::{DeTable, DeValue};

use crate::spec::{LogicCase, LogicSpec};

/// The specs of `file`, of which there must be at least one.
pub(crate) fn read_specs(file: &TomlFile<'_>) -> Result<Vec<LogicSpec>, Error> {
    let root = file.parse()?;
    file.refuse_unknown(&root, "key", &["spec"])?;
    let entries = optional_list(file, &root, "spec", "each spec starts with `[[spec]]`")?;
    if entries.is_empty() {
        let message = "there is no spec here; start one with `[[spec]]`, a `name` and its `logic`";
        return Err(file.error(0, message));
    }
    let mut specs = Vec::new();
    let mut spec_names = HashSet::new();
    for entry in entries {
        let spec = read_spec(file, entry)?;
        let is_new_name = spec_names.insert(spec.name.clone());
        if !is_new_name {
            let message = format!("an earlier spec is also named `{}`; rename one", spec.name);
            return Err(file.error(entry.span().start, message));
        }
        specs.push(spec);
    }
    Ok(specs)
}

fn read_spec<'a>(file: &TomlFile<'a>, entry: &SpannedValue<'a>) -> Result<LogicSpec, Error> {
    let table = file.table(entry, "a spec", &["name", "logic", "form", "simplify", "cases"])?;
    let name = required_key(file, entry, table, "name")?;
    let name = file.read_as(name, DeValue::as_str, "`name` is a string")?;

    let (formula, parse): (_, FormParser) = match (table.get("logic"), table.get("form")) {
        (Some(logic), None) => (logic, notation::parse_logic),
        (None, Some(form)) => (form, notation::parse_form),
        (Some(_), Some(form)) => {
            let message = "a spec has `logic` or `form`, not both; remove one";
            return Err(file.error(form.span().start, message));
        }
        (None, None) => {
            let message = "this spec has no formula; add `logic` or `form`";
            return Err(file.error(entry.span().start, message));
        }
    };
    let text = file.read_as(formula, DeValue::as_str, "a formula is a string")?;
    let mut names = Names::default();
    let form = parse(text, &mut names).map_err(|error| syntax_error(file, formula, error))?;
    let simplify = read_simplify(file, table)?;

    let mut cases = Vec::new();
    for (number, case) in (1..).zip(optional_list(file, table, "cases", "`cases` is a list")?) {
        cases.push(read_case(file, case, &mut names, name, number)?);
    }

    let location = file.locate(formula.span());
    Ok(LogicSpec {
        name: name.to_owned(),
        file: file.name.to_owned(),
        location,
        excerpt: file.lines.excerpt(location),
        text: text.split_whitespace().collect::<Vec<_>>().join(" "),
        names,
        form,
        simplify,
        cases,
    })
}

type FormParser = fn(&str, &mut Names) -> Result<Form, SyntaxError>;

fn read_simplify<'a>(file: &TomlFile<'a>, spec: &DeTable<'a>) -> Result<Simplify, Error> {
    let Some(value) = spec.get("simplify") else { return Ok(Simplify::default()) };
    let rule = "`simplify` is \"none\", \"axioms\" or \"full\"";
    let level = file.read_as(value, DeValue::as_str, rule)?;
    level.parse().map_err(|message: String| file.error(value.span().start, message))
}

/// Reads a case of the spec `spec_name`. If it has no name, it is named by its `number`.
fn read_case<'a>(
    file: &TomlFile<'a>,
    entry: &SpannedValue<'a>,
    names: &mut Names,
    spec_name: &str,
    number: usize,
) -> Result<LogicCase, Error> {
    let table = file.table(entry, "a case", &["name", "given", "expect"])?;
    let name = match table.get("name") {
        Some(name) => {
            format!("{spec_name}: {}", file.read_as(name, DeValue::as_str, "`name` is a string")?)
        }
        None => format!("{spec_name}: case {number}"),
    };
    let mut given = Vec::new();
    if let Some(values) = table.get("given") {
        let rule = "`given` is a table such as `{ p = true }`";
        let values = file.read_as(values, DeValue::as_table, rule)?;
        read_given(file, values, "", names, &mut given)?;
    }
    let expect = read_expectation(file, required_key(file, entry, table, "expect")?, names)?;
    Ok(LogicCase { name, location: file.locate(entry.span()), given, expect })
}

/// Adds the values in `table` to `given`. TOML reads the variable `user.active` as a table in a
/// table, so this recurses, with `prefix` as the part of the name so far.
fn read_given<'a>(
    file: &TomlFile<'a>,
    table: &DeTable<'a>,
    prefix: &str,
    names: &Names,
    given: &mut Vec<(String, bool)>,
) -> Result<(), Error> {
    for (key, value) in table {
        let name = format!("{prefix}{}", key.get_ref());
        if let DeValue::Table(inner) = value.get_ref() {
            read_given(file, inner, &format!("{name}."), names, given)?;
            continue;
        }
        if names.find(&name).is_none() {
            let message = toml_file::unknown_name_message("variable", &name, names);
            return Err(file.error(key.span().start, message));
        }
        let value = file.read_as(value, DeValue::as_bool, "a variable's value is true or false")?;
        given.push((name, value));
    }
    Ok(())
}

/// Reads a case's `expect`, which may use only the variables that are in `names` already.
fn read_expectation<'a>(
    file: &TomlFile<'a>,
    value: &SpannedValue<'a>,
    names: &mut Names,
) -> Result<Form, Error> {
    if let DeValue::Boolean(constant) = value.get_ref() {
        return Ok(Form::constant(*constant));
    }
    let rule = "`expect` is true, false or a formula in a string";
    let text = file.read_as(value, DeValue::as_str, rule)?;
    let known_count = names.len();
    let form =
        notation::parse_logic(text, names).map_err(|error| syntax_error(file, value, error))?;
    // The parser adds each variable that it does not know to the end of `names`.
    if let Some(new_name) = names.get(known_count) {
        let message = toml_file::unknown_name_message("variable", new_name, &names[..known_count]);
        let offset = find_whole_word(text, new_name).unwrap_or(0);
        return Err(syntax_error(file, value, SyntaxError { offset, message }));
    }
    Ok(form)
}

/// The value of `key` in `table`, which is the table of `entry`.
fn required_key<'t, 'a>(
    file: &TomlFile<'a>,
    entry: &SpannedValue<'a>,
    table: &'t DeTable<'a>,
    key: &str,
) -> Result<&'t SpannedValue<'a>, Error> {
    table
        .get(key)
        .ok_or_else(|| file.error(entry.span().start, format!("`{key}` is missing here; add it")))
}

/// The items of the list `key` in `table`, or none if the key is missing.
fn optional_list<'t, 'a>(
    file: &TomlFile<'a>,
    table: &'t DeTable<'a>,
    key: &str,
    rule: &str,
) -> Result<&'t [SpannedValue<'a>], Error> {
    match table.get(key) {
        Some(list) => Ok(file.read_as(list, DeValue::as_array, rule)?),
        None => Ok(&[]),
    }
}

/// Turns an error within the formula `string` into one with a position in the file.
fn syntax_error(file: &TomlFile<'_>, string: &SpannedValue<'_>, error: SyntaxError) -> Error {
    file.error(file.offset_in_string(string.span(), error.offset), error.message)
}

/// The first offset of `word` in `text` where it is not part of a longer word.
fn find_whole_word(text: &str, word: &str) -> Option<usize> {
    text.match_indices(word).map(|(offset, _)| offset).find(|&offset| {
        !text[..offset].ends_with(char::is_alphanumeric)
            && !text[offset + word.len()..].starts_with(char::is_alphanumeric)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(spec: &str) -> String {
        read_specs(&TomlFile::new("f", &format!("[[spec]]\nname = 'n'\n{spec}")))
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn each_error_has_its_line_and_column() {
        for (spec, expected) in [
            ("logic = \"a and and\"", "f:3:16: expected an operand, but found `and`"),
            (r#"logic = "\"é\" \u2227 ?""#, "f:3:23: `?` is not part of the notation"),
            ("logic = '''\na or\n  (b'''", "f:5:3: this `(` is never closed"),
            ("logic = \"\"\"a or \\\n   ?\"\"\"", "f:4:4: `?` is not part"),
            ("logic = 'a or'", "f:3:14: expected an operand, but the formula ends here"),
            ("logic = 'a", "f:3:11: this is not valid TOML"),
            (
                "logik = 'a'",
                "f:3:1: unknown key `logik`; use one of: name, logic, form, simplify, cases",
            ),
            ("logic = 1", "f:3:9: a formula is a string, but here it has the type integer"),
            ("", "f:1:1: this spec has no formula"),
            ("logic = 'a'\nform = 'a'", "f:4:8: a spec has `logic` or `form`, not both"),
            ("form = 'a or b'", "f:3:11: a form holds only operands and brackets"),
            ("logic = 'a'\nsimplify = 'all'", "f:4:12: `all` is not a way to simplify"),
            (
                "logic = 'a'\ncases = [{ given = { b = true }, expect = true }]",
                "f:4:22: unknown variable `b`; use one of: a",
            ),
            (
                "logic = 'a'\ncases = [{ given = { a = 1 }, expect = true }]",
                "f:4:26: a variable's value is true or false",
            ),
            ("logic = 'a'\ncases = [{ expect = 'a and n' }]", "f:4:28: unknown variable `n`"),
            ("logic = 'a'\ncases = [{ given = { a = true } }]", "f:4:10: `expect` is missing"),
            (
                "logic = 'a'\n[[spec]]\nname = 'n'\nlogic = 'b'",
                "f:4:1: an earlier spec is also named `n`",
            ),
        ] {
            assert!(error(spec).starts_with(expected), "{spec}\n{}", error(spec));
        }
    }

    #[test]
    fn a_dotted_variable_needs_no_quotes() {
        let text = "[[spec]]\nname = 'n'\nlogic = 'user.active'\ncases = [{ given = { user.active = true }, expect = true }]";
        assert_eq!(
            read_specs(&TomlFile::new("f", text)).unwrap()[0].cases[0].given,
            [("user.active".to_owned(), true)]
        );
    }
}

//! The TOML of a logic file.

use std::collections::HashSet;

use formt_core::notation::{self, Names, SyntaxError};
use formt_core::{Form, Simplify};
use formt_files::Error;
use formt_files::toml_file::{self, TomlFile, Value};
use toml::de::{DeTable, DeValue};

use crate::spec::{LogicCase, LogicSpec};

type ReadForm = fn(&str, &mut Names) -> Result<Form, SyntaxError>;

pub(crate) fn specs(file: &TomlFile<'_>) -> Result<Vec<LogicSpec>, Error> {
    let root = file.parse()?;
    file.refuse_unknown(&root, "key", &["spec"])?;
    let entries = root
        .get("spec")
        .map(|list| file.expect(list, DeValue::as_array, "each spec starts with `[[spec]]`"));
    let Some(entries) = entries.transpose()?.filter(|entries| !entries.is_empty()) else {
        return Err(file.error(
            0,
            "there is no spec here; start one with `[[spec]]`, a `name` and its `logic`",
        ));
    };
    let mut taken = HashSet::new();
    let read = |entry| {
        let spec = spec(file, entry)?;
        if !taken.insert(spec.name.clone()) {
            return Err(file.error(
                entry.span().start,
                format!("an earlier spec is also named `{}`; rename one", spec.name),
            ));
        }
        Ok(spec)
    };
    entries.iter().map(read).collect()
}

fn spec<'a>(file: &TomlFile<'a>, entry: &Value<'a>) -> Result<LogicSpec, Error> {
    let table = file.table(entry, "a spec", &["name", "logic", "form", "simplify", "cases"])?;
    let name =
        file.expect(required(file, entry, table, "name")?, DeValue::as_str, "`name` is a string")?;
    let (formula, parse): (_, ReadForm) = match (table.get("logic"), table.get("form")) {
        (Some(logic), None) => (logic, notation::parse_logic),
        (None, Some(form)) => (form, notation::parse_form),
        (Some(_), Some(form)) => {
            return Err(
                file.error(form.span().start, "a spec has `logic` or `form`, not both; remove one")
            );
        }
        (None, None) => {
            return Err(
                file.error(entry.span().start, "this spec has no formula; add `logic` or `form`")
            );
        }
    };
    let text = file.expect(formula, DeValue::as_str, "a formula is a string")?;
    let mut names = Names::default();
    let form = parse(text, &mut names).map_err(|error| syntax_error(file, formula, error))?;
    let simplify = table.get("simplify").map_or(Ok(Simplify::default()), |level| {
        let name =
            file.expect(level, DeValue::as_str, "`simplify` is \"none\", \"axioms\" or \"full\"")?;
        name.parse().map_err(|message: String| file.error(level.span().start, message))
    })?;
    let entries = table
        .get("cases")
        .map(|list| file.expect(list, DeValue::as_array, "`cases` is a list"))
        .transpose()?;
    let cases = entries.into_iter().flat_map(|list| list.iter()).enumerate();
    let cases = cases
        .map(|(index, entry)| case(file, entry, &mut names, name, index + 1))
        .collect::<Result<_, _>>()?;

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

fn case<'a>(
    file: &TomlFile<'a>,
    entry: &Value<'a>,
    names: &mut Names,
    spec: &str,
    number: usize,
) -> Result<LogicCase, Error> {
    let table = file.table(entry, "a case", &["name", "given", "expect"])?;
    let name = match table.get("name") {
        Some(name) => {
            format!("{spec}: {}", file.expect(name, DeValue::as_str, "`name` is a string")?)
        }
        None => format!("{spec}: case {number}"),
    };
    let mut given = Vec::new();
    if let Some(values) = table.get("given") {
        read_given(
            file,
            file.expect(values, DeValue::as_table, "`given` is a table such as `{ p = true }`")?,
            "",
            names,
            &mut given,
        )?;
    }
    let expected = required(file, entry, table, "expect")?;
    let expect = match expected.get_ref() {
        DeValue::Boolean(value) => Form::constant(*value),
        _ => {
            let text = file.expect(
                expected,
                DeValue::as_str,
                "`expect` is true, false or a formula in a string",
            )?;
            let known = names.len();
            let form = notation::parse_logic(text, names)
                .map_err(|error| syntax_error(file, expected, error))?;
            if let Some(stranger) = names.get(known) {
                let message = toml_file::unknown("variable", stranger, &names[..known]);
                return Err(syntax_error(
                    file,
                    expected,
                    SyntaxError { offset: find_word(text, stranger), message },
                ));
            }
            form
        }
    };
    Ok(LogicCase { name, location: file.locate(entry.span()), given, expect })
}

/// TOML reads the variable `user.active` as a table in a table, so the dots are put back.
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
        } else if names.find(&name).is_none() {
            return Err(file.error(key.span().start, toml_file::unknown("variable", &name, names)));
        } else {
            given.push((
                name,
                file.expect(value, DeValue::as_bool, "a variable's value is true or false")?,
            ));
        }
    }
    Ok(())
}

fn required<'t, 'a>(
    file: &TomlFile<'a>,
    entry: &Value<'a>,
    table: &'t DeTable<'a>,
    key: &str,
) -> Result<&'t Value<'a>, Error> {
    table
        .get(key)
        .ok_or_else(|| file.error(entry.span().start, format!("`{key}` is missing here; add it")))
}

fn syntax_error(file: &TomlFile<'_>, string: &Value<'_>, error: SyntaxError) -> Error {
    file.error(file.offset_in_string(string.span(), error.offset), error.message)
}

/// The offset of `word` in `text` where it is not part of a longer word.
fn find_word(text: &str, word: &str) -> usize {
    let is_whole = |at: &usize| {
        !text[..*at].ends_with(char::is_alphanumeric)
            && !text[at + word.len()..].starts_with(char::is_alphanumeric)
    };
    text.match_indices(word).map(|(at, _)| at).find(is_whole).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(spec: &str) -> String {
        specs(&TomlFile::new("f", &format!("[[spec]]\nname = 'n'\n{spec}")))
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn each_fault_has_its_line_and_column() {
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
            specs(&TomlFile::new("f", text)).unwrap()[0].cases[0].given,
            [("user.active".to_owned(), true)]
        );
    }
}

//! Writes forms and names so that the parsers read them back unchanged.

use std::fmt::{self, Display};

use super::lexer::is_plain_name;
use crate::form::{Form, Item};

impl Form {
    /// The bracket notation. A name that is not one word is put in double quotes.
    pub fn display<'a, N: AsRef<str>>(&'a self, names: &'a [N]) -> impl Display + 'a {
        BracketNotation { form: self, names }
    }
}

/// Writes `name`, in double quotes unless it is one word and no keyword.
pub(crate) fn write_name(name: &str, out: &mut String) {
    if is_plain_name(name) {
        out.push_str(name);
        return;
    }
    out.push('"');
    for character in name.chars() {
        if matches!(character, '"' | '\\') {
            out.push('\\');
        }
        out.push(character);
    }
    out.push('"');
}

struct BracketNotation<'a, N> {
    form: &'a Form,
    names: &'a [N],
}

impl<N: AsRef<str>> Display for BracketNotation<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The text is written at once, because a formatter may escape or flush at each write.
        let mut text = String::new();
        write_brackets(self.form, self.names, &mut text);
        f.write_str(&text)
    }
}

fn write_brackets(form: &Form, names: &[impl AsRef<str>], out: &mut String) {
    let mut previous = None;
    for item in &form.0 {
        let is_between_marks = matches!((previous, item), (Some(&Item::Mark(_)), Item::Mark(_)));
        if previous.is_some() && !is_between_marks {
            out.push(' ');
        }
        match item {
            Item::Operand(index) => write_name(names[*index].as_ref(), out),
            Item::Mark(inner) => {
                out.push('(');
                write_brackets(inner, names, out);
                out.push(')');
            }
        }
        previous = Some(item);
    }
}

//! Names the doctests that the capture tool kept, from what rustdoc wrote about them.

use std::collections::HashMap;

use formt_files::Error;

use super::capture::{Capture, MARKER, Origin};

/// The name of a doctest that should panic and has its own `main`, so that nothing tells its place.
const UNNAMED: &str = "doctest with its own main";

/// What rustdoc wrote.
pub(super) struct Doctests<'a> {
    /// The doctests that have to succeed, by the names of their notes.
    named: HashMap<&'a str, &'a str>,
    /// The doctests that passed, in order. Those that ran should panic.
    passed: Vec<&'a str>,
    /// The doctests that really failed, as by not compiling, and what rustdoc says of them.
    pub failures: Vec<(&'a str, &'a str)>,
}

impl<'a> Doctests<'a> {
    pub(super) fn read(output: &'a str) -> Self {
        let lines =
            output.lines().filter_map(|line| line.strip_prefix("test ")?.strip_suffix(" ... ok"));
        let mut doctests =
            Self { named: HashMap::new(), passed: lines.collect(), failures: Vec::new() };
        for section in output.split("\n---- ").skip(1) {
            let Some((name, text)) = section.split_once(" stdout ----") else { continue };
            let text = text.split("\nfailures:\n").next().unwrap_or(text);
            match text.split_once(MARKER).and_then(|(_, rest)| rest.split_whitespace().next()) {
                Some(note) => _ = doctests.named.insert(note, name),
                None => doctests.failures.push((name, text)),
            }
        }
        doctests
    }

    /// The name of the doctest `capture`, and whether it should panic. Captures come in order.
    pub(super) fn name(&mut self, capture: &Capture) -> Result<(&'a str, bool), Error> {
        const SHOULD_PANIC: &str = " - should panic";
        const PREFIX: &[u8] = b"_doctest_main_";
        if let Some(name) = self.named.get(&*capture.id) {
            return Ok((name, false));
        }
        let index = if capture.origin == Origin::Doctest {
            let binary = std::fs::read(&capture.path).map_err(Error::io("read", &capture.path))?;
            let symbol = memchr::memmem::find(&binary, PREFIX)
                .map_or(&[][..], |at| &binary[at + PREFIX.len()..]);
            self.passed.iter().position(|name| {
                symbol_of(name).is_some_and(|own| symbol.starts_with(own.as_bytes()))
            })
        } else {
            self.passed.iter().position(|name| name.ends_with(SHOULD_PANIC))
        };
        Ok((
            index.map_or(UNNAMED, |index| self.passed.remove(index).trim_end_matches(SHOULD_PANIC)),
            true,
        ))
    }
}

/// `src/lib.rs - parse (line 12)` is compiled into a function that ends in `src_lib_rs_12_`.
fn symbol_of(name: &str) -> Option<String> {
    let (file, line) =
        (name.split_once(" - ")?.0, name.rsplit_once("(line ")?.1.split_once(')')?.0);
    Some(format!("{}_{line}_", file.replace(|c: char| !c.is_ascii_alphanumeric(), "_")))
}

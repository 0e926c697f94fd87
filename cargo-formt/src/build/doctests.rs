//! Names the doctest binaries that the capture tool kept.

use std::sync::Arc;

use formt_runner::Error;
use formt_runner::engine::{Case, Entry, Program};

use super::capture::MERGED_BINARY;
use crate::exit::Result;

/// Tells a merged binary to run one of its doctests, by number.
const MERGED_TEST: &str = "RUSTDOC_DOCTEST_RUN_NB_TEST";

/// The name of a doctest that has its own `main`, and so no symbol that tells its place.
pub(crate) const UNNAMED: &str = "doctest with its own main";

/// The case of a binary with one doctest. `output` is rustdoc's, for all of them.
pub(super) fn single(program: Program, succeeded: bool, output: &str) -> Result<Case> {
    const PREFIX: &[u8] = b"_doctest_main_";
    let binary = std::fs::read(&program.path).map_err(Error::io("read", &program.path))?;
    let symbol =
        memchr::memmem::find(&binary, PREFIX).map_or(&[][..], |at| &binary[at + PREFIX.len()..]);
    let name = results(output)
        .map(|(name, _)| name)
        .find(|name| symbol_of(name).is_some_and(|own| symbol.starts_with(own.as_bytes())));
    // rustdoc has passed it, so a failure is what it expects.
    Ok(case(name.unwrap_or(UNNAMED), program, !succeeded))
}

/// The cases of a binary into which rustdoc merged many doctests. `output` is that binary's.
pub(super) fn merged(program: Program, output: &str) -> Vec<Case> {
    let with = |name: &str, value: std::ffi::OsString| {
        let mut program = program.clone();
        program.variables.push((name.to_owned(), value));
        program
    };
    // With some left out, the numbers of the others are not known.
    if !output.contains(" 0 filtered out") {
        return vec![case("doctests", with(MERGED_BINARY, program.path.clone().into()), false)];
    }
    let run = results(output)
        .enumerate()
        .filter(|(_, (name, result))| *result == "ok" && !name.contains(") - compile"));
    run.map(|(number, (name, _))| match name.strip_suffix(" - should panic") {
        Some(name) => case(name, with(MERGED_TEST, number.to_string().into()), true),
        None => case(name, with(MERGED_TEST, number.to_string().into()), false),
    })
    .collect()
}

fn case(name: &str, program: Program, should_panic: bool) -> Case {
    Case {
        name: name.to_owned(),
        program: Arc::new(program),
        entry: Entry::Doctest { should_panic },
    }
}

/// The name and the result on each of libtest's `test … ... ok` lines.
fn results(output: &str) -> impl Iterator<Item = (&str, &str)> {
    output.lines().filter_map(|line| line.strip_prefix("test ")?.rsplit_once(" ... "))
}

/// `src/lib.rs - parse (line 12)` is compiled into a function that ends in `src_lib_rs_12_`.
fn symbol_of(name: &str) -> Option<String> {
    let (file, line) =
        (name.split_once(" - ")?.0, name.rsplit_once("(line ")?.1.split_once(')')?.0);
    Some(format!("{}_{line}_", file.replace(|c: char| !c.is_ascii_alphanumeric(), "_")))
}

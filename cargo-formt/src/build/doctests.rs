//! Finds the names of the captured doctests in rustdoc's output. See [`super::capture`].

use std::collections::HashMap;

use formt_files::Error;

use super::capture::{CAPTURE_ID_PREFIX, Capture, CaptureKind};

/// The name for a doctest that should panic and has its own `main`, because nothing in its binary
/// says which one it is.
const UNNAMED: &str = "doctest with its own main";
const SHOULD_PANIC_SUFFIX: &str = " - should panic";
/// How rustdoc starts the name of the function that it puts around a doctest.
const FUNCTION_PREFIX: &[u8] = b"_doctest_main_";

/// What rustdoc wrote while its doctests were captured.
pub(super) struct RustdocOutput<'a> {
    /// The doctests that really failed, as by not compiling, each with what rustdoc says of it.
    pub failures: Vec<(&'a str, &'a str)>,
    /// The names of the doctests that should not panic, by the ids of their captures.
    names_by_capture: HashMap<&'a str, &'a str>,
    /// The doctests that passed, in order. A captured doctest pretends to fail, so it is here only
    /// if it should panic.
    passed: Vec<&'a str>,
}

/// Which doctest a capture is of.
pub(super) struct DoctestIdentity<'a> {
    pub name: &'a str,
    pub should_panic: bool,
}

impl<'a> RustdocOutput<'a> {
    pub(super) fn parse(stdout: &'a str) -> Self {
        let passed = stdout
            .lines()
            .filter_map(|line| line.strip_prefix("test ")?.strip_suffix(" ... ok"))
            .collect();
        let mut failures = Vec::new();
        let mut names_by_capture = HashMap::new();
        for section in stdout.split("\n---- ").skip(1) {
            let Some((name, text)) = section.split_once(" stdout ----") else { continue };
            let text = text.split("\nfailures:\n").next().unwrap_or(text);
            if let Some((_, rest)) = text.split_once(CAPTURE_ID_PREFIX)
                && let Some(capture_id) = rest.split_whitespace().next()
            {
                names_by_capture.insert(capture_id, name);
            } else {
                failures.push((name, text));
            }
        }
        Self { failures, names_by_capture, passed }
    }

    /// This has to be called in the captures' order, because only their order tells apart the merged
    /// doctests that should panic.
    pub(super) fn identify(&mut self, capture: &Capture) -> Result<DoctestIdentity<'a>, Error> {
        if let Some(name) = self.names_by_capture.get(&*capture.id) {
            return Ok(DoctestIdentity { name, should_panic: false });
        }
        let index = if capture.kind == CaptureKind::Doctest {
            let binary = std::fs::read(&capture.path).map_err(Error::io("read", &capture.path))?;
            self.find_by_function_name(&binary)
        } else {
            self.passed.iter().position(|name| name.ends_with(SHOULD_PANIC_SUFFIX))
        };
        let name = match index {
            Some(index) => self.passed.remove(index).trim_end_matches(SHOULD_PANIC_SUFFIX),
            None => UNNAMED,
        };
        Ok(DoctestIdentity { name, should_panic: true })
    }

    /// The index in `passed` of the doctest whose function is in `binary`.
    fn find_by_function_name(&self, binary: &[u8]) -> Option<usize> {
        let start = memchr::memmem::find(binary, FUNCTION_PREFIX)? + FUNCTION_PREFIX.len();
        self.passed.iter().position(|name| {
            function_suffix(name)
                .is_some_and(|suffix| binary[start..].starts_with(suffix.as_bytes()))
        })
    }
}

/// The function of the doctest `src/lib.rs - parse (line 12)` has `src_lib_rs_12_` after its prefix.
fn function_suffix(doctest: &str) -> Option<String> {
    let (file, _) = doctest.split_once(" - ")?;
    let (_, from_line) = doctest.rsplit_once("(line ")?;
    let (line, _) = from_line.split_once(')')?;
    Some(format!("{}_{line}_", file.replace(|c: char| !c.is_ascii_alphanumeric(), "_")))
}

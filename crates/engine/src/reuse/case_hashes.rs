//! A hash of what each case is, by which its results are found again in a later run.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use formt_core::Digest;

use crate::case::{Case, Invocation};

/// One hash for each of `cases`. It does not change when an edit only adds lines.
pub(super) fn hash_cases(cases: &[Case]) -> Vec<u64> {
    let mut doctest_lines = HashMap::<_, BTreeSet<_>>::new();
    for (item, line) in cases.iter().filter_map(doctest_position) {
        doctest_lines.entry(item).or_default().insert(line);
    }

    let mut hashes: Vec<u64> = Vec::new();
    // Thousands of cases may share one program, with its many variables.
    let mut program_digests = HashMap::new();
    for case in cases {
        let program = &*case.program;
        let digest = match (&case.invocation, doctest_position(case)) {
            // A doctest is named after its line, so it is known by its rank within its item instead.
            (Invocation::Doctest { should_panic }, Some((item, line))) => {
                let rank = doctest_lines[item].range(..line).count();
                Digest::of_value((item, rank, should_panic, &program.folder))
            }
            // With no line either, only its binary tells it from another doctest.
            (Invocation::Doctest { .. }, None) => {
                Digest::of(&case.name).and(fs::read(&program.path).unwrap_or_default())
            }
            (invocation, _) => {
                let entry = program_digests.entry(std::ptr::from_ref(program));
                let mut digest = entry.or_insert_with(|| Digest::of_value(program)).and(&case.name);
                if let Invocation::Binary(arguments) | Invocation::Together { arguments, .. } =
                    invocation
                {
                    digest = digest.and_value(arguments);
                }
                for &member in case.members() {
                    digest = digest.and_value(hashes[member]);
                }
                digest
            }
        };
        hashes.push(digest.value());
    }
    hashes
}

/// The item and the line in a doctest's name, such as `src/lib.rs - parse (line 12)`.
fn doctest_position(case: &Case) -> Option<(&str, u32)> {
    if !case.is_doctest() {
        return None;
    }
    let (item, rest) = case.name.rsplit_once("(line ")?;
    Some((item, rest.strip_suffix(')')?.parse().ok()?))
}

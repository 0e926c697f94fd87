//! formt's first run on crates whose own tests take long, next to one `cargo test`.

use anyhow::Result;

use super::measure::{FORMT, PLAIN_TEST, print_comparison, print_heading, run_after_edit};
use crate::published::{self, PublishedCrate};

pub(super) fn run(crates: &[PublishedCrate]) -> Result<()> {
    print_heading(&["crate", "`cargo test`", "formt's first run", "ratio"]);
    for subject in published::chosen_or(crates, published::WITH_SLOW_TESTS)? {
        let sandbox = subject.sandbox_for_timing()?;
        sandbox.run(&format!("{PLAIN_TEST} --no-run"))?;
        let plain = run_after_edit(&sandbox, PLAIN_TEST)?.seconds();
        let formt = run_after_edit(&sandbox, FORMT)?.seconds();
        print_comparison(&subject.to_string(), plain, formt);
    }
    Ok(())
}

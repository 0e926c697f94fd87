//! formt on many published crates, with a sample of each one's verdicts audited.

use std::fs::{self, File};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use formt_files::tree;
use formt_report::Report;

use crate::audit::{self, Auditor};
use crate::published::Published;

/// One crate on each line: `NAME@VERSION`, what its tests use, and flags for `cargo test`.
const LIST: &str = include_str!("../corpus.txt");
const SAMPLE: usize = 10;
/// A crate that takes formt longer is too slow.
const PATIENCE: Duration = Duration::from_secs(240);

pub(crate) fn run(names: &[String]) -> Result<()> {
    println!("| crate | tests use | flags | mutants | plain tests | formt | audited | disagree |");
    println!("|---|---|---|--:|--:|--:|--:|--:|");
    let mut faults = Vec::new();
    for line in LIST.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let mut words = line.split_whitespace();
        let subject: Published = words.next().unwrap_or_default().parse()?;
        let (uses, flags) = (words.next().unwrap_or_default(), words.collect::<Vec<_>>().join(" "));
        if names.is_empty() || names.contains(&subject.name) {
            match try_crate(&subject, &flags) {
                Ok(cells) => println!("| {subject} | {uses} | {flags} | {cells} |"),
                Err(error) => {
                    println!("| {subject} | {uses} | {flags} | {error} |");
                    eprintln!("{error:?}");
                    faults.push(subject.name);
                }
            }
        }
    }
    ensure!(faults.is_empty(), "these do not hold: {}", faults.join(" "));
    Ok(())
}

/// The rest of the crate's row.
fn try_crate(subject: &Published, flags: &str) -> Result<String> {
    let mut sandbox = subject.sandbox()?;
    sandbox.shared_target = Some(std::env::temp_dir().join("formt-corpus"));
    let auditor = Auditor::new(&sandbox, flags).context("its plain tests fail")?;

    let before = tree::survey(sandbox.root());
    let output = sandbox.root().with_file_name("report.json");
    let mut formt = sandbox.cargo(&format!("formt --format json {flags}"))?;
    let mut child = formt
        .stdout(File::create(&output)?)
        .stderr(File::create(output.with_extension("log"))?)
        .spawn()?;
    let start = Instant::now();
    while child.try_wait()?.is_none() {
        if start.elapsed() > PATIENCE {
            child.kill().and_then(|()| child.wait())?;
            bail!("too slow");
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let (seconds, said) =
        (start.elapsed().as_secs_f64(), fs::read_to_string(output.with_extension("log"))?);
    let report: Report = serde_json::from_slice(&fs::read(output)?)
        .context(said.clone())
        .context("formt gives no report")?;
    ensure!(
        !said.contains("does not compile with probes"),
        anyhow!(said).context("a probe does not compile")
    );
    let after = tree::survey(sandbox.root());
    // Sharing a large file changes its stamp, so only the names are compared.
    ensure!(before.keys().eq(after.keys()), "formt has left something in the project");

    let sample = fastrand::Rng::with_seed(1).choose_multiple(audit::judged(&report), SAMPLE);
    let (mutants, plain) = (report.summary.mutants, auditor.usual.as_secs_f64());
    let disagreements = auditor.disagreements(&sample)?;
    let cells =
        format!("{mutants} | {plain:.1} s | {seconds:.1} s | {} | {disagreements}", sample.len());
    ensure!(disagreements == 0 && !sample.is_empty(), "{cells}");
    Ok(cells)
}

//! Runs formt on many published crates, and audits a sample of each one's verdicts.

use std::fs::{self, File};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use formt_files::tree;
use formt_report::Report;

use crate::audit::{self, Auditor};
use crate::published::PublishedCrate;
use crate::sandbox::Sandbox;

/// One crate on each line: `NAME@VERSION`, what its tests use, and flags for `cargo test`.
const CORPUS: &str = include_str!("../corpus.txt");
const AUDITED_PER_CRATE: usize = 10;
/// A crate that takes formt longer than this counts as a failure.
const TIME_LIMIT: Duration = Duration::from_secs(240);

/// Prints a row for each of the crates with these `names`, or for all if there is no name.
pub(crate) fn run(names: &[String]) -> Result<()> {
    println!("| crate | tests use | flags | mutants | plain tests | formt | audited | disagree |");
    println!("|---|---|---|--:|--:|--:|--:|--:|");
    let mut failed = Vec::new();
    for line in CORPUS.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let mut words = line.split_whitespace();
        let subject: PublishedCrate = words.next().unwrap_or_default().parse()?;
        let tests_use = words.next().unwrap_or_default();
        let flags = words.collect::<Vec<_>>().join(" ");
        if !names.is_empty() && !names.contains(&subject.name) {
            continue;
        }
        match check_crate(&subject, &flags) {
            Ok(cells) => println!("| {subject} | {tests_use} | {flags} | {cells} |"),
            Err(error) => {
                println!("| {subject} | {tests_use} | {flags} | {error} |");
                eprintln!("{error:?}");
                failed.push(subject.name);
            }
        }
    }
    ensure!(failed.is_empty(), "these do not hold: {}", failed.join(" "));
    Ok(())
}

/// Returns the rest of the crate's row.
fn check_crate(subject: &PublishedCrate, flags: &str) -> Result<String> {
    let mut sandbox = subject.sandbox()?;
    sandbox.shared_target = Some(std::env::temp_dir().join("formt-corpus"));
    let auditor = Auditor::new(&sandbox, flags).context("its plain tests fail")?;

    let files_before = tree::list_recursively(sandbox.root());
    let (report, formt_time) = run_formt(&sandbox, flags)?;
    let files_after = tree::list_recursively(sandbox.root());
    // formt makes a hard link to a large file, which changes its stamp. So only names are compared.
    ensure!(files_before.keys().eq(files_after.keys()), "formt has left something in the project");

    let mutants = audit::auditable_mutants(&report);
    let sample = fastrand::Rng::with_seed(1).choose_multiple(mutants, AUDITED_PER_CRATE);
    let disagreements = auditor.count_disagreements(&sample)?;
    let cells = format!(
        "{} | {:.1} s | {:.1} s | {} | {disagreements}",
        report.summary.mutants,
        auditor.unmutated_time.as_secs_f64(),
        formt_time.as_secs_f64(),
        sample.len()
    );
    ensure!(disagreements == 0 && !sample.is_empty(), "{cells}");
    Ok(cells)
}

/// Returns formt's report, and how long it took.
fn run_formt(sandbox: &Sandbox, flags: &str) -> Result<(Report, Duration)> {
    let stdout_file = sandbox.root().with_file_name("report.json");
    let stderr_file = sandbox.root().with_file_name("report.log");
    let mut formt = sandbox.cargo(&format!("formt --format json {flags}"))?;
    formt.stdout(File::create(&stdout_file)?).stderr(File::create(&stderr_file)?);
    let mut child = formt.spawn()?;
    let start = Instant::now();
    while child.try_wait()?.is_none() {
        if start.elapsed() > TIME_LIMIT {
            child.kill()?;
            child.wait()?;
            bail!("too slow");
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let time = start.elapsed();

    let stderr = fs::read_to_string(stderr_file)?;
    let report = serde_json::from_slice(&fs::read(stdout_file)?)
        .context(stderr.clone())
        .context("formt gives no report")?;
    if stderr.contains("does not compile with probes") {
        return Err(anyhow!(stderr).context("a probe does not compile"));
    }
    Ok((report, time))
}

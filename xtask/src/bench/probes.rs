//! What the probes cost in a debug build, while they are not the active mutant.

use std::ffi::CString;

use anyhow::{Context, Result, ensure};
use formt::Mapping;
use formt::protocol::{self, Limit, SharedMemory, Task, Work};

use super::measure::heading;
use crate::sandbox::Sandbox;

/// The name of each loop, and a function body that counts something in `bytes`.
const LOOPS: [(&str, &str); 3] = [
    (
        "`for` over bytes, three operands",
        "for &b in bytes { if b >= b'a' && b <= b'z' || b == b'_' { count += 1; } }",
    ),
    (
        "`while` with an index, two conditions",
        "let mut i = 0; while i < bytes.len() { if bytes[i] > 127 { count += 1; } i += 1; }",
    ),
    ("`while` that only counts", "let end = bytes.len(); while count < end { count += 1; }"),
];

/// Prints, for each pair of functions, the least time with probes over the least time without.
const MAIN: &str = r#"
fn main() {
    let bytes: Vec<u8> = (0..4_000_000u32).map(|i| (i / 64) as u8).collect();
    for pair in PAIRS {
        let mut least = [f64::MAX; 2];
        for _ in 0..25 {
            for (function, least) in pair.iter().zip(&mut least) {
                let start = std::time::Instant::now();
                std::hint::black_box(function(&bytes));
                *least = least.min(start.elapsed().as_secs_f64());
            }
        }
        println!("{:.1}", least[1] / least[0]);
    }
}"#;

pub(super) fn run() -> Result<()> {
    let (mut source, mut pairs) = (MAIN.to_owned(), String::new());
    for (index, (_, body)) in LOOPS.iter().enumerate() {
        let rest = format!("(bytes: &[u8]) -> usize {{ let mut count = 0; {body} count }}");
        source += &format!("\nfn plain_{index}{rest}\n#[formt::spec]\nfn probed_{index}{rest}");
        pairs += &format!("[plain_{index}, probed_{index}],");
    }
    let sandbox = Sandbox::with_formt("loops", "")?;
    sandbox.write("src/lib.rs", "")?;
    // An example has the dev-dependencies, and so it has probes.
    sandbox.write(
        "examples/loops.rs",
        &format!("{source}\nconst PAIRS: &[[fn(&[u8]) -> usize; 2]] = &[{pairs}];"),
    )?;
    let path = sandbox.root().join("log");
    std::fs::File::create(&path)?.set_len(SharedMemory::SIZE as u64)?;
    let log = Mapping::open(&CString::new(path.as_os_str().as_encoded_bytes())?)
        .context("cannot map the log")?;

    let ratios = |task| -> Result<String> {
        log.assign(task);
        let mut command = sandbox.cargo("run --example loops")?;
        let run = sandbox.watch(command.env(protocol::VARIABLE, &path), &[0], |_| {})?;
        ensure!(log.drain(|_, _| {}).work.evaluations > 0, "no probe was at work");
        Ok(run.stdout)
    };
    let limit = Work { evaluations: u64::MAX, turns: u64::MAX };
    let elsewhere = Task::Mutate {
        site: 0,
        twin: None,
        rewires: &[],
        is_followed: false,
        limit: Limit { work: limit, counts_all: true, brief: None },
    };
    let (mutating, recording) = (ratios(elsewhere)?, ratios(Task::Record { limit })?);
    heading(&["loop", "under another mutant", "while recording"]);
    for (((name, _), mutating), recording) in
        LOOPS.iter().zip(mutating.lines()).zip(recording.lines())
    {
        println!("| {name} | {mutating} | {recording} |");
    }
    Ok(())
}

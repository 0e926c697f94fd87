//! What the probes cost in a debug build while they are not the active mutant, and how much their
//! assembly saves.

use std::ffi::CString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use formt::Mapping;
use formt::protocol::{self, MutantLimit, SharedMemory, Task, WorkCounts};

use super::measure::print_heading;
use crate::checkout::repository;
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

/// Runs each loop once without probes and once with them, and prints the seconds of both.
const MAIN: &str = r#"
fn main() {
    let bytes: Vec<u8> = (0..4_000_000u32).map(|i| (i / 64) as u8).collect();
    for function in PAIRS.as_flattened() {
        let start = std::time::Instant::now();
        std::hint::black_box(function(&bytes));
        println!("{}", start.elapsed().as_secs_f64());
    }
}"#;

/// How often each program runs. The least time of each loop counts.
const ROUNDS: usize = 25;

/// Makes the probe use its portable Rust even where it has assembly.
const PORTABLE: &str = "--config=build.rustflags=['--cfg=formt_portable_probes']";
/// Optimises the probe alone, as `cargo formt` does where it has no assembly.
const OPTIMISED_PROBE: &str = "--config=profile.dev.package.formt.opt-level=2";

const NO_LIMIT: WorkCounts = WorkCounts { evaluations: u64::MAX, turns: u64::MAX };

pub(super) fn run() -> Result<()> {
    let bench = LoopBench::new()?;
    let usual = bench.build("usual", "")?;
    let portable = bench.build("portable", PORTABLE)?;
    let optimised = bench.build("optimised", &format!("{PORTABLE} {OPTIMISED_PROBE}"))?;

    let mutate_elsewhere = Task::Mutate {
        site: 0,
        twin: None,
        rewires: &[],
        records_outcomes: false,
        limit: MutantLimit { work: NO_LIMIT, counts_all_sites: true, short_function: None },
    };
    let [recording] = bench.least_times(Task::Record { limit: NO_LIMIT }, [&usual])?;
    let [mutating, portable, optimised] =
        bench.least_times(mutate_elsewhere, [&usual, &portable, &optimised])?;

    print_heading(&["loop", "under another mutant", "while recording"]);
    for (index, (name, _)) in LOOPS.iter().enumerate() {
        let while_mutating = mutating[index].probed / mutating[index].plain;
        let while_recording = recording[index].probed / recording[index].plain;
        println!("| {name} | {while_mutating:.1} | {while_recording:.1} |");
    }

    if cfg!(target_arch = "x86_64") {
        println!("\nThe time with the portable probes, over the time with the assembly:\n");
        print_heading(&["loop", "unoptimised", "with the probe alone optimised"]);
        for (index, (name, _)) in LOOPS.iter().enumerate() {
            let unoptimised_ratio = portable[index].probed / mutating[index].probed;
            let optimised_ratio = optimised[index].probed / mutating[index].probed;
            println!("| {name} | {unoptimised_ratio:.1} | {optimised_ratio:.1} |");
        }
    }
    Ok(())
}

/// The seconds that one loop takes without probes and with them.
#[derive(Clone, Copy)]
struct LoopSeconds {
    plain: f64,
    probed: f64,
}

/// A project with the loops, and the memory through which their probes get a task.
struct LoopBench {
    sandbox: Sandbox,
    shared_memory: Mapping,
    shared_memory_path: PathBuf,
}

impl LoopBench {
    fn new() -> Result<Self> {
        let dependency =
            format!("[dependencies.formt]\npath = {:?}\nfeatures = ['probes']", repository());
        let sandbox = Sandbox::package("loops", &dependency)?;
        sandbox.use_lock_file_of_checkout()?;
        sandbox.write("src/main.rs", &program_source())?;

        let shared_memory_path = sandbox.root().join("shared-memory");
        std::fs::File::create(&shared_memory_path)?.set_len(SharedMemory::SIZE as u64)?;
        let c_path = CString::new(shared_memory_path.as_os_str().as_encoded_bytes())?;
        let shared_memory = Mapping::open(&c_path).context("cannot map the shared memory")?;
        Ok(Self { sandbox, shared_memory, shared_memory_path })
    }

    /// Builds the program with these flags for cargo, and returns a copy of it with this `name`.
    fn build(&self, name: &str, flags: &str) -> Result<PathBuf> {
        let mut build = self.sandbox.cargo(&format!("build {flags}"))?;
        // These variables would take the place of `build.rustflags`.
        build.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        self.sandbox.run_command(&mut build, &[0])?;
        let folder = self.sandbox.root().join("target/debug");
        let built = folder.join("loops").with_extension(std::env::consts::EXE_EXTENSION);
        let copy = folder.join(name).with_extension(std::env::consts::EXE_EXTENSION);
        std::fs::copy(built, &copy)?;
        Ok(copy)
    }

    /// For each program, the least times of each loop. The programs alternate, so that other load
    /// on the machine slows all of them alike.
    fn least_times<const N: usize>(
        &self,
        task: Task,
        programs: [&Path; N],
    ) -> Result<[[LoopSeconds; LOOPS.len()]; N]> {
        let mut least = [[LoopSeconds { plain: f64::MAX, probed: f64::MAX }; LOOPS.len()]; N];
        for _ in 0..ROUNDS {
            for (program, least) in programs.iter().zip(&mut least) {
                let seconds = self.run_once(task, program)?;
                for (least, pair) in least.iter_mut().zip(seconds.chunks(2)) {
                    least.plain = least.plain.min(pair[0]);
                    least.probed = least.probed.min(pair[1]);
                }
            }
        }
        Ok(least)
    }

    /// Returns the seconds that [`MAIN`] prints.
    fn run_once(&self, task: Task, program: &Path) -> Result<Vec<f64>> {
        self.shared_memory.set_task(task);
        let mut command = self.sandbox.command(program, "");
        command.env(protocol::ENV_VARIABLE, &self.shared_memory_path);
        let run = self.sandbox.run_command(&mut command, &[0])?;
        let totals = self.shared_memory.drain(|_, _| {});
        ensure!(totals.work.evaluations > 0, "no probe was at work");
        Ok(run.stdout.lines().map(str::parse).collect::<Result<_, _>>()?)
    }
}

/// [`MAIN`], and each loop in two functions, of which one has probes.
fn program_source() -> String {
    let mut source = MAIN.to_owned();
    let mut pairs = String::new();
    for (index, (_, body)) in LOOPS.iter().enumerate() {
        let rest = format!("(bytes: &[u8]) -> usize {{ let mut count = 0; {body} count }}");
        source += &format!("\nfn plain_{index}{rest}\n#[formt::spec]\nfn probed_{index}{rest}");
        pairs += &format!("[plain_{index}, probed_{index}],");
    }
    format!("{source}\nconst PAIRS: &[[fn(&[u8]) -> usize; 2]] = &[{pairs}];")
}

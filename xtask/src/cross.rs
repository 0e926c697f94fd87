//! Checks the code for platforms other than this machine's.
//!
//! Their standard libraries are built from source by Debian's own toolchain, which these packages
//! hold: `rustc-web cargo-web rust-web-src rust-web-clippy binutils-mingw-w64-x86-64`. For `--wine`, add
//! `wine wine64 gcc-mingw-w64-x86-64`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::checkout::repository;

const WINDOWS: &str = "x86_64-pc-windows-gnu";
const TARGETS: [&str; 3] = [WINDOWS, "aarch64-apple-darwin", "aarch64-unknown-linux-gnu"];

/// There is no cargo under wine, so only the examples' harnesses and the command's unit tests run.
const TESTS_UNDER_WINE: &str = "test --no-fail-fast --test=formt --bins \
    --package=checkout --package=describe --package=logic --package=cargo-formt";

/// Rust's standard library needs this function, which wine 8.0 lacks.
const PROCESS_PRNG_SOURCE: &str = "unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *to, unsigned long long n) { return SystemFunction036(to, n); }";

/// Runs clippy for each of the other platforms.
pub(crate) fn lint_other_platforms() -> Result<()> {
    for target in TARGETS {
        run_debian_cargo(
            target,
            "clippy --package=cargo-formt --package=formt-runner -- -Dwarnings",
        )?;
    }
    Ok(())
}

/// Builds for Windows, and runs the tests that need no cargo.
pub(crate) fn test_under_wine() -> Result<()> {
    formt_files::write(&target_folder().join("random.c"), PROCESS_PRNG_SOURCE)?;
    let mut gcc = Command::new("x86_64-w64-mingw32-gcc");
    gcc.args(["-shared", "random.c", "-obcryptprimitives.dll"]).current_dir(target_folder());
    let status = gcc.status().context("cannot run mingw-w64")?;
    ensure!(status.success(), "mingw-w64 fails");
    run_debian_cargo(WINDOWS, TESTS_UNDER_WINE)
}

fn target_folder() -> PathBuf {
    repository().join("target/cross")
}

fn run_debian_cargo(target: &str, arguments: &str) -> Result<()> {
    let mut command = Command::new("/usr/bin/cargo");
    command.args(arguments.split(' ')).current_dir(repository());
    // rustup's variables would lead back to its own toolchain.
    for (name, _) in std::env::vars() {
        if name.starts_with("RUSTUP") || name == "CARGO" {
            command.env_remove(name);
        }
    }
    command
        .env_remove("LD_LIBRARY_PATH")
        .env("CARGO_TARGET_DIR", target_folder())
        .env("WINEPATH", target_folder());
    command.env("PATH", format!("/usr/bin:{}", std::env::var("PATH")?));
    // Under wine, insta has no cargo to ask.
    command.env("INSTA_WORKSPACE_ROOT", repository());
    command.envs([
        ("RUSTC_BOOTSTRAP", "1"),
        ("CARGO_UNSTABLE_BUILD_STD", "std,panic_unwind,test"),
        ("CARGO_BUILD_TARGET", target),
        ("CARGO_PROFILE_DEV_DEBUG", "0"),
        ("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine"),
        ("WINEDEBUG", "-all"),
    ]);
    let status = command.status().context("cannot run Debian's cargo; install `cargo-web`")?;
    ensure!(status.success(), "`cargo {arguments}` fails for {target}");
    Ok(())
}

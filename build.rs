//! Sets `cfg(formt_dev_profile)` when cargo builds with a development profile.
//!
//! Probes must stay out of release builds. `cfg(debug_assertions)` alone cannot ensure that, because
//! a release profile may switch debug assertions on.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("PROFILE").is_some_and(|profile| profile == "debug") {
        println!("cargo::rustc-cfg=formt_dev_profile");
    }
}

//! Tells a development profile from a release profile that has debug assertions switched on.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("PROFILE").is_some_and(|profile| profile == "debug") {
        println!("cargo::rustc-cfg=formt_dev_profile");
    }
}

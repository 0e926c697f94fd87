//! The command builds any project, and takes any arguments, that `cargo test` does.

use formt_runner::report::Report;

use crate::support::{Fixture, verdict_letters};

const WANTED: &str = "pub fn wanted(level: u8) -> bool { level >= 2 }\n";
const TEST_OF_WANTED: &str = "#[test] fn some() { assert!(wanted(5) && !wanted(0)); }\n";

/// Adds a package in the folder `name`. `tables` end its manifest.
fn add_member(demo: &Fixture, name: &str, tables: &str, source: &str) {
    demo.write(
        &format!("{name}/Cargo.toml"),
        format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n{tables}"),
    );
    demo.write(&format!("{name}/src/lib.rs"), source);
}

/// Runs `line`, which is a `cargo formt` command, and returns the verdicts in the function
/// `wanted`.
fn verdicts_of_wanted(demo: &Fixture, line: &str) -> String {
    verdict_letters(&demo.run(&line.replacen("formt", "formt --format json", 1)).report(), "wanted")
}

fn function_named(name: &str) -> String {
    format!("pub fn {name}(n: u8) -> bool {{ n == 1 }}")
}

/// For each condition, its file and why it was skipped, or "judged".
fn files_and_skip_reasons(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    for (spec, condition) in report.conditions() {
        lines.push(format!("{} {}", spec.file, condition.skipped.as_deref().unwrap_or("judged")));
    }
    lines
}

#[test]
fn each_file_that_the_compiler_reads_is_judged_or_skipped_with_a_reason() {
    let demo = Fixture::library(
        r#"macro_rules! declare { ($name:ident) => { pub mod $name; } }
        macro_rules! text { ($path:literal) => { include_str!($path) } }
        declare!(by_macro);
        pub mod shop;
        mod made;
        include!(concat!("included", ".in"));
        include!(concat!(env!("OUT_DIR"), "/generated.rs"));
        include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/absolute.rs"));
        pub const DATA: &str = text!("data.rs");
        #[test] fn sources_read_as_written() {
            let written = "pub fn f(n: u8) -> bool { n == 1 }";
            assert_eq!([DATA, include_str!("by_macro/inner.rs"), include_str!(concat!("rules/", "age.rs"))], [written; 3]);
            assert_eq!(file!(), "src/lib.rs");
        }"#,
    );
    demo.write("src/by_macro.rs", "pub mod inner;");
    demo.write("src/shop.rs", "#[path = \"rules\"] pub mod checks { pub mod age; }");
    for file in ["src/by_macro/inner.rs", "src/rules/age.rs", "src/data.rs"] {
        demo.write(file, function_named("f"));
    }
    demo.write("src/included.in", function_named("included"));
    demo.write("src/absolute.rs", function_named("absolute"));
    demo.write("src/tool.rs", function_named("f") + "fn main() {}");
    demo.edit(
        "Cargo.toml",
        "[workspace]",
        "[workspace]\n[[bin]]\nname = \"tool\"\npath = \"src/tool.rs\"\ntest = false\nrequired-features = ['on']\n[features]\ndefault = ['on']\non = []",
    );
    demo.write(
        "build.rs",
        format!(
            "fn main() {{ for path in [\"src/made.rs\".into(), std::env::var(\"OUT_DIR\").unwrap() + \"/generated.rs\"] {{
                 std::fs::write(path, {:?}).unwrap();
             }} println!(\"cargo::rerun-if-changed=build.rs\"); }}",
            function_named("made")
        ),
    );
    let expected = [
        "$OUT_DIR/generated.rs a build script generates it",
        "src/absolute.rs the compiler is given its absolute path; use a relative one",
        "src/by_macro/inner.rs judged",
        "src/included.in judged",
        "src/made.rs judged",
        "src/rules/age.rs judged",
        "src/tool.rs judged",
    ];
    let first = demo.run("cargo formt --format json").exits(1).report();
    assert_eq!(files_and_skip_reasons(&first), expected);
    let second = demo.run("cargo formt --format json").never_says("again").report();
    assert_eq!(files_and_skip_reasons(&second), expected);
    assert!(!demo.root.join("src/made.rs").exists() && !demo.root.join("Cargo.lock").exists());
}

#[test]
fn a_run_with_nothing_but_skipped_mutants_or_lost_probes_never_passes() {
    let demo = Fixture::library(
        "#[proc_macro] pub fn same(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
             if input.to_string().len() == 1 { input } else { Default::default() }
         }",
    );
    demo.edit("Cargo.toml", "[workspace]", "[workspace]\n[lib]\nproc-macro = true");
    demo.run("cargo formt --lib --min-score 0").exits(1).says("no mutant was judged");

    demo.edit("Cargo.toml", "proc-macro = true", "");
    demo.write("src/lib.rs", "pub fn f(a: u8) -> u8 { let mut all = Vec::new(); if { all.push(|| 1); a } > 0 { 1 } else { 0 } }");
    demo.run("cargo formt --lib").exits(3).says("formt's own failure");
}

#[test]
fn the_command_takes_the_arguments_of_cargo_test() {
    let demo = Fixture::library(&format!(
        "/// ```\n/// panic!();\n/// ```\n{WANTED}{TEST_OF_WANTED}
         /// ```should_panic\n/// assert!(demo::wanted(1));\n/// ```\n/// ```\n/// assert!(demo::wanted(2));\n/// ```\npub fn wanted_too() {{}}
         #[test] #[ignore] fn edge() {{ assert!(wanted(2)); }}
         #[test] #[cfg(feature = \"more\")] fn demo_more() {{ assert!(wanted(2)); }}"
    ));
    demo.edit("Cargo.toml", "[workspace]", "[workspace]\n[features]\nmore = []");
    demo.write("examples/shown.rs", "fn main() {} #[test] fn edge() { assert!(demo::wanted(2)); }");
    demo.write(".cargo/config.toml", "term.quiet = true");
    for (flags, expected) in [
        ("some", "kkks"),
        ("--lib -- --include-ignored", "kkkk"),
        ("edge -- --ignored --exact", "kskk"),
        ("--lib --no-fail-fast -- --include-ignored --skip edge", "kkks"),
        ("--lib -F more --skip demo", "kkks"),
        ("--example shown", "kskk"),
        ("--all-targets", "kkkk"),
    ] {
        assert_eq!(verdicts_of_wanted(&demo, &format!("cargo formt {flags}")), expected, "{flags}");
    }
    demo.run("cargo formt --lib --color always -q").says("\x1b[").never_says("building");
    demo.run("cargo formt acept").exits(2).says("no test matches `acept`");

    let settings =
        "[package.metadata.formt]\nfeatures = ['more']\ntest-args = ['--skip', 'wanted (line']";
    demo.edit("Cargo.toml", "[features]", &format!("{settings}\n[features]"));
    for edition in ["2024", "2021"] {
        demo.edit("Cargo.toml", "2024", edition);
        let report = demo.run("cargo formt --format json").exits(0).report();
        let names: Vec<_> = report.cases.iter().map(|case| &*case.name).collect();
        let doctests = ["src/lib.rs - wanted_too (line 10)", "src/lib.rs - wanted_too (line 7)"];
        assert_eq!(names, [["demo::demo_more", "demo::some"], doctests].concat());
    }
}

#[test]
#[cfg(unix)]
fn a_runner_and_a_target_from_cargos_configuration_are_used() {
    let demo = Fixture::library(&format!(
        "{WANTED}#[test] fn some() {{ assert!(wanted(std::env::var(\"LEVEL\").unwrap().parse().unwrap())); }}"
    ));
    let host = demo.run("rustc --print host-tuple").stdout.trim().to_owned();
    demo.write(".cargo/config.toml", "target.'cfg(unix)'.runner = ['env', 'LEVEL=5']");
    assert_eq!(verdicts_of_wanted(&demo, "cargo formt --lib"), "ksks");
    assert_eq!(
        verdicts_of_wanted(
            &demo,
            &format!("RUSTFLAGS=-Ctarget-feature=+crt-static cargo formt --lib --target {host}")
        ),
        "ksks"
    );
    demo.write("other.toml", format!("target.{host}.runner = 'env LEVEL=2'"));
    assert_eq!(
        verdicts_of_wanted(
            &demo,
            &format!("cargo formt --lib --target {host} --config other.toml")
        ),
        "kskk"
    );
}

#[test]
fn dynamic_no_std_and_patched_members_build() {
    let demo = Fixture::library(&format!(
        "{}{TEST_OF_WANTED}",
        WANTED.replace("level >= 2", "low::f(level) && high::f(level)")
    ));
    for name in ["low", "high"] {
        add_member(
            &demo,
            name,
            "[lib]\ncrate-type = ['dylib']",
            "pub fn f(n: u8) -> bool { n != 0 }",
        );
    }
    let bare = "#![cfg_attr(not(test), no_std)]\npub fn bare(n: u8) -> bool { n == 1 }
        #[cfg(not(test))] #[panic_handler] fn halt(_: &core::panic::PanicInfo) -> ! { loop {} }
        #[test] fn one() { assert!(bare(1) && !bare(0)); }";
    add_member(&demo, "build-script-bare", "", bare);
    add_member(&demo, "beside", "", "");
    // So many features make cargo pass the compiler's arguments in a file.
    let features: String =
        (0..5000).map(|n| format!("a-feature-with-a-long-name-{n} = []\n")).collect();
    let tables = format!(
        "[workspace]\nmembers = ['build-script-bare']\n[dependencies]\nlow.path = 'low'\nhigh.path = {:?}\nbeside = '*'\n[features]\n{features}",
        demo.root.join("high")
    );
    demo.edit("Cargo.toml", "[workspace]", &tables);
    demo.write(".cargo/config.toml", "patch.crates-io.beside.path = 'beside'");
    let report = demo.run("cargo formt -p demo -p build-script-bare --format json").report();
    assert_eq!(
        [verdict_letters(&report, "wanted"), verdict_letters(&report, "bare")],
        ["kkskksk", "kkk"]
    );
}

#[test]
fn a_crate_may_depend_on_another_copy_of_itself() {
    let demo = Fixture::library(&format!("{WANTED}{TEST_OF_WANTED}"));
    demo.write("vendor/demo/Cargo.toml", "[package]\nname = \"demo\"\nversion = \"0.1.0\"");
    demo.write("vendor/demo/src/lib.rs", "");
    demo.write("vendor/demo/.cargo-checksum.json", "{\"files\":{}}");
    demo.write(
        ".cargo/config.toml",
        "source.crates-io.replace-with = 'here'\nsource.here.directory = 'vendor'",
    );
    demo.edit(
        "Cargo.toml",
        "[workspace]",
        "[workspace]\n[dev-dependencies]\nold = { package = 'demo', version = '0.1' }",
    );
    assert_eq!(verdicts_of_wanted(&demo, "cargo formt --lib"), "kkks");
}

#[test]
fn the_new_layout_of_the_build_folder_works() {
    let demo = Fixture::library(
        "/// ```\n/// assert!(demo::rank(2) == 1);\n/// ```\npub fn rank(n: u8) -> u8 { part::wanted(n).into() }",
    );
    add_member(&demo, "part", "", WANTED);
    demo.edit("Cargo.toml", "[workspace]", "[workspace]\n[dependencies]\npart.path = 'part'");
    let line = "RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT=true cargo formt --workspace";
    assert_eq!(verdicts_of_wanted(&demo, line), "kskk");
}

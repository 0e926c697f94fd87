//! `cargo formt logic` on netlists.

use crate::support::{CommandOutput, Fixture, repository};

fn comparator_example() -> Fixture {
    let fixture = Fixture::empty();
    for name in ["comparator.v", "comparator.csv"] {
        let path = repository().join("examples/logic/netlist").join(name);
        fixture.write(name, std::fs::read(path).unwrap());
    }
    fixture
}

fn run_logic(fixture: &Fixture, arguments: &str) -> CommandOutput {
    fixture.run(&format!("CARGO_TARGET_DIR=target cargo formt logic {arguments}"))
}

#[test]
fn the_written_vectors_kill_the_survivors() {
    let example = comparator_example();
    let given = "comparator.v --cases comparator.csv";
    formt_runner::insta::assert_snapshot!("comparator", run_logic(&example, given).exits(1).stdout);
    for file in ["more.test", "more.csv", "more.vec"] {
        run_logic(&example, &format!("{given} --write-cases {file}"))
            .exits(1)
            .says("has 1 vector,");
        run_logic(&example, &format!("{given} --cases {file}")).exits(0).says("score 100%");
    }
}

#[test]
fn every_format_and_the_score_work_on_a_circuit() {
    let example = comparator_example();
    for (format, expected) in [
        ("json", r#""kind":"gate""#),
        ("github", "comparator.v,line=6"),
        ("markdown", "comparator.v:6"),
        ("sarif", r#""startLine": 6"#),
        ("stryker", r#""status":"Survived""#),
        ("svg", "comparator.v:6"),
    ] {
        let arguments =
            format!("comparator.v --cases comparator.csv --min-score 90 --format {format}");
        run_logic(&example, &arguments).exits(0).says(expected);
    }
    run_logic(&example, "comparator.v --min-score 90").exits(1).says("unreached");
}

#[test]
fn a_spreadsheets_unicode_text_is_read() {
    let example = comparator_example();
    let arguments = "comparator.v --cases comparator.csv --format json";
    let expected = run_logic(&example, arguments).report().summary;
    let text = example.read("comparator.csv").replace(',', "\t").replace('\n', "\r\n");
    let units = "\u{feff}".encode_utf16().chain(text.encode_utf16());
    example.write("comparator.csv", units.flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(run_logic(&example, arguments).report().summary, expected);
}

#[test]
fn no_file_is_written_or_lost_when_something_is_wrong() {
    let example = comparator_example();
    example.write("empty.vec", "# nothing yet\n");
    example.write("wrong.vec", "0000 11\n");
    let before = example.files();
    for (arguments, code, expected) in [
        ("--cases comparator.csv --write-cases ./comparator.csv", 2, "would be lost"),
        ("--write-cases comparator.v", 2, "says no format of vectors"),
        ("--cases empty.vec", 2, "empty.vec has no vector"),
        ("rules.toml --cases comparator.csv", 2, "are for one netlist"),
        ("comparator.csv", 2, "vectors follow `--cases`"),
        ("--cases wrong.vec --write-cases more.vec", 3, "wrong.vec:1:1: `greater` is 0"),
    ] {
        run_logic(&example, &format!("comparator.v {arguments}")).exits(code).says(expected);
    }
    assert_eq!(example.files(), before);
}

/// The figures come from another simulator and solver. The files are not part of this repository.
#[test]
#[ignore = "needs ../shared/cases/circuits"]
fn iscas_85_has_its_known_redundant_faults() {
    let fixture = Fixture::empty();
    let folder = repository().join("../shared/cases/circuits");
    // Only the circuits that come with vectors have a number of survivors.
    for (name, faults, redundant, survivors) in [
        ("c17", 24, 0, None),
        ("c432", 672, 10, Some(3)),
        ("c499", 816, 8, Some(22)),
        ("c880", 1458, 0, Some(0)),
        ("c1355", 2128, 8, None),
        ("c1908", 2996, 11, Some(1)),
        ("c2670", 4152, 181, None),
        ("c3540", 5878, 248, None),
        ("c5315", 8772, 61, None),
        ("c6288", 9600, 68, None),
        ("c7552", 12288, 219, None),
    ] {
        let path = folder.join(name);
        fixture.write("c.bench", std::fs::read(path.with_extension("bench")).unwrap());
        let mut arguments = "c.bench --operator force --format json".to_owned();
        if survivors.is_some() {
            fixture.write("c.test", std::fs::read(path.with_extension("test")).unwrap());
            arguments += " --cases c.test";
        }

        let counts = run_logic(&fixture, &arguments).report().summary;
        assert_eq!(
            (counts.mutants, counts.equivalent, counts.survived, counts.skipped),
            (faults, redundant, survivors.unwrap_or(0), 0),
            "{name}"
        );
    }
}

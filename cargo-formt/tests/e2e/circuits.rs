//! `cargo formt logic` on netlists.

use crate::support::{Fixture, Output, repository};

fn example() -> Fixture {
    let fixture = Fixture::empty();
    for name in ["comparator.v", "comparator.csv"] {
        let path = repository().join("examples/logic/netlist").join(name);
        fixture.write(name, std::fs::read(path).unwrap());
    }
    fixture
}

fn logic(fixture: &Fixture, words: &str) -> Output {
    fixture.run(&format!("CARGO_TARGET_DIR=target cargo formt logic {words}"))
}

#[test]
fn the_written_vectors_kill_the_survivors() {
    let example = example();
    let given = "comparator.v --cases comparator.csv";
    formt_runner::insta::assert_snapshot!("comparator", logic(&example, given).exits(1).stdout);
    for file in ["more.test", "more.csv", "more.vec"] {
        logic(&example, &format!("{given} --write-cases {file}")).exits(1).says("has 1 vector,");
        logic(&example, &format!("{given} --cases {file}")).exits(0).says("score 100%");
    }
}

#[test]
fn every_format_and_the_score_work_on_a_circuit() {
    let example = example();
    for (format, expected) in [
        ("json", r#""kind":"gate""#),
        ("github", "comparator.v,line=6"),
        ("markdown", "comparator.v:6"),
        ("sarif", r#""startLine": 6"#),
        ("stryker", r#""status":"Survived""#),
        ("svg", "comparator.v:6"),
    ] {
        let words = format!("comparator.v --cases comparator.csv --min-score 90 --format {format}");
        logic(&example, &words).exits(0).says(expected);
    }
    logic(&example, "comparator.v --min-score 90").exits(1).says("unreached");
}

#[test]
fn a_spreadsheets_unicode_text_is_read() {
    let example = example();
    let summary =
        || logic(&example, "comparator.v --cases comparator.csv --format json").report().summary;
    let expected = summary();
    let text = example.read("comparator.csv").replace(',', "\t").replace('\n', "\r\n");
    let units = "\u{feff}".encode_utf16().chain(text.encode_utf16());
    example.write("comparator.csv", Vec::from_iter(units.flat_map(u16::to_le_bytes)));
    assert_eq!(summary(), expected);
}

#[test]
fn no_file_is_written_or_lost_when_something_is_wrong() {
    let example = example();
    example.write("empty.vec", "# nothing yet\n");
    example.write("wrong.vec", "0000 11\n");
    let before = example.files();
    for (words, code, expected) in [
        ("--cases comparator.csv --write-cases ./comparator.csv", 2, "would be lost"),
        ("--write-cases comparator.v", 2, "says no format of vectors"),
        ("--cases empty.vec", 2, "empty.vec has no vector"),
        ("rules.toml --cases comparator.csv", 2, "are for one netlist"),
        ("comparator.csv", 2, "vectors follow `--cases`"),
        ("--cases wrong.vec --write-cases more.vec", 3, "wrong.vec:1:1: `greater` is 0"),
    ] {
        logic(&example, &format!("comparator.v {words}")).exits(code).says(expected);
    }
    assert_eq!(example.files(), before);
}

/// The figures come from another simulator and solver. The files are not part of this repository.
#[test]
#[ignore = "needs ../shared/cases/circuits"]
fn iscas_85_has_its_known_redundant_faults() {
    let (fixture, folder) = (Fixture::empty(), repository().join("../shared/cases/circuits"));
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
        let read = |ending| std::fs::read(folder.join(name).with_extension(ending)).unwrap();
        fixture.write("c.bench", read("bench"));
        survivors.inspect(|_| fixture.write("c.test", read("test")));
        let cases = if survivors.is_some() { "--cases c.test" } else { "" };
        let words = format!("c.bench --operator force --format json {cases}");
        let counts = logic(&fixture, &words).report().summary;
        assert_eq!(
            (counts.mutants, counts.equivalent, counts.survived, counts.skipped),
            (faults, redundant, survivors.unwrap_or(0), 0),
            "{name}"
        );
    }
}

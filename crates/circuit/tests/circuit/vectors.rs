//! Which files of vectors are read, which errors the others get, and how vectors are written.

use formt_circuit::{TestVectors, VectorFormat};
use formt_core::Operator;
use formt_report::RunReport;

use crate::support::{ADDER, all_vectors, parse_circuit};

/// Judges the adder by the vectors in `text`, which is the content of the file `name`.
fn judge_adder(name: &str, text: &str) -> Result<RunReport, String> {
    let adder = parse_circuit("adder.bench", ADDER);
    let vectors = TestVectors::parse(&adder, name, text).map_err(|error| error.to_string())?;
    Ok(adder.judge(&vectors, &Operator::ALL).run_report)
}

/// The number of cases, and for each mutant the cases that kill it.
fn case_count_and_killers(run_report: &RunReport) -> (usize, Vec<Vec<usize>>) {
    let mutants = run_report.report.conditions().flat_map(|(_, gate)| &gate.mutants);
    (run_report.report.cases.len(), mutants.map(|mutant| mutant.killed_by.clone()).collect())
}

/// Names and texts of files that all have the vectors 100 and 011. `Z` is a placeholder for the
/// `cout` that the second vector expects.
const SPELLINGS: [(&str, &str); 12] = [
    ("v.vec", "100 10\n011 0Z"),
    ("v.txt", "# a b cin\n\n1 0 0\n0_1_1\txZ // carry: yes\nEND\n"),
    (
        "v.test",
        "* Primary inputs :\n  cin a\n  b \n\n* Primary outputs:\n cout sum\n\n* Test:\n 1: 010 01\n 2: 101 Z0",
    ),
    (
        "v.test",
        "* Primary inputs : N1 N2 N3\n* Primary outputs:\n 10 11\n100 10\nb->half /0\n 1: 011 0Z",
    ),
    ("v.csv", "a,b,cin,sum,cout\n1,0,0,1,0\n0,1,1,0,Z\n"),
    ("v.csv", "sep=;\nAdder, first try;;;;\n;;;;\nCOUT;Cin;b;a;\n0;0;0;1,00;\n;;;;\nZ;1;1;0;\n"),
    (
        "v.csv",
        "\"name\",\"a\",\"b\",\"cin\",\"cout\",note\n\"x, \"\"y\"\"\",TRUE,false,FALSE,,\"two\nlines\"\nz,0,1,1.0,Z",
    ),
    ("v.csv", ",a, b, \"cin\", sum, cout\n0, 1, 0, 0, 1, 0\n# the carry\n1, 0, 1, 1, x, Z"),
    ("v.csv", "1,0,0,1,0\n0,1,1,0,Z"),
    ("v.csv", "a,b,cin,sum,cout\n1,0,0\n0,1,1,-,Z,,"),
    ("v.txt", "a\tb\tcin\tcout\n1\t0\t0\t0\n0\t1\t1\tZ"),
    ("v", "# The adder\na  b  cin  cout\n1  0  0    0\n0  1  1    Z"),
];

#[test]
fn vectors_mean_the_same_however_they_are_spelled() {
    let expected = case_count_and_killers(&judge_adder("v.vec", "100\n011").unwrap());
    for (name, text) in SPELLINGS {
        let with_right_carry = judge_adder(name, &text.replace('Z', "1")).expect(text);
        assert_eq!(case_count_and_killers(&with_right_carry), expected, "{text}");
        let with_wrong_carry = judge_adder(name, &text.replace('Z', "0")).expect(text);
        assert_eq!(with_wrong_carry.failures.len(), 1, "{text}");
    }
}

#[test]
fn a_truncated_or_damaged_file_causes_no_panic() {
    let adder = parse_circuit("adder.bench", ADDER);
    for (name, text) in SPELLINGS {
        for cut in 0..text.len() {
            for damaged in
                [text[..cut].to_owned(), format!("{}é{}", &text[..cut], &text[cut + 1..])]
            {
                let error = TestVectors::parse(&adder, name, &damaged).err();
                assert!(error.is_none_or(|error| error.to_string().starts_with(name)));
            }
        }
    }
}

#[test]
fn each_error_has_a_position_and_a_remedy() {
    for (text, expected) in [
        ("100\n10", "v.vec:2:1: this row has 2 bits, and adder.bench has 3 inputs and 2 outputs"),
        ("10010", "v.vec:1:1: this row has 5 bits"),
        (" 1: 1001 0", "v.test:1:5: this row has 4 bits and then 1"),
        ("1 10", "v.vec:1:1: this row has 1 bit and then 2"),
        ("100 1", "v.vec:1:1: this row has 3 bits and then 1"),
        ("1x0", "v.vec:1:2: this input is left open"),
        ("102", "v.vec:1:3: `102` is not made of bits"),
        (
            "* Primary inputs :\n a b\n1: 10",
            "v.test:1:1: this lists 2 inputs, and adder.bench has 3",
        ),
        ("* Primary inputs :\n a b c\n1: 100", "v.test:1:1: this list lacks the input `cin`"),
        ("a,b,sum\n1,0,1", "v.csv:1:1: this header has no column for the input `cin`"),
        ("a,b,cin,a\n1,0,1,0", "v.csv:1:9: an earlier column is also for `a`"),
        ("a,b,cin,summ\n1,0,1,0", "v.csv:1:9: `summ` is no input or output of adder.bench"),
        ("a,b,cin\n1,0", "v.csv:2:1: this row has 2 cells, and the header has 3"),
        ("a,b,cin\n1,0,1,1", "v.csv:2:1: this row has 4 cells"),
        ("a,b,cin,sum,cout\n1,0,1,1", "v.csv:2:1: this row has 4 cells"),
        ("a,b,cin\n\n1,,1", "v.csv:3:3: this input is left open"),
        ("a,b,cin\n#N/A,0,1", "v.csv:2:1: `#N/A` is no bit"),
        ("a;b;cin\n1;0;0,5", "v.csv:2:5: `0,5` is no bit"),
    ] {
        let (name, _) = expected.split_once(':').unwrap();
        let error = judge_adder(name, text).expect_err(text);
        assert!(error.starts_with(expected), "{text}\n{error}");
    }
}

#[test]
fn a_column_of_words_is_left_out_with_a_warning() {
    let report = judge_adder("v.csv", "case,a,b,cin,owner\nzero,0,0,0,me").unwrap().report;
    assert_eq!(report.cases[0].name, "v.csv: zero");
    assert!(report.warnings[0].message.starts_with("`owner` is no input or output"));
}

#[test]
fn each_format_is_written_as_its_tools_expect() {
    let text = ".inputs 1 a,b\n.outputs y 1\n.names 1 a,b y\n01 1";
    let circuit = parse_circuit("f.blif", text);
    let vectors = &all_vectors(2)[1..3];
    let atalanta = "* Name of circuit:  f.blif\n* Primary inputs :\n  1 a,b\n\n* Primary outputs:\n  y 1\n\n\
        * Test patterns and fault free responses:\n\n   1: 01 10\n   2: 10 01\n";
    for (name, expected) in [
        ("v.test", atalanta),
        ("v.csv", "1,\"a,b\",y,1\n0,1,1,0\n1,0,0,1\n"),
        ("v.tsv", "1\ta,b\ty\t1\n0\t1\t1\t0\n1\t0\t0\t1\n"),
        ("v.vec", "01\n10\n"),
    ] {
        assert_eq!(
            VectorFormat::from_path(name.as_ref()).unwrap().write(&circuit, vectors),
            expected
        );
        let run_report =
            circuit.judge(&TestVectors::parse(&circuit, name, expected).unwrap(), &[]).run_report;
        assert_eq!((run_report.report.cases.len(), run_report.failures.len()), (2, 0));
    }
}

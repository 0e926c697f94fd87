//! `cargo formt explain`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use formt_core::notation::{self, Names, SyntaxError};
use formt_core::site::{Body, Site};
use formt_core::{Dialect, Form, Formula, Kind, Simplify};
use formt_lift::sql::{self, Treatment};
use formt_logic::LogicSpec;
use formt_pipeline::{Format, Plan, Settings, Source, to_stdout};
use formt_report::words::{self, count, printable};
use formt_report::{Assignment, Condition, Exit, Report, Verdict};

use crate::cli::ExplainArgs;
use crate::exit::{Fault, Result};

const NAME: &str = "condition";

pub(super) fn explain(args: &ExplainArgs) -> Result<Exit> {
    let mut settings = Settings { kinds: Kind::ALL.into(), ..Settings::default() };
    args.operators.apply(&mut settings);
    let mut names = Names::default();
    let parse = if args.form { notation::parse_form } else { notation::parse_logic };
    let (spec, mut report) = match parse(&args.condition, &mut names) {
        Ok(form) => {
            let (name, text) = (NAME.to_owned(), args.condition.clone());
            let spec = LogicSpec {
                name,
                text,
                names,
                form,
                simplify: args.simplify,
                ..LogicSpec::default()
            };
            let report = spec.judge(&settings.operators).report;
            (Some(spec), report)
        }
        Err(error) => (
            None,
            as_sql(args, &settings)
                .or_else(|| as_rust(args, &error, &settings))
                .ok_or_else(|| syntax_error(&args.condition, &error))?,
        ),
    };
    report.title.clone_from(&args.condition);
    let condition = report
        .conditions()
        .next()
        .map(|(_, condition)| condition)
        .filter(|condition| !condition.mutants.is_empty());
    let condition = condition.ok_or_else(|| {
        Fault::usage("these operators make no mutant of this condition; leave out `--operator`")
    })?;
    match (args.format, &spec) {
        (Format::Text, Some(spec)) if args.toml => {
            to_stdout(|out| write_toml(args, spec, condition, out))?
        }
        (Format::Text, _) => to_stdout(|out| write_text(spec.as_ref(), condition, out))?,
        (format, _) => format.print(&report, Path::new(""))?,
    }
    Ok(Exit::Clean)
}

/// A condition such as `age >= 18 && !banned` is not in the notation, but it is Rust.
fn as_rust(args: &ExplainArgs, error: &SyntaxError, settings: &Settings) -> Option<Report> {
    // syn sets no limit on nesting, and a logic file could not hold the cases.
    let is_candidate = !args.form && !args.toml && args.condition.len() < 2000;
    if !is_candidate
        || !args.condition[error.offset..]
            .starts_with(['<', '>', '=', '!', ')', '.', '[', '+', '-', '*', '/', '%'])
    {
        return None;
    }
    let site = formt_lift::file::lift_condition(&args.condition)
        .ok()?
        .filter(|site| matches!(site.body, Body::Lifted(_)))?;
    Some(unjudged(args, site, settings))
}

/// The first predicate of a statement, or of a clause that starts with its keyword.
fn as_sql(args: &ExplainArgs, settings: &Settings) -> Option<Report> {
    let text = Some(&args.condition).filter(|_| !args.form && !args.toml)?;
    let treatment = Treatment { is_on: true, omission: None };
    let mut sites = sql::lift_file(NAME, text, treatment, &HashSet::new()).sites.into_iter();
    Some(unjudged(args, sites.find(|site| matches!(site.body, Body::Lifted(_)))?, settings))
}

fn unjudged(args: &ExplainArgs, site: Site, settings: &Settings) -> Report {
    let source = Source {
        name: NAME.to_owned(),
        text: args.condition.as_str().into(),
        sites: vec![site],
        ..Source::default()
    };
    let mut plan = Plan::default();
    plan.add([source], settings, &());
    plan.without_cases()
}

fn syntax_error(text: &str, error: &SyntaxError) -> Fault {
    Fault::usage(format!("column {}: {error}", text[..error.offset].chars().count() + 1))
}

fn write_text(
    spec: Option<&LogicSpec>,
    condition: &Condition,
    out: &mut dyn Write,
) -> io::Result<()> {
    match spec {
        Some(spec) => write_simplification(spec, out)?,
        None => writeln!(out, "form: {}", printable(&condition.form))?,
    }
    let formula = Formula::of(&condition.tree);
    let name = |place: usize| condition.operands[place].as_str();
    writeln!(out, "as logic: {}", printable(&formula.write(Dialect::Logic, &name)))?;
    if condition.kind != Kind::Sql {
        writeln!(out, "as Rust: {}", printable(&formula.write(Dialect::Rust, &name)))?;
    }

    writeln!(
        out,
        "\n{} of {}:",
        count(condition.mutants.len(), "mutant"),
        printable(&condition.form)
    )?;
    let width = condition.form.chars().count().min(40) + 4;
    for mutant in &condition.mutants {
        let aside = if mutant.verdict == Verdict::Equivalent { " (equivalent)" } else { "" };
        let form = printable(&mutant.form.to_string());
        writeln!(
            out,
            "  {:8} {form:width$} {}{aside}",
            mutant.operator,
            words::change_in(condition, mutant)
        )?;
    }
    writeln!(
        out,
        "\n{} would kill every true mutant:",
        count(condition.suggestions.len(), "case")
    )?;
    for (suggestion, values) in condition.suggestions.iter().zip(&condition.suggested_cases) {
        let when = if suggestion.when.is_empty() { "any input" } else { &suggestion.when };
        let expected =
            spec.map(|spec| format!(": expect {}", expected(spec, values))).unwrap_or_default();
        writeln!(out, "  {}{expected}", printable(when))?;
    }
    Ok(())
}

fn write_simplification(spec: &LogicSpec, out: &mut dyn Write) -> io::Result<()> {
    let steps = |level: Simplify, form: Form| {
        let mut lines = String::new();
        let form = level.run(form, |law, form| {
            let (name, equation) = law.describe();
            lines += &format!(
                "  = {}    by {name}: {equation}\n",
                printable(&form.display(&spec.names).to_string())
            );
        });
        (form, lines)
    };
    let (simplified, taken) = steps(spec.simplify, spec.form.clone());
    write!(out, "form: {}\n{taken}", printable(&spec.form.display(&spec.names).to_string()))?;
    match steps(Simplify::Full, simplified).1 {
        further if further.is_empty() => Ok(()),
        further => write!(out, "`--simplify full` would go on:\n{further}"),
    }
}

fn write_toml(
    args: &ExplainArgs,
    spec: &LogicSpec,
    condition: &Condition,
    out: &mut dyn Write,
) -> io::Result<()> {
    // A JSON string is a TOML string too, once the one control character that JSON allows is escaped.
    let string = |text: &str| serde_json::json!(text).to_string().replace('\x7f', "\\u007f");
    let key = |name: &str| {
        if name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            name.to_owned()
        } else {
            string(name)
        }
    };
    writeln!(
        out,
        "[[spec]]\nname = \"{NAME}\"\n{} = {}",
        if args.form { "form" } else { "logic" },
        string(&spec.text)
    )?;
    match spec.simplify {
        Simplify::None => writeln!(out, "simplify = \"none\"")?,
        Simplify::Axioms => {}
        Simplify::Full => writeln!(out, "simplify = \"full\"")?,
    }
    writeln!(out, "cases = [")?;
    for values in &condition.suggested_cases {
        let given: Vec<_> =
            values.iter().map(|(name, value)| format!("{} = {value}", key(name))).collect();
        writeln!(
            out,
            "  {{ given = {{ {} }}, expect = {} }},",
            given.join(", "),
            expected(spec, values)
        )?;
    }
    writeln!(out, "]")
}

/// A variable that simplifying has removed has no value, and needs none.
fn expected(spec: &LogicSpec, values: &Assignment) -> bool {
    spec.form.evaluate(&mut |variable| {
        values.iter().any(|(name, value)| value && name == spec.names[variable])
    })
}

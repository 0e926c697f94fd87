//! `cargo formt explain`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use formt_core::notation::{self, Names, SyntaxError};
use formt_core::site::{Site, SiteStatus};
use formt_core::{Dialect, Form, Formula, Kind, Simplify};
use formt_lift::sql::SqlTreatment;
use formt_lift::sql_file;
use formt_logic::LogicSpec;
use formt_pipeline::{Format, Plan, Settings, SpecSource, to_stdout};
use formt_report::words::{self, count, printable};
use formt_report::{Assignment, Condition, Exit, Report, Verdict};

use crate::cli::ExplainArgs;
use crate::error::{CommandError, Result};

/// The name of the one spec that the condition is put into.
const NAME: &str = "condition";

/// Reads the condition in the notation of logic files, or else as SQL or Rust, and describes it.
pub(super) fn explain(args: &ExplainArgs) -> Result<Exit> {
    let mut settings = Settings { kinds: Kind::ALL.into(), ..Settings::default() };
    args.operators.override_settings(&mut settings);
    let mut names = Names::default();
    let parse = if args.form { notation::parse_form } else { notation::parse_logic };
    let (spec, mut report) = match parse(&args.condition, &mut names) {
        Ok(form) => {
            let spec = LogicSpec {
                name: NAME.to_owned(),
                text: args.condition.clone(),
                names,
                form,
                simplify: args.simplify,
                ..LogicSpec::default()
            };
            let report = spec.judge(&settings.operators).report;
            (Some(spec), report)
        }
        Err(error) => {
            let site = lift_as_sql(args).or_else(|| lift_as_rust(args, &error));
            let site = site.ok_or_else(|| syntax_error(&args.condition, &error))?;
            (None, report_report_without_cases(args, site, &settings))
        }
    };
    report.title.clone_from(&args.condition);
    let condition = report
        .conditions()
        .next()
        .map(|(_, condition)| condition)
        .filter(|condition| !condition.mutants.is_empty());
    let condition = condition.ok_or_else(|| {
        CommandError::usage(
            "these operators make no mutant of this condition; leave out `--operator`",
        )
    })?;
    match (args.format, &spec) {
        (Format::Text, Some(spec)) if args.toml => {
            to_stdout(|out| write_toml(args, spec, condition, out))?
        }
        (Format::Text, _) => to_stdout(|out| write_text(spec.as_ref(), condition, out))?,
        (format, _) => format.print(&report, Path::new(""))?,
    }
    Ok(Exit::Success)
}

/// A condition such as `age >= 18 && !banned` is not in the notation, but it is Rust.
fn lift_as_rust(args: &ExplainArgs, error: &SyntaxError) -> Option<Site> {
    // syn sets no limit on nesting, so a long text could overflow the stack.
    let is_too_long = args.condition.len() >= 2000;
    let failed_at_rust_operator = args.condition[error.offset..]
        .starts_with(['<', '>', '=', '!', ')', '.', '[', '+', '-', '*', '/', '%']);
    if needs_notation(args) || is_too_long || !failed_at_rust_operator {
        return None;
    }
    let site = formt_lift::file::lift_condition(&args.condition).ok()?;
    site.filter(|site| matches!(site.status, SiteStatus::Lifted(_)))
}

/// The first predicate of a statement, or of a clause that starts with its keyword.
fn lift_as_sql(args: &ExplainArgs) -> Option<Site> {
    if needs_notation(args) {
        return None;
    }
    let treatment = SqlTreatment { is_mutated: true, omission: None };
    let sites = sql_file::lift(NAME, &args.condition, treatment, &HashSet::new()).sites;
    sites.into_iter().find(|site| matches!(site.status, SiteStatus::Lifted(_)))
}

/// `--form` asks for brackets, and `--toml` for a logic file, which cannot hold Rust or SQL.
fn needs_notation(args: &ExplainArgs) -> bool {
    args.form || args.toml
}

fn report_report_without_cases(args: &ExplainArgs, site: Site, settings: &Settings) -> Report {
    let source = SpecSource {
        name: NAME.to_owned(),
        text: args.condition.as_str().into(),
        sites: vec![site],
        ..SpecSource::default()
    };
    let mut plan = Plan::default();
    plan.add([source], settings, &());
    plan.report_without_cases()
}

fn syntax_error(text: &str, error: &SyntaxError) -> CommandError {
    CommandError::usage(format!("column {}: {error}", text[..error.offset].chars().count() + 1))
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
    let formula = Formula::from_form(&condition.tree);
    let as_logic = formula.write(Dialect::Logic, &|index| condition.operands[index].as_str());
    writeln!(out, "as logic: {}", printable(&as_logic))?;
    if condition.kind != Kind::Sql {
        let as_rust = formula.write(Dialect::Rust, &|index| condition.operands[index].as_str());
        writeln!(out, "as Rust: {}", printable(&as_rust))?;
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
        let expected = spec
            .map(|spec| format!(": expect {}", expected_value(spec, values)))
            .unwrap_or_default();
        writeln!(out, "  {}{expected}", printable(when))?;
    }
    Ok(())
}

fn write_simplification(spec: &LogicSpec, out: &mut dyn Write) -> io::Result<()> {
    let (simplified, steps) = simplify_with_steps(spec, spec.simplify, spec.form.clone());
    write!(out, "form: {}\n{steps}", printable(&spec.form.display(&spec.names).to_string()))?;
    let (_, further_steps) = simplify_with_steps(spec, Simplify::Full, simplified);
    if !further_steps.is_empty() {
        write!(out, "`--simplify full` would go on:\n{further_steps}")?;
    }
    Ok(())
}

/// Simplifies `form`. The text has a line for each law that was applied.
fn simplify_with_steps(spec: &LogicSpec, level: Simplify, form: Form) -> (Form, String) {
    let mut steps = String::new();
    let simplified = level.run(form, |law, form| {
        let (name, equation) = law.describe();
        let form = form.display(&spec.names).to_string();
        steps += &format!("  = {}    by {name}: {equation}\n", printable(&form));
    });
    (simplified, steps)
}

fn write_toml(
    args: &ExplainArgs,
    spec: &LogicSpec,
    condition: &Condition,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(
        out,
        "[[spec]]\nname = \"{NAME}\"\n{} = {}",
        if args.form { "form" } else { "logic" },
        toml_string(&spec.text)
    )?;
    match spec.simplify {
        Simplify::None => writeln!(out, "simplify = \"none\"")?,
        Simplify::Axioms => {}
        Simplify::Full => writeln!(out, "simplify = \"full\"")?,
    }
    writeln!(out, "cases = [")?;
    for values in &condition.suggested_cases {
        let given: Vec<_> =
            values.iter().map(|(name, value)| format!("{} = {value}", toml_key(name))).collect();
        writeln!(
            out,
            "  {{ given = {{ {} }}, expect = {} }},",
            given.join(", "),
            expected_value(spec, values)
        )?;
    }
    writeln!(out, "]")
}

fn toml_key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { name.to_owned() } else { toml_string(name) }
}

/// A JSON string is a TOML string too, once the one control character that JSON allows is escaped.
fn toml_string(text: &str) -> String {
    serde_json::json!(text).to_string().replace('\x7f', "\\u007f")
}

/// The condition's value for `values`. A variable that simplifying has removed has no value, and needs none.
fn expected_value(spec: &LogicSpec, values: &Assignment) -> bool {
    spec.form.evaluate(&mut |variable| {
        values.iter().any(|(name, value)| value && name == spec.names[variable])
    })
}

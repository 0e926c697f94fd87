//! The mutation-testing-report-schema, which Stryker's viewers and dashboard read.

use std::collections::BTreeMap;
use std::path::Path;

use formt_core::{Cause, Kind, Lines, Position, Verdict};
use formt_files::Error;
use serde_json::{Value, json};

use crate::hints::Aside;
use crate::model::{Condition, Language, Mutant, Report};
use crate::words;

/// The schema embeds the source files, so they are read from `root`.
pub fn report(report: &Report, root: &Path) -> Result<Value, Error> {
    let mut by_file = BTreeMap::<&str, (Language, Vec<&Condition>)>::new();
    for (spec, condition) in report.conditions().filter(|(_, one)| one.skipped.is_none()) {
        by_file.entry(&spec.file).or_insert((spec.language, Vec::new())).1.push(condition);
    }
    let mut sources = serde_json::Map::new();
    for (file, (language, conditions)) in by_file {
        let source = formt_files::read_text(&root.join(file))?;
        let lines = Lines::new(&source);
        if conditions.iter().any(|condition| lines.excerpt(condition.location) != condition.excerpt)
        {
            return Err(Error::Usage(format!(
                "{file} has changed since it was judged; check out the commit that was"
            )));
        }
        let mutants = conditions.iter().flat_map(|condition| {
            condition.mutants.iter().map(|one| mutant(condition, one, &lines))
        });
        let language = match (language, conditions[0].kind) {
            (Language::Rust, _) => "rust",
            (Language::Logic, Kind::Gate) => "text",
            (Language::Logic, _) => "toml",
        };
        sources.insert(
            file.to_owned(),
            json!({ "language": language, "mutants": Vec::from_iter(mutants), "source": source }),
        );
    }
    let tests = report
        .cases
        .iter()
        .enumerate()
        .map(|(index, case)| json!({ "id": index.to_string(), "name": case.name }));
    Ok(json!({
        "schemaVersion": "2",
        "thresholds": { "high": 80, "low": 60 },
        "framework": { "name": "formt", "version": env!("CARGO_PKG_VERSION") },
        "files": sources,
        "testFiles": { "": { "tests": Vec::from_iter(tests) } },
    }))
}

fn mutant(condition: &Condition, mutant: &Mutant, lines: &Lines<'_>) -> Value {
    // The viewers count columns as JavaScript does.
    let position = |at: Position| {
        let before = lines.line(at.line).chars().take(at.column.saturating_sub(1));
        json!({ "line": at.line, "column": before.map(char::len_utf16).sum::<usize>() + 1 })
    };
    let ids = |cases: &[usize]| cases.iter().map(ToString::to_string).collect::<Vec<_>>();
    let aside = condition.aside(mutant).map(Aside::describe);
    let status = match (mutant.verdict, mutant.cause) {
        _ if aside.is_some() => "Ignored",
        (Verdict::Killed, Some(Cause::EndlessLoop | Cause::Timeout)) => "Timeout",
        (Verdict::Killed, _) => "Killed",
        (Verdict::Survived, _) => "Survived",
        (Verdict::Unreached, _) => "NoCoverage",
        (Verdict::Equivalent | Verdict::Skipped, _) => "Ignored",
    };
    let mut value = json!({
        "id": mutant.id,
        "mutatorName": mutant.operator,
        "description": words::change(mutant),
        "location": { "start": position(condition.location.start), "end": position(condition.location.end) },
        "status": status,
        "statusReason": aside.as_deref().or(mutant.advice.as_deref()).or(mutant.cause.map(Cause::describe)).unwrap_or("equivalent"),
        "coveredBy": ids(&condition.reached_by),
        "killedBy": ids(&mutant.killed_by),
    });
    if let Some(replacement) = &mutant.replacement {
        value["replacement"] = json!(replacement);
    }
    value
}

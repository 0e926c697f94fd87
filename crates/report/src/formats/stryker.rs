//! The mutation-testing-report-schema, which Stryker's viewers and dashboard read.

use std::collections::BTreeMap;
use std::path::Path;

use formt_core::{Cause, Kind, Lines, Position, Verdict};
use formt_files::Error;
use serde_json::{Value, json};

use crate::model::{Condition, Exemption, Language, Mutant, Report};
use crate::words;

/// `report` in that schema. The schema embeds the source files, so they are read from `root`.
pub fn report(report: &Report, root: &Path) -> Result<Value, Error> {
    let mut by_file = BTreeMap::new();
    for (spec, condition) in report.conditions() {
        if condition.skipped.is_none() {
            let (_, conditions) = by_file.entry(&spec.file).or_insert((spec.language, Vec::new()));
            conditions.push(condition);
        }
    }
    let mut files = serde_json::Map::new();
    for (file, (language, conditions)) in by_file {
        files.insert(file.clone(), file_json(root, file, language, &conditions)?);
    }
    let mut tests = Vec::new();
    for (index, case) in report.cases.iter().enumerate() {
        tests.push(json!({ "id": index.to_string(), "name": case.name }));
    }
    Ok(json!({
        "schemaVersion": "2",
        "thresholds": { "high": 80, "low": 60 },
        "framework": { "name": "formt", "version": env!("CARGO_PKG_VERSION") },
        "files": files,
        "testFiles": { "": { "tests": tests } },
    }))
}

fn file_json(
    root: &Path,
    file: &str,
    language: Language,
    conditions: &[&Condition],
) -> Result<Value, Error> {
    let source = formt_files::read_text(&root.join(file))?;
    let lines = Lines::new(&source);
    let mut mutants = Vec::new();
    for condition in conditions {
        if lines.excerpt(condition.location) != condition.excerpt {
            return Err(Error::Usage(format!(
                "{file} has changed since it was judged; check out the commit that was"
            )));
        }
        for mutant in &condition.mutants {
            mutants.push(mutant_json(condition, mutant, &lines));
        }
    }
    let highlighting = match (language, conditions[0].kind) {
        (Language::Rust, _) => "rust",
        (Language::Logic, Kind::Gate) => "text",
        (Language::Logic, _) => "toml",
    };
    Ok(json!({ "language": highlighting, "mutants": mutants, "source": source }))
}

fn mutant_json(condition: &Condition, mutant: &Mutant, lines: &Lines<'_>) -> Value {
    let exemption = condition.exemption(mutant).map(Exemption::describe);
    let status = match (mutant.verdict, mutant.cause) {
        _ if exemption.is_some() => "Ignored",
        (Verdict::Killed, Some(Cause::EndlessLoop | Cause::Timeout)) => "Timeout",
        (Verdict::Killed, _) => "Killed",
        (Verdict::Survived, _) => "Survived",
        (Verdict::Unreached, _) => "NoCoverage",
        (Verdict::Equivalent | Verdict::Skipped, _) => "Ignored",
    };
    let reason = exemption
        .as_deref()
        .or(mutant.advice.as_deref())
        .or(mutant.cause.map(Cause::describe))
        .unwrap_or("equivalent");
    let mut value = json!({
        "id": mutant.id,
        "mutatorName": mutant.operator,
        "description": words::change(mutant),
        "location": {
            "start": position_json(condition.location.start, lines),
            "end": position_json(condition.location.end, lines),
        },
        "status": status,
        "statusReason": reason,
        "coveredBy": test_ids(&condition.reached_by),
        "killedBy": test_ids(&mutant.killed_by),
    });
    if let Some(replacement) = &mutant.replacement {
        value["replacement"] = json!(replacement);
    }
    value
}

/// The viewers are written in JavaScript, so they count columns in UTF-16 code units.
fn position_json(position: Position, lines: &Lines<'_>) -> Value {
    let before = lines.line(position.line).chars().take(position.column.saturating_sub(1));
    let column = before.map(char::len_utf16).sum::<usize>() + 1;
    json!({ "line": position.line, "column": column })
}

fn test_ids(cases: &[usize]) -> Vec<String> {
    cases.iter().map(ToString::to_string).collect()
}

//! SARIF 2.1.0, for code scanning.

use serde_json::{Value, json};

use super::forge::repository_path;
use crate::model::Report;
use crate::words::{Excuse, Finding};

/// A log with one result for each finding. Accepted ones are marked as suppressed.
pub fn log(report: &Report, prefix: &str) -> Value {
    let results = Finding::all(report).map(|(spec, finding)| {
        let (start, end) = (finding.location().start, finding.location().end);
        let text = [vec![finding.title()], finding.notes(Some(report))].concat().join("; ");
        let suppressions = report.accepted.contains(finding.id()).then(|| json!({ "kind": "external", "justification": "accepted in a snapshot" }));
        json!({
            "ruleId": finding.verdict().name(),
            "level": if finding.excuse(report) == Some(Excuse::Newer) { "note" } else { "warning" },
            "message": { "text": message(&text) },
            "locations": [{ "physicalLocation": {
                "artifactLocation": { "uri": uri(&repository_path(prefix, spec)) },
                "region": { "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column },
            } }],
            "partialFingerprints": { "formtId/v1": finding.id() },
            "suppressions": Vec::from_iter(suppressions),
        })
    });
    let rule = |id: &str, text: &str| json!({ "id": id, "shortDescription": { "text": text } });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "formt",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": [
                    rule("survived", "No test notices a change to this condition."),
                    rule("unreached", "No test reaches this condition."),
                ],
            } },
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(results),
        }],
    })
}

/// In a message, `[text](target)` is a link and `{0}` is a placeholder.
fn message(text: &str) -> String {
    let text = if text.contains("](") {
        text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]")
    } else {
        text.to_owned()
    };
    text.replace('{', "{{").replace('}', "}}")
}

fn uri(path: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    path.bytes()
        .map(|byte| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_is_neither_a_link_nor_a_placeholder() {
        assert_eq!(message("f[0](1) && {0}"), r"f\[0\](1) && {{0}}");
        assert_eq!(message("v[0]"), "v[0]");
        assert_eq!(uri("my src/é#.rs"), "my%20src/%C3%A9%23.rs");
    }
}

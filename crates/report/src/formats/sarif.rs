//! SARIF 2.1.0, with each property that GitHub's code scanning requires.

use formt_core::{Digest, Location, Position};
use serde_json::{Value, json};

use super::repository::repository_path;
use crate::diagnostic::Diagnostic;
use crate::finding::{AllowedGap, Finding, FindingStatus};
use crate::model::{Report, Warning};

/// GitHub refuses a run with more results.
const MAX_RESULTS: usize = 25_000;

const UNUSED_ALLOWANCE: &str = "unused-allowance";

const RULES: [SarifRule; 3] = [
    SarifRule {
        id: "survived",
        summary: "No test notices a change to this condition.",
        description: "formt changed this condition in a small way, \
            and every test that reaches it still passed.",
        help: "Add the case or the assertion that the message names. \
            If the change makes no difference, \
            say why in a comment on the line above: `// formt: allow(OPERATOR) REASON`.",
    },
    SarifRule {
        id: "unreached",
        summary: "No test reaches this condition.",
        description: "No test evaluates this condition, so none could notice a change to it.",
        help: "Add a test that reaches the condition, with the input that the message names.",
    },
    SarifRule {
        id: UNUSED_ALLOWANCE,
        summary: "This allowance matches no survivor.",
        description: "A `formt: allow` comment names mutants that are killed, equivalent or gone.",
        help: "Remove the comment, or move it to the line above its condition.",
    },
];

/// A log with one result for each finding, the most useful first. Accepted findings and allowed
/// mutants are marked as suppressed. `prefix` leads from the repository's root to the workspace.
pub fn log(report: &Report, prefix: &str) -> Value {
    let diagnostics = Diagnostic::ranked(report);
    let findings = diagnostics.iter().flat_map(|diagnostic| {
        Finding::all_in(diagnostic.condition)
            .map(|finding| SarifResult::for_finding(report, diagnostic, finding))
    });
    let warnings = report.warnings.iter().map(SarifResult::for_warning);
    let allowed = AllowedGap::all_in(report).into_iter().map(SarifResult::for_allowed_gap);
    let results: Vec<_> = findings
        .chain(warnings)
        .chain(allowed)
        .take(MAX_RESULTS)
        .map(|result| result.into_json(prefix))
        .collect();

    let rules = RULES.map(SarifRule::into_json);
    let driver = json!({ "name": "formt", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results }],
    })
}

/// A sort of result, as a viewer explains it.
struct SarifRule {
    id: &'static str,
    summary: &'static str,
    description: &'static str,
    help: &'static str,
}

impl SarifRule {
    fn into_json(self) -> Value {
        json!({
            "id": self.id,
            "name": self.id,
            "shortDescription": { "text": self.summary },
            "fullDescription": { "text": self.description },
            "help": { "text": self.help },
            "properties": { "precision": "high", "problem.severity": "warning", "tags": ["testing"] },
        })
    }
}

struct SarifResult<'a> {
    rule: &'a str,
    id: String,
    file: &'a str,
    location: Location,
    text: String,
    level: SarifLevel<'a>,
}

/// How serious a result is. GitHub ignores suppressions, so a suppressed result is also a note.
enum SarifLevel<'a> {
    Warning,
    Note,
    SuppressedBySnapshot,
    SuppressedByComment { reason: &'a str },
}

impl<'a> SarifResult<'a> {
    fn for_finding(report: &Report, diagnostic: &Diagnostic<'a>, finding: Finding<'a>) -> Self {
        let status = finding.status(report);
        let mut sentences = vec![finding.title() + status.title_suffix()];
        for remedy in &diagnostic.remedies {
            if remedy.findings().any(|other| other.id() == finding.id()) {
                sentences.push(remedy.action.clone());
                sentences.extend(remedy.hints(report));
            }
        }
        Self {
            rule: finding.verdict().name(),
            id: finding.id().to_owned(),
            file: &diagnostic.spec.file,
            location: finding.location(),
            text: sentences.join("; "),
            level: match status {
                FindingStatus::New => SarifLevel::Warning,
                FindingStatus::Note => SarifLevel::Note,
                FindingStatus::Accepted => SarifLevel::SuppressedBySnapshot,
            },
        }
    }

    fn for_allowed_gap(gap: AllowedGap<'a>) -> Self {
        Self {
            rule: gap.mutant.verdict.name(),
            id: gap.mutant.id.clone(),
            file: &gap.spec.file,
            location: gap.mutant.location,
            text: format!("allowed: {}", gap.describe()),
            level: SarifLevel::SuppressedByComment { reason: gap.reason },
        }
    }

    fn for_warning(Warning { place, message }: &'a Warning) -> Self {
        let start = Position { line: place.line, column: 1 };
        Self {
            rule: UNUSED_ALLOWANCE,
            id: Digest::of(message).and(place.line.to_string()).id(),
            file: &place.file,
            location: Location { start, end: Position { column: 2, ..start } },
            text: message.clone(),
            level: SarifLevel::Warning,
        }
    }

    fn into_json(self, prefix: &str) -> Value {
        let level = if matches!(self.level, SarifLevel::Warning) { "warning" } else { "note" };
        let suppressions = match self.level {
            SarifLevel::Warning | SarifLevel::Note => json!([]),
            SarifLevel::SuppressedBySnapshot => {
                json!([{ "kind": "external", "justification": "accepted in a snapshot" }])
            }
            SarifLevel::SuppressedByComment { reason } => {
                json!([{ "kind": "inSource", "justification": reason }])
            }
        };
        let Location { start, end } = self.location;
        json!({
            "ruleId": self.rule,
            "level": level,
            "message": { "text": escape_message(&self.text) },
            "locations": [{ "physicalLocation": {
                "artifactLocation": { "uri": percent_encode(&repository_path(prefix, self.file)) },
                "region": {
                    "startLine": start.line,
                    "startColumn": start.column,
                    "endLine": end.line,
                    "endColumn": end.column,
                },
            } }],
            "partialFingerprints": {
                // GitHub tells alerts apart by this fingerprint alone.
                "primaryLocationLineHash": format!("{}:1", self.id),
                "formtId/v1": self.id,
            },
            "suppressions": suppressions,
        })
    }
}

/// Keeps code from being read as markup: in a message, `[text](target)` is a link and `{0}` is a
/// placeholder.
fn escape_message(text: &str) -> String {
    let text = if text.contains("](") {
        text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]")
    } else {
        text.to_owned()
    };
    text.replace('{', "{{").replace('}', "}}")
}

fn percent_encode(path: &str) -> String {
    let mut encoded = String::new();
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_is_neither_a_link_nor_a_placeholder() {
        assert_eq!(escape_message("f[0](1) && {0}"), r"f\[0\](1) && {{0}}");
        assert_eq!(escape_message("v[0]"), "v[0]");
        assert_eq!(percent_encode("my src/é#.rs"), "my%20src/%C3%A9%23.rs");
    }
}

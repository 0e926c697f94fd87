//! SARIF 2.1.0, with each property that GitHub's code scanning requires.

use formt_core::{Digest, Location, Position};
use serde_json::{Value, json};

use super::forge::repository_path;
use crate::diagnostic::{Diagnostic, Remedy};
use crate::finding::{Allowed, Excuse, Finding};
use crate::hints::Warning;
use crate::model::Report;

/// GitHub refuses a run with more results.
const MOST_RESULTS: usize = 25_000;

const UNUSED: &str = "unused-allowance";

/// For each rule: its id, its short description, its full one, and its help.
const RULES: [[&str; 4]; 3] = [
    [
        "survived",
        "No test notices a change to this condition.",
        "formt changed this condition in a small way, and every test that reaches it still passed.",
        "Add the case or the assertion that the message names. If the change makes no difference, \
         say why in a comment on the line above: `// formt: allow(OPERATOR) REASON`.",
    ],
    [
        "unreached",
        "No test reaches this condition.",
        "No test evaluates this condition, so none could notice a change to it.",
        "Add a test that reaches the condition, with the input that the message names.",
    ],
    [
        UNUSED,
        "This allowance matches no survivor.",
        "A `formt: allow` comment names mutants that are killed, equivalent or gone.",
        "Remove the comment, or move it to the line above its condition.",
    ],
];

/// One result.
struct SarifResult<'a> {
    rule: &'a str,
    id: String,
    file: &'a str,
    location: Location,
    text: String,
    /// GitHub does not read suppressions, so what is suppressed is also only a note.
    is_note: bool,
    suppression: Option<Value>,
}

/// A log with one result for each finding, the most useful first. Accepted and allowed ones are
/// marked as suppressed.
pub fn log(report: &Report, prefix: &str) -> Value {
    let diagnostics = Diagnostic::ranked(report);
    let findings = diagnostics.iter().flat_map(|diagnostic| {
        Finding::of(diagnostic.condition)
            .map(|one| SarifResult::of_finding(report, diagnostic, one))
    });
    let entries = (findings.chain(report.warnings.iter().map(SarifResult::of_warning)))
        .chain(Allowed::all(report).map(SarifResult::of_allowed));
    let results: Vec<_> = entries.take(MOST_RESULTS).map(|entry| entry.result(prefix)).collect();
    let rules = RULES.map(|[id, short, full, help]| {
        json!({
            "id": id,
            "name": id,
            "shortDescription": { "text": short },
            "fullDescription": { "text": full },
            "help": { "text": help },
            "properties": { "precision": "high", "problem.severity": "warning", "tags": ["testing"] },
        })
    });
    let driver = json!({ "name": "formt", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results }],
    })
}

impl<'a> SarifResult<'a> {
    fn of_finding(report: &Report, diagnostic: &Diagnostic<'a>, finding: Finding<'a>) -> Self {
        let is_own = |remedy: &&Remedy<'_>| remedy.findings().any(|one| one.id() == finding.id());
        let remedies = diagnostic.remedies.iter().filter(is_own);
        let advice = remedies.flat_map(|one| [vec![one.action.clone()], one.hints(Some(report))]);
        let excuse = finding.excuse(report);
        let mut title = finding.title();
        title.extend(excuse.map(|excuse| format!(" ({})", excuse.describe())));
        Self {
            rule: finding.verdict().name(),
            id: finding.id().to_owned(),
            file: &diagnostic.spec.file,
            location: finding.location(),
            text: Vec::from_iter(std::iter::once(title).chain(advice.flatten())).join("; "),
            is_note: excuse.is_some(),
            suppression: (excuse == Some(Excuse::Accepted))
                .then(|| json!({ "kind": "external", "justification": "accepted in a snapshot" })),
        }
    }

    fn of_allowed(allowed: Allowed<'a>) -> Self {
        Self {
            rule: allowed.mutant.verdict.name(),
            id: allowed.mutant.id.clone(),
            file: &allowed.spec.file,
            location: allowed.mutant.location,
            text: format!("allowed: {}", allowed.describe()),
            is_note: true,
            suppression: Some(json!({ "kind": "inSource", "justification": allowed.reason })),
        }
    }

    fn of_warning(Warning { place, message }: &'a Warning) -> Self {
        let start = Position { line: place.line, column: 1 };
        Self {
            rule: UNUSED,
            id: Digest::of(message).and(place.line.to_string()).id(),
            file: &place.file,
            location: Location { start, end: Position { column: 2, ..start } },
            text: message.clone(),
            is_note: false,
            suppression: None,
        }
    }

    fn result(self, prefix: &str) -> Value {
        let Location { start, end } = self.location;
        json!({
            "ruleId": self.rule,
            "level": if self.is_note { "note" } else { "warning" },
            "message": { "text": message(&self.text) },
            "locations": [{ "physicalLocation": {
                "artifactLocation": { "uri": uri(&repository_path(prefix, self.file)) },
                "region": { "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column },
            } }],
            // GitHub tells alerts apart by the first of these alone.
            "partialFingerprints": { "primaryLocationLineHash": format!("{}:1", self.id), "formtId/v1": self.id },
            "suppressions": Vec::from_iter(self.suppression),
        })
    }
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

//! The JSON that the page's script reads. `page/types.d.ts` describes the same values.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ptr;

use formt_core::{Form, Kind, Location, Operator};
use formt_report::{
    Cause, Condition, Diagnostic, Exemption, Language, Mutant, Remedy, Report, SourceLine, Spec,
    Verdict,
};
use serde::Serialize;

use crate::report_tiles::{condition_title, report_tiles};
use crate::style::style_tables;
use crate::tile::{MapView, Tile};

/// The most bytes of any one text about a mutant. Each text can be as long as its condition, so
/// with no limit the page would grow with the square of a condition's size.
const MAX_TEXT_BYTES: usize = 600;

/// The data for `report`, escaped so that it can stand inside a `<script>` element.
pub(crate) fn page_data_json(report: &Report) -> String {
    let diagnostics = Diagnostic::ranked(report);
    // Conditions are told apart by address, since two logic files may have specs with the same id.
    let mut ranks = HashMap::new();
    for (rank, diagnostic) in diagnostics.iter().enumerate() {
        ranks.insert(ptr::from_ref(diagnostic.condition), rank);
    }
    let mut conditions = Vec::new();
    for (spec, condition) in report.conditions() {
        let rank = ranks.get(&ptr::from_ref(condition)).copied();
        let remedies = match rank {
            Some(rank) => diagnostics[rank].remedies.as_slice(),
            None => &[],
        };
        conditions.push(ConditionData::new(report, spec, condition, rank, remedies));
    }

    let data = PageData {
        style: style_tables(),
        cases: report.cases.iter().map(|case| case.name.as_str()).collect(),
        conditions,
        deletion: report_tiles(report, MapView::Deletion),
        addition: report_tiles(report, MapView::Addition),
    };
    let json = serde_json::to_string(&data).expect("every key of the page's data is a string");
    // With no `<`, nothing in the data can end its element or open a comment.
    json.replace('<', "\\u003c")
}

#[derive(Serialize)]
struct PageData<'a> {
    style: serde_json::Value,
    cases: Vec<&'a str>,
    conditions: Vec<ConditionData<'a>>,
    deletion: Tile,
    addition: Tile,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ConditionData<'a> {
    id: &'a str,
    title: String,
    language: Language,
    file: &'a str,
    function: &'a str,
    location: Location,
    excerpt: &'a str,
    text: &'a str,
    tree: &'a Form,
    operands: &'a [String],
    skipped: Option<&'a str>,
    /// Left out for a gate, which every case reaches.
    #[serde(skip_serializing_if = "Option::is_none")]
    reached_by: Option<&'a [usize]>,
    way: &'a [SourceLine],
    guarded: Option<&'a SourceLine>,
    /// Its position among the conditions with findings, in the order that every format uses.
    rank: Option<usize>,
    remedies: Vec<RemedyData>,
    mutants: Vec<MutantData<'a>>,
}

#[derive(Serialize)]
struct RemedyData {
    action: String,
    hints: Vec<String>,
}

impl<'a> ConditionData<'a> {
    fn new(
        report: &Report,
        spec: &'a Spec,
        condition: &'a Condition,
        rank: Option<usize>,
        remedies: &[Remedy<'_>],
    ) -> Self {
        let mut remedy_data = Vec::new();
        let mut remedy_by_mutant = HashMap::new();
        for (index, remedy) in remedies.iter().enumerate() {
            let action = shortened(&remedy.action).into_owned();
            remedy_data.push(RemedyData { action, hints: remedy.hints(report) });
            for mutant in &remedy.mutants {
                remedy_by_mutant.insert(&mutant.id, index);
            }
        }
        let mut mutants = Vec::new();
        for mutant in &condition.mutants {
            let remedy = remedy_by_mutant.get(&mutant.id).copied();
            mutants.push(MutantData::new(mutant, condition, remedy));
        }
        Self {
            id: &condition.id,
            title: condition_title(spec, condition),
            language: spec.language,
            file: &spec.file,
            function: &condition.function,
            location: condition.location,
            excerpt: &condition.excerpt,
            text: &condition.text,
            tree: &condition.tree,
            operands: &condition.operands,
            skipped: condition.skipped.as_deref(),
            reached_by: if condition.kind == Kind::Gate {
                None
            } else {
                Some(&condition.reached_by)
            },
            way: &condition.way,
            guarded: condition.guarded.as_ref(),
            rank,
            remedies: remedy_data,
            mutants,
        }
    }
}

/// A mutant. To keep the page small, empty fields are left out, and the script derives the form.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct MutantData<'a> {
    id: &'a str,
    operator: Operator,
    node: usize,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    also: &'a [usize],
    verdict: Verdict,
    original: Cow<'a, str>,
    changed: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    forced: Option<bool>,
    /// Left out when it is the whole condition.
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Location>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replacement: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<&'static str>,
    /// Left out for a gap, whose remedy says the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<Cow<'a, str>>,
    /// Its remedy, as an index into those of its condition.
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<usize>,
    /// For a gap that is not a finding: why not.
    #[serde(skip_serializing_if = "Option::is_none")]
    exemption: Option<String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    killed_by: &'a [usize],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    unnoticed_by: &'a [usize],
    #[serde(skip_serializing_if = "Option::is_none")]
    kill_share: Option<f64>,
}

impl<'a> MutantData<'a> {
    fn new(mutant: &'a Mutant, condition: &Condition, remedy: Option<usize>) -> Self {
        Self {
            id: &mutant.id,
            operator: mutant.operator,
            node: mutant.node,
            also: &mutant.also,
            verdict: mutant.verdict,
            original: shortened(&mutant.original),
            changed: shortened(&mutant.changed),
            forced: mutant.forced,
            location: if mutant.location == condition.location {
                None
            } else {
                Some(mutant.location)
            },
            replacement: mutant.replacement.as_deref().map(shortened),
            cause: mutant.cause.map(Cause::describe),
            advice: if mutant.verdict.is_gap() {
                None
            } else {
                mutant.advice.as_deref().map(shortened)
            },
            remedy,
            exemption: condition.exemption(mutant).map(Exemption::describe),
            killed_by: &mutant.killed_by,
            unnoticed_by: &mutant.unnoticed_by,
            kill_share: mutant.kill_share,
        }
    }
}

fn shortened(text: &str) -> Cow<'_, str> {
    match (MAX_TEXT_BYTES..text.len()).find(|&end| text.is_char_boundary(end)) {
        Some(end) => format!("{} …", &text[..end]).into(),
        None => text.into(),
    }
}

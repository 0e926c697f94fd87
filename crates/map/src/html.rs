//! The map as one self-contained page.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ptr;

use formt_core::{Form, Kind, Location, Operator};
use serde::Serialize;

use crate::legend::{READING, keys};
use crate::outline::{outline, title};
use crate::style::tables;
use crate::svg::{PALETTE, PICTURE_STYLE, sample, summary};
use crate::text::escaped;
use crate::tile::{Tile, View};
use formt_report::{
    Aside, Cause, Condition, Diagnostic, Language, Mutant, Remedy, Report, SourceLine, Spec,
    Verdict,
};

const TEMPLATE: &str = include_str!("../page/index.html");
const STYLES: [&str; 4] =
    [PALETTE, PICTURE_STYLE, include_str!("../page/page.css"), include_str!("../page/panel.css")];
/// The script's modules, each after those that it needs while loading.
const MODULES: [&str; 15] = [
    include_str!("../page/data.js"),
    include_str!("../page/dom.js"),
    include_str!("../page/state.js"),
    include_str!("../page/notation.js"),
    include_str!("../page/grouping.js"),
    include_str!("../page/scene.js"),
    include_str!("../page/layout.js"),
    include_str!("../page/camera.js"),
    include_str!("../page/paint.js"),
    include_str!("../page/signposts.js"),
    include_str!("../page/source.js"),
    include_str!("../page/panel.js"),
    include_str!("../page/app.js"),
    include_str!("../page/input.js"),
    include_str!("../page/main.js"),
];

/// The most bytes of any one text about a mutant. In a huge condition each of them can be as long
/// as the condition, and together they would take the square of its size.
const LONGEST: usize = 600;

/// Writes `report` as one HTML page, which needs no other file and no network.
pub fn html(report: &Report) -> String {
    // Only the template is searched for slots, so that no text of the user's is taken for one.
    let mut pieces = TEMPLATE.split("<!-- slot:");
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for (slot, rest) in pieces.filter_map(|piece| piece.split_once(" -->")) {
        page += &fill(slot, report);
        page += rest;
    }
    page
}

fn fill(slot: &str, report: &Report) -> String {
    match slot {
        "title" => escaped(&report.title),
        "summary" => escaped(&summary(report)),
        "partial" => report.partial.as_ref().map_or_else(String::new, |reason| {
            format!(r#"<p id="partial" role="alert"><b>Partial map.</b> {}</p>"#, escaped(reason))
        }),
        "reading" => escaped(READING),
        "legend" => legend(report.matrix),
        "style" => format!("<style>\n{}</style>", STYLES.join("\n")),
        "data" => format!(r#"<script id="data" type="application/json">{}</script>"#, data(report)),
        "script" => format!("<script type=\"module\">\n{}</script>", script()),
        _ => unreachable!("index.html has an unknown slot `{slot}`"),
    }
}

fn legend(matrix: bool) -> String {
    let item = |key| format!("<li>{}{}</li>", sample(&key), escaped(key.meaning));
    keys(matrix).into_iter().flatten().map(item).collect()
}

/// Joins the modules into one. They then share a scope, so their imports are dropped.
fn script() -> String {
    let mut script = String::new();
    let mut in_import = false;
    for line in MODULES.iter().flat_map(|module| module.lines()) {
        in_import |= line.starts_with("import ");
        if !in_import {
            script.extend([line, "\n"]);
        }
        in_import &= !line.ends_with(';');
    }
    script
}

fn data(report: &Report) -> String {
    let ranked = Diagnostic::ranked(report);
    // Two logic files may each have a spec with the same id.
    let ranks: HashMap<_, _> =
        ranked.iter().zip(0..).map(|(one, rank)| (ptr::from_ref(one.condition), rank)).collect();
    let condition = |(spec, condition)| {
        let rank = ranks.get(&ptr::from_ref(condition)).copied();
        ConditionData::new(report, spec, condition, rank.map(|rank: usize| (rank, &ranked[rank])))
    };
    let data = Data {
        style: tables(),
        cases: report.cases.iter().map(|case| case.name.as_str()).collect(),
        conditions: report.conditions().map(condition).collect(),
        deletion: outline(report, View::Deletion),
        addition: outline(report, View::Addition),
    };
    let json = serde_json::to_string(&data).expect("every key of the page's data is a string");
    // With no `<`, nothing in the data can end its element or open a comment.
    json.replace('<', "\\u003c")
}

/// What the script reads. `page/types.d.ts` describes the same values.
#[derive(Serialize)]
struct Data<'a> {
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
    /// Its place among the conditions with findings, in the order of every other format.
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
        ranked: Option<(usize, &Diagnostic<'_>)>,
    ) -> Self {
        let remedies = ranked.map_or(&[][..], |(_, diagnostic)| &diagnostic.remedies);
        let places: HashMap<_, _> = (remedies.iter().enumerate())
            .flat_map(|(index, remedy)| remedy.mutants.iter().map(move |one| (&one.id, index)))
            .collect();
        let mutant =
            |one: &'a Mutant| MutantData::new(one, condition, places.get(&one.id).copied());
        let remedy = |remedy: &Remedy<'_>| RemedyData {
            action: clipped(&remedy.action).into_owned(),
            hints: remedy.hints(Some(report)),
        };
        Self {
            id: &condition.id,
            title: title(spec, condition),
            language: spec.language,
            file: &spec.file,
            function: &condition.function,
            location: condition.location,
            excerpt: &condition.excerpt,
            text: &condition.text,
            tree: &condition.tree,
            operands: &condition.operands,
            skipped: condition.skipped.as_deref(),
            reached_by: (condition.kind != Kind::Gate).then_some(&condition.reached_by),
            way: &condition.way,
            guarded: condition.guarded.as_ref(),
            rank: ranked.map(|(rank, _)| rank),
            remedies: remedies.iter().map(remedy).collect(),
            mutants: condition.mutants.iter().map(mutant).collect(),
        }
    }
}

/// A mutant without its form, which the script derives, and without what it does not have.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<Cow<'a, str>>,
    /// The index of its remedy.
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<usize>,
    /// Why it is no finding, though it is a gap.
    #[serde(skip_serializing_if = "Option::is_none")]
    aside: Option<String>,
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
            original: clipped(&mutant.original),
            changed: clipped(&mutant.changed),
            forced: mutant.forced,
            location: (mutant.location != condition.location).then_some(mutant.location),
            replacement: mutant.replacement.as_deref().map(clipped),
            cause: mutant.cause.map(Cause::describe),
            advice: mutant.advice.as_deref().filter(|_| !mutant.verdict.is_gap()).map(clipped),
            remedy,
            aside: condition.aside(mutant).map(Aside::describe),
            killed_by: &mutant.killed_by,
            unnoticed_by: &mutant.unnoticed_by,
            kill_share: mutant.kill_share,
        }
    }
}

fn clipped(text: &str) -> Cow<'_, str> {
    match (LONGEST..text.len()).find(|&end| text.is_char_boundary(end)) {
        Some(end) => format!("{} …", &text[..end]).into(),
        None => text.into(),
    }
}

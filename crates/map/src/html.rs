//! The map as one self-contained page.

use formt_report::Report;

use crate::legend::{HOW_TO_READ, legend_keys};
use crate::page_data::page_data_json;
use crate::svg::{PALETTE, PICTURE_STYLE, legend_sample, summary};
use crate::text::escape_markup;

const TEMPLATE: &str = include_str!("../page/index.html");
const STYLES: [&str; 4] =
    [PALETTE, PICTURE_STYLE, include_str!("../page/page.css"), include_str!("../page/panel.css")];
/// The script's modules, in an order in which each can be evaluated after those before it.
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
    include_str!("../page/overview-labels.js"),
    include_str!("../page/source.js"),
    include_str!("../page/panel.js"),
    include_str!("../page/app.js"),
    include_str!("../page/input.js"),
    include_str!("../page/main.js"),
];

/// Writes `report` as one HTML page, which needs no other file and no network.
pub fn html(report: &Report) -> String {
    // Only the template is searched for slots, so the user's text is never mistaken for one.
    let mut pieces = TEMPLATE.split("<!-- slot:");
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for (slot, rest) in pieces.filter_map(|piece| piece.split_once(" -->")) {
        page += &slot_content(slot, report);
        page += rest;
    }
    page
}

fn slot_content(slot: &str, report: &Report) -> String {
    match slot {
        "title" => escape_markup(&report.title),
        "summary" => escape_markup(&summary(report)),
        "partial" => match &report.partial {
            Some(reason) => {
                let reason = escape_markup(reason);
                format!(r#"<p id="partial" role="alert"><b>Partial map.</b> {reason}</p>"#)
            }
            None => String::new(),
        },
        "reading" => escape_markup(HOW_TO_READ),
        "legend" => legend(report),
        "style" => format!("<style>\n{}</style>", STYLES.join("\n")),
        "data" => format!(
            r#"<script id="data" type="application/json">{}</script>"#,
            page_data_json(report)
        ),
        "script" => format!("<script type=\"module\">\n{}</script>", script()),
        _ => unreachable!("index.html has an unknown slot `{slot}`"),
    }
}

fn legend(report: &Report) -> String {
    let mut items = String::new();
    for key in legend_keys(report) {
        items += &format!("<li>{}{}</li>", legend_sample(&key), escape_markup(key.meaning));
    }
    items
}

/// Joins the modules into one. They then share a scope, so their imports are dropped.
fn script() -> String {
    let mut script = String::new();
    let mut in_import = false;
    for line in MODULES.iter().flat_map(|module| module.lines()) {
        if in_import || line.starts_with("import ") {
            // An import may have several lines, of which the last ends in a semicolon.
            in_import = !line.ends_with(';');
        } else {
            script += line;
            script.push('\n');
        }
    }
    script
}

//! The report for a browser: one page that needs no other file.
//!
//! The words are in the page itself. `page.js` draws each run and its source from the data that
//! [`chart`] lays out.

mod chart;

use quick_xml::escape::escape;
use serde_json::{Value, json};
use verifier::Report;

use super::Style;
use super::diagnostic::Diagnostics;
use super::summary::summarize;
use super::text;
use super::wording::{self, printable};

pub fn render(report: &Report, style: Style) -> String {
    let summary = summarize(report);
    let verdict = wording::verdict(summary.verdict);
    let mut diagnostics = Diagnostics::new(false);
    let mut listings = chart::Listings::default();
    let mut charts = Vec::new();
    let mut sections = String::new();
    for (ranks, confirmed) in report.findings() {
        let finding = &confirmed.finding;
        let inputs = wording::inputs(&confirmed.witness);
        let mut remarks =
            Vec::from_iter(wording::at_most(8, inputs).into_iter().map(|x| ("input", x)));
        remarks.extend(finding.notes.iter().map(|note| ("note", note.clone())));
        remarks.extend(finding.help.iter().map(|help| ("help", help.clone())));
        sections += &format!(
            include_str!("finding.html"),
            open = if charts.is_empty() { " open" } else { "" },
            severity = wording::severity(confirmed.severity),
            kind = finding.kind.name(),
            message = inline(&finding.message),
            ranks = wording::rank_counts(&[ranks]),
            remarks = list(&remarks),
            text = escape(text::finding(&mut diagnostics, confirmed, None, style).trim_end()),
        );
        charts.push(chart::lay_out(ranks, confirmed, &mut listings));
    }
    let table = match report.outcomes.len() {
        1 => String::new(),
        _ => format!("<pre>{}</pre>", escape(text::table(report))),
    };
    let data = json!({"charts": charts, "files": listings.files(&mut diagnostics.sources)});
    format!(
        include_str!("page.html"),
        verdict = verdict,
        name = escape(printable(&report.task.title())),
        title = inline(&summary.title),
        remarks = list(&summary.remarks),
        table = table,
        sections = sections,
        data = script_data(&data),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    )
}

/// Escapes a sentence, and sets what it has in backticks as code.
fn inline(text: &str) -> String {
    let text = escape(printable(text)).into_owned();
    if text.matches('`').count() % 2 == 1 {
        return text;
    }
    let parts = text.split('`').zip(["", "<code>"].into_iter().cycle());
    parts
        .map(
            |(part, tag)| {
                if tag.is_empty() { part.to_owned() } else { format!("{tag}{part}</code>") }
            },
        )
        .collect()
}

fn list(remarks: &[(&str, String)]) -> String {
    remarks.iter().map(|(name, text)| format!("<dt>{name}</dt><dd>{}</dd>", inline(text))).collect()
}

/// With no `<` in it, no text can end the script element or open a comment there.
fn script_data(data: &Value) -> String {
    data.to_string().replace('<', "\\u003c")
}

//! The report for code-scanning services: SARIF 2.1.0.

use std::path::Path;

use csp::{Kind, Location};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};
use symexec::{Confirmed, Verdict};
use verifier::Report;

use super::sources::Sources;
use super::summary::{summarize, unknown_details};
use super::trace;
use super::wording;

/// Viewers cut off or refuse a longer flow. The last steps are kept.
const MOST_STEPS: usize = 200;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub fn render(report: &Report) -> Value {
    let summary = summarize(report);
    let mut places = Places { sources: Sources::default(), root: std::env::current_dir().ok() };
    let results = report.findings().into_iter().map(|(ranks, one)| result(ranks, one, &mut places));
    let results = Value::from_iter(results);
    let rules = Kind::ALL.iter().map(|kind| {
        let level = wording::severity(kind.severity());
        json!({"id": kind.name(), "defaultConfiguration": {"level": level}})
    });
    let unknowns = report.outcomes.iter().filter_map(|outcome| {
        let (ranks, reason) = (wording::rank_counts(&[outcome.ranks]), outcome.reason.as_ref()?);
        let text = format!("unknown on {ranks}: {reason}\n{}", unknown_details(outcome));
        Some(json!({"level": "error", "message": message(text.trim_end())}))
    });
    json!({
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "mpisv",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Value::from_iter(rules),
            }},
            "invocations": [{
                "executionSuccessful": summary.verdict != Verdict::Unknown,
                "toolExecutionNotifications": Value::from_iter(unknowns),
            }],
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": {
                "verdict": summary.verdict,
                "summary": summary.title,
                "assumptions": report.assumptions(),
                "varied": wording::varied(&report.varied()),
            },
        }],
    })
}

fn result(ranks: u32, confirmed: &Confirmed, places: &mut Places) -> Value {
    let Confirmed { finding, severity, witness, run } = confirmed;
    let mut lines = vec![format!("{} (on {})", finding.message, wording::rank_counts(&[ranks]))];
    lines.extend(wording::inputs(witness).iter().map(|input| format!("input: {input}")));
    lines.extend(finding.notes.iter().cloned());
    lines.extend(finding.help.iter().map(|help| format!("help: {help}")));

    let labels = finding.labels.iter().enumerate().map(|(id, label)| {
        let mut place = places.place(&label.location, &label.text);
        place["id"] = json!(id);
        place
    });
    let labels: Vec<Value> = labels.collect();
    let (first, others) = labels.split_at(labels.len().min(1));
    let mut result = json!({
        "ruleId": finding.kind.name(),
        "level": wording::severity(*severity),
        "message": message(&lines.join("\n")),
        "locations": first,
        "relatedLocations": others,
    });

    let steps = trace::steps(&run.events);
    let flow = steps[steps.len().saturating_sub(MOST_STEPS)..].iter().map(|step| {
        let text = format!("rank {}: {}", step.rank, step.text());
        let importance = if step.is_choice() { "essential" } else { "important" };
        json!({"location": places.place(&step.site.location, &text), "importance": importance})
    });
    let flow: Vec<Value> =
        flow.chain(first.iter().map(|place| json!({"location": place}))).collect();
    if !flow.is_empty() {
        result["codeFlows"] = json!([{"threadFlows": [{"locations": flow}]}]);
    }
    result
}

/// SARIF reads `[text](target)` as a link, and `{0}` as a placeholder.
fn message(text: &str) -> Value {
    let text = text.replace("](", "] (").replace('{', "{{").replace('}', "}}");
    json!({"text": text})
}

struct Places {
    sources: Sources,
    /// Files below it are named relative to it, which is how services find them in a checkout.
    root: Option<std::path::PathBuf>,
}

impl Places {
    fn place(&mut self, location: &Location, text: &str) -> Value {
        let mut physical = json!({"artifactLocation": {"uri": self.uri(&location.path)}});
        if location.line > 0 {
            physical["region"] = json!({"startLine": location.line});
        }
        if let Some(source) = self.sources.of(location) {
            let (line, token) = (source.line(location.line), source.token(location));
            physical["region"]["startColumn"] = json!(line[..token.start].chars().count() + 1);
            physical["region"]["endColumn"] = json!(line[..token.end].chars().count() + 1);
        }
        json!({"physicalLocation": physical, "message": message(text)})
    }

    fn uri(&self, path: &Path) -> String {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let path =
            self.root.as_ref().and_then(|root| path.strip_prefix(root).ok()).unwrap_or(&path);
        let scheme = if path.is_absolute() { "file://" } else { "" };
        format!("{scheme}{}", percent_encode(path.as_os_str().as_encoded_bytes(), RESERVED))
    }
}

//! The report for programs. A field keeps its name and its meaning for as long as [`SCHEMA`] does.

use csp::{Location, Progress};
use serde_json::{Value, json};
use symexec::{Confirmed, Transcript};

use super::story::{self, Act, Step};
use super::wording::{self, output_lines};
use crate::args::Verify;
use crate::outcome::{Outcome, Sweep};

const SCHEMA: u32 = 1;

pub fn render(sweep: &Sweep, options: &Verify) -> Value {
    let worst = &sweep.worst().report;
    let findings = sweep.findings().into_iter().map(|(ranks, one)| finding(ranks, one, options));
    let unreached =
        sweep.unreached().into_iter().map(|(call, at)| placed(json!({"call": call}), at));
    json!({
        "schema": SCHEMA,
        "verdict": worst.verdict,
        "complete": sweep.0.iter().all(|outcome| outcome.report.complete),
        "reason": worst.reason,
        "findings": Value::from_iter(findings),
        "assumptions": sweep.union(|report| &report.assumptions),
        "buffering": options.task.buffering.to_string(),
        "inputs": sweep.union(|report| &report.inputs),
        "unreached": Value::from_iter(unreached),
        "notes": sweep.union(|report| &report.notes),
        "stats": stats(sweep.progress(), sweep.seconds()),
        "runs": Value::from_iter(sweep.0.iter().map(run)),
    })
}

fn run(Outcome { ranks, report, progress, seconds, search_seconds, .. }: &Outcome) -> Value {
    let mut run = json!({
        "ranks": ranks,
        "verdict": report.verdict,
        "complete": report.complete,
        "reason": report.reason,
        "kinds": Value::from_iter(report.findings.iter().map(|one| one.finding.kind.name())),
        "stats": stats(*progress, *seconds),
        "search_seconds": (search_seconds * 1e6).round() / 1e6,
    });
    if let Some(sample) = &report.sample {
        run["output"] = output(sample);
    }
    run
}

fn output(run: &Transcript) -> Value {
    output_lines(run).into_iter().map(|(rank, line)| json!({"rank": rank, "line": line})).collect()
}

fn stats(progress: Progress, seconds: f64) -> Value {
    let mut stats = json!(progress);
    stats["seconds"] = json!((seconds * 1e3).round() / 1e3);
    stats
}

fn finding(ranks: u32, confirmed: &Confirmed, options: &Verify) -> Value {
    let Confirmed { finding, severity, witness, run } = confirmed;
    let locations = finding.labels.iter().flat_map(|label| {
        label.ranks.iter().map(|rank| {
            let mut location = placed(json!({"rank": rank}), &label.location);
            location["primary"] = json!(label.primary);
            location["label"] = json!(label.text);
            location
        })
    });
    let stack = finding.stack.iter();
    let stack = stack.map(|caller| placed(json!({"function": caller.function}), &caller.location));
    let inputs = witness.inputs.iter();
    let inputs = inputs.map(|one| json!({"rank": one.rank, "name": one.name, "value": one.shown}));
    let steps = story::steps(&run.events);
    let choices = steps.iter().filter(|step| step.is_choice()).map(choice);
    let mut witness = json!({
        "ranks": ranks,
        "inputs": Value::from_iter(inputs),
        "choices": Value::from_iter(choices),
    });
    if options.show_output {
        witness["output"] = output(run);
    }
    json!({
        "kind": finding.kind.name(),
        "severity": wording::severity(*severity),
        "message": finding.message,
        "locations": Value::from_iter(locations),
        "stack": Value::from_iter(stack),
        "notes": finding.notes,
        "help": finding.help,
        "witness": witness,
    })
}

fn choice(step: &Step<'_>) -> Value {
    let mut choice = match step.act {
        Act::Takes { sender, rivals, .. } => {
            json!({"kind": "match", "rank": step.rank, "sender": sender, "rivals": rivals})
        }
        _ => json!({"kind": "buffered", "rank": step.rank}),
    };
    choice["text"] = json!(step.text());
    placed(choice, &step.site.location)
}

fn placed(mut object: Value, location: &Location) -> Value {
    object["file"] = json!(location.file);
    object["line"] = json!(location.line);
    object["column"] = json!(location.column);
    object
}

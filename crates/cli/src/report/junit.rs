//! The report for test dashboards: JUnit XML, with one test case for each number of ranks.

use std::io;

use csp::Severity;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use symexec::Verdict;
use verifier::{Outcome, Report, Task};

use super::Style;
use super::diagnostic::Diagnostics;
use super::text;
use super::wording::{self, printable};

type Xml = Writer<Vec<u8>>;

pub fn render(report: &Report, style: Style) -> io::Result<String> {
    let count = |verdict| report.outcomes.iter().filter(|one| one.verdict == verdict).count();
    let totals = [
        ("name", "mpisv".to_owned()),
        ("tests", report.outcomes.len().to_string()),
        ("failures", count(Verdict::Violation).to_string()),
        ("errors", count(Verdict::Unknown).to_string()),
        ("time", format!("{:.3}", report.stats().time.as_secs_f64())),
    ];
    let totals = || totals.iter().map(|(name, value)| (*name, value.as_str()));
    let mut diagnostics = Diagnostics::new(false);
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attributes(totals()).write_inner_content(|xml| {
        xml.create_element("testsuite").with_attributes(totals()).write_inner_content(|xml| {
            report
                .outcomes
                .iter()
                .try_for_each(|outcome| case(xml, &report.task, outcome, style, &mut diagnostics))
        })?;
        Ok(())
    })?;
    String::from_utf8(xml.into_inner()).map(|text| text + "\n").map_err(io::Error::other)
}

/// `unknown` is an error and not a skipped test, since nothing was proved.
fn case(
    xml: &mut Xml,
    task: &Task,
    outcome: &Outcome,
    style: Style,
    diagnostics: &mut Diagnostics,
) -> io::Result<()> {
    let findings = outcome.findings.iter();
    let mut details: String =
        findings.map(|one| text::finding(diagnostics, one, None, style)).collect();
    if outcome.verdict == Verdict::Unknown {
        details += &super::summary::unknown_details(outcome);
    }
    let error = outcome.findings.iter().find(|one| one.severity == Severity::Error);
    let fault = match (error, &outcome.reason) {
        (Some(one), _) => Some(("failure", one.finding.kind.name(), &one.finding.message)),
        (None, Some(reason)) => Some(("error", "unknown", reason)),
        (None, None) => None,
    };
    let attributes = [
        ("classname", printable(&task.title())),
        ("name", wording::rank_counts(&[outcome.ranks])),
        ("time", format!("{:.3}", outcome.stats.time.as_secs_f64())),
    ];
    let attributes = attributes.iter().map(|(name, value)| (*name, value.as_str()));
    xml.create_element("testcase").with_attributes(attributes).write_inner_content(|xml| {
        let element = match fault {
            Some((element, kind, message)) => xml
                .create_element(element)
                .with_attributes([("type", kind), ("message", &printable(message))]),
            None => xml.create_element("system-out"),
        };
        element.write_text_content(BytesText::new(&details))?;
        Ok(())
    })?;
    Ok(())
}

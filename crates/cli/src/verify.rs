//! `mpisv verify`.

use anyhow::{Context, Result};
use verifier::{Options, Pat, Task, Verdict};

use crate::args::Verify;
use crate::output::Destination;
use crate::report::{self, Format, Style};
use crate::supervise::supervise;

pub fn run(given: &Verify) -> Result<Verdict> {
    let mut options = library_options(given);
    options.validate()?;
    let reports = reports(given, &options.task)?;
    let witness = given.witness.as_deref().map(|path| Destination::new(Some(path), &options.task));
    let witness = witness.transpose()?;
    Destination::check_distinct(reports.iter().map(|report| &report.1).chain(&witness))?;

    let report = supervise(given.limits, |control| {
        options.control = control;
        verifier::verify(&options)
    })??;

    for (format, destination) in &reports {
        let style = Style { colour: destination.has_colour(), show_output: given.show_output };
        destination.write(&report::render(&report, *format, style)?)?;
    }
    if let Some(destination) = witness
        && let Some(file) = report.witness_file()?
    {
        destination.write(&file.text()?)?;
    }
    let verdict = report.verdict();
    // It holds the program, and freeing that would only delay the exit.
    std::mem::forget(report);
    Ok(verdict)
}

fn library_options(given: &Verify) -> Options {
    let mut options = Options::new(given.task.clone().into(), given.ranks.0.clone());
    options.task.against = given.comparison.reference(&options.task.files);
    options.engine = given.engine.into();
    options.threads = given.jobs;
    options.filter = given.filter();
    options.fixed = given.fixed.iter().flat_map(|facts| facts.0.clone()).collect();
    options.keep_going = given.keep_going;
    options.sample = given.show_output;
    options.pat = given.pat.as_ref().map(|path| Pat::new(path, given.pat_timeout));
    options
}

fn reports(given: &Verify, task: &Task) -> Result<Vec<(Format, Destination)>> {
    let output = given.output.as_deref();
    let format = given.format.or(output.and_then(Format::of_path)).unwrap_or(Format::Text);
    let mut reports = vec![(format, Destination::new(output, task)?)];
    for path in &given.reports {
        let format = Format::of_path(path).with_context(|| {
            format!(
                "--report {}: end the name in .txt, .json, .sarif, .xml or .html",
                path.display()
            )
        })?;
        reports.push((format, Destination::new(Some(path), task)?));
    }
    Ok(reports)
}

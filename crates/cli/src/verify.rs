//! `mpisv verify`.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use csp::{Budget, plural};
use frontend::program::Program;
use symexec::{Job, Report, Verdict};

use crate::args::{Engine, Verify};
use crate::outcome::{self, Outcome, Sweep};
use crate::output::Destination;
use crate::report::{self, Format};
use crate::watch::Watch;
use crate::witness::WitnessFile;

pub fn run(options: &Verify) -> Result<Verdict> {
    check_property(options)?;
    options.pat.check_path()?;
    let reports = reports(options)?;
    let witness =
        options.witness.as_deref().map(|path| Destination::new(Some(path), &options.task));
    let witness = witness.transpose()?;
    Destination::check_distinct(reports.iter().map(|report| &report.1).chain(&witness))?;
    let mut watch = Watch::new(options.limits)?;
    let options = Arc::new(options.clone());

    let shared = options.clone();
    let load = move |budget: &Budget| shared.task.load(budget).map(Arc::new);
    let program = watch.run("compiling", &Budget::default(), load)?;

    let mut outcomes = Vec::new();
    let mut accounted = Duration::ZERO;
    for &ranks in &options.ranks.0 {
        let budget = Budget::default();
        let start = watch.elapsed();
        let ending = match program.clone() {
            Ok(program) => {
                let options = options.clone();
                let work = move |budget: &Budget| search(&program, &options, ranks, budget);
                watch.run(&plural(ranks.into(), "rank"), &budget, work)?
            }
            Err(stop) => Err(stop),
        };
        let search_seconds = (watch.elapsed() - start).as_secs_f64();
        let advice = ending.as_ref().err().or(watch.stop()).map(|stop| stop.advice);
        let report = ending.unwrap_or_else(outcome::unknown);
        let spent = watch.elapsed() - accounted;
        accounted += spent;
        let (progress, seconds) = (budget.progress(), spent.as_secs_f64());
        outcomes.push(Outcome { ranks, report, advice, progress, seconds, search_seconds });
    }

    drop(watch);
    let sweep = Sweep(outcomes);
    for (format, destination) in &reports {
        destination.write(&report::render(&sweep, &options, *format, destination.has_colour())?)?;
    }
    if let (Some(destination), Ok(program)) = (witness, &program)
        && let Some((ranks, first)) = sweep.findings().first()
    {
        destination.write(&WitnessFile::new(&options.task, program, *ranks, first)?.text()?)?;
    }
    // Freeing it would only delay the exit.
    std::mem::forget(program);
    Ok(sweep.worst().report.verdict)
}

fn check_property(options: &Verify) -> Result<()> {
    let fewest = options.ranks.0.iter().copied().min().unwrap_or_default();
    ensure!(
        options.task.formula.property(fewest)?.is_none() || options.engine == Engine::Boosted,
        "--engine symbolic cannot check a temporal property: it runs each matching in only one \
         order of events; use --engine boosted (-wild-opt on the original command line)"
    );
    Ok(())
}

fn reports(options: &Verify) -> Result<Vec<(Format, Destination)>> {
    let output = options.output.as_deref();
    let format = options.format.or(output.and_then(Format::of_path)).unwrap_or(Format::Text);
    let mut reports = vec![(format, Destination::new(output, &options.task)?)];
    for path in &options.reports {
        let format = Format::of_path(path).with_context(|| {
            format!(
                "--report {}: end the name in .txt, .json, .sarif, .xml or .html",
                path.display()
            )
        })?;
        reports.push((format, Destination::new(Some(path), &options.task)?));
    }
    Ok(reports)
}

fn search(program: &Program, options: &Verify, ranks: u32, budget: &Budget) -> Result<Report> {
    let threads = options.jobs.or_else(|| std::thread::available_parallelism().ok());
    let job = Job {
        filter: options.filter(),
        keep_going: options.keep_going,
        sample: options.show_output,
        threads: threads.map_or(1, NonZeroUsize::get),
        ..options.task.job(ranks, budget)
    };
    let property = options.task.formula.property(ranks)?;
    let checker = options.task.checker(property.as_ref());
    let engine = match options.engine {
        Engine::Boosted => symexec::Engine::Boosted(&*checker),
        Engine::Symbolic => symexec::Engine::Symbolic,
    };
    let mut report = symexec::verify(program, &job, engine)?;
    options.pat.confirm((program, &job), property.as_ref(), &mut report)?;
    Ok(report)
}

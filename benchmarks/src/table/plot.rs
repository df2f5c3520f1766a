//! The search's time against the number of ranks.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use plotters::prelude::*;

use super::timing::Job;
use crate::verifier::Verifier;

const RANKS: [u32; 14] = [2, 3, 4, 6, 8, 12, 16, 32, 64, 128, 256, 512, 1024, 2048];
/// In seconds. A curve ends before its first run that takes longer.
const LIMIT: f64 = 3.0;
/// In seconds. Quicker runs are drawn here.
const FLOOR: f64 = 1e-4;
/// In colours that the colour-blind can tell apart.
const CURVES: [(&str, &str, RGBColor); 4] = [
    ("Fan-in", "scale/fan_in.c", RGBColor(0, 114, 178)),
    ("Fan-in, symbolic engine", "scale/fan_in.c --engine symbolic", RGBColor(213, 94, 0)),
    ("Halo, 10 steps", "scale/halo.c -DSTEPS=10", RGBColor(0, 158, 115)),
    ("Master-worker, 40 jobs", "scale/master_worker.c -DJOBS=40", RGBColor(204, 121, 167)),
];

pub fn draw(verifier: &Verifier, path: &Path) -> Result<()> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (720, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let ranks = (1.8..2300.0).log_scale().base(2.0);
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(ranks, (FLOOR..LIMIT).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 15))
        .x_labels(11)
        .x_label_formatter(&|ranks: &f64| format!("{ranks:.0}"))
        .y_label_formatter(&|seconds| format!("{}", (seconds / FLOOR).round() / FLOOR.recip()))
        .x_desc("Ranks")
        .y_desc("Seconds for a proof, without compilation")
        .draw()?;
    for (name, line, colour) in CURVES {
        let style = colour.filled().stroke_width(2);
        chart
            .draw_series(LineSeries::new(curve(verifier, line)?, style).point_size(3))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .border_style(BLACK)
        .draw()?;
    area.present()?;
    drop((chart, area));
    std::fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
}

fn curve(verifier: &Verifier, line: &str) -> Result<Vec<(f64, f64)>> {
    let job = Job::new(verifier, &format!("{line} --timeout {LIMIT}"))?;
    let mut points = Vec::new();
    for ranks in RANKS {
        let outcome = job.once(&format!("-n {ranks}"))?;
        if outcome.verdict != "verified" {
            ensure!(!points.is_empty(), "`mpisv verify {line}`: {}", outcome.summary());
            break;
        }
        points.push((ranks.into(), outcome.search_seconds.max(FLOOR)));
    }
    Ok(points)
}

//! The boosted engine beside the symbolic one, on the correct version of each of our programs.

use anyhow::{Result, ensure};

use super::Row;
use super::timing::{Cost, Job};
use crate::figures::{geometric_mean, mean, number};
use crate::task;
use crate::verifier::{Outcome, Verifier};

const RANKS: [u32; 4] = [4, 6, 8, 10];
/// The paper's buffering, and the seconds that each engine has.
const OPTIONS: &str = "--buffering infinite --timeout 20";

pub fn compare(verifier: &Verifier) -> Result<Vec<Row>> {
    let mut proofs: Vec<[Outcome; 2]> = Vec::new();
    for program in task::matching(&crate::own(""), "programs/**/*.c")? {
        let job = Job::new(verifier, &format!("{program} {OPTIONS}"))?;
        for ranks in RANKS {
            let boosted = job.once(&format!("-n {ranks} --engine boosted"))?;
            let symbolic = job.once(&format!("-n {ranks} --engine symbolic"))?;
            if boosted.reason.is_some() || symbolic.reason.is_some() {
                break;
            }
            let (one, other) = (&boosted.verdict, &symbolic.verdict);
            ensure!(one == other, "{program} -n {ranks}: boosted says {one}, symbolic {other}");
            if one == "verified" {
                proofs.push([boosted, symbolic]);
            }
        }
    }
    ensure!(!proofs.is_empty(), "there is no proof that both engines finish");

    let [boosted, symbolic] = [0, 1].map(|engine| {
        let outcomes = || proofs.iter().map(|pair| &pair[engine]);
        let peak = outcomes().map(|outcome| outcome.peak).max().unwrap_or_default();
        Cost::new(outcomes().map(|outcome| outcome.search_seconds).sum(), peak)
    });
    let ratios: Vec<f64> =
        proofs.iter().map(|[b, s]| s.search_seconds / b.search_seconds).collect();
    let name = format!("Boosted engine, {} proofs in all", proofs.len());
    let (mean, geometric) = (number(mean(&ratios)), number(geometric_mean(&ratios)));
    let result = format!("{mean} times as fast on average, {geometric} on geometric mean");
    Ok(vec![Row::pair((&name, boosted), ("Symbolic engine", symbolic), result)])
}

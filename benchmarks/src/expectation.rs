//! What stands after ` => ` in a check line or a manifest.

use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};

use crate::verifier::{Outcome, Stats};

const VERDICTS: [&str; 4] = ["verified", "violation", "unknown", "error"];

/// `VERDICT[|VERDICT...] [KIND...] [STAT=N | STAT<=N ...] [reference=SECONDS]`.
#[derive(Clone, Default)]
pub struct Expectation {
    /// As it was written, without the reference.
    text: String,
    /// Any one of these will do.
    verdicts: Vec<String>,
    /// Each of these has to be reported.
    kinds: Vec<String>,
    bounds: Vec<Bound>,
    /// The seconds to compare with, such as another tool's.
    pub reference: Option<f64>,
}

#[derive(Clone)]
struct Bound {
    stat: fn(&Stats) -> u64,
    allowed: RangeInclusive<u64>,
}

impl FromStr for Expectation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut words = text.split_whitespace();
        let mut this = Self::default();
        this.text += words.next().context("a verdict has to follow ` => `")?;
        for verdict in this.text.split('|') {
            let all = VERDICTS.join(", ");
            ensure!(VERDICTS.contains(&verdict), "the verdict `{verdict}` is none of {all}");
            this.verdicts.push(verdict.to_owned());
        }
        for word in words {
            match word.split_once('=') {
                Some(("reference", seconds)) => {
                    let seconds = seconds.parse().ok().filter(|s: &f64| s.is_finite() && *s > 0.0);
                    this.reference = Some(seconds.with_context(|| format!("`{word}` is no time"))?);
                    continue;
                }
                Some((stat, bound)) => this.bounds.push(Bound::new(stat, bound)?),
                None => this.kinds.push(word.to_owned()),
            }
            this.text += &format!(" {word}");
        }
        Ok(this)
    }
}

impl Expectation {
    /// The outcome in words, and what was expected if it is not that.
    pub fn judge(&self, outcome: &Outcome) -> String {
        match self.is_met_by(outcome) {
            true => outcome.summary(),
            false => format!("UNEXPECTED {} (expected {})", outcome.summary(), self.text),
        }
    }

    pub fn is_met_by(&self, outcome: &Outcome) -> bool {
        self.verdicts.contains(&outcome.verdict)
            && self.kinds.iter().all(|kind| outcome.kinds.contains(kind))
            && self.bounds.iter().all(|bound| bound.allowed.contains(&(bound.stat)(&outcome.stats)))
    }
}

impl Bound {
    fn new(name: &str, bound: &str) -> Result<Self> {
        let stat: fn(&Stats) -> u64 = match name.trim_end_matches('<') {
            "paths" => |stats| stats.paths,
            "states" => |stats| stats.states,
            "instructions" => |stats| stats.instructions,
            other => bail!("`{other}` is none of paths, states, instructions, reference"),
        };
        let most = bound.parse().with_context(|| format!("the bound `{bound}` is no count"))?;
        Ok(Self { stat, allowed: if name.ends_with('<') { 0..=most } else { most..=most } })
    }
}

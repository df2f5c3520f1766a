//! What counts as the same output.

use regex_lite::Regex;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// How far two concrete floats may differ, relative to the larger.
    pub tolerance: f64,
    ignored: Vec<Regex>,
}

impl Default for Comparison {
    fn default() -> Self {
        Self { tolerance: 1e-9, ignored: Vec::new() }
    }
}

impl Comparison {
    /// Leaves out the output calls whose format or text has a match of a regular expression, and
    /// the files whose name has. Fails with what is wrong with the expression.
    pub fn ignore(&mut self, pattern: &str) -> Result<(), String> {
        self.ignored.push(Regex::new(pattern).map_err(|error| error.to_string())?);
        Ok(())
    }

    pub(crate) fn ignores_any(&self) -> bool {
        !self.ignored.is_empty()
    }

    /// A final line end is left out, so that `$` matches where a reader expects.
    pub(crate) fn ignores(&self, text: &[u8]) -> bool {
        self.ignores_any() && {
            let text = String::from_utf8_lossy(text);
            let texts = [&*text, text.trim_end_matches(['\r', '\n'])];
            self.ignored.iter().any(|pattern| texts.iter().any(|text| pattern.is_match(text)))
        }
    }
}

/// Whether two numbers are within a relative tolerance. Any two NaNs are.
pub fn are_close(a: f64, b: f64, tolerance: f64) -> bool {
    let finite = a.is_finite() && b.is_finite();
    a == b
        || a.is_nan() && b.is_nan()
        || finite && (a - b).abs() <= tolerance * a.abs().max(b.abs())
}

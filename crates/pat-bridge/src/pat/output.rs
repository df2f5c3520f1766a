//! Reads PAT's verdicts. It exits with 0 whatever happens, so only the text counts.

use csp::plural;

use super::PatError;

/// How many characters of what PAT printed an error quotes.
const LONGEST_QUOTE: usize = 600;

pub struct Output {
    pub result: String,
    /// Standard output and standard error. A parse error goes here.
    pub printed: String,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Valid,
    /// With the events of a counterexample.
    Invalid(Vec<String>),
    Undecided,
}

impl Output {
    /// Exactly one verdict for each of so many assertions, in order.
    pub fn verdicts(&self, assertions: usize) -> Result<Vec<Verdict>, PatError> {
        let mut verdicts = Vec::new();
        for line in self.result.lines().map(str::trim) {
            if line.ends_with("is VALID.") {
                verdicts.push(Verdict::Valid);
            } else if line.ends_with("is NOT valid.") {
                verdicts.push(Verdict::Invalid(Vec::new()));
            } else if line.contains("NEITHER PROVED NOR DISPROVED") {
                verdicts.push(Verdict::Undecided);
            } else if let (Some(events), Some(Verdict::Invalid(trace))) =
                (line.strip_prefix("<init"), verdicts.last_mut())
            {
                let events = format!("init{}", events.strip_suffix('>').unwrap_or(events));
                *trace = events.split("->").map(|event| event.trim().to_owned()).collect();
            }
        }
        if verdicts.len() == assertions {
            return Ok(verdicts);
        }
        let found = plural(verdicts.len() as u64, "verdict");
        let (wanted, quote) = (plural(assertions as u64, "assertion"), self.quote());
        Err(PatError::Output(format!("PAT gave {found} for {wanted}{quote}")))
    }

    /// The end of what PAT printed, as the tail of a sentence.
    pub fn quote(&self) -> String {
        let words = self.printed.split_whitespace().collect::<Vec<_>>().join(" ");
        let start = words.char_indices().rev().take(LONGEST_QUOTE).last();
        start.map_or(String::new(), |(start, _)| {
            format!("; it printed: {}", words[start..].replace(char::is_control, "?"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO: &str = "Assertion: System() deadlockfree\r\n\
        The Assertion (System() deadlockfree) is VALID.\r\n\r\n\
        The Assertion (Run() |= <> e_idle) is NOT valid.\r\n\
        A counterexample follows.\r\n<init -> c_0_0!0 -> e_barrier_0>\r\n";

    fn output(result: &str) -> Output {
        Output { result: result.to_owned(), printed: result.to_owned() }
    }

    #[test]
    fn verdicts_and_traces_are_read_in_order() {
        let trace = ["init", "c_0_0!0", "e_barrier_0"].map(str::to_owned).to_vec();
        assert_eq!(output(TWO).verdicts(2).unwrap(), [Verdict::Valid, Verdict::Invalid(trace)]);
        let error = output(TWO).verdicts(1).unwrap_err().to_string();
        assert!(error.starts_with("PAT gave 2 verdicts for 1 assertion"), "{error}");
    }

    #[test]
    fn damaged_output_never_gains_a_proof() {
        let count = std::env::var("MPISV_FUZZ_CASES").map_or(3000, |n| n.parse().unwrap());
        for mut rng in (0..count).map(fastrand::Rng::with_seed) {
            let mut text: Vec<char> = TWO.repeat(rng.usize(1..5)).chars().collect();
            for _ in 0..rng.usize(1..6) {
                let start = rng.usize(..=text.len());
                let end = text.len().min(start + rng.usize(..40));
                text.splice(start..end, rng.choice(['\n', '<', '>', 'é', '\0', '-']));
            }
            let text: String = text.into_iter().collect();
            match output(&text).verdicts(2) {
                Ok(verdicts) => {
                    let proofs = verdicts.iter().filter(|verdict| **verdict == Verdict::Valid);
                    assert!(proofs.count() <= text.matches("is VALID.").count());
                }
                Err(error) => assert!(!error.to_string().contains(char::is_control)),
            }
        }
    }
}

//! The options that compare a program's outputs with a reference's.

use clap::Args;
use verifier::{ByteString, Reference};

use super::values::{self, Words};

#[derive(Args)]
#[command(next_help_heading = "Comparing results")]
pub struct Comparison {
    /// The outputs must equal those of this reference. Repeat it for each file; `self` is the program
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    against: Vec<ByteString>,

    /// The reference's number of ranks [default: 1]
    #[arg(long, value_name = "N", requires = "against", value_parser = values::rank_count)]
    against_ranks: Option<u32>,

    /// The reference's arguments, quoted as for a shell [default: the program's]
    #[arg(long, value_name = "WORDS", requires = "against", allow_hyphen_values = true)]
    #[arg(value_parser = values::words)]
    against_args: Option<Words>,

    /// How far concrete floats may differ, relative to the larger [default: 1e-9]
    #[arg(long, value_name = "REL", requires = "against", allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// Leave out the output calls whose format or text matches, and the files whose name does
    #[arg(long, value_name = "REGEX", requires = "against", allow_hyphen_values = true)]
    ignore_output: Vec<String>,
}

impl Comparison {
    /// `self` stands for the program's `files`.
    pub fn reference(&self, files: &[ByteString]) -> Option<Reference> {
        let mut reference = Reference::itself();
        let is_self = |file: &ByteString| file.0 == b"self";
        if !self.against.iter().all(is_self) {
            let named = |file| if is_self(file) { files } else { std::slice::from_ref(file) };
            reference.files = self.against.iter().flat_map(named).cloned().collect();
        }
        reference.ranks = self.against_ranks.unwrap_or(reference.ranks);
        reference.arguments = self.against_args.clone().map(|words| words.0);
        reference.tolerance = self.tolerance;
        reference.ignored = self.ignore_output.clone();
        (!self.against.is_empty()).then_some(reference)
    }
}

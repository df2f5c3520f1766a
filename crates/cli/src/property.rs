//! `--ltl` and `--ltl-file`.

use anyhow::{Result, anyhow, bail};
use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use pat_bridge::ltl::{Property, SyntaxError};
use serde::{Deserialize, Serialize};

use crate::word::Word;

/// Witness files hold this, with the text of the file.
#[derive(Args, Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Formula {
    /// A temporal property that every run must have, such as 'G(send(1,0) -> F recv(0,1))'
    #[arg(long, value_name = "FORMULA", help_heading = "Properties")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ltl: Vec<Word>,

    /// Read the property from a file, in that syntax or the original tool's
    #[arg(long, value_name = "FILE", conflicts_with = "ltl", help_heading = "Properties")]
    #[arg(value_parser = OsStringValueParser::new().try_map(named_contents))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ltl_file: Vec<(Word, Word)>,
}

fn named_contents(path: std::ffi::OsString) -> std::io::Result<(Word, Word)> {
    Word::read(path.as_ref()).map(|contents| (path.into(), contents))
}

impl Formula {
    /// The formula as it was typed, or the name of its file.
    pub fn title(&self) -> Option<String> {
        let file = self.ltl_file.first().map(|(path, _)| format!("the formula in {path}"));
        self.ltl.first().map(|formula| format!("`{formula}`")).or(file)
    }

    pub fn file(&self) -> Option<&Word> {
        self.ltl_file.first().map(|(path, _)| path)
    }

    /// The property, if one is given. It may name only the first so many ranks.
    pub fn property(&self, ranks: u32) -> Result<Option<Property>> {
        let text = |word: &Word| frontend::source_text(&word.0);
        let (origin, parsed) = match (&self.ltl[..], &self.ltl_file[..]) {
            ([formula], []) => ("--ltl".to_owned(), Property::parse(&text(formula))),
            ([], [(path, contents)]) => (path.to_string(), Property::parse_file(&text(contents))),
            ([], []) => return Ok(None),
            _ => bail!("there is more than one formula; join them with `&&`"),
        };
        let checked = parsed.and_then(|property| property.check_ranks(ranks).map(|()| property));
        checked.map(Some).map_err(|error: SyntaxError| anyhow!("{origin}:{error}"))
    }
}

//! The temporal property of a task, as it was given.

use pat_bridge::ltl::Property;
use serde::{Deserialize, Serialize};

use crate::byte_string::ByteString;
use crate::error::Error;

/// The default is no formula, and more than one is an error. Witness files hold this.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Formula {
    /// The text, such as `G(send(1,0) -> F recv(0,1))`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ltl: Vec<ByteString>,
    /// A file's name and its contents, in that syntax or the original tool's.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ltl_file: Vec<(ByteString, ByteString)>,
}

impl Formula {
    pub fn new(text: &str) -> Self {
        Self { ltl: vec![text.into()], ltl_file: Vec::new() }
    }

    /// The formula as it was typed, or the name of its file.
    pub fn title(&self) -> Option<String> {
        let file = self.file().map(|path| format!("the formula in {path}"));
        self.ltl.first().map(|formula| format!("`{formula}`")).or(file)
    }

    pub fn file(&self) -> Option<&ByteString> {
        self.ltl_file.first().map(|(path, _)| path)
    }

    /// Parses the property, if one is given. Fails if it names a rank from `ranks` on.
    pub(crate) fn property(&self, ranks: u32) -> Result<Option<Property>, Error> {
        let text = |bytes: &ByteString| frontend::source_text(&bytes.0);
        let (origin, parsed) = match (&self.ltl[..], &self.ltl_file[..]) {
            ([formula], []) => ("--ltl".to_owned(), Property::parse(&text(formula))),
            ([], [(path, contents)]) => (path.to_string(), Property::parse_file(&text(contents))),
            ([], []) => return Ok(None),
            _ => return Err(Error::SeveralFormulas),
        };
        let checked = parsed.and_then(|property| property.check_ranks(ranks).map(|()| property));
        checked.map(Some).map_err(|error| Error::Formula { origin, error })
    }
}

//! Renders outcomes. Every format says the same, in the words of [`wording`] and [`story`].

pub mod diagnostic;
mod html;
mod json;
mod junit;
mod sarif;
mod sources;
mod story;
mod summary;
pub mod text;
pub mod timeline;
pub mod wording;

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use crate::args::Verify;
use crate::outcome::Sweep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Junit,
    Html,
}

impl Format {
    pub fn of_path(path: &Path) -> Option<Format> {
        Some(match path.extension()?.to_str()? {
            "txt" => Format::Text,
            "json" => Format::Json,
            "sarif" => Format::Sarif,
            "xml" => Format::Junit,
            "html" | "htm" => Format::Html,
            _ => return None,
        })
    }
}

pub fn render(sweep: &Sweep, options: &Verify, format: Format, colour: bool) -> Result<String> {
    Ok(match format {
        Format::Text => text::render(sweep, options, colour),
        Format::Json => json_text(&json::render(sweep, options)),
        Format::Sarif => json_text(&sarif::render(sweep, options)),
        Format::Junit => junit::render(sweep, options)?,
        Format::Html => html::render(sweep, options),
    })
}

/// JSON lets some characters stand unescaped that a terminal would obey.
fn json_text(value: &serde_json::Value) -> String {
    let mut text = String::new();
    for character in format!("{value:#}\n").chars() {
        match character == '\n' || wording::visible(character) == character {
            true => text.push(character),
            false => text += &format!("\\u{:04x}", u32::from(character)),
        }
    }
    text
}

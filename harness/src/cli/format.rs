//! How a command prints a table.

use crate::frame::Frame;
use crate::output;
use crate::results::csv;
use crate::text::Sheet;
use anyhow::Result;

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Plain,
    Markdown,
    Latex,
    Csv,
}

impl Format {
    /// Prints a table: for people as `sheet`, with a word on its `method`, and for programs as `frame`.
    pub(super) fn print(self, sheet: &Sheet, method: &str, frame: &Frame) -> Result<()> {
        match self {
            Self::Plain => output::print(format_args!("{}\n\n{method}", sheet.plain())),
            Self::Markdown => output::print(format_args!("{}\n{method}", sheet.markdown())),
            Self::Latex => output::print(format_args!("% {method}\n{}", sheet.latex())),
            Self::Csv => {
                let mut bytes = Vec::new();
                csv::write(frame, true, &mut bytes)?;
                output::print(String::from_utf8_lossy(&bytes).trim_end())
            }
        }
    }
}

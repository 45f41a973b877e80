//! The key to a chart's series.

use super::canvas::{Anchor, Canvas, LINE, SMALL_TYPE, Spot, text_width};
use super::chart::{Chart, Series, Shape};
use anyhow::Result;
use plotters::style::{Color, WHITE};

const SAMPLE_WIDTH: f64 = 36.0;

enum Entry<'a> {
    Series(&'a Series),
    /// The sign of what claims state, with whether that is a bound.
    Stated(bool),
}

impl Entry<'_> {
    fn label(&self) -> &str {
        match self {
            Self::Series(series) => &series.label,
            Self::Stated(false) => "Paper",
            Self::Stated(true) => "Paper's bound",
        }
    }
}

/// The series that have a label, each once, and how many fit side by side.
pub(super) struct Legend<'a> {
    entries: Vec<Entry<'a>>,
    widths: Vec<f64>,
}

impl<'a> Legend<'a> {
    pub(super) fn new(chart: &'a Chart, width: f64) -> Self {
        let mut entries: Vec<&Series> = Vec::new();
        for series in chart.panels.iter().flat_map(|panel| &panel.series) {
            if !series.label.is_empty() && entries.iter().all(|other| other.label != series.label) {
                entries.push(series);
            }
        }
        // A protocol's variants stand together.
        let colours: Vec<_> = entries.iter().map(|series| series.style.colour()).collect();
        entries.sort_by_key(|series| {
            colours.iter().position(|&colour| colour == series.style.colour())
        });
        let marks = || chart.panels.iter().flat_map(|panel| &panel.marks);
        let stated = [false, true]
            .into_iter()
            .filter(|&is_bound| marks().any(|mark| mark.is_bound == is_bound));
        let entries =
            Vec::from_iter(entries.into_iter().map(Entry::Series).chain(stated.map(Entry::Stated)));
        let needed: Vec<f64> = entries
            .iter()
            .map(|entry| SAMPLE_WIDTH + text_width(entry.label(), SMALL_TYPE) + 14.0)
            .collect();
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns)
                .map(|column| {
                    needed
                        .iter()
                        .skip(column)
                        .step_by(columns)
                        .fold(0.0, |widest, &width| width.max(widest))
                })
                .collect()
        };
        // The fewest rows, filled as evenly as they can be.
        let fitting = (1..=entries.len())
            .map(|rows| widths(entries.len().div_ceil(rows)))
            .find(|widths| widths.iter().sum::<f64>() <= width);
        Self { widths: fitting.unwrap_or_else(|| widths(1)), entries }
    }

    pub(super) fn size(&self) -> Spot {
        (self.widths.iter().sum(), LINE * self.entries.len().div_ceil(self.widths.len()) as f64)
    }

    pub(super) fn draw(&self, canvas: &Canvas<'_>, (left, top): Spot) -> Result<()> {
        for (index, entry) in self.entries.iter().enumerate() {
            let x = left + self.widths[..index % self.widths.len()].iter().sum::<f64>();
            let y = top + LINE * ((index / self.widths.len()) as f64 + 0.5);
            let end = x + SAMPLE_WIDTH - 5.0;
            canvas.text(entry.label(), (x + SAMPLE_WIDTH, y), SMALL_TYPE, Anchor::Left)?;
            let series = match entry {
                Entry::Series(series) => series,
                Entry::Stated(is_bound) => {
                    canvas.stated((f64::midpoint(x, end), y), *is_bound, WHITE)?;
                    continue;
                }
            };
            match series.shape {
                Shape::Bars | Shape::Boxes => {
                    canvas.bar((x + 8.0, y - 6.0), (end, y + 6.0), series.style)?
                }
                Shape::Scatter => {}
                _ => canvas.dashed(&[(x, y), (end, y)], series.style)?,
            }
            if series.is_crowded() {
                canvas.disc(
                    (f64::midpoint(x, end), y),
                    2.0,
                    series.style.dark_colour().mix(1.0),
                )?;
            } else if !matches!(
                series.shape,
                Shape::Bars | Shape::Boxes | Shape::Level | Shape::Segments
            ) {
                canvas.marker((f64::midpoint(x, end), y), 4.0, series.style)?;
            }
        }
        Ok(())
    }
}

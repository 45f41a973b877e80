//! Figures: rows become a [`chart::Chart`], which is painted as SVG and converted from there.

mod axis;
mod canvas;
pub(crate) mod chart;
mod compose;
mod convert;
mod marks;
mod paint;
mod plot;
pub(crate) mod style;

pub(crate) use marks::tails;

use crate::experiment::{Experiment, Figure, Form};
use crate::output;
use crate::results::Results;
use anyhow::Result;
use rayon::prelude::*;
use std::path::Path;

/// Draws every figure of `experiment` into `folder`.
pub(crate) fn draw_all(experiment: &Experiment, results: &Results, folder: &Path) -> Result<()> {
    let charts = experiment
        .figures
        .iter()
        .map(|figure| compose::chart(experiment, figure, results.view(figure.data)));
    let charts = charts.collect::<Result<Vec<_>>>()?;
    charts.par_iter().zip(&experiment.figures).try_for_each(|(chart, figure)| {
        let path = |extension: &str| folder.join(format!("{}.{extension}", figure.name));
        if figure.kind == Some(Form::Table) {
            let grid = chart.to_grid();
            output::write(&path("tex"), grid.latex())?;
            return output::write(&path("md"), grid.markdown());
        }
        draw(chart, path)
    })
}

/// What a figure shows, as a table.
pub(crate) fn grid(
    experiment: &Experiment,
    figure: &Figure,
    results: &Results,
) -> Result<crate::text::Grid> {
    Ok(compose::chart(experiment, figure, results.view(figure.data))?.to_grid())
}

/// Writes a chart as SVG, PNG and PDF, at the `path` for each extension.
pub(crate) fn draw(chart: &chart::Chart, path: impl Fn(&str) -> std::path::PathBuf) -> Result<()> {
    convert::write_all(&paint::svg(chart)?, path)
}

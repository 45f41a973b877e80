//! Figures: rows become a [`chart::Chart`], which is painted as SVG and converted from there.

mod axis;
mod canvas;
pub(crate) mod chart;
mod compose;
mod convert;
mod legend;
mod marks;
mod paint;
mod series;
pub(crate) mod style;

pub(crate) use series::tails;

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
            let sheet = chart.to_sheet();
            output::write(&path("tex"), sheet.latex())?;
            return output::write(&path("md"), sheet.markdown());
        }
        draw(chart, path)
    })
}

/// What a figure shows, as a table.
pub(crate) fn sheet(
    experiment: &Experiment,
    figure: &Figure,
    results: &Results,
) -> Result<crate::text::Sheet> {
    Ok(compose::chart(experiment, figure, results.view(figure.data))?.to_sheet())
}

/// Writes a chart as SVG, PNG and PDF, at the `path` for each extension.
pub(crate) fn draw(chart: &chart::Chart, path: impl Fn(&str) -> std::path::PathBuf) -> Result<()> {
    convert::write_all(&paint::svg(chart)?, path)
}

//! Sorts a table's rows into the panels and series of a chart.

use super::chart::{Chart, Dimensioned, Dot, Panel, Series, Shape};
use super::series;
use super::style::{Style, Styles};
use crate::error::BadInput;
use crate::experiment::{Data, Experiment, Figure, Form};
use crate::table::{Column, Holds, Table};
use crate::text;
use anyhow::Result;
use dtn_sim_core::unknown_name;
use indexmap::IndexSet;

const MOST_SERIES: usize = 64;
const MOST_PANELS: usize = 36;

struct Composer<'a> {
    experiment: &'a Experiment,
    figure: &'a Figure,
    table: &'a Table,
    form: Form,
    x: &'a Column,
    /// The values of x, if they are shown as names.
    categories: IndexSet<String>,
    series_keys: Vec<&'a str>,
    styles: Styles,
}

pub(super) fn chart(experiment: &Experiment, figure: &Figure, table: &Table) -> Result<Chart> {
    let bad = |cause: String| {
        BadInput(format!("{}: figure `{}`: {cause}", experiment.file.display(), figure.name))
    };
    let column = |name: &str| {
        table.column(name).ok_or_else(|| {
            bad(unknown_name("column", name, table.columns.iter().map(|column| &column.name)))
        })
    };
    let (x, form, panel_keys) =
        (column(figure.x())?, figure.kind.unwrap_or(Form::Line), figure.panel.list());
    let ys =
        figure.y.list().into_iter().map(|y| column(y).map(Some)).collect::<Result<Vec<_>, _>>()?;
    let ys = if ys.is_empty() { vec![None] } else { ys };
    let rows = figure.filter.rows_it_concerns(table, &experiment.protocol_keys());
    let series_keys = figure
        .series
        .as_ref()
        .map_or_else(|| varying_keys(experiment, figure, table, &rows), |keys| keys.list());
    let panels = table.groups(&rows, &panel_keys);
    let series = table.groups(&rows, &series_keys).len();
    if form != Form::Table && (series > MOST_SERIES || panels.len() * ys.len() > MOST_PANELS) {
        let limits = format!(
            "the limit is {MOST_SERIES} series and {MOST_PANELS} panels; narrow it with `where`"
        );
        return Err(bad(format!(
            "{series} series in {} panels; {limits}",
            panels.len() * ys.len()
        ))
        .into());
    }
    let mut composer = Composer {
        experiment,
        figure,
        table,
        form,
        x,
        categories: IndexSet::new(),
        series_keys,
        styles: Styles::new(experiment),
    };
    let mut chart = Chart {
        title: figure.title.clone(),
        notes: experiment.stand_ins(table, &rows),
        ..Chart::default()
    };
    for (index, y) in ys.iter().enumerate().take(if figure.overlay { 1 } else { ys.len() }) {
        for panel_rows in &panels {
            if form == Form::Bar || x.holds == Holds::Text {
                // Bars leave no gap for a case that their panel lacks. Lines share their axis.
                let shown = if form == Form::Bar { panel_rows } else { &rows };
                composer.categories = table
                    .groups(shown, &[&x.name])
                    .iter()
                    .map(|rows| composer.category(rows[0]))
                    .collect();
            }
            let mut panel =
                composer.panel(index, *y, composer.describe(&panel_keys, panel_rows[0]));
            let drawn = if figure.overlay { 0..ys.len() } else { index..index + 1 };
            for index in drawn {
                composer.add_series(&mut panel, panel_rows, index, ys[index])?;
            }
            chart.panels.push(panel);
        }
    }
    if form == Form::Cdf {
        chart.panels.iter_mut().for_each(carry_on);
    }
    chart.columns = match chart.panels.len() {
        count if let Some(columns) = figure.columns => count.clamp(1, columns.get().into()),
        count if panels.len() > 1 && count > panels.len() && panels.len() <= 4 => panels.len(),
        4 => 2,
        count => count.clamp(1, 3),
    };
    // With a column for each y, each runs down its own.
    if !figure.overlay && chart.columns == ys.len() && chart.columns != panels.len() {
        let mut placed: Vec<_> =
            std::mem::take(&mut chart.panels).into_iter().enumerate().collect();
        placed.sort_by_key(|(index, _)| index % panels.len());
        chart.panels = placed.into_iter().map(|(_, panel)| panel).collect();
    }
    if figure.diagonal {
        chart.panels.iter_mut().for_each(add_diagonal);
    }
    Ok(chart)
}

/// The keys that still tell rows apart once x, the panel and the keys before them are known.
fn varying_keys<'a>(
    experiment: &'a Experiment,
    figure: &Figure,
    table: &Table,
    rows: &[usize],
) -> Vec<&'a str> {
    let is_swept = experiment.labels().column(figure.x()).is_some();
    // A line against a metric has a dot for each step of the sweep.
    let against_metric = !is_swept && figure.data == Data::Runs && figure.kind == Some(Form::Line);
    let candidates = if against_metric { experiment.protocol_keys() } else { experiment.keys() };
    let firsts: Vec<usize> =
        table.groups(rows, &experiment.keys()).iter().map(|rows| rows[0]).collect();
    let (mut known, mut keys) = (figure.panel.list(), Vec::new());
    known.extend(is_swept.then_some(figure.x()));
    for key in candidates {
        let (before, is_shown) = (table.groups(&firsts, &known).len(), known.contains(&key));
        known.push(key);
        if table.groups(&firsts, &known).len() > before || key == "protocol" && !is_shown {
            keys.push(key);
        }
    }
    // Bars of one protocol each take its colour.
    if keys.is_empty() && figure.x() == "protocol" && figure.kind == Some(Form::Bar) {
        vec!["protocol"]
    } else {
        keys
    }
}

impl Composer<'_> {
    fn category(&self, row: usize) -> String {
        text::cell(&self.x.cell(row), self.experiment.dimension(&self.x.name))
    }

    /// "epidemic, buffer 5 MB".
    fn describe(&self, keys: &[&str], row: usize) -> String {
        self.experiment.phrase(self.table, row, keys)
    }

    fn y_label(&self, index: usize, y: Option<&Column>) -> String {
        let default = || {
            y.map_or(
                if self.form == Form::Cdf { "Cumulative share" } else { "Share" }.into(),
                |y| text::column_label(&y.name),
            )
        };
        self.figure.y_label.list().get(index).map_or_else(default, ToString::to_string)
    }

    fn panel(&self, index: usize, y: Option<&Column>, title: String) -> Panel {
        let figure = self.figure;
        let x = Dimensioned {
            label: figure.x_label.clone().unwrap_or_else(|| text::column_label(&self.x.name)),
            dimension: self
                .experiment
                .dimension(&self.x.name)
                .filter(|_| self.categories.is_empty()),
            unit: figure.x_unit.clone(),
            scale: figure.x_scale,
            range: Figure::range(figure.x_range.as_ref()),
            names: self.categories.iter().cloned().collect(),
        };
        let y = Dimensioned {
            label: self.y_label(index, y),
            dimension: y.map_or(Some(dtn_sim_core::units::Dimension::Share), |y| {
                self.experiment.dimension(&y.name)
            }),
            unit: figure.y_unit.clone(),
            scale: figure.y_scale,
            range: Figure::range(figure.y_range.as_ref()),
            names: Vec::new(),
        };
        Panel { title, x, y, series: Vec::new() }
    }

    fn add_series(
        &mut self,
        panel: &mut Panel,
        rows: &[usize],
        index: usize,
        y: Option<&Column>,
    ) -> Result<()> {
        let bins = series::Bins::new(self.x, rows, self.figure);
        let (groups, before) = (self.table.groups(rows, &self.series_keys), panel.series.len());
        for (position, rows) in groups.iter().enumerate() {
            let (shape, dots) = match (self.form, y) {
                (Form::Histogram, _) => (Shape::Curve, bins.outline(self.x, rows)),
                (Form::Cdf, _) | (_, None) => {
                    (Shape::Curve, series::cumulative(self.x, rows, self.figure))
                }
                (Form::Scatter, Some(y)) => (
                    Shape::Scatter,
                    rows.iter()
                        .filter_map(|&row| Some(Dot::at(self.x.number(row)?, y.number(row)?)))
                        .collect(),
                ),
                (_, Some(y)) => self.means(rows, y)?,
            };
            let mut label = self.describe(&self.series_keys, rows[0]);
            let mut protocol = self
                .series_keys
                .contains(&"protocol")
                .then(|| self.table.cell("protocol", rows[0]).to_string());
            if self.figure.overlay {
                // What does not depend on the series, such as the truth beside estimates, is drawn once.
                let same = |other: &Series| other.dots == dots;
                if position > 0 && panel.series.last().is_some_and(same) {
                    panel.series.pop();
                    (label, protocol) = (String::new(), None);
                }
                let name = if index == 0 && groups.len() > 1 {
                    String::new()
                } else {
                    self.overlay_name(index, y)
                };
                label = [if groups.len() > 1 { label } else { String::new() }, name]
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join(", ");
                protocol = protocol.filter(|_| groups.len() > 1);
            }
            if !dots.is_empty() {
                let style = self.styles.of(protocol.as_deref(), &label);
                let label = if self.series_keys == [&self.x.name] { String::new() } else { label };
                panel.series.push(Series { style, label, shape, dots });
            }
        }
        if let ([only @ Series { shape: Shape::Curve, .. }], 1) =
            (&mut panel.series[before..], index)
            && self.figure.overlay
        {
            only.style = Style::BACKDROP;
        }
        Ok(())
    }

    fn overlay_name(&self, index: usize, y: Option<&Column>) -> String {
        if index == 0 {
            y.map(|y| text::column_label(&y.name)).unwrap_or_default()
        } else {
            self.y_label(index, y)
        }
    }

    fn means(&self, rows: &[usize], y: &Column) -> Result<(Shape, Vec<Dot>)> {
        let is_metric = self.figure.data == Data::Runs
            && self.experiment.labels().column(&self.x.name).is_none()
            && self.x.name != "seed";
        let groups = self
            .table
            .groups(rows, &if is_metric { self.experiment.keys() } else { vec![&*self.x.name] });
        let position =
            |rows: &Vec<usize>| match self.categories.get_index_of(&self.category(rows[0])) {
                Some(index) => index as f64,
                None => {
                    rows.iter()
                        .map(|&row| self.x.number(row).unwrap_or(f64::NAN))
                        .take(if is_metric { rows.len() } else { 1 })
                        .sum::<f64>()
                        / if is_metric { rows.len() as f64 } else { 1.0 }
                }
            };
        let estimates = series::means_over_seeds(self.table, &groups, y, self.figure.data)?;
        let dots = groups.iter().zip(estimates).filter_map(|(rows, estimate)| {
            Some(Dot { x: position(rows), y: estimate.mean?, error: estimate.half_width() })
        });
        let mut dots: Vec<Dot> = dots.filter(|dot| dot.y.is_finite()).collect();
        if !is_metric && dots.len() == 1 && dots[0].x.is_nan() {
            return Ok((Shape::Level, dots));
        }
        dots.retain(|dot| !dot.x.is_nan());
        dots.sort_by(|a, b| a.x.total_cmp(&b.x));
        let shape = if self.form == Form::Bar {
            Shape::Bars
        } else if dots.len() > 30 {
            Shape::Curve
        } else {
            Shape::Line
        };
        Ok((shape, dots))
    }
}

/// Carries each distribution on, level, to where the longest ends.
fn carry_on(panel: &mut Panel) {
    const DOTS: u32 = 25;
    let end = panel
        .series
        .iter()
        .filter_map(|series| series.dots.last())
        .fold(f64::MIN, |end, dot| dot.x.max(end));
    for series in &mut panel.series {
        if let Some(&last) = series.dots.last().filter(|last| last.x < end) {
            // Several dots, for markers to stand on.
            let x = |dot: u32| last.x + (end - last.x) * f64::from(dot) / f64::from(DOTS);
            series.dots.extend((1..=DOTS).map(|dot| Dot::at(x(dot), last.y)));
        }
    }
}

fn add_diagonal(panel: &mut Panel) {
    let dots = || panel.series.iter().flat_map(|series| &series.dots);
    let span = |value: fn(&Dot) -> f64| {
        dots()
            .map(value)
            .filter(|value| value.is_finite() && *value > 0.0)
            .fold((f64::MAX, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)))
    };
    let (xs, ys) = (span(|dot| dot.x), span(|dot| dot.y));
    let ends = [xs.0.max(ys.0), xs.1.min(ys.1)];
    if ends[0] < ends[1] {
        panel.series.push(Series {
            label: "y = x".into(),
            style: Style::GUIDE,
            shape: Shape::Curve,
            dots: ends.map(|end| Dot::at(end, end)).into(),
        });
    }
}

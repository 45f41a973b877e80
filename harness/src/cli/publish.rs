//! Turns finished runs into an experiment's tables, figures, claims and report.

use crate::error::{Notice, note, say};
use crate::experiment::{Data, Experiment, Folders};
use crate::report::html::Page;
use crate::results::{Results, csv, summary};
use crate::sweep::{self, Cache, Run};
use crate::table::Table;
use crate::{claims, figure, output, text};
use anyhow::Result;

/// Points in the tables that people read. `summary.csv` has them all.
const TYPESET: usize = 5000;
/// Points shown on the terminal.
const PRINTED: usize = 40;

pub(super) fn publish(
    experiment: &Experiment,
    cache: &mut Cache,
    mut runs: Vec<Run>,
    notices: &[Notice],
    folders: &Folders,
) -> Result<()> {
    runs.retain(|&run| cache.get(run).is_some());
    let results = Results::gather(experiment, &runs, cache.take(&runs))?;
    let (runs, path) = (results.table(Data::Runs), |name: &str| folders.results.join(name));
    let points = summary::points(experiment, runs);
    results.store(&folders.results, &sweep::stamp(experiment, &cache.identity))?;
    output::write_with(&path("summary.csv"), |file| {
        summary::write_csv(experiment, runs, &points, file)
    })?;
    if experiment.grid.theory.rows() > 0 {
        output::write_with(&path("theory.csv"), |file| {
            csv::write(&experiment.grid.theory, true, file)
        })?;
    }
    let mut headline = summary::headline(experiment, runs, &points[..points.len().min(TYPESET)])?;
    output::write(&path("summary.md"), headline.markdown())?;
    output::write(&path("summary.tex"), headline.latex())?;
    if points.len() > TYPESET {
        note(format!(
            "summary.md, summary.tex and report.html show the first {TYPESET} points; summary.csv has all"
        ));
    }
    remark(experiment, runs, &points);
    figure::draw_all(experiment, &results, &folders.plots)?;
    let scored = claims::score(experiment, &results)?;
    claims::record(&folders.claims, experiment, &scored)?;
    let page = Page {
        experiment,
        identity: &cache.identity,
        notices,
        summary: &headline,
        points: points.len(),
        claims: &scored,
        plots: &folders.plots,
    };
    output::write(&path("report.html"), page.render(&results)?)?;

    for scored in scored.iter().filter(|scored| scored.holds.is_some()) {
        say(format_args!("{} {}: {}", scored.claim.id, scored.verdict(), scored.measured));
    }
    headline.rows.truncate(PRINTED);
    let more = if points.len() > PRINTED {
        format!("\n… and {} more", points.len() - PRINTED)
    } else {
        String::new()
    };
    // The experiments still to come must run even if nobody reads on.
    _ = output::print(format_args!(
        "{}{more}\nThe report is {}",
        headline.plain(),
        path("report.html").display()
    ));
    Ok(())
}

/// Points out results that are likely not what was meant.
fn remark(experiment: &Experiment, runs: &Table, points: &[Vec<usize>]) {
    let name = &experiment.about.name;
    let count = |metric: &str, row: usize| runs.cell(metric, row).number().unwrap_or(0.0);
    let has_traffic =
        experiment.grid.traffics.iter().any(|traffic| traffic.settings["kind"] != "none");
    if has_traffic && runs.rows() > 0 && (0..runs.rows()).all(|row| count("created", row) == 0.0) {
        note(format!("{name}: no message was created within the measured time"));
    }
    let none_fits = |&row: &usize| {
        count("created", row) > 0.0
            && count("dropped", row) == count("created", row)
            && count("attempts", row) == 0.0
    };
    if let Some(row) = (0..runs.rows()).find(none_fits) {
        let which = text::printable(&experiment.phrase(runs, row, &experiment.grid.keys()));
        note(format!(
            "{name}: under {which}, every message was dropped at its source; is the buffer smaller than a message?"
        ));
    }
    let wide = summary::imprecise(experiment, runs, points);
    if wide > 0 {
        note(format!(
            "{name}: {} reached max_seeds with a wider interval than asked",
            text::count(wide, "point")
        ));
    }
}

//! The runs as figures and claims see them.

use super::summary;
use crate::experiment::Experiment;
use crate::statistics::Estimate;
use crate::sweep::contests;
use crate::table::{Cell, Column, Table};

/// `runs` without the variants that lost a tuning, and with the rows of theory; None if there are
/// neither. A winner's parameters are blanked, so that it is one series along the sweep.
pub(super) fn view(experiment: &Experiment, runs: &Table) -> Option<Table> {
    if experiment.tunes.iter().all(Option::is_none) && experiment.grid.theory.rows() == 0 {
        return None;
    }
    let points = summary::points(experiment, runs);
    let (mut lost, mut won) = (vec![false; runs.rows()], vec![false; runs.rows()]);
    for (tune, rivals) in
        contests(experiment).filter(|_| points.len() == experiment.grid.points.len())
    {
        let trials = |point: usize| points[point].iter().take(tune.trial_seeds(experiment));
        let winner = tune.winner(&rivals, |point, metric| {
            Estimate::of(trials(point).filter_map(|&row| runs.cell(metric, row).number())).mean
        });
        for point in rivals {
            points[point]
                .iter()
                .for_each(|&row| (lost[row], won[row]) = (point != winner, point == winner));
        }
    }
    let kept: Vec<usize> = (0..runs.rows()).filter(|&row| !lost[row]).collect();
    let parameters = &experiment.protocol_keys()[1..];
    let column = |column: &Column| match parameters.contains(&column.name.as_str()) {
        true => Column::new(
            &column.name,
            column.holds,
            kept.iter().map(|&row| if won[row] { Cell::Empty } else { column.cell(row) }),
        ),
        false => column.take(&kept),
    };
    let mut view = Table { columns: runs.columns.iter().map(column).collect() };
    view.append(&experiment.grid.theory);
    Some(view)
}

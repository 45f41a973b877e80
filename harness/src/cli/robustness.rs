//! `dtnlab robustness`.

use super::{Selection, progress::Meter};
use crate::error::{BadInput, Checked, say};
use crate::experiment::{Experiment, READINGS, by_paper};
use crate::robustness::{Stored, Study, Trial, open_values};
use crate::{output, text};
use anyhow::Result;
use dtn_sim_core::Registry;
use std::time::Instant;

#[derive(clap::Args)]
pub(super) struct Robustness {
    #[command(flatten)]
    selection: Selection,
    /// How many joint readings. More keep those before, and a multiple of 32 spreads best
    #[arg(long, value_name = "N", default_value_t = READINGS as u16, value_parser = clap::value_parser!(u16).range(2..=4096))]
    readings: u16,
}

impl Robustness {
    pub(super) fn execute(&self, registry: &Registry) -> Result<()> {
        let (experiments, readings) = (self.selection.load(registry)?, self.readings.into());
        if self.selection.overrides.reading.is_some() {
            return Err(BadInput(
                "this tries all the readings; for one, give --reading to `dtnlab run`".into(),
            )
            .into());
        } else if experiments
            .iter()
            .flat_map(|experiment| &experiment.claims)
            .all(|claim| claim.id.is_empty())
        {
            return Err(BadInput(
                "robustness needs a [[claim]] to try, and these files have none".into(),
            )
            .into());
        }
        // Every file is checked before the first run.
        let mut papers = Vec::new();
        for (paper, experiments) in by_paper(&experiments, |experiment| experiment) {
            let trials = experiments.iter().map(|experiment| {
                Trial::new(experiment, &self.selection.overrides, registry, readings)
            });
            let trials = trials.collect::<Checked<Vec<_>>>()?;
            let study =
                Study { paper, open: open_values(&experiments)?, readings, tried: Vec::new() };
            papers.push((study, experiments, trials));
        }
        for (mut study, experiments, trials) in papers {
            for (experiment, mut trial) in experiments.iter().zip(trials) {
                if trial.has_work() {
                    self.read_all(&experiment.about.name, &mut trial)?;
                }
                study.tried.append(&mut trial.tried);
            }
            study.remark();
            study.store(&experiments, &self.selection.out)?;
            self.show(study.paper, &experiments)?;
        }
        Ok(())
    }

    fn read_all(&self, name: &str, trial: &mut Trial<'_>) -> Result<()> {
        let (started, mut computed) = (Instant::now(), 0);
        let (meter, total) = (Meter::counting(name, "readings"), usize::from(self.readings));
        for done in 1..=total {
            computed += trial.add_reading(done, &self.selection.out)?;
            _ = meter.show(crate::Progress { done, total });
        }
        say(format_args!(
            "{name}: {total} readings, {} computed, in {:.2?}",
            text::count(computed, "run"),
            started.elapsed()
        ));
        Ok(())
    }

    fn show(&self, paper: &str, experiments: &[&Experiment]) -> Result<()> {
        let (stored, mut lines) = (Stored::read(&self.selection.out)?, Vec::new());
        for &experiment in experiments {
            let found = experiment
                .claims
                .iter()
                .filter_map(|claim| Some((claim, stored.of(experiment, claim)?)));
            lines.extend(found.map(|(claim, found)| format!("{}: {}", claim.id, found.sentence())));
        }
        lines.extend(
            stored
                .best(paper)
                .map(|best| format!("{} It is {}.", best.sentence(), best.values.join("; "))),
        );
        // The papers still to come must be tried even if nobody reads on.
        lines.iter().for_each(|line| _ = output::print(text::printable(line)));
        Ok(())
    }
}

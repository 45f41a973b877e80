//! What there is to say of an experiment's input files, whether or not its runs are cached.

use super::{Run, Runner};
use crate::error::{Checked, Notice, announce, gather, note};
use crate::experiment::{Experiment, files_of};
use crate::panics::guarded;
use dtn_sim_core::plan::ContactPlan;
use dtn_sim_core::router::OneWayLinks;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

/// Reads each set of files as the first point that names it does, and says and returns what they
/// were taken for. `runner` keeps the plans for the runs.
pub(crate) fn survey(experiment: &Experiment, runner: &Runner<'_>) -> Checked<Vec<Notice>> {
    let grid = &experiment.grid;
    let of_scenarios =
        Vec::from_iter(grid.scenarios.iter().map(|section| files_of(&section.settings)));
    let of_traffic =
        Vec::from_iter(grid.traffics.iter().map(|section| files_of(&section.settings)));
    let mut notices = IndexSet::<Notice>::from_iter(
        grid.scenarios.iter().flat_map(|section| section.notices.clone()),
    );
    notices.iter().cloned().for_each(announce);
    let mut seen = FxHashSet::default();
    for (index, point) in grid.points.iter().enumerate() {
        let files = [&of_scenarios[point.scenario], &of_traffic[point.traffic]];
        if files.iter().all(|files| files.is_empty()) || !seen.insert(files) {
            continue;
        }
        let run = Run { point: index, seed: experiment.seeds[0] };
        let (read, said) = gather(|| {
            // A panic here will come again in its run, which reports it.
            let Ok(inputs) = guarded(|| runner.inputs(run)) else { return Ok(()) };
            inputs.map(|inputs| {
                remark_on_links(experiment, &inputs.plan, files[0]);
                runner.keep(run, inputs.plan);
            })
        });
        said.iter().cloned().for_each(announce);
        notices.extend(said);
        read?;
    }
    Ok(notices.into_iter().collect())
}

/// Says which protocols cannot use all of a plan's contacts.
fn remark_on_links(experiment: &Experiment, plan: &ContactPlan, files: &[String]) {
    let (files, all) = (files.join(", "), plan.contacts().len());
    if all == 0 && !files.is_empty() {
        note(format!("{files} has no contacts"));
    }
    let unanswered @ 1.. = plan.unanswered_contacts() else { return };
    let routings = experiment.grid.protocols.iter().map(|section| &section.value);
    let protocols = routings.flat_map(|routing| {
        routing.exceptions.iter().map(|(_, other)| other).chain([&routing.protocol])
    });
    for protocol in protocols {
        let needs = match protocol.over_one_way_links() {
            OneWayLinks::Relay => continue,
            OneWayLinks::Deliver => {
                "delivers over one-way links, but needs two-way links to choose relays"
            }
            _ => "needs two-way links",
        };
        note(format!(
            "{} {needs}; contacts with no way back in {files}: {unanswered} of {all}",
            protocol.kind()
        ));
    }
}

//! `dtnlab trace`.

use crate::input::trace::Trace;
use crate::output;
use crate::text::{self, Grid};
use anyhow::Result;
use dtn_sim_core::plan::PlanStats;
use dtn_sim_core::units::Dimension;

#[derive(clap::Subcommand)]
pub(super) enum TraceCommand {
    /// Count a trace's nodes, contacts and pairs, and give its mean times
    Stats {
        #[command(flatten)]
        trace: Trace,
        /// Print JSON, with times in seconds
        #[arg(long)]
        json: bool,
    },
}

impl TraceCommand {
    pub(super) fn execute(&self) -> Result<()> {
        match self {
            Self::Stats { trace, json } => {
                let stats = trace.read()?.stats();
                output::print(if *json {
                    serde_json::to_string_pretty(&stats)?
                } else {
                    describe(&stats)?.plain()
                })
            }
        }
    }
}

/// Each statistic under its name in JSON, with times also in a unit that suits them.
fn describe(stats: &PlanStats) -> Result<Grid> {
    let stats: indexmap::IndexMap<String, Option<f64>> =
        serde_json::from_value(serde_json::to_value(stats)?)?;
    let row = |(name, value): (String, Option<f64>)| {
        let exact = value.map_or("–".into(), |value| ((value * 1e3).round() / 1e3).to_string());
        let is_length = name.ends_with("_s") && !["start_s", "end_s"].contains(&&*name);
        let worded = value
            .filter(|_| is_length)
            .map(|value| text::measured(value, None, Some(Dimension::Time)));
        vec![name, exact, worded.unwrap_or_default()]
    };
    Ok(Grid {
        header: vec!["statistic".into(), "value".into(), String::new()],
        rows: stats.into_iter().map(row).collect(),
        left_aligned: 1,
    })
}

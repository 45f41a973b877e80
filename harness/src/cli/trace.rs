//! `dtnlab trace`.

use crate::error::{BadInput, say};
use crate::input::trace::{Trace, write};
use crate::text::{self, Sheet};
use crate::{figure, output};
use anyhow::Result;
use dtn_sim_core::plan::{ContactPlan, PlanStats};
use dtn_sim_core::units::Dimension;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub(super) enum TraceCommand {
    /// Count a trace's nodes, contacts and pairs, and give its mean times
    Stats {
        #[command(flatten)]
        trace: Trace,
        /// Print JSON, with times in seconds
        #[arg(long)]
        json: bool,
        /// Also draw the distributions of contact and inter-contact times into this folder
        #[arg(long, value_name = "DIR", visible_alias = "out")]
        plot: Option<PathBuf>,
    },
    /// Write a trace in another format, with its contacts merged
    Convert {
        #[command(flatten)]
        trace: Trace,
        /// The format to write
        #[arg(long, value_enum, default_value_t = Written::Csv)]
        to: Written,
        /// The file to write [default: standard output]
        #[arg(long, short, value_name = "FILE", visible_alias = "output")]
        out: Option<PathBuf>,
        /// Number the nodes from 0, as the ONE needs
        #[arg(long)]
        renumber: bool,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Written {
    Csv,
    One,
}

impl Written {
    fn write(self, plan: &ContactPlan, renumber: bool, sink: &mut impl Write) -> Result<()> {
        match self {
            Self::Csv => write::csv(plan, renumber, &mut *sink),
            Self::One => write::one(plan, renumber, &mut *sink),
        }?;
        Ok(sink.flush()?)
    }
}

impl TraceCommand {
    pub(super) fn execute(&self) -> Result<()> {
        match self {
            Self::Stats { trace, json, plot } => {
                let plan = trace.read()?;
                if let Some(folder) = plot {
                    let lengths =
                        plan.contacts().iter().map(|contact| contact.end - contact.start).collect();
                    let chart = figure::tails([
                        ("Contact time", lengths),
                        ("Inter-contact time", plan.inter_contact_times()),
                    ]);
                    figure::draw(&chart, |extension| {
                        folder.join(format!("contact-times.{extension}"))
                    })?;
                    say(format_args!("drew {}", folder.join("contact-times.svg").display()));
                }
                output::print(if *json {
                    serde_json::to_string_pretty(&plan.stats())?
                } else {
                    describe(&plan.stats())?.plain()
                })
            }
            Self::Convert { trace, out: Some(out), .. }
                if out
                    .canonicalize()
                    .is_ok_and(|out| trace.path.canonicalize().is_ok_and(|path| path == out)) =>
            {
                Err(BadInput(format!("{} is the trace itself; name another file", out.display()))
                    .into())
            }
            Self::Convert { trace, to, out, renumber } => {
                let plan = trace.read()?;
                match out {
                    Some(path) => output::write_with(path, |file| to.write(&plan, *renumber, file)),
                    None => {
                        to.write(&plan, *renumber, &mut BufWriter::new(std::io::stdout().lock()))
                    }
                }
            }
        }
    }
}

/// Each statistic under its name in JSON, with times also in a unit that suits them.
fn describe(stats: &PlanStats) -> Result<Sheet> {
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
    Ok(Sheet {
        header: vec!["statistic".into(), "value".into(), String::new()],
        rows: stats.into_iter().map(row).collect(),
        left_aligned: 1,
    })
}

//! Contact traces, in every format.

mod collector;
mod csv;
pub(super) mod events;
mod haggle;
mod ion;
mod sociopatterns;
pub(crate) mod write;

use super::lines::Lines;
use super::rows::{self, Rows};
use super::{Fields, Source};
use crate::error::Checked;
use collector::Collector;
use dtn_sim_core::Invalid;
use dtn_sim_core::plan::ContactPlan;
use dtn_sim_core::scenario::Scenario;
use dtn_sim_core::units::Time;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The layout of a trace file.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
#[clap(rename_all = "lower")]
pub(crate) enum Format {
    /// Two nodes, a start, and an end or a duration.
    Csv,
    /// `t i j`: in contact for the 20 s up to t.
    Sociopatterns,
    /// `time CONN a b up|down`: the ONE's events.
    One,
    /// `observer seen start end`.
    Haggle,
    /// `@time a <-> b up|down`.
    Dtnsim2,
    /// `a contact` and `a range` commands.
    Ion,
}

/// Contacts from a file, which may be compressed with gzip or zip.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, clap::Args)]
#[serde(deny_unknown_fields)]
pub(crate) struct Trace {
    /// The trace file.
    #[arg(value_name = "FILE")]
    pub(crate) path: PathBuf,
    /// Its format. Detected where the file leaves no doubt.
    #[arg(long)]
    #[serde(default)]
    pub(crate) format: Option<Format>,
    /// For csv: each column's role in order (a, b, start, end, duration, or - to skip), or role=name to pick by header.
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    #[serde(default)]
    pub(crate) columns: Vec<String>,
    /// What 1 means in a column of times, such as "1 ms". Default: what the header says, or 1 s.
    #[arg(long, value_parser = time_unit)]
    #[serde(default, deserialize_with = "optional_time_unit")]
    pub(crate) time_unit: Option<Time>,
    /// The length given to a sighting that starts and ends at one instant. Default: 1 s.
    #[arg(long)]
    #[serde(default)]
    pub(crate) min_length: Option<Time>,
    /// Keep only the nodes numbered from the first of these to the second.
    #[arg(long, value_delimiter = ',', value_name = "FIRST,LAST")]
    #[serde(default)]
    pub(crate) ids: Vec<u64>,
    /// Add the nodes 0 to this number less one, if they have no contacts.
    #[arg(long)]
    #[serde(default)]
    pub(crate) nodes: Option<usize>,
    /// The end of the run, if it is set, up to which a link that is never closed stays up.
    #[arg(skip)]
    #[serde(skip)]
    until: Option<Time>,
}

/// Takes a bare unit for one of it.
fn time_unit(text: &str) -> Result<Time, String> {
    let unit: Time = if text.starts_with(char::is_alphabetic) {
        format!("1 {text}").parse()
    } else {
        text.parse()
    }?;
    if unit.is_positive_and_finite() { Ok(unit) } else { Err("must be above 0 and finite".into()) }
}

pub(super) fn optional_time_unit<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Time>, D::Error> {
    time_unit(&String::deserialize(deserializer)?).map(Some).map_err(serde::de::Error::custom)
}

impl Trace {
    pub(crate) fn read(&self) -> Checked<ContactPlan> {
        let source = Source::file(&self.path);
        self.check().map_err(|error| source.error(error))?;
        let format = match self.format {
            Some(format) => format,
            None if !self.columns.is_empty() => Format::Csv,
            None => detect(&source)?,
        };
        let mut contacts = Collector::new(self);
        match format {
            Format::Csv => csv::read(&source, self, &mut contacts),
            Format::Sociopatterns => sociopatterns::read(&source, self, &mut contacts),
            Format::One => events::read_one(&source, self, &mut contacts),
            Format::Haggle => haggle::read(&source, self, &mut contacts),
            Format::Dtnsim2 => events::read_dtnsim2(&source, self, &mut contacts),
            Format::Ion => ion::read(&source, &mut contacts),
        }?;
        contacts.finish(&source)
    }
}

impl Scenario for Trace {
    fn check(&self) -> Result<(), Invalid> {
        Invalid::unless(
            self.min_length.is_none_or(Time::is_positive_and_finite),
            "min_length",
            "must be above 0 and finite",
        )?;
        Invalid::unless(
            self.ids.is_empty() || self.ids.len() == 2 && self.ids.is_sorted(),
            "ids",
            "must be the first and the last id to keep",
        )?;
        dtn_sim_core::limits::check(
            "nodes",
            "nodes",
            self.nodes.unwrap_or(0) as f64,
            dtn_sim_core::limits::NODES,
        )?;
        let has_columns =
            self.columns.is_empty() || self.format.is_none_or(|format| format == Format::Csv);
        Invalid::unless(has_columns, "columns", "only the csv format has columns to choose")?;
        csv::check_columns(&self.columns)
    }

    fn plan(&self, _: u64) -> Result<ContactPlan, Invalid> {
        Ok(self.read()?)
    }

    fn plan_until(&self, _: u64, end: Time) -> Result<ContactPlan, Invalid> {
        Ok(Self { until: Some(end), ..self.clone() }.read()?)
    }

    fn is_random(&self) -> bool {
        false
    }
}

/// The format, if only one fits the first lines.
fn detect(source: &Source) -> Checked<Format> {
    if Rows::below_header(source, csv::recognise)?.is_some() {
        return Ok(Format::Csv);
    }
    if Rows::below_header(source, sociopatterns::recognise)?.is_some() {
        return Ok(Format::Sociopatterns);
    }
    let head = Lines::head(source, 100)?;
    let delimiter = rows::sniff(&head, 3);
    let rows: Vec<Fields> = head
        .iter()
        .map(|(_, line)| Fields::of(line, delimiter))
        .filter(|row| row.iter().any(rows::is_numeric) && row.len() >= 3)
        .collect();
    // A few odd rows are faults for the reader to point at, and not another format.
    let most = |fits: fn(&Fields) -> bool| {
        !rows.is_empty() && rows.iter().filter(|row| fits(row)).count() * 4 >= rows.len() * 3
    };
    let any = |fits: fn(&Fields) -> bool| rows.iter().any(fits);
    let verdicts = [
        (Format::Ion, any(ion::fits)),
        (Format::One, any(events::is_one)),
        (Format::Dtnsim2, any(events::is_dtnsim2)),
        (Format::Haggle, most(haggle::fits)),
        (Format::Sociopatterns, sociopatterns::fits(&rows)),
    ];
    let candidates = match rows.first().map(Fields::len) {
        _ if head.is_empty() => return Err(source.error("the file is empty")),
        Some(3) => "sociopatterns",
        Some(4) => {
            "csv (with `columns`, unless they are a, b, start, end), haggle or sociopatterns"
        }
        _ => "csv (with `columns`), sociopatterns, one, haggle, dtnsim2 or ion",
    };
    let found = verdicts.into_iter().find(|(_, fits)| *fits).map(|(format, _)| format);
    found.ok_or_else(|| {
        source.error(format_args!("the format is in doubt; set `format` to {candidates}"))
    })
}

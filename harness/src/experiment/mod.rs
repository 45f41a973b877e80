//! Experiment files, read and checked in full before anything runs.

mod axes;
mod claim;
mod columns;
mod document;
mod figure;
mod filter;
mod grid;
mod kinds;
mod load;
pub(crate) mod schema;
mod sections;
mod stages;
mod theory;

pub(crate) use axes::{to_cell, to_text};
pub(crate) use claim::{Claim, Test};
pub(crate) use columns::{EVENT_COLUMNS, MESSAGE_COLUMNS, SAMPLE_COLUMNS};
pub(crate) use figure::{Data, Figure, Form};
pub(crate) use filter::Filter;
pub(crate) use grid::{Grid, Point};
pub(crate) use stages::{Precision, Tune};

use crate::error::{BadInput, Checked};
use crate::{limits, table::Table, text};
use columns::is_reserved;
use document::{Content, Node};
use dtn_sim_core::Registry;
use load::Loader;
use schemars::JsonSchema;
use serde::Deserialize;
use std::path::{Path, PathBuf};

/// How values are spaced.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    /// Equal differences.
    #[default]
    Linear,
    /// Equal ratios.
    Log,
}

impl Scale {
    /// A value as a distance along the scale.
    pub(crate) fn apply(self, value: f64) -> f64 {
        if self == Self::Log { libm::log10(value) } else { value }
    }

    pub(crate) fn undo(self, distance: f64) -> f64 {
        if self == Self::Log { libm::exp10(distance) } else { distance }
    }
}

/// What the command line changes in every experiment.
#[derive(Debug, Clone, Default, clap::Args)]
pub(crate) struct Overrides {
    /// Run seeds 1 to N, whatever the file says
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=limits::RUNS as u64))]
    pub(crate) seeds: Option<u64>,
    /// Change a setting, such as network.buffer="10 MB" or protocol.LABEL.copies=4
    #[arg(long, value_name = "KEY=VALUE")]
    pub(crate) set: Vec<String>,
}

/// The keys of an experiment that are not tables of a run.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct About {
    /// Its folder under results/ and plots/. Default: the file's name.
    pub(crate) name: String,
    /// What it is for, in a sentence or two.
    pub(crate) description: String,
    /// The paper that it reproduces. A report puts the experiments of one paper together.
    pub(crate) paper: String,
    /// What the report should say of how, and of what is assumed.
    pub(crate) method: String,
    /// Its folder under plots/, if several experiments are to share one.
    pub(crate) plots: String,
    /// Protocol labels in the order in which they get colours, to keep those alike across figures.
    pub(crate) styles: Vec<String>,
    /// The quick form that `dtnlab check` runs.
    pub(crate) check: Quick,
}

/// The quick form of an experiment.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Quick {
    /// How many of the seeds.
    pub(crate) seeds: std::num::NonZeroUsize,
    /// How many steps of the sweep, evenly spaced from the first to the last, with every protocol.
    pub(crate) steps: std::num::NonZeroUsize,
}

impl Default for Quick {
    fn default() -> Self {
        Self {
            seeds: std::num::NonZeroUsize::MIN,
            steps: const { std::num::NonZeroUsize::new(4).unwrap() },
        }
    }
}

const ABOUT: [&str; 7] = ["name", "description", "paper", "method", "plots", "styles", "check"];
const OTHER_KEYS: [&str; 8] =
    ["extends", "seeds", "precision", "protocol", "theory", "sweep", "figure", "claim"];

pub(crate) struct Experiment {
    pub(crate) file: PathBuf,
    pub(crate) about: About,
    pub(crate) seeds: Vec<u64>,
    pub(crate) grid: Grid,
    /// By `[[protocol]]`.
    pub(crate) tunes: Vec<Option<Tune>>,
    pub(crate) precision: Option<Precision>,
    pub(crate) figures: Vec<Figure>,
    pub(crate) claims: Vec<Claim>,
}

impl Experiment {
    /// The experiments in these files and folders, whose outputs must not clash.
    pub(crate) fn load_all(
        paths: &[PathBuf],
        overrides: &Overrides,
        registry: &Registry,
    ) -> Checked<Vec<Self>> {
        let all = load::discover(paths)?
            .iter()
            .map(|path| Self::load(path, overrides, registry))
            .collect::<Checked<Vec<Self>>>()?;
        let mut writers = std::collections::BTreeMap::new();
        for experiment in &all {
            let figures = experiment
                .figures
                .iter()
                .map(|figure| format!("plots/{}/{}", experiment.about.plots, figure.name));
            for output in figures.chain([format!("results/{}", experiment.about.name)]) {
                if let Some(other) = writers.insert(output.clone(), &experiment.file) {
                    return Err(BadInput(format!(
                        "{} and {} both write {output}; give each its own name",
                        other.display(),
                        experiment.file.display()
                    )));
                }
            }
        }
        Ok(all)
    }

    /// The settings of one row in words, such as "epidemic, buffer 5 MB".
    pub(crate) fn phrase(&self, table: &Table, row: usize, keys: &[&str]) -> String {
        let words =
            keys.iter().map(|key| text::setting(key, &table.cell(key, row), self.dimension(key)));
        words.filter(|words| !words.is_empty()).collect::<Vec<_>>().join(", ")
    }

    /// One run in words.
    pub(crate) fn describe(&self, point: usize, seed: u64) -> String {
        format!("{}, seed {seed}", self.phrase(&self.grid.labels, point, &self.grid.keys()))
    }

    fn load(path: &Path, overrides: &Overrides, registry: &Registry) -> Checked<Self> {
        let mut loader = Loader::default();
        let mut root = loader.file(path)?;
        overrides.set.iter().try_for_each(|assignment| load::set(&mut root, assignment))?;
        root.only_keys(&[&ABOUT[..], &OTHER_KEYS, &axes::SECTIONS].concat())?;
        let about = read_about(&root, path)?;
        let seeds = read_seeds(&root)?;
        let seeds = overrides.seeds.map_or(seeds, |count| (1..=count).collect());
        if root.items_of("protocol").is_empty() && root.items_of("theory").is_empty() {
            return Err(root.error("the experiment has no [[protocol]]"));
        }
        let grid = Grid::new(&root, seeds.len(), registry, &mut loader)?;
        let mut experiment = Self {
            file: path.into(),
            about,
            seeds,
            grid,
            tunes: Vec::new(),
            precision: None,
            figures: Vec::new(),
            claims: Vec::new(),
        };
        for node in root.items_of("protocol").iter().map(|entry| entry.get("tune")) {
            let tune: Option<Tune> = node.map(Node::read).transpose()?;
            tune.iter()
                .zip(node)
                .try_for_each(|(tune, node)| experiment.check_metric(&tune.least, node))?;
            experiment.tunes.push(tune);
        }
        experiment.precision =
            root.get("precision").map(|node| Precision::read(node, &experiment)).transpose()?;
        for node in root.items_of("figure") {
            experiment.figures.push(Figure::read(node, &experiment)?);
        }
        for node in root.items_of("claim") {
            experiment.claims.push(Claim::read(node, &experiment)?);
        }
        Ok(experiment)
    }
}

fn read_about(root: &Node, path: &Path) -> Checked<About> {
    let keys = root.entries()?.iter().filter(|(key, _)| ABOUT.contains(&key.as_str()));
    let mut about: About = root
        .with(Content::Table(keys.map(|(key, node)| (key.clone(), node.clone())).collect()))
        .read()?;
    if root.get("name").is_none() {
        about.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    }
    if root.get("plots").is_none() {
        about.plots.clone_from(&about.name);
    }
    check_name(&about.name, root.get("name").unwrap_or(root))?;
    check_name(&about.plots, root.get("plots").unwrap_or(root))?;
    Ok(about)
}

/// A name becomes a path, so it must not be able to leave the output folder.
fn check_name(name: &str, node: &Node) -> Checked<()> {
    let safe = |part: &str| {
        let is_drive = cfg!(windows) && part.contains(':');
        !part.trim_matches(['.', ' ']).is_empty()
            && part.len() <= 200
            && !is_drive
            && !part.contains(|c: char| c.is_control() || c == '\\')
    };
    if name.split('/').all(safe) {
        return Ok(());
    }
    Err(node.error("a name must stay inside the output folder: up to 200 bytes, no `..`, backslash, control character, or / at either end"))
}

fn read_seeds(root: &Node) -> Checked<Vec<u64>> {
    let Some(node) = root.get("seeds") else { return Ok(vec![1]) };
    let seeds: Vec<u64> = match node.content {
        Content::List(_) => node.read()?,
        _ => (1..=node.read::<u64>()?).take(limits::RUNS + 1).collect(),
    };
    let distinct: std::collections::BTreeSet<u64> = seeds.iter().copied().collect();
    match distinct.last() {
        None => Err(node.error("there must be at least one seed")),
        Some(_) if seeds.len() > limits::RUNS => {
            Err(node.error(format!("the limit is {} runs", limits::RUNS)))
        }
        Some(_) if distinct.len() < seeds.len() => {
            Err(node.error("a seed stands twice, which would narrow the intervals falsely"))
        }
        Some(&largest) if largest >= 1 << 53 => {
            Err(node.error("a seed must be below 2^53, to survive in a CSV file"))
        }
        Some(_) => Ok(seeds),
    }
}

//! The points of an experiment: every step of the sweep with every variant of every protocol.

use super::axes::{self, Axis, SECTIONS, Step};
use super::document::{Content, Node};
use super::filter::Filter;
use super::labels::tabulate;
use super::sections::{self, Routing, ScenarioSpec, Section};
use super::{kinds, load::Loader, theory};
use crate::error::Checked;
use crate::limits;
use crate::table::{Cell, Column, Table};
use dtn_sim_core::network::Network;
use dtn_sim_core::traffic::Traffic;
use dtn_sim_core::units::Dimension;
use dtn_sim_core::{Invalid, Measure, Registry};
use rustc_hash::FxHashMap;
use serde_json::Value;

/// One configuration, to be run once for each seed. The fields index the tables of [`Grid`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Point {
    /// Its position in the sweep, which all protocols share.
    pub(crate) step: usize,
    /// The `[[protocol]]` that it is a variant of.
    pub(crate) entry: usize,
    pub(crate) scenario: usize,
    pub(crate) network: usize,
    pub(crate) traffic: usize,
    pub(crate) measure: usize,
    pub(crate) protocol: usize,
}

impl Point {
    /// Its index into each of [`Grid::settings`].
    pub(crate) fn sections(&self) -> [usize; 5] {
        [self.scenario, self.network, self.traffic, self.measure, self.protocol]
    }
}

#[derive(Default)]
pub(crate) struct Grid {
    pub(crate) points: Vec<Point>,
    /// A row for each point: `protocol`, then each swept key.
    pub(crate) labels: Table,
    /// A row for each value of theory: its labels, then its results.
    pub(crate) theory: Table,
    /// The labels of both, if there is any theory.
    pub(super) with_theory: Option<Table>,
    /// The keys among those that come from the protocols, and not from `[sweep]`.
    protocol_keys: Vec<String>,
    /// What the swept keys measure.
    pub(crate) dimensions: FxHashMap<String, Dimension>,
    pub(crate) scenarios: Vec<Section<ScenarioSpec>>,
    pub(crate) networks: Vec<Section<Network>>,
    pub(crate) traffics: Vec<Section<Box<dyn Traffic>>>,
    pub(crate) measures: Vec<Section<Measure>>,
    pub(crate) protocols: Vec<Section<Routing>>,
}

/// The full product of `axes`, the last moving fastest, as an index into each.
fn product(axes: &[Axis]) -> impl Iterator<Item = Vec<usize>> {
    let count: usize = axes.iter().map(|axis| axis.steps.len()).product();
    (0..count).map(move |mut rest| {
        let mut indices = vec![0; axes.len()];
        for (index, axis) in indices.iter_mut().zip(axes).rev() {
            (*index, rest) = (rest % axis.steps.len(), rest / axis.steps.len());
        }
        indices
    })
}

fn check_size(node: &Node, axes: &[Axis], times: usize) -> Checked<()> {
    let runs = axes.iter().map(|axis| axis.steps.len() as f64).product::<f64>() * times as f64;
    dtn_sim_core::limits::check("", "runs", runs, limits::RUNS).map_err(|error| node.blame(&error))
}

/// The variants of one `[[protocol]]`: a step for each combination of its lists. The patch holds
/// the parameters under `protocol`, beside any sections that the entry changes.
pub(super) fn variants(entry: &Node) -> Checked<Vec<Step>> {
    let (mut parameters, mut patch) = (entry.clone(), entry.empty_table());
    entry.entries()?;
    let Some(label) = parameters.remove("label").or_else(|| entry.get("kind").cloned()) else {
        return Err(entry.error("missing key `kind`"));
    };
    parameters.remove("tune");
    for (name, section) in SECTIONS.iter().filter_map(|name| Some((name, parameters.remove(name)?)))
    {
        patch.overlay(&section.nested(name));
    }
    let swept = parameters.entries()?.iter().filter(|(key, node)| {
        *key != "kind" && (matches!(node.content, Content::List(_)) || super::range::is_range(node))
    });
    let axes =
        swept.map(|(key, node)| axes::setting_axis(key, node)).collect::<Checked<Vec<Axis>>>()?;
    check_size(entry, &axes, 1)?;
    let base =
        Step { settings: vec![("protocol".into(), label.string()?.into())], patch: parameters };
    let variant = |indices: Vec<usize>| {
        let step = indices
            .iter()
            .zip(&axes)
            .fold(base.clone(), |step, (&index, axis)| step.joined(&axis.steps[index]));
        let mut whole = step.patch.nested("protocol");
        whole.overlay(&patch);
        Step { settings: step.settings, patch: whole }
    };
    Ok(product(&axes).map(variant).collect())
}

/// Resolves one section once for each combination of the steps that change it.
struct Resolver<'a, T, F> {
    name: &'static str,
    root: &'a Node,
    resolve: F,
    by_steps: FxHashMap<Vec<*const Step>, usize>,
    by_settings: FxHashMap<blake3::Hash, usize>,
    sections: Vec<Section<T>>,
}

impl<'a, T, F: Fn(Node) -> Checked<Section<T>>> Resolver<'a, T, F> {
    fn new(name: &'static str, root: &'a Node, resolve: F) -> Self {
        Self {
            name,
            root,
            resolve,
            by_steps: FxHashMap::default(),
            by_settings: FxHashMap::default(),
            sections: Vec::new(),
        }
    }

    fn index(&mut self, steps: &[&Step]) -> Checked<usize> {
        let relevant = || steps.iter().filter_map(|&step| Some((step, step.patch.get(self.name)?)));
        let key: Vec<*const Step> = relevant().map(|(step, _)| std::ptr::from_ref(step)).collect();
        if let Some(&index) = self.by_steps.get(&key) {
            return Ok(index);
        }
        let base = self.root.get(self.name).filter(|_| self.name != "protocol");
        let mut layers = base.into_iter().chain(relevant().map(|(_, patch)| patch));
        let mut node = match layers.next() {
            Some(first) => first.clone(),
            None if ["network", "measure"].contains(&self.name) => self.root.empty_table(),
            None => {
                return Err(self
                    .root
                    .error(format!("the experiment has no [{}] table", self.name)));
            }
        };
        layers.for_each(|patch| node.overlay(patch));
        let section = (self.resolve)(node)?;
        let index = *self
            .by_settings
            .entry(blake3::hash(section.settings.to_string().as_bytes()))
            .or_insert_with(|| {
                self.sections.push(section);
                self.sections.len() - 1
            });
        self.by_steps.insert(key, index);
        Ok(index)
    }
}

impl Grid {
    pub(super) fn new(
        root: &Node,
        seeds: usize,
        registry: &Registry,
        loader: &mut Loader,
    ) -> Checked<Self> {
        let (mut axes, exclusions) = root
            .get("sweep")
            .map(|sweep| axes::read(sweep, loader))
            .transpose()?
            .unwrap_or_default();
        let entries = [root.items_of("protocol"), root.items_of("theory")].concat();
        let variants = entries.iter().map(variants).collect::<Checked<Vec<_>>>()?;
        let entry_of: Vec<usize> = variants
            .iter()
            .enumerate()
            .flat_map(|(entry, steps)| steps.iter().map(move |_| entry))
            .collect();
        axes.push(Axis { steps: variants.concat() });
        check_size(root.get("sweep").or(root.get("seeds")).unwrap_or(root), &axes, seeds)?;

        let mut grid = Self::default();
        grid.label(&axes, root)?;
        let mut kept = vec![true; grid.labels.rows()];
        for exclusion in &exclusions {
            let rows = Filter::read(exclusion)?.checked_rows(&grid.labels, exclusion)?;
            rows.into_iter().for_each(|row| kept[row] = false);
        }
        if !kept.contains(&true)
            && let Some(exclusion) = exclusions.last()
        {
            return Err(exclusion.error("the exclusions leave no run"));
        }

        let (scenario_kinds, traffic_kinds) = (kinds::scenarios(), kinds::traffics());
        let mut scenario =
            Resolver::new("scenario", root, |node| sections::scenario(&scenario_kinds, node));
        let mut network = Resolver::new("network", root, sections::network);
        let mut traffic =
            Resolver::new("traffic", root, |node| sections::traffic(&traffic_kinds, node));
        let mut measure = Resolver::new("measure", root, sections::measure);
        let mut protocol =
            Resolver::new("protocol", root, |node| sections::protocol(registry, node));
        let (mut simulated, mut theory) = (Vec::new(), Vec::new());
        for (row, indices) in product(&axes).enumerate().filter(|(row, _)| kept[*row]) {
            let steps: Vec<&Step> =
                indices.iter().zip(&axes).map(|(&index, axis)| &axis.steps[index]).collect();
            let entry = entry_of[row % entry_of.len()];
            if entry >= root.items_of("protocol").len() {
                let index = (!root.items_of("protocol").is_empty()
                    || root.get("scenario").is_some())
                .then(|| scenario.index(&steps))
                .transpose()?;
                let patch = &steps[steps.len() - 1].patch;
                theory.push((
                    row,
                    theory::evaluate(
                        patch.get("protocol").unwrap_or(patch),
                        index.map_or(&Value::Null, |index| &scenario.sections[index].settings),
                    )?,
                ));
                continue;
            }
            simulated.push(row);
            grid.points.push(Point {
                step: row / entry_of.len(),
                entry,
                scenario: scenario.index(&steps)?,
                network: network.index(&steps)?,
                traffic: traffic.index(&steps)?,
                measure: measure.index(&steps)?,
                protocol: protocol.index(&steps[steps.len() - 1..])?,
            });
        }
        (grid.scenarios, grid.networks, grid.traffics) =
            (scenario.sections, network.sections, traffic.sections);
        (grid.measures, grid.protocols) = (measure.sections, protocol.sections);
        grid.sort_out(&simulated, &theory);
        Ok(grid)
    }

    /// Parts the labels of the full product into those of the points and those of theory.
    fn sort_out(&mut self, simulated: &[usize], theory: &[(usize, [Option<f64>; 3])]) {
        let rows: Vec<usize> = theory.iter().map(|&(row, _)| row).collect();
        if !rows.is_empty() {
            self.with_theory = Some(self.labels.take(&[simulated, &rows].concat()));
            self.theory = self.labels.take(&rows);
            let column = |(index, name): (usize, &str)| {
                Column::numbers(name, theory.iter().map(|(_, values)| values[index]))
            };
            self.theory.columns.extend(theory::COLUMNS.into_iter().enumerate().map(column));
        }
        self.labels = self.labels.take(simulated);
        let is_used = |column: &Column| {
            rows.is_empty()
                || column.name == "protocol"
                || column.cells().any(|cell| cell != Cell::Empty)
        };
        self.labels.columns.retain(is_used);
    }

    /// Fills in the labels of the full product, and refuses two steps that they cannot tell apart.
    fn label(&mut self, axes: &[Axis], root: &Node) -> Checked<()> {
        let (mut stride, count) = (1, product(axes).size_hint().0);
        for axis in axes.iter().rev() {
            let table =
                tabulate(axis.steps.iter().map(|step| &step.settings[..]), &mut self.dimensions);
            let names: Vec<&str> = table.columns.iter().map(|column| &*column.name).collect();
            if let Some(twins) =
                table.groups(&table.all_rows(), &names).into_iter().find(|rows| rows.len() > 1)
            {
                let hint = if names[0] == "protocol" {
                    "give each protocol its own `label`"
                } else {
                    "remove one"
                };
                return Err(axis.steps[twins[1]].patch.error(format!(
                    "this value of `{}` stands twice; {hint}",
                    names.join("`, `")
                )));
            }
            let taken =
                |name: &&&str| self.labels.column(name).is_some() || super::is_reserved(name);
            if let Some(name) = names.iter().find(taken) {
                let key = root.items_of("protocol").iter().find_map(|entry| entry.get(name));
                let cause = "another column has this name, so it cannot be swept";
                return Err(key.map_or_else(
                    || root.blame(&Invalid::new(format!("sweep.{name}"), cause)),
                    |key| key.error(cause),
                ));
            }
            if self.protocol_keys.is_empty() {
                self.protocol_keys = names.iter().map(ToString::to_string).collect();
            }
            let rows: Vec<usize> = (0..count).map(|row| row / stride % axis.steps.len()).collect();
            let position = usize::from(!self.labels.columns.is_empty());
            self.labels.columns.splice(position..position, table.take(&rows).columns);
            stride *= axis.steps.len().max(1);
        }
        Ok(())
    }

    /// The tables of `point` as they were written, for an error from the simulator to be shown in.
    pub(crate) fn written(&self, point: Point) -> Node {
        let mut root = self.scenarios[point.scenario].node.clone().nested("scenario");
        root.overlay(&self.networks[point.network].node.clone().nested("network"));
        root.overlay(&self.traffics[point.traffic].node.clone().nested("traffic"));
        root.overlay(&self.measures[point.measure].node.clone().nested("measure"));
        root.overlay(&self.protocols[point.protocol].node.clone().nested("protocol"));
        root
    }

    pub(crate) fn protocol_keys(&self) -> Vec<&str> {
        self.protocol_keys.iter().map(String::as_str).collect()
    }

    /// The names of the columns that tell points apart.
    pub(crate) fn keys(&self) -> Vec<&str> {
        self.labels.columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// The name of each table of a run, with every form that its settings take.
    pub(crate) fn settings(&self) -> [(&'static str, Vec<&Value>); 5] {
        fn of<T>(sections: &[Section<T>]) -> Vec<&Value> {
            sections.iter().map(|section| &section.settings).collect()
        }
        [
            ("scenario", of(&self.scenarios)),
            ("network", of(&self.networks)),
            ("traffic", of(&self.traffics)),
            ("measure", of(&self.measures)),
            ("protocol", of(&self.protocols)),
        ]
    }
}

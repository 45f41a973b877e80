//! The `[sweep]` table: what varies, and over which values.

use super::document::{Content, Node};
use super::load::Loader;
use crate::error::Checked;
use crate::limits;
use crate::table::Cell;
use dtn_sim_core::units::{Dimension, parse_any};
use dtn_sim_core::unknown_name;
use indexmap::IndexMap;
use serde_json::Value;

/// The tables of an experiment that a sweep or a protocol can change.
pub(super) const SECTIONS: [&str; 4] = ["scenario", "network", "traffic", "measure"];

/// One value of a column, as written.
pub(super) type Setting = (String, Value);

/// One thing that varies.
#[derive(Debug)]
pub(super) struct Axis {
    pub(super) steps: Vec<Step>,
}

/// One position along an axis.
#[derive(Debug, Clone)]
pub(super) struct Step {
    /// What it shows in the tables.
    pub(super) settings: Vec<Setting>,
    /// What it lays over the experiment.
    pub(super) patch: Node,
}

impl Step {
    pub(super) fn joined(mut self, other: &Self) -> Self {
        self.settings.extend_from_slice(&other.settings);
        self.patch.overlay(&other.patch);
        self
    }
}

/// A value as a table shows it: a number in base units where it is one, and otherwise text.
pub(crate) fn to_cell(value: &Value) -> (Cell<'static>, Option<Dimension>) {
    match value {
        Value::Number(number) => (number.as_f64().into(), None),
        Value::String(text) if text == "inf" => (Cell::Number(f64::INFINITY), None),
        Value::String(text) if let Some((number, dimension)) = parse_any(text) => {
            (Cell::Number(number), Some(dimension))
        }
        other => (to_text(other).into(), None),
    }
}

pub(crate) fn to_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(to_text).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

pub(super) fn is_range(node: &Node) -> bool {
    node.get("from").is_some() && node.get("to").is_some()
}

/// The entries of `[sweep]` by dotted key, whether or not the key was written in quotes.
pub(super) fn flatten(sweep: &Node) -> Checked<IndexMap<String, Node>> {
    let mut flat = IndexMap::new();
    for (key, node) in sweep.entries()? {
        let inner = match &node.content {
            Content::Table(_)
                if node.get("from").or(node.get("to")).is_none() && key != "exclude" =>
            {
                flatten(node)?
                    .into_iter()
                    .map(|(rest, node)| (format!("{key}.{rest}"), node))
                    .collect()
            }
            _ => vec![(key.clone(), node.clone())],
        };
        for (key, node) in inner {
            if let Some(twice) = flat.insert(key, node) {
                return Err(twice.error("this key is swept twice"));
            }
        }
    }
    Ok(flat)
}

/// The axes of `[sweep]`, the slowest first, and its exclusions.
pub(super) fn read(sweep: &Node, loader: &mut Loader) -> Checked<(Vec<Axis>, Vec<Node>)> {
    let mut entries = flatten(sweep)?;
    let (together, exclude) = (entries.shift_remove("together"), entries.shift_remove("exclude"));
    let mut axes = IndexMap::new();
    for (key, node) in &entries {
        let section = key.split('.').next().unwrap_or(key);
        let axis = match key.contains('.') {
            true if SECTIONS.contains(&section) => setting_axis(key, node)?,
            true if section == "protocol" => {
                return Err(node
                    .error("to sweep a protocol's parameter, make it a list in its [[protocol]]"));
            }
            true => return Err(node.error(unknown_name("table", section, SECTIONS))),
            false => named_axis(key, node, loader)?,
        };
        axes.insert(key.as_str(), axis);
    }
    // One list of keys, or a list of such lists.
    let groups = together.iter().flat_map(|together| {
        match together.items().first().map(|first| &first.content) {
            Some(Content::List(_)) => together.items(),
            _ => std::slice::from_ref(together),
        }
    });
    for group in groups {
        join(&mut axes, group)?;
    }
    Ok((
        axes.into_values().collect(),
        exclude.map(|exclude| exclude.items().to_vec()).unwrap_or_default(),
    ))
}

/// Makes one axis of those that `group` names.
fn join(axes: &mut IndexMap<&str, Axis>, group: &Node) -> Checked<()> {
    let mut joined: Option<(usize, &str, Axis)> = None;
    for name in group.items() {
        let unknown = name.error(unknown_name("axis", name.string()?, axes.keys()));
        let (position, key, axis) = axes.shift_remove_full(name.string()?).ok_or(unknown)?;
        joined = Some(match joined {
            None => (position, key, axis),
            Some((_, first, so_far)) if so_far.steps.len() != axis.steps.len() => {
                return Err(name.error(format!(
                    "`{key}` has {} values, but `{first}` has {}",
                    axis.steps.len(),
                    so_far.steps.len()
                )));
            }
            Some((earlier, first, so_far)) => {
                let steps = so_far
                    .steps
                    .into_iter()
                    .zip(&axis.steps)
                    .map(|(ours, theirs)| ours.joined(theirs))
                    .collect();
                (earlier.min(position), first, Axis { steps })
            }
        });
    }
    if let Some((position, key, axis)) = joined {
        axes.shift_insert(position, key, axis);
    }
    Ok(())
}

/// An axis over the values of the dotted `key`: a list, or a range.
pub(super) fn setting_axis(key: &str, node: &Node) -> Checked<Axis> {
    let values = match &node.content {
        Content::Table(_) => range(node)?,
        Content::List(items) if !items.is_empty() => items.clone(),
        _ => {
            return Err(node.error(
                "expected a list of values, or a range such as { from = 1, to = 9, steps = 5 }",
            ));
        }
    };
    let step = |value: Node| Step {
        settings: vec![(key.into(), value.to_value())],
        patch: value.nested(key),
    };
    Ok(Axis { steps: values.into_iter().map(step).collect() })
}

/// An axis of labelled cases. Under a section's name each is that table; else it holds such tables.
fn named_axis(key: &str, node: &Node, loader: &mut Loader) -> Checked<Axis> {
    let mut steps = Vec::new();
    for case in node.items() {
        let mut patch = case.clone();
        let Some(label) = patch.remove("label") else {
            return Err(case.error(format!("`{key}` is not a dotted key such as \"network.buffer\", so each of its values must be a table with a `label`")));
        };
        if SECTIONS.contains(&key) {
            patch = patch.nested(key);
        } else {
            patch.only_keys(&[&SECTIONS[..], &["extends"]].concat())?;
            patch = loader.extend(patch)?;
        }
        steps.push(Step { settings: vec![(key.into(), label.string()?.into())], patch });
    }
    if steps.is_empty() {
        Err(node.error("an axis needs at least one value"))
    } else {
        Ok(Axis { steps })
    }
}

/// Values from one to another, in place of a list to sweep.
#[derive(serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Range {
    /// The first value.
    from: Value,
    /// The last value.
    to: Value,
    /// How many values.
    steps: Option<usize>,
    /// Or the distance between them; on a log scale, the factor.
    by: Option<Value>,
    /// Equal differences, or equal ratios.
    #[serde(default)]
    scale: super::Scale,
}

fn range(node: &Node) -> Checked<Vec<Node>> {
    let range: Range = node.read()?;
    let number = |value: &Value| {
        let (cell, dimension) = to_cell(value);
        cell.number()
            .filter(|number| number.is_finite())
            .map(|number| (number, dimension))
            .ok_or_else(|| {
                node.error(format!("`{}` is not a finite number or quantity", to_text(value)))
            })
    };
    let log = range.scale == super::Scale::Log;
    let ((from, from_unit), (to, unit), by) =
        (number(&range.from)?, number(&range.to)?, range.by.as_ref().map(number).transpose()?);
    if from_unit != unit && from != 0.0
        || by.is_some_and(|(_, by_unit)| by_unit != unit.filter(|_| !log))
    {
        return Err(node.error("the units of the range do not agree"));
    } else if from >= to || log && from <= 0.0 {
        return Err(node.error("`from` must be below `to`, and above 0 on a log scale"));
    }
    let scaled = |value: f64| range.scale.apply(value);
    let span = scaled(to) - scaled(from);
    let (count, stride) = match (range.steps, by) {
        (Some(steps), None) if steps >= 2 => (steps as f64, span / (steps - 1) as f64),
        (None, Some((by, _))) if scaled(by) > 0.0 => {
            ((span / scaled(by) + 1e-9).floor() + 1.0, scaled(by))
        }
        _ => {
            return Err(
                node.error("a range needs either `steps`, at least 2, or `by`, a step upwards")
            );
        }
    };
    dtn_sim_core::limits::check("", "values", count, limits::AXIS_STEPS)
        .map_err(|error| node.blame(&error))?;
    let whole = range.from.is_i64()
        && range.to.is_i64()
        && range.by.as_ref().is_none_or(|by| log || by.is_i64());
    let value = |index: usize| -> Value {
        let exact = range.scale.undo(scaled(from) + stride * index as f64);
        // Twelve digits, so that 0.1 + 0.2 is the 0.3 that a user would write.
        let rounded: f64 = format!("{exact:.11e}").parse().unwrap_or(exact);
        match unit {
            Some(Dimension::Size) => Dimension::Size.format(exact.round()).into(),
            Some(dimension) => dimension.format(rounded).into(),
            None if whole => (rounded.round() as i64).into(),
            None => rounded.into(),
        }
    };
    let mut values: Vec<Value> = (0..count as usize).map(value).collect();
    values.dedup();
    Ok(values.into_iter().map(|value| node.with(Content::Scalar(value))).collect())
}

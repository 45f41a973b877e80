//! `{ from = ..., to = ... }`: evenly spaced values, in place of a list.

use super::document::{Content, Node};
use super::{to_cell, to_text};
use crate::error::Checked;
use crate::limits;
use dtn_sim_core::units::Dimension;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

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

pub(super) fn is_range(node: &Node) -> bool {
    node.get("from").is_some() && node.get("to").is_some()
}

/// Values from one to another, in place of a list to sweep.
#[derive(Deserialize, JsonSchema)]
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
    scale: Scale,
}

pub(super) fn values(node: &Node) -> Checked<Vec<Node>> {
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
    let log = range.scale == Scale::Log;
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

//! Places values along an axis, and chooses its ends, unit and ticks.

use super::chart::Dimensioned;
use crate::statistics::{Scale, significant};
use crate::text;
use dtn_sim_core::units::Dimension;

/// The part of an axis that is set aside, beyond a break, for an infinite value.
const INFINITE_PART: f64 = 0.14;

#[derive(Debug, Clone)]
pub(super) struct Axis {
    /// With its unit.
    pub(super) label: String,
    /// Each as a position from 0 to 1, and its text.
    pub(super) ticks: Vec<(f64, String)>,
    /// Where the axis is broken, if it shows infinity.
    pub(super) gap: Option<f64>,
    scale: Scale,
    /// The worth of the unit shown, in base units.
    worth: f64,
    /// The ends, in that unit and with the scale applied.
    ends: (f64, f64),
}

impl Axis {
    /// An axis that takes in `values`. If `from_zero`, a linear one starts at 0 when that is near.
    pub(super) fn new(spec: &Dimensioned, values: &[f64], from_zero: bool) -> Self {
        let mut axis = Self {
            label: spec.label.clone(),
            ticks: Vec::new(),
            gap: None,
            scale: Scale::Linear,
            worth: 1.0,
            ends: (0.0, 1.0),
        };
        if !spec.names.is_empty() {
            axis.ends = (-0.5, spec.names.len() as f64 - 0.5);
            axis.ticks = spec
                .names
                .iter()
                .enumerate()
                .map(|(index, name)| (axis.position(index as f64), name.clone()))
                .collect();
            return axis;
        }
        let log = spec.scale == Scale::Log;
        let shown = values.iter().filter(|value| value.is_finite() && (!log || **value > 0.0));
        let spanned = shown.fold(None, |span: Option<(f64, f64)>, &value| {
            Some(span.map_or((value, value), |(low, high)| (low.min(value), high.max(value))))
        });
        let (low, high) = spec.range.or(spanned).unwrap_or((1.0, 1.0));
        let chosen = spec.unit.as_ref().zip(spec.dimension).and_then(|(unit, dimension)| {
            Some((&**unit, dimension.parse(&format!("1 {unit}")).ok()?))
        });
        let (unit, worth) = chosen.unwrap_or_else(|| {
            text::unit_for(
                if log { (low * high).sqrt() * 3.0 } else { high.max(-low) },
                spec.dimension,
            )
        });
        if !unit.is_empty() {
            axis.label = format!("{} ({})", spec.label, unit.replace("m2", "m²"));
        }
        (axis.scale, axis.worth) = (spec.scale, worth);
        axis.gap = values.contains(&f64::INFINITY).then_some(1.0 - INFINITE_PART * 0.65);
        let (mut low, mut high) = (low / worth, high / worth);
        if spec.range.is_none() && !log {
            low = if from_zero && low > 0.0 { 0.0 } else { low };
            // An interval that overshoots a whole share does not stretch the axis to 120%.
            high = if spec.dimension == Some(Dimension::Share)
                && from_zero
                && (90.0..110.0).contains(&high)
            {
                100.0
            } else {
                high
            };
        }
        let ticks = if log {
            axis.fit_log(low, high)
        } else {
            axis.fit_linear(low, high, from_zero && (spec.range.is_none() || low == 0.0))
        };
        axis.ticks =
            ticks.into_iter().map(|tick| (axis.position(tick * worth), tick_text(tick))).collect();
        axis.ticks.retain(|(position, _)| (0.0..=axis.gap.unwrap_or(1.0)).contains(position));
        axis.ticks.extend(axis.gap.map(|_| (axis.position(f64::INFINITY), "∞".into())));
        axis
    }

    fn fit_linear(&mut self, low: f64, high: f64, round_ends: bool) -> Vec<f64> {
        let (low, high) = if high - low > 1e-9 * high.abs() {
            (low, high)
        } else if low == 0.0 {
            (0.0, 1.0)
        } else {
            (low - low.abs() / 2.0, low + low.abs() / 2.0)
        };
        let decade = libm::exp10(libm::log10((high - low) / 6.5).floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|factor| factor * decade)
            .find(|step| (high - low) / step <= 6.5)
            .unwrap_or(decade);
        let (first, last) = ((low / step + 1e-9).floor(), (high / step - 1e-9).ceil());
        let (low, high) = if round_ends {
            (first * step, (last * step).min(high + step * 0.6))
        } else {
            (low, high)
        };
        let margin = (high - low) * 0.035;
        self.ends = (if round_ends && low == 0.0 { 0.0 } else { low - margin }, high + margin);
        (first as i64..=last as i64).map(|index| index as f64 * step).collect()
    }

    fn fit_log(&mut self, low: f64, high: f64) -> Vec<f64> {
        let (low, high) = (libm::log10(low), libm::log10(high));
        let margin = ((high - low) * 0.04).max((0.7 - (high - low)) / 2.0);
        self.ends = (low - margin, high + margin);
        let factors: &[f64] = if high - low > 2.7 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let decades = (self.ends.0.floor() as i32..=self.ends.1.ceil() as i32)
            .step_by(((high - low) / 7.0) as usize + 1);
        decades
            .flat_map(|decade| {
                factors.iter().map(move |factor| factor * libm::exp10(decade.into()))
            })
            .collect()
    }

    /// From 0 at the low end to 1 at the high, and beyond for what lies outside.
    pub(super) fn position(&self, value: f64) -> f64 {
        let finite_part = if self.gap.is_some() { 1.0 - INFINITE_PART } else { 1.0 };
        match value {
            f64::INFINITY => 1.0 - INFINITE_PART * 0.3,
            value if value <= 0.0 && self.scale == Scale::Log => -1.0,
            value => {
                (self.scale.apply(value / self.worth) - self.ends.0) / (self.ends.1 - self.ends.0)
                    * finite_part
            }
        }
    }
}

fn tick_text(value: f64) -> String {
    let value = significant(value, 10);
    match value.abs() {
        0.0 => "0".into(),
        1e9.. | ..1e-4 => format!("{value:e}"),
        1e6.. => format!("{}M", value / 1e6),
        1e4.. if value % 100.0 == 0.0 => format!("{}k", value / 1e3),
        _ => value.to_string(),
    }
    .replacen('-', "−", 1)
}

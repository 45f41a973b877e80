//! Scales, and means with Student's intervals.

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::Deserialize;
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};
use std::cell::RefCell;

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

/// Rounded to so many significant digits, as a person would write it.
pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A mean over seeds.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Estimate {
    /// None if no value is defined.
    pub(crate) mean: Option<f64>,
    /// The sample standard deviation; None for fewer than two values.
    pub(crate) deviation: Option<f64>,
    pub(crate) count: usize,
}

impl Estimate {
    pub(crate) fn new(mean: Option<f64>, deviation: Option<f64>, count: usize) -> Self {
        Self {
            mean: mean.filter(|_| count > 0),
            deviation: deviation.filter(|deviation| count > 1 && !deviation.is_nan()),
            count,
        }
    }

    /// Of a few values, too few to be worth a data frame.
    pub(crate) fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let count = values.clone().count();
        // Taken about the first, so that equal values have exactly that mean and no deviation.
        let first = values.clone().next().unwrap_or_default();
        let mean = first + values.clone().map(|value| value - first).sum::<f64>() / count as f64;
        let squares: f64 = values.map(|value| (value - mean) * (value - mean)).sum();
        Self::new(Some(mean), Some((squares / (count as f64 - 1.0)).sqrt()), count)
    }

    pub(crate) fn standard_error(&self) -> Option<f64> {
        Some(self.deviation? / (self.count as f64).sqrt())
    }

    /// The chance of a mean this far from 0 if the true one is 0, by Student's test.
    pub(crate) fn p_value(&self) -> Option<f64> {
        let (mean, error) = (self.mean?, self.standard_error()?);
        if error == 0.0 {
            return Some(if mean == 0.0 { 1.0 } else { 0.0 });
        }
        Some(2.0 * StudentsT::new(0.0, 1.0, self.count as f64 - 1.0).ok()?.sf((mean / error).abs()))
    }

    /// Half the width of the 95% interval.
    pub(crate) fn half_width(&self) -> Option<f64> {
        Some(self.standard_error()? * critical_t(0.05, self.count - 1))
    }
}

/// The t that is exceeded in either direction with probability `alpha`.
pub(crate) fn critical_t(alpha: f64, freedom: usize) -> f64 {
    thread_local!(static KNOWN: RefCell<FxHashMap<(u64, usize), f64>> = RefCell::default());
    let compute = || match (1.0 - alpha / 2.0, freedom as f64) {
        // The general inverse loses digits out here, where two terms of Fisher's series give nine.
        (probability, freedom @ 5000.0..) => {
            let z = Normal::standard().inverse_cdf(probability);
            z + z * (z * z + 1.0) / (4.0 * freedom)
                + z * ((5.0 * z * z + 16.0) * z * z + 3.0) / (96.0 * freedom * freedom)
        }
        (probability, freedom) => {
            StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |t| t.inverse_cdf(probability))
        }
    };
    // Rounded, so that the last bits of a platform's logarithm do not reach the tables.
    KNOWN.with_borrow_mut(|known| {
        *known.entry((alpha.to_bits(), freedom)).or_insert_with(|| (compute() * 1e9).round() / 1e9)
    })
}

/// Adjusts p-values for being looked at together, by Holm's method. Returns how many they are.
pub(crate) fn holm(mut values: Vec<&mut f64>) -> usize {
    values.sort_by(|a, b| a.total_cmp(b));
    let (count, mut least) = (values.len(), 0.0_f64);
    for (rank, p) in values.into_iter().enumerate() {
        least = least.max(*p * (count - rank) as f64).min(1.0);
        *p = least;
    }
    count
}

#[cfg(test)]
mod tests {
    #[test]
    fn holm_matches_a_case_worked_by_hand() {
        let mut values = [0.25, 0.0625, 0.75, 0.078125];
        super::holm(values.iter_mut().collect());
        assert_eq!(values, [0.5, 0.25, 0.75, 0.25]);
    }

    #[test]
    fn the_test_matches_students_sleep_data() {
        let gains = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4];
        assert!(
            (super::Estimate::of(gains.into_iter()).p_value().unwrap() - 0.002833).abs() < 1e-6
        );
    }

    #[test]
    fn critical_values_match_the_tables() {
        for (freedom, t) in [
            (1, 12.7062),
            (4, 2.7764),
            (29, 2.0452),
            (999, 1.9623),
            (100_000, 1.96),
            (1_999_999, 1.96),
        ] {
            assert!(
                (super::critical_t(0.05, freedom) - t).abs() < 1e-4,
                "{freedom}: {}",
                super::critical_t(0.05, freedom)
            );
        }
    }
}

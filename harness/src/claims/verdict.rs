//! Whether a quantity lies in its band, whether its interval decides that, and when to stop adding seeds.

use crate::experiment::Band;
use crate::statistics::{Estimate, critical_t};

/// The chance that a reported interval misses.
const REPORTED: f64 = 0.05;
/// The same for the interval on which seeds are stopped before the cap. Looks that are this strict
/// add little to the error of the last one, as in the rule of Haybittle and Peto. Their 0.001 is too
/// lax for a few seeds of a skewed metric.
pub(super) const INTERIM: f64 = 0.0001;
/// The same under a reading, which is one vote among many and cannot afford as many seeds.
pub(super) const INTERIM_OF_READING: f64 = 0.01;
/// Seeds that all agree settle nothing until there are so many: the odd one may be yet to come.
const LEAST_ALIKE: usize = 30;

/// The seeds at the next look. Half as many again keeps the looks few.
pub(crate) fn next_look(seeds: usize, cap: usize) -> usize {
    (seeds + seeds.div_ceil(2)).min(cap).max(seeds)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub(crate) holds: bool,
    /// The 95% interval lies wholly inside the band, or wholly outside.
    pub(crate) is_decided: bool,
    /// So does the interim one, and no more seeds are needed.
    pub(crate) is_settled: bool,
}

/// Equal but for rounding.
pub(super) fn is_equal(value: f64, stated: f64) -> bool {
    (value - stated).abs() <= 1e-9 * value.abs().max(1.0)
}

impl Verdict {
    /// One that no more seeds would change.
    pub(super) const fn certain(holds: bool) -> Self {
        Self { holds, is_decided: true, is_settled: true }
    }

    pub(super) const fn undecided(holds: bool) -> Self {
        Self { holds, is_decided: false, is_settled: false }
    }

    /// Of a mean over seeds, or of a value that `is_exact`, as theory's are.
    pub(super) fn of(estimate: &Estimate, is_exact: bool, band: &Band, interim: f64) -> Self {
        let Some(mean) = estimate.mean else { return Self::undecided(false) };
        let interval = |alpha: f64| {
            let error = if is_exact { Some(0.0) } else { estimate.standard_error() }?;
            let reach =
                if error > 0.0 { error * critical_t(alpha, estimate.count - 1) } else { 0.0 };
            Some([mean - reach, mean + reach])
        };
        let contains = |value: f64| {
            let is_within = (band.low..=band.high).contains(&value)
                || [band.low, band.high].iter().any(|&end| is_equal(value, end));
            is_within && band.no_effect != Some(value)
        };
        let shows_effect =
            |[low, high]: [f64; 2]| band.no_effect.is_none_or(|none| none < low || none > high);
        let holds = contains(mean)
            && (band.no_effect.is_none() || interval(REPORTED).is_some_and(shows_effect));
        let decides = |ends @ [low, high]: [f64; 2]| match ends.map(contains) {
            [true, true] => shows_effect(ends),
            [false, false] => high <= band.low || low >= band.high,
            _ => false,
        };
        let has_spread =
            is_exact || estimate.deviation != Some(0.0) || estimate.count >= LEAST_ALIKE;
        Self {
            holds,
            is_decided: interval(REPORTED).is_some_and(decides),
            is_settled: interval(interim).is_some_and(decides) && has_spread,
        }
    }

    /// Of the statement that all of `parts` hold. One that fails for sure is enough to decide it.
    pub(super) fn all(parts: impl Iterator<Item = Self> + Clone) -> Self {
        let holds = parts.clone().all(|part| part.holds);
        let combined = |is_sure: fn(&Self) -> bool| {
            if holds {
                parts.clone().all(|part| is_sure(&part))
            } else {
                parts.clone().any(|part| !part.holds && is_sure(&part))
            }
        };
        Self {
            holds,
            is_decided: combined(|part| part.is_decided),
            is_settled: combined(|part| part.is_settled),
        }
    }

    pub(super) fn any(parts: impl Iterator<Item = Self> + Clone) -> Self {
        Self::all(parts.map(Self::opposite)).opposite()
    }

    pub(super) const fn opposite(self) -> Self {
        Self { holds: !self.holds, ..self }
    }

    pub(crate) const fn word(self) -> &'static str {
        if self.holds { "holds" } else { "differs" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dtn_sim_core::Random;

    /// The shares of trials of "at least `bound`" that end as decided to hold and to differ.
    fn decided(
        bound: f64,
        [first, cap]: [usize; 2],
        interim: f64,
        draw: fn(&mut Random) -> f64,
    ) -> [f64; 2] {
        const TRIALS: u64 = 20_000;
        let (band, mut counts) = (Band::between(bound, f64::INFINITY), [0.0; 2]);
        for trial in 0..TRIALS {
            let (random, mut values) = (&mut Random::stream(trial, "stopping"), Vec::new());
            let mut seeds = first;
            let verdict = loop {
                values.resize_with(seeds, || draw(random));
                let verdict =
                    Verdict::of(&Estimate::of(values.iter().copied()), false, &band, interim);
                if verdict.is_settled || seeds == cap {
                    break verdict;
                }
                seeds = next_look(seeds, cap);
            };
            counts[usize::from(!verdict.holds)] += f64::from(verdict.is_decided);
        }
        counts.map(|count| count / TRIALS as f64)
    }

    fn normal(random: &mut Random) -> f64 {
        libm::log(random.log_normal(1.0, 1.0)) + 0.5
    }

    /// Less its mean, so that 0 is the edge.
    fn exponential(random: &mut Random) -> f64 {
        random.exponential(1.0) - 1.0
    }

    /// The truth is on the edge of the band, where errors are likeliest. One look errs 2.5% each way.
    #[test]
    fn stopping_adds_little_to_the_error_of_one_interval() {
        let even = decided(0.0, [10, 300], INTERIM, normal);
        let skewed = decided(0.0, [10, 300], INTERIM, exponential);
        let hasty = decided(0.0, [4, 14], INTERIM_OF_READING, normal);
        assert!(even.iter().all(|share| (0.022..0.028).contains(share)), "{even:?}");
        assert!(skewed.iter().chain(&hasty).all(|share| *share < 0.05), "{skewed:?} {hasty:?}");
    }

    #[test]
    fn stopping_at_the_first_interval_that_decides_would_err_far_more() {
        assert!(decided(0.0, [10, 300], REPORTED, normal).iter().all(|share| *share > 0.1));
    }

    #[test]
    fn a_quarter_of_a_deviation_from_the_edge_is_decided_rightly() {
        let [wrong, right] = decided(0.25, [10, 300], INTERIM, normal);
        assert!(wrong < 0.0005 && right > 0.98, "{wrong} {right}");
    }
}

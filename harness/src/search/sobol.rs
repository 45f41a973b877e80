//! Sobol indices, by the estimators that Saltelli et al. recommend in "Variance based sensitivity
//! analysis of model output": their own for the first order, and Jansen's for the total.

use dtn_sim_core::Random;

const RESAMPLES: usize = 1000;

/// A share of the variance, and its 95% interval by the percentile bootstrap.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Index {
    pub(super) value: f64,
    pub(super) ends: [f64; 2],
}

/// The first-order and the total index of each parameter. A block holds the output at a point A, at
/// an independent point B, and at A with each parameter in turn from B. None if the output never varies.
pub(super) fn indices(blocks: &[Vec<f64>]) -> Option<Vec<[Index; 2]>> {
    let (whole, mut random) = (estimate(&Vec::from_iter(blocks))?, Random::stream(0, "bootstrap"));
    let resamples = Vec::from_iter((0..RESAMPLES).filter_map(|_| {
        estimate(&Vec::from_iter(blocks.iter().map(|_| &blocks[random.below(blocks.len())])))
    }));
    let index = |parameter: usize, order: usize| {
        let mut values =
            Vec::from_iter(resamples.iter().map(|resample| resample[parameter][order]));
        values.sort_by(f64::total_cmp);
        let end = |share: f64| {
            values.get((share * values.len() as f64) as usize).copied().unwrap_or(f64::NAN)
        };
        Index { value: whole[parameter][order], ends: [0.025, 0.975].map(end) }
    };
    Some((0..whole.len()).map(|parameter| [0, 1].map(|order| index(parameter, order))).collect())
}

fn estimate(blocks: &[&Vec<f64>]) -> Option<Vec<[f64; 2]>> {
    let outputs =
        crate::statistics::Estimate::of(blocks.iter().flat_map(|block| [block[0], block[1]]));
    let (mean, deviation) =
        (outputs.mean?, outputs.deviation.filter(|deviation| *deviation > 0.0)?);
    let share = |term: &dyn Fn(&[f64]) -> f64| {
        blocks.iter().map(|block| term(block)).sum::<f64>()
            / blocks.len() as f64
            / (deviation * deviation)
            + 0.0
    };
    // About the mean, so that an output far from 0 adds no error.
    let both = |mixed: usize| {
        [
            share(&|f| (f[1] - mean) * (f[mixed] - f[0])),
            share(&|f| (f[0] - f[mixed]) * (f[0] - f[mixed]) / 2.0),
        ]
    };
    Some((2..blocks[0].len()).map(both).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    fn of<const N: usize>(
        function: impl Fn([f64; N]) -> f64,
        points: u32,
        seed: u64,
    ) -> Vec<[Index; 2]> {
        let mut random = Random::stream(seed, "points");
        let block = |_| {
            let [a, b]: [[f64; N]; 2] = [(); 2].map(|()| std::array::from_fn(|_| random.unit()));
            let mixed = (0..N)
                .map(|from_b| std::array::from_fn(|at| if at == from_b { b[at] } else { a[at] }));
            [a, b].into_iter().chain(mixed).map(&function).collect()
        };
        indices(&Vec::from_iter((0..points).map(block))).unwrap()
    }

    #[test]
    fn ishigamis_function_has_its_known_indices() {
        let ishigami = |shares: [f64; 3]| {
            let [x, y, z] = shares.map(|share| PI * (2.0 * share - 1.0));
            1000.0 + x.sin() + 7.0 * y.sin().powi(2) + 0.1 * z.powi(4) * x.sin()
        };
        let known = [[0.3139, 0.5576], [0.4424, 0.4424], [0.0, 0.2437]];
        for (found, known) in of(ishigami, 20_000, 1).concat().iter().zip(known.concat()) {
            assert!((found.value - known).abs() < 0.02, "{found:?} for {known}");
        }
    }

    #[test]
    fn intervals_cover_the_indices_of_a_sum() {
        // The variances are as 1, 4 and 0.
        let found = (0..100).map(|seed| of(|[x, y, _]| x + 2.0 * y, 200, seed));
        let mut covered = 0;
        for indices in found {
            assert_eq!(indices[2], [Index { value: 0.0, ends: [0.0; 2] }; 2]);
            let covers =
                |(index, known): &(&Index, f64)| (index.ends[0]..=index.ends[1]).contains(known);
            covered += indices.concat().iter().zip([0.2, 0.2, 0.8, 0.8]).filter(covers).count();
        }
        assert!((360..=396).contains(&covered), "{covered} of 400");
    }
}

//! Closed forms from Spyropoulos, Psounis and Raghavendra, "Spray and Wait: An Efficient Routing
//! Scheme for Intermittently Connected Mobile Networks".
//!
//! Delays are in units of the expected delay of direct transmission, which [`direct_delay`] gives
//! for random walks, and which is the mean time between a pair's meetings if those are Poisson.
//!
//! ```
//! use dtn_sim_core::theory::{Method, least_copies};
//!
//! // Among 100 nodes, 13 copies keep the delay within twice the optimal.
//! assert_eq!(least_copies(100, 2.0, Method::Exact), Some(13));
//! ```

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The nth harmonic number of some order.
fn harmonic(n: usize, order: i32) -> f64 {
    (1..=n).map(|i| 1.0 / libm::pow(i as f64, order.into())).sum()
}

/// Lemma 4.1: the steps until two walkers on a torus of `cells` come within `range`, by Manhattan
/// distance. None at a range of 0, where the formula is 0/0, or where it turns negative.
pub fn direct_delay(cells: f64, range: u32) -> Option<f64> {
    let (k, power) = (f64::from(range), libm::exp2(range.min(512).into()));
    Some(0.5 * cells * (0.34 * libm::log(cells) - (2.0 * power - k - 2.0) / (power - 1.0)))
        .filter(|delay| *delay > 0.0)
}

/// Lemma 4.1: the delay of the optimal scheme among `nodes`, at least 2.
pub fn optimal_delay(nodes: usize) -> f64 {
    harmonic(nodes - 1, 1) / (nodes - 1) as f64
}

/// Lemma 4.2: an upper bound on the delay of Spray and Wait with `copies`, from 1 to `nodes`.
pub fn spray_bound(nodes: usize, copies: usize) -> f64 {
    let spraying: f64 = (nodes - copies + 1..nodes).map(|i| 1.0 / i as f64).sum();
    spraying + (nodes - copies) as f64 / (nodes - 1) as f64 / copies as f64
}

/// The delay of binary Spray and Wait with `copies`, from 1 to `nodes` - 1, by the recursion that
/// gives the "exact" row of the paper's Table 1. It is itself an approximation, within about 5%
/// of the full Markov chain.
pub fn spray_delay(nodes: usize, copies: usize) -> f64 {
    let (m, l) = (nodes as f64, copies as f64);
    (1..copies).rev().fold(1.0 / l, |next, carriers| {
        let i = carriers as f64;
        let (meeting, missed) = (1.0 / (i * (m - i)), (m - i - 1.0) / (m - i));
        // Past half way, only L - i of the i carriers have a copy to give.
        let active = ((l - i) / i).min(1.0);
        (meeting + missed * active * next) / (1.0 - missed * (1.0 - active))
    })
}

/// A way to find how many copies are needed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// By the recursion.
    #[default]
    Exact,
    /// By the bound of Lemma 4.2, as printed.
    Bound,
    /// By the cubic, with two misprints mended: a H(M-1) / (M-1) for a, and ζ(3) for 1.2.
    Taylor,
    /// By the cubic as printed, which gives 1 for every factor above 1.
    TaylorAsPrinted,
}

/// The fewest copies that keep the delay among `nodes` within `factor` times the optimal, if any do.
pub fn least_copies(nodes: usize, factor: f64, method: Method) -> Option<usize> {
    const ZETA_3: f64 = 1.202_056_903_159_594;
    if nodes < 2 {
        return None;
    }
    let (m, target) = (nodes as f64, factor * optimal_delay(nodes));
    let cubic = |linear: f64, zeta: f64| {
        let [third, second] = [
            harmonic(nodes, 3) - zeta,
            harmonic(nodes, 2) - std::f64::consts::PI * std::f64::consts::PI / 6.0,
        ];
        let first = linear + (2.0 * m - 1.0) / (m * (m - 1.0));
        (1..nodes).find(|&copies| {
            ((third * copies as f64 + second) * copies as f64 + first) * copies as f64
                >= m / (m - 1.0)
        })
    };
    // A delay is at least 1 / L, so fewer copies than this need not be tried.
    let fewest = ((0.5 / target) as usize).max(1);
    match method {
        Method::Exact => {
            // More copies never add delay, so the answer can be bisected.
            let (mut low, mut high) = (1, nodes);
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if spray_delay(nodes, middle) <= target {
                    (low, middle)
                } else {
                    (middle + 1, high)
                };
            }
            (low < nodes).then_some(low)
        }
        // The bound is least near the root of M, and then rises.
        Method::Bound => (fewest..nodes.min(nodes.isqrt() + 3))
            .find(|&copies| spray_bound(nodes, copies) <= target),
        Method::Taylor => cubic(target, ZETA_3),
        Method::TaylorAsPrinted => cubic(factor, 1.2),
    }
}

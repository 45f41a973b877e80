//! The closed forms of the Spray and Wait paper.

use dtn_sim_core::theory::{self, Method};

const FACTORS: [f64; 10] = [1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0];

#[test]
fn table_1_by_each_method() {
    let row = |method| FACTORS.map(|factor| theory::least_copies(100, factor, method).unwrap_or(0));
    assert_eq!(row(Method::Exact), [21, 13, 8, 6, 5, 4, 3, 3, 3, 2]);
    assert_eq!(row(Method::Bound), [0, 0, 0, 7, 5, 4, 3, 3, 3, 2]);
    assert_eq!(row(Method::Taylor), [0, 0, 0, 7, 5, 4, 3, 3, 3, 2]);
    assert_eq!(row(Method::TaylorAsPrinted), [1; 10]);
}

#[test]
fn the_short_cuts_find_what_trying_every_number_finds() {
    for (nodes, factor) in (2..150)
        .flat_map(|nodes| [1.0, 1.2, 1.5, 2.0, 3.3, 5.0, 20.0].map(|factor| (nodes, factor)))
    {
        let first = |delay: fn(usize, usize) -> f64| {
            (1..nodes).find(|&copies| delay(nodes, copies) <= factor * theory::optimal_delay(nodes))
        };
        assert_eq!(
            theory::least_copies(nodes, factor, Method::Exact),
            first(theory::spray_delay),
            "{nodes} {factor}"
        );
        assert_eq!(
            theory::least_copies(nodes, factor, Method::Bound),
            first(theory::spray_bound),
            "{nodes} {factor}"
        );
    }
}

#[test]
fn the_formulas_stand_where_they_should_against_the_markov_chain() {
    assert!((theory::optimal_delay(100) - 0.05230).abs() < 1e-5);
    for (copies, binary) in [(4, 0.26258), (8, 0.14619), (16, 0.09245)] {
        assert!((theory::spray_delay(100, copies) / binary - 1.0).abs() < 0.05);
        assert!(theory::spray_bound(100, copies) > binary);
    }
    assert_eq!((theory::spray_delay(100, 1), theory::spray_bound(100, 1)), (1.0, 1.0));
    // 5000 × (0.34 ln 10000 − 4/3)
    assert!((theory::direct_delay(1e4, 2).unwrap() - 8990.9).abs() < 0.1);
    assert_eq!(theory::direct_delay(1e4, 0), None);
}

//! Theory beside runs, and tuning.

use crate::support::*;

#[test]
fn how_many_copies() {
    let lab = Lab::new();
    assert!(
        lab.ok(&["copies", "--nodes", "100", "--delay-factor", "2"]).out.starts_with("13 copies")
    );
    lab.fails(&["copies", "--nodes", "100", "--delay-factor", "0.5"], 2, &["at least"]);
}

#[test]
fn theory_takes_what_it_lacks_from_the_scenario_and_pairs_with_every_seed() {
    let rest = "[[protocol]]\nkind = 'epidemic'\n[[theory]]\nkind = 'optimal'\n[sweep]\n'scenario.nodes' = [3, 12]\n\
        [[figure]]\nname = 'f'\nx = 'scenario.nodes'\ny = 'delay_mean_s'\n\
        [[claim]]\nid = 'T'\nmetric = 'delay_mean_s'\nwhere.scenario.nodes = 12\nof.protocol = 'epidemic'\nover.protocol = 'optimal'\nabout = 1\n";
    let lab = Lab::with(&[MEETINGS, rest]);
    assert_eq!(lab.run(&["--set", "network.bandwidth=inf"]).len(), 6);
    // 30 min × (1 + 1/2) / 2
    assert_eq!(lab.rows("results/x/theory.csv")[0].text("delay_mean_s"), "1350");
    assert!(lab.read("plots/x/f.svg").contains("optimal"));
    let claim = &lab.rows("results/claims.csv")[0];
    assert!(claim.text("verdict") == "holds" && claim.text("measured").contains('±'), "{claim:?}");
}

#[test]
fn only_the_best_variant_gets_all_seeds_and_is_drawn() {
    let rest = "[[protocol]]\nkind = 'spray-and-wait'\ncopies = [1, 8, 2]\ntune = { least = 'transmissions', delivering = '90%', seeds = 2 }\n\
        [[claim]]\nid = 'T'\nmetric = 'delivery_ratio'\nat_least = '85%'\n";
    let lab = Lab::with(&[MEETINGS, rest]);
    let runs = lab.run(&["--seeds", "5"]);
    assert_eq!(runs.iter().map(|row| row.text("copies")).collect::<String>(), "118888822");
    assert_eq!(lab.rows("results/claims.csv")[0].text("verdict"), "holds");
    let thrifty = lab.run(&["--seeds", "5", "--set", "protocol.spray-and-wait.tune.delivering=0%"]);
    assert_eq!(thrifty.iter().map(|row| row.text("copies")).collect::<String>(), "111118822");
}

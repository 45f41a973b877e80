//! Which open value decides whether a claim holds.
//!
//! For each value, this finds the stretch of its range, or the part of its list, that best parts the
//! readings under which the claim holds from the rest. Shuffling the verdicts shows how often chance
//! parts them as well.

use crate::experiment::Open;
use dtn_sim_core::Random;
use std::ops::Range;

const SHUFFLES: usize = 3999;
/// The most groups into which a range's readings are put.
const GROUPS: usize = 32;

/// How one value parts the readings.
pub(super) struct Split {
    /// The chance that a value of no account parts them as well.
    chance: f64,
    /// The share of the verdicts' variance that it explains.
    explained: f64,
    pub(super) key: String,
    /// Where the claim holds more often, and how often.
    pub(super) words: String,
    /// Whether chance would do as well with any of the values in under one case in twenty.
    pub(super) is_clear: bool,
}

/// The groups in order, and the run of them that explains most, with how much that is.
fn best_run(
    groups: &[Vec<usize>],
    is_list: bool,
    holds: &[bool],
) -> (Vec<usize>, Range<usize>, f64) {
    let count = |group: &Vec<usize>| {
        [group.len(), group.iter().filter(|&&reading| holds[reading]).count()]
            .map(|count| count as f64)
    };
    let counts = Vec::from_iter(groups.iter().map(count));
    let mut order = Vec::from_iter(0..groups.len());
    if is_list {
        order.sort_by(|&a, &b| {
            (counts[b][1] * counts[a][0]).total_cmp(&(counts[a][1] * counts[b][0]))
        });
    }
    let (all, share) =
        (holds.len() as f64, counts.iter().map(|count| count[1]).sum::<f64>() / holds.len() as f64);
    let mut best = (0..0, 0.0);
    for first in 0..order.len() {
        let (mut size, mut excess) = (0.0, 0.0);
        for (last, &group) in order.iter().enumerate().skip(first) {
            (size, excess) =
                (size + counts[group][0], excess + counts[group][1] - share * counts[group][0]);
            let explained = excess * excess / (size * (all - size) * share * (1.0 - share));
            if excess > 0.0 && size < all && explained > best.1 + 1e-12 {
                best = (first..last + 1, explained);
            }
        }
    }
    (order, best.0, best.1)
}

fn split(open: &Open, shares: &[f64], holds: &[bool]) -> Split {
    let mut readings = Vec::from_iter(0..holds.len());
    readings.sort_by(|&a, &b| shares[a].total_cmp(&shares[b]));
    let words = Vec::from_iter(shares.iter().map(|&share| open.word(share)));
    let is_list = open.choices().is_some();
    let slice = |reading: usize| (shares[reading] * GROUPS as f64) as usize;
    let together =
        |&a: &usize, &b: &usize| words[a] == words[b] || !is_list && slice(a) == slice(b);
    let groups = Vec::from_iter(readings.chunk_by(together).map(<[usize]>::to_vec));
    let (order, run, explained) = best_run(&groups, is_list, holds);

    let (random, mut shuffled) = (&mut Random::stream(0, &open.key), holds.to_vec());
    let as_good = (0..SHUFFLES).filter(|_| {
        random.shuffle(&mut shuffled);
        best_run(&groups, is_list, &shuffled).2 >= explained - 1e-12
    });
    let chance = (as_good.count() + 1) as f64 / (SHUFFLES + 1) as f64;

    let inside =
        Vec::from_iter(order[run.clone()].iter().flat_map(|&group| &groups[group]).copied());
    let values = Vec::from_iter(indexmap::IndexSet::<&str>::from_iter(
        inside.iter().map(|&reading| &*words[reading]),
    ));
    let place = match values[..] {
        [.., last] if !is_list && run.start == 0 => format!("up to {last}"),
        [first, ..] if !is_list && run.end == groups.len() => format!("from {first}"),
        [first, .., last] if !is_list => format!("from {first} to {last}"),
        _ => format!("at {}", values.join(" or ")),
    };
    let [within, holding] =
        [&inside, &readings].map(|some| some.iter().filter(|&&reading| holds[reading]).count());
    let words = format!(
        "{within} of {} {place}, and {} of the other {}",
        inside.len(),
        holding - within,
        holds.len() - inside.len()
    );
    Split { chance, explained, key: open.key.clone(), words, is_clear: false }
}

/// The value that best explains `holds`, given each value's share in each reading. None if all readings agree.
pub(super) fn best(opens: &[(&Open, Vec<f64>)], holds: &[bool]) -> Option<Split> {
    let varies = holds.contains(&true) && holds.contains(&false);
    let splits = opens.iter().filter(|_| varies).map(|(open, shares)| split(open, shares, holds));
    let best = splits
        .filter(|split| split.explained > 0.0)
        .min_by(|a, b| a.chance.total_cmp(&b.chance).then(b.explained.total_cmp(&a.explained)))?;
    Some(Split { is_clear: best.chance * opens.len() as f64 <= 0.05, ..best })
}

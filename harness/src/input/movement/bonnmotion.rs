//! BonnMotion: a line for each node, of `time x y` or `time x y z` over and over.

use super::fixes::{Fix, Fixes};
use crate::error::Checked;
use crate::input::Source;
use crate::input::commands::Commands;
use crate::input::lines::Lines;
use dtn_sim_core::scenario::movement::Point;

/// Whether the file starts with BonnMotion's mark for three dimensions.
pub(super) fn says_3d(source: &Source) -> Checked<bool> {
    let mut lines = Lines::open(source)?;
    while lines.advance()? && (lines.line().is_empty() || lines.line().starts_with('#')) {
        if lines.line().trim_start_matches(['#', ' ']).eq_ignore_ascii_case("3d") {
            return Ok(true);
        }
    }
    Ok(false)
}

/// How well the first lines read as waypoints of `width` numbers: not at all, with jumps in no time, or without.
fn fitness(head: &[(usize, String)], width: usize) -> u8 {
    let line = |(_, line): &(usize, String)| {
        let mut words = Vec::from_iter(line.split_whitespace());
        // The head holds only the start of a long line.
        words.truncate(if line.len() >= 4000 {
            words.len().saturating_sub(1) / width * width
        } else {
            words.len()
        });
        let numbers = words
            .iter()
            .map(|word| word.replace(',', ".").parse().ok())
            .collect::<Option<Vec<f64>>>();
        let times = numbers
            .filter(|numbers| numbers.len() % width == 0)
            .map(|numbers| Vec::from_iter(numbers.into_iter().step_by(width)));
        times.map_or(0, |times| {
            u8::from(times.is_sorted()) + u8::from(times.is_sorted_by(|a, b| a < b))
        })
    };
    head.iter().map(line).min().unwrap_or(0)
}

/// Short lines of one length that start at different times are a table.
pub(super) fn fits(head: &[(usize, String)]) -> bool {
    let words = |index: usize| head[index].1.split_whitespace();
    let may_be_a_table = (0..head.len())
        .all(|index| words(index).count() == words(0).count().min(8))
        && (0..head.len()).any(|index| words(index).next() != words(0).next());
    fitness(head, 3).max(fitness(head, 4)) > 0 && !may_be_a_table
}

pub(super) fn read(source: &Source, fixes: &mut Fixes<'_>) -> Checked<()> {
    let head = Lines::head(source, 50)?;
    let is_3d = says_3d(source)? || fitness(&head, 4) > fitness(&head, 3);
    let (width, waypoint) = if is_3d { (4, "time x y z") } else { (3, "time x y") };
    fixes.account.detail(format!("waypoints of {waypoint}"));
    let (mut lines, mut node) = (Commands::open(source, fixes.account)?, 0);
    while lines.advance()? {
        let numbers = lines.floats(lines.line().split_whitespace())?;
        if numbers.len() % width != 0 {
            return Err(lines.error(format_args!("expected `{waypoint}`, over and over")));
        }
        for numbers in numbers.chunks(width) {
            let (place, height) = (
                Point { x: numbers[1], y: numbers[2] },
                numbers.get(3).copied().unwrap_or(f64::NAN),
            );
            fixes
                .add(node, Fix { time: numbers[0], place, height }, false)
                .map_err(|cause| lines.error(cause))?;
        }
        node += 1;
    }
    Ok(())
}

//! Where a vehicle is when, from the stops of its trip.

use super::shape::{Marked, Shape};
use crate::input::Account;
use dtn_sim_core::scenario::buses::Timetable;
use dtn_sim_core::scenario::movement::Point;

/// Stops times points of a shape that are worth matching against each other.
const MATCHABLE: usize = 50_000_000;

pub(super) struct Call {
    pub(super) sequence: f64,
    /// Arrival and departure, unless the stop is not a timepoint.
    pub(super) times: Option<[f64; 2]>,
    pub(super) place: Marked,
}

/// A vehicle keeps one speed between timepoints, so the stops between them need no times.
pub(super) fn path(
    calls: &mut [Call],
    shape: Option<&Shape>,
    account: &Account,
) -> Result<Vec<(f64, Point)>, &'static str> {
    calls.sort_by(|a, b| a.sequence.total_cmp(&b.sequence));
    let [first, .., last] = &calls[..] else {
        account.count("trips with fewer than two stops left out", 1);
        return Ok(Vec::new());
    };
    first.times.and(last.times).ok_or("its first and last stop need times")?;
    let stops: Vec<Marked> = calls.iter().map(|call| call.place).collect();
    let straight;
    let (shape, distances) = match shape {
        Some(shape) if shape.len() * stops.len() > MATCHABLE => {
            return Err("it has too many stops on too long a shape");
        }
        Some(shape) => (shape, shape.locate(&stops)),
        None => {
            account.count("trips without a shape, taken to go straight from stop to stop", 1);
            straight = Shape::new(stops);
            (&straight, straight.distances().to_vec())
        }
    };
    let timed = calls.iter().zip(distances).flat_map(|(call, distance)| {
        call.times.into_iter().flatten().map(move |time| (time, distance))
    });
    let mut schedule: Vec<(f64, f64)> = timed.collect();
    schedule.dedup();
    for index in 1..schedule.len() {
        if schedule[index].0 < schedule[index - 1].0 {
            schedule[index].0 = schedule[index - 1].0;
            account.count("stop times earlier than the one before, moved up to it", 1);
        }
    }
    account
        .count("stops timed like the one before, spread over their minute", spread(&mut schedule));
    Ok(shape.follow(&schedule))
}

/// Timetables give times to the minute, so that a vehicle may seem to be at several stops at once.
/// Gives those their own times within that minute, by distance, and says how many it moved.
fn spread(schedule: &mut [(f64, f64)]) -> usize {
    let (mut first, mut moved) = (0, 0);
    while let Some(&(time, from)) = schedule.get(first) {
        let count = schedule[first..].iter().take_while(|stop| stop.0 == time).count();
        let next = schedule.get(first + count).map_or(f64::INFINITY, |stop| stop.0);
        let (window, to) = (
            (next - time).min(60.0) * (count - 1) as f64 / count as f64,
            schedule[first + count - 1].1,
        );
        for stop in schedule[first..first + count].iter_mut().filter(|stop| stop.1 > from) {
            (stop.0, moved) = (time + window * (stop.1 - from) / (to - from), moved + 1);
        }
        first += count;
    }
    moved
}

/// A vehicle whose next trip leaves from elsewhere, with no time to get there, meets nobody on the way.
pub(super) fn count_jumps(timetable: &Timetable, account: &Account) {
    const SAME_PLACE: f64 = 100.0;
    let ends = timetable
        .trips
        .iter()
        .filter_map(|trip| Some((&trip.block, trip.path.first()?, trip.path.last()?)));
    let mut ends = Vec::from_iter(ends);
    ends.sort_by(|a, b| a.0.cmp(b.0).then(a.1.0.total_cmp(&b.1.0)));
    let jumps = ends.windows(2).filter(|pair| {
        let [(block, _, arrival), (next_block, departure, _)] = [pair[0], pair[1]];
        block == next_block
            && departure.0 <= arrival.0
            && departure.1.distance(arrival.1) > SAME_PLACE
    });
    account.count(
        "trips that leave from elsewhere before their vehicle is free, which jumps there",
        jumps.count(),
    );
}

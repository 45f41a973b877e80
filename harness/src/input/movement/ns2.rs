//! ns-2's movement scripts, and the activity files that SUMO writes beside them.

use super::fixes::{COMING_AND_GOING, FOREVER};
use super::recording::{Presence, Recording};
use crate::error::Checked;
use crate::input::commands::Commands;
use crate::input::coordinates::{self, Coordinates, Origin, Plane};
use crate::input::names::{Names, natural_order};
use crate::input::{Account, Source};
use crate::limits::POSITIONS;
use dtn_sim_core::scenario::movement::{Point, Recorded, Track};
use dtn_sim_core::units::Time;

/// What a node may be told that bears on no position.
const OTHER_ORDERS: [&str; 6] = ["reset", "label", "color", "shape", "add-mark", "delete-mark"];

pub(super) fn fits(line: &str) -> bool {
    line.contains('$')
        && (["set X_", "setdest", "$node_(", "$g("].iter().any(|mark| line.contains(mark)))
}

#[derive(Clone, Copy)]
enum Order {
    /// Puts the node at once where x, y or z has this value.
    Set(usize, f64),
    /// To a place, and a height unless that is NaN, at a speed.
    Go(Point, f64, f64),
}

#[derive(Default)]
struct Node {
    /// Those from before the simulation starts have the time minus infinity.
    orders: Vec<(f64, Order)>,
    /// When it comes, and goes.
    activity: Vec<(f64, bool)>,
}

struct Script<'a> {
    settings: &'a Recording,
    account: &'a Account,
    names: Names,
    nodes: Vec<Node>,
    orders: usize,
    /// The time of the last line.
    last: f64,
    /// Whether the program that wrote it has noted changes up to its end, as `setdest` does. The
    /// legs that it began just before then do not make the scenario longer.
    has_horizon: bool,
}

/// A node's name: the index of `$node_(7)`, and else the whole variable.
fn name(word: &str) -> Option<&str> {
    let variable =
        word.strip_prefix('$').filter(|name| !name.is_empty() && !name.contains(['$', '[']))?;
    let index = |array: &str| variable.strip_prefix(array)?.strip_suffix(')');
    Some(["node_(", "node(", "n(", "g("].into_iter().find_map(index).unwrap_or(variable))
}

impl Script<'_> {
    fn node(&mut self, name: &str) -> Result<&mut Node, String> {
        let number = self.names.exact(name)?;
        self.nodes.resize_with(self.nodes.len().max(number + 1), Node::default);
        self.orders += 1;
        if self.orders > POSITIONS {
            Err(format!("the limit is {POSITIONS} orders"))
        } else {
            Ok(&mut self.nodes[number])
        }
    }

    fn command(&mut self, lines: &Commands<'_>) -> Result<(), String> {
        let words = lines.line().split(|c: char| c.is_whitespace() || "\"{};\\".contains(c));
        let words = Vec::from_iter(
            words.filter(|word| !word.is_empty()).take_while(|word| !word.starts_with('#')),
        );
        let number = |word: &str| match lines.numbers.float(word)? {
            number if number.abs() > 4e9 => {
                Err(format!("`{word}` is too large for a time or a place"))
            }
            number => Ok(number),
        };
        let (time, words) = match words[..] {
            ["$ns_" | "$ns", "at", time, ref rest @ ..] => (number(time)?, rest),
            ref rest => (f64::NEG_INFINITY, rest),
        };
        let coordinates = self.settings.coordinates;
        let place = |x, y| coordinates::check(Point { x: number(x)?, y: number(y)? }, coordinates);
        let speed = |word: &str| {
            if word.starts_with('-') {
                Err("a speed must not be below 0".into())
            } else {
                number(word)
            }
        };
        match (words.first().and_then(|word| name(word)), words) {
            (_, ["$god_" | "$god", ..] | ["set", "god_", ..]) => {
                self.has_horizon |= time > 0.0;
                lines.unused("$god_");
            }
            (Some(name), &[_, "set", axis @ ("X_" | "Y_" | "Z_"), value]) => {
                let order = Order::Set(usize::from(axis.as_bytes()[0] - b'X'), number(value)?);
                self.node(name)?.orders.push((time, order));
            }
            (Some(name), &[_, "setdest", x, y, pace]) => {
                self.node(name)?
                    .orders
                    .push((time, Order::Go(place(x, y)?, f64::NAN, speed(pace)?)));
            }
            (Some(name), &[_, "setdest" | "setdest3d", x, y, z, pace]) => {
                self.node(name)?
                    .orders
                    .push((time, Order::Go(place(x, y)?, number(z)?, speed(pace)?)));
            }
            (Some(name), &[variable, change @ ("start" | "stop")])
                if variable.starts_with("$g(") =>
            {
                self.node(name)?.activity.push((time, change == "start"));
            }
            (Some(_), &[_, order, ..]) if OTHER_ORDERS.contains(&order) => {
                lines.unused(order);
                return Ok(());
            }
            (
                Some(_),
                &[_, order @ "random-motion", "0"]
                | &["$ns_" | "$ns", order @ "initial_node_pos", ..],
            ) => {
                lines.unused(order);
                return Ok(());
            }
            (_, &["set", option, _]) if option.starts_with("opt(") => {
                lines.unused("set opt");
                return Ok(());
            }
            _ => {
                return Err(
                    "expected `$node_(n) set X_ x` or `$ns_ at t \"$node_(n) setdest x y speed\"`"
                        .into(),
                );
            }
        }
        self.last = self.last.max(time);
        Ok(())
    }
}

impl Node {
    /// Where it is put before the simulation starts, or at its very start.
    fn first_place(&self) -> Option<Point> {
        let early = self.orders.iter().take_while(|(_, order)| matches!(order, Order::Set(..)));
        let axis = |wanted: usize| {
            early.clone().find_map(|&(_, order)| {
                if let Order::Set(axis, value) = order {
                    (axis == wanted).then_some(value)
                } else {
                    None
                }
            })
        };
        Some(Point { x: axis(0)?, y: axis(1)? })
    }

    fn destinations(&self) -> impl Iterator<Item = (f64, Point)> {
        self.orders.iter().filter_map(|&(time, order)| {
            if let Order::Go(place, ..) = order { Some((time, place)) } else { None }
        })
    }

    fn track(&self, plane: &Plane<'_>, settings: &Recording) -> Track {
        let is_projected = settings.coordinates == Some(Coordinates::Degrees);
        let mut given = self.first_place().filter(|_| is_projected).unwrap_or_default();
        let mut track = Track::new(0.0, plane.place(given));
        for &(time, order) in &self.orders {
            track.interrupt(time.max(0.0));
            track.stay_until(time);
            given = if is_projected { given } else { track.here() };
            match order {
                Order::Set(2, height) if settings.height => track.climb(track.here(), height, time),
                Order::Set(axis @ (0 | 1), value) => {
                    given = if axis == 0 {
                        Point { x: value, ..given }
                    } else {
                        Point { y: value, ..given }
                    };
                    track.go(plane.place(given), time);
                }
                Order::Go(place, height, speed @ 1e-9..) => {
                    let (there, height) = (
                        plane.place(place),
                        if height.is_nan() || !settings.height { track.height() } else { height },
                    );
                    let distance =
                        libm::hypot(track.here().distance(there), height - track.height());
                    track.climb(there, height, track.now() + distance / speed);
                    given = place;
                }
                Order::Set(..) | Order::Go(..) => {}
            }
        }
        track
    }

    /// The times from each start to the next stop.
    fn active_spells(&self) -> Vec<(f64, f64)> {
        let (mut spells, mut since) =
            (Vec::new(), self.activity.first().filter(|(_, comes)| !comes).map(|_| 0.0));
        for &(time, comes) in &self.activity {
            if comes {
                since.get_or_insert(time.max(0.0));
            } else {
                spells.extend(since.take().map(|since| (since, time)));
            }
        }
        spells.extend(since.map(|since| (since, FOREVER)));
        spells
    }
}

pub(super) fn read(
    sources: &[Source],
    settings: &Recording,
    origin: &mut Option<Origin>,
    account: &Account,
) -> Checked<Recorded> {
    let mut script = Script {
        settings,
        account,
        names: Names::default(),
        nodes: Vec::new(),
        orders: 0,
        last: 0.0,
        has_horizon: false,
    };
    for source in sources {
        let mut lines = Commands::open(source, account)?;
        while lines.advance()? {
            script.command(&lines).map_err(|cause| lines.error(cause))?;
        }
    }
    Ok(script.finish(origin))
}

impl Script<'_> {
    fn finish(self, origin: &mut Option<Origin>) -> Recorded {
        let Self { settings, account, names, nodes, orders, last, has_horizon } = self;
        let mut nodes = Vec::from_iter(names.finish(account).into_iter().zip(nodes));
        let placeless = nodes.extract_if(.., |(_, node)| node.orders.is_empty()).count();
        account.count("nodes that start and stop, but are never anywhere, left out", placeless);
        nodes.sort_by_cached_key(|(name, _)| natural_order(name));
        for (_, node) in &mut nodes {
            node.orders.sort_by(|a, b| a.0.total_cmp(&b.0));
            node.activity.sort_by(|a, b| a.0.total_cmp(&b.0));
            account.count(
                "nodes with no first place, which start at 0, 0",
                node.first_place().is_none().into(),
            );
        }
        let places = nodes.iter().flat_map(|(_, node)| {
            node.first_place().into_iter().chain(node.destinations().map(|(_, place)| place))
        });
        let plane = Plane::new((places, orders), settings.coordinates, origin, account);
        let has_activity = nodes.iter().any(|(_, node)| !node.activity.is_empty());
        let (mut recorded, mut moves, mut arrival) = (Recorded::default(), Vec::new(), last);
        for (name, node) in &nodes {
            let mut track = node.track(&plane, settings);
            let moving = node
                .orders
                .iter()
                .map(|&(time, _)| time)
                .find(|time| time.is_finite())
                .map(|first| (first, track.now()));
            let spells = match moving {
                _ if !node.activity.is_empty() => node.active_spells(),
                Some(moving) if settings.presence == Some(Presence::Recorded) => vec![moving],
                _ => vec![(0.0, FOREVER)],
            };
            account.count(
                "nodes that the activity file does not name",
                (has_activity && node.activity.is_empty()).into(),
            );
            arrival = arrival.max(track.now().min(spells.last().map_or(0.0, |spell| spell.1)));
            moves.extend(moving);
            track.stay_until(FOREVER);
            recorded.tracks.push(if spells == [(0.0, FOREVER)] {
                track
            } else {
                track.only_during(&spells)
            });
            recorded.names.push(name.clone());
        }
        report_heights(&nodes, settings, account);
        if has_activity {
            account.detail("a node is there from its start to its stop");
        } else if settings.presence == Some(Presence::Recorded) {
            account.detail("a node is absent before its first move and after its last");
        } else if settings.presence.is_none() && come_and_go(&nodes, &moves) {
            account.doubt(format!(
                "{COMING_AND_GOING}; SUMO's activity file, listed in `path` too, says it exactly"
            ));
        }
        let end = if has_horizon { last } else { arrival.min(4e9) };
        if end > 2.0 * last && last > 0.0 {
            account.doubt(format!("the last order is at {last} s, and the last node arrives at {end:.0} s; a run lasts until then, unless `duration` says otherwise"));
        }
        Recorded { duration: Time::from_secs(end), ..recorded }
    }
}

fn report_heights(nodes: &[(String, Node)], settings: &Recording, account: &Account) {
    let is_high = |(_, order): &(f64, Order)| matches!(order, Order::Set(2, height) | Order::Go(_, height, _) if height.abs() > 0.0);
    match nodes.iter().any(|(_, node)| node.orders.iter().any(is_high)) {
        true if settings.height => account.detail("heights count"),
        true => account.unused("values", "heights"),
        false => {}
    }
}

/// Whether one node has finished moving before another begins, or one is late and is first sent to
/// where it stands, which is how SUMO writes that it enters.
fn come_and_go(nodes: &[(String, Node)], moves: &[(f64, f64)]) -> bool {
    let enters = |(_, node): &(String, Node)| {
        node.destinations()
            .next()
            .is_some_and(|(time, place)| time > 0.0 && Some(place) == node.first_place())
    };
    let first_end = moves.iter().map(|spell| spell.1).fold(f64::INFINITY, f64::min);
    nodes.iter().any(enters) || moves.iter().any(|spell| spell.0 > first_end)
}

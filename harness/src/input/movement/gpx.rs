//! GPX: the timed points of tracks. A new segment is a return after absence.

use super::fixes::{Fix, Fixes};
use super::recording::Naming;
use crate::error::Checked;
use crate::input::Source;
use crate::input::coordinates::{self, Coordinates};
use crate::input::table::{Numbers, is_date};
use crate::input::xml::Xml;
use crate::limits::POSITIONS;
use dtn_sim_core::scenario::movement::Point;
use dtn_sim_core::units::Time;
use rustc_hash::FxHashMap;

struct Track {
    /// An index into the sources.
    file: usize,
    name: String,
    segments: Vec<Vec<Fix>>,
}

impl Track {
    fn span(&self) -> (f64, f64) {
        let times = self.segments.iter().flatten().map(|fix| fix.time);
        times.fold((f64::INFINITY, f64::NEG_INFINITY), |(first, last), time| {
            (first.min(time), last.max(time))
        })
    }
}

pub(super) fn read(sources: &[Source], fixes: &mut Fixes<'_>) -> Checked<()> {
    let (mut tracks, mut points) = (Vec::new(), 0);
    fixes.are_in(Some(Coordinates::Degrees)).map_err(|cause| sources[0].error(cause))?;
    for (file, source) in sources.iter().enumerate() {
        let (mut xml, before) = (Xml::open(source, fixes.account)?, points);
        if xml.name() != "gpx" {
            return Err(xml.error("expected <gpx>"));
        }
        let root = xml.as_parent();
        while xml.next_child(root)? {
            match xml.name() {
                "trk" => tracks.push(track(&mut xml, file, &mut points, fixes)?),
                _ => xml.unused()?,
            }
        }
        xml.finish()?;
        if points == before {
            return Err(source
                .error("no point of a track has a time, so nothing says where a node is when"));
        }
    }
    tracks.retain(|track| track.segments.iter().any(|segment| !segment.is_empty()));
    for (name, track) in names(sources, &tracks, fixes).iter().zip(tracks) {
        let failed = |cause| sources[track.file].error(cause);
        let node = fixes.names.exact(name).map_err(failed)?;
        for (index, fix) in
            track.segments.into_iter().flat_map(|segment| segment.into_iter().enumerate())
        {
            fixes.add(node, fix, index == 0).map_err(failed)?;
        }
    }
    Ok(())
}

/// The node of each track: its name, if every track has one that no other file uses, and else its
/// file. Tracks that share time are never one node.
fn names(sources: &[Source], tracks: &[Track], fixes: &Fixes<'_>) -> Vec<String> {
    let mut files = FxHashMap::default();
    let is_own = |track: &Track| {
        !track.name.is_empty()
            && *files.entry(track.name.clone()).or_insert(track.file) == track.file
    };
    let by_track = fixes.settings.names != Naming::Files && tracks.iter().all(is_own);
    fixes.account.detail(if by_track {
        "a node for each name of a track"
    } else {
        "a node for each file"
    });
    let mut names = Vec::new();
    for tracks in tracks.chunk_by(|a, b| a.file == b.file) {
        let name =
            |track: &Track| if by_track { track.name.clone() } else { sources[track.file].stem() };
        let mut spans = Vec::from_iter(tracks.iter().map(|track| (name(track), track.span())));
        spans.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let overlaps = |pair: &[(String, (f64, f64))]| pair[1].1.0 < pair[0].1.1;
        if spans.iter().any(|(name, _)| *name != spans[0].0) && !spans.windows(2).any(overlaps) {
            fixes.account.doubt("a file's tracks follow one another, but are taken as different nodes; if each file is one device, set `names = \"files\"`");
        }
        spans.sort_by(|a, b| a.0.cmp(&b.0));
        let clashes = spans.windows(2).any(|pair| pair[0].0 == pair[1].0 && overlaps(pair));
        fixes.account.count(
            "files with tracks at the same time under one name, each taken as a node",
            clashes.into(),
        );
        names.extend((1..).zip(tracks).map(|(number, track)| {
            if clashes { format!("{}-{number}", name(track)) } else { name(track) }
        }));
    }
    names
}

fn track(xml: &mut Xml<'_>, file: usize, points: &mut usize, fixes: &Fixes<'_>) -> Checked<Track> {
    let (parent, mut track) =
        (xml.as_parent(), Track { file, name: String::new(), segments: Vec::new() });
    while xml.next_child(parent)? {
        match xml.name() {
            "name" => track.name = xml.text()?.into(),
            "trkseg" => {
                let (parent, mut segment) = (xml.as_parent(), Vec::new());
                while xml.next_child(parent)? {
                    match xml.name() {
                        _ if *points == POSITIONS => {
                            return Err(
                                xml.error(format_args!("the limit is {POSITIONS} positions"))
                            );
                        }
                        "trkpt" => {
                            let fix = point(xml)?;
                            fixes
                                .account
                                .count("points with no time left out", fix.is_none().into());
                            *points += usize::from(fix.is_some());
                            segment.extend(fix);
                        }
                        _ => xml.unused()?,
                    }
                }
                track.segments.push(segment);
            }
            _ => xml.unused()?,
        }
    }
    Ok(track)
}

fn point(xml: &mut Xml<'_>) -> Checked<Option<Fix>> {
    let place = coordinates::check(
        Point { x: xml.number("lon")?, y: xml.number("lat")? },
        Some(Coordinates::Degrees),
    );
    let place = place.map_err(|_| xml.error("the latitude or the longitude is out of range"))?;
    let (parent, mut time, mut height, numbers) =
        (xml.as_parent(), None, f64::NAN, Numbers::new(false));
    while xml.next_child(parent)? {
        let read = match xml.name() {
            "time" => match xml.text()? {
                "" => Ok(()),
                text if is_date(text) => {
                    numbers.instant(text, Time::secs(1)).map(|read| time = Some(read.as_secs()))
                }
                text => Err(format!("`{text}` is not a time such as 2024-01-31T12:00:00Z")),
            },
            "ele" => match xml.text()? {
                "" => Ok(()),
                text => numbers.float(text).map(|read| height = read),
            },
            _ => Ok(xml.unused()?),
        };
        read.map_err(|cause| xml.error(cause))?;
    }
    Ok(time.map(|time| Fix { time, place, height }))
}

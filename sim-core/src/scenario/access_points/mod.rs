//! Contacts from a log of who was at which access point, as Jones et al. make them in "Practical
//! Routing in Delay-Tolerant Networks", section 4.1.

mod campus;

pub use campus::Campus;

use crate::plan::{ContactPlan, NodeId, PlanBuilder};
use crate::units::Time;
use crate::{Invalid, Random};
use std::collections::BTreeMap;
use std::ops::Range;

/// A user's stay at an access point during `[start, end)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Visit {
    /// An index into the users' names.
    pub user: u32,
    /// An index into the access points' names.
    pub access_point: u32,
    /// When it began.
    pub start: Time,
    /// When it ended.
    pub end: Time,
}

/// Visits during some span of time. Users and access points are both nodes; two are in contact
/// while they are at the same access point.
#[derive(Debug, Clone)]
pub struct VisitLog {
    /// The users, then the access points.
    names: Vec<String>,
    users: usize,
    /// By access point, in order of start.
    visits: Vec<Vec<Visit>>,
    by_user: Vec<Vec<Visit>>,
    span: Range<Time>,
}

impl VisitLog {
    /// The part of `visits` that lies in `span`.
    pub fn new(
        users: Vec<String>,
        access_points: Vec<String>,
        mut visits: Vec<Visit>,
        span: Range<Time>,
    ) -> Result<Self, Invalid> {
        let (mut by_place, mut by_user) =
            (vec![Vec::new(); access_points.len()], vec![Vec::new(); users.len()]);
        visits
            .sort_unstable_by_key(|visit| (visit.start, visit.user, visit.access_point, visit.end));
        for visit in visits {
            let visit =
                Visit { start: visit.start.max(span.start), end: visit.end.min(span.end), ..visit };
            let lists = by_place
                .get_mut(visit.access_point as usize)
                .zip(by_user.get_mut(visit.user as usize));
            let lists = lists
                .ok_or_else(|| Invalid::new("", "a visit names an unknown user or access point"))?;
            if visit.start < visit.end {
                lists.0.push(visit);
                lists.1.push(visit);
            }
        }
        Ok(Self {
            users: users.len(),
            names: [users, access_points].concat(),
            visits: by_place,
            by_user,
            span,
        })
    }

    /// The contacts among all users and access points.
    pub fn plan(&self) -> Result<ContactPlan, Invalid> {
        self.plan_of(&(0..self.names.len()).collect::<Vec<_>>())
    }

    /// The contacts among `count` nodes: a random one, and then again and again a random good
    /// neighbour of those chosen, one that some of them met at least `meetings` times.
    pub fn subset(&self, count: usize, meetings: usize, seed: u64) -> Result<ContactPlan, Invalid> {
        let random = &mut Random::stream(seed, "subset");
        let mut firsts: Vec<usize> = (0..self.names.len()).collect();
        random.shuffle(&mut firsts);
        // A first node may lie in a corner with too few good neighbours; then the next is tried.
        let (mut seen, mut largest) = (vec![false; self.names.len()], 0);
        for first in firsts {
            let (mut chosen, mut candidates) =
                (Vec::new(), Vec::from_iter((!seen[first]).then_some(first)));
            seen[first] = true;
            while chosen.len() < count && !candidates.is_empty() {
                let node = candidates.swap_remove(random.below(candidates.len()));
                chosen.push(node);
                let good = self
                    .meetings_of(node)
                    .into_iter()
                    .filter(|&(_, times)| times >= meetings)
                    .map(|(other, _)| other);
                candidates.extend(good.filter(|&other| !std::mem::replace(&mut seen[other], true)));
            }
            if chosen.len() == count {
                chosen.sort_unstable();
                return self.plan_of(&chosen);
            }
            largest = largest.max(chosen.len());
        }
        Err(Invalid::new(
            "nodes",
            format!(
                "at most {largest} nodes are joined by pairs that meet {meetings} times or more"
            ),
        ))
    }

    /// How often `node` met each other node.
    fn meetings_of(&self, node: usize) -> BTreeMap<usize, usize> {
        let mut counts = BTreeMap::new();
        let mut meet = |other: usize| *counts.entry(other).or_default() += 1;
        match self.by_user.get(node) {
            None => {
                self.visits[node - self.users].iter().for_each(|visit| meet(visit.user as usize))
            }
            Some(ours) => ours.iter().for_each(|ours| {
                meet(self.users + ours.access_point as usize);
                let earlier = self.visits[ours.access_point as usize]
                    .iter()
                    .take_while(|theirs| theirs.start < ours.end);
                earlier
                    .filter(|theirs| theirs.end > ours.start && theirs.user != ours.user)
                    .for_each(|theirs| meet(theirs.user as usize));
            }),
        }
        counts
    }

    /// Two users meet at an access point whether or not that is among `nodes`.
    fn plan_of(&self, nodes: &[usize]) -> Result<ContactPlan, Invalid> {
        let mut plan = PlanBuilder::numbered(0);
        let mut ids = vec![None; self.names.len()];
        nodes.iter().for_each(|&node| ids[node] = Some(plan.node(self.names[node].clone())));
        plan.group("users".into(), ids[..self.users].iter().flatten().copied().collect());
        plan.group("access-points".into(), ids[self.users..].iter().flatten().copied().collect());
        plan.span(self.span.start, self.span.end);
        for (visits, access_point) in self.visits.iter().zip(&ids[self.users..]) {
            let mut present: Vec<(NodeId, Time)> =
                Vec::from_iter(access_point.map(|node| (node, Time::NEVER)));
            for (user, visit) in
                visits.iter().filter_map(|visit| Some((ids[visit.user as usize]?, visit)))
            {
                present.retain(|&(_, until)| until > visit.start);
                present.iter().for_each(|&(other, until)| {
                    plan.contact(user, other, visit.start, visit.end.min(until))
                });
                present.push((user, visit.end));
                if plan.is_full() {
                    return plan.build();
                }
            }
        }
        plan.build()
    }
}

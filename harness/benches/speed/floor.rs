//! The least that a simulator could do: one pass over the contact plan.

use crate::adyton;
use anyhow::Result;
use dtnlab::sim::plan::{NodeId, PlanBuilder};
use dtnlab::sim::units::Time;
use std::hint::black_box;
use std::time::Instant;

const PASSES: u32 = 10_000;

/// The nanoseconds that it takes to note a contact at its two nodes, on the trace of Adyton's cases.
pub(crate) fn time() -> Result<f64> {
    let mut plan = PlanBuilder::numbered(adyton::NODES as usize);
    for [a, b, start, end] in adyton::contacts() {
        let [start, end] = [start, end].map(|time| Time::secs(time.cast_signed()));
        plan.contact(NodeId(a as u32), NodeId(b as u32), start, end);
    }
    let plan = plan.build()?;
    let (mut busy_until, started) = (vec![Time::ZERO; plan.nodes()], Instant::now());
    for _ in 0..PASSES {
        for contact in black_box(plan.contacts()) {
            for node in [contact.a, contact.b] {
                busy_until[node.index()] = contact.end.max(busy_until[node.index()]);
            }
        }
        black_box(&mut busy_until);
    }
    Ok(started.elapsed().as_secs_f64() * 1e9 / f64::from(PASSES) / plan.contacts().len() as f64)
}

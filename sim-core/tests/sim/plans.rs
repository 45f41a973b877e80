//! Merging and statistics of contact plans.

use crate::support::*;
use dtn_sim_core::plan::{Channel, NodeId, PlanBuilder};
use dtn_sim_core::units::{Rate, Time};

#[test]
fn overlapping_and_touching_contacts_merge_whichever_way_they_are_written() {
    let plan = plan(
        100,
        &[
            (1, 0, 20, 30),
            (0, 1, 0, 10),
            (0, 1, 10, 25),
            (0, 1, 40, 50),
            (2, 2, 0, 5),
            (0, 2, 90, 120),
        ],
    );
    let times: Vec<_> =
        plan.contacts().iter().map(|c| (c.start.as_secs(), c.end.as_secs())).collect();
    assert_eq!(times, [(0.0, 30.0), (40.0, 50.0), (90.0, 100.0)]);
    let stats = plan.stats();
    assert_eq!((stats.contacts, stats.pairs, stats.degree_mean), (3, 2, Some(4.0 / 3.0)));
    assert_eq!((stats.inter_contact_mean_s, stats.connected_per_pair_s), (Some(10.0), Some(25.0)));
}

#[test]
fn where_rates_differ_the_later_contact_holds_and_the_earlier_resumes() {
    let mut plan = PlanBuilder::numbered(2);
    for (start, end, rate) in [(0, 100, 1.0), (20, 30, 2.0), (90, 120, 1.0)] {
        let channel = Channel::new(false, Some(Rate(rate)), None);
        plan.contact_on(NodeId(0), NodeId(1), Time::secs(start), Time::secs(end), channel);
    }
    let plan = plan.build().unwrap();
    let pieces: Vec<_> = plan
        .contacts()
        .iter()
        .map(|c| (c.start.as_secs(), c.end.as_secs(), plan.channel(c).rate.unwrap().0))
        .collect();
    assert_eq!(pieces, [(0.0, 20.0, 1.0), (20.0, 30.0, 2.0), (30.0, 120.0, 1.0)]);
}

#[test]
fn a_plan_can_be_cut_but_not_to_nothing() {
    let cut = plan(100, &[(0, 1, 0, 50), (0, 1, 80, 90)])
        .between(Some(Time::secs(40)), Some(Time::secs(80)))
        .unwrap();
    assert_eq!(cut.stats().contact_mean_s, Some(10.0));
    assert_eq!(cut.between(Some(Time::secs(80)), None).unwrap_err().key, "start");
}

#[test]
fn the_largest_cluster_is_averaged_over_time() {
    // Of 5 nodes: 3 are joined for half the time, 2 for a quarter, and none for the rest.
    let plan = plan(400, &[(0, 1, 0, 300), (1, 2, 0, 200), (3, 4, 0, 100)]);
    assert_eq!(plan.stats().largest_cluster, Some((3.0 * 0.5 + 2.0 * 0.25 + 0.25) / 5.0));
}

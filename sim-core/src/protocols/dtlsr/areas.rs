//! Areas, which bound the flooding, and what gateways tell each other across their borders.

use crate::Invalid;
use crate::plan::NodeId;
use crate::protocols::link_state::Cost;
use crate::router::Setup;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A set of areas, a bit for each.
pub(super) type AreaSet = u64;

/// Which area each node is in.
#[derive(Debug, Clone)]
pub(super) struct Areas(Rc<[u8]>);

impl Areas {
    pub(super) fn new(
        members: &BTreeMap<String, Vec<String>>,
        setup: &Setup<'_>,
    ) -> Result<Self, Invalid> {
        Invalid::unless(members.len() < AreaSet::BITS as usize, "areas", "the limit is 63 areas")?;
        let mut areas = vec![0; setup.nodes()];
        for (area, (name, members)) in (1..).zip(members) {
            let key = format!("areas.{name}");
            for node in setup.select(members).map_err(|error| error.within(&key))? {
                Invalid::unless(
                    std::mem::replace(&mut areas[node.index()], area) == 0,
                    &key,
                    "a node is in two areas",
                )?;
            }
        }
        Ok(Self(areas.into()))
    }

    #[inline]
    pub(super) fn of(&self, node: NodeId) -> AreaSet {
        1 << self.0[node.index()]
    }

    #[inline]
    pub(super) fn same(&self, a: NodeId, b: NodeId) -> bool {
        self.of(a) == self.of(b)
    }
}

/// How a node in another area can be reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reach {
    pub(super) cost: Cost,
    /// The areas on the way. No area is offered a way through itself, so none can loop.
    pub(super) via: AreaSet,
}

/// What one gateway tells another.
pub(super) type Reachable = Rc<[(NodeId, Reach)]>;

//! A list of nodes for a copy's header.

use crate::plan::NodeId;
use std::rc::Rc;

/// A list that copies share, so that adding or taking a node at the front costs the same however
/// long it is.
#[derive(Debug, Clone, Default)]
pub struct NodeList(Option<Rc<(NodeId, NodeList)>>);

impl NodeList {
    #[inline]
    pub(super) fn first(&self) -> Option<NodeId> {
        self.0.as_ref().map(|link| link.0)
    }

    /// All but the first.
    pub(super) fn rest(&self) -> Self {
        self.0.as_ref().map(|link| link.1.clone()).unwrap_or_default()
    }

    /// The same behind `node`.
    pub(super) fn with(&self, node: NodeId) -> Self {
        Self(Some(Rc::new((node, self.clone()))))
    }

    #[inline]
    pub(super) fn contains(&self, node: NodeId) -> bool {
        self.iter().any(|other| other == node)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref()).map(|link| link.0)
    }
}

impl Drop for NodeList {
    /// In a loop, since a long list would overflow the stack by recursion.
    #[inline]
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

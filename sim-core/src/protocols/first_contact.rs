//! First Contact, from Jain, Fall and Patra, "Routing in a Delay Tolerant Network".

use crate::Invalid;
use crate::plan::NodeId;
use crate::router::{Action, Node, Offer, Protocol, Router, Setup, Summaries};
use crate::traffic::MessageId;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// One copy goes to whichever node it meets first, but never back to one that it has been at.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FirstContact {}

impl Protocol for FirstContact {
    const KIND: &'static str = "first-contact";
    type Router = Self;

    fn routers(&self, setup: &Setup<'_>) -> Result<Vec<Self>, Invalid> {
        setup.each_node(|_| Self {})
    }
}

impl Router for FirstContact {
    /// The nodes that it has been at.
    type Header = Rc<[NodeId]>;
    type Packet = ();

    fn summaries(&self) -> Summaries {
        Summaries::Never
    }

    fn decide(&mut self, offer: &Offer<'_, Rc<[NodeId]>>) -> Action<Rc<[NodeId]>> {
        if offer.header.contains(&offer.peer) {
            Action::Skip
        } else {
            Action::Move(offer.header.clone())
        }
    }

    fn received(&mut self, node: &mut Node<'_, Self>, peer: NodeId, message: MessageId) {
        if let Some(visited) = node.header_mut(message) {
            *visited = visited.iter().copied().chain([peer]).collect();
        }
    }
}

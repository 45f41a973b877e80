//! The epidemic exchange of link-state tables: summary vectors first, then what the peer lacks.

use super::{Database, Table};
use crate::plan::NodeId;
use crate::router::{Node, Router};
use crate::units::Bytes;
use std::rc::Rc;

/// A packet of the exchange.
#[derive(Debug)]
pub enum Update<L> {
    /// The sequence number of each table that the sender has.
    Summary(Box<[u32]>),
    /// The answer to a summary: the tables that its sender lacks, if any.
    Answer(Vec<Rc<Table<L>>>),
    /// Tables that came to the sender later in the contact.
    News(Vec<Rc<Table<L>>>),
}

#[derive(Debug)]
struct Peer {
    id: NodeId,
    /// What it is known to have; empty until its summary is in.
    has: Vec<u32>,
    /// Whether it has answered our summary, so that we have all it had.
    answered: bool,
}

/// A database, and the state of its exchange with each peer in contact.
#[derive(Debug)]
pub(crate) struct Exchange<L> {
    pub(crate) database: Database<L>,
    peers: Vec<Peer>,
}

fn send<L, R: Router>(node: &mut Node<'_, R>, peer: NodeId, update: Update<L>)
where
    R::Packet: From<Update<L>>,
{
    let bytes = match &update {
        // An origin and a sequence number of 32 bits each.
        Update::Summary(sequences) => {
            8 * sequences.iter().filter(|&&sequence| sequence > 0).count() as u64
        }
        Update::Answer(tables) | Update::News(tables) => {
            tables.iter().map(|table| table.size().0).sum()
        }
    };
    node.send(peer, update.into(), Bytes(bytes));
}

/// What a packet brought.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Received {
    /// A newer table, to pass on.
    pub(crate) is_news: bool,
    /// One that says something other than the last.
    pub(crate) changes_links: bool,
}

impl<L: PartialEq> Exchange<L> {
    pub(crate) fn new(nodes: usize) -> Self {
        Self { database: Database::new(nodes), peers: Vec::new() }
    }

    /// The peers whose tables we have.
    pub(crate) fn synced(&self) -> impl Iterator<Item = NodeId> {
        self.peers.iter().filter(|peer| peer.answered).map(|peer| peer.id)
    }

    fn peer(&mut self, id: NodeId) -> usize {
        self.peers.iter().position(|peer| peer.id == id).unwrap_or_else(|| {
            self.peers.push(Peer { id, has: Vec::new(), answered: false });
            self.peers.len() - 1
        })
    }

    /// Starts an exchange with `peer`.
    pub(crate) fn open<R: Router<Packet: From<Update<L>>>>(
        &mut self,
        node: &mut Node<'_, R>,
        peer: NodeId,
    ) {
        // Where one direction came up first, the peer's summary is still waiting for its answer.
        let index = self.peer(peer);
        if !self.peers[index].has.is_empty() {
            send(
                node,
                peer,
                Update::Answer(self.database.news_for(&mut self.peers[index].has, node.now())),
            );
        }
        send(node, peer, Update::Summary(self.database.sequences().into()));
    }

    pub(crate) fn close(&mut self, peer: NodeId) {
        self.peers.retain(|other| other.id != peer);
    }

    /// Takes in a packet and answers it.
    pub(crate) fn receive<R: Router<Packet: From<Update<L>>>>(
        &mut self,
        node: &mut Node<'_, R>,
        from: NodeId,
        update: &Update<L>,
    ) -> Received {
        let index = self.peer(from);
        let peer = &mut self.peers[index];
        let tables = match update {
            Update::Summary(sequences) => {
                peer.has = sequences.to_vec();
                if node.is_up(from) {
                    send(
                        node,
                        from,
                        Update::Answer(self.database.news_for(&mut peer.has, node.now())),
                    );
                }
                return Received::default();
            }
            Update::Answer(tables) => {
                peer.answered = node.is_up(from);
                peer.has.resize(self.database.sequences().len(), 0);
                tables
            }
            Update::News(tables) => tables,
        };
        let mut received = Received::default();
        for table in tables {
            let differs = self.database.links(table.origin) != table.links;
            if self.database.accept(table) {
                received =
                    Received { is_news: true, changes_links: received.changes_links || differs };
            }
            if let Some(has) = peer.has.get_mut(table.origin.index()) {
                *has = table.sequence.max(*has);
            }
        }
        received
    }

    /// Sends each peer that is `due` the tables that it is not known to have.
    pub(crate) fn spread<R: Router<Packet: From<Update<L>>>>(
        &mut self,
        node: &mut Node<'_, R>,
        mut due: impl FnMut(NodeId) -> bool,
    ) {
        for peer in &mut self.peers {
            let is_behind = peer
                .has
                .iter()
                .zip(self.database.sequences())
                .fold(false, |behind, (theirs, ours)| behind | (ours > theirs));
            if is_behind && node.is_up(peer.id) && due(peer.id) {
                let news = self.database.news_for(&mut peer.has, node.now());
                if !news.is_empty() {
                    send(node, peer.id, Update::News(news));
                }
            }
        }
    }
}

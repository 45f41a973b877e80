//! The control packets of section 5.

use crate::plan::NodeId;
use crate::units::{Bytes, Time};

#[derive(Debug, Clone, Copy)]
pub struct Request {
    pub(super) id: u32,
    pub(super) originator: NodeId,
    pub(super) originator_sequence: u32,
    pub(super) destination: NodeId,
    /// None is the U flag.
    pub(super) destination_sequence: Option<u32>,
    pub(super) hops: u8,
    /// From the IP header.
    pub(super) ttl: u8,
}

#[derive(Debug, Clone, Copy)]
pub struct Reply {
    pub(super) originator: NodeId,
    pub(super) destination: NodeId,
    pub(super) sequence: u32,
    pub(super) hops: u8,
    pub(super) lifetime: Time,
}

#[derive(Debug, Clone)]
pub enum Packet {
    Request(Request),
    Reply(Reply),
    /// The destinations that have become unreachable, with their sequence numbers.
    Error(Vec<(NodeId, u32)>),
}

impl Packet {
    /// With the IP and UDP headers.
    pub(super) fn size(&self) -> Bytes {
        Bytes(
            28 + match self {
                Self::Request(_) => 24,
                Self::Reply(_) => 20,
                Self::Error(lost) => 4 + 8 * lost.len() as u64,
            },
        )
    }
}

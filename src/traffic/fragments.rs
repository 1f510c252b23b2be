//! Puts IP fragments together, in bounded memory.

use std::net::IpAddr;

use etherparse::defrag::IpDefragBuf;
use etherparse::{IpFragOffset, IpNumber};

/// Datagrams that may be under way at once. Each holds at most 64 KB.
const MAX_PENDING: usize = 1024;

/// What the fragments of one datagram have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key {
    pub source: IpAddr,
    pub destination: IpAddr,
    pub identification: u32,
    /// Only IPv4 tells datagrams apart by it (RFC 791; RFC 8200, section 4.5).
    pub protocol: Option<IpNumber>,
}

pub struct Fragment {
    pub key: Key,
    /// What the datagram carries. Only the first fragment's counts.
    pub carries: IpNumber,
    pub offset: IpFragOffset,
    pub more: bool,
}

struct Pending {
    key: Key,
    carries: IpNumber,
    buffer: IpDefragBuf,
    frames: u64,
}

#[derive(Default)]
pub struct Reassembler {
    /// Oldest first.
    pending: Vec<Pending>,
    given_up: u64,
    /// The fragments of whole datagrams, less one for each.
    pub joined: u64,
}

impl Reassembler {
    /// What the datagram carries, and its bytes, if this fragment completes it. Of two that overlap, the later wins.
    pub fn add(&mut self, fragment: &Fragment, data: &[u8]) -> Option<(IpNumber, Vec<u8>)> {
        let known = self
            .pending
            .iter()
            .rposition(|pending| pending.key == fragment.key);
        let index = known.unwrap_or_else(|| {
            if self.pending.len() == MAX_PENDING {
                self.given_up += self.pending.remove(0).frames;
            }
            self.pending.push(Pending {
                key: fragment.key,
                carries: fragment.carries,
                buffer: IpDefragBuf::new(fragment.carries, Vec::new(), Vec::new()),
                frames: 0,
            });
            self.pending.len() - 1
        });
        let pending = &mut self.pending[index];
        match pending.buffer.add(fragment.offset, fragment.more, data) {
            Ok(()) => pending.frames += 1,
            Err(_) => self.given_up += 1,
        }
        if fragment.offset == IpFragOffset::ZERO {
            pending.carries = fragment.carries;
        }
        if !pending.buffer.is_complete() {
            return None;
        }
        let whole = self.pending.remove(index);
        self.joined += whole.frames.saturating_sub(1);
        Some((whole.carries, whole.buffer.take_bufs().0))
    }

    /// The frames that are part of no whole datagram.
    pub fn abandoned(&self) -> u64 {
        self.given_up
            + self
                .pending
                .iter()
                .map(|pending| pending.frames)
                .sum::<u64>()
    }
}

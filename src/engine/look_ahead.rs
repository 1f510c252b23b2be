//! The walk of `look_ahead.v`: what an engine has found waits until it is known what follows.

use crate::pattern::{LOOK_AHEAD, Next};

pub struct LookAhead<T> {
    /// Each with its end.
    waiting: Vec<(u64, T)>,
    /// The bytes up to `position`, from the earliest of those ends on.
    recent: Vec<u8>,
    position: u64,
}

impl<T> LookAhead<T> {
    pub fn new() -> Self {
        Self {
            waiting: Vec::new(),
            recent: Vec::new(),
            position: 0,
        }
    }

    /// Takes something that ends in the bytes which the next `feed` brings.
    pub fn push(&mut self, end: u64, found: T) {
        self.waiting.push((end, found));
    }

    /// Takes bytes, and hands on all that they settle. With `ends_packet` nothing is left waiting.
    pub fn feed(&mut self, bytes: &[u8], ends_packet: bool, mut settle: impl FnMut(u64, &T, Next)) {
        self.recent.extend_from_slice(bytes);
        self.position += bytes.len() as u64;
        self.waiting.retain(|(end, found)| {
            let rest = &self.recent[self.recent.len() - (self.position - end) as usize..];
            let is_settled = ends_packet || rest.len() >= LOOK_AHEAD;
            if is_settled {
                settle(*end, found, Next::of(rest));
            }
            !is_settled
        });
        self.recent
            .drain(..self.recent.len().saturating_sub(LOOK_AHEAD));
    }
}

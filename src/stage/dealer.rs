//! The spreader's choice of lanes, for the cycle model. It goes by how full their buffers are, which
//! this works out as if the lanes never stalled.

pub struct Dealer {
    /// The cycle in which each lane will have emptied its buffer.
    empty_at: Vec<usize>,
    /// The cycles that a lane takes for a beat of the channel, and for a full buffer.
    cycles_per_beat: usize,
    cycles_per_buffer: usize,
    now: usize,
    lane: usize,
}

impl Dealer {
    pub fn new(lanes: usize, buffer_beats: usize, cycles_per_beat: usize) -> Self {
        Self {
            empty_at: vec![0; lanes],
            cycles_per_beat,
            cycles_per_buffer: buffer_beats * cycles_per_beat,
            now: 0,
            lane: 0,
        }
    }

    /// Gives some beats to the present lane, and says which that is.
    pub fn deal(&mut self, beats: u32) -> usize {
        let empty_at = &mut self.empty_at[self.lane];
        *empty_at = (*empty_at).max(self.now) + beats as usize * self.cycles_per_beat;
        let has_space_at = empty_at.saturating_sub(self.cycles_per_buffer);
        self.now = has_space_at.max(self.now + beats as usize);
        self.lane
    }

    pub fn move_on(&mut self) {
        self.lane = (self.lane + 1) % self.empty_at.len();
    }

    pub fn pass_over_busy_lanes(&mut self) {
        let lanes = self.empty_at.len();
        let is_free = |lane: &usize| self.empty_at[*lane] < self.now + self.cycles_per_buffer / 2;
        let free = (self.lane..lanes).chain(0..self.lane).find(is_free);
        self.lane = free.unwrap_or(self.lane);
    }
}

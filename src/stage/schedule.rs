//! The time that some work takes in a network of servers with finite queues.
//!
//! The work comes in steps, which every server takes in order. A server starts on a step as soon as
//! those before it do, and is held up until those after it have taken the step, or queued it.

use std::collections::VecDeque;

pub struct Queue {
    pub capacity: usize,
    /// What each step takes of that.
    pub entries: Vec<u32>,
}

pub struct Server {
    /// Its stage, and what of that stage's work it does.
    pub name: String,
    pub task: &'static str,
    /// For each step.
    pub cycles: Vec<u32>,
    /// The queue before it.
    pub queue: Option<Queue>,
    /// There is one for each lane, and a step goes to only one of them.
    pub lanes: usize,
    /// The servers that feed it. They come earlier in the list.
    pub sources: Vec<usize>,
}

#[derive(Clone, Default)]
struct State {
    free_at: u64,
    /// When each queued step will have left, and its entries.
    queued: VecDeque<(u64, u32)>,
    occupancy: usize,
}

impl State {
    /// Queues a step that leaves at `leaves_at`, and gives the time at which there is space for it.
    fn enqueue(&mut self, leaves_at: u64, entries: u32, capacity: usize) -> u64 {
        if entries > 0 {
            self.queued.push_back((leaves_at, entries));
            self.occupancy += entries as usize;
        }
        let mut has_space_at = 0;
        while self.occupancy > capacity
            && let Some((left_at, entries)) = self.queued.pop_front()
        {
            self.occupancy -= entries as usize;
            has_space_at = left_at;
        }
        has_space_at
    }
}

/// The cycles until the last step has left the last server. `lanes` has each step's lane.
pub fn cycles(servers: &[Server], lanes: &[u16]) -> u64 {
    let states_of = |server: &Server| vec![State::default(); server.lanes];
    let mut states: Vec<_> = servers.iter().map(states_of).collect();
    let mut starts = vec![0; servers.len()];
    let mut ends = vec![0; servers.len()];
    for (step, &lane) in lanes.iter().enumerate() {
        let lane_of = |server: &Server| usize::from(lane) % server.lanes;
        for (index, server) in servers.iter().enumerate() {
            let latest = |times: &[u64]| {
                let sources = server.sources.iter();
                sources.map(|&source| times[source]).max().unwrap_or(0)
            };
            starts[index] = latest(&starts).max(states[index][lane_of(server)].free_at);
            ends[index] = latest(&ends).max(starts[index] + u64::from(server.cycles[step]));
        }
        for (index, server) in servers.iter().enumerate().rev() {
            let state = &mut states[index][lane_of(server)];
            state.free_at = ends[index];
            let taken_at = match &server.queue {
                Some(queue) => state.enqueue(ends[index], queue.entries[step], queue.capacity),
                None => ends[index],
            };
            for &source in &server.sources {
                ends[source] = ends[source].max(taken_at);
            }
        }
    }
    ends.into_iter().max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A steady source before a server that works in bursts.
    fn bursts_behind(queue: Option<Queue>) -> u64 {
        let server = |cycles: &[u32], queue, sources| Server {
            name: String::new(),
            task: "",
            cycles: cycles.into(),
            queue,
            lanes: 1,
            sources,
        };
        let source = server(&[10; 4], None, vec![]);
        cycles(&[source, server(&[40, 0, 0, 0], queue, vec![0])], &[0; 4])
    }

    #[test]
    fn a_queue_hides_a_burst_as_far_as_it_holds_it() {
        let queue = |capacity| Queue {
            capacity,
            entries: vec![1; 4],
        };
        assert_eq!(bursts_behind(None), 70);
        assert_eq!(bursts_behind(Some(queue(2))), 50);
        assert_eq!(bursts_behind(Some(queue(4))), 40);
    }
}

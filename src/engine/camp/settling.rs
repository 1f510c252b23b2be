//! The cycles that the rows of cells take to settle on each window.

use crate::engine::hashed::{Machine, Machines};

/// A window that settles at once is loaded in one cycle and compared in the next.
const LEAST_CYCLES: usize = 2;

/// Brings a row to its true states, as the RTL does. Gives the cycles in which some cell changed.
fn settle(machine: &Machine, carry: Option<usize>, window: &[u8], cells: &mut Vec<usize>) -> usize {
    cells.clear();
    cells.extend(window.iter().map(|&byte| machine.guess(byte)));
    // A bit for each cell whose left neighbour has just changed.
    let mut due = u64::MAX >> (u64::BITS as usize - window.len());
    let mut cycles = 0;
    loop {
        let mut changed = 0;
        // From the right, so that each cell sees its neighbour's state of the cycle before.
        for cell in (0..window.len()).rev().filter(|cell| due >> cell & 1 == 1) {
            let left = cell.checked_sub(1).map(|left| cells[left]).or(carry);
            let state = machine.step(left, window[cell]);
            changed |= u64::from(state != cells[cell]) << cell;
            cells[cell] = state;
        }
        if changed == 0 {
            return cycles;
        }
        cycles += 1;
        due = changed << 1;
    }
}

/// The cycles of a packet beyond one for each window.
pub fn stalls(machines: &Machines, width: usize, packet: &[u8]) -> Vec<u64> {
    let mut slowest = vec![0; packet.len().div_ceil(width).max(1)];
    let mut cells = Vec::new();
    for machine in machines.iter() {
        let mut carry = None;
        for (window, slowest) in packet.chunks(width).zip(&mut slowest) {
            *slowest = settle(machine, carry, window, &mut cells).max(*slowest);
            carry = cells.last().copied();
        }
    }
    let of_window = |(index, cycles): (usize, usize)| {
        std::iter::repeat_n((index * width + 1) as u64, LEAST_CYCLES + cycles - 1)
    };
    slowest
        .into_iter()
        .enumerate()
        .flat_map(of_window)
        .collect()
}

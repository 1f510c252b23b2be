//! Each control block, simulated against a model of what it controls, under random traffic.

use std::collections::VecDeque;

use rust_hdl::prelude::*;

use super::credit::{CreditGate, MARGIN, RESERVE};
use super::queue::QueueControl;
use super::skid::SkidControl;

/// Settles the block's logic, then gives it a rising edge if asked.
macro_rules! settle {
    ($block:ident $(, $edge:expr)?) => {
        for level in [false $(, $edge)?] {
            $block.clk.next = Clock { clk: level };
            assert!(simulate(&mut $block, 100));
        }
    };
}

macro_rules! reset {
    ($block:ident) => {
        $block.connect_all();
        $block.rst.next = true;
        settle!($block, true);
        $block.rst.next = false;
    };
}

/// Chances of offering and of accepting, in percent, in phases of a few hundred cycles.
fn phases() -> impl Iterator<Item = (bool, bool, bool)> {
    let mut random = fastrand::Rng::with_seed(7);
    let rates = [(100, 100), (90, 10), (50, 50), (10, 90), (100, 0), (0, 100)];
    let cycles = rates.into_iter().flat_map(|rate| [rate; 600]);
    cycles.map(move |(offer, accept)| {
        let mut chance = |percent| random.u8(..100) < percent;
        (chance(offer), chance(accept), chance(10))
    })
}

#[test]
fn the_skid_buffer_keeps_order_and_runs_at_full_rate() {
    let mut skid = SkidControl::default();
    reset!(skid);
    let mut sent = 0;
    let mut received = 0;
    let mut spare = 0;
    let mut out = 0;
    for (cycle, (offer, accept, pause)) in phases().enumerate() {
        skid.in_valid.next = offer;
        skid.out_ready.next = accept;
        skid.pause.next = pause && cycle > 600;
        settle!(skid);
        assert!(cycle > 600 || skid.in_ready.val() && received + 1 >= cycle);
        if skid.out_valid.val() && accept {
            assert_eq!(out, received);
            received += 1;
        }
        if !skid.spare_full.val() {
            spare = sent;
        }
        if skid.load.val() {
            out = spare;
        }
        sent += usize::from(offer && skid.in_ready.val());
        settle!(skid, true);
    }
    assert_eq!(sent, received);
}

#[test]
fn the_queue_gives_back_what_was_pushed() {
    let mut queue = QueueControl::<8>::default();
    reset!(queue);
    let mut words = [0; 256];
    let mut sent = 0;
    let mut received = 0;
    let mut fetched = 0;
    let mut out = 0;
    for (cycle, (offer, accept, _)) in phases().enumerate() {
        let push = offer && sent - received < 255;
        queue.push.next = push;
        queue.out_ready.next = accept;
        settle!(queue);
        assert!(cycle > 600 || received + 4 >= cycle);
        if queue.out_valid.val() && accept {
            assert_eq!(out, received);
            received += 1;
        }
        if queue.advance.val() {
            out = fetched;
            fetched = words[queue.read_address.val().index()];
        }
        if push {
            words[queue.write_address.val().index()] = sent;
            sent += 1;
        }
        settle!(queue, true);
    }
    assert_eq!(sent, received);
}

#[test]
fn credit_never_overfills_the_queue_and_all_comes_back() {
    let mut gate = CreditGate::<8>::default();
    reset!(gate);
    let mut pipeline = VecDeque::from([false; 20]);
    let (mut queued, mut fullest) = (0, 0);
    for (offer, accept, skip) in phases() {
        settle!(gate);
        let take = offer && gate.ready.val();
        pipeline.push_back(take);
        let arrives = pipeline.pop_front() == Some(true);
        let pop = accept && queued > 0;
        gate.take.next = take;
        gate.skip.next = arrives && skip;
        gate.pop.next = pop;
        queued = queued + u64::from(arrives && !skip) - u64::from(pop);
        fullest = fullest.max(queued);
        assert!(gate.almost_full.val() || queued < 256 - MARGIN + 4);
        settle!(gate, true);
    }
    assert!((256 - RESERVE..256).contains(&fullest), "{fullest}");
    assert!(gate.ready.val() && !gate.almost_full.val());
}

use rust_hdl::prelude::*;

pub const HEADER: &str = "\
// Admits beats to a pipeline that can't stall, as long as the queue behind it
// has space for all of them. A beat takes a credit, and gives it back when it
// skips the queue or is popped from it. Almost_full comes well before ready falls.
//
// Latency: 3 cycles from a take to ready.";

/// Credits held back for the beats that are taken while `ready` is on its way.
pub const RESERVE: u64 = 8;

/// Credits left when `almost_full` rises: enough for what follows the queue to speed up.
pub const MARGIN: u64 = 64;

#[derive(LogicBlock)]
pub struct CreditGate<const N: usize> {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub take: Signal<In, Bit>,
    pub skip: Signal<In, Bit>,
    pub pop: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub almost_full: Signal<Out, Bit>,
    zero: Constant<Bits<N>>,
    one: Constant<Bits<N>>,
    minus_one: Constant<Bits<N>>,
    minus_two: Constant<Bits<N>>,
    limit: Constant<Bits<N>>,
    mark: Constant<Bits<N>>,
    change: DFF<Bits<N>>,
    taken: DFF<Bits<N>>,
    admit: DFF<Bit>,
    over: DFF<Bit>,
}

impl<const N: usize> Default for CreditGate<N> {
    fn default() -> Self {
        let below_depth = |count: u64| Constant::new(bits((1 << N) - count));
        Self {
            clk: Signal::default(),
            rst: Signal::default(),
            take: Signal::default(),
            skip: Signal::default(),
            pop: Signal::default(),
            ready: Signal::default(),
            almost_full: Signal::default(),
            zero: Constant::new(bits(0)),
            one: Constant::new(bits(1)),
            minus_one: below_depth(1),
            minus_two: below_depth(2),
            limit: below_depth(RESERVE),
            mark: below_depth(MARGIN),
            change: DFF::default(),
            taken: DFF::default(),
            admit: DFF::default(),
            over: DFF::default(),
        }
    }
}

impl<const N: usize> Logic for CreditGate<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, change, taken, admit, over);
        if self.skip.val() & self.pop.val() {
            self.change.d.next = self.minus_two.val();
            if self.take.val() {
                self.change.d.next = self.minus_one.val();
            }
        } else if self.skip.val() | self.pop.val() {
            self.change.d.next = self.minus_one.val();
            if self.take.val() {
                self.change.d.next = self.zero.val();
            }
        } else {
            self.change.d.next = self.zero.val();
            if self.take.val() {
                self.change.d.next = self.one.val();
            }
        }
        self.taken.d.next = self.taken.q.val() + self.change.q.val();
        // Both thresholds are runs of high bits, so reaching one needs no comparator.
        self.admit.d.next = (self.taken.q.val() & self.limit.val()) != self.limit.val();
        self.over.d.next = (self.taken.q.val() & self.mark.val()) == self.mark.val();
        if self.rst.val() {
            self.change.d.next = self.zero.val();
            self.taken.d.next = self.zero.val();
            self.admit.d.next = true;
            self.over.d.next = false;
        }
        self.ready.next = self.admit.q.val();
        self.almost_full.next = self.over.q.val();
    }
}

//! The Verilog blocks that any engine or stage may instantiate, and estimates of the larger ones.

use askama::Template;

use super::control::{credit_gate, queue_control, skid_control};
use super::declare_blocks;
use crate::target::{Resources, Target};

declare_blocks! { #[derive(Template)] top;
    pub ram = "ram/ram.v";
    rom = "ram/rom.v";
    initialized_ram = "ram/initialized_ram.v";
    distributed_ram = "ram/distributed_ram.v";
    column_ram = "ram/column_ram.v";
    ultra_ram = "ram/ultra_ram.v";
    patch_holder = "blocks/patch_holder.v";
    table_slice = "blocks/table_slice.v" [
        distributed_ram, initialized_ram if top.loadable, rom if !top.loadable, patch_holder if top.ram.has_patches
    ];
    pub table = "blocks/table.v" [table_slice];
    pub wide_slice = "blocks/wide_slice.v" [column_ram];
    pub ultra_table = "blocks/ultra_table.v" [ultra_ram];

    pub delay = "blocks/delay.v";
    pub lag = "blocks/lag.v";
    pub one_hot_mux = "blocks/one_hot_mux.v";
    pub turn_counter = "blocks/turn_counter.v";
    pub relay = "blocks/relay.v";
    pub fan_out = "blocks/fan_out.v" [delay, relay];
    pub nibble_decoder = "blocks/nibble_decoder.v";
    pub look_ahead = "blocks/look_ahead.v";
    pub skid = "blocks/skid.v" [skid_control];
    pub registers = "blocks/registers.v" [skid];
    pub width_adapter = "stage/width_adapter.v" [skid];
    pub gatherer = "stage/gatherer.v" [skid];
    pub fifo = "blocks/fifo.v" [ram];
    pub inserter = "blocks/inserter.v" [skid];
    pub state_table = "blocks/state_table.v" [ram];
    queue = "blocks/queue.v" [queue_control, ram];

    pub above_lowest = "blocks/above_lowest.v";
    pub case_folder = "blocks/case_folder.v";
    pub line_encoder = "blocks/line_encoder.v";
    pub max_tree = "blocks/max_tree.v";
    pub reduce_tree = "blocks/reduce_tree.v";
    pub priority_tree = "blocks/priority_tree.v";
    first_set = "blocks/first_set.v";
    pub priority_encoder = "blocks/priority_encoder.v" [first_set, lag, priority_tree];
    pub item_picker = "blocks/item_picker.v" [above_lowest, skid];
    pub compactor = "blocks/compactor.v" [delay, fifo, ram];
    pub repeat_filter = "blocks/repeat_filter.v" [ram];

    pub flow_store = "blocks/flow_store.v" [ram];
    pub flow_context = "blocks/flow_context.v" [delay, flow_store];

    pub row_index = "blocks/row_index.v";
    pub rule_selector = "blocks/rule_selector.v" [lag, row_index];

    pub code_filter = "blocks/code_filter.v" [lag, repeat_filter, table];
    code_queue = "blocks/code_queue.v" [credit_gate, delay, queue, reduce_tree];
    code_picker = "blocks/code_picker.v" [above_lowest];
    pub list_walker = "blocks/list_walker.v" [delay, skid];
    lane_joiner = "blocks/lane_joiner.v" [fifo, reduce_tree];
    pub collector = "blocks/collector.v"
        [code_picker, code_queue, list_walker, table, lane_joiner if top.joins_lanes];
}

/// An estimate of one `skid`.
pub fn skid_cost(width: usize) -> Resources {
    Resources::logic(width + 4, 2 * width + 4)
}

/// An estimate of one `fifo`.
pub fn fifo_cost(target: &Target, depth_bits: usize, width: usize) -> Resources {
    Resources::logic(8 * depth_bits, 3 * depth_bits + width + 4)
        + target.ram(1 << depth_bits, width)
}

pub const LOOK_AHEAD_LATENCY: usize = 4;

/// An estimate of one `look_ahead`.
pub fn look_ahead_cost(bytes: usize, payload_bits: usize) -> Resources {
    Resources::logic(25 * bytes + 10, 12 * bytes + 4 * payload_bits + 12)
}

pub fn compactor_latency(items: usize) -> usize {
    9 + items.div_ceil(8).next_power_of_two().ilog2() as usize
}

/// An estimate of one `compactor`.
pub fn compactor_cost(
    target: &Target,
    depth_bits: usize,
    [items, lanes]: [usize; 2],
    payload_bits: usize,
) -> Resources {
    let groups = items.div_ceil(8);
    let rank_bits = super::bits_for(8 * groups + 2 * lanes - 1);
    let levels = super::bits_for(groups - 1);
    let totals = groups * rank_bits;
    let round_bits = rank_bits - lanes.ilog2() as usize;
    let entry_bits = 1 + round_bits + depth_bits + totals + items;
    Resources::logic(
        3 * items + levels * totals + 60,
        (levels + 3) * (items + totals) + payload_bits,
    ) + Resources::logic(16 * groups + 40, groups + 40) * lanes
        + fifo_cost(target, depth_bits, entry_bits)
        + target.ram(1 << depth_bits, payload_bits)
}

/// An estimate of one `flow_store`, and nothing without flows.
pub fn store_cost(target: &Target, flows: usize, width: usize) -> Resources {
    (Resources::logic(2 * width + 10, width + 2 * super::bits_for(flows))
        + target.ram(flows, width))
        * usize::from(flows > 0)
}

/// An estimate of one `state_table`.
pub fn state_table_cost(target: &Target, words: usize, width: usize) -> Resources {
    Resources::logic(3 * width + 50, 6 * width + 6 * super::bits_for(words))
        + target.ram(words, width)
}

/// An estimate of one `repeat_filter` that so many lanes share.
pub fn filter_cost(target: &Target, key_bits: usize, lanes: usize) -> Resources {
    let word_bits = match key_bits {
        16.. => 128,
        15 => 64,
        12.. => 32,
        8.. => 16,
        _ => 1 << (key_bits / 2),
    };
    let words = (lanes.next_power_of_two() << key_bits) / word_bits;
    Resources::logic(30 + 2 * words + 2 * word_bits, 30 + words + 3 * word_bits)
        + target.ram(words, word_bits)
}

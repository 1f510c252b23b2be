//! The Verilog blocks that any engine, and the shell, may instantiate.

use askama::Template;

use super::{Context, Module, control, static_modules};
use crate::target::{Resources, Target};

/// The depths that a queue may have, as powers of two.
pub const QUEUE_BITS: std::ops::RangeInclusive<usize> = 8..=15;

#[derive(Template)]
#[template(path = "blocks/queue.v")]
struct Queue<'a> {
    top: &'a Context,
    queue_bits: usize,
}

#[derive(Template)]
#[template(path = "blocks/rom.v")]
struct Rom<'a> {
    top: &'a Context,
    target: &'a Target,
    /// What stands in its name: nothing, `_block` to force block RAM, or `_async` to read at once.
    variant: &'a str,
}

/// Every block, for a core whose queues have `2 ^ queue_bits` entries.
pub fn library(top: &Context, target: &Target, queue_bits: usize) -> Vec<Module> {
    let mut modules = static_modules![#[derive(Template)] top;
        "blocks/above_lowest.v",
        "blocks/case_folder.v",
        "blocks/code_filter.v",
        "blocks/code_picker.v",
        "blocks/code_queue.v",
        "blocks/collector.v",
        "blocks/delay.v",
        "blocks/fifo.v",
        "blocks/first_set.v",
        "blocks/priority_tree.v",
        "blocks/flow_context.v",
        "blocks/flow_store.v",
        "blocks/item_picker.v",
        "blocks/line_encoder.v",
        "blocks/max_tree.v",
        "blocks/row_index.v",
        "blocks/rule_selector.v",
        "blocks/stages.v",
        "blocks/list_walker.v",
        "blocks/reduce_tree.v",
        "blocks/repeat_filter.v",
        "blocks/optional_register.v",
        "blocks/relay.v",
        "blocks/skid.v",
    ];
    modules.push(Module::render(&Queue { top, queue_bits }));
    modules.extend(["", "_block", "_async"].map(|variant| {
        Module::render(&Rom {
            top,
            target,
            variant,
        })
    }));
    modules.extend(control::modules(&top.to_string(), queue_bits));
    modules
}

/// An estimate of one `fifo`.
pub fn fifo_cost(target: &Target, depth_bits: usize, width: usize) -> Resources {
    Resources::logic(8 * depth_bits, 3 * depth_bits + width + 4)
        + target.ram(1 << depth_bits, width)
}

/// An estimate of one `flow_store`, and nothing without flows.
pub fn store_cost(target: &Target, flows: usize, width: usize) -> Resources {
    (Resources::logic(2 * width + 10, width + 2 * super::bits_for(flows))
        + target.ram(flows, width))
        * usize::from(flows > 0)
}

/// An estimate of one `repeat_filter`.
pub fn filter_cost(target: &Target, key_bits: usize) -> Resources {
    let word_bits = 1 << (key_bits / 2).min(5);
    let words = (1 << key_bits) / word_bits;
    let logic = Resources::logic(50 + 3 * words, 100 + words);
    match words * word_bits {
        bits @ ..=256 => logic + Resources::logic(bits / 4, bits / 4),
        _ => Resources {
            block_rams: target.blocks(words, word_bits),
            ..logic
        },
    }
}

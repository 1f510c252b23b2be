//! The two obvious designs, as baselines. Each takes the place of the match lines in a one-channel
//! shift-or core of exact literals, so all have the same encoder and shell.

use std::fmt::Write;
use std::path::Path;

use aho_corasick::automaton::Automaton;
use aho_corasick::{Anchored, dfa};
use serde_json::Value;

use crate::bench::literals;

/// In the order of a shift-or core's lines.
fn sorted(manifest: &Value) -> Vec<Vec<u8>> {
    let mut patterns = literals(manifest);
    patterns.sort_unstable();
    patterns
}

/// A plain Aho-Corasick table in RAM, for one byte a cycle, with its images in `folder`. The bytes
/// that no pattern has share one column, or it wouldn't fit the chip.
pub fn table(manifest: &Value, folder: &Path) -> String {
    let patterns = sorted(manifest);
    let automaton = dfa::DFA::new(&patterns).unwrap();
    let (mut columns, others): (Vec<u8>, Vec<u8>) =
        (0..=255).partition(|byte| patterns.iter().any(|pattern| pattern.contains(byte)));
    columns.extend(others.first());
    let column = |byte| {
        columns
            .iter()
            .position(|&own| own == byte)
            .unwrap_or(columns.len() - 1)
    };
    let classes: String = (0..=255)
        .map(|byte| format!("{:x}\n", column(byte)))
        .collect();
    columns.resize(columns.len().next_power_of_two(), 0);

    let mut states = vec![automaton.start_state(Anchored::No).unwrap()];
    let mut next = String::new();
    let mut outputs = String::new();
    let mut at = 0;
    while let Some(&state) = states.get(at) {
        for &byte in &columns {
            let to = automaton.next_state(Anchored::No, state, byte);
            let number = states
                .iter()
                .position(|&known| known == to)
                .unwrap_or(states.len());
            states.extend((number == states.len()).then_some(to));
            writeln!(next, "{number:x}").unwrap();
        }
        let mut lines = vec!['0'; patterns.len()];
        for index in 0..if automaton.is_match(state) {
            automaton.match_len(state)
        } else {
            0
        } {
            lines[automaton.match_pattern(state, index)] = '1';
        }
        outputs.extend(lines.into_iter().rev().chain(['\n']));
        at += 1;
    }
    for (name, image) in [("classes", classes), ("next", next), ("outputs", outputs)] {
        std::fs::write(folder.join(name), image).unwrap();
    }
    let folder = folder.display();
    let lines = patterns.len();
    let states = states.len();
    let column_bits = columns.len().ilog2();
    let state_bits = states.next_power_of_two().ilog2();
    format!(
        "module patgen_top_match_lines #(parameter MEM_PATH = \".\") (
    input wire clk, input wire step, input wire clear, input wire [7:0] data, output reg [{lines}-1:0] lines
);
    reg [{column_bits}-1:0] classes [0:255];
    reg [{state_bits}-1:0] next [0:({states} << {column_bits})-1];
    reg [{lines}-1:0] outputs [0:{states}-1];
    reg [{column_bits}-1:0] column;
    reg [{state_bits}-1:0] state;
    reg stepping, cleared, first;

    initial begin
        $readmemh(\"{folder}/classes\", classes);
        $readmemh(\"{folder}/next\", next);
        $readmemb(\"{folder}/outputs\", outputs);
    end

    always @(posedge clk) begin
        if (step || clear) cleared <= clear;
        {{stepping, first, column}} <= {{step, cleared, classes[data]}};
        if (stepping) state <= next[{{state & {{{state_bits}{{!first}}}}, column}}];
        lines <= outputs[state];
    end
endmodule
"
    )
}

/// One comparator for each pattern and lane, on a shift register.
pub fn comparators(manifest: &Value) -> String {
    let width = manifest["bytes_per_cycle"].as_u64().unwrap() as usize;
    let patterns = sorted(manifest);
    let past = patterns.iter().map(Vec::len).max().unwrap();
    let lines = patterns.len();
    let mut comparators = String::new();
    for (line, bytes) in patterns.iter().enumerate() {
        let reversed: String = bytes
            .iter()
            .rev()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        let bits = 8 * bytes.len();
        for lane in 0..width {
            let index = line * width + lane;
            let first = past + lane + 1 - bytes.len();
            let test = format!(
                "present[{first}] && window[{} +: {bits}] == {bits}'h{reversed}",
                8 * first
            );
            writeln!(comparators, "        found[{index}] <= {test};").unwrap();
        }
    }
    format!(
        "module patgen_top_match_lines #(parameter MEM_PATH = \".\") (
    input wire clk, input wire step, input wire clear,
    input wire [8*{width}-1:0] data, output reg [{lines}*{width}-1:0] lines
);
    reg                          cleared;
    reg [8*({past}+{width})-1:0] window;
    reg [{past}+{width}-1:0]     present;
    reg [{lines}*{width}-1:0]    found;

    always @(posedge clk) begin
        if (step) begin
            window <= {{data, window[8*{width} +: 8*{past}]}};
            present <= {{{{{width}{{1'b1}}}}, present[{width} +: {past}] & {{{past}{{!cleared}}}}}};
        end
        if (step || clear) cleared <= clear;
{comparators}        lines <= found;
    end
endmodule
"
    )
}

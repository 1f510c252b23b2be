//! The layout of the cores that were written before there was a screen.
//!
//! Their banks have a lane for every byte at any width, their parts in logic give every match, and no
//! table is in UltraRAM. Their tables have the names and words that such a layout gives today, so they
//! are updated and walked as any other. Their Verilog is never written again.

use serde_json::{Value, json};

/// Any stored layout, in today's form.
pub fn upgraded(mut layout: Value) -> Value {
    let Some(fields) = layout.as_object_mut() else {
        return layout;
    };
    if fields.contains_key("screen") {
        return layout;
    }
    fields.insert("screen".into(), json!([]));
    fields.insert("first_matches".into(), json!(false));
    let banks = fields.get_mut("banks").and_then(Value::as_array_mut);
    for bank in banks.into_iter().flatten().filter_map(Value::as_object_mut) {
        bank.insert("rows_in_ultra_ram".into(), json!(false));
    }
    layout
}

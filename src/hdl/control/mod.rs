//! The control logic of skid buffers, queues and credits: written once in rust-hdl, simulated in
//! the tests, and emitted as Verilog. Only this folder uses rust-hdl.
//!
//! rust-hdl's simulation and its Verilog bind some operators differently, so every expression
//! here has all its parentheses.

mod credit;
mod queue;
mod skid;
mod verilog;

#[cfg(test)]
mod tests;

use super::{Context, Module};

pub fn skid_control(top: &Context) -> Module {
    let name = format!("{top}_skid_control");
    verilog::emit(&name, skid::HEADER, skid::SkidControl::default())
}

/// Emits a block that has the depth of the core's queues as its constant parameter.
macro_rules! sized {
    ($top:expr, $suffix:literal, $module:ident::$block:ident) => {
        sized!($top, $suffix, $module::$block, 8 9 10 11 12 13 14 15)
    };
    ($top:expr, $suffix:literal, $module:ident::$block:ident, $($bits:literal)+) => {{
        let name = format!("{}_{}", $top, $suffix);
        match $top.queue_bits {
            $($bits => verilog::emit(&name, $module::HEADER, $module::$block::<$bits>::default()),)+
            _ => unreachable!("the specification keeps a queue's depth within QUEUE_BITS"),
        }
    }};
}

pub fn queue_control(top: &Context) -> Module {
    sized!(top, "queue_control", queue::QueueControl)
}

pub fn credit_gate(top: &Context) -> Module {
    sized!(top, "credit_gate", credit::CreditGate)
}

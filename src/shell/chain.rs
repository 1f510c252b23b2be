//! Wires the stages of a template one after another, whichever of them a core has.

use std::cell::RefCell;

/// Holds the name of the stream that the next stage takes. A stream is three wires: `NAME_valid`,
/// `NAME_ready` and `NAME_data`.
#[derive(Default)]
pub struct Chain(RefCell<[String; 2]>);

impl Chain {
    /// Declares `count` streams side by side, as the output of the stage that follows.
    pub fn declare_many(&self, name: &str, count: &str, bits: &str) -> String {
        self.at(name);
        format!(
            "wire [{count}-1:0] {name}_valid, {name}_ready;\n    wire [{count}*{bits}-1:0] {name}_data;"
        )
    }

    pub fn declare(&self, name: &str, bits: &str) -> String {
        self.at(name);
        format!("wire {name}_valid, {name}_ready;\n    wire [{bits}-1:0] {name}_data;")
    }

    /// Goes on from a stream that is declared elsewhere.
    pub fn at(&self, name: &str) -> &'static str {
        let mut names = self.0.borrow_mut();
        names.swap(0, 1);
        names[1] = name.into();
        ""
    }

    /// The stream before the latest.
    pub fn input(&self) -> String {
        self.0.borrow()[0].clone()
    }

    pub fn latest(&self) -> String {
        self.0.borrow()[1].clone()
    }

    /// Connects the ports `side_valid` and so on to a stream.
    pub fn connect(&self, side: &str, name: &str) -> String {
        format!(
            ".{side}_valid({name}_valid), .{side}_ready({name}_ready), .{side}_data({name}_data)"
        )
    }

    /// The connections of the stage between the last two streams.
    pub fn ports(&self) -> String {
        format!(
            ".clk(clk), .rst(rst),\n        {},\n        {}",
            self.connect("in", &self.input()),
            self.connect("out", &self.latest())
        )
    }
}

//! The block diagram: a channel's stages, and what is inside each, down to its tables.

use askama::Template;

use crate::design::Design;
use crate::engine::Block;
use crate::stage::Placed;

/// Of a block's parts so many are shown, and the rest are counted.
const SHOWN: usize = 12;

#[derive(Template)]
#[template(path = "report/diagram.html")]
pub struct Diagram<'a> {
    design: &'a Design,
    stages: Vec<Placed<'a>>,
}

impl<'a> Diagram<'a> {
    pub fn new(design: &'a Design) -> Self {
        Self {
            design,
            stages: design.stages(),
        }
    }
}

#[derive(Template)]
#[template(path = "report/blocks.html")]
struct Blocks<'a> {
    shown: &'a [Block],
    hidden: usize,
}

/// Some blocks with all that is in them, as HTML.
fn blocks(all: &[Block]) -> askama::Result<String> {
    let (shown, hidden) = all.split_at(all.len().min(SHOWN));
    let hidden = hidden.len();
    Blocks { shown, hidden }.render()
}

//! A core's parts, as a block diagram shows them.

use crate::hdl::{CodeBook, Memory, Storage};
use crate::pattern::text::counted;

pub struct Block {
    pub title: String,
    /// Its size, in words.
    pub detail: String,
    pub is_table: bool,
    pub parts: Vec<Block>,
}

impl Block {
    pub fn logic(title: impl Into<String>, detail: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            detail: detail.into(),
            is_table: false,
            parts: Vec::new(),
        }
    }

    pub fn table(title: impl Into<String>, memory: &Memory) -> Self {
        let size = format!("{} × {}", memory.depth(), counted(memory.width, "bit"));
        Self {
            is_table: memory.storage != Storage::Logic,
            ..Self::logic(title, size)
        }
    }

    /// A table under its own name, less that of the part that it is in.
    pub fn table_of(part: &str, memory: &Memory) -> Self {
        let own = memory.name.strip_prefix(part).unwrap_or(&memory.name);
        Self::table(own.replace('_', " ").trim(), memory)
    }

    pub fn with(mut self, parts: impl IntoIterator<Item = Block>) -> Self {
        self.parts.extend(parts);
        self
    }

    pub(super) fn collector(book: &CodeBook) -> Self {
        Self::logic("collector", "turns codes into ids").with([
            Self::table("list heads", &book.heads),
            Self::table("lists of ids", &book.lists),
        ])
    }
}

/// How a strand sees the input.
pub(super) fn case(nocase: bool) -> &'static str {
    if nocase { "in lower case" } else { "as it is" }
}

//! Where the loop from a window through its TCAM and back has registers, beside that of its RAM.

/// 1 for each register that is there, in the order of the loop.
pub struct Cuts {
    pub after_window: usize,
    pub after_choice: usize,
    pub after_lines: usize,
    pub in_encoder: usize,
    pub after_encoder: usize,
    pub after_action: usize,
    pub after_position: usize,
}

impl Cuts {
    pub const MOST_TURNS: usize = 8;

    /// Each further turn adds the register that cuts the longest stage.
    pub fn of(turns: usize) -> Self {
        let from = |least: usize| usize::from(turns >= least);
        Self {
            after_choice: from(2),
            after_lines: from(3),
            after_position: from(4),
            after_encoder: from(5),
            after_window: from(6),
            in_encoder: from(7),
            after_action: from(Self::MOST_TURNS),
        }
    }
}

//! A bus script as text: one step a line.

use std::path::Path;

use crate::error::{Error, FileContext, Result};
use crate::pattern::text::{excerpt, push_hex};

/// The largest script, in bytes.
const MAX_SCRIPT: u64 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Write {
        address: u32,
        data: u32,
    },
    /// Reads once, and stops the script unless the masked word has the value.
    Expect {
        address: u32,
        mask: u32,
        value: u32,
    },
    /// Reads until it has.
    Wait {
        address: u32,
        mask: u32,
        value: u32,
    },
}

impl Step {
    pub fn print(self, text: &mut Vec<u8>) {
        let numbers: &[u32] = match self {
            Self::Write { address, data } => {
                text.extend_from_slice(b"write");
                &[address, data]
            }
            Self::Expect {
                address,
                mask,
                value,
            } => {
                text.extend_from_slice(b"expect");
                &[address, mask, value]
            }
            Self::Wait {
                address,
                mask,
                value,
            } => {
                text.extend_from_slice(b"wait");
                &[address, mask, value]
            }
        };
        for &number in numbers {
            text.push(b' ');
            push_hex(text, number, (number | 1).ilog2() as usize / 4 + 1);
        }
        text.push(b'\n');
    }

    fn read(line: &str) -> Option<Self> {
        let mut words = line.split_ascii_whitespace();
        let verb = words.next()?;
        let numbers: Vec<u32> = words
            .map(|word| u32::from_str_radix(word, 16).ok())
            .collect::<Option<_>>()?;
        match (verb, &numbers[..]) {
            ("write", &[address, data]) => Some(Self::Write { address, data }),
            ("expect", &[address, mask, value]) => Some(Self::Expect {
                address,
                mask,
                value,
            }),
            ("wait", &[address, mask, value]) => Some(Self::Wait {
                address,
                mask,
                value,
            }),
            _ => None,
        }
    }
}

/// A script's steps, each with its line.
pub fn parse(path: &Path) -> Result<Vec<(usize, Step)>> {
    if path.metadata().reading(path)?.len() > MAX_SCRIPT {
        return Err(Error::input(format!(
            "{}: a script may have up to {MAX_SCRIPT} bytes",
            path.display()
        )));
    }
    let bytes = std::fs::read(path).reading(path)?;
    let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').split(['\n', '\r']));
    let lines =
        lines.map(|(number, line)| (number, line.split('#').next().unwrap_or_default().trim()));
    let step = |(number, line): (usize, &str)| {
        let bad = || {
            Error::input(format!("{}:{number}: `{}` is not a step", path.display(), excerpt(line.as_bytes(), 40)))
                .with_help("a step is `write ADDR DATA`, `expect ADDR MASK VALUE` or `wait ADDR MASK VALUE`, in hex without a prefix")
        };
        Ok((number, Step::read(line).ok_or_else(bad)?))
    };
    lines
        .filter(|(_, line)| !line.is_empty())
        .map(step)
        .collect()
}

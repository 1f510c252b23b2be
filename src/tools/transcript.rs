//! What a run of the testbench wrote and printed.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::bundle::{TESTBENCH, Testbench};
use crate::error::{Error, FileContext, Result};
use crate::spec::Record;

/// One record on `m_axis`.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub last: bool,
    pub record: Record,
    /// In hex.
    pub user: String,
    pub flow: usize,
}

/// How a run ended.
#[derive(Debug, Default)]
pub struct Ending {
    pub cycles: u64,
    pub input_cycles: u64,
    pub stalls: u64,
    /// Breaches of the protocol.
    pub faults: Vec<String>,
}

/// For each packet of the run that was made in `folder`, the numbers of the first and the last
/// set that it may have met. `last` is the highest.
pub fn sets_met(
    bench: &Testbench,
    folder: &Path,
    last: usize,
) -> Result<Vec<RangeInclusive<usize>>> {
    let mut sets = vec![0..=last; bench.channels.iter().map(Vec::len).sum()];
    for (channel, numbers) in bench.channels.iter().enumerate() {
        let path = folder.join(format!("{TESTBENCH}/updates_{channel}.txt"));
        let log = std::fs::read_to_string(&path).reading(&path)?;
        let counts = |event| {
            log.lines()
                .filter_map(move |line| line.strip_prefix(event)?.parse().ok())
        };
        for ((&number, first), last) in numbers.iter().zip(counts("began ")).zip(counts("closed "))
        {
            sets[number] = first..=last;
        }
    }
    Ok(sets)
}

/// What one channel gave out in the run that was made in `folder`, up to any record with an X.
pub fn transfers(folder: &Path, channel: usize) -> Result<Vec<Transfer>> {
    let path = folder.join(format!("{TESTBENCH}/records_{channel}.txt"));
    let transfer = |line: &str| {
        let mut fields = line.split(' ');
        Some(Transfer {
            last: fields.next()? == "1",
            record: Record(u64::from_str_radix(fields.next()?, 16).ok()?),
            user: fields.next()?.into(),
            flow: usize::from_str_radix(fields.next()?, 16).ok()?,
        })
    };
    let text = std::fs::read_to_string(&path).reading(&path)?;
    Ok(text.lines().map_while(transfer).collect())
}

impl Ending {
    /// Reads what the testbench printed.
    pub fn parse(output: &str) -> Result<Self> {
        let verdict = |line: &str| {
            let counts = line
                .strip_prefix("PASS after ")
                .or(line.strip_prefix("FAIL after "))?;
            <[u64; 3]>::try_from(
                counts
                    .split(' ')
                    .filter_map(|word| word.parse().ok())
                    .collect::<Vec<_>>(),
            )
            .ok()
        };
        let [cycles, input_cycles, stalls] =
            (output.lines().find_map(verdict)).ok_or_else(|| {
                Error::tool(format!(
                    "the simulation ended early:\n{}",
                    output.trim_end()
                ))
            })?;
        let faults = output
            .lines()
            .filter_map(|line| line.strip_prefix("FAULT: "));
        Ok(Self {
            cycles,
            input_cycles,
            stalls,
            faults: faults.map(str::to_owned).collect(),
        })
    }
}

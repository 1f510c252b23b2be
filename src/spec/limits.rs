//! The values that each setting may have by itself.

use super::Request;
use crate::engine::{ENGINES, REGEX_ENGINES};
use crate::error::{Error, Result};
use crate::target::QUEUE_BITS;

const MAX_CHANNELS: usize = 64;
const MAX_USER_BITS: usize = 1024;
const MAX_TOP_LENGTH: usize = 64;
const MAX_RECORDS: usize = 16;
const MAX_CHECKERS: usize = 8;
const MAX_FLOWS: usize = 1 << 20;
const MAX_PIPELINE: usize = 8;
const MAX_LANES: usize = 256;
const MAX_REGION: usize = 1 << 20;
const MAX_SPARE: usize = 10_000;
const MAX_RESERVE: usize = 95;
const MAX_IDS: usize = 1 << 22;
const MAX_LOADED_LENGTH: usize = 4096;

/// The words of Verilog and SystemVerilog that can't name a module.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign \
    assume automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez \
    cell chandle checker class clocking cmos config const constraint context continue cover \
    covergroup coverpoint cross deassign default defparam design disable dist do edge else end \
    endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask \
    enum event eventually expect export extends extern final first_match for force foreach forever \
    fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins \
    illegal_bins implements implies import incdir include initial inout input inside instance int \
    integer interconnect interface intersect join join_any join_none large let liblist library local \
    localparam logic longint macromodule matches medium modport module nand negedge nettype new \
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos \
    posedge primitive priority program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime \
    ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always \
    s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled \
    signed small soft solve specify specparam static string strong strong0 strong1 struct super \
    supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time \
    timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union \
    unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait \
    wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor";

pub fn check(request: &Request) -> Result<()> {
    let require = |holds: bool, message: String| match holds {
        true => Ok(()),
        false => Err(Error::input(message)),
    };
    let top = &request.top;
    require(
        top.len() <= MAX_TOP_LENGTH
            && top.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && top.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'),
        format!(
            "--top {top:?} can't name a module: use up to {MAX_TOP_LENGTH} letters, digits \
                 and underscores, and no digit first"
        ),
    )?;
    require(
        !KEYWORDS.split_whitespace().any(|keyword| keyword == top),
        format!("--top {top:?} can't name a module: it is a Verilog keyword"),
    )?;
    require(
        (request.regex_engine.as_deref()).is_none_or(|name| REGEX_ENGINES.contains(&name)),
        format!("--regex-engine must be {}", REGEX_ENGINES.join(" or ")),
    )?;
    require(
        (1..=MAX_CHANNELS).contains(&request.channels),
        format!("--channels must be from 1 to {MAX_CHANNELS}"),
    )?;
    require(
        request.bytes_per_cycle.is_power_of_two() && request.bytes_per_cycle <= 64,
        "--bytes-per-cycle must be a power of two up to 64".into(),
    )?;
    require(
        request.user_bits <= MAX_USER_BITS,
        format!("--user-bits must be at most {MAX_USER_BITS}"),
    )?;
    let most_turns = ENGINES
        .iter()
        .fold(1, |most, engine| most.max(engine.most_turns()));
    for (flag, value, least, most) in [
        (
            "--records-per-cycle",
            Some(request.records_per_cycle),
            1,
            MAX_RECORDS,
        ),
        ("--checkers", request.checkers, 1, MAX_CHECKERS),
        ("--pipeline", Some(request.pipeline), 0, MAX_PIPELINE),
        ("--interleave", Some(request.turns()), 1, most_turns),
        ("--lanes", request.lanes, 1, MAX_LANES),
        ("--region-bytes", request.region_bytes, 1, MAX_REGION),
        ("--filter", request.filter, 64, 1 << 16),
        ("--spare", request.spare, 0, MAX_SPARE),
        ("--reserve", request.reserve, 0, MAX_RESERVE),
        ("--max-ids", request.max_ids, 1, MAX_IDS),
        ("--max-length", request.max_length, 1, MAX_LOADED_LENGTH),
    ] {
        require(
            value.is_none_or(|value| (least..=most).contains(&value)),
            format!("{flag} must be from {least} to {most}"),
        )?;
    }
    for (flag, count) in [("--flows", request.flows), ("--track", request.track)] {
        require(
            count.is_none_or(|n| n.is_power_of_two() && n <= MAX_FLOWS),
            format!("{flag} must be a power of two up to {MAX_FLOWS}"),
        )?;
    }
    require(
        request
            .rate
            .is_none_or(|rate| (0.001..=1e4).contains(&rate)),
        "--rate must be from 0.001 to 10000".into(),
    )?;
    if let Err((key, cause)) = request.target.validate() {
        return Err(Error::input(format!("the device's {key}: {cause}")));
    }
    let least = 1 << QUEUE_BITS.start();
    let most = 1 << QUEUE_BITS.end();
    require(
        (request.queue_depth).is_none_or(|n| n.is_power_of_two() && (least..=most).contains(&n)),
        format!("--queue-depth must be a power of two from {least} to {most}"),
    )
}

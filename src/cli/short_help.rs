//! What `patgen verilog -h` shows: the flags that most people need, each in a line. `--help` has all.

use clap::{Arg, Command};

const USUAL_FLAGS: [(&str, &str); 11] = [
    ("rules", "Rule files, or folders or archives of them"),
    ("output", "The folder to write"),
    ("engine", "bitsplit, hybrid, nfa, ..."),
    ("target", "ecp5-85k, u280, agilex-7, ..."),
    ("rate", "Pick engine and width to reach this rate"),
    ("bytes_per_cycle", "The input's width"),
    ("report", "every, first or rules"),
    ("framing", "payload or ethernet"),
    ("loadable", "Let new rules be loaded under traffic"),
    ("wrap", "Fit it into corundum or opennic"),
    ("select", "For Snort rules: all, fast or wire"),
];

const MORE: &str = "`patgen verilog --help` has every flag, engine and target.";

pub fn shorten(verilog: Command) -> Command {
    verilog
        .mut_args(shortened)
        .after_help(MORE)
        .after_long_help("")
}

fn shortened(arg: Arg) -> Arg {
    let Some((_, line)) = USUAL_FLAGS.iter().find(|usual| arg.get_id() == usual.0) else {
        return arg.hide_short_help(true);
    };
    let mut long =
        (arg.get_long_help().or(arg.get_help())).map_or(String::new(), ToString::to_string);
    // clap hides a flag's values from both kinds of help or from neither.
    let values = arg.get_possible_values().into_iter();
    for value in values.filter(|_| arg.get_action().takes_values()) {
        let meaning = value
            .get_help()
            .map(ToString::to_string)
            .unwrap_or_default();
        long += &format!("\n- {}: {meaning}", value.get_name());
    }
    let takes_values = arg.get_action().takes_values();
    arg.help(*line)
        .long_help(long)
        .help_heading(None::<&str>)
        .hide_possible_values(takes_values)
}

//! Random rules in Suricata's dialect, and the search that says where they hold.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Sandbox, word};

/// For packets: the letters of contents, and numbers that make short jumps.
pub const LETTERS_AND_NUMBERS: &str = "aaabbb\0\0\x01\x02\x03";

struct Content {
    text: String,
    negated: bool,
    relative: bool,
    from: i64,
    within: Option<i64>,
    at_end: bool,
}

/// Where a number is, and how it is read.
struct Number {
    bytes: i64,
    offset: i64,
    relative: bool,
    little: bool,
}

struct Jump {
    multiplier: i64,
    align: bool,
    from_beginning: bool,
    post_offset: i64,
}

enum Step {
    Content(Content),
    /// An operator and a value.
    Test(Number, &'static str, i64),
    Jump(Number, Jump),
    Data {
        bytes: i64,
        relative: bool,
        negated: bool,
    },
}

fn flag(is_set: bool, text: &str) -> &str {
    if is_set { text } else { "" }
}

impl Content {
    fn random(random: &mut Rng, relative: bool) -> Self {
        let placed = random.bool();
        Self {
            text: word(random, "ab", 1, 3),
            negated: random.u8(..5) == 0,
            relative,
            from: match relative {
                true => random.i64(-6..14),
                false => random.i64(0..6) * i64::from(placed),
            },
            within: random.bool().then(|| random.i64(3..20)),
            at_end: random.u8(..10) == 0,
        }
    }

    fn options(&self) -> String {
        let (from, within) = match self.relative {
            true => ("distance", "within"),
            false => ("offset", "depth"),
        };
        let negation = flag(self.negated, "!");
        let mut options = format!(
            "content:{negation}\"{}\"; {from}:{}; ",
            self.text, self.from
        );
        options.extend(self.within.map(|bytes| format!("{within}:{bytes}; ")));
        options + flag(self.at_end, "endswith; ")
    }

    fn ends(&self, packet: &[u8], cursor: i64) -> impl Iterator<Item = i64> {
        let first = self.from + if self.relative { cursor } else { 0 };
        let length = self.text.len() as i64;
        let starts = (first.max(0)..=packet.len() as i64 - length)
            .filter(|&start| packet[start as usize..].starts_with(self.text.as_bytes()));
        starts.map(move |start| start + length).filter(move |&end| {
            self.within.is_none_or(|within| end <= first + within)
                && (!self.at_end || end == packet.len() as i64)
        })
    }
}

impl Number {
    fn random(random: &mut Rng, relative: bool, most_bytes: i64) -> Self {
        Self {
            bytes: random.i64(1..=most_bytes),
            offset: random.i64(if relative { -3..6 } else { 0..12 }),
            relative,
            little: random.bool(),
        }
    }

    fn place(&self) -> String {
        let flags = [
            flag(self.relative, ",relative"),
            flag(self.little, ",little"),
        ];
        format!("{}{}", self.offset, flags.concat())
    }

    /// Its value and its end, if it is wholly in the packet.
    fn read(&self, packet: &[u8], cursor: i64) -> Option<(i64, i64)> {
        let start = self.offset + if self.relative { cursor } else { 0 };
        let from_start = packet.get(usize::try_from(start).ok()?..)?;
        let mut bytes = from_start.get(..self.bytes as usize)?.to_vec();
        if self.little {
            bytes.reverse();
        }
        let value = bytes
            .iter()
            .fold(0, |value, &byte| value << 8 | i64::from(byte));
        Some((value, start + self.bytes))
    }
}

impl Step {
    fn random_of_numbers(random: &mut Rng, relative: bool) -> Self {
        match random.u8(..5) {
            0 => Self::Data {
                bytes: random.i64(0..16),
                relative,
                negated: random.bool(),
            },
            1 | 2 => {
                let number = Number::random(random, relative, 4);
                let operator = random.choice(["=", "!=", "<", ">", "<=", ">=", "&", "!&"]);
                let digits = word(random, LETTERS_AND_NUMBERS, 4, 4).into_bytes();
                let value =
                    u32::from_be_bytes(digits.try_into().unwrap()) >> (32 - 8 * number.bytes);
                Self::Test(number, operator.unwrap(), value.into())
            }
            _ => Self::Jump(
                Number::random(random, relative, 2),
                Jump {
                    multiplier: random.choice([1, 1, 1, 2, 4]).unwrap(),
                    align: random.u8(..4) == 0,
                    from_beginning: random.u8(..4) == 0,
                    post_offset: random.choice([0, 0, 0, 2, -1]).unwrap(),
                },
            ),
        }
    }

    fn options(&self) -> String {
        match self {
            Self::Content(content) => content.options(),
            Self::Test(number, operator, value) => {
                format!(
                    "byte_test:{},{operator},{value},{}; ",
                    number.bytes,
                    number.place()
                )
            }
            Self::Jump(number, jump) => format!(
                "byte_jump:{},{},multiplier {}{}{},post_offset {}; ",
                number.bytes,
                number.place(),
                jump.multiplier,
                flag(jump.align, ",align"),
                flag(jump.from_beginning, ",from_beginning"),
                jump.post_offset
            ),
            Self::Data {
                bytes,
                relative,
                negated,
            } => {
                format!(
                    "isdataat:{}{bytes}{}; ",
                    flag(*negated, "!"),
                    flag(*relative, ",relative")
                )
            }
        }
    }

    /// Each place at which it may leave the cursor.
    fn cursors(&self, packet: &[u8], cursor: i64) -> Vec<i64> {
        let length = packet.len() as i64;
        let passes = match self {
            Self::Content(content) if content.negated => {
                content.ends(packet, cursor).next().is_none()
            }
            Self::Content(content) => return content.ends(packet, cursor).collect(),
            Self::Test(number, operator, wanted) => {
                number
                    .read(packet, cursor)
                    .is_some_and(|(value, _)| match *operator {
                        "=" => value == *wanted,
                        "!=" => value != *wanted,
                        "<" => value < *wanted,
                        ">" => value > *wanted,
                        "<=" => value <= *wanted,
                        ">=" => value >= *wanted,
                        "&" => value & wanted != 0,
                        _ => value & wanted == 0,
                    })
            }
            Self::Jump(number, jump) => {
                let landing = number.read(packet, cursor).map(|(value, end)| {
                    let distance = (value * jump.multiplier) as u64;
                    let distance = distance.next_multiple_of(if jump.align { 4 } else { 1 });
                    let base = if jump.from_beginning { 0 } else { end };
                    base + distance as i64 + jump.post_offset
                });
                return Vec::from_iter(landing.filter(|place| (0..=length).contains(place)));
            }
            Self::Data {
                bytes,
                relative: true,
                negated,
            } => (cursor + bytes <= length) != *negated,
            Self::Data { bytes, negated, .. } => (*bytes < length) != *negated,
        };
        Vec::from_iter(passes.then_some(cursor))
    }
}

/// Snort's search: every place for each step in turn.
fn search(steps: &[Step], packet: &[u8], cursor: i64) -> bool {
    let Some((step, rest)) = steps.split_first() else {
        return true;
    };
    let mut cursors = step.cursors(packet, cursor).into_iter();
    cursors.any(|cursor| search(rest, packet, cursor))
}

pub struct RandomRule {
    sid: usize,
    steps: Vec<Step>,
    /// The greatest length of a packet.
    most: usize,
}

impl RandomRule {
    pub fn of_contents(random: &mut Rng, sid: usize) -> Self {
        let content = |index| {
            let relative = index > 0 && random.u8(..4) > 0;
            Step::Content(Content::random(random, relative))
        };
        Self {
            sid,
            steps: (0..1 + sid % 4).map(content).collect(),
            most: 20 + sid % 5 * 20,
        }
    }

    /// With up to two of `byte_test`, `byte_jump` and `isdataat` after its first content.
    pub fn with_numbers(random: &mut Rng, sid: usize) -> Self {
        let mut rule = Self::of_contents(random, sid);
        rule.most *= 3;
        for _ in 0..random.u8(..3) {
            let relative = random.u8(..4) > 0;
            let step = Step::random_of_numbers(random, relative);
            rule.steps.insert(random.usize(1..=rule.steps.len()), step);
        }
        rule
    }

    /// A letter at a fixed place, and then only those.
    pub fn of_one_place(random: &mut Rng, sid: usize) -> Self {
        let mut steps = vec![Step::Content(Content {
            text: word(random, "ab", 1, 1),
            negated: false,
            relative: false,
            from: random.i64(0..6),
            within: Some(1),
            at_end: false,
        })];
        for _ in 0..random.u8(1..4) {
            let relative = random.u8(..4) > 0;
            steps.push(Step::random_of_numbers(random, relative));
        }
        Self {
            sid,
            steps,
            most: 100,
        }
    }

    pub fn line(&self) -> String {
        let options: String = self.steps.iter().map(Step::options).collect();
        let Self { most, sid, .. } = self;
        format!(
            "alert ip any any -> any any ({options}dsize:<{}; sid:{sid};)\n",
            most + 1
        )
    }

    pub fn holds(&self, packet: &[u8]) -> bool {
        packet.len() <= self.most && search(&self.steps, packet, 0)
    }
}

/// A core for some rules, whose sids count from 0, and what the golden model reports of some packets.
pub struct Trial<'a> {
    rules: &'a [RandomRule],
    packets: &'a [String],
    sandbox: Sandbox,
    inputs: Vec<String>,
    engine: &'a str,
    golden: BTreeSet<String>,
}

impl<'a> Trial<'a> {
    pub fn new(
        rules: &'a [RandomRule],
        packets: &'a [String],
        checker: &str,
        engine: &'a str,
        flags: &str,
    ) -> Self {
        let sandbox = Sandbox::with_rules(&rules.iter().map(RandomRule::line).collect::<String>());
        let set = format!("rules --dialect suricata --report rules --checker {checker}");
        sandbox
            .run(&format!("verilog {set} --engine {engine} {flags}"))
            .ok();
        let mut trial = Self {
            rules,
            packets,
            inputs: sandbox.packets(packets),
            sandbox,
            engine,
            golden: BTreeSet::new(),
        };
        trial.golden = trial.lines(&format!("scan {set}"));
        trial
    }

    fn lines(&self, command: &str) -> BTreeSet<String> {
        let run = self
            .sandbox
            .run_with(&format!("{command} --input"), &self.inputs);
        run.ok().stdout.lines().map(String::from).collect()
    }

    fn assert_golden(&self, command: &str) {
        if let Some(line) = self
            .lines(command)
            .symmetric_difference(&self.golden)
            .next()
        {
            let fields: Vec<usize> = line.split('\t').flat_map(str::parse).collect();
            let (packet, rule) = (&self.packets[fields[0]], self.rules[fields[2]].line());
            panic!("{}: {command} differs in {rule} on {packet:?}", self.engine);
        }
    }

    pub fn prove_rtl(&self) {
        self.sandbox.lint("rtl_out");
        self.assert_golden("sim --simulator icarus --gaps 20 --back-pressure 20");
    }

    pub fn prove_netlist(&self) {
        self.assert_golden("sim --netlist --simulator icarus");
    }

    /// Holds the core's tables against the golden model, and that against the search. Gives how many
    /// rules are exact.
    pub fn prove_models(&self) -> usize {
        self.assert_golden(&format!("scan --core rtl_out --engine {}", self.engine));
        let manifest = self.sandbox.json("rtl_out/patgen.json");
        let mut exact = 0;
        for (id, rule) in self.rules.iter().enumerate() {
            let class = manifest["rules"][id]["class"].as_str().unwrap();
            exact += usize::from(class == "exact");
            for (number, packet) in self.packets.iter().enumerate() {
                let reported = self
                    .golden
                    .contains(&format!("{number}\t{}\t{id}\t1:{id}", packet.len()));
                assert!(
                    reported == rule.holds(packet.as_bytes()) || reported && class == "candidate",
                    "{} is {class}, and reported is {reported} on {packet:?}",
                    rule.line()
                );
            }
        }
        exact
    }
}

//! Suricata behind the gate raises every alert that it raises on all the traffic.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fastrand::Rng;

use crate::builder::{self, Form, Rule, Style};
use crate::common::tcp::{CLIENT, Ends, SERVER, SYN, Tcp};
use crate::common::{Sandbox, capture, data, files_in, frames_of, timed_capture};
use crate::oracle;
use crate::with_emerging_threats;

type Alerts = BTreeMap<(u64, oracle::Ends), usize>;

const CORE: &str =
    "verilog rules --engine hybrid --report rules --framing ethernet --bytes-per-cycle 64";

/// The connections whose frames are mixed, which a table of 16 can't hold.
const AT_A_TIME: usize = 40;

/// The runs of Suricata in one of which an alert must come. It ends idle connections in a thread of
/// its own, so two runs may inspect them in different orders.
const RUNS: usize = 3;

/// The forms that each rule's connection is tried in.
const FORMS_OF_A_RULE: usize = 2;

/// The RTL is simulated with one in so many of the rules.
const SIMULATED_SHARE: usize = 40;

/// The flags of a core, and of its gate: as they should be, and both far too small.
const SIZES: [(&str, &str); 3] = [
    ("--track 65536", ""),
    ("--track 16", ""),
    ("--track 65536", "--memory 20000"),
];

/// The sids whose alerts Suricata raises in some runs and not in others, on the same capture. For
/// `byte_test:0,...,string` it reads digits past the end of the field, from whatever memory follows.
fn erratic_rules(rules: &str) -> BTreeSet<u64> {
    let erratic = rules.lines().filter(|rule| rule.contains("byte_test:0,"));
    let sid_of = |rule: &str| rule.split_once(" sid:")?.1.split_once(';')?.0.parse().ok();
    erratic.filter_map(sid_of).collect()
}

/// Passes `all.pcap` through a core's gate and Suricata, and gives the gate's figures. `wanted` must be among the alerts.
#[track_caller]
fn keeps(
    sandbox: &Sandbox,
    wanted: &Alerts,
    core_flags: &str,
    gate_flags: &str,
) -> serde_json::Value {
    sandbox.run(&format!("{CORE} -o core {core_flags}")).ok();
    let gate = sandbox.run(&format!(
        "gate core -i all.pcap -o passed.pcap --stats stats {gate_flags}"
    ));
    println!("{core_flags} {gate_flags}: {}", gate.ok().stderr);
    let erratic = erratic_rules(&sandbox.read("rules"));
    let mut lost = Vec::from_iter(wanted);
    lost.retain(|((sid, _), _)| !erratic.contains(sid));
    for _ in 0..RUNS {
        if !lost.is_empty() {
            let kept = oracle::alerts(sandbox, "passed.pcap");
            lost.retain(|&(alert, count)| kept.get(alert) < Some(count));
        }
    }
    assert!(
        lost.is_empty(),
        "{} of {} are lost: {:?}",
        lost.len(),
        wanted.len(),
        &lost[..lost.len().min(30)]
    );
    sandbox.json("stats")
}

/// The everyday traffic and then the captures, as Ethernet frames with their times.
fn real_traffic(data: &Path) -> Vec<(u64, Vec<u8>)> {
    let mut frames = frames_of(&std::fs::read(data.join("apps/apps.pcap")).unwrap());
    for path in files_in(&data.join("traffic"), ".pcap") {
        let file = std::fs::read(path).unwrap();
        let is_loopback = file[20] == 0;
        let own = frames_of(&file);
        let (first, start) = (own[0].0, frames.last().unwrap().0 + 3_600_000_000);
        let as_ethernet = |frame: Vec<u8>| match is_loopback {
            true => [
                &[2; 12][..],
                if frame[4] >> 4 == 4 {
                    &[8, 0]
                } else {
                    &[0x86, 0xdd]
                },
                &frame[4..],
            ]
            .concat(),
            false => frame,
        };
        frames.extend(
            own.into_iter()
                .map(|(time, frame)| (start + time - first, as_ethernet(frame))),
        );
    }
    frames
}

#[test]
fn no_alert_is_lost_on_everyday_traffic_or_the_captures() {
    let Some(data) = data("the gate on real traffic") else {
        return;
    };
    let sandbox = with_emerging_threats(&data);
    sandbox.write("all.pcap", timed_capture(real_traffic(&data)));
    let alerts = oracle::alerts(&sandbox, "all.pcap");
    assert!(alerts.len() > 275);
    let stats = SIZES.map(|(core, gate)| keeps(&sandbox, &alerts, core, gate));
    let share = |key: &str| {
        stats[0][format!("forwarded_{key}")].as_f64().unwrap() / stats[0][key].as_f64().unwrap()
    };
    assert!(
        share("bytes") < 0.5
            && share("connections") < 0.3
            && stats[0]["not_vouched"].as_u64() <= Some(20)
    );
    assert!(stats[2]["causes"]["memory"]["connections"].as_u64() > Some(100));
}

/// A connection that was built for a rule.
struct Trial {
    sid: u64,
    form: Form,
    frames: Vec<Vec<u8>>,
}

/// Each rule in a few of the forms that it has. Those of HTTP and TCP come up more often than the tunnels.
fn trials(rules: &str, random: &mut Rng) -> Vec<Trial> {
    let (tunnels, mut forms): (Vec<_>, Vec<_>) = Form::all()
        .into_iter()
        .partition(|form| matches!(form, Form::Inside(_)));
    let mut trials = Vec::new();
    for rule in rules.lines().filter_map(Rule::parse) {
        let Some(connection) = builder::build(&rule, Style::USUAL) else {
            continue;
        };
        random.shuffle(&mut forms);
        let tunnel = tunnels.get(random.usize(..8 * tunnels.len()));
        let enough = trials.len() + FORMS_OF_A_RULE;
        for &form in tunnel.into_iter().chain(&forms) {
            if trials.len() < enough
                && let Some(frames) = form.frames(random, &connection, trials.len())
            {
                trials.push(Trial {
                    sid: rule.sid,
                    form,
                    frames,
                });
            }
        }
    }
    trials
}

/// Each frame with its trial's number, those of several trials at a time mixed.
fn mixed<'a>(trials: &'a [Trial], random: &mut Rng) -> Vec<(usize, &'a Vec<u8>)> {
    let mut unsent: Vec<_> = trials.iter().map(|trial| trial.frames.iter()).collect();
    let mut turns: Vec<_> = Vec::new();
    for group in Vec::from_iter(0..trials.len()).chunks(AT_A_TIME) {
        let start = turns.len();
        turns.extend(
            group
                .iter()
                .flat_map(|&number| vec![number; trials[number].frames.len()]),
        );
        random.shuffle(&mut turns[start..]);
    }
    turns
        .into_iter()
        .map(|number| (number, unsent[number].next().unwrap()))
        .collect()
}

fn number_of(ends: oracle::Ends) -> Option<usize> {
    let is_outer = ends[0].0.to_string().starts_with("198.");
    (!is_outer).then(|| Ends::number_of(ends.map(|end| end.0)))
}

/// The contract's promise: a connection with an alert has a record of that rule, or a flag.
fn assert_vouched(sandbox: &Sandbox, alerts: &Alerts, owners: impl Iterator<Item = usize>) {
    let manifest = sandbox.json("core/patgen.json");
    let sids: Vec<_> = manifest["rules"]
        .as_array()
        .unwrap()
        .iter()
        .map(oracle::sid)
        .collect();
    let mut recorded = BTreeSet::new();
    let mut flagged = BTreeSet::new();
    for (number, (ids, flags)) in owners.zip(sandbox.modelled("core", "all.pcap")) {
        recorded.extend(ids.iter().map(|&id| (sids[id as usize], number)));
        flagged.extend((flags != 0).then_some(number));
    }
    let on_connections = alerts
        .keys()
        .filter_map(|&(sid, ends)| Some((sid, number_of(ends)?)));
    let unvouched: Vec<_> = on_connections
        .filter(|alert| !recorded.contains(alert) && !flagged.contains(&alert.1))
        .collect();
    assert_eq!(unvouched, []);
}

#[test]
fn no_alert_is_lost_on_the_built_connections_in_any_form() {
    let Some(data) = data("the gate on built connections") else {
        return;
    };
    let sandbox = with_emerging_threats(&data);
    let random = &mut Rng::with_seed(22);
    let trials = trials(&sandbox.read("rules"), random);
    let frames = mixed(&trials, random);
    let times = (1_000_000..).step_by(200);
    sandbox.write(
        "all.pcap",
        timed_capture(times.zip(frames.iter().map(|frame| frame.1.clone()))),
    );
    let mut alerts = oracle::alerts(&sandbox, "all.pcap");
    let mut confirmed: BTreeMap<Form, usize> = BTreeMap::new();
    for &(sid, ends) in alerts.keys() {
        if let Some(trial) = number_of(ends)
            .map(|number| &trials[number])
            .filter(|trial| trial.sid == sid)
        {
            *confirmed.entry(trial.form).or_default() += 1;
        }
    }
    println!(
        "{} alerts; of {} trials Suricata confirms {confirmed:?}",
        alerts.len(),
        trials.len()
    );
    assert!(
        Form::all()
            .iter()
            .all(|form| confirmed.get(form) >= Some(&50))
    );

    let stats = SIZES.map(|(core, gate)| keeps(&sandbox, &alerts, core, gate));
    assert_vouched(&sandbox, &alerts, frames.iter().map(|frame| frame.0));

    // A few rules take most connections through, and could hide a fault in the others.
    let widest: Vec<_> = stats[0]["rules"]
        .as_array()
        .unwrap()
        .iter()
        .map(oracle::sid)
        .collect();
    alerts.retain(|alert, _| !widest.contains(&alert.0));
    let disabled: String = widest
        .iter()
        .map(|sid| format!(" --disable-sid {sid}"))
        .collect();
    keeps(&sandbox, &alerts, &format!("--track 65536 {disabled}"), "");
}

#[test]
fn the_rtl_agrees_with_the_model_on_real_traffic_and_in_every_form() {
    let Some(data) = data("a tracking core's RTL on real rules") else {
        return;
    };
    let sandbox = with_emerging_threats(&data);
    let all = sandbox.read("rules");
    let active = all.lines().filter(|line| line.starts_with("alert"));
    let rules = Vec::from_iter(active.step_by(SIMULATED_SHARE)).join("\n");
    sandbox.write("rules", &rules);
    let random = &mut Rng::with_seed(1);
    let trials = trials(&rules, random);
    let forms = BTreeSet::from_iter(trials.iter().map(|trial| trial.form));
    assert_eq!(forms.len(), Form::all().len());
    let built = mixed(&trials, random).into_iter().map(|own| own.1.clone());
    sandbox.write("built.pcap", capture(built));
    sandbox.write("real.pcap", timed_capture(real_traffic(&data)));

    let flags = "--engine hybrid --report rules --framing ethernet --bytes-per-cycle 16 --track 64";
    sandbox.run(&format!("verilog rules -o core {flags}")).ok();
    sandbox
        .run("gate core --simulate -i built.pcap real.pcap -o passed.pcap --stats stats")
        .ok();
    let stats = sandbox.json("stats");
    assert!(
        stats["mismatches"] == 0 && stats["flagged_frames"].as_u64() > Some(trials.len() as u64),
        "{stats}"
    );
}

#[test]
fn flowbits_xbits_thresholds_and_rules_without_content_keep_their_alerts() {
    let rules = r#"
        alert tcp any any -> any any (flow:established; content:"hello"; flowbits:set,greeted; flowbits:noalert; sid:1;)
        alert tcp any any -> any any (flow:established; flowbits:isset,greeted; content:"secret"; sid:2;)
        alert tcp any any -> any any (flow:established; content:"mark"; xbits:set,seen,track ip_dst; noalert; sid:3;)
        alert tcp any any -> any any (flow:established; content:"follow"; xbits:isset,seen,track ip_dst; sid:4;)
        alert tcp any any -> any any (flow:established; content:"knock"; threshold:type threshold,track by_dst,count 3,seconds 60; sid:5;)
        alert tcp any any -> any 22 (flags:S; threshold:type both,track by_dst,count 2,seconds 60; sid:6;)
        alert tcp any any -> any any (flow:established; content:"late"; sid:7;)"#;
    // To Suricata a line that starts with a space is a comment.
    let sandbox = Sandbox::with_rules(&rules.replace("        alert", "alert"));
    let texts = [
        ["hello", "secret"],
        ["", "mark"],
        ["", "follow"],
        ["knock", ""],
        ["", "knock"],
        ["knock", ""],
        ["idle", "talk"],
    ];
    let mut connections: Vec<_> = (0..texts.len()).map(Tcp::numbered).collect();
    let mut frames: Vec<_> = connections.iter_mut().rev().flat_map(Tcp::open).collect();
    for turn in 0..2 {
        for (tcp, own) in connections.iter_mut().zip(texts) {
            let (first, rest) = own[turn].split_at(own[turn].len() / 2);
            frames.extend([
                tcp.send(CLIENT, first),
                tcp.send(CLIENT, rest),
                tcp.send(SERVER, ""),
                tcp.send(CLIENT, ""),
            ]);
        }
    }
    // Suricata inspects so few bytes only at the end, and those of open connections in no fixed order.
    frames.extend(connections.iter_mut().flat_map(Tcp::close));
    frames.extend((10..12).map(|number| {
        Tcp::new(Ends::numbered(number, [1024, 22], false)).segment(CLIENT, SYN, b"")
    }));
    // A request after a download that is twice as long as the IDS follows.
    let mut tcp = Tcp::numbered(20);
    frames.extend(tcp.open());
    for _ in 0..1500 {
        frames.extend([tcp.send(SERVER, [b'.'; 1400]), tcp.send(CLIENT, "")]);
    }
    frames.extend([
        tcp.send(CLIENT, "la"),
        tcp.send(CLIENT, "te"),
        tcp.send(SERVER, ""),
    ]);
    frames.extend(tcp.close());
    sandbox.write(
        "all.pcap",
        timed_capture((1_000_000..).step_by(200).zip(frames)),
    );
    let alerts = oracle::alerts(&sandbox, "all.pcap");
    assert_eq!(
        BTreeSet::from_iter(alerts.keys().map(|alert| alert.0)),
        [2, 4, 5, 6, 7].into()
    );
    let stats = keeps(&sandbox, &alerts, "--track 16", "");
    assert!(
        stats["forwarded_connections"] == 9 && stats["forwarded_bytes"].as_u64() < Some(1_500_000),
        "{stats}"
    );
}

use super::*;

fn ethernet(ether_type: u16, rest: &[u8]) -> Vec<u8> {
    [&[2; 12][..], &ether_type.to_be_bytes(), rest].concat()
}

fn ipv4_fragment(protocol: u8, flags: u16, rest: &[u8]) -> Vec<u8> {
    let length = (20 + rest.len() as u16).to_be_bytes();
    let tail = [64, protocol, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2];
    [
        &[0x45, 0][..],
        &length,
        &[0, 7],
        &flags.to_be_bytes(),
        &tail,
        rest,
    ]
    .concat()
}

fn ipv4(protocol: u8, rest: &[u8]) -> Vec<u8> {
    ipv4_fragment(protocol, 0, rest)
}

fn ipv6(next: u8, rest: &[u8]) -> Vec<u8> {
    let length = (rest.len() as u16).to_be_bytes();
    [&[0x60, 0, 0, 0][..], &length, &[next, 64], &[1; 32], rest].concat()
}

fn udp(payload: &[u8]) -> Vec<u8> {
    [
        &[0, 1, 0, 2][..],
        &(8 + payload.len() as u16).to_be_bytes(),
        &[0, 0],
        payload,
    ]
    .concat()
}

fn tcp(payload: &[u8]) -> Vec<u8> {
    [&[0; 12][..], &[0x60], &[0; 11], payload].concat()
}

fn pcap(frames: &[Vec<u8>]) -> Vec<u8> {
    let mut words = vec![0xa1b2_c3d4u32, 0x0004_0002, 0, 0, 65535, 1];
    let mut file: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    for frame in frames {
        words = vec![0, 0, frame.len() as u32, frame.len() as u32];
        file.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        file.extend(frame);
    }
    file
}

fn try_packets(file: &[u8]) -> Result<(Vec<String>, Summary)> {
    let mut packets = Vec::new();
    let mut sink = |piece: &[u8], _, _: &About| {
        packets.push(String::from_utf8_lossy(piece).into_owned());
        Ok(())
    };
    let mut dispatch = Dispatch::new(Cutting::default(), &mut sink);
    read_one(Path::new("f"), file, &mut dispatch)?;
    let summary = dispatch.summary;
    Ok((packets, summary))
}

/// Frames whose payload is `data`, each framed another way.
fn framings() -> Vec<Vec<u8>> {
    let inner = ipv4(17, &udp(b"data"));
    let behind = |header: &[u8]| [header, &inner].concat();
    let mut offloaded = ipv4(6, &tcp(b"data"));
    offloaded[2..4].fill(0);
    let snapped = ipv4(6, &tcp(b"data and more"));
    vec![
        ethernet(0x0800, &[&inner[..], &[0; 14]].concat()),
        ethernet(0x0800, &offloaded),
        ethernet(0x0800, &snapped[..snapped.len() - 9]),
        ethernet(0x0800, &ipv4(1, b"\x08\0\0\0\0\0\0\0data")),
        ethernet(0x86dd, &ipv6(58, b"\x80\0\0\0\0\0\0\0data")),
        ethernet(
            0x86dd,
            &ipv6(0, &[&[6, 0, 0, 0, 0, 0, 0, 0][..], &tcp(b"data")].concat()),
        ),
        ethernet(0x88a8, &behind(&[0, 1, 0x81, 0, 0, 2, 8, 0])),
        ethernet(0x8847, &behind(&[0, 1, 0, 64, 0, 2, 1, 64])),
        ethernet(
            0x8847,
            &[&[0, 1, 1, 64, 0, 0, 0, 0][..], &ethernet(0x0800, &inner)].concat(),
        ),
        ethernet(0x8864, &behind(&[0x11, 0, 0, 1, 0, 34, 0, 0x21])),
        ethernet(
            0x0800,
            &ipv4(47, &behind(&[0x30, 0, 8, 0, 0, 0, 0, 1, 0, 0, 0, 2])),
        ),
        ethernet(
            0x0800,
            &ipv4(
                47,
                &[&[0, 0, 0x65, 0x58][..], &ethernet(0x0800, &inner)].concat(),
            ),
        ),
        ethernet(0x0800, &ipv4(41, &ipv6(4, &inner))),
    ]
}

#[test]
fn tunnels_padding_and_snapping_leave_the_payload() {
    for (index, frame) in framings().into_iter().enumerate() {
        assert_eq!(
            try_packets(&pcap(&[frame])).unwrap().0,
            ["data"],
            "framing {index}"
        );
    }
}

#[test]
fn fragments_are_put_together_in_any_order() {
    let whole = udp(b"eight by and the rest");
    let frames = [
        ethernet(0x0800, &ipv4_fragment(17, 2, &whole[16..])),
        ethernet(0x0800, &ipv4(17, &udp(b"between"))),
        ethernet(0x0800, &ipv4_fragment(17, 0x2000, &whole[..16])),
    ];
    assert_eq!(
        try_packets(&pcap(&frames)).unwrap().0,
        ["between", "eight by and the rest"]
    );
}

#[test]
fn frames_left_out_are_counted() {
    let frames = [
        ethernet(0x0806, &[0; 28]),
        ethernet(0x0800, &[&ipv4(6, &tcp(b""))[..], &[0; 6]].concat()),
        ethernet(0x0800, &ipv4(6, &[0; 5])),
        ethernet(0x0800, &ipv4_fragment(17, 0x2000, &[0; 16])),
    ];
    assert_eq!(
        try_packets(&pcap(&frames)).unwrap().1.to_string(),
        "0 packets, 0 bytes; 4 frames left out: 1 with no payload, 1 not TCP, UDP or ICMP, \
         1 with a bad or cut header, 1 in fragments that don't add up"
    );
}

#[test]
fn a_capture_cut_anywhere_is_read_up_to_there() {
    let frames = &framings()[..2];
    let one = pcap(&frames[..1]).len();
    let two = pcap(frames);
    for cut in 4..two.len() {
        let (packets, summary) = try_packets(&two[..cut]).unwrap();
        assert_eq!(packets.len(), usize::from(cut >= one), "cut at {cut}");
        assert_eq!(
            summary.warnings.is_empty(),
            cut == 24 || cut == one,
            "cut at {cut}"
        );
    }
}

#[test]
fn damaged_captures_never_panic() {
    let clean = pcap(&framings());
    let mut random = fastrand::Rng::with_seed(2);
    let mut refused = 0;
    for _ in 0..1_000 {
        let mut file = clean.clone();
        for _ in 0..8 {
            file[random.usize(24..clean.len())] = random.u8(..);
        }
        refused += usize::from(try_packets(&file).is_err());
    }
    assert!((1..500).contains(&refused), "{refused}");
}

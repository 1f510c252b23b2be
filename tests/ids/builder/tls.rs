//! The start of a TLS 1.2 handshake (RFC 5246), with a certificate (RFC 5280) that nobody signed.

use super::{Message, Rule, Side};

const VERSION: [u8; 2] = [3, 3];
const CIPHER_SUITE: [u8; 2] = [0, 0x2f];

const INTEGER: u8 = 0x02;
const BITS: u8 = 0x03;
const OID: u8 = 0x06;
const UTF8: u8 = 0x0c;
const TIME: u8 = 0x17;
const SEQUENCE: u8 = 0x30;
const SET: u8 = 0x31;

/// The arc 1.2.840.113549.1 of the PKCS standards.
const PKCS: [u8; 7] = [0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1];

pub fn messages(rule: &Rule) -> Vec<Message> {
    let name = rule.filled("tls.sni").unwrap_or("example.org".into());
    let names = counted(2, &[&[0], &counted(2, &name)[..]].concat());
    let extensions = counted(2, &[&[0, 0], &counted(2, &names)[..]].concat());
    // A random number, and no session.
    let hello = [&VERSION[..], &[7; 32], &[0]].concat();
    let offer = [&hello[..], &counted(2, &CIPHER_SUITE), &[1, 0], &extensions].concat();
    let answer = [&hello[..], &CIPHER_SUITE, &[0]].concat();
    let chain = counted(3, &counted(3, &certificate(rule)));
    vec![
        Message::new(Side::Client, handshake(1, &offer)),
        Message::new(
            Side::Server,
            [
                handshake(2, &answer),
                handshake(11, &chain),
                handshake(14, &[]),
            ]
            .concat(),
        ),
    ]
}

/// Bytes after their length, which has so many bytes.
fn counted(width: usize, bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_be_bytes()[4 - width..], bytes].concat()
}

/// A record with one handshake message.
fn handshake(kind: u8, body: &[u8]) -> Vec<u8> {
    let message = [&[kind], &counted(3, body)[..]].concat();
    [&[22][..], &VERSION, &counted(2, &message)].concat()
}

fn der(tag: u8, body: &[u8]) -> Vec<u8> {
    match body.len() {
        ..128 => [&[tag][..], &counted(1, body)].concat(),
        128..256 => [&[tag, 0x81][..], &counted(1, body)].concat(),
        _ => [&[tag, 0x82][..], &counted(2, body)].concat(),
    }
}

fn sequence(parts: &[Vec<u8>]) -> Vec<u8> {
    der(SEQUENCE, &parts.concat())
}

fn certificate(rule: &Rule) -> Vec<u8> {
    let algorithm = |number: u8| sequence(&[der(OID, &[&PKCS[..], &[1, number]].concat())]);
    let serial = rule.filled("tls.cert_serial").unwrap_or("01".into());
    let pairs = String::from_utf8_lossy(&serial).into_owned();
    let serial = (pairs.split(':')).filter_map(|pair| u8::from_str_radix(pair, 16).ok());
    let key = sequence(&[der(INTEGER, &[0x41; 64]), der(INTEGER, &[3])]);
    let signed = sequence(&[
        der(INTEGER, &serial.collect::<Vec<_>>()),
        algorithm(11),
        name(rule, "tls.cert_issuer"),
        sequence(&[der(TIME, b"200101000000Z"), der(TIME, b"400101000000Z")]),
        name(rule, "tls.cert_subject"),
        sequence(&[algorithm(1), der(BITS, &[&[0], &key[..]].concat())]),
    ]);
    sequence(&[signed, algorithm(11), der(BITS, &[0; 65])])
}

/// The name that the IDS prints as a buffer's contents.
fn name(rule: &Rule, buffer: &str) -> Vec<u8> {
    let text = rule.filled(buffer).unwrap_or("CN=example.org".into());
    let mut attributes: Vec<(Vec<u8>, String)> = Vec::new();
    for part in String::from_utf8_lossy(&text).split(", ") {
        let keyed = part.split_once('=');
        let keyed = keyed.and_then(|(key, value)| Some((attribute_type(key)?, value.into())));
        match (keyed, attributes.last_mut()) {
            (Some(attribute), _) => attributes.push(attribute),
            (None, Some(last)) => last.1.extend([", ", part]),
            (None, None) => attributes.extend(attribute_type("CN").zip(Some(part.into()))),
        }
    }
    let set = |(kind, value): &(Vec<u8>, String)| {
        der(
            SET,
            &sequence(&[der(OID, kind), der(UTF8, value.as_bytes())]),
        )
    };
    sequence(&attributes.iter().map(set).collect::<Vec<_>>())
}

fn attribute_type(key: &str) -> Option<Vec<u8>> {
    let number = match key {
        "CN" => 3,
        "C" => 6,
        "L" => 7,
        "ST" => 8,
        "O" => 10,
        "OU" => 11,
        "Email" => return Some([&PKCS[..], &[9, 1]].concat()),
        _ => return None,
    };
    Some(vec![0x55, 4, number])
}

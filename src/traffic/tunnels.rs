//! The tunnels that travel in UDP: VXLAN (RFC 7348), Geneve (RFC 8926) and Teredo (RFC 4380).

use etherparse::EtherType;

const VXLAN: u16 = 4789;
const GENEVE: u16 = 6081;
const TEREDO: u16 = 3544;

/// A datagram from or to one of these may be a tunnel's.
pub const PORTS: [u16; 3] = [VXLAN, GENEVE, TEREDO];

/// What a tunnel says of an Ethernet frame in it.
pub const ETHERNET: EtherType = EtherType(0x6558);

/// What a UDP payload carries, if it has the header of a tunnel of one of its ports.
pub fn open(ports: [u16; 2], payload: &[u8]) -> Option<(EtherType, &[u8])> {
    ports.into_iter().rev().find_map(|port| match port {
        VXLAN => vxlan(payload),
        GENEVE => geneve(payload),
        TEREDO => teredo(payload),
        _ => None,
    })
}

fn vxlan(payload: &[u8]) -> Option<(EtherType, &[u8])> {
    let (header, frame) = payload.split_first_chunk::<8>()?;
    let has_network_id = header[0] & 0x08 != 0;
    has_network_id.then_some((ETHERNET, frame))
}

fn geneve(payload: &[u8]) -> Option<(EtherType, &[u8])> {
    let (header, rest) = payload.split_first_chunk::<8>()?;
    let version = header[0] >> 6;
    let option_words = usize::from(header[0] & 0x3f);
    let kind = EtherType(u16::from_be_bytes([header[2], header[3]]));
    Some((kind, rest.get(4 * option_words..)?)).filter(|_| version == 0)
}

fn teredo(mut payload: &[u8]) -> Option<(EtherType, &[u8])> {
    // Authentication: an identifier and a value, then a nonce of 8 bytes and a confirmation.
    if let [0, 1, identifier, value, rest @ ..] = payload {
        payload = rest.get(usize::from(*identifier) + usize::from(*value) + 9..)?;
    }
    // The origin's port and address.
    if let [0, 0, rest @ ..] = payload {
        payload = rest.get(6..)?;
    }
    (payload.first()? >> 4 == 6).then_some((EtherType::IPV6, payload))
}

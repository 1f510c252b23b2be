//! What a rule asks of a whole connection, and what a tracking core tells its rules of one.

use serde::{Deserialize, Serialize};

/// The last bytes of each direction that a tracking core keeps for its rules.
pub const TAIL: usize = 31;

/// What stands before a TCP payload in such a core: a byte of the bits below, and then the tail.
pub type Preamble = [u8; PREAMBLE];
pub const PREAMBLE: usize = 1 + TAIL;

pub const MAY_BE_FROM_CLIENT: u8 = 1;
pub const MAY_BE_FROM_SERVER: u8 = 2;
/// The client didn't open with a TLS handshake.
pub const MAY_BE_PLAIN: u8 = 4;

/// The other bits of that byte, and what a tail has before its direction's first bytes. Few rules look
/// for such bytes.
pub const FIXED_BITS: u8 = 0xb0;
pub const TAIL_FILLER: u8 = 0xb9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Client,
    Server,
}

/// The application protocol that the IDS must have told on a connection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Service {
    #[default]
    Any,
    Http,
    /// Another that isn't TLS.
    Plain,
}

/// Something on a connection from which the IDS works out bytes that don't travel as such.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    /// Escapes, dot segments and doubled slashes in a request's target.
    Uri,
    Escapes,
    /// Chunks, compression and ranges.
    Body,
    FoldedHeaders,
    Http2,
    DnsPointers,
    /// A message of TLS's handshake that spans records.
    TlsRecords,
    Mail,
    Smb,
    Nfs,
    Dcerpc,
    FtpData,
    /// The rest are whole protocols, for their rules that have nothing to look for.
    TlsHandshake,
    Tls,
    Http,
    Dns,
    Quic,
    Ssh,
    Smtp,
    Ftp,
}

impl Encoding {
    pub fn is_of_http(self) -> bool {
        use Encoding::*;
        matches!(self, Uri | Body | FoldedHeaders | Http2 | Http)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Scope {
    /// Who sends its contents, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sender: Option<Side>,
    /// Whether they may travel against the direction of its header.
    #[serde(skip_serializing_if = "is_default")]
    pub is_two_way: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub service: Service,
    /// Whether the IDS holds it against single packets, and never against their stream.
    #[serde(skip_serializing_if = "is_default")]
    pub is_per_packet: bool,
    /// Whether a TLS connection's handshake is all that it reads.
    #[serde(skip_serializing_if = "is_default")]
    pub is_in_handshake: bool,
    /// Whether it has a buffer; and its last steps, which come from buffers.
    #[serde(skip_serializing_if = "is_default")]
    pub has_buffer: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub buffer_steps: usize,
    /// Those that may hide its contents.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub encodings: Vec<Encoding>,
    /// What every connection has on which it can hold.
    #[serde(skip)]
    pub protocol: Option<Encoding>,
    /// The flowbits that it sets; and for each test of them, those of which it needs one.
    #[serde(skip)]
    pub sets: Vec<String>,
    #[serde(skip)]
    pub needs: Vec<Vec<String>>,
    /// Whether a match leaves a trace beside its alert and its flowbits, as `xbits` do.
    #[serde(skip)]
    pub has_effects: bool,
}

/// For a field that a manifest leaves out.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Scope {
    /// The bits of a preamble's first byte that a segment with its contents has.
    pub fn preamble_bits(&self) -> u8 {
        let side = match self.sender {
            Some(Side::Client) => MAY_BE_FROM_CLIENT,
            Some(Side::Server) => MAY_BE_FROM_SERVER,
            None => 0,
        };
        match self.service {
            Service::Any => side,
            Service::Http | Service::Plain => side | MAY_BE_PLAIN,
        }
    }
}

/// Whether a stream that starts so is TLS to the IDS.
pub fn opens_tls(start: &[u8]) -> bool {
    matches!(start, [0x16, 3, 0..=3, ..])
}

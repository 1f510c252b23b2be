//! What a rule's protocol and options say of the connections that it can hold on.

use super::options::RuleOption;
use crate::pattern::{Encoding, Scope, Service, Side};

/// The options that only a single packet can pass.
const OF_ONE_PACKET: &[&str] = &["dsize", "flags", "tcp.flags"];

/// Those that may read any part of a TLS connection.
const PAST_THE_HANDSHAKE: &[&str] = &[
    "app-layer-event",
    "frame",
    "lua",
    "luajit",
    "stream_size",
    "tag",
    "flowint",
    "flow.age",
];

/// Those by which a match leaves a trace beside its flowbits.
const WITH_EFFECTS: &[&str] = &[
    "xbits",
    "hostbits",
    "flowint",
    "flowvar",
    "dataset",
    "lua",
    "luajit",
    "filestore",
    "tag",
    "config",
    "bypass",
];

/// The protocols that carry files, each with what carries them there.
const FILE_CARRIERS: [(&str, Encoding); 4] = [
    ("smtp", Encoding::Mail),
    ("smb", Encoding::Smb),
    ("nfs", Encoding::Nfs),
    ("ftp-data", Encoding::FtpData),
];

/// What the header's protocol, or the prefix of a keyword, names.
fn application(name: &str) -> Option<(Service, Encoding)> {
    Some(match name {
        "http" | "http1" | "http2" | "urilen" | "uricontent" => (Service::Http, Encoding::Http),
        "tls" | "ssl" | "ja3" | "ja3s" | "ja4" => (Service::Any, Encoding::Tls),
        "dns" => (Service::Plain, Encoding::Dns),
        "quic" => (Service::Plain, Encoding::Quic),
        "ssh" => (Service::Plain, Encoding::Ssh),
        "smb" => (Service::Plain, Encoding::Smb),
        "smtp" => (Service::Plain, Encoding::Smtp),
        "ftp" => (Service::Plain, Encoding::Ftp),
        _ => return None,
    })
}

/// Who sends the packets that a `flow` option allows.
pub fn sender(flow: &RuleOption) -> Option<Side> {
    flow.items().find_map(|item| match item {
        "to_server" | "from_client" => Some(Side::Client),
        "to_client" | "from_server" => Some(Side::Server),
        _ => None,
    })
}

fn read_flowbits(option: &RuleOption, scope: &mut Scope) {
    let mut items = option.items();
    let (Some(verb), Some(names)) = (items.next(), items.next()) else {
        return;
    };
    let any_of = |names: &str| names.split('|').map(|name| name.trim().into()).collect();
    match verb {
        "set" | "setx" | "toggle" => scope.sets.extend(names.split('&').flat_map(any_of)),
        "isset" => scope.needs.extend(names.split('&').map(any_of)),
        _ => {}
    }
}

/// Completes what the buffers of a rule's contents have said. `reads_payload` says whether any option
/// looks at the payload itself.
pub fn complete(scope: &mut Scope, protocol: &str, options: &[RuleOption], reads_payload: bool) {
    let has = |names: &[&str]| options.iter().any(|option| names.contains(&&*option.name));
    let flow = || {
        let flows = options.iter().filter(|option| option.name == "flow");
        flows.flat_map(RuleOption::items)
    };
    let of_keyword = |option: &RuleOption| application(option.name.split(['.', '_', '-']).next()?);
    let named = application(protocol);
    if let Some((service, encoding)) = named.or_else(|| options.iter().find_map(of_keyword)) {
        scope.service = service;
        scope.protocol = Some(encoding);
    }

    let is_of_stream = protocol == "tcp-stream" || flow().any(|item| item == "only_stream");
    let is_of_packet =
        protocol == "tcp-pkt" || flow().any(|item| item == "no_stream") || has(OF_ONE_PACKET);
    scope.is_per_packet = is_of_packet && !is_of_stream && !scope.has_buffer;
    scope.has_effects = has(WITH_EFFECTS);
    for option in options.iter().filter(|option| option.name == "flowbits") {
        read_flowbits(option, scope);
    }

    if scope.protocol == Some(Encoding::Tls) {
        // QUIC has TLS's handshake too, but encrypted.
        let may_be_quic = named.is_none() && !protocol.starts_with("tcp");
        scope
            .encodings
            .extend(may_be_quic.then_some(Encoding::Quic));
        scope.is_in_handshake = !reads_payload && !is_of_packet && !has(PAST_THE_HANDSHAKE);
    }
    if scope.is_in_handshake {
        scope.protocol = Some(Encoding::TlsHandshake);
    }
    if has(&["file_data", "file.data", "file.name", "filename", "fileext"]) {
        let carries = |name: &str| protocol == name || named.is_none();
        let carriers = FILE_CARRIERS.iter().filter(|carrier| carries(carrier.0));
        scope.encodings.extend(carriers.map(|carrier| carrier.1));
    }
    if has(&["dce_stub_data", "dcerpc.stub_data"]) {
        scope.encodings.extend([Encoding::Smb, Encoding::Dcerpc]);
    }
    if !matches!(scope.protocol, None | Some(Encoding::Http)) {
        scope.encodings.retain(|encoding| !encoding.is_of_http());
    }
    scope.encodings.sort();
    scope.encodings.dedup();
}

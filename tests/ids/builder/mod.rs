//! Builds, from a rule's contents, a connection that should trigger it.
//!
//! It shares no code with patgen's reader, and needn't always be right: the IDS says which of its
//! connections count. A connection is a list of messages, which a test may cut or encode before
//! it makes frames of them.

mod connection;
mod dns;
mod form;
mod http;
mod layout;
mod rule;
mod tls;
mod tunnel;

pub use connection::{Connection, Message, Side, Transport, capture};
pub use form::Form;
pub use http::Style;
pub use rule::Rule;

/// A connection for a rule, unless it has no content or is of a protocol that isn't built.
pub fn build(rule: &Rule, style: Style) -> Option<Connection> {
    let uses = |prefix: &str| (rule.buffers.keys()).any(|name| name.starts_with(prefix));
    let (transport, usual_port, messages) = match rule.protocol.as_str() {
        _ if rule.buffers.is_empty() => return None,
        _ if uses("dns") => (Transport::Udp, 53, dns::messages(rule)),
        _ if uses("tls") => (Transport::Tcp, 443, tls::messages(rule)),
        "http" => (Transport::Tcp, 80, http::messages(rule, style)),
        _ if uses("http") || uses("file") => (Transport::Tcp, 80, http::messages(rule, style)),
        "udp" | "ip" => (Transport::Udp, 7000, plain(rule)),
        "tcp" | "tcp-pkt" | "tcp-stream" => (Transport::Tcp, 7000, plain(rule)),
        _ => return None,
    };
    let [source, destination] = &rule.ports;
    let (client, server) = match rule.side {
        Some(Side::Server) => (destination, source),
        _ => (source, destination),
    };
    Some(Connection {
        transport,
        client_port: rule::some_port(client, 40_000),
        server_port: rule::some_port(server, usual_port),
        messages,
    })
}

fn plain(rule: &Rule) -> Vec<Message> {
    let payload = rule.filled(rule::PAYLOAD).unwrap_or_default();
    match rule.side {
        Some(Side::Server) => vec![
            Message::new(Side::Client, "hello"),
            Message::new(Side::Server, payload),
        ],
        _ => vec![Message::new(Side::Client, payload)],
    }
}

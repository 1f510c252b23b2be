//! A DNS query (RFC 1035).

use super::{Message, Rule, Side};

/// An id, recursion desired, and one question.
const HEADER: [u8; 12] = [0x12, 0x34, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0];

/// The root, and then the type A and the class IN.
const END: [u8; 5] = [0, 0, 1, 0, 1];

pub fn messages(rule: &Rule) -> Vec<Message> {
    let name = rule.filled("dns.query").unwrap_or_default();
    let mut query = HEADER.to_vec();
    for label in name.split(|&byte| byte == b'.') {
        let label = if label.is_empty() { b"www" } else { label };
        query.push(label.len() as u8);
        query.extend(label);
    }
    query.extend(END);
    vec![Message::new(Side::Client, query)]
}

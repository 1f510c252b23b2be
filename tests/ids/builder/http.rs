//! An HTTP/1.1 request and its response (RFC 9112).

use super::rule::PAYLOAD;
use super::{Message, Rule, Side};

/// Each buffer that is one header's value, and that header.
const FIELDS: [(&str, &str); 12] = [
    ("http.host", "Host"),
    ("http.host.raw", "Host"),
    ("http.user_agent", "User-Agent"),
    ("http.accept", "Accept"),
    ("http.accept_enc", "Accept-Encoding"),
    ("http.accept_lang", "Accept-Language"),
    ("http.connection", "Connection"),
    ("http.content_type", "Content-Type"),
    ("http.cookie", "Cookie"),
    ("http.location", "Location"),
    ("http.referer", "Referer"),
    ("http.server", "Server"),
];

const RESPONSE_BUFFERS: [&str; 5] = [
    "http.stat_code",
    "http.response_body",
    "http.response_line",
    "http.server",
    "http.location",
];

/// What a sender is free to choose, with nothing encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    /// What stands between a header's name and its value, and after the value.
    pub separator: &'static str,
    pub line_end: &'static str,
    /// Whether the host's name is in capitals.
    pub shouts: bool,
}

impl Style {
    pub const USUAL: Self = Self::new(": ", "\r\n", false);

    pub const ODD: [Self; 4] = [
        Self::new(":", "\n", true),
        Self::new(":  ", " \r\n", false),
        Self::new(":\t", "\r\n", true),
        Self::new(" : ", "\t\r\n", false),
    ];

    const fn new(separator: &'static str, line_end: &'static str, shouts: bool) -> Self {
        Self {
            separator,
            line_end,
            shouts,
        }
    }
}

/// Names and values, in order.
#[derive(Default)]
struct Headers(Vec<(Vec<u8>, Vec<u8>)>);

pub fn messages(rule: &Rule, style: Style) -> Vec<Message> {
    let is_response = rule.side == Some(Side::Server)
        || (RESPONSE_BUFFERS.iter()).any(|name| rule.buffers.contains_key(*name));
    let filled = |names: &[&str]| names.iter().find_map(|name| rule.filled(name));
    let mut body = filled(&["http.request_body", "http.response_body", "file.data"]);
    // What the rule wants of the stream itself may stand anywhere.
    if let Some(payload) = rule.filled(PAYLOAD) {
        body.get_or_insert_default().extend(payload);
    }
    let body = body.unwrap_or_default();
    let side = if is_response {
        Side::Server
    } else {
        Side::Client
    };
    let first_line = match side {
        Side::Client => request_line(rule, !body.is_empty()),
        Side::Server => status_line(rule),
    };
    let headers = Headers::of(rule, side, body.len()).text(style);
    let own = Message::new(side, [first_line, "\r\n".into(), headers, body].concat());
    match side {
        Side::Client => {
            let response = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n";
            vec![own, Message::new(Side::Server, response)]
        }
        Side::Server => {
            let request = "GET / HTTP/1.1\r\nHost: example.org\r\n\r\n";
            vec![Message::new(Side::Client, request), own]
        }
    }
}

fn request_line(rule: &Rule, has_body: bool) -> Vec<u8> {
    let usual = if has_body { "POST" } else { "GET" };
    let method = rule.filled("http.method").unwrap_or(usual.into());
    if let Some(line) = rule.filled("http.request_line") {
        let starts = line.first().is_some_and(u8::is_ascii_uppercase) && line.contains(&b' ');
        let start = if starts {
            Vec::new()
        } else {
            [&method[..], b" /"].concat()
        };
        let has_version = line.windows(5).any(|part| part == b"HTTP/");
        let end = if has_version { "" } else { " HTTP/1.1" };
        return [start, line, end.into()].concat();
    }
    let uri = rule.filled_after("http.uri", b"/").map(|uri| escaped(&uri));
    let raw = rule.filled_after("http.uri.raw", b"/");
    let uri = match (uri, raw) {
        (Some(uri), Some(raw)) => [uri, raw].concat(),
        (uri, raw) => uri.or(raw).unwrap_or("/".into()),
    };
    let version = rule.filled("http.protocol").unwrap_or("HTTP/1.1".into());
    [method, uri, version].join(&b' ')
}

/// Escapes only what can't stand in a URI, or would be taken for an escape.
fn escaped(uri: &[u8]) -> Vec<u8> {
    let byte = |&byte: &u8| match byte {
        ..=b' ' | b'%' => format!("%{byte:02X}").into_bytes(),
        _ => vec![byte],
    };
    uri.iter().flat_map(byte).collect()
}

fn status_line(rule: &Rule) -> Vec<u8> {
    rule.filled("http.response_line").unwrap_or_else(|| {
        let code = rule.filled("http.stat_code").unwrap_or("200".into());
        let reason = rule.filled("http.stat_msg").unwrap_or("OK".into());
        ["HTTP/1.1".into(), code, reason].join(&b' ')
    })
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    (text.split(|byte| b"\r\n".contains(byte))).filter(|line| !line.is_empty())
}

impl Headers {
    fn of(rule: &Rule, side: Side, body_length: usize) -> Self {
        let mut headers = Self::default();
        let contents = |name: &str| {
            let wanted = rule
                .buffers
                .get(name)
                .into_iter()
                .flat_map(|buffer| buffer.wanted());
            wanted.flat_map(|content| lines(&content.bytes))
        };
        for name in contents("http.header_names") {
            headers.value(name);
        }
        for line in ["http.header", "http.header.raw"]
            .into_iter()
            .flat_map(contents)
        {
            headers.add_line(line);
        }
        for (buffer, name) in FIELDS {
            if let Some(mut value) = rule.filled(buffer) {
                if name == "Host" && value.starts_with(b".") {
                    value.splice(..0, *b"www");
                }
                let is_set = name == "Cookie" && side == Side::Server;
                *headers.value(if is_set { "Set-Cookie" } else { name }.as_bytes()) = value;
            }
        }
        if side == Side::Client {
            headers.value(b"Host");
        }
        if body_length > 0 || side == Side::Server {
            *headers.value(b"Content-Length") = body_length.to_string().into();
        }
        headers
    }

    /// The value of a header, which is added if it isn't there.
    fn value(&mut self, name: &[u8]) -> &mut Vec<u8> {
        let known = self
            .0
            .iter()
            .position(|own| own.0.eq_ignore_ascii_case(name));
        let index = known.unwrap_or_else(|| {
            self.0.push((name.into(), "q".into()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }

    /// Adds a line, or a part of one, as the IDS shows it.
    fn add_line(&mut self, line: &[u8]) {
        let colon = line.iter().position(|&byte| byte == b':').unwrap_or(0);
        match line.split_at(colon) {
            ([_, ..], b":" | b": ") => drop(self.value(&line[..colon])),
            (name @ [_, ..], [b':', b' ', value @ ..]) => *self.value(name) = value.into(),
            _ => match self.0.last_mut() {
                Some(last) => last.1.extend(line),
                None => self.value(b"X-Note").extend(line),
            },
        }
    }

    fn text(self, style: Style) -> Vec<u8> {
        let mut text = Vec::new();
        for (name, mut value) in self.0 {
            if style.shouts && name == b"Host" {
                value.make_ascii_uppercase();
            }
            text.extend([name, style.separator.into(), value, style.line_end.into()].concat());
        }
        text.extend(b"\r\n");
        text
    }
}

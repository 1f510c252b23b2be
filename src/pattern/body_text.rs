//! A pattern's body as a manifest holds it.

use serde::{Deserialize, Serialize};

use super::scope::is_default;
use super::{Body, Regex, Syntax, Window, parse_hex, text};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BodyText {
    pub nocase: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    hex: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    signature: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<Window>,
    #[serde(skip_serializing_if = "Option::is_none")]
    regex: Option<String>,
    /// The bytes of a regex that isn't UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    regex_bytes: Option<Vec<u8>>,
    #[serde(default, skip_serializing_if = "is_default")]
    syntax: Syntax,
    /// What a regex has that makes its matches candidates.
    #[serde(skip_serializing_if = "Option::is_none")]
    widened: Option<String>,
}

impl BodyText {
    pub fn of(body: &Body, nocase: bool) -> Self {
        let mut own = Self {
            nocase,
            ..Self::default()
        };
        match body {
            Body::Literal(bytes) => own.hex = Some(text::hex(bytes)),
            Body::Signature(signature) => {
                own.signature = Some(signature.source.clone());
                own.offset = signature.window;
            }
            Body::Regex(regex) => {
                let source = regex.source();
                own.regex = Some(text::name(source));
                own.regex_bytes = str::from_utf8(source).is_err().then(|| source.into());
                own.syntax = regex.syntax();
                own.widened = regex.widened().map(String::from);
            }
        }
        own
    }

    pub fn body(&self) -> Result<Body, String> {
        match (self.hex.as_ref().or(self.signature.as_ref()), &self.regex) {
            (Some(hex), None) => parse_hex(hex.as_bytes(), self.offset, self.nocase),
            (None, Some(regex)) => {
                let source = self.regex_bytes.as_deref().unwrap_or(regex.as_bytes());
                Regex::parse(source, self.syntax, self.nocase).map(Body::Regex)
            }
            _ => Err("it needs one of hex, signature and regex".into()),
        }
    }
}

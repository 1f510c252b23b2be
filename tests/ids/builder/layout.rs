//! Lays a buffer's contents out, each at the first place that it allows.

/// What stands where a rule asks for nothing. It may be part of a name, a URI or a header.
const FILLER: u8 = b'q';

#[derive(Default)]
pub struct Content {
    pub bytes: Vec<u8>,
    negated: bool,
    /// Its `offset`, or its `distance`.
    skip: i64,
    relative: bool,
    /// Whether a `depth` or `startswith` holds it near the start.
    early: bool,
    last: bool,
    /// The bytes that `isdataat` wants after it.
    followed_by: usize,
}

#[derive(Default)]
pub struct Buffer {
    pub contents: Vec<Content>,
    pub has_dot_prefix: bool,
    least_length: usize,
}

impl Content {
    pub fn parse(value: &str) -> Option<Self> {
        let text = value.trim_start_matches(['!', ' ']);
        let text = text.strip_prefix('"')?.strip_suffix('"')?;
        let mut bytes = Vec::new();
        for (index, part) in text.split('|').enumerate() {
            if index % 2 == 0 {
                let pieces = part.split("\\\\").map(|piece| piece.replace('\\', ""));
                bytes.extend(pieces.collect::<Vec<_>>().join("\\").bytes());
                continue;
            }
            let digits: Vec<_> = part.chars().filter_map(|c| c.to_digit(16)).collect();
            bytes.extend(
                digits
                    .chunks_exact(2)
                    .map(|pair| (16 * pair[0] + pair[1]) as u8),
            );
        }
        Some(Self {
            bytes,
            negated: value.starts_with('!'),
            ..Self::default()
        })
    }

    pub fn modify(&mut self, name: &str, value: &str) {
        let number = value.split(',').next().and_then(|text| text.parse().ok());
        self.relative |= matches!(name, "distance" | "within");
        match name {
            "offset" | "distance" => self.skip = number.unwrap_or(0),
            "depth" | "startswith" => self.early = true,
            "endswith" => self.last = true,
            "isdataat" => self.followed_by = number.map_or(0, |bytes| bytes as usize + 1),
            _ => {}
        }
    }
}

impl Buffer {
    /// Takes the value of a `bsize`, `dsize` or `urilen`.
    pub fn limit(&mut self, value: &str) {
        let mut numbers = value.split(|c: char| !c.is_ascii_digit());
        let first = numbers.find_map(|digits| digits.parse().ok()).unwrap_or(0);
        self.least_length = match value {
            _ if value.starts_with('<') => 0,
            _ if value.contains('>') => first + 1,
            _ => first,
        };
    }

    pub fn wanted(&self) -> impl Iterator<Item = &Content> {
        self.contents.iter().filter(|content| !content.negated)
    }

    pub fn fill(&self, prefix: &[u8]) -> Vec<u8> {
        // A content and those that count from it stay together.
        let wanted: Vec<_> = self.wanted().collect();
        let mut chains: Vec<_> = wanted.chunk_by(|_, next| next.relative).collect();
        chains.sort_by_key(|chain| (!chain[0].early, chain.iter().any(|content| content.last)));
        let first = chains.first().map(|chain| chain[0]);
        let starts_itself = first.is_some_and(|first| {
            first.skip == 0 && (first.early || first.bytes.starts_with(prefix))
        });
        let mut bytes = if starts_itself {
            Vec::new()
        } else {
            prefix.to_vec()
        };
        // Where more filler may go, to reach a length.
        let mut slack = None;
        for chain in chains {
            if chain.iter().any(|content| content.last) {
                slack = Some(bytes.len());
            }
            let mut cursor = 0;
            for content in chain {
                let start = match content.relative || content.early {
                    true => (cursor as i64 + content.skip).max(0) as usize,
                    false => bytes.len().max(content.skip as usize),
                };
                cursor = start + content.bytes.len();
                bytes.resize(bytes.len().max(cursor + content.followed_by), FILLER);
                bytes[start..cursor].copy_from_slice(&content.bytes);
            }
        }
        let at = slack.unwrap_or(bytes.len());
        let missing = self.least_length.saturating_sub(bytes.len());
        bytes.splice(at..at, vec![FILLER; missing]);
        // The IDS puts that dot there itself.
        if self.has_dot_prefix && bytes.starts_with(b".") {
            bytes.remove(0);
        }
        bytes
    }
}

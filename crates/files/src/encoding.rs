//! The encodings that text files come in.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How a file stores its characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, or a code page.
    #[default]
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// Knows UTF-16 by its byte-order mark, or by the zero half of an ASCII character.
    pub fn of(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, ..] | [1..=0x7f, 0] | [1..=0x7f, 0, _, 0, ..] => Self::Utf16Le,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Self::Utf16Be,
            _ => Self::Bytes,
        }
    }

    /// The bytes that an ASCII character takes.
    pub fn unit_size(self) -> usize {
        if self == Self::Bytes { 1 } else { 2 }
    }

    /// The ASCII character that `bytes` start with, if they start with one.
    pub fn ascii(self, bytes: &[u8]) -> Option<u8> {
        match (self, bytes) {
            (Self::Bytes, [byte, ..])
            | (Self::Utf16Le, [byte, 0, ..])
            | (Self::Utf16Be, [0, byte, ..]) => Some(*byte),
            _ => None,
        }
    }

    /// A last byte that is half a character of UTF-16 is left out.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        let encoding = match self {
            Self::Bytes => match str::from_utf8(bytes) {
                Ok(text) => return text.into(),
                // Only notes, names and spaces between digits go beyond ASCII: any code page will do.
                Err(_) => WINDOWS_1252,
            },
            Self::Utf16Le => UTF_16LE,
            Self::Utf16Be => UTF_16BE,
        };
        let whole_units = &bytes[..bytes.len() - bytes.len() % self.unit_size()];
        encoding.decode_without_bom_handling(whole_units).0
    }

    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        match self {
            Self::Bytes => text.as_bytes().into(),
            Self::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// The text of a whole file, without its byte-order mark and the white space around it.
pub fn decode(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let text = Encoding::of(bytes).decode(bytes);
    text.trim_start_matches('\u{feff}').trim().to_owned()
}

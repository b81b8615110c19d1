//! The lines of a text file, whatever its encoding and line ends, in a bounded amount of memory.

use std::io::Read;

use anyhow::{Result, bail, ensure};
pub use loshu_files::Encoding;

/// Thirty times what a spreadsheet allows in a cell.
pub const LONGEST_LINE: usize = 1 << 20;
const READ_AT_ONCE: u64 = 64 << 10;

fn encoding_of(start: &[u8]) -> Result<Encoding> {
    match start {
        [0x1f, 0x8b, ..] => bail!("it is compressed with gzip: unpack it first"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            bail!("it is a workbook or an archive: save the table as CSV")
        }
        _ => Ok(Encoding::of(start)),
    }
}

fn find_line_end(encoding: Encoding, bytes: &[u8]) -> Option<usize> {
    if encoding == Encoding::Bytes {
        return memchr::memchr2(b'\r', b'\n', bytes);
    }
    let ends_line = |unit| matches!(encoding.ascii(unit), Some(b'\r' | b'\n'));
    Some(2 * bytes.chunks(2).position(ends_line)?)
}

#[derive(Clone, Default)]
pub struct Line {
    /// From 1, as an editor shows it.
    pub number: u64,
    pub text: String,
    /// Empty for a last line that has none, and so may have been cut short.
    pub line_end: &'static str,
    /// How many bytes of the file there are up to here, with the line end.
    pub end_offset: u64,
}

impl Line {
    pub fn is_whole(&self) -> bool {
        !self.line_end.is_empty()
    }
}

pub struct Lines<R> {
    input: R,
    pub encoding: Encoding,
    buffer: Vec<u8>,
    /// How much of the buffer, and of the file, has been handed out.
    taken: usize,
    position: u64,
    count: u64,
    has_ended: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Result<Self> {
        let mut lines = Self {
            input,
            encoding: Encoding::Bytes,
            buffer: Vec::new(),
            taken: 0,
            position: 0,
            count: 0,
            has_ended: false,
        };
        lines.refill()?;
        lines.encoding = encoding_of(&lines.buffer)?;
        Ok(lines)
    }

    /// Puts the next line in `line`. Returns false, and leaves `line` alone, if there is none.
    pub fn read(&mut self, line: &mut Line) -> Result<bool> {
        let (length, line_end) = self.measure()?;
        let unit = self.encoding.unit_size();
        let size = length + line_end.len() * unit;
        if size == 0 {
            return Ok(false);
        }
        let text = self.encoding.decode(&self.buffer[self.taken..][..length]);
        // Files that were joined with `cat` have further byte-order marks.
        let mut text = text.trim_start_matches('\u{feff}');
        let mut padding = 0;
        if line_end.is_empty() {
            // What a power cut leaves, and the end-of-file mark of DOS.
            let trimmed = text.trim_end_matches(['\0', '\x1a']);
            padding = (text.len() - trimmed.len()) * unit + length % unit;
            text = trimmed;
        }
        text.clone_into(&mut line.text);
        self.taken += size;
        self.position += size as u64;
        self.count += 1;
        (line.number, line.line_end) = (self.count, line_end);
        line.end_offset = self.position - padding as u64;
        Ok(true)
    }

    /// Gets all of the next line into the buffer, and returns its length in bytes and its line end.
    fn measure(&mut self) -> Result<(usize, &'static str)> {
        let (encoding, unit) = (self.encoding, self.encoding.unit_size());
        loop {
            let rest = &self.buffer[self.taken..];
            let length = find_line_end(encoding, rest).unwrap_or(rest.len());
            ensure!(
                length <= LONGEST_LINE,
                "line {} is too long: the limit is 1 MiB",
                self.count + 1
            );
            if self.has_ended || length + 2 * unit <= rest.len() {
                let at = |offset: usize| encoding.ascii(rest.get(offset..)?);
                let line_end = match (at(length), at(length + unit)) {
                    (Some(b'\r'), Some(b'\n')) => "\r\n",
                    (Some(b'\r'), _) => "\r",
                    (Some(_), _) => "\n",
                    (None, _) => "",
                };
                return Ok((length, line_end));
            }
            self.refill()?;
        }
    }

    fn refill(&mut self) -> Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.taken));
        let mut next = self.input.by_ref().take(READ_AT_ONCE);
        self.has_ended = (next.read_to_end(&mut self.buffer)? as u64) < READ_AT_ONCE;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_end_is_one_wherever_the_buffer_ends() {
        for encoding in [Encoding::Bytes, Encoding::Utf16Le, Encoding::Utf16Be] {
            let units = READ_AT_ONCE as usize / encoding.unit_size();
            for length in units - 3..units + 2 {
                let text = format!("{}\r\nb\rc\nd", "a".repeat(length));
                let bytes = encoding.encode(&text);
                let (mut lines, mut line) = (Lines::new(&*bytes).unwrap(), Line::default());
                let mut seen = Vec::new();
                while lines.read(&mut line).unwrap() {
                    seen.push((line.text.len(), line.line_end));
                }
                assert_eq!(seen, [(length, "\r\n"), (1, "\r"), (1, "\n"), (1, "")]);
                assert_eq!(line.end_offset, bytes.len() as u64);
            }
        }
    }
}

//! Whole numbers as spreadsheets write them. Nothing is guessed, and nothing rounded is accepted.

use anyhow::anyhow;

use crate::cells::excerpt;
use crate::shape::is_digits;

/// Why a cell is not a number that can be used.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("is not a whole number")]
    NotWhole,
    #[error(
        "was rounded by a spreadsheet: format the column as a number with all its digits, and save it again"
    )]
    Rounded,
    #[error("could have a thousands separator or three decimals: save the column with neither")]
    Ambiguous,
    #[error("is too large")]
    TooLarge,
}

const GROUP_MARKS: [char; 9] = [
    ',', '.', ' ', '\'', '’', '_', '\u{a0}', '\u{2009}', '\u{202f}',
];
const DECIMAL_MARKS: [char; 2] = ['.', ','];

/// Has `read` read a cell, and names the column and the text if that fails.
pub fn in_column<T>(
    name: &str,
    text: &str,
    read: fn(&str) -> Result<T, Fault>,
) -> anyhow::Result<T> {
    read(text).map_err(|fault| anyhow!("the {name} {} {fault}", excerpt(text)))
}

/// Reads a number that the rest of its row will confirm, so `400,000` is taken to be thousands.
pub fn label(text: &str) -> Result<u64, Fault> {
    if is_digits(text) {
        return text.parse().map_err(|_| Fault::TooLarge);
    }
    digits(text)?.parse().map_err(|_| Fault::TooLarge)
}

/// Reads a number that may be negative. Nothing else confirms it, so `12.000` is refused.
pub fn signed(text: &str) -> Result<i128, Fault> {
    let size = text.strip_prefix(['-', '−']);
    let sign = if size.is_some() { "-" } else { "" };
    let size = unambiguous(size.unwrap_or(text))?;
    let number = format!("{sign}{}", digits(size)?).parse();
    number.map_err(|_| Fault::TooLarge)
}

/// Reads a number that nothing else confirms, so `12.000` is refused.
pub fn answer(text: &str) -> Result<u64, Fault> {
    label(unambiguous(text)?)
}

fn unambiguous(text: &str) -> Result<&str, Fault> {
    if without_decimals(text).is_some() && ungrouped(text).is_some() {
        return Err(Fault::Ambiguous);
    }
    Ok(text)
}

fn digits(text: &str) -> Result<String, Fault> {
    match text.split_once(['E', 'e']) {
        Some((mantissa, exponent)) => scientific(mantissa, exponent),
        None => ungrouped(text)
            .or_else(|| without_decimals(text))
            .ok_or(Fault::NotWhole),
    }
}

/// The digits of `4976295313`, `4,976,295,313` or the Indian `4,97,62,95,313`.
fn ungrouped(text: &str) -> Option<String> {
    let Some(mark) = text.chars().find(|c| GROUP_MARKS.contains(c)) else {
        return is_digits(text).then(|| text.into());
    };
    let groups: Vec<&str> = text.split(mark).collect();
    let [first, between @ .., last] = &groups[..] else {
        return None;
    };
    let is_grouped = first.len() <= 3
        && !first.starts_with('0')
        && [2, 3]
            .iter()
            .any(|&size| between.iter().all(|group| group.len() == size))
        && last.len() == 3;
    (is_grouped && groups.iter().all(|group| is_digits(group))).then(|| groups.concat())
}

/// The digits of `1,234.00` or `1.234,00`.
fn without_decimals(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_at(text.rfind(DECIMAL_MARKS)?);
    let (mark, decimals) = fraction.split_at(1);
    let is_whole = decimals.bytes().all(|byte| byte == b'0') && !whole.contains(mark);
    ungrouped(whole).filter(|_| is_whole)
}

/// The digits of `4.976295313E+09`, which has them all. `4.98E+09` has lost some.
fn scientific(mantissa: &str, exponent: &str) -> Result<String, Fault> {
    let (whole, decimals) = mantissa.split_once(DECIMAL_MARKS).unwrap_or((mantissa, ""));
    let digits = [whole, decimals].concat();
    let exponent: usize = exponent.parse().map_err(|_| Fault::NotWhole)?;
    if !is_digits(whole) || !is_digits(&digits) {
        return Err(Fault::NotWhole);
    }
    let surplus = decimals.get(exponent..).ok_or(Fault::Rounded)?;
    if surplus.bytes().any(|byte| byte != b'0') {
        return Err(Fault::NotWhole);
    }
    Ok(digits[..whole.len() + exponent].into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_exact_spelling_is_read() {
        for text in [
            "4976295313",
            "004976295313",
            "4,976,295,313",
            "4.976.295.313",
            "4 976 295 313",
            "4\u{a0}976\u{a0}295\u{a0}313",
            "4’976’295’313",
            "4,97,62,95,313",
            "4976295313.0",
            "4976295313,000",
            "4,976,295,313.00",
            "4.976.295.313,00",
            "4.976295313E+09",
            "4,97629531300e9",
        ] {
            assert_eq!(answer(text), Ok(4_976_295_313), "{text}");
        }
        for text in ["0", "0.00", "0.000", "0.00E+00"] {
            assert_eq!(answer(text), Ok(0), "{text}");
        }
        assert_eq!(answer("1,000,000"), Ok(1_000_000));
        assert_eq!(label("400.000"), Ok(400_000));
    }

    #[test]
    fn the_rest_is_refused_with_its_cause() {
        for text in ["4.98E+09", "4,98E+09", "5e9", "4.97629531E+09", "1e99999"] {
            assert_eq!(answer(text), Err(Fault::Rounded), "{text}");
        }
        for text in [
            "",
            "-1",
            "1.5",
            "12,34",
            "1,234.567",
            "1,,234",
            "#####",
            "1e-3",
            "1.25e1",
            "e",
        ] {
            assert_eq!(answer(text), Err(Fault::NotWhole), "{text}");
        }
        assert_eq!(answer("12.000"), Err(Fault::Ambiguous));
        assert_eq!(answer("18446744073709551616"), Err(Fault::TooLarge));
    }
}

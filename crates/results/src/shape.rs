//! What text looks like, before it is known what it is. Whatever could be data is never passed over.

use crate::cells::DELIMITERS;

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

pub fn has_words(text: &str) -> bool {
    text.contains(char::is_alphabetic)
}

/// Whether a line has digits and no words.
pub fn is_numeric(line: &str) -> bool {
    line.contains(|c: char| c.is_ascii_digit()) && !has_words(line)
}

/// Whether a line has nothing but delimiters.
pub fn is_blank(line: &str) -> bool {
    line.chars()
        .all(|c| c.is_whitespace() || c == '"' || DELIMITERS.contains(&c))
}

/// How many numbers a cell holds, if it has only numbers with spaces between them.
pub fn list_length(cell: &str) -> Option<usize> {
    (cell.split_whitespace()).try_fold(0, |length, word| is_digits(word).then_some(length + 1))
}

/// Whether a cell ends in this many numbers, of which the first may be stuck to other text.
pub fn ends_like_list(cell: &str, length: usize) -> bool {
    let mut words = cell.split_whitespace().rev();
    (1..length).all(|_| words.next().is_some_and(is_digits))
        && (words.next()).is_some_and(|first| first.ends_with(|c: char| c.is_ascii_digit()))
}

/// Whether two neighbouring cells could be one number that was cut at a thousands separator.
pub fn could_be_one_number(left: &str, right: &str) -> bool {
    let group = right.split('.').next().unwrap_or_default();
    is_digits(left) && left.len() <= 3 && left != "0" && is_digits(group) && group.len() == 3
}

/// Whether a line could be a row or what is left of one, with any delimiter and in any order.
pub fn could_be_row(line: &str) -> bool {
    let cells = || {
        line.split(|c| c == '\n' || DELIMITERS.contains(&c))
            .map(|cell| cell.trim_matches([' ', '"']))
    };
    let numbers = || cells().filter(|cell| list_length(cell) >= Some(1)).count();
    // A centre or a node has small numbers, unlike 1 234 567, and a prime has eight digits.
    let is_small = |word: &str| is_digits(word) && word.len() <= 2;
    let is_list = |cell: &str| match list_length(cell) {
        Some(2) => cell.split(' ').all(is_small),
        length => length > Some(2) && cell.split(' ').any(is_small),
    };
    let is_prime = |cell: &str| is_digits(cell) && cell.len() == 8;
    let has_description = || cells().any(is_list) || cells().any(is_prime);
    let is_spaced_out = || {
        let words: Vec<_> = line
            .split(|c: char| c.is_whitespace() || c == '"')
            .filter(|word| !word.is_empty())
            .collect();
        let numbers = words.iter().filter(|word| is_digits(word)).count();
        (words.windows(4)).any(|run| run.iter().all(|word| is_small(word)))
            || numbers >= 4 && words.iter().any(|word| is_prime(word))
    };
    // Sorting parts a row at a line end within a note, and may leave its description alone.
    let is_description = |cell: &str| is_list(cell) && cell.split(' ').all(is_small);
    (numbers() >= 2 && (!has_words(line) || has_description()))
        || cells().any(is_description)
        || is_spaced_out()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_told_from_titles() {
        for line in [
            "1,1 2 3 4,1",
            "2,3,0,67108721,5",
            "995;;18111804130",
            "995,1 2",
            "My results67108753|0 4|5|4|20646420",
            "the log\",4,67108757,0 10,11",
            "#995,1 2 3 4 5 6 8 12 17 20,n/a",
            "995 1 2 3 4 5 6 8 12 17 20 18111804130",
            "note, 1 8 12 13, \"counted twice,",
            "ok|\"0 0 112 112\"|8|7",
        ] {
            assert!(could_be_row(line), "{line}");
        }
        for line in [
            "sep=;",
            "2026",
            "2026-03-01 12:00:00,,",
            "Order 7, IDs 995 to 1010, 16 rows",
            "rows,16,order,7",
            "Order 7, IDs 1-2: subtotal 1,433,173,050,144, up to rotation and reflection",
            "see runs 1 2 3 in the log\"",
        ] {
            assert!(!could_be_row(line), "{line}");
        }
    }
}

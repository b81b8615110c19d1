//! Names of volunteers and teams: any script, kept as typed, and never more than one line of text.

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result};

const MAX_CHARACTERS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(String);

impl Name {
    /// `None` if there is only white space.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let invalid = |why: &str| Err(Error::Invalid(format!("a name {why}")));
        if text.chars().count() > MAX_CHARACTERS {
            return invalid(&format!("has at most {MAX_CHARACTERS} characters"));
        }
        if text.chars().any(disturbs_its_neighbours) {
            return invalid("cannot hold control characters");
        }
        let text = text.trim();
        Ok((!text.is_empty()).then(|| Self(text.into())))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn folded(&self) -> String {
        fold(&self.0)
    }
}

/// The form in which names are compared: without differences of case, width or spacing.
pub fn fold(text: &str) -> String {
    let plain = text.nfkc().collect::<String>().to_lowercase();
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Controls, line breaks, and the marks that turn the text after them around. Joiners are left
/// alone: Persian, the Indic scripts and emoji need them.
fn disturbs_its_neighbours(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_any_script_stay_as_typed() {
        let longest = "洛".repeat(40);
        for text in [
            "می\u{200c}خواهم",
            "👩\u{200d}🔬",
            "=1+1",
            "<b>'; --",
            &longest,
        ] {
            assert_eq!(Name::parse(text).unwrap().unwrap().as_str(), text);
        }
        assert_eq!(Name::parse(" \u{3000}"), Ok(None));
    }

    #[test]
    fn long_names_and_controls_are_refused() {
        for text in ["a\nb", "a\0", "a\u{1b}[2J", "a\u{202e}b", &"x".repeat(41)] {
            assert!(Name::parse(text).is_err(), "{text:?}");
        }
    }

    #[test]
    fn folding_ignores_case_width_and_spacing() {
        assert_eq!(fold("ＥＱUIPE  Ze\u{301}ro"), "equipe zéro");
    }
}

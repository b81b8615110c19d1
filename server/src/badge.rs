//! The picture of a volunteer's or a team's standing, for other sites to embed.

use loshu_protocol::contributor::Record;
use loshu_terminal::grouped;

/// The room for the name, in tenths of its font's size.
const NAME_WIDTH: u32 = 150;

/// An SVG document. `kind` is "Volunteer" or "Team".
pub fn draw(kind: &str, Record { who, rank, .. }: &Record) -> String {
    let nameless = || format!("{kind} {}", who.id);
    let name = as_text(&who.name.as_deref().map_or_else(nameless, shortened));
    let rank = rank.map(|rank| format!(", rank {}", grouped(rank)));
    let credit = grouped(who.credit.max(0) as u64);
    let standing = format!("{credit} credit{}", rank.unwrap_or_default());
    let (id, kind) = (who.id, kind.to_lowercase());
    // The inner svg clips whatever a name does with wide letters or stacked accents.
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="320" height="64" viewBox="0 0 320 64" role="img" font-family="system-ui, sans-serif">
<title>{name}: {standing} at Lo Shu</title>
<rect x=".5" y=".5" width="319" height="63" rx="6" fill="#f5f7f3" stroke="#788b8a"/>
<path d="M9 9h14v14H9zm32 0h14v14H41zM25 41h14v14H25z" fill="#12655e"/>
<path d="M25 9h14v14H25zM9 41h14v14H9zm32 0h14v14H41z" fill="#8fcfc0"/>
<path d="M9 25h14v14H9zm32 0h14v14H41z" fill="#efb12c"/>
<circle cx="32" cy="32" r="7" fill="#c5361a"/>
<svg x="66" y="5" width="246" height="22"><text y="16" font-size="15" font-weight="bold" fill="#10262a">{name}</text></svg>
<text x="66" y="39" font-size="13" fill="#12655e">{standing}</text>
<text x="66" y="55" font-size="11" fill="#4c6063">Lo Shu {kind} {id}</text>
</svg>
"##
    )
}

/// The reader's fonts are not known, so widths are generous guesses.
fn shortened(name: &str) -> String {
    let mut width = 0;
    let mut fits = |character: char| {
        width += match character {
            'M' | 'W' | 'm' | 'w' | '\u{1100}'.. => 11,
            _ if character.is_uppercase() => 8,
            _ => 6,
        };
        width <= NAME_WIDTH
    };
    match name.char_indices().find(|&(_, character)| !fits(character)) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.into(),
    }
}

/// Escapes the content of an element. XML has no way to write U+FFFE and U+FFFF.
fn as_text(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_that_is_too_wide_is_cut() {
        assert_eq!(shortened("Ada Lovelace"), "Ada Lovelace");
        assert_eq!(shortened(&"洛".repeat(40)), "洛".repeat(13) + "…");
    }
}

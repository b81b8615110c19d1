//! The server's log, and what `LOSHU_LOG` lets into it.

use std::io::{self, IsTerminal};

use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

const VARIABLE: &str = "LOSHU_LOG";

const LEVELS: [&str; 7] = ["error", "warn", "warning", "info", "debug", "trace", "off"];
/// What other programs call their levels.
const OTHER_LEVELS: [&str; 8] = [
    "all", "critical", "fatal", "none", "notice", "quiet", "silent", "verbose",
];
/// The target of warnings about the variable, which no setting silences.
const WARNINGS: &str = "log_filter";

/// Reads a list of `LEVEL`, `MODULE=LEVEL` and `MODULE`, and also returns the words in it that seem
/// to be meant as levels and are none. The library's own parser takes such a word for a module, and
/// silences all the others.
fn parse_filter(text: &str) -> (Targets, Vec<&str>) {
    let (mut filter, mut mistakes) = (Targets::new().with_default(LevelFilter::INFO), Vec::new());
    for item in text
        .split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
    {
        let (module, level) = match item.split_once('=') {
            Some((module, level)) => (module.trim(), level.trim()),
            None if parse_level(item).is_some() || looks_like_level(item) => ("", item),
            None => (item, "trace"),
        };
        match (module, parse_level(level)) {
            (_, None) => mistakes.push(level),
            ("", Some(level)) => filter = filter.with_default(level),
            // The server's modules are public under both names.
            (_, Some(level)) => {
                filter = filter.with_target(module.replace("loshu::", "loshu_server::"), level)
            }
        }
    }
    (filter.with_target(WARNINGS, LevelFilter::WARN), mistakes)
}

fn parse_level(name: &str) -> Option<LevelFilter> {
    match name.to_lowercase().as_str() {
        "warning" => Some(LevelFilter::WARN),
        "" => None,
        name => name.parse().ok(),
    }
}

fn looks_like_level(word: &str) -> bool {
    let word = word.to_lowercase();
    let is_near = |level: &str| {
        word.starts_with(level) || strsim::osa_distance(&word, level) <= level.len() / 2
    };
    LEVELS.into_iter().any(is_near) || OTHER_LEVELS.contains(&word.as_str())
}

/// For people on a terminal, and as JSON lines anywhere else.
pub fn start() {
    let text = std::env::var_os(VARIABLE).unwrap_or_default();
    let text = text.to_string_lossy();
    let (filter, mistakes) = parse_filter(&text);
    let log = tracing_subscriber::registry().with(filter);
    let lines = tracing_subscriber::fmt::layer().with_target(false);
    // A full disk under the log must not become a panic in a request.
    let lines = lines.with_writer(io::stderr).log_internal_errors(false);
    if io::stderr().is_terminal() {
        log.with(lines).init();
    } else {
        log.with(lines.json().flatten_event(true)).init();
    }
    for word in mistakes {
        let levels = LEVELS.join(", ");
        tracing::warn!(target: WARNINGS, "{VARIABLE}: {word:?} is no level, and is passed over: use one of {levels}");
    }
}

#[cfg(test)]
mod tests {
    use tracing::Level;

    use super::parse_filter;

    #[test]
    fn only_off_silences_errors() {
        let most_detailed = |text| {
            let filter = parse_filter(text).0;
            let levels = [
                Level::TRACE,
                Level::DEBUG,
                Level::INFO,
                Level::WARN,
                Level::ERROR,
            ];
            levels
                .into_iter()
                .find(|level| filter.would_enable("loshu_server::api", level))
        };
        for (text, level) in [
            ("", Level::INFO),
            (" Warning ", Level::WARN),
            ("hyper=debug", Level::INFO),
            ("error, loshu = debug,", Level::DEBUG),
            ("warn,loshu::api=debug", Level::DEBUG),
            ("loshu", Level::TRACE),
            ("debug,tower_http", Level::DEBUG),
            ("dbug", Level::INFO),
        ] {
            assert_eq!(most_detailed(text), Some(level), "{text}");
        }
        assert_eq!(most_detailed("off"), None);
    }

    #[test]
    fn a_misspelt_level_is_told_from_a_module() {
        for text in [
            "verbose",
            "info debug",
            "loshu=loud",
            "loshu=",
            "inof",
            "DBUG",
            "err",
            "warnings",
        ] {
            assert_eq!(parse_filter(text).1.len(), 1, "{text}");
        }
        let modules = "tower_http,hyper,axum,h2,mio,tokio,tower,rusqlite,loshu::api";
        assert_eq!(parse_filter(modules).1, [""; 0]);
    }
}

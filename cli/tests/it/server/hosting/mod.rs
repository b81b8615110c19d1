//! What the pages on hosting promise: settings, health, caching, the proxy and erasure.

mod erased;
mod health;
mod proxy;
mod reuse;
mod settings;

use std::process::Command;

/// What curl got for a URL on the loopback.
#[derive(Debug)]
struct Fetched {
    /// The status line and the headers, in lower case.
    head: String,
    body: String,
}

impl Fetched {
    fn new(url: &str, flags: &[&str]) -> Self {
        let mut curl = Command::new("curl");
        curl.args(["--silent", "--include", "--insecure", "--noproxy", "*", url]);
        let output = curl.args(flags).output().expect("the tests need curl");
        let text = String::from_utf8_lossy(&output.stdout);
        let (head, body) = text.split_once("\r\n\r\n").unwrap_or_default();
        Self {
            head: head.to_lowercase(),
            body: body.into(),
        }
    }

    fn status(&self) -> &str {
        self.head.split(' ').nth(1).unwrap_or_default()
    }

    fn header(&self, name: &str) -> &str {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(": "));
        let found = headers.find(|(other, _)| *other == name);
        found.map_or("", |(_, value)| value)
    }

    /// The header that asks whether this answer still holds.
    fn condition(&self) -> String {
        format!("If-None-Match: {}", self.header("etag").replace("w/", "W/"))
    }
}

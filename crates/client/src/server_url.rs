//! The address of a server's site, and the other addresses that a token may follow it to.

use std::fmt;
use std::str::FromStr;

use reqwest::Url;

pub const NO_PASSWORDS: &str = "loshu cannot log in with a user name and password, since the header for that \
    carries your key: ask the site's admin to let /api/ through without one";

/// An `http` or `https` address, which may have a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ServerUrl(Url);

impl FromStr for ServerUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let url = Url::parse(text).ok();
        let has_login = |url: &Url| url.username() != "" || url.password().is_some();
        if url.as_ref().is_some_and(has_login) || has_misread_login(text) {
            return Err(NO_PASSWORDS);
        }
        let url = url.and_then(Self::new);
        url.ok_or("expected the address of the site, such as https://loshu.example.org")
    }
}

/// In `http://ada:12/34@host`, a parser finds the host `ada` with a port and a path. An `@` that
/// starts a folder's name, or is in a query's value, belongs to no login.
fn has_misread_login(text: &str) -> bool {
    let rest = text.split_once("://").map_or("", |(_, rest)| rest);
    let (login, _) = rest.split_once('@').unwrap_or_default();
    login.contains(':') && !login.ends_with('/') && !login.contains('=')
}

/// With no slash at the end.
impl fmt::Display for ServerUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_str().trim_end_matches('/'))
    }
}

impl ServerUrl {
    fn new(mut url: Url) -> Option<Self> {
        let path = url.path().trim_end_matches('/').to_owned();
        url.set_path(&path);
        url.set_username("").ok()?;
        url.set_password(None).ok()?;
        url.set_query(None);
        url.set_fragment(None);
        matches!(url.scheme(), "http" | "https").then_some(Self(url))
    }

    /// An address from one of the client's files, where earlier versions may have left a password.
    pub(crate) fn stored(text: &str) -> Option<Self> {
        Self::new(Url::parse(text).ok()?)
    }

    /// The campaigns that a link to the page chooses, as in `?campaign=order-8`.
    pub fn campaigns_in(link: &str) -> Vec<String> {
        let url = Url::parse(link).ok();
        let pairs = url.iter().flat_map(Url::query_pairs);
        let named = pairs.filter(|(key, name)| key == "campaign" && !name.is_empty());
        named.map(|(_, name)| name.into()).collect()
    }

    pub(crate) fn is_https(&self) -> bool {
        self.0.scheme() == "https"
    }

    /// An IPv6 address comes without its brackets.
    pub(crate) fn host(&self) -> &str {
        let host = self.0.host_str().unwrap_or_default();
        host.trim_matches(['[', ']'])
    }

    pub(crate) fn of_route(&self, route: &str) -> String {
        format!("{self}/api/v1/{route}")
    }

    /// The site that `location` belongs to, if it is the same route there. A portal's is not.
    pub(crate) fn redirected(&self, route: &str, location: &str) -> Option<Self> {
        let asked = Url::parse(&self.of_route(route)).ok()?;
        let route = &asked.path()[self.0.path().trim_end_matches('/').len()..];
        let mut target = asked.join(location).ok()?;
        let prefix = target.path().strip_suffix(route)?.to_owned();
        target.set_path(&prefix);
        Self::new(target)
    }

    /// A token never goes to another host, nor from https to http. Another port may be another
    /// person's, so it is taken only for the step up to https.
    pub(crate) fn may_move_to(&self, other: &Self) -> bool {
        self.0.origin() == other.0.origin() || self.steps_up_to(other)
    }

    /// Whether `other` is this site behind https, as far as the addresses tell.
    pub(crate) fn is_plain_twin_of(&self, other: &Self) -> bool {
        self.steps_up_to(other) && self.0.path() == other.0.path()
    }

    fn steps_up_to(&self, other: &Self) -> bool {
        !self.is_https() && other.is_https() && self.host() == other.host()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> ServerUrl {
        text.parse().unwrap()
    }

    #[test]
    fn spellings_of_one_site_are_equal() {
        for text in [
            "https://example.org/loshu/",
            "HTTPS://Example.ORG:443/loshu",
            "https://example.org/loshu/?campaign=order-8#you",
        ] {
            assert_eq!(url(text).to_string(), "https://example.org/loshu");
            assert_eq!(url(text), url("https://example.org/loshu"));
        }
    }

    #[test]
    fn a_login_is_told_from_an_at_sign_elsewhere() {
        for text in ["http://ada:12/3@a", "http://ada:#1@a", "http://ada:?@a"] {
            assert_eq!(text.parse::<ServerUrl>(), Err(NO_PASSWORDS), "{text}");
        }
        assert_eq!(url("http://a:81/@ada").to_string(), "http://a:81/@ada");
        assert_eq!(url("http://a:81/?from=b@c"), url("http://a:81"));
    }

    #[test]
    fn a_redirect_is_followed_only_within_the_host_and_never_down_to_http() {
        let followed = |from: &str, location| {
            let target = url(from).redirected("volunteers?replaces=1", location)?;
            url(from).may_move_to(&target).then(|| target.to_string())
        };
        let cases = [
            ("http://a", "https://a/api/v1/volunteers", Some("https://a")),
            (
                "http://a/x",
                "https://a:8443/x/api/v1/volunteers?replaces=1",
                Some("https://a:8443/x"),
            ),
            (
                "https://a",
                "/loshu/api/v1/volunteers",
                Some("https://a/loshu"),
            ),
            ("https://a", "http://a/api/v1/volunteers", None),
            ("http://a", "https://b/api/v1/volunteers", None),
            ("http://a", "https://a@b/api/v1/volunteers", None),
            ("http://a", "//a.b/api/v1/volunteers", None),
            ("http://a", "http://a:81/api/v1/volunteers", None),
            ("http://a", "https://a/login?next=/api/v1/volunteers", None),
        ];
        for (from, location, expected) in cases {
            assert_eq!(followed(from, location).as_deref(), expected, "{location}");
        }
    }
}

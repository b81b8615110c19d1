//! A proxy on loopback between `loshu work` and a real server. It records what passes, can
//! misbehave, and can speak TLS.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{IpAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use rustls::{ServerConfig, ServerConnection, StreamOwned};

/// What happens to results. All else is passed on, unless it is intercepted.
#[derive(Clone, Copy)]
pub enum Results {
    PassOn,
    /// The server gets them, but its answer is lost.
    LoseReply,
    /// The server does not get them, and this is the answer.
    Answer(&'static str),
}

#[derive(Clone)]
pub struct Seen {
    /// The whole request, with its head.
    pub text: String,
    pub at: Instant,
}

pub struct Relay {
    pub url: String,
    state: Arc<Mutex<State>>,
}

struct State {
    server: String,
    results: Results,
    interceptor: Interceptor,
    seen: Vec<Seen>,
    only_from: Option<IpAddr>,
}

/// Given a request, it may answer in the server's place.
type Interceptor = Box<dyn Fn(&str) -> Option<String> + Send>;

/// An answer that is not the server's. Each of `headers` ends its line.
pub fn answer(status: &str, headers: &str, body: &str) -> String {
    let length = body.len();
    format!(
        "HTTP/1.1 {status}\r\n{headers}connection: close\r\ncontent-length: {length}\r\n\r\n{body}"
    )
}

impl Relay {
    pub fn start(server_url: &str, tls: Option<ServerConfig>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let state = State {
            server: server_url.into(),
            results: Results::PassOn,
            interceptor: Box::new(|_| None),
            seen: Vec::new(),
            only_from: None,
        };
        let state = Arc::new(Mutex::new(state));
        let (shared, tls) = (state.clone(), tls.map(Arc::new));
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let (only_from, peer) = (shared.lock().unwrap().only_from, socket.peer_addr());
                if only_from.is_some() && only_from != peer.ok().map(|it| it.ip()) {
                    continue;
                }
                // Clients that are killed, or that refuse the certificate, break off.
                _ = match tls.clone() {
                    Some(tls) => pass_on(
                        StreamOwned::new(ServerConnection::new(tls).unwrap(), socket),
                        &shared,
                    ),
                    None => pass_on(socket, &shared),
                };
            }
        });
        Self { url, state }
    }

    pub fn point_at(&self, server_url: &str) {
        self.state.lock().unwrap().server = server_url.into();
    }

    /// Hangs up on any other address, as a firewall would.
    pub fn admit_only(&self, address: IpAddr) {
        self.state.lock().unwrap().only_from = Some(address);
    }

    pub fn treat_results(&self, results: Results) {
        self.state.lock().unwrap().results = results;
    }

    pub fn intercept(&self, interceptor: impl Fn(&str) -> Option<String> + Send + 'static) {
        self.state.lock().unwrap().interceptor = Box::new(interceptor);
    }

    /// Answers every request with a 308 to the same path at `url`.
    pub fn redirect_to(&self, url: &str) {
        let url = url.to_owned();
        self.intercept(move |request| {
            let location = format!("location: {url}{}\r\n", request.split(' ').nth(1)?);
            Some(answer("308 Permanent Redirect", &location, ""))
        });
    }

    /// The requests so far that hold `text`.
    pub fn seen(&self, text: &str) -> Vec<Seen> {
        let state = self.state.lock().unwrap();
        state
            .seen
            .iter()
            .filter(|seen| seen.text.contains(text))
            .cloned()
            .collect()
    }
}

fn pass_on(mut client: impl Read + Write, state: &Mutex<State>) -> io::Result<()> {
    let text = read_request(&mut client)?;
    let at = Instant::now();
    let mut state = state.lock().unwrap();
    let treatment = if text.starts_with("PUT") {
        state.results
    } else {
        Results::PassOn
    };
    let reply = match ((state.interceptor)(&text), treatment) {
        (Some(reply), _) => reply,
        (None, Results::PassOn) => ask(&state.server, &text)?,
        (None, Results::LoseReply) => ask(&state.server, &text).map(|_| String::new())?,
        (None, Results::Answer(reply)) => reply.into(),
    };
    state.seen.push(Seen { text, at });
    client.write_all(reply.as_bytes())?;
    client.flush()
}

fn read_request(client: impl Read) -> io::Result<String> {
    let mut client = BufReader::new(client);
    let mut text = String::new();
    while !text.ends_with("\r\n\r\n") {
        if client.read_line(&mut text)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let length = text
        .to_lowercase()
        .lines()
        .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    client.take(length.unwrap_or(0)).read_to_string(&mut text)?;
    Ok(text)
}

pub fn ask(server_url: &str, request: &str) -> io::Result<String> {
    let mut server = TcpStream::connect(server_url.trim_start_matches("http://"))?;
    server.write_all(
        request
            .replacen("\r\n", "\r\nconnection: close\r\n", 1)
            .as_bytes(),
    )?;
    io::read_to_string(server)
}

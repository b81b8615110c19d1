//! Speaks the protocol, and shows a test all that came back.

use loshu::protocol::{Lease, REASON_HEADER};
use serde_json::{Value, json};
use ureq::Agent;
use ureq::http::{HeaderMap, Request};

use super::{Server, truth};

#[derive(Clone)]
pub struct Client {
    agent: Agent,
    url: String,
    pub id: i64,
    pub token: Option<String>,
    forwarded_for: Option<String>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }

    /// The JSON of a reply that must be a success.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert!(matches!(self.status, 200 | 201), "{self:?}");
        serde_json::from_str(&self.text).unwrap()
    }

    /// Asserts a refusal in the common form.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) {
        let body: Value = serde_json::from_str(&self.text).unwrap_or_default();
        assert_eq!(
            (self.status, &body["error"]),
            (status, &json!(code)),
            "{self:?}"
        );
        assert!(body["message"].is_string(), "{self:?}");
    }
}

impl Client {
    pub fn new(url: &str) -> Self {
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None);
        let config = config
            .input_buffer_size(16 << 10)
            .output_buffer_size(16 << 10);
        Self {
            agent: config.build().into(),
            url: url.into(),
            id: 0,
            token: None,
            forwarded_for: None,
        }
    }

    pub fn with_token(self, token: &str) -> Self {
        Self {
            token: Some(token.into()),
            ..self
        }
    }

    /// Sends `X-Forwarded-For`, as a proxy would. The connection is still to the loopback.
    pub fn forwarded_for(self, address: &str) -> Self {
        Self {
            forwarded_for: Some(address.into()),
            ..self
        }
    }

    /// The same volunteer, at a server that was started later.
    pub fn at(&self, server: &Server) -> Self {
        Self {
            url: server.url().into(),
            ..self.clone()
        }
    }

    #[track_caller]
    pub fn sign_up(self, body: Value) -> Self {
        let identity = self.post("/volunteers", body).ok();
        let id = identity["id"].as_i64().unwrap();
        Self { id, ..self }.with_token(identity["token"].as_str().unwrap())
    }

    /// `path` is from the root of the site.
    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let mut request = Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.url));
        if let Some(token) = &self.token {
            request = request.header("authorization", format!("Bearer {token}"));
        }
        if let Some(address) = &self.forwarded_for {
            request = request.header("x-forwarded-for", address);
        }
        let response = match method {
            "GET" | "DELETE" => self.agent.run(request.body(())?),
            _ => self.agent.run(request.body(body)?),
        };
        let (head, mut body) = response?.into_parts();
        Ok(Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: body.read_to_string()?,
        })
    }

    pub fn page(&self, path: &str) -> Reply {
        self.try_send("GET", path, b"").unwrap()
    }

    /// `route` is under `/api/v1`, here and below.
    pub fn try_call(&self, method: &str, route: &str, body: Value) -> Result<Reply, ureq::Error> {
        self.try_send(
            method,
            &format!("/api/v1{route}"),
            body.to_string().as_bytes(),
        )
    }

    pub fn call(&self, method: &str, route: &str, body: Value) -> Reply {
        self.try_call(method, route, body).unwrap()
    }

    pub fn get(&self, route: &str) -> Reply {
        self.call("GET", route, Value::Null)
    }

    pub fn post(&self, route: &str, body: Value) -> Reply {
        self.call("POST", route, body)
    }

    pub fn delete(&self, route: &str) -> Reply {
        self.call("DELETE", route, Value::Null)
    }

    #[track_caller]
    pub fn me(&self) -> Value {
        self.get("/volunteers/me").ok()
    }

    /// A lease from any campaign, or the reason why there is none.
    #[track_caller]
    pub fn lease(&self) -> Result<Lease, String> {
        let reply = self.post(
            "/leases",
            json!({ "campaigns": loshu::campaign::all_names() }),
        );
        if reply.status == 204 {
            assert!(reply.header("retry-after").parse::<u32>().unwrap() > 0);
            return Err(reply.header(REASON_HEADER).into());
        }
        Ok(serde_json::from_value(reply.ok()).unwrap())
    }

    pub fn try_submit(&self, lease: &Lease, answers: &[u64]) -> Result<Reply, ureq::Error> {
        let counts: Vec<_> = answers.iter().map(u64::to_string).collect();
        let body = json!({ "counts": counts, "build": "test" });
        self.try_call("PUT", &format!("/leases/{}/result", lease.id), body)
    }

    pub fn submit(&self, lease: &Lease, answers: &[u64]) -> Reply {
        self.try_submit(lease, answers).unwrap()
    }

    /// Leases a batch, and sends what `count` makes of it.
    #[track_caller]
    pub fn work(&self, count: impl Fn(&Lease) -> Vec<u64>) -> Lease {
        let lease = self.lease().unwrap();
        self.submit(&lease, &count(&lease)).ok();
        lease
    }

    /// Counts honestly until there is no more, and returns why.
    #[track_caller]
    pub fn work_until_idle(&self) -> String {
        loop {
            match self.lease() {
                Ok(lease) => drop(self.submit(&lease, &truth(&lease)).ok()),
                Err(reason) => return reason,
            }
        }
    }
}

//! A scripted OpenAI-compatible server on loopback. It is not a model.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};
use wiremock::matchers::{method, path};
use wiremock::{Mock, MockServer, Request, ResponseTemplate};

pub struct Server {
    server: MockServer,
    runtime: tokio::runtime::Runtime,
}

impl Server {
    /// Answers each request from its number, counted from 0, and its body.
    pub fn start(
        script: impl Fn(usize, &Value) -> ResponseTemplate + Send + Sync + 'static,
    ) -> Server {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap();
        let count = AtomicUsize::new(0);
        let respond = move |request: &Request| {
            script(
                count.fetch_add(1, Ordering::Relaxed),
                &request.body_json().unwrap(),
            )
        };
        let server = runtime.block_on(MockServer::builder().start());
        let mock = Mock::given(method("POST")).and(path("/v1/chat/completions"));
        runtime.block_on(mock.respond_with(respond).mount(&server));
        Server { server, runtime }
    }

    /// Gives these responses in turn, and then the last again.
    pub fn playing(responses: Vec<ResponseTemplate>) -> Server {
        Server::start(move |k, _| responses[k.min(responses.len() - 1)].clone())
    }

    pub fn address(&self) -> &std::net::SocketAddr {
        self.server.address()
    }

    pub fn url(&self) -> String {
        format!("{}/v1", self.server.uri())
    }

    /// The arguments for a run in `run` that makes one iteration at a time, so that this server's
    /// replies go to the attempts in order.
    pub fn run(&self, more: &str) -> String {
        format!(
            "--case 11x22 --out run --seed 1 --jobs 1 --requests 1 --model scripted --api-base {} {more}",
            self.url()
        )
    }

    pub fn requests(&self) -> Vec<Request> {
        self.runtime
            .block_on(self.server.received_requests())
            .unwrap()
    }

    pub fn bodies(&self) -> Vec<Value> {
        self.requests()
            .iter()
            .map(|request| request.body_json().unwrap())
            .collect()
    }
}

pub fn fenced(code: &str) -> String {
    format!("Idea: a scripted reply.\n```rust\n{code}```\nThat is all.")
}

/// The body of a completion, which costs a cent.
pub fn completion(content: impl Into<Value>) -> Value {
    json!({
        "choices": [{"message": {"role": "assistant", "content": content.into()}, "finish_reason": "stop"}],
        "usage": {"prompt_tokens": 1000, "completion_tokens": 500, "total_tokens": 1500, "cost": 0.01},
    })
}

pub fn status(code: u16, body: Value) -> ResponseTemplate {
    ResponseTemplate::new(code).set_body_json(body)
}

pub fn says(content: impl Into<Value>) -> ResponseTemplate {
    status(200, completion(content))
}

/// A reply that holds this block.
pub fn gives(block: &str) -> ResponseTemplate {
    says(fenced(block))
}

/// The user's message in a request.
pub fn asked(body: &Value) -> &str {
    body["messages"][1]["content"].as_str().unwrap()
}

//! Putting a response together, whether it comes as server-sent events or as one body.

use serde_json::{Value, json};

use super::failure::error_in;
use super::response::{text_of, thoughts_in};

/// The most bytes of a whole body, of one event, or of a stream's text and thoughts.
pub const MAX_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Incoming {
    /// What has not been read as events. For a whole body, that is all of it.
    pending: Vec<u8>,
    /// The lines of data of an event that is not yet whole.
    data: String,
    is_stream: bool,
    /// Whether that event is announced as an error.
    is_error_event: bool,
    text: String,
    thoughts: usize,
    finish_reason: Value,
    usage: Value,
    error: Value,
    is_done: bool,
}

impl Incoming {
    pub fn push(&mut self, bytes: &[u8]) {
        self.pending.extend_from_slice(bytes);
        // The header that says so is often wrong.
        let start = self
            .pending
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&self.pending)
            .trim_ascii_start();
        self.is_stream |= ["data:", "event:", "error:", "id:", "retry:", ":"]
            .iter()
            .any(|field| start.starts_with(field.as_bytes()));
        if self.is_stream
            && let Some(end) = bytes.iter().rposition(|byte| b"\r\n".contains(byte))
        {
            let rest = self
                .pending
                .split_off(self.pending.len() - bytes.len() + end + 1);
            let lines = std::mem::replace(&mut self.pending, rest);
            String::from_utf8_lossy(&lines)
                .split(['\r', '\n'])
                .for_each(|line| self.take_line(line));
        }
    }

    fn take_line(&mut self, line: &str) {
        let data = match line.trim_start_matches('\u{feff}').split_once(':') {
            Some(("data", data)) => data,
            // Older versions of llama.cpp have a field of their own for errors.
            Some(("error", data)) => {
                self.is_error_event = true;
                data
            }
            Some(("event", name)) => {
                self.is_error_event = name.trim() == "error";
                return;
            }
            _ => return,
        };
        self.is_done |= data.trim() == "[DONE]";
        self.data += data;
        match serde_json::from_str::<Value>(&self.data) {
            Err(error) if error.is_eof() => return,
            Err(_) if self.is_error_event => self.error = self.data.trim().into(),
            Err(_) if !self.data.trim_start().starts_with('{') => {}
            Err(_) => self.error = "the stream holds an event that is not JSON".into(),
            Ok(event) if self.is_error_event && error_in(&event).is_none() => self.error = event,
            Ok(event) => self.take_event(&event),
        }
        self.is_error_event = false;
        self.data.clear();
    }

    fn take_event(&mut self, event: &Value) {
        let choice = &event["choices"][0];
        // A last event may repeat the whole message.
        let part = if choice["delta"].is_null() && self.text.is_empty() {
            &choice["message"]
        } else {
            &choice["delta"]
        };
        self.text += &text_of(&part["content"]);
        self.thoughts += thoughts_in(part);
        let error = error_in(event).or(error_in(choice)).unwrap_or(&Value::Null);
        for (latest, value) in [
            (&mut self.finish_reason, &choice["finish_reason"]),
            (&mut self.usage, &event["usage"]),
            (&mut self.error, error),
        ] {
            if !value.is_null() && value != "" {
                latest.clone_from(value);
            }
        }
    }

    /// The bytes of text and thought so far. Signs of life that carry neither do not count.
    pub fn progress(&self) -> usize {
        self.text.len() + self.thoughts
    }

    pub fn is_over(&self) -> bool {
        self.is_done || self.is_too_long()
    }

    fn is_too_long(&self) -> bool {
        self.progress().max(self.pending.len()).max(self.data.len()) > MAX_BYTES
    }

    /// The body that a server would have sent whole. `failure` is why no more came, if it failed.
    pub fn finish(mut self, failure: Option<String>) -> String {
        if self.is_too_long() {
            let reason = format!("beyond the limit of {} MiB", MAX_BYTES >> 20);
            return json!({"choices": [{"finish_reason": reason}]}).to_string();
        }
        if !self.is_stream {
            return match failure {
                Some(failure) => json!({"error": failure}).to_string(),
                None => String::from_utf8_lossy(&self.pending).into_owned(),
            };
        }
        self.push(b"\n");
        if self.finish_reason.is_null() && !self.is_done && self.error.is_null() {
            self.error = failure
                .unwrap_or("the stream ended before the reply did".to_owned())
                .into();
        }
        // A count from the middle of a stream may be too low.
        if (!self.error.is_null() || self.finish_reason == "error")
            && !self.usage["cost"].is_number()
        {
            self.usage = Value::Null;
        }
        let message =
            json!({"content": self.text, "reasoning": (self.thoughts > 0).then_some("…")});
        let choice = json!({"message": message, "finish_reason": self.finish_reason});
        json!({"choices": [choice], "usage": self.usage, "error": self.error, "streamed": true})
            .to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::super::response::{Answer, read};
    use super::*;

    const EVENTS: &str = ": waiting\n\ndata: {\"choices\": [{\"delta\": {\"reasoning\": \"hm\"}}]}\n\n\
        data: {\"choices\": [{\"delta\":\ndata: {\"content\": \"é ≤\"}}]}\n\n\
        data:{\"choices\": [{\"delta\": {\"content\": \" b\"}, \"finish_reason\": \"stop\"}]}\n\n\
        data: {\"choices\": [], \"usage\": {\"cost\": 0.5}}\n\ndata: [DONE]\n\n";

    fn received(bytes: &[u8], chunk: usize) -> Answer {
        let mut incoming = Incoming::default();
        bytes.chunks(chunk).for_each(|bytes| incoming.push(bytes));
        read(&serde_json::from_str(&incoming.finish(None)).unwrap_or_default())
    }

    #[test]
    fn a_stream_reads_the_same_however_it_is_divided() {
        for (end, chunk) in ["\n", "\r\n", "\r"]
            .into_iter()
            .flat_map(|end| (1..60).map(move |chunk| (end, chunk)))
        {
            let answer = received(EVENTS.replace('\n', end).as_bytes(), chunk);
            assert_eq!(
                (&*answer.reply.text, answer.usage.cost_usd),
                ("é ≤ b", Some(0.5))
            );
            assert!(answer.has_thoughts && answer.error.is_none());
        }
    }

    #[test]
    fn a_stream_that_is_cut_is_a_whole_reply_or_an_error_and_never_free() {
        for length in 0..EVENTS.len() {
            let answer = received(&EVENTS.as_bytes()[..length], 7);
            assert!(!answer.is_free() && (answer.error.is_some() || answer.reply.text == "é ≤ b"));
        }
    }
}

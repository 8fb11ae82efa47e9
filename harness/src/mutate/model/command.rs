//! The user's own program in a model's place: the prompt on its stdin, the reply on its stdout.

use std::io;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};

use super::failure::CallErrorKind;
use super::response::Answer;
use super::stream::MAX_BYTES;
use crate::store::call::{Prompt, Reply};

/// It runs outside the sandbox, so it is no part of the settings, and is never stored.
#[derive(Clone, Debug)]
pub struct ModelCommand(pub String);

impl ModelCommand {
    pub async fn ask(&self, prompt: &Prompt, timeout: Duration) -> Answer {
        match tokio::time::timeout(timeout, self.run(prompt)).await {
            Ok(Ok(answer)) => answer,
            Ok(Err(cause)) => CallErrorKind::Unreachable
                .because(format!("cannot run sh: {cause}"))
                .into(),
            Err(_) => CallErrorKind::Strange
                .because(format!(
                    "no answer in {timeout:.0?} (the setting is request_timeout)"
                ))
                .into(),
        }
    }

    async fn run(&self, prompt: &Prompt) -> io::Result<Answer> {
        let mut child = tokio::process::Command::new("sh")
            .args(["-c", &self.0])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()?;
        let _group = ProcessGroup(child.id().and_then(|id| Pid::from_raw(id as i32)));
        let (stdin, stdout, stderr) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let write = async {
            // A program need not read its input.
            let _ = stdin?.write_all(prompt.joined().as_bytes()).await;
            Some(())
        };
        let wait = async {
            let status = child.wait().await;
            // A daemon that it has started may hold the pipes open.
            tokio::time::sleep(Duration::from_secs(1)).await;
            status
        };
        let (mut text, mut said) = (Vec::new(), Vec::new());
        let exchange =
            async { tokio::join!(write, read(stdout, &mut text), read(stderr, &mut said)) };
        let ended = tokio::select! {
            status = wait => Some(status),
            _ = exchange => None,
        };
        let status = match ended {
            Some(status) => status?,
            None => child.wait().await?,
        };
        let [text, said] = [text, said].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let finish_reason = (text.len() > MAX_BYTES)
            .then(|| format!("beyond the limit of {} MiB", MAX_BYTES >> 20));
        if !status.success() && finish_reason.is_none() {
            let said = if said.trim().is_empty() {
                text.trim()
            } else {
                said.trim()
            };
            let last_words = &said[said.floor_char_boundary(said.len().saturating_sub(2_000))..];
            return Ok(CallErrorKind::Strange
                .because(format!("it failed ({status}): {last_words}"))
                .into());
        }
        let text = if finish_reason.is_none() {
            text
        } else {
            String::new()
        };
        Ok(Answer {
            reply: Reply {
                text,
                finish_reason,
            },
            ..Answer::default()
        })
    }
}

/// Up to just beyond the limit, after which the pipe closes.
async fn read(pipe: Option<impl AsyncRead + Unpin>, bytes: &mut Vec<u8>) -> Option<()> {
    let mut pipe = pipe?.take(MAX_BYTES as u64 + 1);
    while pipe.read_buf(bytes).await.ok()? > 0 {}
    Some(())
}

/// Dropping it kills the program with all that it started.
struct ProcessGroup(Option<Pid>);

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        if let Some(group) = self.0 {
            let _ = kill_process_group(group, Signal::KILL);
        }
    }
}

//! Finding the block in a model's reply.

use evolve_runner::without_spliced_helpers;
use evolve_support::text;

use super::code::{self, opening};
use super::{edit, thoughts};
use crate::mutate::mutator::Proposal;
use crate::store::attempt::Change;
use crate::store::call::Reply;

/// In bytes.
const MAX_IDEA: usize = 240;
const MAX_LESSONS: usize = 900;

/// Reads a reply to a request for a change to `parent`.
pub fn read(reply: &Reply, parent: &str, asked: Change) -> Proposal {
    let text = reply.text.replace("\r\n", "\n");
    let answer = &match check_finish(reply).and_then(|()| thoughts::answer(&text)) {
        Ok(answer) => answer,
        Err(reason) => return Proposal::no_code(reason),
    };
    let (idea, own) = (idea(answer), without_spliced_helpers(parent));
    let (block, change) = match (edit::is_present(answer), asked) {
        (true, _) => {
            // The model was shown the block's own code, and usually edits only that.
            let edited = edit::apply(answer, own).or_else(|_| edit::apply(answer, parent));
            match (edited, code::block_in(answer, own)) {
                // Edits that do not apply may come with the whole of what they were to give.
                (Err(_), Ok(whole)) if !edit::is_present(&whole) && whole.trim() != own.trim() => {
                    (Ok(whole), Change::Rewrite)
                }
                (edited, _) => (edited.map(|block| with_idea(&block, &idea)), Change::Edit),
            }
        }
        (false, Change::Crossover) => (code::block_in(answer, own), Change::Crossover),
        (false, _) => (code::block_in(answer, own), Change::Rewrite),
    };
    Proposal {
        block,
        change,
        idea,
        lessons: lessons(answer),
        recipe: None,
    }
}

/// Whether a text is a model's reply, and not a block as it stands.
pub fn is_reply(text: &str) -> bool {
    let has_code = edit::is_present(text) || text.lines().any(|line| opening(line).is_some());
    (has_code || thoughts::are_in(text)) && evolve_runner::with_syntax(text, drop).is_err()
}

/// Replaces the idea that a block states, which an edit has outdated.
fn with_idea(block: &str, idea: &str) -> String {
    let restate = |line: &str| match line.starts_with("// Idea:") {
        true if idea.is_empty() => String::new(),
        true => format!("// Idea: {idea}\n"),
        false => line.to_owned(),
    };
    block.split_inclusive('\n').map(restate).collect()
}

/// The lines from `Lessons:` on, up to any code.
fn lessons(answer: &str) -> String {
    let mut lines = answer.lines();
    let heading = lines.find_map(|line| {
        plain(line)
            .strip_prefix("Lessons")
            .filter(|rest| rest.is_empty() || rest.starts_with([':', '*']))
    });
    let is_prose = |line: &&str| {
        opening(line).is_none() && !edit::is_present(line) && !plain(line).starts_with("Idea:")
    };
    let all = heading
        .map(|rest| rest.trim_start_matches([':', '*']))
        .into_iter()
        .chain(lines.take_while(is_prose));
    let filled = Vec::from_iter(all.map(str::trim).filter(|line| !line.is_empty()));
    text::shortened(&filled.join("\n"), MAX_LESSONS)
}

fn plain(line: &str) -> &str {
    line.trim_matches(['*', '#', '/', ' '])
}

fn check_finish(reply: &Reply) -> Result<(), String> {
    const COMPLETE: [&str; 6] = ["", "stop", "eos", "eos_token", "end_turn", "stop_sequence"];
    if let Some(refusal) = reply.refusal() {
        return Err(format!("the provider refused this prompt: {refusal}"));
    }
    let reason = reply.finish_reason.as_deref().unwrap_or_default();
    match reason.to_lowercase().as_str() {
        "length" | "max_tokens" => {
            Err("the reply was cut off at its limit of tokens (finish reason `length`)".into())
        }
        other if !COMPLETE.contains(&other) => {
            Err(format!("the reply did not finish: {reason:.100}"))
        }
        _ if reply.text.trim().is_empty() => Err("the reply is empty".into()),
        _ => Ok(()),
    }
}

/// The line that the prompt asks for, or else the first line of prose.
fn idea(answer: &str) -> String {
    let labelled = {
        let mut ideas = answer
            .lines()
            .filter_map(|line| plain(line).strip_prefix("Idea:"));
        // Old code, with its old idea, is quoted after the idea of an edit and before a rewrite.
        if edit::is_present(answer) {
            ideas.next()
        } else {
            ideas.next_back()
        }
    };
    let prose = answer.lines().take_while(|line| {
        opening(line).is_none() && !edit::is_present(line) && !plain(line).starts_with("Lessons")
    });
    let line = labelled
        .into_iter()
        .chain(prose)
        .map(plain)
        .find(|line| !line.is_empty());
    text::shortened(line.unwrap_or_default(), MAX_IDEA)
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: &str = "fn construct_graphs() -> (Matrix, Matrix) {\n    old()\n}\n";
    const NEW: &str = "fn construct_graphs() -> (Matrix, Matrix) {\n    new()\n}\n";

    const DRAFT: &str = "fn construct_graphs() -> (Matrix, Matrix) {\n    draft()\n}\n";

    fn block_in(text: &str) -> Result<String, String> {
        let reply = Reply {
            text: text.to_owned(),
            finish_reason: None,
        };
        read(&reply, OLD, Change::Rewrite).block
    }

    fn forms() -> Vec<String> {
        vec![
            format!("Here: ```rust\n{}```", NEW.trim_end()),
            format!("~~~rust\n{NEW}~~~"),
            format!("````rust,ignore\n{NEW}````\nIt replaces:\n```rust\n{OLD}```"),
            format!(
                "A ```short``` aside.\n```python\n{OLD}```\n```\n{NEW}```\n```\nfn construct_graphs()\n```"
            ),
            format!("musing\n```rust\nfn construct_graphs(\n</think>\n```rust\n{NEW}```"),
            format!("Sure.\n// EVOLVE-BLOCK-START\n{NEW}// EVOLVE-BLOCK-END\nDone."),
            format!(
                "```rs\n#![allow(x)]\nuse crate::é;\n/// Rows.\nconst M: usize = 1;\n{NEW}fn main() {{}}\n```"
            ),
            "<<<<<<< SEARCH\nold()\n=======\nnew()\n>>>>>>> REPLACE".to_owned(),
            "------- SEARCH\nold()\n=======\nnew()\n+++++++ REPLACE".to_owned(),
            "<<< Search>\nold()\n===\nnew()\n=======\n\n>>>>>>> REPLACE>".to_owned(),
            format!(
                "<<<<<<< SEARCH\nabsent()\n=======\nnew()\n>>>>>>> REPLACE\nIn full:\n```rust\n{NEW}```"
            ),
            format!("```text\n{NEW}```"),
            format!("```rust\n{NEW}```\n```"),
            format!("<think>a</think>```rust\n{NEW}```\n</think>"),
            format!("[THINK]\n```rust\n{DRAFT}```\n[/THINK]```rust\n{NEW}```"),
            format!("```rust\n{NEW}```\n<Thought>Or:\n```rust\n{DRAFT}```\n</Thought>"),
            format!("No `<think>` here.\n```rust\n{NEW}```\n<think>\n```rust\n{DRAFT}```"),
            format!("```rust\n{}```", NEW.replace("construct_graphs", "build")),
        ]
    }

    #[test]
    fn the_block_is_found_in_unusual_forms() {
        for form in forms() {
            assert_eq!(block_in(&form).as_deref(), Ok(NEW), "{form}");
        }
    }

    #[test]
    fn the_helpers_in_use_come_from_their_own_fences_and_a_later_version_is_the_entry() {
        let reply = format!(
            "```\nfn new() {{ 1 }}\n```\n```\n{NEW}```\n```\nfn new() {{ K }}\nfn unused() {{}}\n```\n```\nconst K: u8 = 2;\n```"
        );
        assert_eq!(
            block_in(&reply),
            Ok(format!("{NEW}\nfn new() {{ K }}\n\nconst K: u8 = 2;\n"))
        );
        let helper = "fn new() -> (Matrix, Matrix) { pair() }";
        assert_eq!(
            block_in(&format!("```\n{NEW}```\n```\n{helper}\n```")),
            Ok(format!("{NEW}\n{helper}\n"))
        );
        let versions = format!("```\n{OLD}{}```", NEW.replace("graphs", "graphs_v2"));
        assert!(block_in(&versions).unwrap().ends_with(NEW));
    }

    #[test]
    fn imports_of_std_outside_the_markers_are_kept() {
        let reply =
            format!("```\nuse std::iter;\n// EVOLVE-BLOCK-START\n{NEW}// EVOLVE-BLOCK-END\n```");
        assert_eq!(block_in(&reply), Ok(format!("use std::iter;\n{NEW}")));
    }

    #[test]
    fn a_helper_that_only_shares_a_name_with_the_frame_is_kept() {
        let code = format!("const T: f64 = 0.3;\nfn neighbours(i: usize) {{}}\n{NEW}");
        assert_eq!(block_in(&format!("```\n{code}```")), Ok(code));
    }

    #[test]
    fn raw_text_and_thoughts_are_never_a_block() {
        for text in [
            NEW.to_owned(),
            format!("<think>\n```rust\n{NEW}```"),
            format!("<think>\n```\n{NEW}```\n</think>"),
        ] {
            assert!(block_in(&text).is_err(), "{text}");
        }
    }

    #[test]
    fn fuzz_replies() {
        let forms = forms();
        evolve_support::fuzz::fuzz(
            &Vec::from_iter(forms.iter().map(String::as_bytes)),
            |bytes| {
                let text = String::from_utf8_lossy(bytes);
                match block_in(&text) {
                    Ok(block) => assert!(block.len() <= 2 * text.len() + 8 * OLD.len()),
                    Err(reason) => assert!(!reason.is_empty()),
                }
            },
        );
    }
}

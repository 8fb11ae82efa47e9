//! Finding the block in a model's reply.

use evolve_runner::{START_MARKER, between_markers, with_syntax, without_spliced_helpers};
use quote::ToTokens;
use syn::spanned::Spanned;

use super::edit;
use crate::mutate::mutator::Proposal;
use crate::store::attempt::Change;
use crate::store::call::Reply;
use crate::support::text;

/// In bytes.
const MAX_IDEA: usize = 240;
const MAX_LESSONS: usize = 900;

/// Reads a reply to a request for a change to `parent`.
pub fn read(reply: &Reply, parent: &str, asked: Change) -> Proposal {
    let text = reply.text.replace("\r\n", "\n");
    let answer = match check_finish(reply).and_then(|()| without_thoughts(&text)) {
        Ok(answer) => answer,
        Err(reason) => return Proposal::no_code(reason),
    };
    let (idea, own) = (idea(answer), without_spliced_helpers(parent));
    let (block, change) = match (edit::is_present(answer), asked) {
        (true, _) => {
            // The model was shown the block's own code, and usually edits only that.
            let edited = edit::apply(answer, own).or_else(|_| edit::apply(answer, parent));
            (edited.map(|block| with_idea(&block, &idea)), Change::Edit)
        }
        (false, Change::Crossover) => (rewritten(answer, own), Change::Crossover),
        (false, _) => (rewritten(answer, own), Change::Rewrite),
    };
    Proposal {
        block,
        change,
        idea,
        lessons: lessons(answer),
        recipe: None,
    }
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

/// Some servers leave out the opening tag, which is part of their chat template.
fn without_thoughts(text: &str) -> Result<&str, String> {
    let mut answer = text;
    for (open, close) in [("<think>", "</think>"), ("<thinking>", "</thinking>")] {
        answer = answer.rsplit(close).next().unwrap_or(answer);
        if answer.trim_start().starts_with(open) {
            return Err(format!("the reply ends inside {open}"));
        }
    }
    Ok(answer)
}

fn rewritten(answer: &str, parent: &str) -> Result<String, String> {
    let mut candidates = fences(answer)?;
    if candidates.is_empty() && answer.lines().any(|line| line.trim() == START_MARKER) {
        candidates.push(answer.to_owned());
    }
    if candidates.is_empty() {
        return Err("the reply has no code fence".into());
    }
    candidates.retain(|code| code.contains("fn construct_graphs"));
    // The old code may be quoted, usually first; a closing sketch of the entry point is not new code.
    let is_new = |code: &&String| code.trim() != parent.trim() && code.contains('{');
    let code = (candidates.iter().rfind(is_new).or(candidates.last()))
        .ok_or("no code fence in the reply defines `fn construct_graphs`")?;
    let inside = between_markers(code).unwrap_or_else(|_| code.clone());
    let imports = code
        .lines()
        .filter(|line| line.starts_with("use std::") && line.ends_with(';'));
    let outside: String = imports
        .filter(|line| !inside.contains(line))
        .flat_map(|line| [line, "\n"])
        .collect();
    Ok(without_frame(&(outside + &inside)))
}

/// The contents of the fences that may hold Rust.
fn fences(text: &str) -> Result<Vec<String>, String> {
    let (mut found, mut lines) = (Vec::new(), text.lines());
    while let Some(line) = lines.next() {
        let Some((ticks, label)) = opening(line) else {
            continue;
        };
        let mut code = String::new();
        loop {
            let line = lines
                .next()
                .ok_or("a code fence in the reply is never closed")?;
            match line.trim_end().strip_suffix(ticks) {
                Some(rest) if !rest.trim_start().starts_with("//") => {
                    code += rest.trim_end_matches(['`', '~', ' ', '\t']);
                    break;
                }
                _ => code.extend([line, "\n"]),
            }
        }
        let language = label
            .split([',', ' ', ':'])
            .next()
            .unwrap_or_default()
            .to_lowercase();
        if ["", "rust", "rs"].contains(&language.as_str()) {
            found.push(code);
        }
    }
    Ok(found)
}

/// The ticks and label of a line that opens a fence, perhaps after some prose.
fn opening(line: &str) -> Option<(&str, &str)> {
    let start = line.find("```").or(line
        .trim_start()
        .starts_with("~~~")
        .then(|| line.find('~'))
        .flatten())?;
    let fence = &line[start..];
    let label = fence.trim_start_matches(['`', '~']);
    let after_prose = !line[..start].trim().is_empty();
    let inline = label.contains('`') || (after_prose && label.trim().contains(' '));
    (!inline).then(|| (&fence[..fence.len() - label.len()], label.trim()))
}

/// Removes what the frame already has. Code that does not parse is left for the runner to explain.
fn without_frame(code: &str) -> String {
    let frame_parts = with_syntax(code, |file| {
        let attributes = file.attrs.iter().map(|attribute| attribute.span());
        let items = file
            .items
            .iter()
            .filter(|item| belongs_to_frame(item))
            .map(|item| item.span());
        attributes
            .chain(items)
            .map(|span| span.byte_range())
            .collect::<Vec<_>>()
    });
    let mut code = code.to_owned();
    for part in frame_parts.unwrap_or_default().into_iter().rev() {
        if code.get(part.clone()).is_some() {
            code.replace_range(part, "");
        }
    }
    format!("{}\n", code.trim_start_matches('\n').trim_end())
}

fn belongs_to_frame(item: &syn::Item) -> bool {
    match item {
        syn::Item::Const(constant) => {
            constant.ty.to_token_stream().to_string() == "usize"
                && ["M", "N", "S", "T"]
                    .iter()
                    .any(|name| constant.ident == name)
        }
        syn::Item::Fn(function) => {
            let names = [
                "main",
                "enter_block",
                "best_known",
                "neighbours",
                "parent_find",
                "parent_source",
            ];
            let is_stub = function.sig.inputs.is_empty()
                && names.iter().any(|name| function.sig.ident == name);
            is_stub || function.sig.ident == "evolve_construct"
        }
        syn::Item::Use(import) => {
            let path = import.tree.to_token_stream().to_string();
            let root = path.split(' ').next().unwrap_or_default();
            ["evolve_blocks", "crate", "super", "frame", "prelude"].contains(&root)
        }
        syn::Item::ExternCrate(name) => name.ident == "evolve_blocks",
        syn::Item::Mod(module) => module.content.is_none() && module.ident == "frame",
        _ => false,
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
        ]
    }

    #[test]
    fn the_block_is_found_in_unusual_forms() {
        for form in forms() {
            assert_eq!(block_in(&form).as_deref(), Ok(NEW), "{form}");
        }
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
        crate::support::fuzz::fuzz(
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

//! Putting a whole block together from the code fences of an answer.

use evolve_runner::{START_MARKER, between_markers, with_syntax};
use quote::ToTokens;
use syn::spanned::Spanned;

const ENTRY: &str = "construct_graphs";
/// Of the fences of a long answer, only this many of the last are looked at.
const MAX_FENCES: usize = 32;

struct Fence {
    code: String,
    /// Whether its label is Rust's, or it has none.
    is_rust: bool,
}

pub fn block_in(answer: &str, parent: &str) -> Result<String, String> {
    let mut fences = fences(answer)?;
    if fences.is_empty() && answer.lines().any(|line| line.trim() == START_MARKER) {
        fences.push(Fence {
            code: answer.to_owned(),
            is_rust: true,
        });
    }
    if fences.is_empty() {
        return Err("the reply has no code fence".into());
    }
    fences.drain(..fences.len().saturating_sub(MAX_FENCES));
    for at in 0..fences.len() {
        let is_elsewhere = |name: &str| {
            (0..fences.len())
                .any(|other| other != at && pieces(&fences[other].code).any(|word| word == name))
        };
        fences[at].code = with_entry_named(&fences[at].code, is_elsewhere);
    }
    let (entries, others): (Vec<_>, Vec<_>) =
        fences.iter().partition(|fence| defines_entry(&fence.code));
    // The old code may be quoted, usually first; a closing sketch of the entry point is not new code.
    let is_new = |code: &str| code.trim() != parent.trim() && code.contains('{');
    let best = entries
        .iter()
        .max_by_key(|fence| (is_new(&fence.code), fence.is_rust));
    let code = &best
        .ok_or("no code fence in the reply defines `fn construct_graphs`")?
        .code;
    let inside = between_markers(code).unwrap_or_else(|_| code.clone());
    let imports = code
        .lines()
        .filter(|line| line.starts_with("use std::") && line.ends_with(';'));
    let outside: String = imports
        .filter(|line| !inside.contains(line))
        .flat_map(|line| [line, "\n"])
        .collect();
    Ok(without_frame(&with_helpers(outside + &inside, &others)))
}

fn defines_entry(code: &str) -> bool {
    code.split("fn ")
        .skip(1)
        .any(|rest| pieces(rest).next() == Some(ENTRY))
}

/// A top-level item that gives something a name.
struct Named {
    name: String,
    text: String,
    /// Whether it takes nothing and returns two matrices.
    could_be_entry: bool,
}

fn items(code: &str) -> Vec<Named> {
    let named = |item: &syn::Item| {
        let name = match item {
            syn::Item::Fn(item) => item.sig.ident.to_string(),
            syn::Item::Const(item) => item.ident.to_string(),
            syn::Item::Static(item) => item.ident.to_string(),
            syn::Item::Struct(item) => item.ident.to_string(),
            syn::Item::Enum(item) => item.ident.to_string(),
            syn::Item::Type(item) => item.ident.to_string(),
            syn::Item::Impl(item) => item.self_ty.to_token_stream().to_string(),
            _ => return None,
        };
        let could_be_entry = matches!(item, syn::Item::Fn(syn::ItemFn { sig, .. })
            if sig.inputs.is_empty() && sig.output.to_token_stream().to_string() == "-> (Matrix , Matrix)");
        Some(Named {
            name,
            text: code.get(item.span().byte_range())?.to_owned(),
            could_be_entry,
        })
    };
    with_syntax(code, |file| file.items.iter().filter_map(named).collect()).unwrap_or_default()
}

/// The text in pieces, each a word or one other character.
fn pieces(code: &str) -> impl Iterator<Item = &str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    code.as_bytes()
        .chunk_by(move |a, b| is_word(a) && is_word(b))
        .filter_map(|piece| str::from_utf8(piece).ok())
}

/// Models rename the entry point, or add `construct_graphs_v2` below the old one. A function that
/// another fence names is a helper.
fn with_entry_named(code: &str, is_elsewhere: impl Fn(&str) -> bool) -> String {
    let items = items(code);
    let has_entry = items.iter().any(|item| item.name == ENTRY);
    let is_uncalled = |item: &&Named| {
        items.iter().all(|other| {
            other.name == item.name
                || other.name == "main"
                || pieces(&other.text).all(|word| word != item.name)
        })
    };
    let is_entry = |item: &&Named| {
        item.could_be_entry
            && (!has_entry || (item.name.starts_with(ENTRY) && !item.name.ends_with("old")))
    };
    let Some(last) = items
        .iter()
        .filter(is_entry)
        .rfind(is_uncalled)
        .filter(|item| item.name != ENTRY && !is_elsewhere(&item.name))
    else {
        return code.to_owned();
    };
    let rename = |word| match word {
        ENTRY => "earlier_construction",
        word if word == last.name => ENTRY,
        word => word,
    };
    pieces(code).map(rename).collect()
}

/// Adds what the code uses from the other fences and does not define, in its latest version.
fn with_helpers(mut code: String, fences: &[&Fence]) -> String {
    let mut offers = Vec::from_iter(
        fences
            .iter()
            .filter(|fence| fence.is_rust)
            .map(|fence| items(&fence.code)),
    );
    let mut defined = Vec::from_iter(items(&code).into_iter().map(|item| item.name));
    loop {
        let is_missing = |item: &&Named| {
            !defined.contains(&item.name) && pieces(&code).any(|word| word == item.name)
        };
        let missing = offers
            .iter_mut()
            .rev()
            .find_map(|items| Some((items.iter().find(is_missing)?.name.clone(), items)));
        let Some((name, items)) = missing
            .filter(|_| code.len() <= evolve_runner::Block::MAX_BYTES && defined.len() < 200)
        else {
            return code;
        };
        code.extend(
            items
                .extract_if(.., |item| item.name == name)
                .map(|item| format!("\n{}\n", item.text)),
        );
        defined.push(name);
    }
}

fn fences(text: &str) -> Result<Vec<Fence>, String> {
    let (mut found, mut lines) = (Vec::new(), text.lines());
    while let Some(line) = lines.next() {
        let Some((ticks, label)) = opening(line) else {
            continue;
        };
        let mut code = String::new();
        loop {
            let line = match lines.next() {
                Some(line) => line,
                None if code.trim().is_empty() && !found.is_empty() => return Ok(found),
                None => return Err("a code fence in the reply is never closed".into()),
            };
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
        found.push(Fence {
            code,
            is_rust: ["", "rust", "rs"].contains(&language.as_str()),
        });
    }
    Ok(found)
}

/// The ticks and label of a line that opens a fence, perhaps after some prose.
pub fn opening(line: &str) -> Option<(&str, &str)> {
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

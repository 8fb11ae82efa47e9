//! Rules for blocks, checked on their tokens so that no macro can hide a breach.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use crate::error::{BlockError, BlockErrorKind};

const MAX_DEPTH: usize = 2_000;

/// Words that only serve to read the compiler's files or variables.
const BANNED: &[&str] = &[
    "asm",
    "debugger_visualizer",
    "global_asm",
    "include_bytes",
    "include_str",
    "naked_asm",
    "option_env",
];

/// Words with an innocent use too. A macro of the block's own could turn any use into the other.
const SUSPECT: &[&str] = &["env", "include", "link", "mod"];

/// Rejects tokens that could make a syntax tree deep enough to overflow a stack.
///
/// Each level of a tree takes an operator, a bracket or a keyword, and none spans a semicolon
/// without a bracket. So counting those gives a bound without parsing.
pub(crate) fn depth(tokens: &TokenStream) -> Result<(), BlockError> {
    const NESTING_WORDS: &[&str] = &[
        "as", "become", "box", "break", "dyn", "for", "if", "impl", "match", "return", "while",
        "yield",
    ];
    let mut pending = vec![(tokens.clone(), 0)];
    while let Some((stream, base)) = pending.pop() {
        let (mut depth, mut after_comma) = (base, false);
        for token in stream {
            match &token {
                TokenTree::Punct(punct) if punct.as_char() == ';' => depth = base,
                TokenTree::Punct(punct) => depth += usize::from(punct.as_char() != ','),
                TokenTree::Ident(word) => {
                    depth += usize::from(NESTING_WORDS.iter().any(|w| word == w))
                }
                TokenTree::Group(group) => {
                    // The items of a long list stand side by side.
                    depth += usize::from(!after_comma);
                    pending.push((group.stream(), depth + 1));
                }
                TokenTree::Literal(_) => {}
            }
            after_comma = is_punct(Some(&token), ',');
            if depth > MAX_DEPTH {
                let line = token.span().start().line;
                return Err(BlockErrorKind::Rejected.because(format!(
                    "line {line}: the code nests beyond the limit of {MAX_DEPTH} operators and brackets"
                )));
            }
        }
    }
    Ok(())
}

/// Rejects tokens that could read a file or a variable at compile time.
pub(crate) fn reach(tokens: &TokenStream) -> Result<(), BlockError> {
    scan(tokens, mentions(tokens, &["macro_rules"]), false)
}

fn scan(stream: &TokenStream, has_macros: bool, in_attribute: bool) -> Result<(), BlockError> {
    let tokens: Vec<TokenTree> = stream.clone().into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            let before = |back| at.checked_sub(back).map(|at| &tokens[at]);
            let attribute = is_punct(before(1), '#') || is_punct(before(2), '#');
            scan(&group.stream(), has_macros, in_attribute || attribute)?;
        }
        let Some(word) = word(token) else { continue };
        let after = &tokens[at + 1..];
        let reaches = match word.as_str() {
            word if has_macros && SUSPECT.contains(&word) => true,
            "env" | "include" => is_invoked_or_renamed(after),
            "link" => in_attribute,
            "mod" => {
                !matches!(after, [_, TokenTree::Group(body), ..] if body.delimiter() == Delimiter::Brace)
            }
            word => BANNED.contains(&word),
        };
        if reaches {
            let line = token.span().start().line;
            return Err(BlockErrorKind::Rejected.because(format!(
                "line {line}: `{word}` is not allowed here: a block may not read files or \
                 variables at compile time"
            )));
        }
    }
    Ok(())
}

fn is_invoked_or_renamed(after: &[TokenTree]) -> bool {
    match after {
        [TokenTree::Punct(bang), next, ..] if bang.as_char() == '!' => {
            !(bang.spacing() == Spacing::Joint && is_punct(Some(next), '='))
        }
        [TokenTree::Ident(keyword), ..] => keyword == "as",
        _ => false,
    }
}

/// Whether any of the words is an identifier in the tokens.
pub(crate) fn mentions(tokens: &TokenStream, words: &[&str]) -> bool {
    tokens.clone().into_iter().any(|token| match &token {
        TokenTree::Group(group) => mentions(&group.stream(), words),
        token => word(token).is_some_and(|word| words.contains(&word.as_str())),
    })
}

fn word(token: &TokenTree) -> Option<String> {
    match token {
        TokenTree::Ident(ident) => Some(ident.to_string().trim_start_matches("r#").to_owned()),
        _ => None,
    }
}

fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

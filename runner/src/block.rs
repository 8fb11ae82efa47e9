//! A block: the Rust between the markers, parsed and found fit to compile.

use std::thread;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit_mut::VisitMut;

use crate::error::{BlockError, BlockErrorKind};
use crate::inputs::Reads;
use crate::vet;

/// The line above a block.
pub const START_MARKER: &str = "// EVOLVE-BLOCK-START";
/// The line below a block.
pub const END_MARKER: &str = "// EVOLVE-BLOCK-END";

/// Room for the deepest syntax that [`vet`] lets through, in an unoptimised build.
const PARSER_STACK: usize = 256 << 20;

/// Source code that defines `construct_graphs` and breaks no rule for blocks.
#[derive(Clone, Debug)]
pub struct Block {
    text: String,
    fingerprint: String,
    reads: Reads,
    reads_seed: bool,
    is_general: bool,
}

impl Block {
    /// The largest block, in bytes.
    pub const MAX_BYTES: usize = 128 << 10;

    /// Parses and vets the text of a block, without markers.
    pub fn parse(text: &str) -> Result<Block, BlockError> {
        with_syntax(text, |file| {
            check_entry_point(&file)?;
            let tokens = file.to_token_stream();
            vet::reach(&tokens)?;
            Ok(Block {
                text: text.to_owned(),
                reads: Reads {
                    best_known: vet::mentions(&tokens, &["best_known", "BEST_KNOWN"]),
                    neighbours: vet::mentions(&tokens, &["neighbours", "NEIGHBOURS"]),
                    // A common name for a variable, so only a call counts.
                    kept: tokens.to_string().contains("kept ()"),
                    parent: vet::mentions(&tokens, &["parent_find", "parent_source"]),
                },
                reads_seed: tokens.to_string().contains("seed ()"),
                is_general: !names_a_constant_of_the_case(text, &tokens),
                fingerprint: fingerprint(file),
            })
        })?
    }

    /// The source, as given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Equal for blocks that differ only in layout and comments.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// Whether it can read the run's best matrix.
    pub fn uses_best_known(&self) -> bool {
        self.reads.best_known
    }

    /// Whether it can read the records of nearby sizes.
    pub fn uses_neighbours(&self) -> bool {
        self.reads.neighbours
    }

    /// All that it can read.
    pub fn reads(&self) -> Reads {
        self.reads
    }

    /// Whether it calls `seed()`.
    pub fn reads_seed(&self) -> bool {
        self.reads_seed
    }

    /// Whether it names none of `M`, `N`, `S` and `T`, so that one build serves every case.
    pub fn is_general(&self) -> bool {
        self.is_general
    }
}

fn names_a_constant_of_the_case(text: &str, tokens: &TokenStream) -> bool {
    const CONSTANTS: [&str; 4] = ["M", "N", "S", "T"];
    let is_formatted = |name: &&str| {
        let uses = [
            format!("{{{name}}}"),
            format!("{{{name}:"),
            format!("{name}$"),
        ];
        uses.iter().any(|form| text.contains(form))
    };
    vet::mentions(tokens, &CONSTANTS) || CONSTANTS.iter().any(is_formatted)
}

/// The lines between the markers, or the whole text when it has none.
pub fn between_markers(text: &str) -> Result<String, BlockError> {
    let lines: Vec<&str> = text.lines().collect();
    let find = |marker: &str| -> Vec<usize> {
        let is_marker = |line: &str| {
            let comment = line.trim().strip_prefix("//");
            comment.is_some_and(|comment| comment.trim() == marker.trim_start_matches("// "))
        };
        (0..lines.len()).filter(|&k| is_marker(lines[k])).collect()
    };
    let inside = match (&find(START_MARKER)[..], &find(END_MARKER)[..]) {
        ([], []) => &lines[..],
        (&[start], &[end]) if start < end => &lines[start + 1..end],
        _ => {
            return Err(BlockErrorKind::Rejected.because(format!(
                "expected one `{START_MARKER}` and then one `{END_MARKER}`, or neither"
            )));
        }
    };
    Ok(inside.iter().flat_map(|line| [line, "\n"]).collect())
}

/// Parses untrusted text, and hands its syntax tree to `work`.
///
/// This happens on a thread of its own: the parser recurses, and it remembers every text that
/// it has seen until its thread ends.
pub fn with_syntax<R: Send>(
    text: &str,
    work: impl FnOnce(syn::File) -> R + Send,
) -> Result<R, BlockError> {
    if text.len() > Block::MAX_BYTES {
        let (size, limit) = (text.len().div_ceil(1024), Block::MAX_BYTES / 1024);
        let message = format!("the block is {size} KiB, beyond the limit of {limit} KiB");
        return Err(BlockErrorKind::Rejected.because(message));
    }
    let parse = || {
        let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
            let cause = "unbalanced bracket, unclosed string or stray character";
            syntax_error(text, &syn::Error::new(error.span(), cause))
        })?;
        vet::depth(&tokens)?;
        let file = syn::parse2(tokens).map_err(|error| syntax_error(text, &error))?;
        Ok(work(file))
    };
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(PARSER_STACK);
        let parser = builder.spawn_scoped(scope, parse).ok();
        (parser.and_then(|parser| parser.join().ok()))
            .unwrap_or_else(|| Err(BlockErrorKind::Rejected.because("the block cannot be parsed")))
    })
}

fn syntax_error(text: &str, error: &syn::Error) -> BlockError {
    let line = error.span().start().line.max(1);
    let source = text.lines().nth(line - 1).unwrap_or_default().trim();
    BlockErrorKind::CompileError.because(format!("line {line}: {error}\n    {source:.200}"))
}

fn check_entry_point(file: &syn::File) -> Result<(), BlockError> {
    let reject = |problem: &str| {
        Err(BlockErrorKind::Rejected.because(format!(
            "{problem}: the block must define `fn construct_graphs() -> (Matrix, Matrix)`"
        )))
    };
    if !file.attrs.is_empty() {
        return reject("`#![…]` and `//!` belong to the frame");
    }
    let entry = file.items.iter().find_map(|item| match item {
        syn::Item::Fn(function) if function.sig.ident == "construct_graphs" => Some(&function.sig),
        _ => None,
    });
    let Some(entry) = entry else {
        return reject("no entry point");
    };
    let plain = entry.inputs.is_empty() && entry.generics.params.is_empty();
    let returns_pair = match &entry.output {
        syn::ReturnType::Type(_, output) => {
            matches!(&**output, syn::Type::Tuple(pair) if pair.elems.len() == 2)
        }
        syn::ReturnType::Default => false,
    };
    match plain && returns_pair && entry.asyncness.is_none() {
        true => Ok(()),
        false => reject("wrong signature"),
    }
}

fn fingerprint(mut file: syn::File) -> String {
    struct Normalise;
    impl VisitMut for Normalise {
        fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
            attributes.retain(|attribute| !attribute.path().is_ident("doc"));
        }

        fn visit_visibility_mut(&mut self, visibility: &mut syn::Visibility) {
            *visibility = syn::Visibility::Inherited;
        }

        // A formatter adds and removes trailing commas as it breaks lines.
        fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
            match expr {
                syn::Expr::Call(call) => drop(call.args.pop_punct()),
                syn::Expr::MethodCall(call) => drop(call.args.pop_punct()),
                syn::Expr::Array(array) => drop(array.elems.pop_punct()),
                _ => {}
            }
            syn::visit_mut::visit_expr_mut(self, expr);
        }
    }
    Normalise.visit_file_mut(&mut file);
    crate::hash::digest(file.to_token_stream().to_string())[..32].to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_body(body: &str) -> Result<Block, BlockError> {
        Block::parse(&format!(
            "fn construct_graphs() -> (Matrix, Matrix) {{\n{body}\n}}"
        ))
    }

    #[test]
    fn layout_and_comments_do_not_change_the_fingerprint() {
        let plain = with_body("f(1, 2)").unwrap();
        let dressed = "/// Doc.\npub fn construct_graphs()->(Matrix,Matrix){f(\n1, // one\n2,\n)}";
        assert_eq!(
            plain.fingerprint,
            Block::parse(dressed).unwrap().fingerprint
        );
        assert_ne!(plain.fingerprint, with_body("f(1, 3)").unwrap().fingerprint);
    }

    #[test]
    fn a_syntax_error_names_its_line() {
        let error = with_body("let a = 1;\nlet = 2;").unwrap_err();
        assert_eq!(error.kind, BlockErrorKind::CompileError);
        assert!(error.message.starts_with("line 3:"), "{error}");
    }

    #[test]
    fn a_missing_or_wrong_entry_point_is_rejected() {
        for text in [
            "",
            "fn main() {}",
            "fn construct_graphs() -> Matrix { f() }",
            "fn construct_graphs(m: usize) -> (Matrix, Matrix) { f() }",
        ] {
            assert_eq!(
                Block::parse(text).unwrap_err().kind,
                BlockErrorKind::Rejected
            );
        }
    }

    #[test]
    fn markers_come_as_a_pair_or_not_at_all() {
        let marked = "a\r\n  //EVOLVE-BLOCK-START\r\nb\r\n// EVOLVE-BLOCK-END\r\nc";
        assert_eq!(between_markers(marked).unwrap(), "b\n");
        assert_eq!(between_markers("a\nb").unwrap(), "a\nb\n");
        assert!(between_markers("// EVOLVE-BLOCK-START\nb").is_err());
    }

    #[test]
    fn reading_at_compile_time_is_rejected_however_it_is_spelt() {
        for body in [
            r#"include_str!("x");"#,
            r#"std::r#include_bytes!("x");"#,
            r#"include!("x");"#,
            r#"println!("{}", env!("X"));"#,
            r#"use std::env as e; e!("X");"#,
            r#"macro_rules! call { ($m:ident) => { $m!("X") } } call!(env);"#,
            r#"macro_rules! item { ($k:tt $n:tt $b:tt) => { $k $n; } } item!(mod x {});"#,
            r#"#[path = "x"] mod x;"#,
            r#"#[cfg_attr(all(), link(name = "x"))] extern "C" {}"#,
            r#"core::arch::global_asm!(".incbin \"x\"");"#,
        ] {
            assert_eq!(
                with_body(body).unwrap_err().kind,
                BlockErrorKind::Rejected,
                "{body}"
            );
        }
        with_body("let (env, include, link) = (1, 2, 3); if env != link {} mod a {}").unwrap();
    }

    #[test]
    fn no_kind_of_nesting_overflows_the_parser() {
        let nestings = [
            ("(", "1", ")"),
            ("{", "1", "}"),
            ("-", "1", ""),
            ("1+", "1", ""),
            ("", "a", ".b"),
            ("", "a", "()"),
            ("|a, b| ", "1", ""),
            ("return ", "1", ""),
            ("if a {} else ", "{}", ""),
            ("f::<A<B, ", "C", ">>"),
            ("", "a", " as u8"),
        ];
        for (open, middle, close) in nestings {
            let nested =
                |k: usize| with_body(&[&open.repeat(k), middle, &close.repeat(k)].concat());
            for depth in [200, 480, 990, 1_980] {
                drop(nested(depth));
            }
            let error = nested(9_000).unwrap_err();
            assert!(error.message.contains("nest"), "{open}{close}: {error}");
        }
    }
}

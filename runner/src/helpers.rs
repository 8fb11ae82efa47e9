//! Lending the helper functions of earlier blocks to a later one.
//!
//! They are copied below the block's own code, so it stands alone and keeps its line numbers.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;

use crate::block::with_syntax;

const MARKER: &str = "// Helpers copied from earlier blocks:";

/// A function of a block, other than its entry point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Helper {
    /// Its name.
    pub name: String,
    /// Its signature on one line.
    pub signature: String,
    /// The comment above it, on one line.
    pub comment: String,
}

/// A top-level item.
struct Item {
    text: String,
    helper: Option<Helper>,
    defines: Vec<String>,
    /// For an `impl`, the names in its header: it goes wherever one of those goes.
    attached_to: BTreeSet<String>,
    is_import: bool,
    /// Its identifiers. A variable's may bring in a helper that is never called, which does no harm.
    uses: BTreeSet<String>,
}

/// The helpers that a block defines.
pub fn helpers_of(block: &str) -> Vec<Helper> {
    items(block)
        .into_iter()
        .filter_map(|item| item.helper)
        .collect()
}

/// A block as its author wrote it.
pub fn without_spliced_helpers(block: &str) -> &str {
    block
        .split_once(&format!("\n{MARKER}\n"))
        .map_or(block, |(own, _)| own)
}

/// Adds the helpers that `block` calls and lacks, with what they need. Each is taken from the first
/// of the `earlier` blocks to have it, unless `is_taken` says that its name means something else.
pub fn splice_helpers(block: &str, earlier: &[&str], is_taken: impl Fn(&str) -> bool) -> String {
    let own = items(block);
    let mut defined: BTreeSet<String> = own.iter().flat_map(|item| item.defines.clone()).collect();
    let mut called: BTreeSet<String> = own.into_iter().flat_map(|item| item.uses).collect();
    called.retain(|name| !is_taken(name));
    let mut copies = String::new();
    for source in earlier {
        let mut left = items(source);
        let names = left
            .iter()
            .filter_map(|item| Some(item.helper.as_ref()?.name.clone()));
        let mut wanted: BTreeSet<String> = names
            .filter(|name| called.contains(name) && !defined.contains(name))
            .collect();
        let mut copied = BTreeSet::new();
        while let Some(at) = left.iter().position(|item| {
            let is_wanted = (item.is_import && !wanted.is_empty())
                || item.defines.iter().any(|name| wanted.contains(name));
            (is_wanted && item.defines.iter().all(|name| !defined.contains(name)))
                || !item.attached_to.is_disjoint(&copied)
        }) {
            let item = left.remove(at);
            copies += &format!("{}\n{}", item.text, if item.is_import { "" } else { "\n" });
            defined.extend(item.defines.clone());
            copied.extend(item.defines.into_iter().filter(|_| !item.is_import));
            wanted.extend(item.uses);
        }
    }
    match copies.is_empty() {
        true => block.to_owned(),
        false => format!("{}\n\n{MARKER}\n{}\n", block.trim_end(), copies.trim_end()),
    }
}

/// None, if the block does not parse.
fn items(block: &str) -> Vec<Item> {
    let read = |file: syn::File| {
        file.items
            .iter()
            .flat_map(|item| read_item(item, block))
            .collect()
    };
    with_syntax(block, read).unwrap_or_default()
}

fn read_item(item: &syn::Item, block: &str) -> Vec<Item> {
    if let syn::Item::Use(import) = item {
        return imports(&import.tree, "");
    }
    let text_of = |span: proc_macro2::Span| block.get(span.byte_range()).unwrap_or_default();
    let (name, mut helper, mut attached_to) = (name_of(item), None, BTreeSet::new());
    match item {
        syn::Item::Fn(function) if function.sig.ident == "construct_graphs" => {}
        syn::Item::Fn(function) => {
            let above = block
                .get(..function.sig.span().byte_range().start)
                .unwrap_or_default();
            let lines = above.trim_end_matches("pub ").trim_end().lines().rev();
            let comments = lines
                .filter(|line| !line.starts_with("#["))
                .map_while(|line| line.strip_prefix("//"))
                .filter(|line| !line.contains("Idea:"));
            helper = Some(Helper {
                name: function.sig.ident.to_string(),
                signature: Vec::from_iter(text_of(function.sig.span()).split_whitespace())
                    .join(" "),
                comment: comments
                    .filter(|_| !above.ends_with(&format!("{MARKER}\n")))
                    .last()
                    .unwrap_or_default()
                    .trim_matches(['/', ' '])
                    .to_owned(),
            });
        }
        syn::Item::Impl(block) => collect_names(block.self_ty.to_token_stream(), &mut attached_to),
        _ => {}
    }
    let mut uses = BTreeSet::new();
    collect_names(item.to_token_stream(), &mut uses);

    vec![Item {
        text: text_of(item.span()).to_owned(),
        helper,
        defines: name.into_iter().collect(),
        attached_to,
        is_import: false,
        uses,
    }]
}

fn name_of(item: &syn::Item) -> Option<String> {
    let name = match item {
        syn::Item::Const(item) => &item.ident,
        syn::Item::Enum(item) => &item.ident,
        syn::Item::Fn(item) => &item.sig.ident,
        syn::Item::Mod(item) => &item.ident,
        syn::Item::Static(item) => &item.ident,
        syn::Item::Struct(item) => &item.ident,
        syn::Item::Trait(item) => &item.ident,
        syn::Item::Type(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

/// One item for each name of a `use`, since a block may have some of them already.
fn imports(tree: &syn::UseTree, prefix: &str) -> Vec<Item> {
    let name = match tree {
        syn::UseTree::Path(path) => {
            return imports(&path.tree, &format!("{prefix}{}::", path.ident));
        }
        syn::UseTree::Group(group) => {
            return group
                .items
                .iter()
                .flat_map(|tree| imports(tree, prefix))
                .collect();
        }
        syn::UseTree::Name(name) if name.ident == "self" => {
            prefix.rsplit("::").nth(1).unwrap_or_default().to_owned()
        }
        syn::UseTree::Name(name) => name.ident.to_string(),
        syn::UseTree::Rename(rename) => rename.rename.to_string(),
        syn::UseTree::Glob(_) => format!("{prefix}*"),
    };
    vec![Item {
        text: format!("use {prefix}{};", tree.to_token_stream()).replace("::self;", ";"),
        helper: None,
        defines: vec![name],
        attached_to: BTreeSet::new(),
        is_import: true,
        uses: BTreeSet::new(),
    }]
}

/// Every identifier but the names of methods, of fields, and of the functions that are being defined.
fn collect_names(tokens: TokenStream, names: &mut BTreeSet<String>) {
    let (mut dots, mut follows_fn) = (0, false);
    for token in tokens {
        match &token {
            TokenTree::Ident(name) if dots != 1 && !follows_fn => {
                names.insert(name.to_string());
            }
            TokenTree::Group(group) => collect_names(group.stream(), names),
            _ => {}
        }
        follows_fn = matches!(&token, TokenTree::Ident(word) if word == "fn");
        dots = match token {
            TokenTree::Punct(punct) if punct.as_char() == '.' => dots + 1,
            _ => 0,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EARLIER: &str = "\
use std::collections::{BTreeMap, BTreeSet};
const STEP: usize = 2;
struct Walk(BTreeSet<usize>);
impl Walk { fn new() -> Walk { Walk(BTreeSet::from([STEP])) } }
// Takes a walk.
fn walk(
    n: usize) -> usize { Walk::new().0.len() + inner(n) }
fn inner(n: usize) -> usize { n }
fn unused() {}
fn paley() {}
fn construct_graphs() -> (Matrix, Matrix) { old() }
";

    #[test]
    fn a_helper_comes_with_what_it_needs_and_nothing_that_the_block_has() {
        let block = "use std::collections::BTreeMap;\nfn inner(n: usize) -> usize { 0 }\n\
                     impl X { fn unused(&self) {} }\n\
                     fn construct_graphs() -> (Matrix, Matrix) { paley(); x.unused(); 0..walk(1) }\n";
        let spliced = splice_helpers(block, &[EARLIER, "fn walk() {}"], |name| name == "paley");
        assert_eq!(without_spliced_helpers(&spliced), block);
        let count = |part| spliced.matches(part).count();
        let once = [
            "fn walk",
            "fn inner",
            "const STEP",
            "impl Walk",
            "BTreeMap;",
            "BTreeSet;",
            "fn construct",
        ];
        assert_eq!(once.map(count), [1; 7], "{spliced}");
        assert_eq!(["fn unused()", "fn paley"].map(count), [0; 2]);
        assert_eq!(
            splice_helpers(&spliced, &[EARLIER], |name| name == "paley"),
            spliced
        );
    }

    #[test]
    fn a_helper_is_listed_with_its_signature_and_comment() {
        let helpers = helpers_of(EARLIER);
        assert_eq!(helpers.len(), 4);
        assert_eq!(
            (&*helpers[0].signature, &*helpers[0].comment),
            ("fn walk( n: usize) -> usize", "Takes a walk.")
        );
    }
}

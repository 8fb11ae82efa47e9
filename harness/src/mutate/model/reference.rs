//! The DSL's reference for prompts, read from its source so that it cannot go stale.

use evolve_blocks::sources::FILES;

use crate::store::settings::Vocabulary;

/// The files that hold no search, symmetry or ready-made design.
const LOW_LEVEL: &[&str] = &[
    "matrix.rs",
    "layout.rs",
    "rng.rs",
    "combinatorics.rs",
    "field.rs",
    "context.rs",
];

/// One line for each public function, under its type.
pub fn reference(vocabulary: Vocabulary) -> String {
    let source = |name: &str| {
        FILES
            .iter()
            .find(|(path, _)| *path == name)
            .map_or("", |(_, text)| text)
    };
    let prelude = source("lib.rs")
        .split_once("pub mod prelude")
        .unwrap_or_default()
        .1;
    let is_exported = |name: &syn::Ident| {
        prelude
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .any(|word| name == word)
    };
    let others = FILES
        .iter()
        .map(|(path, _)| *path)
        .filter(|path| !LOW_LEVEL.contains(path));
    let paths = LOW_LEVEL
        .iter()
        .copied()
        .chain(others.filter(|_| vocabulary == Vocabulary::Full));

    let (mut types, mut functions) = (Vec::<(syn::Ident, String)>::new(), String::new());
    for item in paths.flat_map(|path| {
        syn::parse_file(source(path))
            .expect("the DSL compiles")
            .items
    }) {
        match item {
            syn::Item::Fn(function)
                if is_exported(&function.sig.ident) && is_public(&function.vis) =>
            {
                functions += &entry(&function.sig, &function.attrs);
            }
            syn::Item::Impl(block) => {
                let syn::Type::Path(path) = *block.self_ty else {
                    continue;
                };
                let Some(name) = path.path.get_ident().filter(|name| is_exported(name)) else {
                    continue;
                };
                let at = types
                    .iter()
                    .position(|(known, _)| known == name)
                    .unwrap_or_else(|| {
                        types.push((name.clone(), String::new()));
                        types.len() - 1
                    });
                for member in &block.items {
                    if let syn::ImplItem::Fn(method) = member
                        && is_public(&method.vis)
                    {
                        types[at].1 += &entry(&method.sig, &method.attrs)
                            .replace(&format!("-> {name}"), "-> Self");
                    }
                }
            }
            _ => {}
        }
    }
    let blocks = types
        .iter()
        .map(|(name, methods)| format!("impl {name} {{\n{methods}}}\n"));
    blocks.chain([functions]).collect()
}

fn is_public(visibility: &syn::Visibility) -> bool {
    matches!(visibility, syn::Visibility::Public(_))
}

/// The signature, with the first paragraph of the documentation. The prompt says what it leaves out.
fn entry(signature: &syn::Signature, attributes: &[syn::Attribute]) -> String {
    let doc_line =
        |attribute: &syn::Attribute| match &attribute.meta.require_name_value().ok()?.value {
            syn::Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Str(text),
                ..
            }) => Some(text.value()),
            _ => None,
        };
    let summary: String = attributes
        .iter()
        .filter_map(doc_line)
        .take_while(|line| !line.is_empty())
        .collect();
    let printed = prettyplease::unparse(&syn::parse_quote!(#signature {}));
    let mut line = printed.split_whitespace().collect::<Vec<_>>().join(" ");
    for (long, short) in [
        ("( ", "("),
        (", )", ")"),
        (" {}", ""),
        ("(mut ", "("),
        (", mut ", ", "),
        (": usize", ""),
        ("[Tactic]", "[&dyn Fn(Matrix, &mut Rng) -> Matrix]"),
        ("steps: u64", "steps"),
        ("rng: &mut Rng", "&mut rng"),
    ] {
        line = line.replace(long, short);
    }
    format!("{line} //{}\n", summary.trim_end_matches('.'))
}

#[test]
fn the_low_level_reference_has_no_searches_and_neither_has_internals() {
    let [low, full] = [Vocabulary::LowLevel, Vocabulary::Full].map(reference);
    assert!(
        low.contains("fn can_set(&self, i, j) -> bool // A one here would be in no violation\n")
    );
    for search in [
        "fn tabu(&self, steps, &mut rng) -> Self",
        "fn hadamard",
        "impl Symmetry",
        "fn best_of",
    ] {
        assert!(full.contains(search) && !low.contains(search), "{search}");
    }
    for internal in ["fn serve", "fn forbid", "Board", "fn repair_and_fill"] {
        assert!(!full.contains(internal), "{internal}");
    }
}

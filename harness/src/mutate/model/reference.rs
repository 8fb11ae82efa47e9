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
    "clock.rs",
];

/// What the full reference leaves out, to stay short. Other functions do each one's job, or call it.
const LEFT_OUT: &[&str] = &[
    "anneal_under",
    "best_near",
    "classical",
    "conflicts",
    "from_rows",
    "hadamard_graph",
    "paley_cover",
    "prospect",
    "random_cyclic",
    "replace_row",
    "rip_up_and_repair",
    "rip_up_under",
];

fn source(name: &str) -> &'static str {
    let file = FILES.iter().find(|(path, _)| *path == name);
    file.map_or("", |(_, text)| text)
}

/// Whether the prelude or the frame gives blocks this name.
pub fn is_in_scope(name: &str) -> bool {
    let (_, prelude) = source("lib.rs")
        .split_once("pub mod prelude")
        .unwrap_or_default();
    let exports = prelude
        .split(';')
        .filter_map(|line| line.rsplit("::").next());
    let mut names =
        exports.flat_map(|names| names.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let is_defined = |(_, text): &(&str, &str)| text.contains(&format!("pub fn {name}("));
    names.any(|word| word == name) || evolve_templates::COMMON.iter().any(is_defined)
}

/// One line for each public function, under its type.
pub fn reference(vocabulary: Vocabulary) -> String {
    let is_exported = |name: &syn::Ident| is_in_scope(&name.to_string());
    let others = FILES
        .iter()
        .map(|(path, _)| *path)
        .filter(|path| !LOW_LEVEL.contains(path));
    let paths = LOW_LEVEL.iter().copied().chain(others);
    let is_shown = |path: &str, signature: &syn::Signature, attributes: &[syn::Attribute]| {
        let is_hidden = attributes.iter().any(|attribute| {
            attribute
                .meta
                .require_list()
                .is_ok_and(|list| list.tokens.to_string() == "hidden")
        });
        !is_hidden
            && match vocabulary {
                Vocabulary::Full => !LEFT_OUT.iter().any(|name| signature.ident == name),
                Vocabulary::LowLevel => LOW_LEVEL.contains(&path) || signature.ident == "is_valid",
            }
    };

    let (mut types, mut functions) = (Vec::<(syn::Ident, String)>::new(), String::new());
    for (path, item) in paths.flat_map(|path| {
        let file = syn::parse_file(source(path)).expect("the DSL compiles");
        file.items.into_iter().map(move |item| (path, item))
    }) {
        match item {
            syn::Item::Fn(function)
                if is_exported(&function.sig.ident)
                    && is_public(&function.vis)
                    && is_shown(path, &function.sig, &function.attrs) =>
            {
                functions += &entry(&function.sig, &function.attrs);
            }
            syn::Item::Impl(block) => {
                let syn::Type::Path(own_type) = *block.self_ty else {
                    continue;
                };
                let Some(name) = own_type.path.get_ident().filter(|name| is_exported(name)) else {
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
                        && is_shown(path, &method.sig, &method.attrs)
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
        .filter(|(_, methods)| !methods.is_empty())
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
        ("symmetry: &Symmetry", "&symmetry"),
        ("Range<usize>", "Range"),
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

//! The source keeps to its layers, and no two modules import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The harness's top-level modules. Each may use only those after it.
const LAYERS: [&str; 8] = [
    "cli", "search", "publish", "sweep", "run", "mutate", "evaluate", "store",
];

/// A path from the crate's root.
type Module = Vec<String>;
/// For each file's module, the other files' modules that it names.
type Imports = BTreeMap<Module, BTreeSet<Module>>;

#[test]
fn a_layer_uses_only_those_below_it() {
    let imports = imports_of(&read_crate("harness"));
    assert_eq!(upward_imports(&imports), [""; 0]);
    let tops = imports.keys().filter_map(|module| module.first());
    assert_eq!(BTreeSet::from_iter(tops).len(), LAYERS.len());
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    for name in [
        "evolve-blocks",
        "harness",
        "harness/core",
        "harness/problem",
        "harness/support",
        "runner",
        "templates",
    ] {
        let imports = imports_of(&read_crate(name));
        assert_eq!(modules_on_circles(&imports), [""; 0], "in {name}");
    }
}

#[test]
fn an_import_is_seen_however_it_is_spelt() {
    for breach in [
        "use crate::run::Run;",
        "use crate::{support::{a, b}, run};",
        "fn f() { println!(\"{}\", super::run::NAME); }",
        "mod inner { use super::super::run::*; }",
    ] {
        let sources = [("run", "use crate::store;"), ("store", breach)];
        let sources = sources.map(|(name, text)| (vec![name.to_owned()], text.to_owned()));
        let imports = imports_of(&sources.into());
        assert_eq!(upward_imports(&imports), ["store uses run"], "{breach}");
        assert_eq!(modules_on_circles(&imports), ["run", "store"], "{breach}");
    }
}

fn upward_imports(imports: &Imports) -> Vec<String> {
    let depth = |module: &Module| {
        LAYERS
            .iter()
            .position(|layer| module.first().is_some_and(|top| top == layer))
    };
    let pairs = (imports.iter()).flat_map(|(user, used)| used.iter().map(move |used| (user, used)));
    pairs
        .filter(|(user, used)| depth(used) < depth(user))
        .map(|(user, used)| format!("{} uses {}", user.join("::"), used.join("::")))
        .collect()
}

fn modules_on_circles(imports: &Imports) -> Vec<String> {
    let reaches_itself = |start: &&Module| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = pending.pop() {
            pending.extend(imports[module].iter().filter(|&used| seen.insert(used)));
        }
        seen.contains(start)
    };
    let on_circles = imports.keys().filter(reaches_itself);
    on_circles.map(|module| module.join("::")).collect()
}

fn read_crate(name: &str) -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../{name}/src"));
    let (mut sources, mut pending) = (BTreeMap::new(), vec![(root, Module::new())]);
    while let Some((folder, parent)) = pending.pop() {
        for path in fs::read_dir(folder).unwrap().map(|e| e.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let module = [&parent[..], std::slice::from_ref(&name)].concat();
            match name.as_str() {
                _ if path.is_dir() => pending.push((path, module)),
                "main" => {}
                "lib" => drop(sources.insert(Module::new(), fs::read_to_string(path).unwrap())),
                _ => drop(sources.insert(module, fs::read_to_string(path).unwrap())),
            }
        }
    }
    sources
}

fn imports_of(sources: &BTreeMap<Module, String>) -> Imports {
    let file_of = |mut path: Module| {
        while !sources.contains_key(&path) {
            path.pop()?;
        }
        Some(path)
    };
    let imports = |(module, text): (&Module, &String)| {
        let mut paths = Vec::new();
        collect_paths(text.parse().unwrap(), module, &[], &mut paths);
        let files = paths.into_iter().filter_map(file_of);
        (
            module.clone(),
            files.filter(|file| file != module).collect(),
        )
    };
    sources.iter().map(imports).collect()
}

/// Finds each path in the tokens, macros included. `prefix` is what stands before a `use` group.
fn collect_paths(tokens: TokenStream, scope: &Module, prefix: &[String], found: &mut Vec<Module>) {
    let tokens = Vec::from_iter(tokens);
    let is = |at: usize, text: &str| {
        let token = tokens
            .get(at)
            .filter(|token| !matches!(token, TokenTree::Group(_)));
        token.is_some_and(|token| token.to_string() == text)
    };
    let mut path = prefix.to_vec();
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) if at >= 2 && is(at - 2, "mod") => {
                let inner = [&scope[..], &[tokens[at - 1].to_string()]].concat();
                collect_paths(group.stream(), &inner, &[], found);
            }
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                collect_paths(group.stream(), scope, &path, found);
            }
            TokenTree::Group(group) => collect_paths(group.stream(), scope, &[], found),
            _ if is(at, ":") => continue,
            TokenTree::Ident(_) if is(at + 1, ":") && is(at + 2, ":") => {
                path.push(token.to_string());
                continue;
            }
            _ if !path.is_empty() && !is(at, ",") => {
                path.push(token.to_string());
                found.push(absolute(&path, scope));
            }
            _ => {}
        }
        path = prefix.to_vec();
    }
}

fn absolute(path: &[String], scope: &Module) -> Module {
    let mut module = scope.clone();
    for part in path {
        match part.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ => module.push(part.clone()),
        }
    }
    module
}

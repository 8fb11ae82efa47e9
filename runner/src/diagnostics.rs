//! The compiler's messages, restated at the block's own line numbers.

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel, DiagnosticSpan};

use crate::kit::BLOCK_FILE;

const MAX_ERRORS: usize = 6;

/// What models reach for by habit, and what the DSL has instead.
const HINTS: &[(&[&str], &str)] = &[
    (
        &[
            "`rand",
            "thread_rng",
            "`gen",
            "StdRng",
            "`choose",
            "seed_from",
            "`shuffle",
        ],
        "there is no `rand` crate. Use the DSL's `let mut rng = Rng::new(seed)`, with \
         `rng.below(n)`, `rng.unit()`, `rng.pick(&items)` and `rng.shuffle(&mut items)`",
    ),
    (
        &[
            "itertools",
            "Itertools",
            "named `combinations`",
            "cartesian_product",
        ],
        "there is no `itertools` crate. Use the DSL's `combinations(n, k)`, or nested loops",
    ),
    (
        &[
            "`ndarray",
            "`nalgebra",
            "`rayon",
            "`num",
            "cannot index into a value of type `Matrix`",
        ],
        "only std and the DSL exist. Make a matrix with `Matrix::zeros(M, N)`, and use \
         `g.get(i, j)` and `g.set(i, j, true)`",
    ),
    (
        &["cannot find function"],
        "a block can call the DSL, its own functions, and the helpers that the prompt lists; it \
         must define any other",
    ),
    (
        &["named `keep`", "function `note`"],
        "write `keep(&g);` and `note!(\"{} ones\", g.ones());`",
    ),
    (
        &["found for struct `Matrix`", "on type `Matrix`"],
        "`Matrix` has only the methods in the DSL's reference; its size is `g.m()` by `g.n()`",
    ),
];

/// The errors in rustc's JSON output, or `None` if it holds none.
pub(crate) fn describe(output: &str, lines_above: usize) -> Option<String> {
    let errors: Vec<Diagnostic> = (output.lines())
        .filter_map(|line| serde_json::from_str::<Diagnostic>(line).ok())
        .filter(|d| d.level == DiagnosticLevel::Error && !d.message.starts_with("aborting due to"))
        .collect();
    let shown = errors.iter().take(MAX_ERRORS);
    let mut parts: Vec<String> = shown.map(|error| restate(error, lines_above)).collect();
    if errors.len() > MAX_ERRORS {
        parts.push(format!("and {} more errors", errors.len() - MAX_ERRORS));
    }
    for (habits, hint) in HINTS {
        let shows = |error: &Diagnostic| {
            let message = without_paths(&error.message);
            habits.iter().any(|habit| message.contains(habit))
        };
        if errors.iter().any(shows) {
            parts.push(format!("hint: {hint}"));
        }
    }
    (!parts.is_empty()).then(|| parts.join("\n"))
}

fn restate(error: &Diagnostic, lines_above: usize) -> String {
    let mut text = format!("{:.400}", error.message);
    let primary = error.spans.iter().find(|span| span.is_primary);
    if let Some(span) = primary
        .and_then(in_block)
        .filter(|span| span.line_start > lines_above)
    {
        let line = span.line_start - lines_above;
        let label = primary.and_then(|span| span.label.as_ref());
        let label = label.map_or(String::new(), |label| format!(": {label:.200}"));
        let source = span.text.first().map_or("", |line| line.text.trim());
        text = format!("line {line}: {text}{label}\n    {source:.200}");
    }
    // Advice to add a crate cannot be followed here.
    let useful = |child: &&Diagnostic| {
        !["cargo add", "missing a crate", "#[deny", "let _"]
            .iter()
            .any(|w| child.message.contains(w))
    };
    for child in error.children.iter().filter(useful).take(3) {
        let suggestion = child
            .spans
            .first()
            .and_then(|span| span.suggested_replacement.as_ref());
        let suggestion = suggestion.filter(|code| !code.trim().is_empty());
        let suggestion =
            suggestion.map_or(String::new(), |code| format!(": `{:.100}`", code.trim()));
        text += &format!("\n    {:.300}{suggestion}", child.message);
    }
    without_paths(&text)
}

/// The span itself, or the use in the block of the macro that it lies in.
fn in_block(span: &DiagnosticSpan) -> Option<&DiagnosticSpan> {
    match span.file_name == BLOCK_FILE {
        true => Some(span),
        false => in_block(&span.expansion.as_ref()?.span),
    }
}

fn without_paths(text: &str) -> String {
    text.replace("evolve_blocks::prelude::", "")
}

/// The last panic in a child's output, at the block's line if it happened there.
pub(crate) fn describe_panic(output: &str, lines_above: usize) -> String {
    let Some((_, report)) = output.rsplit_once("panicked at ") else {
        return "the block panicked".to_owned();
    };
    let (place, message) = report.split_once('\n').unwrap_or((report, ""));
    let message = message
        .split("\nnote: run with")
        .next()
        .unwrap_or_default()
        .trim();
    let line = (place.strip_prefix(BLOCK_FILE))
        .and_then(|position| position.split(':').nth(1)?.parse::<usize>().ok());
    match line {
        Some(line) => format!("line {}: {message:.1000}", line.saturating_sub(lines_above)),
        None => format!("{message:.1000}"),
    }
}

//! The files that evolve fills in, embedded as text.
//!
//! Manifests are not named `Cargo.toml` here, because `cargo package` would leave their folders out.

/// A file's path in a generated crate, and its text.
pub type File = (&'static str, &'static str);

/// The files that a candidate's crate and a standalone crate share.
pub const COMMON: &[File] = &[
    ("src/block.rs", include_str!("../crates/common/block.rs")),
    ("src/frame.rs", include_str!("../crates/common/frame.rs")),
    (
        "evolve-blocks/Cargo.toml",
        include_str!("../crates/common/evolve-blocks.toml"),
    ),
];

/// The rest of a candidate's crate.
pub const CANDIDATE: &[File] = &[
    (
        "Cargo.toml",
        include_str!("../crates/candidate/manifest.toml"),
    ),
    ("src/lib.rs", include_str!("../crates/candidate/lib.rs")),
];

/// The rest of a standalone crate.
pub const STANDALONE: &[File] = &[
    (
        "Cargo.toml",
        include_str!("../crates/standalone/manifest.toml"),
    ),
    ("src/main.rs", include_str!("../crates/standalone/main.rs")),
    (
        "src/options.rs",
        include_str!("../crates/standalone/options.rs"),
    ),
    (
        "src/check.rs",
        include_str!("../crates/standalone/check.rs"),
    ),
];

/// The README of a standalone crate, as a Jinja template.
pub const STANDALONE_README: &str = include_str!("../crates/standalone/README.md");

/// The prompts, as Jinja templates. A user can replace each by its name.
pub const PROMPTS: &[File] = &[
    ("system.md", include_str!("../prompts/system.md")),
    ("mutate.md", include_str!("../prompts/mutate.md")),
    ("repair.md", include_str!("../prompts/repair.md")),
];

/// The same for a family of cases.
pub const FAMILY_PROMPTS: &[File] = &[
    (
        "family-system.md",
        include_str!("../prompts/family-system.md"),
    ),
    (
        "family-mutate.md",
        include_str!("../prompts/family-mutate.md"),
    ),
    ("repair.md", include_str!("../prompts/repair.md")),
];

/// The same for the paper's protocol.
pub const PAPER_PROMPTS: &[File] = &[
    ("system.md", include_str!("../prompts/paper/system.md")),
    ("mutate.md", include_str!("../prompts/paper/mutate.md")),
    ("repair.md", include_str!("../prompts/repair.md")),
];

/// The second checker of proof files, in Python and C. It was written from the manual alone.
pub const PROOF_CHECKER: &str = include_str!("../proof/check.py");

/// A commented `evolve.toml`.
pub const EXAMPLE_CONFIG: &str = include_str!("../evolve.example.toml");

/// The page of a report or the atlas, as a Jinja template, and the files that it includes.
pub const REPORT: &[File] = &[
    ("page.html", include_str!("../report/page.html")),
    ("style.css", include_str!("../report/style.css")),
    ("draw.js", include_str!("../report/draw.js")),
    ("run.js", include_str!("../report/run.js")),
    ("family.js", include_str!("../report/family.js")),
    ("family.css", include_str!("../report/family.css")),
    ("sweep.js", include_str!("../report/sweep.js")),
    ("atlas.js", include_str!("../report/atlas.js")),
    ("atlas.css", include_str!("../report/atlas.css")),
    ("compare.js", include_str!("../report/compare.js")),
    ("compare.css", include_str!("../report/compare.css")),
];

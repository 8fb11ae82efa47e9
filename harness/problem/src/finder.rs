//! What found a matrix.

use std::fmt;

/// To add one, give it a constant and list it in [`Finder::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finder {
    /// How records, bundled files and the atlas name it. It never changes.
    name: &'static str,
    /// What completes the words "a matrix …".
    pub phrase: &'static str,
}

macro_rules! fixed_search {
    ($name:literal, $what:literal) => {
        Finder {
            name: concat!("fill: ", $name),
            phrase: concat!("found by a fixed search (not an LLM): ", $what),
        }
    };
}

impl Finder {
    pub const RULES: Finder = Finder {
        name: "rules",
        phrase: "built by the elementary rules alone",
    };
    pub const IMPORT: Finder = Finder {
        name: "import",
        phrase: "imported from somebody else's file",
    };
    /// A block of a run or a sweep, whoever wrote it.
    pub const EVOLUTION: Finder = Finder {
        name: "evolution",
        phrase: "found by evolution",
    };
    pub const BUILTIN_EVOLUTION: Finder = Finder {
        name: "evolution: built-in",
        phrase: "found by evolution with the built-in mutator (not an LLM)",
    };
    pub const EXHAUSTIVE: Finder = Finder {
        name: "exhaustive search",
        phrase: "found by the exhaustive search of `evolve prove`",
    };
    pub const EXPLAIN: Finder = Finder {
        name: "explain",
        phrase: "found by the search of `evolve explain` (not an LLM)",
    };
    pub const UNIVERSAL: Finder = Finder {
        name: "fill: universal",
        phrase: "found by a fill with the block `universal`, which a language model evolved",
    };
    /// A fill with any other block.
    pub const BLOCK: Finder = Finder {
        name: "fill: block",
        phrase: "found by a fill with a block of the user's choice",
    };

    #[rustfmt::skip]
    const ALL: &[Finder] = &[
        Finder::RULES,
        Finder::IMPORT,
        Finder::EVOLUTION,
        Finder::BUILTIN_EVOLUTION,
        Finder::EXHAUSTIVE,
        Finder::EXPLAIN,
        Finder::UNIVERSAL,
        Finder::BLOCK,
        fixed_search!("cells", "local search on single cells"),
        fixed_search!("cyclic", "search under a cyclic group"),
        fixed_search!("groups", "search under a random group"),
        fixed_search!("same-group", "search under another action of a nearby matrix's group"),
        fixed_search!("subgroups", "search on from a nearby matrix, under one of its symmetries"),
        fixed_search!("classical", "resizing a classical design or graph"),
        fixed_search!("transfer", "resizing and polishing a matrix of a nearby size"),
        fixed_search!("detour", "taking a matrix to a nearby size and back"),
        fixed_search!("related", "joining or repairing matrices for other s and t"),
    ];

    pub fn named(name: &str) -> Option<Finder> {
        Finder::ALL
            .iter()
            .copied()
            .find(|finder| finder.name == name)
    }
}

impl fmt::Display for Finder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

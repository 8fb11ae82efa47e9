//! What found a matrix.

use std::fmt;

/// The fixed searches of `evolve fill`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tactic {
    Cells,
    Cyclic,
    Groups,
    SameGroup,
    Subgroups,
    Classical,
    Transfer,
    Detour,
    Related,
}

impl Tactic {
    pub const ALL: [Tactic; 9] = [
        Tactic::Cells,
        Tactic::Cyclic,
        Tactic::Groups,
        Tactic::SameGroup,
        Tactic::Subgroups,
        Tactic::Classical,
        Tactic::Transfer,
        Tactic::Detour,
        Tactic::Related,
    ];

    /// Its name in records and bundled files.
    fn name(self) -> &'static str {
        match self {
            Tactic::Cells => "cells",
            Tactic::Cyclic => "cyclic",
            Tactic::Groups => "groups",
            Tactic::SameGroup => "same-group",
            Tactic::Subgroups => "subgroups",
            Tactic::Classical => "classical",
            Tactic::Transfer => "transfer",
            Tactic::Detour => "detour",
            Tactic::Related => "related",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Tactic::Cells => "local search on single cells",
            Tactic::Cyclic => "search under a cyclic group",
            Tactic::Groups => "search under a random group",
            Tactic::SameGroup => "search under another action of a nearby matrix's group",
            Tactic::Subgroups => "search on from a nearby matrix, under one of its symmetries",
            Tactic::Classical => "resizing a classical design or graph",
            Tactic::Transfer => "resizing and polishing a matrix of a nearby size",
            Tactic::Detour => "taking a matrix to a nearby size and back",
            Tactic::Related => "joining or repairing matrices for other s and t",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finder {
    /// A block of a run or a sweep, whoever wrote it.
    Evolution,
    /// One that the built-in mutator is known to have written.
    BuiltinEvolution,
    Fill(Tactic),
    /// Somebody else.
    Import,
    /// Adding lines to a single one, by the elementary rules.
    Rules,
}

impl Finder {
    /// The finder that prints as this text.
    pub fn named(text: &str) -> Option<Finder> {
        let others = [
            Finder::Evolution,
            Finder::BuiltinEvolution,
            Finder::Import,
            Finder::Rules,
        ];
        let mut all = Tactic::ALL.map(Finder::Fill).into_iter().chain(others);
        all.find(|finder| finder.to_string() == text)
    }
}

impl fmt::Display for Finder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Finder::Evolution => write!(f, "evolution"),
            Finder::BuiltinEvolution => write!(f, "evolution: built-in"),
            Finder::Fill(tactic) => write!(f, "fill: {}", tactic.name()),
            Finder::Import => write!(f, "import"),
            Finder::Rules => write!(f, "rules"),
        }
    }
}

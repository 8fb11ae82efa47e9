//! The choices behind a block of the built-in mutator. They are stored, so that it can learn.

use serde::{Deserialize, Serialize};

/// A choice is `None` where the operator had no use for it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub operator: Operator,
    pub orders: Option<Orders>,
    pub sizes: Option<SizeRange>,
}

impl Recipe {
    pub fn of(operator: Operator) -> Recipe {
        Recipe {
            operator,
            orders: None,
            sizes: None,
        }
    }
}

/// A way to make a block.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Operator {
    // These start from nothing.
    Cells,
    Cores,
    Cyclic,
    Fields,
    Groups,
    Classical,
    // These go on from the parent's matrices, or from records.
    SameGroup,
    Subgroups,
    Polish,
    Detour,
    Transfer,
    // These change the parent's code.
    Number,
    Steps,
    Cross,
}

impl Operator {
    /// Whether its block goes on from the parent, and so has gained nothing unless it passes that.
    pub fn continues(self) -> bool {
        use Operator::*;
        matches!(
            self,
            SameGroup | Subgroups | Polish | Detour | Number | Steps | Cross
        )
    }
}

/// How large a group to search under.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Orders {
    Tiny,
    Small,
    Medium,
    Large,
    Huge,
}

/// The sizes to search at, beside the case's own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SizeRange {
    Same,
    Near,
    Larger,
    MuchLarger,
    /// Around the size of the parent's source. Only older stores have it.
    Source,
}

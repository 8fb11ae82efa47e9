//! What a child is started for, which decides what it may touch.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::job::Job;

#[derive(Serialize, Deserialize)]
pub(crate) enum Role {
    /// Only finds out whether the kernel can confine.
    Probe,
    /// Becomes the compiler, which reads these paths and writes only its working folder.
    Compile { readable: Vec<PathBuf> },
    /// Loads a candidate's library, and calls it.
    Load {
        job: Box<Job>,
        shared_std: Option<PathBuf>,
    },
    /// Becomes an exported generator, whose libraries may be in these folders.
    Execute { readable: Vec<PathBuf> },
}

//! Both ends of the C ABI: calling a candidate in the child, and reading its answer in the parent.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;

use evolve_blocks::frame::Packet;

use crate::case::Case;
use crate::diagnostics::describe_panic;
use crate::error::{BlockError, BlockErrorKind};
use crate::limits::Limits;
use crate::matrix::Matrix;
use crate::process::Finished;

/// What a block returned. The numbers beside the matrices are its own word, and never scored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Construction {
    /// The construction, M1.
    pub matrix: Matrix,
    /// The prospect, M2.
    pub prospect: Matrix,
    /// The DSL steps that it spent.
    pub steps: u64,
    /// The reading of the clock at which it was out of time, if it was.
    pub cutoff: Option<u64>,
}

/// The child's end of the channel, which the parent passes as descriptor 0.
pub(crate) fn channel() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Loads the toolchain's standard library, which a confined child could not open.
pub(crate) fn preload(library: &Path) -> Result<(), libloading::Error> {
    // SAFETY: loading the standard library runs nothing but its own sound start-up code.
    unsafe { libloading::Library::new(library) }.map(std::mem::forget)
}

/// Loads a candidate and calls it. Only for a child, once it is confined.
pub(crate) fn call(library: &Path, millis: u64) -> Result<Vec<u8>, libloading::Error> {
    let mut packet: Packet = [0; _];
    // SAFETY: the frame exports this symbol with this type. Beyond that, running untrusted code
    // cannot be sound, which is why this process has nothing to lose.
    unsafe {
        let library = libloading::Library::new(library)?;
        library.get::<extern "C" fn(u64, &mut Packet)>("evolve_construct")?(millis, &mut packet);
        std::mem::forget(library);
    }
    Ok(packet.iter().flat_map(|word| word.to_le_bytes()).collect())
}

/// Makes sense of how a loader ended. Nothing that it sent is trusted.
pub(crate) fn interpret(
    child: &Finished,
    case: Case,
    limits: Limits,
    lines_above: usize,
) -> Result<Construction, BlockError> {
    let (words, rest) = child.channel.get(1..).unwrap_or_default().as_chunks();
    let words: Vec<u64> = words.iter().map(|&word| u64::from_le_bytes(word)).collect();
    let packet = Packet::try_from(words).ok();
    let Some(packet) = packet.filter(|_| rest.is_empty() && child.succeeded()) else {
        return Err(failure(child, limits));
    };
    let [returned, steps, cutoff, matrices @ ..] = packet;
    if returned != 1 {
        return Err(BlockErrorKind::Panic.because(describe_panic(&child.stderr, lines_above)));
    }
    let (first, second) = matrices.split_at(matrices.len() / 2);
    Ok(Construction {
        matrix: unpack(first, case, "first")?,
        prospect: unpack(second, case, "second")?,
        steps,
        cutoff: (cutoff > 0).then_some(cutoff),
    })
}

fn unpack(words: &[u64], case: Case, which: &str) -> Result<Matrix, BlockError> {
    let (m, n) = (words[0], words[1]);
    let matrix = Matrix::from_masks(case.n, words[2..2 + case.m].to_vec());
    (matrix.filter(|_| (m, n) == (case.m as u64, case.n as u64))).ok_or_else(|| {
        BlockErrorKind::WrongShape.because(format!(
            "the {which} matrix is {m}×{n}, but both must be M×N = {}×{}",
            case.m, case.n
        ))
    })
}

/// Why a child that ran a block gave no result.
pub(crate) fn failure(child: &Finished, limits: Limits) -> BlockError {
    let Some(status) = child.status else {
        return BlockErrorKind::Timeout.because(format!(
            "still running after {:?}; loops of the block's own should poll `out_of_time()`",
            limits.run_time
        ));
    };
    let last_words = child.stderr.lines().rev().take(4).collect::<Vec<_>>();
    let said = |words: &str| last_words.iter().any(|line| line.contains(words));
    if said("memory allocation of") || said("failed to map segment") || said("zero-fill pages") {
        let limit = limits.memory_bytes >> 20;
        return BlockErrorKind::OutOfMemory
            .because(format!("needed more than {limit} MiB of memory"));
    }
    BlockErrorKind::Crash.because(match status.signal() {
        _ if said("overflowed its stack") => "overflowed its stack of 8 MiB".to_owned(),
        Some(_) => format!("killed by {status}"),
        None => {
            let last = last_words.first().unwrap_or(&"");
            format!("ended without a result ({status}) {last:.300}")
        }
    })
}

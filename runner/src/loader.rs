//! Both ends of the C ABI: calling a candidate in the child, and reading its answer in the parent.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::time::Duration;

use evolve_blocks::frame::{PackedMatrix, PackedText, Packet, Request};
use evolve_core::{Case, Matrix};
use serde::{Deserialize, Serialize};

use crate::diagnostics::describe_panic;
use crate::error::{BlockError, BlockErrorKind};
use crate::inputs::Timing;
use crate::job::{Job, cpu_nanos};
use crate::limits::Limits;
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
    /// How its time passed, if it asked.
    pub timing: Option<Timing>,
    /// The best M×N matrix that it says it found itself, and did not copy from its inputs.
    pub own: Option<Matrix>,
    /// Matrices of any size, for later blocks.
    pub kept: Vec<Matrix>,
    /// Whether the first of those is the one from which `own` came.
    pub has_source: bool,
}

/// What a block said as it ran. It is the block's own word, and only ever shown as text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notes {
    /// Its calls of `note!`.
    pub written: String,
    /// How the tries of its searches were spread, and where its best find came from.
    pub searches: String,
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
///
/// It returns the packet, and then the nanoseconds of CPU time that the call took.
pub(crate) fn call(library: &Path, job: &Job) -> Result<Vec<u8>, libloading::Error> {
    type Entry = unsafe extern "C" fn(&Request, *mut u64);
    let (mut words, started) = ([0_u64; size_of::<Packet>() / 8], cpu_nanos());
    // SAFETY: the frame exports this symbol with this type. Beyond that, running untrusted code
    // cannot be sound, which is why this process has nothing to lose.
    unsafe {
        let library = libloading::Library::new(library)?;
        let entry = library.get::<Entry>("evolve_construct_for")?;
        job.with_request(|request| entry(request, words.as_mut_ptr()));
        std::mem::forget(library);
    }
    let words = words.into_iter().chain([cpu_nanos() - started]);
    Ok(words.flat_map(u64::to_ne_bytes).collect())
}

/// The CPU time that a loader says that its call took.
pub(crate) fn cpu_time(child: &Finished) -> Option<Duration> {
    let nanos = packet(child).and(child.channel.last_chunk())?;
    Some(Duration::from_nanos(u64::from_ne_bytes(*nanos)))
}

/// Makes sense of how a loader ended. Nothing that it sent is trusted.
pub(crate) fn interpret(
    child: &Finished,
    case: Case,
    limits: Limits,
    lines_above: usize,
) -> Result<Construction, BlockError> {
    let Some(packet) = packet(child) else {
        return Err(failure(child, limits));
    };
    if packet.returned != 1 {
        return Err(BlockErrorKind::Panic.because(describe_panic(&child.stderr, lines_above)));
    }
    Ok(Construction {
        matrix: of_case(&packet.construction, case, "first")?,
        prospect: of_case(&packet.prospect, case, "second")?,
        steps: packet.steps,
        cutoff: (packet.cutoff > 0).then_some(packet.cutoff),
        timing: (packet.watched_clock == 1).then(|| Timing {
            millis: limits.search_time().as_millis() as u64,
            ticks: packet
                .ticks
                .into_iter()
                .take_while(|&tick| tick > 0)
                .collect(),
        }),
        own: of_case(&packet.own, case, "own").ok(),
        kept: packet.kept.iter().filter_map(unpack).collect(),
        has_source: packet.has_source == 1,
    })
}

pub(crate) fn notes(child: &Finished) -> Notes {
    let text = |bytes: &PackedText| {
        String::from_utf8_lossy(bytes)
            .trim_end_matches(['\0', '\n'])
            .to_owned()
    };
    packet(child).map_or_else(Notes::default, |packet| Notes {
        written: text(&packet.notes),
        searches: text(&packet.searches),
    })
}

fn packet(child: &Finished) -> Option<Packet> {
    let bytes = child.channel.get(1..)?;
    // SAFETY: there are at least as many bytes as a packet has, and any bytes make a packet.
    let read = || unsafe { bytes.as_ptr().cast::<Packet>().read_unaligned() };
    (child.succeeded() && bytes.len() == size_of::<Packet>() + 8).then(read)
}

fn unpack(packed: &PackedMatrix) -> Option<Matrix> {
    let rows = packed.rows.get(..packed.m as usize)?;
    Matrix::from_masks(packed.n as usize, rows.to_vec()).filter(|g| g.m() * g.n() > 0)
}

fn of_case(packed: &PackedMatrix, case: Case, which: &str) -> Result<Matrix, BlockError> {
    let PackedMatrix { m, n, .. } = packed;
    unpack(packed)
        .filter(|g| (g.m(), g.n()) == (case.m, case.n))
        .ok_or_else(|| {
            BlockErrorKind::WrongShape.because(format!(
                "the {which} matrix is {m}×{n}, but both must be M×N = {}×{}",
                case.m, case.n
            ))
        })
}

/// Why a child that ran a block gave no result.
pub(crate) fn failure(child: &Finished, limits: Limits) -> BlockError {
    let overran = |time: String| {
        BlockErrorKind::Timeout.because(format!(
            "still running after {time}; loops of the block's own should poll `out_of_time()`"
        ))
    };
    let Some(status) = child.status else {
        return overran(format!("{:?}", limits.run_time));
    };
    if let (Some(libc::SIGPROF), Some(moment)) = (status.signal(), limits.last_cpu_moment()) {
        return overran(format!("{moment:?} of CPU time"));
    }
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

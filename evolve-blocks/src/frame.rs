//! What the frame around a block calls.

use std::cell::RefCell;
use std::panic::catch_unwind;
use std::time::Duration;

pub use crate::clock::{CpuClock, TICKS, out_of_time, replay, replay_ticks, start_clock};
pub use crate::context::forbid;
use crate::findings::{self, MAX_KEPT};
pub use crate::findings::{note, replace_by_own_find};
use crate::matrix::Matrix;
use crate::{clock, context};

thread_local! {
    /// The inputs that the block is given, each with the ones that it has already given at M×N.
    static GIVEN: RefCell<Vec<(Slot, Matrix, usize)>> = const { RefCell::new(Vec::new()) };
    /// Those of its own size that it has read.
    static READ: RefCell<Vec<Matrix>> = const { RefCell::new(Vec::new()) };
}

/// Adds a line to the attempt's notes. It formats as `println!` does.
#[macro_export]
macro_rules! note {
    () => { $crate::frame::note(::std::format_args!("")) };
    ($($format:tt)+) => { $crate::frame::note(::std::format_args!($($format)+)) };
}

/// Which of the frame's functions returns an input.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub enum Slot {
    BestKnown,
    Neighbours,
    Kept,
    ParentFind,
    ParentSource,
}

/// Sets the case for this thread.
#[doc(hidden)]
pub fn begin(m: usize, n: usize, s: usize, t: usize) {
    forbid(s, t);
    context::set_size(m, n);
}

/// Sets what `seed()` returns on this thread.
#[doc(hidden)]
pub fn set_seed(seed: u64) {
    context::set_seed(seed);
}

/// Adds an input, which has already given `ones` at M×N; 0 if it has not been tried there.
fn give(slot: Slot, n: usize, rows: &[u64], ones: usize) {
    GIVEN.with_borrow_mut(|given| given.push((slot, Matrix::from_masks(n, rows), ones)));
}

/// A frozen matrix: its columns, its rows, and the ones that it has already given.
type Frozen<'a> = (usize, &'a [u64], usize);

/// Adds the inputs of a crate's `inputs.rs`. Code in the frame would be compiled with every block.
#[doc(hidden)]
pub fn give_frozen(
    best_known: &[u64],
    neighbours: &[(usize, &[u64])],
    kept: &[Frozen],
    parent: &[Frozen; 2],
) {
    give(Slot::BestKnown, context::case().1, best_known, 0);
    for &(n, rows) in neighbours {
        give(Slot::Neighbours, n, rows, 0);
    }
    let kept = kept.iter().map(|kept| (Slot::Kept, kept));
    let parent = [Slot::ParentFind, Slot::ParentSource]
        .into_iter()
        .zip(parent);
    for (slot, &(n, rows, ones)) in kept.chain(parent) {
        give(slot, n, rows, ones);
    }
}

/// The inputs in a slot.
#[doc(hidden)]
pub fn inputs(wanted: Slot) -> Vec<Matrix> {
    let read = |&(_, mut g, ones): &(Slot, Matrix, usize)| {
        let is_of_case = Some((g.m, g.n)) == context::size();
        g.origin.inherited = if is_of_case { ones.max(g.ones()) } else { ones };
        if is_of_case && READ.with_borrow(|read| !read.contains(&g)) {
            READ.with_borrow_mut(|read| read.push(g));
        }
        g
    };
    GIVEN.with_borrow(|given| {
        let in_slot = given.iter().filter(|(slot, ..)| *slot == wanted);
        in_slot.map(read).collect()
    })
}

/// The input in a slot that holds one, or else the empty matrix of the case.
#[doc(hidden)]
pub fn only_input(slot: Slot) -> Matrix {
    let (m, n, ..) = context::case();
    inputs(slot).pop().unwrap_or(Matrix::zeros(m, n))
}

/// What the loader asks for, across the C ABI.
#[doc(hidden)]
#[repr(C)]
pub struct Request {
    pub case: [usize; 4],
    pub seed: u64,
    pub millis: u64,
    /// If there is none, the time is by the wall.
    pub cpu_clock: Option<CpuClock>,
    pub inputs: *const PackedInput,
    pub input_count: usize,
}

#[doc(hidden)]
#[repr(C)]
pub struct PackedInput {
    pub slot: Slot,
    pub gave: usize,
    pub matrix: PackedMatrix,
}

/// What the loader gets back. Every pattern of bits is a value, and it has no padding.
#[doc(hidden)]
#[repr(C)]
pub struct Packet {
    /// 1 if the block returned.
    pub returned: u64,
    pub steps: u64,
    /// The reading of the clock at which time ran out, or 0.
    pub cutoff: u64,
    pub construction: PackedMatrix,
    pub prospect: PackedMatrix,
    pub own: PackedMatrix,
    /// 1 if the first kept matrix is the one from which `own` came.
    pub has_source: u64,
    pub kept: [PackedMatrix; MAX_KEPT],
    pub notes: PackedText,
    pub searches: PackedText,
    /// 1 if the block asked how much time it had, or had used.
    pub watched_clock: u64,
    /// If so, the reading at which each tick passed, or 0.
    pub ticks: [u64; TICKS],
}

/// A matrix, or none if it has no rows.
#[doc(hidden)]
#[repr(C)]
pub struct PackedMatrix {
    pub m: u64,
    pub n: u64,
    pub rows: [u64; 64],
}

/// UTF-8, padded with zeros.
#[doc(hidden)]
pub type PackedText = [u8; 1280];

/// Sets the case, the seed, the inputs and the clock as the loader asks.
///
/// # Safety
///
/// The request must point to as many inputs as it says.
#[doc(hidden)]
pub unsafe fn accept(request: &Request) {
    let [m, n, s, t] = request.case;
    begin(m, n, s, t);
    set_seed(request.seed);
    // SAFETY: the caller vouches for it.
    for input in unsafe { std::slice::from_raw_parts(request.inputs, request.input_count) } {
        let PackedMatrix { m, n, rows } = &input.matrix;
        give(input.slot, *n as usize, &rows[..*m as usize], input.gave);
    }
    start_clock(Duration::from_millis(request.millis), request.cpu_clock);
}

/// Runs a block for `millis` by the wall.
#[doc(hidden)]
pub fn serve(block: fn() -> (Matrix, Matrix), lines_above: u32, millis: u64, packet: &mut Packet) {
    start_clock(Duration::from_millis(millis), None);
    answer(block, lines_above, packet);
}

/// Runs a block for the loader. It lives here so that it is not compiled again for each candidate.
#[doc(hidden)]
pub fn answer(block: fn() -> (Matrix, Matrix), lines_above: u32, packet: &mut Packet) {
    let result = catch_unwind(block).ok();
    packet.returned = result.is_some().into();
    packet.steps = context::steps();
    packet.cutoff = clock::cutoff().unwrap_or(0);
    if let Some(ticks) = clock::watched_ticks() {
        packet.watched_clock = 1;
        packet.ticks[..ticks.len()].copy_from_slice(&ticks);
    }

    let construction = result.as_ref().map(|(construction, _)| construction);
    let summary = findings::finish(construction, &READ.take(), lines_above);
    let pack = |(slot, g): (&mut PackedMatrix, Option<&Matrix>)| {
        if let Some(g) = g {
            (slot.m, slot.n, slot.rows) = (g.m as u64, g.n as u64, g.rows);
        }
    };
    pack((&mut packet.construction, construction));
    pack((
        &mut packet.prospect,
        result.as_ref().map(|(_, prospect)| prospect),
    ));
    packet.has_source = summary.has_source.into();
    pack((&mut packet.own, summary.own.as_ref()));
    packet
        .kept
        .iter_mut()
        .zip(summary.kept.iter().map(Some))
        .for_each(pack);
    for (slot, text) in [
        (&mut packet.notes, summary.notes),
        (&mut packet.searches, summary.searches),
    ] {
        let length = text.floor_char_boundary(slot.len());
        slot[..length].copy_from_slice(&text.as_bytes()[..length]);
    }
}

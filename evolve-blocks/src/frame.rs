//! What the frame around a block calls.

use std::cell::RefCell;
use std::panic::catch_unwind;

use crate::context;
pub use crate::context::{forbid, out_of_time, replay};
pub use crate::findings::note;
use crate::findings::{self, MAX_KEPT};
use crate::matrix::Matrix;

thread_local! {
    /// The inputs that the block has read.
    static INPUTS: RefCell<Vec<Matrix>> = const { RefCell::new(Vec::new()) };
}

/// Adds a line to the attempt's notes. It formats as `println!` does.
#[macro_export]
macro_rules! note {
    () => { $crate::frame::note(::std::format_args!("")) };
    ($($format:tt)+) => { $crate::frame::note(::std::format_args!($($format)+)) };
}

/// Sets the case for this thread.
#[doc(hidden)]
pub fn begin(m: usize, n: usize, s: usize, t: usize) {
    forbid(s, t);
    context::set_size(m, n);
}

/// A frozen input, which has already given `ones` at M×N; 0 if it has not been tried there.
#[doc(hidden)]
pub fn input(n: usize, rows: &[u64], ones: usize) -> Matrix {
    let mut g = Matrix::from_masks(n, rows);
    let is_of_case = Some((g.m, g.n)) == context::size();
    g.origin.inherited = if is_of_case { ones.max(g.ones()) } else { ones };
    INPUTS.with_borrow_mut(|inputs| {
        if is_of_case && !inputs.contains(&g) {
            inputs.push(g);
        }
    });
    g
}

/// What crosses the C ABI. Every pattern of bits is a value, and it has no padding.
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

/// Runs a block for the loader. It lives here so that it is not compiled again for each candidate.
#[doc(hidden)]
pub fn serve(block: fn() -> (Matrix, Matrix), lines_above: u32, millis: u64, packet: &mut Packet) {
    context::start_clock(millis);
    let result = catch_unwind(block).ok();
    packet.returned = result.is_some().into();
    packet.steps = context::steps();
    packet.cutoff = context::cutoff().unwrap_or(0);

    let construction = result.as_ref().map(|(construction, _)| construction);
    let summary = findings::finish(construction, &INPUTS.take(), lines_above);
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

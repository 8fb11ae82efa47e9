//! What a count needs of a CPU, and the version that any can run.

use crate::combinatorics::bits;

/// The words in a vector, for the count of steps.
pub const LANES: usize = 8;
/// The words in the longest vector.
pub const MAX_LANES: usize = 16;

/// The inner loops.
pub trait Vectors {
    /// A list's length is a multiple of this, and as many zeros follow it.
    const LANES: usize = LANES;

    /// The bits of `row` at the ones of `mask`, moved together.
    fn pack(row: u64, mask: u64) -> u32;
    fn unpack(packed: u32, mask: u64) -> u64;
    /// How many of the sets share `least` columns with the row.
    fn count(sets: &[u32], row: u32, least: u32) -> u32;
    /// Writes what those share with it, and returns how many they are.
    fn meet(sets: &[u32], row: u32, least: u32, out: &mut [u32]) -> usize;
}

pub struct Portable;

impl Vectors for Portable {
    fn pack(row: u64, mask: u64) -> u32 {
        let places = bits(mask).enumerate();
        places.fold(0, |packed, (to, from)| {
            packed | ((row >> from) as u32 & 1) << to
        })
    }

    fn unpack(packed: u32, mask: u64) -> u64 {
        let places = bits(mask).enumerate();
        places.fold(0, |row, (from, to)| {
            row | u64::from(packed >> from & 1) << to
        })
    }

    fn count(sets: &[u32], row: u32, least: u32) -> u32 {
        let is_enough = |set: &u32| u32::from((set & row).count_ones() >= least);
        sets.iter().map(is_enough).sum()
    }

    fn meet(sets: &[u32], row: u32, least: u32, out: &mut [u32]) -> usize {
        let mut length = 0;
        for set in sets {
            out[length] = set & row;
            length += usize::from((set & row).count_ones() >= least);
        }
        length
    }
}

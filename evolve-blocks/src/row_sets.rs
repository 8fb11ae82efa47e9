//! The question under every check: which sets of rows share enough columns?
//!
//! The columns in question are packed into 32 bits. Then the rows are taken in turn, and each is
//! met with all the sets of earlier rows that still share enough, eight sets at a time and without
//! a branch. The answers and their steps are the same on every CPU.

use std::cell::RefCell;

use crate::combinatorics::bits;

/// Sets of `size` rows from `among` that have ones in at least `least` of the `common` columns.
#[derive(Clone, Copy)]
pub(crate) struct RowSets {
    pub among: u64,
    pub common: u64,
    pub size: usize,
    pub least: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Count {
    /// Exact up to the cap; otherwise above the cap, and at most the true number.
    pub sets: u32,
    /// If that is above the cap, the columns that one of the sets shares.
    pub shared: u64,
    pub steps: u64,
}

/// The words in a vector. Every list is followed by this many zeros.
const LANES: usize = 8;

thread_local! {
    /// For each size from 1 to 5, what the sets of that size share.
    static LISTS: RefCell<[Vec<u32>; 5]> = RefCell::default();
}

impl RowSets {
    /// Counts the sets, and stops soon after passing `cap`.
    #[inline]
    pub fn count(self, rows: &[u64; 64], cap: u32) -> Count {
        #[cfg(target_arch = "x86_64")]
        if x86::is_available() {
            // SAFETY: the CPU has the features that the function enables.
            return unsafe { x86::count(self, rows, cap) };
        }
        self.count_with::<Portable>(rows, cap)
    }

    #[inline(always)]
    fn count_with<V: Vectors>(self, rows: &[u64; 64], cap: u32) -> Count {
        let mut count = Count::default();
        if self.size == 1 || self.common.count_ones() > 32 {
            self.count_by_first_row(rows, cap, &mut count);
            return count;
        }
        let (mut packed, mut length) = ([0; 64], 0);
        for row in bits(self.among) {
            let row = V::pack(rows[row & 63], self.common);
            packed[length & 63] = row;
            length += usize::from(row.count_ones() >= self.least);
        }
        count.steps = 4 + u64::from(self.among.count_ones() / 4);
        if length >= self.size {
            // Taken out and put back, since a closure would not have the caller's CPU features.
            let mut lists = LISTS.take();
            self.count_packed::<V>(&packed[..length], &mut lists, cap, &mut count);
            LISTS.set(lists);
        }
        count
    }

    /// Where the columns are too many to pack, choosing one row leaves fewer.
    #[inline(always)]
    fn count_by_first_row(self, rows: &[u64; 64], cap: u32, count: &mut Count) {
        let mut among = self.among;
        count.steps += 2 + u64::from(among.count_ones() / 4);
        for first in bits(self.among) {
            among &= among - 1;
            let (common, size) = (self.common & rows[first & 63], self.size - 1);
            if common.count_ones() < self.least {
                continue;
            }
            if size == 0 {
                (count.sets, count.shared) = (count.sets + 1, common);
            } else {
                let rest = RowSets {
                    among,
                    common,
                    size,
                    ..self
                };
                let rest = rest.count(rows, cap - count.sets);
                (count.sets, count.shared) = (count.sets + rest.sets, rest.shared);
                count.steps += rest.steps;
            }
            if count.sets > cap {
                return;
            }
        }
    }

    #[inline(always)]
    fn count_packed<V: Vectors>(
        self,
        rows: &[u32],
        lists: &mut [Vec<u32>; 5],
        cap: u32,
        count: &mut Count,
    ) {
        let (last, mut lengths, mut work) = (self.size - 2, [0; 5], 0);
        lists[0].resize(64 + LANES, 0);
        for (at, &row) in rows.iter().enumerate() {
            let nearly = &lists[last][..padded(lengths[last])];
            count.sets += V::count(nearly, row, self.least);
            work += nearly.len() + LANES;
            if count.sets > cap {
                let mut shared = nearly.iter().map(|set| set & row);
                let shared = shared.find(|set| set.count_ones() >= self.least);
                count.shared = V::unpack(shared.unwrap_or(0), self.common);
                break;
            }
            // A set is of no use once too few rows are left to complete it.
            let first = last.saturating_sub(rows.len() - 1 - at);
            for level in (first..last).rev() {
                let (shorter, longer) = lists.split_at_mut(level + 1);
                let (from, to) = (&shorter[level][..padded(lengths[level])], &mut longer[0]);
                let end = lengths[level + 1];
                if to.len() < end + from.len() + LANES {
                    to.resize(2 * (end + from.len() + LANES), 0);
                }
                let end = end + V::meet(from, row, self.least, &mut to[end..]);
                to[end..end + LANES].fill(0);
                lengths[level + 1] = end;
                work += from.len() * 3 / 2 + LANES;
            }
            lists[0][at..at + LANES].copy_from_slice(&[row, 0, 0, 0, 0, 0, 0, 0]);
            lengths[0] += 1;
        }
        count.steps += (work / (3 * LANES)) as u64;
    }
}

#[inline(always)]
fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// The inner loops. A list's length is a multiple of [`LANES`].
trait Vectors {
    /// The bits of `row` at the ones of `mask`, moved together.
    fn pack(row: u64, mask: u64) -> u32;
    fn unpack(packed: u32, mask: u64) -> u64;
    /// How many of the sets share `least` columns with the row.
    fn count(sets: &[u32], row: u32, least: u32) -> u32;
    /// Writes what those share with it, and returns how many they are.
    fn meet(sets: &[u32], row: u32, least: u32, out: &mut [u32]) -> usize;
}

struct Portable;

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

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Count, LANES, RowSets, Vectors};
    use crate::popcount::x86::{byte_counts, word_sums};

    #[inline(always)]
    pub fn is_available() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn count(sets: RowSets, rows: &[u64; 64], cap: u32) -> Count {
        sets.count_with::<Avx2>(rows, cap)
    }

    /// Only [`count`] uses it, so its methods run only where the CPU has their features.
    struct Avx2;

    /// For each choice of lanes, their numbers, moved to the front.
    static CHOSEN: [[u32; LANES]; 256] = {
        let (mut table, mut choice) = ([[0; LANES]; 256], 0);
        while choice < 256 {
            let (mut left, mut place) = (choice as u32, 0);
            while left != 0 {
                table[choice][place] = left.trailing_zeros();
                (left, place) = (left & (left - 1), place + 1);
            }
            choice += 1;
        }
        table
    };

    /// What each set shares with the row, and as bits, for which that is enough.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn shared(sets: &[u32; LANES], row: u32, least: u32) -> (__m256i, u32) {
        // SAFETY: the array holds the words that are loaded.
        let sets = unsafe { _mm256_loadu_si256(sets.as_ptr().cast()) };
        let shared = _mm256_and_si256(sets, _mm256_set1_epi32(row as i32));
        let counts = word_sums(byte_counts(shared));
        let enough = _mm256_cmpgt_epi32(counts, _mm256_set1_epi32(least as i32 - 1));
        (
            shared,
            _mm256_movemask_ps(_mm256_castsi256_ps(enough)) as u32,
        )
    }

    impl Vectors for Avx2 {
        #[inline(always)]
        fn pack(row: u64, mask: u64) -> u32 {
            // SAFETY: see the type.
            unsafe { _pext_u64(row, mask) as u32 }
        }

        #[inline(always)]
        fn unpack(packed: u32, mask: u64) -> u64 {
            // SAFETY: see the type.
            unsafe { _pdep_u64(packed.into(), mask) }
        }

        #[inline(always)]
        fn count(sets: &[u32], row: u32, least: u32) -> u32 {
            let mut count = 0;
            for sets in sets.as_chunks().0 {
                // SAFETY: see the type.
                count += unsafe { shared(sets, row, least) }.1.count_ones();
            }
            count
        }

        #[inline(always)]
        fn meet(sets: &[u32], row: u32, least: u32, out: &mut [u32]) -> usize {
            assert!(out.len() >= sets.len());
            let mut length = 0;
            for sets in sets.as_chunks().0 {
                // SAFETY: see the type. `length` is at most the number of sets before these, so
                // the store ends within `out`.
                unsafe {
                    let (shared, enough) = shared(sets, row, least);
                    let order = _mm256_loadu_si256(CHOSEN[enough as usize & 255].as_ptr().cast());
                    let kept = _mm256_permutevar8x32_epi32(shared, order);
                    _mm256_storeu_si256(out.as_mut_ptr().add(length).cast(), kept);
                    length += enough.count_ones() as usize;
                }
            }
            length
        }
    }
}

#[test]
fn counts_match_brute_force_and_the_portable_code() {
    use crate::combinatorics::{combinations, low_bits};
    let mut rng = crate::rng::Rng::new(4);
    for _ in 0..1_500 {
        let (m, n) = (rng.range(1..14), rng.range(1..65));
        let rows = std::array::from_fn(|_| rng.next_u64() | (rng.next_u64() & rng.next_u64()));
        let sets = RowSets {
            among: low_bits(m),
            common: low_bits(n) & (rng.next_u64() | rng.next_u64()),
            size: rng.range(1..7),
            least: rng.range(1..7) as u32,
        };
        let shared = |set: Vec<usize>| set.iter().fold(sets.common, |all, &i| all & rows[i]);
        let all = combinations(m, sets.size).map(shared);
        let all = Vec::from_iter(all.filter(|shared| shared.count_ones() >= sets.least));
        assert_eq!(sets.count(&rows, u32::MAX).sets as usize, all.len());
        let cap = rng.below(3) as u32;
        let capped = sets.count(&rows, cap);
        assert_eq!(capped, sets.count_with::<Portable>(&rows, cap));
        assert_eq!(capped.sets > cap, all.len() > cap as usize);
        assert!(capped.sets <= cap || all.contains(&capped.shared));
    }
}

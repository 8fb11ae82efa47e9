//! The question under every check: which sets of rows share enough columns?
//!
//! The columns in question are packed into 32 bits. Then the rows are taken in turn, and each is
//! met with all the sets of earlier rows that still share enough, a vector at a time and without
//! a branch. The answers and their steps are the same on every CPU.

mod vectors;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::cell::Cell;

use crate::combinatorics::bits;
use vectors::{LANES, MAX_LANES, Portable, Vectors};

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

thread_local! {
    /// For each size from 1 to 5, what the sets of that size share.
    static LISTS: Cell<Option<Box<[Vec<u32>; 5]>>> = const { Cell::new(None) };
}

impl RowSets {
    /// Counts the sets, and stops soon after passing `cap`.
    #[inline]
    pub fn count(self, rows: &[u64; 64], cap: u32) -> Count {
        #[cfg(target_arch = "x86_64")]
        if x86::has_avx2() {
            // SAFETY: the CPU has the features that each function enables.
            return unsafe {
                match crate::popcount::x86::has_avx512() {
                    true => self.count_by_avx512(rows, cap),
                    false => self.count_by_avx2(rows, cap),
                }
            };
        }
        self.count_with::<Portable>(rows, cap)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn count_by_avx2(self, rows: &[u64; 64], cap: u32) -> Count {
        self.count_with::<x86::Avx2>(rows, cap)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512vpopcntdq,bmi1,bmi2,popcnt")]
    fn count_by_avx512(self, rows: &[u64; 64], cap: u32) -> Count {
        self.count_with::<x86::Avx512>(rows, cap)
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
            let mut lists = LISTS.take().unwrap_or_default();
            self.count_packed::<V>(&packed[..length], &mut lists, cap, &mut count);
            LISTS.set(Some(lists));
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
        lists[0].resize(64 + MAX_LANES, 0);
        for (at, &row) in rows.iter().enumerate() {
            let nearly = &lists[last][..padded(lengths[last], V::LANES)];
            count.sets += V::count(nearly, row, self.least);
            work += padded(lengths[last], LANES) + LANES;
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
                let from = &shorter[level][..padded(lengths[level], V::LANES)];
                let (to, end) = (&mut longer[0], lengths[level + 1]);
                if to.len() < end + from.len() + MAX_LANES {
                    to.resize(2 * (end + from.len() + MAX_LANES), 0);
                }
                let end = end + V::meet(from, row, self.least, &mut to[end..]);
                to[end..end + V::LANES].fill(0);
                lengths[level + 1] = end;
                work += padded(lengths[level], LANES) * 3 / 2 + LANES;
            }
            lists[0][at..at + V::LANES].fill(0);
            lists[0][at] = row;
            lengths[0] += 1;
        }
        count.steps += (work / (3 * LANES)) as u64;
    }
}

#[inline(always)]
fn padded(length: usize, lanes: usize) -> usize {
    (length + lanes - 1) & !(lanes - 1)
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
        #[cfg(target_arch = "x86_64")]
        if x86::has_avx2() {
            // SAFETY: the features were just detected.
            assert_eq!(capped, unsafe { sets.count_by_avx2(&rows, cap) });
        }
        assert_eq!(capped.sets > cap, all.len() > cap as usize);
        assert!(capped.sets <= cap || all.contains(&capped.shared));
    }
}

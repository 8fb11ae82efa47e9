//! One question, asked of all rows at once: which of them have enough ones inside a mask?
//!
//! AVX-512 counts the ones of each row. Other CPUs add up the mask's columns, which are few.
//! The answers are identical.

/// The columns that are added between two branches.
const BATCH: usize = 8;

/// A matrix, laid out for both ways of counting.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Lanes {
    /// Row masks in 32-bit halves, so that 16 rows of a narrow matrix fill one vector.
    low: [u32; 64],
    high: [u32; 64],
    /// A byte for each cell. The last column is empty, and pads a batch.
    columns: [[u8; 64]; 65],
    height: usize,
    wide: bool,
}

impl Lanes {
    /// From the masks of a matrix's rows and of its columns.
    pub fn new(rows: &[u64], cols: &[u64]) -> Lanes {
        let half = |shift: u32| {
            std::array::from_fn(|i| rows.get(i).map_or(0, |row| (row >> shift) as u32))
        };
        let mut columns = [[0; 64]; 65];
        for (bytes, col) in columns.iter_mut().zip(cols) {
            for (bytes, eight) in bytes.as_chunks_mut().0.iter_mut().zip(col.to_le_bytes()) {
                *bytes = std::array::from_fn::<_, 8, _>(|k| u8::from(eight & 1 << k != 0));
            }
        }
        Lanes {
            low: half(0),
            high: half(32),
            columns,
            height: rows.len(),
            wide: cols.len() > 32,
        }
    }

    /// Enters a flip of cell (i, j), after which its row is this.
    #[inline(always)]
    pub fn flip(&mut self, i: usize, j: usize, row: u64) {
        (self.low[i], self.high[i]) = (row as u32, (row >> 32) as u32);
        self.columns[j][i] ^= 1;
    }

    /// For each number, the rows that have at least so many ones inside `mask`.
    ///
    /// For 0, that may include rows beyond the last.
    #[inline(always)]
    pub fn sharing<const K: usize>(&self, mask: u64, least: [u32; K]) -> [u64; K] {
        #[cfg(target_arch = "x86_64")]
        if x86::counts_by_rows() {
            // SAFETY: the CPU has the features that the function enables.
            return least.map(|least| unsafe { x86::avx512(self, mask, least) });
        }
        match self.height {
            ..=32 => self.by_columns::<32, K>(mask, least),
            _ => self.by_columns::<64, K>(mask, least),
        }
    }

    #[inline(always)]
    fn by_columns<const H: usize, const K: usize>(
        &self,
        mut mask: u64,
        least: [u32; K],
    ) -> [u64; K] {
        let mut counts = [0_u8; H];
        loop {
            let batch: [&[u8; 64]; BATCH] = std::array::from_fn(|_| {
                let column = &self.columns[mask.trailing_zeros() as usize];
                mask &= mask.wrapping_sub(1);
                column
            });
            counts = std::array::from_fn(|i| {
                (batch.iter()).fold(counts[i], |count, column| count.wrapping_add(column[i]))
            });
            if mask == 0 {
                break;
            }
        }
        let mut found = [0; K];
        for (half, counts) in counts.as_chunks().0.iter().enumerate() {
            for (found, least) in found.iter_mut().zip(least) {
                *found |= u64::from(at_least(counts, least as u8)) << (32 * half);
            }
        }
        found
    }
}

/// As bits, the counts that reach `least`. All are below 128.
#[inline(always)]
fn at_least(counts: &[u8; 32], least: u8) -> u32 {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the feature was just detected.
        return unsafe { x86::at_least(counts, least) };
    }
    portable_at_least(counts, least)
}

#[inline(always)]
fn portable_at_least(counts: &[u8; 32], least: u8) -> u32 {
    (counts.iter().rev()).fold(0, |found, &count| found << 1 | u32::from(count >= least))
}

#[cfg(target_arch = "x86_64")]
pub(crate) mod x86 {
    use std::arch::x86_64::*;

    use super::Lanes;

    #[inline(always)]
    pub fn has_avx512() -> bool {
        is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vpopcntdq")
    }

    /// A build for this CPU decides at compile time; a build for any CPU asks.
    #[inline(always)]
    pub(super) fn counts_by_rows() -> bool {
        (!cfg!(target_feature = "avx2") || cfg!(target_feature = "avx512vpopcntdq")) && has_avx512()
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512vpopcntdq")]
    pub(super) fn avx512(lanes: &Lanes, mask: u64, least: u32) -> u64 {
        let count = |halves: &[u32], mask: u64| {
            // SAFETY: the slice holds the 16 words that are loaded.
            let rows = unsafe { _mm512_loadu_si512(halves[..16].as_ptr().cast()) };
            _mm512_popcnt_epi32(_mm512_and_si512(rows, _mm512_set1_epi32(mask as i32)))
        };
        gather(lanes, |at, wide| {
            let mut counts = count(&lanes.low[at..], mask);
            if wide {
                counts = _mm512_add_epi32(counts, count(&lanes.high[at..], mask >> 32));
            }
            _mm512_cmpge_epu32_mask(counts, _mm512_set1_epi32(least as i32)).into()
        })
    }

    /// Joins the answers for groups of 16 rows, unrolled for each range of sizes.
    #[inline(always)]
    fn gather(lanes: &Lanes, group: impl Fn(usize, bool) -> u64) -> u64 {
        let upto = |height: usize, wide: bool| {
            (0..height / 16).fold(0, |found, at| found | group(at * 16, wide) << (at * 16))
        };
        match (lanes.height, lanes.wide) {
            (..=16, false) => upto(16, false),
            (..=32, false) => upto(32, false),
            (..=32, true) => upto(32, true),
            (..=48, false) => upto(48, false),
            (..=48, true) => upto(48, true),
            _ => upto(64, true),
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn at_least(counts: &[u8; 32], least: u8) -> u32 {
        // SAFETY: the array holds the bytes that are loaded.
        let counts = unsafe { _mm256_loadu_si256(counts.as_ptr().cast()) };
        _mm256_movemask_epi8(_mm256_cmpgt_epi8(counts, _mm256_set1_epi8(least as i8 - 1))) as u32
    }
}

#[test]
fn every_path_that_this_cpu_has_agrees_with_a_plain_count() {
    let mut rng = crate::rng::Rng::new(1);
    for _ in 0..20_000 {
        let (m, n) = (rng.range(1..65), rng.range(1..65));
        let mut rows = Vec::from_iter((0..m).map(|_| rng.next_u64() >> (64 - n)));
        let col = |j: usize| (0..m).map(|i| (rows[i] >> j & 1) << i).sum();
        let mut lanes = Lanes::new(&rows, &Vec::from_iter((0..n).map(col)));
        let (i, j) = (rng.below(m), rng.below(n));
        rows[i] ^= 1 << j;
        lanes.flip(i, j, rows[i]);
        let (mask, least) = (rng.next_u64() & rng.next_u64(), rng.below(8) as u32);
        let is_enough = |&i: &usize| (rows[i] & mask).count_ones() >= least;
        let expected: u64 = (0..m).filter(is_enough).map(|i| 1 << i).sum();
        let among = if least == 0 {
            crate::combinatorics::low_bits(m)
        } else {
            u64::MAX
        };
        assert_eq!(among & lanes.sharing(mask, [least])[0], expected);
        assert_eq!(
            among & lanes.by_columns::<64, 1>(mask, [least])[0],
            expected
        );
        let (counts, least) = (std::array::from_fn(|_| rng.below(12) as u8), least as u8);
        assert_eq!(at_least(&counts, least), portable_at_least(&counts, least));
    }
}

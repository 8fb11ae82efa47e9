//! One question, asked of all rows at once: which of them have enough ones inside a mask?
//!
//! The AVX-512, AVX2 and portable answers are identical.

use crate::combinatorics::bits;

/// Row masks split into 32-bit halves, so that 16 rows of a narrow matrix fill one vector.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Lanes {
    low: [u32; 64],
    high: [u32; 64],
    height: usize,
    wide: bool,
}

impl Lanes {
    pub fn new(height: usize, width: usize) -> Lanes {
        Lanes {
            low: [0; 64],
            high: [0; 64],
            height,
            wide: width > 32,
        }
    }

    #[inline(always)]
    pub fn store(&mut self, i: usize, row: u64) {
        self.low[i] = row as u32;
        self.high[i] = (row >> 32) as u32;
    }

    /// The rows of `among` that have at least `least` ones inside `mask`.
    #[inline(always)]
    pub fn sharing(&self, among: u64, mask: u64, least: u32) -> u64 {
        #[cfg(target_arch = "x86_64")]
        {
            // A build for this CPU decides at compile time; a build for any CPU asks.
            let generic = !cfg!(target_feature = "avx2");
            if (generic || cfg!(target_feature = "avx512vpopcntdq")) && x86::has_avx512() {
                // SAFETY: the CPU has the features that the function enables.
                return among & unsafe { x86::avx512(self, mask, least) };
            }
            if is_x86_feature_detected!("avx2") {
                // SAFETY: as above.
                return among & unsafe { x86::avx2(self, mask, least) };
            }
        }
        self.portable(among, mask, least)
    }

    #[inline]
    fn portable(&self, among: u64, mask: u64, least: u32) -> u64 {
        bits(among).fold(0, |found, i| {
            let row = u64::from(self.high[i]) << 32 | u64::from(self.low[i]);
            found | u64::from((row & mask).count_ones() >= least) << i
        })
    }

    /// Joins the answers for groups of `G` rows, unrolled for each range of sizes.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn gather<const G: usize>(&self, group: impl Fn(usize, bool) -> u64) -> u64 {
        let upto = |height: usize, wide: bool| {
            (0..height / G).fold(0, |found, at| found | group(at * G, wide) << (at * G))
        };
        match (self.height, self.wide) {
            (..=16, false) => upto(16, false),
            (..=32, false) => upto(32, false),
            (..=32, true) => upto(32, true),
            (..=48, false) => upto(48, false),
            (..=48, true) => upto(48, true),
            _ => upto(64, true),
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub(crate) mod x86 {
    use std::arch::x86_64::*;

    use super::Lanes;

    #[inline(always)]
    pub fn has_avx512() -> bool {
        is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vpopcntdq")
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512vpopcntdq")]
    pub fn avx512(lanes: &Lanes, mask: u64, least: u32) -> u64 {
        let count = |halves: &[u32], mask: u64| {
            // SAFETY: the slice holds the 16 words that are loaded.
            let rows = unsafe { _mm512_loadu_si512(halves[..16].as_ptr().cast()) };
            _mm512_popcnt_epi32(_mm512_and_si512(rows, _mm512_set1_epi32(mask as i32)))
        };
        lanes.gather::<16>(|at, wide| {
            let mut counts = count(&lanes.low[at..], mask);
            if wide {
                counts = _mm512_add_epi32(counts, count(&lanes.high[at..], mask >> 32));
            }
            _mm512_cmpge_epu32_mask(counts, _mm512_set1_epi32(least as i32)).into()
        })
    }

    /// The ones in each byte. AVX2 has no popcount, so this looks up each nibble.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn byte_counts(x: __m256i) -> __m256i {
        let ones_in_nibble = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
        let table = _mm256_broadcastsi128_si256(ones_in_nibble);
        let look_up = |x| _mm256_shuffle_epi8(table, _mm256_and_si256(x, _mm256_set1_epi8(15)));
        _mm256_add_epi8(look_up(x), look_up(_mm256_srli_epi16(x, 4)))
    }

    /// The sum of the bytes of each word.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn word_sums(bytes: __m256i) -> __m256i {
        let pairs = _mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1));
        _mm256_madd_epi16(pairs, _mm256_set1_epi16(1))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn avx2(lanes: &Lanes, mask: u64, least: u32) -> u64 {
        let count_bytes = |halves: &[u32], mask: u64| {
            // SAFETY: the slice holds the 8 words that are loaded.
            let rows = unsafe { _mm256_loadu_si256(halves[..8].as_ptr().cast()) };
            byte_counts(_mm256_and_si256(rows, _mm256_set1_epi32(mask as i32)))
        };
        lanes.gather::<8>(|at, wide| {
            let mut bytes = count_bytes(&lanes.low[at..], mask);
            if wide {
                bytes = _mm256_add_epi8(bytes, count_bytes(&lanes.high[at..], mask >> 32));
            }
            let enough = _mm256_cmpgt_epi32(word_sums(bytes), _mm256_set1_epi32(least as i32 - 1));
            _mm256_movemask_ps(_mm256_castsi256_ps(enough)) as u64
        })
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::combinatorics::low_bits;
    use crate::rng::Rng;

    #[test]
    fn every_path_that_this_cpu_has_agrees_with_the_portable_one() {
        let mut rng = Rng::new(1);
        for _ in 0..20_000 {
            let (m, n) = (rng.range(1..65), rng.range(1..65));
            let mut lanes = Lanes::new(m, n);
            (0..m).for_each(|i| lanes.store(i, rng.next_u64() & low_bits(n)));
            let (all, least) = (low_bits(m), rng.below(8) as u32);
            let mask = rng.next_u64() & rng.next_u64();
            let expected = lanes.portable(all, mask, least);
            assert_eq!(lanes.sharing(all, mask, least), expected);
            if is_x86_feature_detected!("avx2") {
                // SAFETY: the feature was just detected.
                assert_eq!(all & unsafe { x86::avx2(&lanes, mask, least) }, expected);
            }
        }
    }
}

//! The inner loops for AVX2 and for AVX-512.

use std::arch::x86_64::*;

use super::vectors::{LANES, MAX_LANES, Vectors};

#[inline(always)]
pub fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// Only `count_by_avx2` uses it, so its methods run only where the CPU has their features.
pub struct Avx2;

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

/// The ones in each word. AVX2 has no popcount, so this looks up each nibble.
#[inline]
#[target_feature(enable = "avx2")]
fn ones(words: __m256i) -> __m256i {
    let ones_in_nibble = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    let table = _mm256_broadcastsi128_si256(ones_in_nibble);
    let look_up = |x| _mm256_shuffle_epi8(table, _mm256_and_si256(x, _mm256_set1_epi8(15)));
    let bytes = _mm256_add_epi8(look_up(words), look_up(_mm256_srli_epi16(words, 4)));
    let pairs = _mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1));
    _mm256_madd_epi16(pairs, _mm256_set1_epi16(1))
}

/// What each set shares with the row, and as bits, for which that is enough.
#[inline]
#[target_feature(enable = "avx2")]
fn shared(sets: &[u32; LANES], row: u32, least: u32) -> (__m256i, u32) {
    // SAFETY: the array holds the words that are loaded.
    let sets = unsafe { _mm256_loadu_si256(sets.as_ptr().cast()) };
    let shared = _mm256_and_si256(sets, _mm256_set1_epi32(row as i32));
    let enough = _mm256_cmpgt_epi32(ones(shared), _mm256_set1_epi32(least as i32 - 1));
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

/// Only `count_by_avx512` uses it, so its methods run only where the CPU has their features.
pub struct Avx512;

/// As [`shared`], for twice as many sets.
#[inline]
#[target_feature(enable = "avx512f,avx512vpopcntdq")]
fn shared_512(sets: &[u32; Avx512::LANES], row: u32, least: u32) -> (__m512i, u16) {
    // SAFETY: the array holds the words that are loaded.
    let sets = unsafe { _mm512_loadu_si512(sets.as_ptr().cast()) };
    let shared = _mm512_and_si512(sets, _mm512_set1_epi32(row as i32));
    let (counts, least) = (_mm512_popcnt_epi32(shared), _mm512_set1_epi32(least as i32));
    (shared, _mm512_cmpge_epu32_mask(counts, least))
}

impl Vectors for Avx512 {
    const LANES: usize = MAX_LANES;

    #[inline(always)]
    fn pack(row: u64, mask: u64) -> u32 {
        Avx2::pack(row, mask)
    }

    #[inline(always)]
    fn unpack(packed: u32, mask: u64) -> u64 {
        Avx2::unpack(packed, mask)
    }

    #[inline(always)]
    fn count(sets: &[u32], row: u32, least: u32) -> u32 {
        let mut count = 0;
        for sets in sets.as_chunks().0 {
            // SAFETY: see the type.
            count += unsafe { shared_512(sets, row, least) }.1.count_ones();
        }
        count
    }

    #[inline(always)]
    fn meet(sets: &[u32], row: u32, least: u32, out: &mut [u32]) -> usize {
        assert!(out.len() >= sets.len());
        let mut length = 0;
        for sets in sets.as_chunks().0 {
            // SAFETY: see the type. `length` is at most the number of sets before these, so the
            // store ends within `out`.
            unsafe {
                let (shared, enough) = shared_512(sets, row, least);
                let kept = _mm512_maskz_compress_epi32(enough, shared);
                _mm512_storeu_si512(out.as_mut_ptr().add(length).cast(), kept);
                length += enough.count_ones() as usize;
            }
        }
        length
    }
}

//! Lines of 16-bit counters, worked on a vector at a time. Each function looks at the first `W`.

use super::board::Cell;

const LANES: usize = 16;

/// One counter for each cell of a line. They wrap.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Counters(pub [u16; 64]);

/// For each byte, its bits as all ones or 0. Without AVX-512 this is quicker than computing them.
static SPREAD: [[u16; 8]; 256] = {
    let (mut table, mut at) = ([[0; 8]; 256], 0);
    while at < 8 * 256 {
        let (byte, bit) = (at / 8, at % 8);
        table[byte][bit] = ((byte >> bit & 1) as u16).wrapping_neg();
        at += 1;
    }
    table
};

/// Likewise, the bits of the mask for this vector.
#[inline(always)]
fn spread(mask: u64, vector: usize) -> [u16; LANES] {
    let bytes = mask.to_le_bytes();
    std::array::from_fn(|k| SPREAD[usize::from(bytes[2 * vector + k / 8])][k % 8])
}

/// Adds the amounts to the counters of `mask`.
#[inline(always)]
pub(super) fn add<const W: usize>(counters: &mut [u16], mask: u64, amounts: &[u16; W]) {
    let vectors = counters[..W].as_chunks_mut::<LANES>().0.iter_mut();
    for (vector, (counters, amounts)) in vectors.zip(amounts.as_chunks::<LANES>().0).enumerate() {
        let chosen = spread(mask, vector);
        *counters = std::array::from_fn(|k| counters[k].wrapping_add(amounts[k] & chosen[k]));
    }
}

/// The cell with the highest counter, or else the lowest. Ties fall at random.
///
/// Each row comes with its number and a mask of the cells that take part.
#[inline(always)]
pub(super) fn extreme<'a, const W: usize>(
    rows: impl Iterator<Item = (usize, &'a Counters, u64)>,
    highest: bool,
    random: u64,
) -> Option<Cell> {
    /// Higher counters tie, so that a key is below `u16::MAX`.
    const CAP: u16 = 1_022;
    // A key is a counter and then a row. Rows are shuffled by a map that can be undone.
    let (stride, offset) = (random as u16 | 1, (random >> 16) as u16);
    let (scale, base) = match highest {
        true => (64_u16.wrapping_neg(), 64 * CAP),
        false => (64, 0),
    };
    let mut least = [u16::MAX; W];
    for (i, counters, cells) in rows {
        let base = base + stride.wrapping_mul(i as u16).wrapping_add(offset) % 64;
        let vectors = least.as_chunks_mut::<LANES>().0.iter_mut();
        for (vector, (least, counters)) in
            vectors.zip(counters.0.as_chunks::<LANES>().0).enumerate()
        {
            let others = spread(!cells, vector);
            let key = |k: usize| counters[k].min(CAP).wrapping_mul(scale).wrapping_add(base);
            *least = std::array::from_fn(|k| least[k].min(key(k) | others[k]));
        }
    }
    let key = minimum(&least);
    let row = key
        .wrapping_sub(offset)
        .wrapping_mul(stride.wrapping_pow(15))
        % 64;

    let (stride, offset) = ((random >> 32) as u16 | 1, (random >> 48) as u16);
    let tied: [u16; W] = std::array::from_fn(|j| {
        let place = stride.wrapping_mul(j as u16).wrapping_add(offset) << 6 | j as u16;
        place | u16::from(least[j] != key).wrapping_neg()
    });
    (key != u16::MAX).then_some((row.into(), usize::from(minimum(&tied) % 64)))
}

/// When it is inlined, the compiler takes the words out of their vectors one by one.
#[inline(never)]
fn minimum<const W: usize>(words: &[u16; W]) -> u16 {
    words.iter().copied().fold(u16::MAX, u16::min)
}

#[test]
fn every_cell_of_a_tie_is_chosen_now_and_then_and_no_other() {
    use std::collections::BTreeSet;
    let (mut rng, mut table) = (crate::rng::Rng::new(1), [Counters([7; 64]); 64]);
    let (lowest, highest) = ([(0, 0), (0, 63), (63, 63)], [(5, 17), (5, 18), (63, 40)]);
    lowest.iter().for_each(|&(i, j)| table[i].0[j] = 0);
    highest.iter().for_each(|&(i, j)| table[i].0[j] = u16::MAX);
    (table[9].0[1], table[10].0[1]) = (0, u16::MAX);
    for (wanted, is_highest) in [(lowest, false), (highest, true)] {
        let rows = |cells: u64| {
            table
                .iter()
                .enumerate()
                .map(move |(i, row)| (i, row, cells))
        };
        let chosen = (0..100).map(|_| extreme::<64>(rows(!2), is_highest, rng.next_u64()));
        assert_eq!(BTreeSet::from_iter(chosen), wanted.map(Some).into());
        assert_eq!(extreme::<64>(rows(0), is_highest, 0), None);
    }
}

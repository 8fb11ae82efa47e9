//! A normal form, which most isomorphic matrices share. It only permutes lines, so a poor choice of
//! colours can keep a class twice, but never lose one.

/// The most rows or columns in a search.
pub const MAX_SIDE: usize = 32;

/// A number for each line, and zeros beyond the last.
pub type Lines = [u32; MAX_SIDE];

/// Like `array::from_fn`, which is not inlined, and so would not get the vector instructions.
#[inline(always)]
pub fn each<T: Copy + Default>(f: impl Fn(usize) -> T) -> [T; MAX_SIDE] {
    let mut all = [T::default(); MAX_SIDE];
    for (i, one) in all.iter_mut().enumerate() {
        *one = f(i);
    }
    all
}

#[inline(always)]
pub fn mix(x: u32) -> u32 {
    let x = (x ^ 0x5bd1_e995).wrapping_mul(0x9e37_79b1);
    (x ^ (x >> 15)).wrapping_mul(0x85eb_ca6b)
}

/// Exchanges the off-diagonal blocks of side 16, then those of side 8 within each block, and so on.
#[inline(always)]
pub fn transposed(mut lines: Lines) -> Lines {
    for side in [16, 8, 4, 2, 1] {
        let left_halves = u32::MAX / ((1 << side) + 1);
        for upper in (0..MAX_SIDE / 2).map(|i| i + i / side * side) {
            let change = ((lines[upper] >> side) ^ lines[upper + side]) & left_halves;
            lines[upper] ^= change << side;
            lines[upper + side] ^= change;
        }
    }
    lines
}

/// The columns in rising order, once the rows are in the order of their refined colours.
#[inline(always)]
pub fn normal_form(rows: Lines, mut colours: Lines, m: usize, n: usize) -> Lines {
    let (columns, mut order) = (transposed(rows), [0_u64; MAX_SIDE]);
    for _ in 0..m {
        for _ in 0..2 {
            let of_columns = crossing_colours(&rows[..m], &colours, Lines::default());
            colours = crossing_colours(&columns[..n], &of_columns, colours);
        }
        order = each(|i| (u64::from(colours[i]) << 32) + u64::from(rows[i]));
        order[..m].sort_unstable();
        let is_tie = |pair: &&[u64]| pair[0] >> 32 == pair[1] >> 32 && pair[0] != pair[1];
        let Some(tie) = order[..m].windows(2).find(is_tie) else {
            break;
        };
        colours = each(|i| colours[i] ^ u32::from(rows[i] == tie[0] as u32));
    }
    let mut columns = transposed(each(|i| order[i] as u32));
    columns[..n].sort_unstable();
    columns
}

/// Adds each line's colour to those of the lines that it crosses in a one.
#[inline(always)]
fn crossing_colours(lines: &[u32], colours: &Lines, mut sums: Lines) -> Lines {
    for (line, &colour) in lines.iter().zip(colours) {
        sums = each(|j| sums[j].wrapping_add(if line & (1 << j) == 0 { 0 } else { colour }));
    }
    each(|j| mix(sums[j]))
}

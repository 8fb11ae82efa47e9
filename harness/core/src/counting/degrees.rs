//! Which rows, and which pairs of rows, a valid matrix with exactly w ones can have.
//!
//! For columns, ask about the transposed case.

use super::premises::Premises;
use crate::case::Case;
use crate::check::binomial;

/// The degrees that a row can have, rising. There must be at least s rows.
pub fn of_rows(Case { m, n, s, t, .. }: Case, w: usize, premises: &Premises) -> Vec<usize> {
    let is_possible = |&a: &usize| {
        let (each, heavier) = ((w - a) / (m - 1), (w - a) % (m - 1));
        // The t-sets of columns that the rows cover are fewest when the other rows are equal.
        let covered = binomial(a, t)
            + heavier as u64 * binomial(each + 1, t)
            + (m - 1 - heavier) as u64 * binomial(each, t);
        let in_other_rows = (w - a) as i64;
        covered <= (s as u64 - 1) * binomial(n, t)
            && !premises.hold_fewer(&[[m - 1, n, s, t]], in_other_rows)
            && !premises.hold_fewer(&[[m - 1, a, s - 1, t], [m - 1, n - a, s, t]], in_other_rows)
    };
    (0..=n.min(w)).filter(is_possible).collect()
}

/// Whether `lines` lines with these degrees cannot hold `w` ones.
pub fn miss_the_mean(degrees: &[usize], lines: usize, w: usize) -> bool {
    let range = degrees.first().zip(degrees.last());
    !range.is_some_and(|(least, most)| (lines * least..=lines * most).contains(&w))
}

/// The most columns that a row of degree `a` can share with another.
pub fn most_shared(case: Case, a: usize) -> usize {
    if case.s == 2 { a.min(case.t - 1) } else { a }
}

/// Whether rows of degrees `a` and `c` can share just `shared` columns.
pub fn can_pair(case: Case, w: usize, [a, c, shared]: [usize; 3], premises: &Premises) -> bool {
    let Case { m, n, s, t, .. } = case;
    if shared > most_shared(case, a.min(c)) || a + c > n + shared {
        return false;
    }
    let in_other_rows = w as i64 - (a + c) as i64;
    let parts = [
        [m - 2, shared, s - 2, t],
        [m - 2, a - shared, s - 1, t],
        [m - 2, c - shared, s - 1, t],
        [m - 2, n + shared - a - c, s, t],
    ];
    !premises.hold_fewer(&[[m - 2, n, s, t]], in_other_rows)
        && !premises.hold_fewer(&parts, in_other_rows)
}

//! All the classical constructions.

use crate::combinatorics::binomial;
use crate::context;
use crate::design::Design;
use crate::designs::{hadamard, hadamard_graph};
use crate::field::Field;
use crate::kernel;
use crate::matrix::Matrix;

/// All the constructions here with up to `side` ≤ 128 lines, with complements and transposes, valid or not.
pub fn designs(side: usize) -> Vec<Design> {
    let side = side.min(Design::MAX_SIDE);
    let mut all = Vec::new();
    for n in (4..=32).step_by(4).filter(|n| 2 * n - 2 <= side) {
        for (name, g) in [
            ("hadamard", hadamard(n)),
            ("hadamard_graph", hadamard_graph(n)),
        ] {
            all.push(Design::new(
                format!("{name}({n})"),
                (g.m, g.n),
                move |i, j| g.get(i, j),
            ));
        }
    }
    for q in (2..=side).filter(|&q| Field::exists(q)) {
        let divisors = || (1..q).filter(|&h| (q - 1).is_multiple_of(h));
        let powers = divisors().filter(|k| (2..=6).contains(k));
        all.extend(powers.map(|k| Design::paley(q, k)));
        for d in (2..=7).take_while(|&d| q.pow(d as u32) <= 4_096) {
            let size = q.pow(d as u32);
            let fitting = divisors().filter(|h| (size - 1) / h <= side);
            all.extend(fitting.map(|h| Design::furedi(d, q, h)));
            let fitting = divisors().filter(|h| size * (q - 1) / h <= side);
            all.extend(fitting.map(|h| Design::norm_graph(d, q, h)));
            if (size * q - 1) / (q - 1) <= side {
                all.extend([Design::projective(d, q), Design::affine(d, q)]);
            }
        }
    }
    all.retain(|design| design.size().0.max(design.size().1) <= side);
    context::spend(2_000 * all.len() as u64);
    all.extend(Vec::from_iter(all.iter().map(Design::complement)));
    // The square ones are their own transposes, up to the order of their lines.
    let oblong = all
        .iter()
        .filter(|design| design.size().0 != design.size().1);
    all.extend(Vec::from_iter(oblong.map(Design::transposed)));
    all
}

/// The matrices of those up to 64×64 that are valid.
pub fn classical() -> Vec<Matrix> {
    let (s, t) = context::forbidden();
    // Counting rules most of them out. The margins allow for rows that are not alike.
    let may_be_valid = |design: &Design| {
        let (m, n) = design.size();
        let degree = ((design.density() * n as f64) as usize).saturating_sub(1);
        (m as u64 - 1) * binomial(degree, t) <= (s as u64 - 1) * binomial(n, t)
    };
    let mut valid = Vec::new();
    for g in designs(64)
        .iter()
        .filter(|&design| may_be_valid(design))
        .map(Design::whole)
    {
        if !valid.contains(&g) && kernel::is_valid(&g) {
            valid.push(g.marked_valid());
        }
    }
    valid
}

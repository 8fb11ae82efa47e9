//! Judging a group's actions by the lines that its elements fix, before any orbit of cells is listed.
//!
//! Over half of all random actions force two lines to be nearly alike, and no dense matrix has those.

use std::ops::Range;

use super::action::Symmetry;
use super::group::{BIASES, Group};
use super::permutation::{COLS, Permutation};
use crate::context;
use crate::rng::Rng;

/// No element but the identity may fix a greater share of a side.
const MAX_FIXED: f64 = 0.55;
/// How often the rows are drawn, and then the columns, before giving up.
const ROW_DRAWS: usize = 3;
const COLUMN_DRAWS: usize = 5;
/// Of so many fit draws of the columns, the one most like the rows is taken.
const RIVALS: usize = 2;

/// A group, with the points that each element fixes in each of its actions.
pub(crate) struct Characters {
    pub group: Group,
    fixed: Vec<Vec<u8>>,
}

/// One side's actions, and the lines that each element fixes. The identity comes first.
struct Side {
    actions: Vec<usize>,
    fixed: Vec<u8>,
}

impl Characters {
    pub fn of(group: Group) -> Characters {
        let mut elements = vec![Permutation::identity(); group.order()];
        let fixed = Vec::from_iter(group.actions.iter().map(|action| {
            for (at, &(earlier, generator)) in group.factors.iter().enumerate() {
                elements[at + 1] = elements[earlier].then(&action.generators[generator]);
            }
            let moved = |p: &Permutation| (0..COLS).filter(|&x| p.of(x) != x).count();
            Vec::from_iter(elements.iter().map(|p| (action.degree - moved(p)) as u8))
        }));
        context::spend((4 * group.order() * fixed.len()) as u64);
        Characters { group, fixed }
    }

    /// Like [`Group::acting`], with few fixed lines and at most so many orbits of cells, if a few draws find that.
    pub fn acting(
        &self,
        m: Range<usize>,
        n: Range<usize>,
        most_orbits: usize,
        rng: &mut Rng,
    ) -> Option<Symmetry> {
        let (group, bias) = (&self.group, rng.pick(&BIASES));
        let rows =
            (0..ROW_DRAWS).find_map(|_| self.side(group.split(m.clone(), &[], bias, rng)))?;
        let cols = (0..COLUMN_DRAWS)
            .filter_map(|_| self.side(group.split_beside(&rows.actions, n.clone(), bias, rng)))
            .filter(|cols| rows.orbits_with(cols) <= most_orbits)
            .take(RIVALS)
            .min_by_key(|cols| rows.distance_to(cols))?;
        Some(group.on_cosets(&rows.actions, &cols.actions))
    }

    /// `None` if an element fixes too many of its lines.
    fn side(&self, actions: Vec<usize>) -> Option<Side> {
        let mut fixed = vec![0; self.group.order()];
        for &action in &actions {
            (fixed.iter_mut().zip(&self.fixed[action])).for_each(|(sum, more)| *sum += more);
        }
        context::spend((60 + actions.len() * fixed.len() / 16) as u64);
        let most = fixed[1..].iter().copied().max().unwrap_or(0);
        (f64::from(most) <= MAX_FIXED * f64::from(fixed[0])).then_some(Side { actions, fixed })
    }
}

impl Side {
    /// The orbits of cells, by Burnside's lemma.
    fn orbits_with(&self, other: &Side) -> usize {
        self.pairs(other).map(|(a, b)| a * b).sum::<usize>() / self.fixed.len()
    }

    /// A square matrix of full rank has 0: each symmetry fixes as many rows as columns.
    fn distance_to(&self, other: &Side) -> usize {
        self.pairs(other)
            .skip(1)
            .map(|(a, b)| a.abs_diff(b).pow(2))
            .sum()
    }

    fn pairs(&self, other: &Side) -> impl Iterator<Item = (usize, usize)> {
        (self.fixed.iter().zip(&other.fixed)).map(|(&a, &b)| (a.into(), b.into()))
    }
}

#[test]
fn an_action_is_faithful_and_is_refused_exactly_when_it_has_too_many_orbits() {
    let (mut draws, mut found) = (Rng::new(6), 0);
    for seed in 0..300 {
        let characters = Characters::of(match seed % 4 {
            0 => Group::cyclic(draws.range(1..65)),
            _ => Group::random(2..200, &mut draws),
        });
        let (m, n) = (draws.range(1..65), draws.range(1..65));
        let within = |most| characters.acting(m..m + 3, n..n + 3, most, &mut Rng::new(seed));
        let Some(symmetry) = within(usize::MAX) else {
            continue;
        };
        let orbits = symmetry.orbits().len();
        assert_eq!(symmetry.order(), characters.group.order() as u64);
        assert!(within(orbits).is_some_and(|it| it.orbits().len() <= orbits));
        assert!(within(orbits - 1).is_none_or(|it| it.orbits().len() < orbits));
        found += 1;
    }
    assert!(found > 100, "{found}");
}

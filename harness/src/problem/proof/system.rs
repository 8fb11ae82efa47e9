//! The linear inequalities that the counts of a valid matrix with exactly w ones obey.
//!
//! Every coefficient is below 2^40, since sides are at most 64 and s and t at most 6.

use std::cell::OnceCell;

use evolve_runner::Case;

use super::degrees;
use super::name::{DegreeRule, Name, Rule, Side};
use super::premises::Premises;
use crate::problem::check::binomial;

/// Something to count. A side's "row" is a column when the side is `Columns`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Count {
    /// R(a): rows of degree a.
    Rows(Side, usize),
    /// x(a,b): ones in a row of degree a and a column of degree b.
    Ones(usize, usize),
    /// z(a,b): zeros in a row of degree a and a column of degree b.
    Zeros(usize, usize),
    /// y(a,b): all-ones 2×2 submatrices, each with one of its ones that x(a,b) counts.
    Rectangles(usize, usize),
    /// p(a,λ): a row of degree a, and another that shares λ columns with it.
    Partners(Side, usize, usize),
    /// q(a,c,λ), with a ≤ c: those whose second row has degree c.
    Pairs(Side, usize, usize, usize),
}

/// The sum of the terms is at most `bound`, or equals it.
pub struct Inequality {
    pub terms: Vec<(Count, i64)>,
    pub is_equation: bool,
    pub bound: i64,
}

type Pairs = OnceCell<Vec<[usize; 2]>>;

pub struct System<'a> {
    case: Case,
    w: usize,
    premises: &'a Premises<'a>,
    /// Those that can occur, for rows and for columns.
    degrees: [Vec<usize>; 2],
    /// By side and degree a, each (c, λ) for which q(a,c,λ) exists.
    pairs: [Vec<Pairs>; 2],
}

impl<'a> System<'a> {
    /// `None` if the degrees alone refute `w`. The case must be large enough to hold a violation.
    pub fn new(case: Case, w: usize, premises: &'a Premises<'a>) -> Option<System<'a>> {
        let of_rows = |case: Case| {
            Some(degrees::of_rows(case, w, premises))
                .filter(|degrees| !degrees::miss_the_mean(degrees, case.m, w))
        };
        Some(System {
            degrees: [of_rows(case)?, of_rows(case.transposed())?],
            pairs: unknown_pairs(case),
            case,
            w,
            premises,
        })
    }

    /// The system of the matrices that use only the `width` degrees nearest to the mean. It proves
    /// nothing, but it is small, and a solution of it solves the whole system.
    pub fn narrowed(&self, width: usize) -> System<'a> {
        let near_the_mean = |side| {
            let mut degrees = self.degrees(side).to_vec();
            degrees.sort_by_key(|&a| (a * self.case(side).m).abs_diff(self.w));
            degrees.truncate(width);
            degrees.sort_unstable();
            degrees
        };
        System {
            degrees: [Side::Rows, Side::Columns].map(near_the_mean),
            pairs: unknown_pairs(self.case),
            ..*self
        }
    }

    /// How many degrees can occur.
    pub fn size(&self) -> usize {
        self.degrees.iter().map(Vec::len).sum()
    }

    /// The case, with this side as its rows.
    pub fn case(&self, side: Side) -> Case {
        match side {
            Side::Rows => self.case,
            Side::Columns => self.case.transposed(),
        }
    }

    pub fn degrees(&self, side: Side) -> &[usize] {
        &self.degrees[side as usize]
    }

    /// The degrees of the other side.
    pub fn crossing(&self, side: Side) -> &[usize] {
        &self.degrees[1 - side as usize]
    }

    /// A number that the count cannot exceed.
    pub fn largest(&self, count: Count) -> i64 {
        let (lines, w) = (self.case.m.max(self.case.n) as i64, self.w as i64);
        match count {
            Count::Rows(..) => lines,
            Count::Zeros(..) | Count::Partners(..) | Count::Pairs(..) => lines * lines,
            Count::Ones(..) => w,
            Count::Rectangles(..) => w * w,
        }
    }

    /// `None` if no inequality of this system has the name.
    pub fn inequality(&self, Name { side, rule }: Name) -> Option<Inequality> {
        let Case { m, n, s, t, .. } = self.case(side);
        let over_rows = |is_equation, bound, coefficient: &dyn Fn(usize) -> i64| Inequality {
            terms: self
                .degrees(side)
                .iter()
                .map(|&a| (Count::Rows(side, a), coefficient(a)))
                .collect(),
            is_equation,
            bound,
        };
        Some(match rule {
            Rule::RowCount => over_rows(true, int(m), &|_| 1),
            Rule::OnesCount => over_rows(true, int(self.w), &int),
            Rule::Roman => over_rows(false, int(s - 1) * choose(n, t), &|a| choose(a, t)),
            Rule::DaviesGillHorsley { v, k } if 1 <= v && v < t && t <= k && k <= n => {
                let (heavy, room) = (choose(k - v, t - v), int(s - 1) * choose(n - v, t - v));
                let rest = room % heavy;
                over_rows(
                    false,
                    choose(n, v) * (room / heavy) * (heavy - rest),
                    &|a| choose(a, v) * (choose(a.clamp(v, k) - v, t - v) - rest),
                )
            }
            Rule::Degree(a, rule) if self.degrees(side).contains(&a) => {
                self.for_degree(side, a, rule)?
            }
            Rule::DaviesGillHorsley { .. } | Rule::Degree(..) => return None,
        })
    }

    fn for_degree(&self, side: Side, a: usize, rule: DegreeRule) -> Option<Inequality> {
        type Terms = Vec<(Count, i64)>;
        let Case { m, n, s, t, .. } = self.case(side);
        let (w, most_shared) = (int(self.w), degrees::most_shared(self.case(side), a));
        let upper = |shape| int(self.premises.upper(shape));
        let at = |count: fn(usize, usize) -> Count, b| match side {
            Side::Rows => count(a, b),
            Side::Columns => count(b, a),
        };
        let r = |coefficient| vec![(Count::Rows(side, a), coefficient)];
        let across = |count, f: &dyn Fn(usize) -> i64| -> Terms {
            self.crossing(side)
                .iter()
                .map(|&b| (at(count, b), f(b)))
                .collect()
        };
        let x = |f: &dyn Fn(usize) -> i64| across(Count::Ones, f);
        let z = |f: &dyn Fn(usize) -> i64| across(Count::Zeros, f);
        let p = |f: &dyn Fn(usize) -> i64| -> Terms {
            (0..=most_shared)
                .map(|shared| (Count::Partners(side, a, shared), f(shared)))
                .collect()
        };
        let q = |f: &dyn Fn(usize, usize) -> i64| -> Terms {
            let term = |&[c, shared]: &[usize; 2]| {
                (Count::Pairs(side, a.min(c), a.max(c), shared), f(c, shared))
            };
            self.pairs(side, a).iter().map(term).collect()
        };
        let relate = |is_equation, left: Terms, right: Terms| {
            let moved = right
                .into_iter()
                .map(|(count, coefficient)| (count, -coefficient));
            let terms = left
                .into_iter()
                .chain(moved)
                .filter(|term| term.1 != 0)
                .collect();
            Some(Inequality {
                terms,
                is_equation,
                bound: 0,
            })
        };
        let (equal, at_most) = (
            |left, right| relate(true, left, right),
            |left, right| relate(false, left, right),
        );
        match rule {
            DegreeRule::Ones => equal(x(&|_| 1), r(int(a))),
            DegreeRule::OwnColumns => at_most(x(&|b| int(b) - 1), r(upper([m - 1, a, s - 1, t]))),
            DegreeRule::Guy => at_most(
                x(&|b| choose(b.max(1) - 1, s - 1)),
                r(int(t - 1) * choose(m - 1, s - 1)),
            ),
            DegreeRule::OtherColumns => at_most(r(w - upper([m - 1, n - a, s, t])), x(&int)),
            DegreeRule::Partners => equal(p(&|_| 1), r(int(m - 1))),
            DegreeRule::SharedColumns => equal(p(&int), x(&|b| int(b) - 1)),
            DegreeRule::Rectangles => equal(
                p(&|shared| 2 * choose(shared, 2)),
                across(Count::Rectangles, &|_| 1),
            ),
            DegreeRule::SharedSets if s > 2 => {
                at_most(p(&|shared| choose(shared, t)), r(int(s - 2) * choose(a, t)))
            }
            DegreeRule::SharedColumnsOnes if s > 2 => at_most(
                x(&|b| (int(b) - 1) * (int(b) - 2)),
                p(&|shared| upper([m - 2, shared, s - 2, t])),
            ),
            DegreeRule::Furedi { b } if self.crossing(side).contains(&b) => {
                let most = upper([b.max(1) - 1, a.max(1) - 1, s - 1, t - 1]);
                at_most(
                    vec![(at(Count::Rectangles, b), 1)],
                    vec![(at(Count::Ones, b), most)],
                )
            }
            DegreeRule::PairsSharing { shared } if shared <= most_shared => equal(
                q(&|_, other| (other == shared).into()),
                vec![(Count::Partners(side, a, shared), 1)],
            ),
            DegreeRule::PartnersOnes => equal(q(&|c, _| int(c)), r(w - int(a))),
            DegreeRule::PartnersSets => at_most(
                q(&|c, _| choose(c, t)),
                r(int(s - 1) * choose(n, t) - choose(a, t)),
            ),
            DegreeRule::PartnersOtherSets => at_most(
                q(&|c, shared| choose(c - shared, t)),
                r(int(s - 1) * choose(n - a, t)),
            ),
            DegreeRule::PartnersMixedSets { inside } if (1..t).contains(&inside) => at_most(
                q(&|c, shared| choose(shared, inside) * choose(c - shared, t - inside)),
                r(int(s - 1) * choose(a, inside) * choose(n - a, t - inside)),
            ),
            DegreeRule::Zeros => equal(z(&|_| 1), r(int(n - a))),
            DegreeRule::AllColumns => equal([x(&int), z(&int)].concat(), r(w)),
            DegreeRule::OtherRowsSets => at_most(
                [x(&|b| choose(b.max(1) - 1, s)), z(&|b| choose(b, s))].concat(),
                r(int(t - 1) * choose(m - 1, s)),
            ),
            DegreeRule::WholeRows { v, k } if v <= 2 && (1..m).contains(&k) => Some(Inequality {
                bound: int(k * (k + 1)) * choose(n, v),
                ..at_most(
                    r(int(2 * k) * choose(a, v)),
                    q(&|c, shared| if c == a { choose(shared, v) } else { 0 }),
                )?
            }),
            DegreeRule::PartnersMixedSets { .. }
            | DegreeRule::WholeRows { .. }
            | DegreeRule::SharedSets
            | DegreeRule::SharedColumnsOnes
            | DegreeRule::Furedi { .. }
            | DegreeRule::PairsSharing { .. } => None,
        }
    }

    fn pairs(&self, side: Side, a: usize) -> &[[usize; 2]] {
        self.pairs[side as usize][a].get_or_init(|| {
            let all = self
                .degrees(side)
                .iter()
                .flat_map(|&c| (0..=a).map(move |shared| [c, shared]));
            all.filter(|&[c, shared]| {
                degrees::can_pair(self.case(side), self.w, [a, c, shared], self.premises)
            })
            .collect()
        })
    }
}

fn unknown_pairs(case: Case) -> [Vec<Pairs>; 2] {
    [case.n, case.m].map(|most| vec![OnceCell::new(); most + 1])
}

fn int(number: usize) -> i64 {
    number as i64
}

fn choose(n: usize, k: usize) -> i64 {
    binomial(n, k) as i64
}

//! The linear inequalities that the counts of a valid matrix with exactly w ones obey.
//!
//! Every coefficient is below 2^40, since sides are at most 64 and s and t at most 6.

use std::cell::OnceCell;

use super::degrees;
use super::name::{Name, Rule, Side};
use super::premises::Premises;
use crate::case::Case;
use crate::check::binomial;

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
#[derive(Debug)]
#[expect(missing_docs, reason = "the line above covers the fields")]
pub struct Inequality {
    pub terms: Vec<(Count, i64)>,
    pub is_equation: bool,
    pub bound: i64,
}

type Pairs = OnceCell<Vec<[usize; 2]>>;

/// All the inequalities for one case and number of ones.
pub struct System<'a> {
    case: Case,
    w: usize,
    premises: &'a Premises<'a>,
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

    /// The system of the matrices that have only these degrees, of rows and of columns. It proves
    /// nothing, but a solver can try it first.
    pub fn with_degrees(&self, degrees: [Vec<usize>; 2]) -> System<'a> {
        System {
            degrees,
            pairs: unknown_pairs(self.case),
            ..*self
        }
    }

    /// The case, with this side as its rows.
    pub fn case(&self, side: Side) -> Case {
        match side {
            Side::Rows => self.case,
            Side::Columns => self.case.transposed(),
        }
    }

    /// The degrees that can occur, rising.
    pub fn degrees(&self, side: Side) -> &[usize] {
        &self.degrees[side as usize]
    }

    /// The degrees of the other side.
    pub fn crossing(&self, side: Side) -> &[usize] {
        &self.degrees[1 - side as usize]
    }

    /// A number that the count cannot exceed.
    pub(super) fn largest(&self, count: Count) -> i64 {
        let (lines, w) = (self.case.m.max(self.case.n) as i64, self.w as i64);
        match count {
            Count::Rows(..) => lines,
            Count::Zeros(..) | Count::Partners(..) | Count::Pairs(..) => lines * lines,
            Count::Ones(..) => w,
            Count::Rectangles(..) => w * w,
        }
    }

    /// `None` if no inequality of this system has the name.
    pub fn inequality(&self, &Name(side, rule, ref arguments): &Name) -> Option<Inequality> {
        let Case { m, n, s, t, .. } = self.case(side);
        let degrees = self.degrees(side);
        let over_rows = |is_equation, bound, f: &dyn Fn(usize) -> i64| Inequality {
            terms: Vec::from_iter(degrees.iter().map(|&a| (Count::Rows(side, a), f(a)))),
            is_equation,
            bound,
        };
        Some(match (rule, &arguments[..]) {
            ("1a", []) => over_rows(true, int(m), &|_| 1),
            ("1b", []) => over_rows(true, int(self.w), &int),
            ("2", []) => over_rows(false, int(s - 1) * choose(n, t), &|a| choose(a, t)),
            ("3", &[v, k]) if 1 <= v && v < t && t <= k && k <= n => {
                let (heavy, room) = (choose(k - v, t - v), int(s - 1) * choose(n - v, t - v));
                let rest = room % heavy;
                over_rows(
                    false,
                    choose(n, v) * (room / heavy) * (heavy - rest),
                    &|a| choose(a, v) * (choose(a.clamp(v, k) - v, t - v) - rest),
                )
            }
            (_, [a, more @ ..]) if degrees.contains(a) => self.for_degree(side, rule, *a, more)?,
            _ => return None,
        })
    }

    /// Inequalities 4 to 18, in the letters of the manual, with l for λ.
    fn for_degree(&self, side: Side, rule: Rule, a: usize, more: &[usize]) -> Option<Inequality> {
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
            Vec::from_iter(self.crossing(side).iter().map(|&b| (at(count, b), f(b))))
        };
        let x = |f: &dyn Fn(usize) -> i64| across(Count::Ones, f);
        let z = |f: &dyn Fn(usize) -> i64| across(Count::Zeros, f);
        let p = |f: &dyn Fn(usize) -> i64| -> Terms {
            Vec::from_iter((0..=most_shared).map(|l| (Count::Partners(side, a, l), f(l))))
        };
        let q = |f: &dyn Fn(usize, usize) -> i64| -> Terms {
            let term = |&[c, l]: &[usize; 2]| (Count::Pairs(side, a.min(c), a.max(c), l), f(c, l));
            self.pairs(side, a).iter().map(term).collect()
        };
        let relate = |is_equation, left: Terms, right: Terms| {
            let moved = right.into_iter().map(|(count, by)| (count, -by));
            let terms = left.into_iter().chain(moved);
            Some(Inequality {
                terms: terms.filter(|term| term.1 != 0).collect(),
                is_equation,
                bound: 0,
            })
        };
        let equal = |left, right| relate(true, left, right);
        let at_most = |left, right| relate(false, left, right);
        let (rectangles, partners) = (Count::Rectangles, Count::Partners);
        match (rule, more) {
            ("4", []) => equal(x(&|_| 1), r(int(a))),
            ("5", []) => at_most(x(&|b| int(b) - 1), r(upper([m - 1, a, s - 1, t]))),
            ("6", []) => at_most(
                x(&|b| choose(b.max(1) - 1, s - 1)),
                r(int(t - 1) * choose(m - 1, s - 1)),
            ),
            ("7", []) => at_most(r(w - upper([m - 1, n - a, s, t])), x(&int)),
            ("8a", []) => equal(p(&|_| 1), r(int(m - 1))),
            ("8b", []) => equal(p(&int), x(&|b| int(b) - 1)),
            ("8c", []) => equal(p(&|l| 2 * choose(l, 2)), across(rectangles, &|_| 1)),
            ("9", []) if s > 2 => at_most(p(&|l| choose(l, t)), r(int(s - 2) * choose(a, t))),
            ("10", []) if s > 2 => at_most(
                x(&|b| (int(b) - 1) * (int(b) - 2)),
                p(&|l| upper([m - 2, l, s - 2, t])),
            ),
            ("11", &[b]) if self.crossing(side).contains(&b) => {
                let most = upper([b.max(1) - 1, a.max(1) - 1, s - 1, t - 1]);
                let (y, x) = (at(rectangles, b), at(Count::Ones, b));
                at_most(vec![(y, 1)], vec![(x, most)])
            }
            ("12a", &[k]) if k <= most_shared => {
                equal(q(&|_, l| (l == k).into()), vec![(partners(side, a, k), 1)])
            }
            ("12b", []) => equal(q(&|c, _| int(c)), r(w - int(a))),
            ("13", []) => at_most(
                q(&|c, _| choose(c, t)),
                r(int(s - 1) * choose(n, t) - choose(a, t)),
            ),
            ("14", []) => at_most(
                q(&|c, l| choose(c - l, t)),
                r(int(s - 1) * choose(n - a, t)),
            ),
            ("15", &[j]) if (1..t).contains(&j) => at_most(
                q(&|c, l| choose(l, j) * choose(c - l, t - j)),
                r(int(s - 1) * choose(a, j) * choose(n - a, t - j)),
            ),
            ("16a", []) => equal(z(&|_| 1), r(int(n - a))),
            ("16b", []) => equal([x(&int), z(&int)].concat(), r(w)),
            ("17", []) => at_most(
                [x(&|b| choose(b.max(1) - 1, s)), z(&|b| choose(b, s))].concat(),
                r(int(t - 1) * choose(m - 1, s)),
            ),
            ("18", &[v, k]) if v <= 2 && (1..m).contains(&k) => {
                let pairs = q(&|c, l| if c == a { choose(l, v) } else { 0 });
                let bound = int(k * (k + 1)) * choose(n, v);
                at_most(r(int(2 * k) * choose(a, v)), pairs).map(|it| Inequality { bound, ..it })
            }
            _ => None,
        }
    }

    fn pairs(&self, side: Side, a: usize) -> &[[usize; 2]] {
        self.pairs[side as usize][a].get_or_init(|| {
            let (case, degrees) = (self.case(side), self.degrees(side));
            let all = degrees.iter().flat_map(|&c| (0..=a).map(move |l| [c, l]));
            all.filter(|&[c, l]| degrees::can_pair(case, self.w, [a, c, l], self.premises))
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

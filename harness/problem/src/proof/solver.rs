//! Suggesting multipliers, by linear programming in floating point.

use std::collections::BTreeMap;

use evolve_core::Case;
use evolve_core::counting::{self, Count, Multipliers, Name, Premises, Rule, Side, System};
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::table::Table;
use crate::check::binomial;

const SIDES: [Side; 2] = [Side::Rows, Side::Columns];
/// A smaller contradiction than this is taken for a rounding error.
const LEAST_CONTRADICTION: f64 = 1e-9;
/// The largest multiplier, before the scaling of its inequality is undone.
const PRECISION: f64 = (1_u64 << 60) as f64;

/// How many of the inequalities to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Strength {
    /// 1 to 3.
    Degrees,
    /// 1 to 11.
    Partners,
    /// All eighteen.
    Full,
}

impl Strength {
    /// The most that is tried on a case. The systems grow as the cube of its sides.
    pub fn of(case: Case) -> Strength {
        match case.m + case.n {
            ..=60 => Strength::Full,
            61..=72 => Strength::Partners,
            _ => Strength::Degrees,
        }
    }

    /// Roughly in proportion to the time that a case takes.
    pub(super) fn effort(case: Case) -> f64 {
        let cells = (case.m * case.n) as f64;
        match Strength::of(case) {
            Strength::Full | Strength::Partners => cells * cells,
            Strength::Degrees => cells,
        }
    }
}

/// The least bound below `upper` that counting gives a canonical case, and its certificate.
pub fn lower(case: Case, upper: usize, table: &Table) -> Option<(usize, Multipliers)> {
    let Case { m, n, s, t, .. } = case;
    if m < s || n < t {
        return None;
    }
    let proved = |case| table.upper(case);
    let premises = Premises::new(&proved);
    // Deleting a lightest line refutes all beyond this, as the degrees show.
    let by_deletion = (m * premises.upper([m - 1, n, s, t]) / (m - 1))
        .min(n * premises.upper([m, n - 1, s, t]) / (n - 1));
    // Only the last refutation is kept, so the small systems say where to look for it.
    let hopeful = (1..=upper.min(by_deletion)).rev().take_while(|&w| {
        let system = System::new(case, w, &premises);
        system.is_none_or(|it| suggest(&narrowed(&it, w, 2), Strength::of(case)).is_some())
    });
    let mut hopeful = Vec::from_iter(hopeful).into_iter().rev();
    let best = hopeful.find_map(|w| Some((w - 1, refute(case, w, &premises)?)));
    best.or((by_deletion < upper).then(|| (by_deletion, Vec::new())))
}

/// Multipliers that refute `w` ones, from the smallest system that has any.
pub fn refute(case: Case, w: usize, premises: &Premises) -> Option<Multipliers> {
    let Some(system) = System::new(case, w, premises) else {
        return Some(Vec::new());
    };
    let strengths = [Strength::Degrees, Strength::Partners, Strength::Full].into_iter();
    strengths
        .filter(|&it| it <= Strength::of(case) && looks_refutable(&system, w, it))
        .filter_map(|strength| suggest(&system, strength))
        .find(|multipliers| counting::check(case, w - 1, multipliers, premises).is_ok())
}

/// False only where a small part of the system has a solution, which most that have one show quickly.
fn looks_refutable(system: &System, w: usize, strength: Strength) -> bool {
    let size =
        |system: &System| system.degrees(Side::Rows).len() + system.crossing(Side::Rows).len();
    let parts = [3, 4].into_iter().map(|width| narrowed(system, w, width));
    // One that is nearly the whole system saves nothing.
    let mut parts = parts.take_while(|part| 4 * size(part) <= 3 * size(system));
    parts.all(|part| suggest(&part, strength).is_some())
}

/// The system of the matrices that use only the `width` degrees nearest to the mean. It proves
/// nothing, but it is small, and a solution of it solves the whole system.
fn narrowed<'a>(system: &System<'a>, w: usize, width: usize) -> System<'a> {
    system.with_degrees(SIDES.map(|side| {
        let mut degrees = system.degrees(side).to_vec();
        degrees.sort_by_key(|&a| (a * system.case(side).m).abs_diff(w));
        degrees.truncate(width);
        degrees.sort_unstable();
        degrees
    }))
}

/// The inequalities to try. Some of them may not apply.
fn names(system: &System, strength: Strength) -> Vec<Name> {
    let mut names = Vec::new();
    for side in SIDES {
        let (case, degrees) = (system.case(side), system.degrees(side));
        let mut add =
            |rule: Rule, arguments: &[usize]| names.push(Name(side, rule, arguments.to_vec()));
        ["1a", "1b", "2"]
            .into_iter()
            .for_each(|rule| add(rule, &[]));
        for &k in degrees {
            (1..case.t).for_each(|v| add("3", &[v, k]));
        }
        for &a in degrees.iter().filter(|_| strength >= Strength::Partners) {
            for rule in ["4", "5", "6", "7", "8a", "8b", "8c", "9", "10"] {
                add(rule, &[a]);
            }
            // It reads the same from either side.
            if side == Side::Rows {
                system
                    .crossing(side)
                    .iter()
                    .for_each(|&b| add("11", &[a, b]));
            }
            if strength < Strength::Full {
                continue;
            }
            for rule in ["12b", "13", "14", "16a", "16b", "17"] {
                add(rule, &[a]);
            }
            (0..=a).for_each(|shared| add("12a", &[a, shared]));
            (1..case.t).for_each(|inside| add("15", &[a, inside]));
            for v in 0..=2 {
                // The best k is the whole part of the mean number of these rows through v columns.
                let most = (case.m as u64 * binomial(a, v) / binomial(case.n, v)) as usize;
                (1..=most).for_each(|k| add("18", &[a, v, k]));
            }
        }
    }
    names
}

/// Multipliers under which the inequalities add up to a contradiction, if the solver finds any.
///
/// They must leave no count with a negative coefficient, and make the bound as negative as they can.
fn suggest(system: &System, strength: Strength) -> Option<Multipliers> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut columns = BTreeMap::<Count, Vec<(Variable, f64)>>::new();
    let mut unknowns = Vec::new();
    for name in names(system, strength) {
        let Some(inequality) = system.inequality(&name) else {
            continue;
        };
        let scale = inequality
            .terms
            .iter()
            .map(|term| term.1.abs())
            .fold(1, i64::max) as f64;
        // Bounding these two keeps the optimum finite.
        let most = if matches!(name.1, "1a" | "1b") {
            1.0
        } else {
            f64::INFINITY
        };
        let least = if inequality.is_equation { -most } else { 0.0 };
        let unknown = problem.add_var(inequality.bound as f64 / scale, (least, most));
        for (count, coefficient) in inequality.terms.into_iter().filter(|term| term.1 != 0) {
            columns
                .entry(count)
                .or_default()
                .push((unknown, coefficient as f64 / scale));
        }
        unknowns.push((name, unknown, scale, inequality.is_equation));
    }
    for terms in columns.into_values() {
        problem.add_constraint(terms, ComparisonOp::Ge, 0.0);
    }
    let solution = problem.solve().ok()?.into_solution().ok()?;
    if solution.objective() > -LEAST_CONTRADICTION {
        return None;
    }
    let values = unknowns
        .iter()
        .map(|&(_, unknown, scale, _)| solution.var_value(unknown) / scale);
    let largest = values.clone().map(f64::abs).fold(0.0, f64::max);
    let rounded =
        unknowns
            .iter()
            .zip(values)
            .filter_map(|(&(ref name, _, _, is_equation), value)| {
                let multiplier = (value / largest * PRECISION).round() as i64;
                (multiplier > 0 || (multiplier < 0 && is_equation))
                    .then(|| (name.clone(), multiplier))
            });
    Some(rounded.collect())
}

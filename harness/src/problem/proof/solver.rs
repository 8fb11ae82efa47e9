//! Suggesting multipliers, by linear programming in floating point.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::certificate::Multipliers;
use super::degrees::most_shared;
use super::name::{DegreeRule, Name, Rule, Side};
use super::system::{Count, System};
use crate::problem::check::binomial;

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

pub fn names(system: &System, strength: Strength) -> Vec<Name> {
    let mut names = Vec::new();
    for side in [Side::Rows, Side::Columns] {
        let (case, degrees) = (system.case(side), system.degrees(side));
        let mut rules = vec![Rule::RowCount, Rule::OnesCount, Rule::Roman];
        for &k in degrees {
            rules.extend((1..case.t).map(|v| Rule::DaviesGillHorsley { v, k }));
        }
        for &a in degrees.iter().filter(|_| strength >= Strength::Partners) {
            let own = rules_for_degree(system, side, a, strength);
            rules.extend(own.into_iter().map(|rule| Rule::Degree(a, rule)));
        }
        names.extend(rules.into_iter().map(|rule| Name { side, rule }));
    }
    names
}

fn rules_for_degree(system: &System, side: Side, a: usize, strength: Strength) -> Vec<DegreeRule> {
    let (case, plain) = (system.case(side), DegreeRule::PLAIN.map(|plain| plain.0));
    let mut rules = plain[..9].to_vec();
    // It reads the same from either side.
    if side == Side::Rows {
        rules.extend(
            system
                .crossing(side)
                .iter()
                .map(|&b| DegreeRule::Furedi { b }),
        );
    }
    if strength == Strength::Full {
        rules.extend(&plain[9..]);
        rules.extend((0..=most_shared(case, a)).map(|shared| DegreeRule::PairsSharing { shared }));

        rules.extend((1..case.t).map(|inside| DegreeRule::PartnersMixedSets { inside }));
        for v in 0..=2 {
            // The best k is the whole part of the mean number of these rows through v columns.
            let most = (case.m as u64 * binomial(a, v) / binomial(case.n, v)) as usize;
            rules.extend((1..=most).map(|k| DegreeRule::WholeRows { v, k }));
        }
    }
    rules
}

/// Multipliers under which the inequalities add up to a contradiction, if the solver finds any.
///
/// They must leave no count with a negative coefficient, and make the bound as negative as they can.
pub fn suggest(system: &System, strength: Strength) -> Option<Multipliers> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut columns = BTreeMap::<Count, Vec<(Variable, f64)>>::new();
    let mut unknowns = Vec::new();
    for name in names(system, strength) {
        let Some(inequality) = system.inequality(name) else {
            continue;
        };
        let scale = inequality
            .terms
            .iter()
            .map(|term| term.1.abs())
            .fold(1, i64::max) as f64;
        // Bounding these two keeps the optimum finite.
        let most = if matches!(name.rule, Rule::RowCount | Rule::OnesCount) {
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
    let rounded = unknowns
        .iter()
        .zip(values)
        .filter_map(|(&(name, _, _, is_equation), value)| {
            let multiplier = (value / largest * PRECISION).round() as i64;
            (multiplier > 0 || (multiplier < 0 && is_equation)).then_some((name, multiplier))
        });
    Some(rounded.collect())
}

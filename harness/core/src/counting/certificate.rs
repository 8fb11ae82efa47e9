//! Checking that multipliers refute a number of ones, in exact arithmetic.

use std::collections::HashMap;

use super::name::Name;
use super::premises::Premises;
use super::system::System;
use crate::case::Case;

/// Inequalities, each with the integer by which it is multiplied.
pub type Multipliers = Vec<(Name, i64)>;

/// Checks that Z(case) ≤ `upper`, given the premises, by refuting a valid matrix with one more one.
pub fn check(
    case: Case,
    upper: usize,
    multipliers: &[(Name, i64)],
    premises: &Premises,
) -> Result<(), String> {
    if upper >= case.m * case.n {
        return Ok(());
    }
    if case.m < case.s || case.n < case.t {
        return Err("every matrix of this size is valid".to_owned());
    }
    let w = upper + 1;
    let Some(system) = System::new(case, w, premises) else {
        return Ok(());
    };
    let overflow = || "its numbers are too large".to_owned();
    // A product of two i64s fits in an i128, so only the sums can overflow.
    let add = |sum: &mut i128, a: i64, b: i64| {
        sum.checked_add(i128::from(a) * i128::from(b))
            .map(|new| *sum = new)
            .ok_or_else(overflow)
    };
    let (mut coefficients, mut bound) = (HashMap::new(), 0);
    for &(ref name, multiplier) in multipliers {
        let inequality = system
            .inequality(name)
            .ok_or_else(|| format!("{name} does not apply here"))?;
        if multiplier < 0 && !inequality.is_equation {
            return Err(format!("{name} has a negative multiplier"));
        }
        for (count, coefficient) in inequality.terms {
            let sum = coefficients.entry(count).or_default();
            add(sum, multiplier, coefficient)?;
        }
        add(&mut bound, multiplier, inequality.bound)?;
    }
    // The sum of the inequalities is least when the counts with negative coefficients are largest.
    let least = (coefficients.into_iter()).try_fold(0_i128, |least, (count, sum)| {
        least.checked_add(sum.min(0).checked_mul(system.largest(count).into())?)
    });
    match least.ok_or_else(overflow)? > bound {
        true => Ok(()),
        false => Err(format!("its certificate does not refute {w} ones")),
    }
}

//! Changing the numbers that a block passes to the DSL. Its other numbers may mean anything.

use fastrand::Rng;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lit, parse_quote};

use super::pipeline::text;
use crate::support::random::log_uniform;

const SEARCHES: &[&str] = &[
    "anneal",
    "anneal_under",
    "best_of",
    "portfolio",
    "random_cyclic",
    "random_group",
    "rip_up_and_repair",
    "rip_up_under",
    "tabu",
    "tabu_under",
];

/// A number of steps, rounded to two digits and written like `250_000`.
pub fn steps(count: f64) -> Expr {
    let count = (count as u64).max(1_000);
    let unit = 10_u64.pow(count.ilog10() - 1);
    let digits = (count / unit * unit).to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    literal(&groups.join("_"))
}

pub fn heat(value: f64) -> Expr {
    literal(&format!("{:.2}", value.clamp(0.05, 2.0)))
}

pub fn small(value: usize) -> Expr {
    literal(&value.to_string())
}

fn literal(text: &str) -> Expr {
    syn::parse_str(text).expect("a number is an expression")
}

/// Gives the block new seeds, makes its outer loop spend `budget`, and keeps its searches within it.
pub fn reseed(file: &mut syn::File, budget: u64, rng: &mut Rng) {
    let mut outermost = true;
    each_argument(
        file,
        &mut |callee, argument| match (callee, integer(argument)) {
            ("Rng :: new", Some(_)) => *argument = small(rng.usize(..1_000_000)),
            ("best_of" | "portfolio", Some(_)) if std::mem::take(&mut outermost) => {
                *argument = steps(budget as f64);
            }
            (_, Some(count)) if SEARCHES.contains(&callee) && count > budget => {
                *argument = steps(budget as f64);
            }
            _ => {}
        },
    );
}

/// Changes one budget, heat or range. False if the block has none.
pub fn change_one(file: &mut syn::File, rng: &mut Rng) -> bool {
    let mut count = 0;
    each_argument(file, &mut |callee, argument| {
        count += usize::from(changed(callee, argument, rng).is_some());
    });
    let mut countdown = rng.usize(..count.max(1));
    each_argument(file, &mut |callee, argument| {
        if let Some(new) = changed(callee, argument, rng) {
            if countdown == 0 {
                *argument = new;
            }
            countdown = countdown.wrapping_sub(1);
        }
    });
    count > 0
}

fn changed(callee: &str, argument: &Expr, rng: &mut Rng) -> Option<Expr> {
    if !SEARCHES.contains(&callee) {
        return None;
    }
    let mut scaled = |value: f64, most: f64| value * log_uniform(1.0 / most, most, rng);
    match argument {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Float(value),
            ..
        }) => Some(heat(scaled(value.base10_parse().ok()?, 1.4))),
        Expr::Range(range) => {
            let mut end = |end: &Option<Box<Expr>>| {
                Some(scaled(integer(end.as_deref()?)?.min(1_000) as f64, 1.7).round() as usize)
            };
            let (low, high) = (end(&range.start)?.max(1), end(&range.end)?);
            let (low, high) = (small(low), small(high.max(low + 1)));
            Some(parse_quote!(#low..#high))
        }
        _ => (integer(argument).filter(|&count| count >= 1_000))
            .map(|count| steps(scaled(count as f64, 4.0))),
    }
}

fn integer(expr: &Expr) -> Option<u64> {
    match expr {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Int(value),
            ..
        }) => value.base10_parse().ok(),
        _ => None,
    }
}

/// Visits each argument of each call, outer calls first, with the name of what is called.
fn each_argument(file: &mut syn::File, visit: &mut dyn FnMut(&str, &mut Expr)) {
    struct Walker<'a>(&'a mut dyn FnMut(&str, &mut Expr));
    impl VisitMut for Walker<'_> {
        fn visit_expr_call_mut(&mut self, call: &mut syn::ExprCall) {
            let callee = text(&call.func);
            let callee = callee.trim_start_matches("Symmetry :: ");
            call.args
                .iter_mut()
                .for_each(|argument| self.0(callee, argument));
            visit_mut::visit_expr_call_mut(self, call);
        }

        fn visit_expr_method_call_mut(&mut self, call: &mut syn::ExprMethodCall) {
            let callee = call.method.to_string();
            call.args
                .iter_mut()
                .for_each(|argument| self.0(&callee, argument));
            visit_mut::visit_expr_method_call_mut(self, call);
        }
    }
    Walker(visit).visit_file_mut(file);
}

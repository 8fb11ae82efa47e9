//! Changing a parent's code in place, so that its layout and comments stay.
//!
//! Only the numbers that it passes to the DSL are touched. Its others may mean anything.

use std::ops::Range;

use evolve_runner::with_syntax;
use evolve_support::random::log_uniform;
use fastrand::Rng;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lit, Stmt};

/// The calls that repeat others, and all that take steps, a heat or a range.
const LOOPS: &[&str] = &[
    "best_near",
    "best_of",
    "by_detour",
    "from_cores",
    "from_designs",
    "from_starts",
    "portfolio",
    "race",
    "under_cycles",
    "under_fields",
    "under_groups",
    "under_same_group",
    "under_subgroups",
];
const SEARCHES: &[&str] = &[
    "anneal",
    "anneal_under",
    "densest",
    "Group :: random",
    "random_cyclic",
    "random_group",
    "rip_up_and_repair",
    "rip_up_under",
    "steps_in",
    "subgroup",
    "tabu",
    "tabu_under",
];

/// A literal argument of a call.
struct Argument {
    callee: String,
    place: Range<usize>,
    value: Value,
}

#[derive(Clone, Copy)]
enum Value {
    Whole(u64),
    /// A heat, or a share of the time.
    Fraction(f64),
    Range(u64, u64),
}

/// A number of steps, rounded to two digits and written like `250_000`.
pub fn grouped(steps: f64) -> String {
    let steps = (steps as u64).max(1_000);
    let unit = 10_u64.pow(steps.ilog10() - 1);
    let digits = (steps / unit * unit).to_string();
    let groups = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy);
    Vec::from_iter(groups).join("_")
}

/// Gives the block new seeds, makes its first loop spend `steps`, and keeps its searches within that.
pub fn reseed(block: &str, steps: u64, rng: &mut Rng) -> String {
    let mut is_first = true;
    let change = |Argument {
                      callee,
                      place,
                      value,
                  }| {
        let is_loop = LOOPS.contains(&&*callee);
        let new = match value {
            Value::Whole(_) if callee == "Rng :: new" => rng.u32(..1_000_000).to_string(),
            Value::Whole(1_000..) if is_loop && std::mem::take(&mut is_first) => {
                grouped(steps as f64)
            }
            Value::Whole(old) if old > steps && (is_loop || SEARCHES.contains(&&*callee)) => {
                grouped(steps as f64)
            }
            _ => return None,
        };
        Some((place, new))
    };
    replaced(
        block,
        arguments(block).into_iter().filter_map(change).collect(),
    )
}

/// Changes one number of steps, heat or range, if the block has any.
pub fn change_number(block: &str, rng: &mut Rng) -> Option<String> {
    let mut candidates = arguments(block);
    candidates.retain(|argument| match argument.value {
        Value::Whole(..1_000) => false,
        Value::Range(..) if LOOPS.contains(&&*argument.callee) => true,
        _ => SEARCHES.contains(&&*argument.callee),
    });
    let Argument { place, value, .. } = rng.choice(candidates)?;
    let mut scaled = |value: f64, most: f64| value * log_uniform(1.0 / most, most, rng);
    let new = match value {
        Value::Whole(steps) => grouped(scaled(steps as f64, 4.0)),
        Value::Fraction(heat) => format!("{:.2}", scaled(heat, 1.5).clamp(0.02, 2.0)),
        Value::Range(low, high) => {
            let [low, high] =
                [low, high].map(|end| scaled(end.min(2_000) as f64, 1.7).round().max(1.0));
            format!("{low}..{}", high.max(low + 1.0))
        }
    };
    Some(replaced(block, vec![(place, new)]))
}

/// Removes one of the entry point's `let g = g.…;` statements, or adds one that makes this call.
pub fn change_steps(block: &str, call: &str, rng: &mut Rng) -> Option<String> {
    const MOST: usize = 4;
    let find = |file: syn::File| {
        let body = file.items.iter().find_map(|item| match item {
            syn::Item::Fn(function) if function.sig.ident == "construct_graphs" => {
                Some(&function.block)
            }
            _ => None,
        })?;
        let is_step = |statement: &&Stmt| {
            let text = statement.to_token_stream().to_string();
            text.starts_with("let g = g .")
                && text.ends_with("& mut rng) ;")
                && !text.contains("M , N")
        };
        Some(Vec::from_iter(
            body.stmts
                .iter()
                .filter(is_step)
                .map(|step| step.span().byte_range()),
        ))
    };
    let steps = with_syntax(block, find).ok()??;
    let (count, step) = (steps.len(), rng.choice(steps)?);
    let change = match count > 1 && (count >= MOST || rng.bool()) {
        true => (
            block[..step.start].trim_end().len()..step.end,
            String::new(),
        ),
        false => (step.end..step.end, format!("\n    let g = g.{call};")),
    };
    Some(replaced(block, vec![change]))
}

fn replaced(block: &str, mut changes: Vec<(Range<usize>, String)>) -> String {
    changes.sort_by_key(|(place, _)| std::cmp::Reverse(place.start));
    let mut block = block.to_owned();
    changes
        .into_iter()
        .for_each(|(place, new)| block.replace_range(place, &new));
    block
}

/// Those of outer calls come first.
fn arguments(block: &str) -> Vec<Argument> {
    struct Collector(Vec<Argument>);
    impl Collector {
        fn add<'a>(&mut self, callee: &impl ToTokens, arguments: impl Iterator<Item = &'a Expr>) {
            let callee = callee
                .to_token_stream()
                .to_string()
                .replace("Symmetry :: ", "");
            self.0.extend(arguments.filter_map(|argument| {
                Some(Argument {
                    value: value(argument)?,
                    place: argument.span().byte_range(),
                    callee: callee.clone(),
                })
            }));
        }
    }
    impl VisitMut for Collector {
        fn visit_expr_call_mut(&mut self, call: &mut syn::ExprCall) {
            self.add(&call.func, call.args.iter());
            visit_mut::visit_expr_call_mut(self, call);
        }

        fn visit_expr_method_call_mut(&mut self, call: &mut syn::ExprMethodCall) {
            self.add(&call.method, call.args.iter());
            visit_mut::visit_expr_method_call_mut(self, call);
        }
    }
    let collect = |mut file: syn::File| {
        let mut collector = Collector(Vec::new());
        collector.visit_file_mut(&mut file);
        collector.0
    };
    with_syntax(block, collect).unwrap_or_default()
}

fn value(expr: &Expr) -> Option<Value> {
    match expr {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Int(value),
            ..
        }) => value.base10_parse().ok().map(Value::Whole),
        Expr::Lit(syn::ExprLit {
            lit: Lit::Float(value),
            ..
        }) => value.base10_parse().ok().map(Value::Fraction),
        Expr::Range(range) => match (value(range.start.as_ref()?)?, value(range.end.as_ref()?)?) {
            (Value::Whole(low), Value::Whole(high)) => Some(Value::Range(low, high)),
            _ => None,
        },
        _ => None,
    }
}

#[test]
fn a_long_line_of_edits_stays_short_and_keeps_what_is_not_the_dsls() {
    let mut block = "// Ideé.\nfn construct_graphs() -> (Matrix, Matrix) {\n    let mut rng = Rng::new(1);\n    \
                     let g = best_of(9_000_000_000, || own(5_000).anneal(0.2, 50_000, &mut rng));\n    \
                     let g = g.tabu(70_000, &mut rng);\n    (g, g)\n}\n".to_owned();
    let (mut rng, mut seen) = (Rng::with_seed(1), std::collections::BTreeSet::new());
    for _ in 0..200 {
        block = change_steps(&block, "rip_up_and_repair(2..9, 3_000, &mut rng)", &mut rng).unwrap();
        block = reseed(
            &change_number(&block, &mut rng).unwrap(),
            2_000_000,
            &mut rng,
        );
        assert!(
            evolve_runner::Block::parse(&block).is_ok() && block.lines().count() <= 10,
            "{block}"
        );
        assert!(
            block.starts_with("// Ideé.")
                && block.contains("best_of(2_000_000, || own(5_000).anneal(")
        );
        seen.insert(block.clone());
    }
    assert_eq!(seen.len(), 200);
}

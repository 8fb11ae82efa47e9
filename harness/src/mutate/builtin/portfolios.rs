//! The built-in mutator's blocks for a family: portfolios of tactics, which it changes a line at a time.

use evolve_support::random::{log_uniform, weighted};

use super::edits;
use super::recipes::{Names, Writer};
use crate::mutate::mutator::Proposal;
use crate::store::attempt::Change;
use crate::store::recipe::Operator;

/// How each of a portfolio's tactics begins.
const TACTIC: &str = "            &|best, rng| ";
const MOST_TACTICS: usize = 8;
const WEIGHTS: [(Operator, f64); 8] = [
    (Operator::Groups, 4.0),
    (Operator::Fields, 2.0),
    (Operator::Subgroups, 2.0),
    (Operator::Cyclic, 1.0),
    (Operator::SameGroup, 1.0),
    (Operator::Detour, 1.0),
    (Operator::Polish, 0.5),
    (Operator::Cells, 0.3),
];

pub fn child_of(parent: &str, mut writer: Writer) -> Proposal {
    let mut lines = Vec::from_iter(parent.lines().map(str::to_owned));
    let tactics = Vec::from_iter((0..lines.len()).filter(|&at| lines[at].starts_with(TACTIC)));
    let edit = |block, idea: &str| Proposal {
        change: Change::Edit,
        ..Proposal::new(block, idea)
    };
    let (choice, place) = (writer.rng.u8(..10), writer.rng.choice(&tactics));
    if choice < 3
        && let Some(block) = edits::change_number(parent, &mut writer.rng)
    {
        return edit(block, "change a number");
    }
    let idea = match (choice, place) {
        (_, None) | (3, _) => return portfolio(writer),
        (4..6, Some(&at)) if tactics.len() > 1 => {
            lines.remove(at);
            "remove a tactic"
        }
        (6..8, Some(&at)) if tactics.len() < MOST_TACTICS => {
            lines.insert(at + 1, tactic(&mut writer, None));
            "add a tactic"
        }
        (_, Some(&at)) => {
            lines[at] = tactic(&mut writer, None);
            "replace a tactic"
        }
    };
    edit(lines.join("\n") + "\n", idea)
}

fn portfolio(mut writer: Writer) -> Proposal {
    let mut tactics = vec![tactic(&mut writer, Some(Operator::Groups))];
    tactics.extend((0..writer.rng.usize(1..4)).map(|_| tactic(&mut writer, None)));
    let block = format!(
        "fn construct_graphs() -> (Matrix, Matrix) {{
    let mut rng = Rng::new(seed());
    let g = portfolio(
        from_designs(steps_in({:.2}), &mut rng),
        &[
{}
        ],
        u64::MAX,
        &mut rng,
    );
    (g, g)
}}
",
        log_uniform(0.03, 0.15, &mut writer.rng),
        tactics.join("\n")
    );
    Proposal::new(block, "a new portfolio of tactics")
}

fn tactic(writer: &mut Writer, operator: Option<Operator>) -> String {
    let operator = operator.or_else(|| weighted(WEIGHTS.into(), &mut writer.rng));
    let names = Names {
        find: "best",
        source: "best.source().unwrap_or(best)",
        steps: &format!("steps_in({:.2})", log_uniform(0.04, 0.25, &mut writer.rng)),
        rng: "rng",
    };
    let (call, _) = writer.tactic(operator.unwrap_or(Operator::Groups), &names);
    format!("{TACTIC}{call},")
}

//! Whole searches for the block's case. Each returns a valid matrix of that size.
//!
//! The built-in mutator and the stock blocks are made of these. None is keyed to a size.

use std::ops::Range;

use crate::catalogue::designs;
use crate::context::{self, case};
use crate::findings::Call;
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::search::{StepLimit, Walk, best_near, best_of, compete, ranking};
use crate::symmetry::{AffineMaps, Characters, Group, Symmetry};

// Every number that tunes a tactic.

/// Of every four steps of a race, those that go to bringing its winners to size.
const FITTING_QUARTERS: u64 = 1;
/// The actions that are drawn of each group, on average. A group costs as much as five of them.
const ACTIONS_PER_GROUP: usize = 10;
/// The share of actions in which a side has the case's own lines, or one more, whatever the reach.
const CLOSE_SIZES: f64 = 0.5;
/// An action may leave this multiple of the orbits that were asked for.
const SPARE_ORBITS: f64 = 1.4;
/// A group that gives no fit action so many times in a row is replaced.
const POOR_ACTIONS: usize = 3;
/// After so many failures in a row any action is taken, since in a tiny case they all may be poor.
const REDRAWS: usize = 30;
/// Affine maps with more overlap than this are redrawn.
const MAX_OVERLAP: f64 = 0.5;
/// After so many affine maps that do not suit, a cyclic group stands in.
const AFFINE_DRAWS: usize = 500;
/// The steps for choosing a start's lines, and for polishing what is left, where s or t is 3.
const CUT_STEPS: u64 = 40_000;
const POLISH_STEPS: u64 = 300_000;
/// How many times more a move costs for each further row and column of the forbidden submatrix.
const GROWTH: f64 = 1.8;
/// A detour changes each side by at most this many lines.
const DETOUR: usize = 2;
/// A design is tried if it has at least this share of the case's rows and of its columns,
const LEAST_COVER: f64 = 0.7;
/// and its density is within these multiples of a greedy matrix's.
const DENSITIES: Range<f64> = 0.95..1.45;

/// Races actions of random groups with about that many orbits of cells, on up to `reach` more lines a side.
#[track_caller]
pub fn under_groups(orbits: Range<usize>, reach: usize, steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("under_groups");
    let orders = orders_for(orbits.clone());
    let mut draw = |rng: &mut Rng| Group::random(orders.clone(), rng);
    let reach = Reach::up_to(reach);
    call.ends_with(under_actions(&mut draw, orbits.end, reach, steps, rng))
}

/// The same with cyclic groups.
#[track_caller]
pub fn under_cycles(orbits: Range<usize>, reach: usize, steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("under_cycles");
    let (orders, reach) = (orders_for(orbits), Reach::up_to(reach));
    let mut draw = |rng: &mut Rng| {
        let (m, n, ..) = case();
        let (m, n) = (reach.around(m, rng), reach.around(n, rng));
        let (m, n) = (rng.range(m), rng.range(n));
        let symmetry = Symmetry::random_cyclic(m, n, orders.clone(), rng);
        Walk::new(&Matrix::zeros(0, 0), &symmetry, rng)
    };
    call.ends_with(raced(&mut draw, steps, rng))
}

/// The same with affine maps, on copies of a field or of Z_q. It often wins; few orbits reach far larger sizes.
#[track_caller]
pub fn under_fields(orbits: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("under_fields");
    let ((m, n, ..), empty) = (case(), Matrix::zeros(0, 0));
    let maps = AffineMaps::near(m, n);
    let is_promising =
        |walk: &Walk| orbits.contains(&walk.orbits()) && walk.overlap() <= MAX_OVERLAP;
    let mut draw = |rng: &mut Rng| {
        let mut walks = (0..AFFINE_DRAWS)
            .filter_map(|_| Some(Walk::new(&empty, &maps.draw(&orbits, rng)?, rng)));
        walks.find(is_promising).unwrap_or_else(|| {
            Walk::new(
                &empty,
                &Symmetry::random_cyclic(m, n, 2..m.max(n) + 1, rng),
                rng,
            )
        })
    };
    call.ends_with(raced(&mut draw, steps, rng))
}

/// The same with subgroups of a matrix's symmetries, acting afresh.
#[track_caller]
pub fn under_same_group(
    source: &Matrix,
    orbits: Range<usize>,
    reach: usize,
    steps: u64,
    rng: &mut Rng,
) -> Matrix {
    let call = Call::begin("under_same_group");
    let (symmetries, orders) = (source.automorphisms(), orders_for(orbits.clone()));
    let mut draw = |rng: &mut Rng| symmetries.subgroup(orders.clone(), rng).group();
    let reach = Reach::up_to(reach);
    call.ends_with(under_actions(&mut draw, orbits.end, reach, steps, rng))
}

/// Like `under_groups`, on up to `fewer` lines less a side: a dense core can make up for the lines added to it.
#[track_caller]
pub fn from_cores(orbits: Range<usize>, fewer: usize, steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("from_cores");
    let orders = orders_for(orbits.clone());
    let mut draw = |rng: &mut Rng| Group::random(orders.clone(), rng);
    let reach = Reach { fewer, more: 1 };
    call.ends_with(under_actions(&mut draw, orbits.end, reach, steps, rng))
}

/// Races walks on from a matrix of any size under subgroups of its symmetries, at sizes toward the case's.
#[track_caller]
pub fn under_subgroups(source: &Matrix, orbits: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("under_subgroups");
    let (source, (m, n, ..)) = (source.repair(rng), case());
    let (symmetries, orders) = (source.automorphisms(), orders_for(orbits));
    let mut draw = |rng: &mut Rng| {
        let mut between = |from: usize, to: usize| match rng.below(3) {
            0 => from,
            1 => to,
            _ => rng.range(from.min(to)..from.max(to) + 2).min(64),
        };
        let (m, n) = (between(source.m, m), between(source.n, n));
        let symmetry = symmetries.subgroup(orders.clone(), rng);
        let (g, symmetry) = source.resize_under(&symmetry, m, n, rng);
        Walk::new(&g, &symmetry, rng)
    };
    call.ends_with(raced(&mut draw, steps, rng))
}

/// Cuts, repairs and polishes the designs of about the right size and density.
#[track_caller]
pub fn from_designs(steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("from_designs");
    let mut limit = StepLimit::new(context::steps(), steps / 2);
    let (m, n, ..) = case();
    let greedy = Matrix::zeros(m, n).fill(rng);
    let mut suited = designs(2 * m.max(n));
    suited.retain(|design| {
        let (rows, cols) = design.size();
        rows as f64 >= LEAST_COVER * m as f64
            && cols as f64 >= LEAST_COVER * n as f64
            && DENSITIES.contains(&(design.density() * (m * n) as f64 / greedy.ones() as f64))
    });
    // The nearest in size come first, in case the steps run out.
    suited.sort_by_key(|design| design.size().0.abs_diff(m) + design.size().1.abs_diff(n));
    let mut starts = vec![greedy];
    for design in suited {
        if limit.is_spent(context::steps()) {
            break;
        }
        let g = design.matrix();
        starts.push(match g.is_valid() {
            true => g.marked_valid(),
            false => g.densest(m, n, 0, rng),
        });
    }
    starts.sort_by_cached_key(|g| std::cmp::Reverse(g.estimate_at(m, n)));
    call.ends_with(compete(starts, m, n, steps / 2, rng))
}

/// Resizes and polishes these matrices, of any size, again and again.
#[track_caller]
pub fn from_starts(starts: &[Matrix], steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("from_starts");
    let (m, n, ..) = case();
    let nothing = [Matrix::zeros(m, n)];
    let starts = if starts.is_empty() { &nothing } else { starts };
    let (cut, polish) = (scaled(CUT_STEPS, steps), scaled(POLISH_STEPS, steps));
    let attempt = |rng: &mut Rng| rng.pick(starts).densest(m, n, cut, rng).tabu(polish, rng);
    let g = match starts.len() {
        ..=6 => best_of(steps, || attempt(rng)),
        _ => best_near(m, n, steps, rng, |rng| rng.pick(starts).resize(m, n, rng)),
    };
    call.ends_with(g)
}

/// Takes a matrix to nearby sizes and back, searching at each, and goes on from any tie.
#[track_caller]
pub fn by_detour(start: &Matrix, steps: u64, rng: &mut Rng) -> Matrix {
    let call = Call::begin("by_detour");
    let ((m, n, ..), polish) = (case(), scaled(POLISH_STEPS, steps));
    let mut limit = StepLimit::new(context::steps(), steps);
    let mut best = start.resize(m, n, rng);
    while !limit.is_spent(context::steps()) {
        let mut near = |side: usize| {
            (side + rng.below(2 * DETOUR + 1))
                .saturating_sub(DETOUR)
                .clamp(1, 64)
        };
        let (rows, cols) = (near(m), near(n));
        let g = best.resize(rows, cols, rng).tabu(polish, rng);
        let g = g.tabu_under(&Symmetry::of(&g, rng), polish, rng);
        let g = g.resize(m, n, rng).tabu(polish, rng);
        if g.ones() >= best.ones() {
            best = g;
        }
    }
    call.ends_with(best)
}

fn under_actions(
    draw_group: &mut dyn FnMut(&mut Rng) -> Group,
    most_orbits: usize,
    reach: Reach,
    steps: u64,
    rng: &mut Rng,
) -> Matrix {
    let ((m, n, ..), most_orbits) = (case(), (SPARE_ORBITS * most_orbits as f64) as usize);
    let mut characters = Characters::of(draw_group(rng));
    let mut draw = |rng: &mut Rng| {
        let fit = (0..REDRAWS).find_map(|failures| {
            if rng.below(ACTIONS_PER_GROUP) == 0 || (failures > 0 && failures % POOR_ACTIONS == 0) {
                characters = Characters::of(draw_group(rng));
            }
            characters.acting(reach.around(m, rng), reach.around(n, rng), most_orbits, rng)
        });
        let symmetry = fit.unwrap_or_else(|| characters.group.acting(m..m + 1, n..n + 1, rng));
        Walk::new(&Matrix::zeros(0, 0), &symmetry, rng)
    };
    raced(&mut draw, steps, rng)
}

/// Races the walks, and brings the best to the case's size.
fn raced(draw: &mut dyn FnMut(&mut Rng) -> Walk, steps: u64, rng: &mut Rng) -> Matrix {
    let ((m, n, ..), fitting) = (case(), steps / 4 * FITTING_QUARTERS);
    let walks = ranking(steps - fitting, rng, draw);
    compete(walks.map(|walk| walk.best()), m, n, fitting, rng)
}

/// The orders of the groups that leave the case about this many orbits of cells.
fn orders_for(orbits: Range<usize>) -> Range<usize> {
    let (m, n, ..) = case();
    let least = (m * n / orbits.end.max(1)).max(2);
    least..(m * n / orbits.start.max(1)).max(least) + 2
}

/// How far the sides that are searched may be from the case's.
#[derive(Clone, Copy)]
struct Reach {
    fewer: usize,
    more: usize,
}

impl Reach {
    fn up_to(more: usize) -> Reach {
        let fewer = more.min(1);
        Reach { fewer, more }
    }

    /// The numbers of lines to search at, for this side of the case.
    fn around(self, side: usize, rng: &mut Rng) -> Range<usize> {
        let (fewer, more) = match rng.unit() < CLOSE_SIZES {
            true => (0, rng.below(2).min(self.more)),
            false => (self.fewer, self.more),
        };
        side.saturating_sub(fewer).max(1)..side.saturating_add(more).min(64) + 1
    }
}

/// About `usual` steps where s or t is 3, and at most a tenth of `all`.
fn scaled(usual: u64, all: u64) -> u64 {
    let (.., s, t) = case();
    let scale = (3..s.min(t)).fold(1.0, |scale, _| scale * GROWTH);
    ((usual as f64 * scale) as u64).min(all / 10)
}

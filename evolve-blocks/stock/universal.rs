// One procedure for any case, which a language model evolved with this tool in 52 replies.
//
// It seeds a pool of lineages from designs, cuts and races of symmetries, and refines each by the
// tactics that suit it. The DSL's `under_fields` grew out of its search under fields.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The share of the time after which no new lineages are sought.
const EXPLORE_UNTIL: f64 = 0.76;
/// The shares of the time for the library's designs, the given matrices, one race, one refinement and a quick polish.
const DESIGNS_SHARE: f64 = 0.045;
const GIVEN_SHARE: f64 = 0.08;
const RACE_SHARE: f64 = 0.065;
const REFINE_SHARE: f64 = 0.018;
const POLISH_SHARE: f64 = 0.004;
/// The shares of the time for the designs and for one race, where s or t is 2.
const PAIRS_DESIGNS_SHARE: f64 = 0.015;
const PAIRS_RACE_SHARE: f64 = 0.1;
/// How many matched actions are drawn from each group, and how many lines they may be under or over the case.
const ACTIONS_PER_GROUP: usize = 16;
const LINES_UNDER: usize = 1;
const LINES_OVER: usize = 3;
/// The least s and t at which moves are slow, the kinds of race there, the share of the time for one, and when they end.
const SLOW_FROM: usize = 5;
const SLOW_KINDS: usize = 5;
const SLOW_RACE_SHARE: f64 = 0.05;
const SLOW_EXPLORE_UNTIL: f64 = 0.7;
/// A kind of race is repeated while its record is within this share of the best, and is drawn with this much noise.
const WITHIN_REACH: f64 = 0.018;
/// The prime q for which the complement of PG(3, q) is nearly valid there, and the least widths drawn for its border.
const ELATION_PRIME: usize = 3;
const BORDERS: [usize; 4] = [0, 0, 2, 5];
/// How many lineages are kept.
const POOL_SIZE: usize = 6;
/// The share of its ones that refinement is hoped to add to a new lineage.
const HOPE: f64 = 0.022;
/// The refinements, each with its first weight in a lineage's draw.
const TACTICS: [(Tactic, f64); 7] = [
    (Tactic::LargeSubgroups, 1.3),
    (Tactic::SmallSubgroups, 1.6),
    (Tactic::OwnSubgroups, 1.2),
    (Tactic::OrbitTabu, 1.5),
    (Tactic::Tabu, 1.2),
    (Tactic::Anneal, 1.0),
    (Tactic::Detour, 1.5),
];
/// What a tactic's weight is multiplied by when it gains, about ties, or falls well short.
const AFTER_GAIN: f64 = 1.2;
const AFTER_TIE: f64 = 0.85;
const AFTER_LOSS: f64 = 0.4;
/// The geometries PG(d − 1, q) whose quadrics split the points into classes that fit a matrix, as (d, q).
const GEOMETRIES: [(usize, usize); 8] =
    [(6, 2), (4, 3), (5, 3), (4, 4), (3, 5), (4, 5), (3, 7), (3, 9)];
/// How many hosts are cut, how often each for a second of the time limit, and the violations that rule one out.
const HOSTS_CUT: usize = 3;
const CUTS_PER_SECOND: f64 = 150.0;
const TOO_MANY_VIOLATIONS: usize = 20;
/// The most lines on a side of a matrix.
const MAX_SIDE: usize = 64;

fn construct_graphs() -> (Matrix, Matrix) {
    let rng = &mut Rng::new(seed());
    let mut pool = first_pool(rng);
    let mut turn = 0;
    let mut records = [0; SLOW_KINDS];
    while !out_of_time() {
        if moves_are_slow() {
            if progress() < SLOW_EXPLORE_UNTIL {
                explore_by_record(&mut pool, &mut records, rng);
            }
        } else if progress() < EXPLORE_UNTIL {
            let found = if on_pairs() {
                explore_pairs(turn, rng)
            } else {
                explore(turn, density(&pool.best()), rng)
            };
            // After the first races, a lineage that is about to be overtaken gets one more chance.
            if turn > 1 {
                pool.refine(rng);
            }
            pool.add(found);
            turn += 1;
        }
        pool.refine(rng);
    }
    (pool.best(), pool.best())
}

/// Starts from the designs, their cuts, and any known matrices of this size or of those nearby.
fn first_pool(rng: &mut Rng) -> Pool {
    let mut pool = Pool { lineages: vec![] };
    let share = if on_pairs() { PAIRS_DESIGNS_SHARE } else { DESIGNS_SHARE };
    pool.add(from_designs(steps_in(share), rng));
    let mut given = [neighbours(), vec![best_known()]].concat();
    given.retain(|g| g.ones() > 0);
    if !given.is_empty() {
        pool.add(from_starts(&given, steps_in(GIVEN_SHARE), rng));
    }
    for cut in from_cuts(density(&pool.best()), rng) {
        pool.add(cut);
    }
    pool
}

/// Whether the case only limits what two lines share.
fn on_pairs() -> bool {
    let (.., s, t) = case();
    s.min(t) == 2
}

/// Whether s and t are both so large that every move is slow to check.
fn moves_are_slow() -> bool {
    let (.., s, t) = case();
    s.min(t) >= SLOW_FROM
}

// ---- Seeking new lineages ----

/// Seeks a new lineage, by each kind of race in turn.
fn explore(turn: usize, target: f64, rng: &mut Rng) -> Matrix {
    let (m, n, ..) = case();
    let steps = steps_in(RACE_SHARE);
    polish(
        &match turn % 6 {
            0 => under_fields(8..100, steps * 5 / 6, rng),
            1 => under_groups(25..80, 3, steps, rng),
            2 => under_groups(8..30, (m + n) / 7, steps, rng),
            3 => under_design_groups(target, steps / 2, rng),
            4 => under_groups(18..60, 2, steps, rng),
            _ => under_groups(12..40, (m + n) / 8, steps, rng),
        },
        rng,
    )
}

/// Like `explore`, for pairs of lines, where walks are strong enough for many more orbits.
fn explore_pairs(turn: usize, rng: &mut Rng) -> Matrix {
    let steps = steps_in(PAIRS_RACE_SHARE);
    let found = match turn % 6 {
        0 => under_fields(8..100, steps / 3, rng),
        1 => under_groups(25..80, 3, steps * 3 / 2, rng),
        2 => under_matched_actions(16..64, steps, rng),
        3 => under_matched_actions(8..25, steps, rng),
        4 => under_groups(50..130, 2, steps * 3 / 2, rng),
        _ => under_matched_actions(5..13, steps, rng),
    };
    polish(&found, rng)
}

/// Runs an untried kind of race, or else one with a good record, unless all are far behind.
fn explore_by_record(pool: &mut Pool, records: &mut [usize; SLOW_KINDS], rng: &mut Rng) {
    let (m, n, ..) = case();
    let hope = |record: usize, luck: f64| record as f64 * (1.0 + WITHIN_REACH * luck);
    let untried = records.iter().position(|&record| record == 0);
    let kind = untried.unwrap_or(index_of_largest(records.iter().map(|&r| hope(r, rng.unit()))));
    if untried.is_none() && hope(records[kind], 1.0) < pool.best().ones() as f64 {
        return;
    }
    let steps = steps_in(SLOW_RACE_SHARE);
    let found = match kind {
        0 => finish(&race(steps * 2 / 3, rng, |rng| elation_walk(ELATION_PRIME, rng)), rng),
        1 => under_fields(8..100, steps * 3 / 2, rng),
        2 => under_groups(12..40, (m + n) / 8, steps, rng),
        3 => under_design_groups(density(&pool.best()), steps / 2, rng),
        _ => under_groups(25..80, 3, steps, rng),
    };
    let found = polish(&found, rng);
    records[kind] = records[kind].max(found.ones());
    // A lineage that is about to be overtaken gets one more chance.
    pool.refine(rng);
    pool.add(found);
}

fn polish(g: &Matrix, rng: &mut Rng) -> Matrix {
    g.tabu(steps_in(POLISH_SHARE), rng)
}

fn density(g: &Matrix) -> f64 {
    g.ones() as f64 / (g.m() * g.n()) as f64
}

fn densest_of(matrices: impl Iterator<Item = Matrix>) -> Matrix {
    let (m, n, ..) = case();
    matrices.max_by_key(|g| g.ones()).unwrap_or(Matrix::zeros(m, n))
}

fn index_of_largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(i, _)| i)
}

// ---- The pool of lineages ----

/// The leading lineages, densest first.
struct Pool {
    lineages: Vec<Lineage>,
}

impl Pool {
    fn best(&self) -> Matrix {
        self.lineages[0].best
    }

    /// Starts a lineage, unless the matrix is already here.
    fn add(&mut self, g: Matrix) {
        if self
            .lineages
            .iter()
            .all(|l| l.best.ones() != g.ones() || l.best.invariant() != g.invariant())
        {
            self.lineages.push(Lineage {
                best: g,
                failures: 0,
                weights: TACTICS.map(|(_, weight)| weight),
            });
            self.sort();
        }
    }

    /// Refines the most promising lineage.
    fn refine(&mut self, rng: &mut Rng) {
        let chosen = index_of_largest(self.lineages.iter().map(Lineage::promise));
        self.lineages[chosen].refine(rng);
        self.sort();
    }

    fn sort(&mut self) {
        self.lineages.sort_by_key(|l| Reverse(l.best.ones()));
        self.lineages.truncate(POOL_SIZE);
    }
}

/// The best matrix of one line of descent, how often it was refined in vain, and how well each tactic suits it.
struct Lineage {
    best: Matrix,
    failures: usize,
    weights: [f64; TACTICS.len()],
}

impl Lineage {
    /// Its ones, with a bonus that fades with each failure.
    fn promise(&self) -> f64 {
        self.best.ones() as f64 * (1.0 + HOPE / (1.0 + self.failures as f64 / 2.0))
    }

    /// Draws a tactic and learns from its result. Ties are taken, so as to drift across plateaus.
    fn refine(&mut self, rng: &mut Rng) {
        let chosen = index_of_largest(self.weights.iter().map(|weight| weight * rng.unit()));
        let g = TACTICS[chosen].0.apply(&self.best, rng);
        let gain = g.ones() as i64 - self.best.ones() as i64;
        self.weights[chosen] *= match gain {
            1.. => AFTER_GAIN,
            -2..=0 => AFTER_TIE,
            _ => AFTER_LOSS,
        };
        self.failures = if gain > 0 { 0 } else { self.failures + 1 };
        if gain >= 0 {
            self.best = g;
        }
    }
}

// ---- Refinement: giving up symmetry step by step ----

#[derive(Clone, Copy)]
enum Tactic {
    LargeSubgroups,
    SmallSubgroups,
    OwnSubgroups,
    OrbitTabu,
    Tabu,
    Anneal,
    Detour,
}

impl Tactic {
    fn apply(self, g: &Matrix, rng: &mut Rng) -> Matrix {
        let steps = steps_in(REFINE_SHARE);
        match self {
            Tactic::LargeSubgroups => under_subgroups(&source(g), 30..150, steps, rng),
            Tactic::SmallSubgroups => under_subgroups(&source(g), 100..500, steps, rng),
            Tactic::OwnSubgroups => under_subgroups(g, 100..700, steps, rng),
            Tactic::OrbitTabu => orbit_tabu(g, steps, rng),
            Tactic::Tabu => g.tabu(steps / 2, rng),
            Tactic::Anneal => polish(&g.anneal(0.15, steps / 2, rng), rng),
            Tactic::Detour => by_detour(g, steps, rng),
        }
    }
}

/// The symmetric matrix that this one was cut or polished from.
fn source(g: &Matrix) -> Matrix {
    g.source().unwrap_or(*g)
}

/// Tabu searches under a few small groups of the matrix's symmetries, or of its source's if it has none.
fn orbit_tabu(g: &Matrix, steps: u64, rng: &mut Rng) -> Matrix {
    let (m, n, ..) = case();
    let start = if g.automorphisms().order() > 1 { *g } else { source(g) };
    let symmetries = start.automorphisms();
    best_of(steps, || {
        let subgroup = symmetries.subgroup(2..rng.pick(&[3, 4, 5, 9]), rng);
        let (resized, subgroup) = start.resize_under(&subgroup, m, n, rng);
        resized.tabu_under(&subgroup, steps / 5, rng).tabu(steps / 20, rng)
    })
}

// ---- Races of symmetries ----

/// Brings the winners of a race to the size of the case, and returns the densest.
fn finish(walks: &[Walk], rng: &mut Rng) -> Matrix {
    let steps = steps_in(POLISH_SHARE / 3.0);
    densest_of(
        walks.iter().take(3).map(|walk| from_starts(&[walk.best()], steps, rng).tabu(steps, rng)),
    )
}

/// Races walks from the designs of about the right size and density, valid or not, under their subgroups.
fn under_design_groups(target: f64, steps: u64, rng: &mut Rng) -> Matrix {
    let (m, n, ..) = case();
    let misfit = |design: &Design| {
        let (rows, cols) = design.size();
        let off = |size: usize, side: usize| (size as f64 / side as f64 / 1.08).ln().abs();
        off(rows, m) + off(cols, n) + 4.0 * (design.density() / target).ln().abs()
    };
    let mut ranked: Vec<_> =
        designs(MAX_SIDE).into_iter().map(|d| (misfit(&d) + 0.4 * rng.unit(), d)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let starts: Vec<_> =
        ranked.iter().take(4).map(|(_, d)| d.matrix()).map(|g| (g, g.automorphisms())).collect();
    let walks = race(steps, rng, |rng| {
        let (start, symmetries) = &starts[rng.below(starts.len())];
        let order = rng.pick(&[3, 4, 6, 8, 12, 20]);
        let subgroup = symmetries.subgroup(order..3 * order, rng);
        let [rows, cols] = [m, n].map(|side| (side + rng.below(3)).min(MAX_SIDE));
        let (resized, subgroup) = start.resize_under(&subgroup, rows, cols, rng);
        Walk::new(&resized, &subgroup, rng)
    });
    finish(&walks, rng)
}

/// Races actions whose longer side has all the orbits of the shorter, as suits a matrix of full rank.
fn under_matched_actions(orders: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
    let (m, n, ..) = case();
    let mut group = Group::random(orders.clone(), rng);
    let walks = race(steps, rng, |rng| {
        if rng.below(ACTIONS_PER_GROUP) == 0 {
            group = Group::random(orders.clone(), rng);
        }
        let degrees = group.degrees();
        let short = more_orbits(vec![], &degrees, m.min(n), rng);
        let long = more_orbits(short.clone(), &degrees, m.max(n), rng);
        let (rows, cols) = if m <= n { (short, long) } else { (long, short) };
        Walk::new(&Matrix::zeros(0, 0), &group.on_cosets(&rows, &cols), rng)
    });
    finish(&walks, rng)
}

/// Adds orbits, as indices into `degrees` and mostly long ones, until they have about `side` lines.
fn more_orbits(
    mut orbits: Vec<usize>,
    degrees: &[usize],
    side: usize,
    rng: &mut Rng,
) -> Vec<usize> {
    let least = (side + rng.below(2)).saturating_sub(LINES_UNDER).max(1);
    let most = (side + rng.below(LINES_OVER + 1)).min(MAX_SIDE);
    let mut lines: usize = orbits.iter().map(|&i| degrees[i]).sum();
    while lines < least {
        let fitting = degrees.iter().take_while(|&&degree| lines + degree <= most);
        let chosen =
            index_of_largest(fitting.map(|&degree| rng.unit().ln() / (degree as f64).powf(1.5)));
        orbits.push(chosen);
        lines += degrees[chosen];
    }
    orbits
}

/// A walk from the complement of PG(3, q) under an elation: a core of lines that it moves, and a border that it fixes.
fn elation_walk(q: usize, rng: &mut Rng) -> Walk {
    let (m, n, ..) = case();
    let [core_m, core_n] =
        [m, n].map(|side| q.pow(3).min(side.saturating_sub(rng.pick(&BORDERS)) / q * q));
    // A line is a vector, written as a number in base q; the zero vector gives an empty line.
    let [rows, cols] = [(m, core_m), (n, core_n)].map(|(side, core)| {
        let mut fixed: Vec<usize> = (0..3).flat_map(|i| q.pow(i)..2 * q.pow(i)).collect();
        rng.shuffle(&mut fixed);
        (q.pow(3)..)
            .take(core)
            .chain(fixed)
            .chain(std::iter::repeat(0))
            .take(side)
            .collect::<Vec<_>>()
    });
    let digit = |code: usize, i: u32| code / q.pow(i) % q;
    let is_one = |i: usize, j: usize| {
        let terms =
            [(0, 3), (1, 1), (2, 2), (3, 0)].map(|(a, b)| digit(rows[i], a) * digit(cols[j], b));
        terms.iter().sum::<usize>() % q != 0
    };
    let shift = |side: usize, core: usize, by: usize| -> Vec<usize> {
        (0..side).map(|i| if i < core { i - i % q + (i + by) % q } else { i }).collect()
    };
    let elation = Symmetry::generated(&[(shift(m, core_m, 1), shift(n, core_n, q - 1))]);
    // The core goes in whole, and the border only where it fits, which keeps the repair away from the core.
    let mut start = Matrix::from_fn(m, n, |i, j| i < core_m && j < core_n && is_one(i, j));
    let mut orbits = elation.orbits();
    orbits.sort_by_key(|orbit| Reverse(orbit.len()));
    for orbit in orbits {
        let (i, j) = orbit[0];
        if is_one(i, j) && !start.get(i, j) && start.can_set(i, j) {
            orbit.iter().for_each(|&(i, j)| start.set(i, j, true));
        }
    }
    Walk::new(&start, &elation, rng)
}

// ---- Dense cuts of larger hosts ----

/// The polished best cut of each of the few hosts whose trial cuts are densest and nearly valid.
fn from_cuts(target: f64, rng: &mut Rng) -> Vec<Matrix> {
    let (m, n, ..) = case();
    let mut trials: Vec<_> =
        hosts(target).into_iter().map(|host| (dense_cuts(&host, 4, rng)[0], host)).collect();
    trials.sort_by_key(|(cut, _)| Reverse(cut.ones() * (m + n) / (cut.m() + cut.n())));
    let mut seen = BTreeSet::new();
    let sound = trials.iter().take_while(|_| !out_of_time()).filter(|(cut, host)| {
        cut.violations(TOO_MANY_VIOLATIONS).len() < TOO_MANY_VIOLATIONS
            && seen.insert((host.m(), host.n(), host.ones()))
    });
    let best_cut = |(_, host): &(Matrix, Matrix)| {
        let cuts = dense_cuts(host, (CUTS_PER_SECOND * time_limit()) as usize + 1, rng);
        let filled = densest_of(cuts.iter().map(|cut| cut.repair(rng).resize(m, n, rng).fill(rng)));
        polish(&filled, rng)
    };
    sound.take(HOSTS_CUT).map(best_cut).collect()
}

/// The designs and quadrics that are large enough to cut the case from, and near the target density or a little below.
fn hosts(target: f64) -> Vec<Matrix> {
    let (m, n, ..) = case();
    let fits = |density: f64| (0.78..1.08).contains(&(density / target));
    let suits = |d: &&Design| d.size().0 + 3 >= m && d.size().1 + 3 >= n && fits(d.density());
    let mut all: Vec<Matrix> = designs(MAX_SIDE).iter().filter(suits).map(Design::matrix).collect();
    for (d, q) in GEOMETRIES {
        let twists = if d % 2 == 1 { 1 } else { q.min(3) };
        all.extend(
            (0..twists)
                .flat_map(|twist| quadric_matrices(d, q, twist))
                .filter(|g| fits(density(g))),
        );
    }
    all
}

/// A few dense submatrices of at most the case's size, with different numbers of ones, densest first.
/// Each try chooses the best rows and the best columns in turn, under fading noise.
fn dense_cuts(host: &Matrix, tries: usize, rng: &mut Rng) -> Vec<Matrix> {
    let (m, n, ..) = case();
    let rows: Vec<u64> = (0..host.m()).map(|i| host.row(i)).collect();
    let cols: Vec<u64> = (0..host.n()).map(|j| host.col(j)).collect();
    let mut cuts = BTreeMap::new();
    for _ in 0..tries {
        let mut kept_rows =
            (0..rng.range(1..6)).fold(0, |mask, _| mask | 1 << rng.below(rows.len()));
        let mut kept_cols = heaviest(&cols, kept_rows, n, 0, rng);
        for noise in (0..rng.pick(&[3, 8, 16])).rev() {
            kept_rows = heaviest(&rows, kept_cols, m, noise, rng);
            kept_cols = heaviest(&cols, kept_rows, n, noise, rng);
        }
        let ones: u32 = bits(kept_rows).map(|i| (rows[i] & kept_cols).count_ones()).sum();
        cuts.insert(ones, (kept_rows, kept_cols));
    }
    let list = |mask: u64| bits(mask).collect::<Vec<_>>();
    cuts.values().rev().take(3).map(|&(rows, cols)| host.select(&list(rows), &list(cols))).collect()
}

/// A mask of the `count` lines with the most ones among `others`. Noise 0 only breaks ties; 5 blurs by one more one.
fn heaviest(lines: &[u64], others: u64, count: usize, noise: usize, rng: &mut Rng) -> u64 {
    let weight = |line: u64| 16 * (line & others).count_ones() as usize;
    let mut keys: Vec<usize> = (0..lines.len())
        .map(|i| (weight(lines[i]) + rng.below(15 + 3 * noise)) * MAX_SIDE + i)
        .collect();
    let dropped = lines.len().saturating_sub(count);
    keys.select_nth_unstable(dropped);
    keys[dropped..].iter().fold(0, |mask, key| mask | 1 << (key % MAX_SIDE))
}

// ---- Quadrics, which the library's designs lack ----

/// The polarity of a quadric between each two of its classes that are about the size of the case, with complements.
fn quadric_matrices(d: usize, q: usize, twist: usize) -> Vec<Matrix> {
    let (m, n, ..) = case();
    let near = |size: usize, side: usize| 5 * size >= 4 * side && size <= MAX_SIDE.min(2 * side);
    let (field, classes) = (Field::new(q), quadric_classes(d, q, twist));
    let polar =
        |x: &[usize], y: &[usize]| field.add(form(&field, twist, x, y), form(&field, twist, y, x));
    let mut found = vec![];
    for rows in classes.iter().filter(|rows| near(rows.len(), m)) {
        for cols in classes.iter().filter(|cols| near(cols.len(), n)) {
            let g = Matrix::from_fn(rows.len(), cols.len(), |i, j| polar(&rows[i], &cols[j]) == 0);
            found.extend([g, g.complement()]);
            if rows == cols {
                let diagonal_flipped =
                    Matrix::from_fn(g.m(), g.n(), |i, j| g.get(i, j) != (i == j));
                found.extend([diagonal_flipped, diagonal_flipped.complement()]);
            }
        }
    }
    found
}

/// The points of PG(d − 1, q) in classes: where the form is zero, a square, or not a square.
fn quadric_classes(d: usize, q: usize, twist: usize) -> [Vec<Vec<usize>>; 3] {
    let field = Field::new(q);
    let vector = |code: usize| (0..d).map(|i| code / q.pow(i as u32) % q).collect::<Vec<_>>();
    let mut classes = [vec![], vec![], vec![]];
    for x in (1..q.pow(d as u32)).map(vector).filter(|x| x.iter().find(|&&a| a != 0) == Some(&1)) {
        let class = match form(&field, twist, &x, &x) {
            0 => 0,
            value if q % 2 == 0 || field.log(value) % 2 == 0 => 1,
            _ => 2,
        };
        classes[class].push(x);
    }
    classes
}

/// A quadratic form, as a bilinear one: hyperbolic pairs, with a last square or a twisted last pair.
fn form(f: &Field, twist: usize, x: &[usize], y: &[usize]) -> usize {
    let d = x.len();
    let pairs = (0..d / 2).fold(0, |sum, i| f.add(sum, f.mul(x[2 * i], y[2 * i + 1])));
    let last = f.mul(x[d - 1], y[d - 1]);
    match (d % 2, twist) {
        (1, _) => f.add(pairs, last),
        (_, 0) => pairs,
        _ => f.add(f.add(pairs, last), f.mul(twist, f.mul(x[d - 2], y[d - 2]))),
    }
}

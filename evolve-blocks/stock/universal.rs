// One procedure for any case, which a language model evolved with this tool in 32 replies.
//
// It seeds a pool of lineages from designs, cuts and races of symmetries, and refines each by the
// tactics that suit it. The DSL's `under_fields` grew out of its search under fields.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The share of the time after which no new lineages are sought.
const EXPLORE_UNTIL: f64 = 0.76;
/// The shares of the time for the library's designs, the given matrices, one race, one refinement and a quick polish.
const DESIGNS_SHARE: f64 = 0.045;
const GIVEN_SHARE: f64 = 0.08;
const RACE_SHARE: f64 = 0.065;
const REFINE_SHARE: f64 = 0.018;
const POLISH_SHARE: f64 = 0.004;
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
    while !out_of_time() {
        if progress() < EXPLORE_UNTIL {
            let found = explore(turn, density(&pool.best()), rng);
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
    pool.add(from_designs(steps_in(DESIGNS_SHARE), rng));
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

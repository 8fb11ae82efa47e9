//! A search on orbits that starts in microseconds, and can be stopped and taken up again.

use std::collections::VecDeque;

use super::climb::Climb;
use super::orbits::Orbits;
use super::packing::Packing;
use super::step_limit::StepLimit;
use super::tally::Plan;
use super::tolerance::tolerance;
use crate::context;
use crate::findings::Call;
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

/// Most walks are dropped early, so one sets up a climb only after it has cost this many times as much.
const PATIENCE: u64 = 2;
/// A turn may lose a whole orbit this many times in the square of their number: more need a calmer walk.
const STEPS_DOWN: f32 = 8.0;

/// A search among the matrices that have a symmetry, which remembers the best valid one.
///
/// Each clear orbit in turn tries to come in by clearing others. It may clear as many cells as it
/// brings, and now and then more. Where s or t is at most 3, a walk that lasts turns to a tabu search,
/// which takes longer to start and is then several times as strong.
#[derive(Clone)]
pub struct Walk {
    packing: Packing,
    /// The clear orbits, in the order of their turns.
    waiting: VecDeque<usize>,
    /// The turns left in the first round, which only fills.
    filling: usize,
    best: Vec<u64>,
    best_ones: usize,
    restlessness: f32,
    /// The steps of all its turns.
    steps: u64,
    method: Method,
}

#[derive(Clone)]
enum Method {
    /// With the plan of a climb, if one would pay later.
    Inserting(Option<Plan>),
    Climbing(Box<Climb>),
}

impl Walk {
    /// From the orbits that `start` mostly fills (if invalid, those that fit, in random order); `Matrix::zeros(0, 0)` is a fresh start.
    ///
    /// Lines beyond the symmetry's size are fixed points, and a smaller matrix grows to fit it.
    #[track_caller]
    pub fn new(start: &Matrix, symmetry: &Symmetry, rng: &mut Rng) -> Walk {
        let _call = Call::begin("Walk::new");
        let (orbits, start) = Orbits::fit(symmetry, start);
        Walk::on(orbits, &start, rng)
    }

    /// A whole walk, in place of another search. It ends by adding single cells.
    #[track_caller]
    pub(super) fn whole(orbits: Orbits, start: &Matrix, steps: u64, rng: &mut Rng) -> Matrix {
        let before = context::steps();
        let mut walk = Walk::on(orbits, start, rng);
        walk.run(steps.saturating_sub(context::steps() - before), rng);
        walk.packing.finish(&walk.best, rng)
    }

    /// From a start that has been fitted to the orbits.
    fn on(orbits: Orbits, start: &Matrix, rng: &mut Rng) -> Walk {
        let mut packing = Packing::new(orbits, start, rng);
        let mut waiting = rng.permutation(packing.orbits.len());
        waiting.retain(|&orbit| !packing.is_set(orbit));
        context::spend(std::mem::take(&mut packing.steps));
        Walk {
            filling: waiting.len(),
            waiting: waiting.into(),
            best: packing.set.clone(),
            best_ones: packing.ones,
            restlessness: 1.0,
            steps: 0,
            method: Method::Inserting(Plan::of(&packing.orbits)),
            packing,
        }
    }

    /// Goes on for this many rounds, of a turn for each clear orbit; the very first only fills.
    #[track_caller]
    pub fn rounds(&mut self, rounds: usize, rng: &mut Rng) {
        let _call = Call::begin("rounds");
        (0..rounds).for_each(|_| self.go_on(self.waiting.len(), u64::MAX, rng));
    }

    /// Goes on for this many more steps.
    #[track_caller]
    pub fn run(&mut self, steps: u64, rng: &mut Rng) {
        let _call = Call::begin("run");
        self.go_on(usize::MAX, steps, rng);
    }

    /// Scales how often it steps down; 1 at first, and 0 never does.
    ///
    /// From then on it does not turn to a tabu search.
    pub fn set_restlessness(&mut self, factor: f64) {
        self.method = Method::Inserting(None);
        self.restlessness = factor.max(0.0) as f32;
    }

    /// The most ones so far.
    pub fn ones(&self) -> usize {
        self.best_ones
    }

    /// The matrix with that many: valid, symmetric, and not filled cell by cell.
    pub fn best(&self) -> Matrix {
        let g = self.packing.valid_matrix(&self.best);
        self.packing.orbits.marked(g).observed()
    }

    /// About how many ones that gives when resized to the case, before any polish; up to 4% out.
    pub fn worth(&self) -> usize {
        let (m, n, ..) = context::case();
        match self.symmetry().size() == (m, n) {
            true => self.best_ones,
            false => self.packing.matrix(&self.best).estimate_at(m, n),
        }
    }

    /// Its symmetry.
    pub fn symmetry(&self) -> &Symmetry {
        &self.packing.orbits.symmetry
    }

    /// The number of orbits of cells.
    pub fn orbits(&self) -> usize {
        self.packing.orbits.len()
    }

    /// The largest share of two lines that the symmetry forces equal; a large one bodes ill.
    pub fn overlap(&self) -> f64 {
        self.packing.orbits.overlap()
    }

    fn go_on(&mut self, turns: usize, steps: u64, rng: &mut Rng) {
        let (before, temperature) = (self.steps, self.temperature());
        let mut limit = StepLimit::new(before, steps);
        for _ in 0..turns {
            if limit.is_spent(self.steps) || !self.take_turn(temperature, rng) {
                break;
            }
        }
        context::spend(20 + self.steps - before);
    }

    fn temperature(&self) -> f32 {
        let orbits = &self.packing.orbits;
        let odds = orbits.len().pow(2) as f32 / (STEPS_DOWN * self.restlessness);
        let log_odds = (odds.max(4.0).to_bits() - 1_f32.to_bits()) as f32 / (1 << 23) as f32;
        match self.restlessness {
            0.0 => 0.0,
            _ => orbits.longest() as f32 / (log_odds * std::f32::consts::LN_2),
        }
    }

    /// False if no move is left.
    #[inline(always)]
    fn take_turn(&mut self, temperature: f32, rng: &mut Rng) -> bool {
        let is_due =
            |plan: &mut Plan| self.filling == 0 && self.steps >= PATIENCE * plan.set_up_steps();
        if let Method::Inserting(plan) = &mut self.method
            && let Some(plan) = plan.take_if(is_due)
            && let Some(tally) = plan.tally(&self.packing.orbits)
        {
            let climb = Climb::new(&self.packing.orbits, tally, &self.best);
            self.method = Method::Climbing(Box::new(climb));
        }
        let has_moved = match &mut self.method {
            Method::Inserting(_) => self.insert_next(temperature, rng),
            Method::Climbing(climb) => {
                self.steps += climb.tally.move_steps;
                climb.step(&self.packing.orbits, self.best_ones, rng)
            }
        };
        let (ones, set) = match &self.method {
            Method::Inserting(_) => (self.packing.ones, &self.packing.set),
            Method::Climbing(climb) if climb.ones >= self.best_ones && climb.tally.is_valid() => {
                (climb.ones, &climb.set)
            }
            Method::Climbing(_) => return has_moved,
        };
        if ones >= self.best_ones {
            self.best_ones = ones;
            self.best.copy_from_slice(set);
        }
        has_moved
    }

    #[inline(always)]
    fn insert_next(&mut self, temperature: f32, rng: &mut Rng) -> bool {
        let (packing, Some(orbit)) = (&mut self.packing, self.waiting.pop_front()) else {
            return false;
        };
        let allowance = match self.filling {
            0 => packing.orbits.size(orbit) + tolerance(temperature, rng.next_u64()) as usize,
            _ => 0,
        };
        self.filling = self.filling.saturating_sub(1);
        match packing.insert(orbit, allowance, rng) {
            true => self.waiting.extend(&packing.cleared),
            false => self.waiting.push_back(orbit),
        }
        self.steps += std::mem::take(&mut packing.steps);
        true
    }
}

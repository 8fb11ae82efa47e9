//! Adding a lightest row to a matrix in every way.

use std::sync::OnceLock;

use super::normal::{Lines, each, mix, normal_form};
use crate::case::Case;

/// Hears of the steps taken and the matrices kept since its last call, and says whether to go on.
/// A step is work that takes about as long as the test of one set of columns.
pub type Watch<'a> = &'a (dyn Fn(usize, usize) -> bool + Sync);

/// The first columns are not branched on: their subsets of one size, at most 252, are tried at once.
const LOW: u32 = 10;

pub struct Extender<'a> {
    case: Case,
    watch: Watch<'a>,
    /// At k, the sets of t or more columns that k rows of the parent share.
    shared: [Vec<u32>; 6],
    /// Each is a row so far, its undecided columns, and where its sets lie in `shared[s − 1]`.
    branches: Vec<(u32, u32, usize, usize)>,
    found: Vec<u32>,
    /// Steps taken and matrices kept since the last call of the watch.
    unreported: (usize, usize),
}

impl<'a> Extender<'a> {
    pub fn new(case: Case, watch: Watch<'a>) -> Extender<'a> {
        let (shared, branches, found, unreported) = Default::default();
        Extender {
            case,
            watch,
            shared,
            branches,
            found,
            unreported,
        }
    }

    /// The columns of the matrices found.
    pub fn finish(self) -> Option<Vec<u32>> {
        (self.watch)(self.unreported.0, self.unreported.1).then_some(self.found)
    }

    /// Adds each row of this degree that fits and is a lightest. `None` if the watch stopped it.
    pub fn extend(&mut self, parent: Lines, degree: usize) -> Option<()> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "avx2,popcnt")]
            fn with_vectors(it: &mut Extender, parent: Lines, degree: u32) -> Option<()> {
                it.search(parent, degree)
            }
            // SAFETY: the processor has both features.
            return unsafe { with_vectors(self, parent, degree as u32) };
        }
        self.search(parent, degree as u32)
    }

    #[inline(always)]
    fn search(&mut self, parent: Lines, degree: u32) -> Option<()> {
        let (Case { m, n, s, .. }, room) = (self.case, self.case.t as u32 - 1);
        let (rows, all) = (&parent[..m - 1], u32::MAX >> (32 - n));
        if rows.iter().any(|row| row.count_ones() < degree) {
            return self.count(m);
        }
        // Bit j says that column j equals column j + 1. Such columns are filled from the last.
        let twins = (rows.iter()).fold(all >> 1, |twins, row| twins & !(row ^ (row >> 1)));
        self.find_shared(rows, all);
        let mut colours = None;
        self.branches.push((0, all, 0, self.shared[s - 1].len()));
        while let Some((row, open, start, end)) = self.branches.pop() {
            self.count(end - start + 10)?;
            let (sets, need) = (&mut self.shared[s - 1], degree - row.count_ones());
            if open.count_ones() < need {
                continue;
            }
            if open >> LOW == 0 || need == 0 {
                let subsets = Subsets::of_size(need);
                let fitting = subsets.fitting(row, open, &sets[start..end], room);
                for (mut word, lows) in fitting.into_iter().zip(subsets.all.chunks(64)) {
                    while word != 0 {
                        let row = row + lows[word.trailing_zeros() as usize];
                        word &= word - 1;
                        if row & twins & !(row >> 1) == 0 {
                            let colours = colours.get_or_insert_with(|| colours_of(rows));
                            self.keep(parent, *colours, row)?;
                        }
                    }
                }
                continue;
            }
            // Only a set that can still get too many ones matters below, and its excess is lost.
            let (column, mut kept, mut lost, mut full) = (1 << open.ilog2(), end, 0, 0);
            sets.resize(sets.len().max(2 * end - start), 0);
            for at in start..end {
                let set = sets[at];
                let excess = (set & (row | open)).count_ones().saturating_sub(room);
                sets[kept] = set;
                kept += usize::from(excess != 0);
                lost = lost.max(excess);
                full |= set * u32::from((set & (row | column)).count_ones() == room);
            }
            if open.count_ones() >= need + lost {
                // A zero here puts zeros in the column's twins too, down to the next that differs.
                let differing = !twins & (column - 1);
                let without = open & u32::MAX.unbounded_shr(differing.leading_zeros());
                let with = open & !column & !full;
                self.branches
                    .extend([(row, without, end, kept), (row + column, with, end, kept)]);
            }
        }
        Some(())
    }

    #[inline(always)]
    fn find_shared(&mut self, rows: &[u32], all: u32) {
        let (last, t) = (self.case.s - 1, self.case.t as u32);
        self.shared.iter_mut().for_each(Vec::clear);
        self.shared[0].push(all);
        for (i, row) in rows.iter().enumerate() {
            // A set of k rows is of use only if enough rows follow.
            for k in ((last + i + 1).saturating_sub(rows.len()).max(1)..=last).rev() {
                let (fewer, sets) = self.shared.split_at_mut(k);
                let (fewer, sets) = (&fewer[k - 1], &mut sets[0]);
                let mut kept = sets.len();
                sets.resize(kept + fewer.len(), 0);
                for set in fewer {
                    sets[kept] = set & row;
                    kept += usize::from((set & row).count_ones() >= t);
                }
                sets.truncate(kept);
                self.unreported.0 += fewer.len() + 5;
            }
        }
    }

    /// Keeps the matrix, unless another row as light as the new one has a greater colour.
    #[inline(always)]
    fn keep(&mut self, mut rows: Lines, mut colours: Lines, row: u32) -> Option<()> {
        let Case { m, n, .. } = self.case;
        rows[m - 1] = row;
        let terms = each(|i| mix((rows[i] & row).count_ones()));
        colours = each(|i| colours[i].wrapping_add(terms[i]));
        colours[m - 1] = terms[..m]
            .iter()
            .fold(0, |sum, &term| sum.wrapping_add(term));
        let is_rival = |i: usize| rows[i].count_ones() == row.count_ones();
        if (0..m).any(|i| colours[i] > colours[m - 1] && is_rival(i)) {
            return self.count(50);
        }
        self.found.extend(&normal_form(rows, colours, m, n)[..n]);
        self.unreported.1 += 1;
        self.count(800)
    }

    #[inline(always)]
    fn count(&mut self, steps: usize) -> Option<()> {
        self.unreported.0 += steps;
        if self.unreported.0 < 100_000 {
            return Some(());
        }
        let (steps, kept) = std::mem::take(&mut self.unreported);
        (self.watch)(steps, kept).then_some(())
    }
}

/// A row's colour depends only on how many columns it shares with each row.
#[inline(always)]
fn colours_of(rows: &[u32]) -> Lines {
    let mut colours = Lines::default();
    for (colour, row) in colours.iter_mut().zip(rows) {
        let terms = rows.iter().map(|other| mix((row & other).count_ones()));
        *colour = terms.fold(0, u32::wrapping_add);
    }
    colours
}

/// The subsets of one size of the first columns.
struct Subsets {
    all: Vec<u32>,
    /// By set of those columns and by k: a bit for each subset that has at most k of them.
    within: Vec<[[u64; 4]; 6]>,
}

impl Subsets {
    fn of_size(size: u32) -> &'static Subsets {
        static TABLES: [OnceLock<Subsets>; 11] = [const { OnceLock::new() }; _];
        TABLES[size as usize].get_or_init(|| {
            let all = Vec::from_iter((0..1_u32 << LOW).filter(|it| it.count_ones() == size));
            let mut within = vec![[[0; 4]; 6]; 1 << LOW];
            for (set, by_room) in (0..).zip(&mut within) {
                for (at, subset) in all.iter().enumerate() {
                    let enough = by_room
                        .iter_mut()
                        .skip((set & subset).count_ones() as usize);
                    enough.for_each(|bits| bits[at / 64] += 1 << (at % 64));
                }
            }
            Subsets { all, within }
        })
    }

    /// A bit for each subset of `open` with which `row` has at most `room` ones in each set.
    #[inline(always)]
    fn fitting(&self, row: u32, open: u32, sets: &[u32], room: u32) -> [u64; 4] {
        let within = |set: u32, room: u32| self.within[set as usize % (1 << LOW)][room as usize];
        let mut fitting = within(!open, 0);
        for some in sets.chunks(8) {
            for &set in some {
                let allowed = within(set, room - (set & row).count_ones());
                (0..4).for_each(|at| fitting[at] &= allowed[at]);
            }
            if fitting == [0; 4] {
                break;
            }
        }
        fitting
    }
}

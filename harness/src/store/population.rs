//! Islands of MAP-Elites grids, with an archive and migration.

use std::collections::{BTreeMap, BTreeSet};

use evolve_support::random;
use fastrand::Rng;

use super::attempt::{Change, Entry, Id};
use super::settings::{Phase, Selection};

/// Attempts between migrations.
const MIGRATION_INTERVAL: u64 = 20;

/// A cell of the grid: what sort of block it is, apart from how good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Niche {
    inherits: bool,
    length: u32,
    irregularity: usize,
    /// The size from which its find came.
    source: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug)]
struct Member {
    id: Id,
    niche: Niche,
    fitness: f64,
    is_seed: bool,
}

type Island = BTreeMap<Niche, Member>;

/// The attempts that can be parents. It is a function of the log alone.
#[derive(Debug, Default)]
pub struct Population {
    islands: Vec<Island>,
    seen: u64,
    /// How many children each member has had.
    children: BTreeMap<Id, u32>,
}

impl Population {
    pub fn add(&mut self, entry: &Entry, phase: &Phase, selection: Selection) {
        self.resize(phase.islands);
        if let Some(member) = Member::of(entry, selection) {
            settle(
                &mut self.islands[entry.choices.island % phase.islands],
                member,
            );
        }
        if selection == Selection::Rank {
            self.drop_beaten_seeds();
            entry
                .choices
                .parent
                .iter()
                .for_each(|&parent| *self.children.entry(parent).or_default() += 1);
        }
        self.seen += 1;
        if self.seen.is_multiple_of(MIGRATION_INTERVAL) {
            self.migrate();
        }
        // A new or empty island starts from the fittest anywhere.
        if let Some(&fittest) = self.ranked().first() {
            let empty = self.islands.iter_mut().filter(|island| island.is_empty());
            empty.for_each(|island| settle(island, fittest));
        }
        while self.islands.iter().map(Island::len).sum::<usize>() > phase.population {
            self.evict();
        }
        let members = self.ranked();
        self.children
            .retain(|&id, _| members.iter().any(|member| member.id == id));
    }

    pub fn parent(
        &self,
        island: usize,
        phase: &Phase,
        selection: Selection,
        rng: &mut Rng,
    ) -> Option<Id> {
        let island = self.islands.get(island % self.islands.len().max(1))?;
        let members = island.values();
        match (selection, rng.u32(..100)) {
            (Selection::Rank, ..20) => self.by_rank(members.copied().collect(), rng),
            (Selection::Rank, _) => self.by_rank(self.archive(phase), rng),
            // The paper's: 20% uniformly from the island, 65% from the archive, 15% by fitness.
            (Selection::Score, ..20) => rng.choice(members).map(|member| member.id),
            (Selection::Score, 20..85) => self.archived(phase, rng),
            (Selection::Score, _) => {
                let weights = members.map(|member| (member.id, member.fitness.max(0.01)));
                random::weighted(weights.collect(), rng)
            }
        }
    }

    /// A parent for a model. Its replies are too few and too dear to spend on a weak island.
    pub fn leader(&self, rng: &mut Rng) -> Option<Id> {
        const LEADERS: usize = 3;
        let mut ranked = self.ranked();
        // The newest come first, however they got there.
        ranked.sort_by_key(|member| std::cmp::Reverse((member.fitness as u64, member.id)));
        ranked.truncate(LEADERS);
        self.by_rank(ranked, rng)
    }

    /// Favours the fittest, and among those the ones that have had few children.
    ///
    /// A value has one rank, however many members have reached it, so that they do not bury a slightly
    /// worse find that may lead further.
    fn by_rank(&self, members: Vec<Member>, rng: &mut Rng) -> Option<Id> {
        let value = |member: &Member| member.fitness as u64;
        let values = BTreeSet::from_iter(members.iter().map(value));
        let weight = |member: &Member| {
            let rank = values.range(value(member)..).count() as f64;
            let equal = members.iter().filter(|other| value(other) == value(member));
            let children = self.children.get(&member.id).copied().unwrap_or(0);
            let crowding = (equal.count() as f64).sqrt() * f64::from(1 + children).powf(0.7);
            (member.id, 1.0 / (rank.powf(1.5) * crowding))
        };
        random::weighted(members.iter().map(weight).collect(), rng)
    }

    /// Drops the seeds that a later attempt has beaten.
    fn drop_beaten_seeds(&mut self) {
        let members = self.islands.iter().flat_map(Island::values);
        let evolved = members
            .filter(|member| !member.is_seed)
            .map(|member| member.fitness);
        let to_beat = evolved.fold(0.0, f64::max).floor();
        for island in &mut self.islands {
            island.retain(|_, member| !member.is_seed || member.fitness >= to_beat);
        }
    }

    fn archive(&self, phase: &Phase) -> Vec<Member> {
        self.ranked().into_iter().take(phase.archive).collect()
    }

    /// One of the fittest across all islands.
    pub fn archived(&self, phase: &Phase, rng: &mut Rng) -> Option<Id> {
        rng.choice(self.archive(phase)).map(|member| member.id)
    }

    /// The fittest few besides the parent, and then a few from other niches.
    pub fn examples(&self, parent: Id, phase: &Phase, rng: &mut Rng) -> Vec<Id> {
        let mut shown = self.ranked();
        shown.retain(|member| member.id != parent);
        let mut rest = shown.split_off(phase.top.min(shown.len()));
        rng.shuffle(&mut rest);
        for _ in 0..phase.diverse.min(rest.len()) {
            let unlike = |member: &Member| shown.iter().all(|other| other.niche != member.niche);
            let next = rest.swap_remove(rest.iter().position(unlike).unwrap_or(0));
            shown.push(next);
        }
        shown.iter().map(|member| member.id).collect()
    }

    /// Every member once, fittest first, and newest first among equals.
    fn ranked(&self) -> Vec<Member> {
        let mut members: Vec<Member> = self
            .islands
            .iter()
            .flat_map(Island::values)
            .copied()
            .collect();
        members.sort_by(|a, b| b.fitness.total_cmp(&a.fitness).then(b.id.cmp(&a.id)));
        members.dedup_by_key(|member| member.id);
        members
    }

    fn resize(&mut self, count: usize) {
        let closed = self.islands.split_off(count.min(self.islands.len()));
        self.islands.resize_with(count, Island::new);
        for (index, island) in closed.into_iter().enumerate() {
            (island.into_values())
                .for_each(|member| settle(&mut self.islands[index % count], member));
        }
    }

    /// Each island sends its fittest to the next.
    fn migrate(&mut self) {
        let fittest = |island: &Island| {
            island
                .values()
                .copied()
                .max_by(|a, b| a.fitness.total_cmp(&b.fitness))
        };
        let mut migrants: Vec<Option<Member>> = self.islands.iter().map(fittest).collect();
        migrants.rotate_right(1);
        for (island, migrant) in self.islands.iter_mut().zip(migrants) {
            migrant
                .into_iter()
                .for_each(|member| settle(island, member));
        }
    }

    /// Removes the weakest member of the fullest island.
    fn evict(&mut self) {
        let island = self.islands.iter_mut().max_by_key(|island| island.len());
        if let Some(island) = island
            && let Some(&weakest) = island
                .values()
                .min_by(|a, b| a.fitness.total_cmp(&b.fitness))
        {
            island.remove(&weakest.niche);
        }
    }
}

/// A tie goes to the newcomer, so that the search can drift across a plateau.
fn settle(island: &mut Island, member: Member) {
    let holder = island.entry(member.niche).or_insert(member);
    if member.fitness >= holder.fitness {
        *holder = member;
    }
}

impl Member {
    fn of(entry: &Entry, selection: Selection) -> Option<Member> {
        let (verdict, score) = (&entry.verdict, entry.score?);
        let is_seed = entry.change == Change::Seed;
        let fitness = match (selection, entry.own_ones()) {
            (Selection::Score, _) => score,
            // A block that gets there from nothing has shown more than one that was handed a start.
            (Selection::Rank, Some(ones)) => ones as f64 + if verdict.inherits { 0.0 } else { 0.5 },
            (Selection::Rank, None) if is_seed => 0.0,
            (Selection::Rank, None) => return None,
        };
        let niche = Niche {
            inherits: verdict.inherits,
            length: verdict.lines.max(1).pow(2).ilog2(),
            irregularity: verdict.spread.min(3),
            source: entry
                .source()
                .filter(|_| selection == Selection::Rank)
                .map(|source| (source.m, source.n)),
        };
        let id = entry.id();
        Some(Member {
            id,
            niche,
            fitness,
            is_seed,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::testing::entry;

    #[test]
    fn invariants_hold_over_a_long_run_whose_islands_change() {
        let (mut population, mut rng) = (Population::default(), Rng::with_seed(1));
        let (mut best, mut parents) = (0, BTreeSet::new());
        for id in 0..3_000 {
            let phase = Phase {
                islands: [4, 7, 2][id as usize / 1_000],
                ..Phase::default()
            };
            let mut entry = entry(id, rng.usize(..100 + id as usize));
            entry.choices.island = id as usize % phase.islands;
            (entry.verdict.lines, entry.verdict.spread) = (rng.usize(1..200), rng.usize(..5));
            best = best.max(entry.ones().unwrap());
            population.add(&entry, &phase, Selection::Rank);
            parents.insert(
                population
                    .parent(id as usize, &phase, Selection::Rank, &mut rng)
                    .unwrap(),
            );

            let sizes: Vec<usize> = population.islands.iter().map(Island::len).collect();
            assert_eq!(sizes.len(), phase.islands);
            assert!(sizes.iter().sum::<usize>() <= phase.population);
            assert!(
                sizes
                    .iter()
                    .all(|&size| size >= if id % 1_000 > 200 { 5 } else { 1 })
            );
            assert_eq!(population.ranked()[0].fitness, best as f64 + 0.5);
        }
        assert!(parents.len() > 300);
    }

    #[test]
    fn an_early_record_outranks_a_late_tie_only_by_the_papers_score() {
        let fittest = |selection| {
            let mut population = Population::default();
            for (id, ones, score) in [(1, 61, 244.5), (2, 121, 242.5)] {
                let score = Some(score);
                population.add(
                    &Entry {
                        score,
                        ..entry(id, ones)
                    },
                    &Phase::default(),
                    selection,
                );
            }
            population.ranked()[0].id
        };
        assert_eq!([Selection::Score, Selection::Rank].map(fittest), [1, 2]);
    }

    #[test]
    fn many_ties_for_the_lead_do_not_bury_the_next_best() {
        let (mut population, phase) = (Population::default(), Phase::default());
        for id in 0..10 {
            let mut entry = entry(id, if id == 0 { 499 } else { 500 });
            entry.verdict.lines = 1 << id;
            population.add(&entry, &phase, Selection::Rank);
        }
        let (members, mut rng) = (population.ranked(), Rng::with_seed(1));
        assert_eq!(members.len(), 10);
        let draws = (0..1_000).map(|_| population.by_rank(members.clone(), &mut rng));
        assert!((60..160).contains(&draws.filter(|&id| id == Some(0)).count()));
    }

    #[test]
    fn the_fittest_migrates_to_the_next_island() {
        let mut population = Population::default();
        for id in 0..MIGRATION_INTERVAL {
            let entry = entry(id, if id == 5 { 90 } else { 10 });
            population.add(&entry, &Phase::default(), Selection::Rank);
        }
        let has_it = |island: &Island| island.values().any(|member| member.id == 5);
        assert_eq!(
            Vec::from_iter(population.islands.iter().map(has_it)),
            [true, true, false, false]
        );
    }
}

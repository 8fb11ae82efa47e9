//! Remembering why an orbit did not fit, since the same reason usually holds the next time.

use crate::combinatorics::bits;

/// The reasons remembered for each orbit.
const SLOTS: usize = 8;

/// For each orbit, its latest reasons: sets of other orbits with which it makes a violation.
///
/// A set of orbits is a row of words, one bit for each. A choice of reasons is a mask of slots.
#[derive(Clone)]
pub(super) struct Reasons {
    words: usize,
    /// For each orbit that has had a reason, and each word of a set, that word of each reason.
    table: Vec<[u64; SLOTS]>,
    heads: Vec<Head>,
}

#[derive(Clone, Copy, Default)]
struct Head {
    /// Where the orbit's words start in the table.
    start: u32,
    used: u16,
    /// The slot that was written last.
    latest: u16,
}

impl Reasons {
    pub fn new(orbits: usize) -> Reasons {
        let words = orbits.div_ceil(64);
        let mut table = Vec::with_capacity(orbits * words);
        // Orbits that have no reasons yet point here.
        table.resize(words, [0; SLOTS]);
        Reasons {
            words,
            table,
            heads: vec![Head::default(); orbits],
        }
    }

    #[inline(always)]
    pub fn of(&self, orbit: usize) -> &[[u64; SLOTS]] {
        &self.table[self.heads[orbit].start as usize..][..self.words]
    }

    /// The orbit's reasons that lie within `set`.
    #[inline(always)]
    pub fn holding(&self, orbit: usize, set: &[u64]) -> u64 {
        let mut missing = [0; SLOTS];
        for (reasons, set) in self.of(orbit).iter().zip(set) {
            for (missing, reason) in missing.iter_mut().zip(reasons) {
                *missing |= reason & !set;
            }
        }
        let slots = missing.iter().enumerate();
        let holding = slots.fold(0, |all, (slot, &missing)| {
            all | u64::from(missing == 0) << slot
        });
        holding & u64::from(self.heads[orbit].used)
    }

    /// The orbit's reasons that have this member.
    #[inline(always)]
    pub fn naming(&self, orbit: usize, member: usize) -> u64 {
        let slots = self.of(orbit)[member / 64].iter().enumerate();
        slots.fold(0, |all, (slot, word)| {
            all | (word >> (member % 64) & 1) << slot
        })
    }

    /// Adds a reason, in place of an old one that is not in `keep` if there is any. Returns its slot.
    #[inline]
    pub fn learn(&mut self, orbit: usize, reason: &[u64], keep: u64) -> usize {
        let head = &mut self.heads[orbit];
        if head.used == 0 {
            head.start = self.table.len() as u32;
            self.table.resize(self.table.len() + self.words, [0; SLOTS]);
        }
        let spare = !keep & ((1 << SLOTS) - 1);
        let after = usize::from(head.latest) + 1;
        let skipped = bits((spare | spare << SLOTS) >> after).next().unwrap_or(0);
        let slot = (after + skipped) % SLOTS;
        (head.used, head.latest) = (head.used | 1 << slot, slot as u16);
        for (word, &members) in self.table[head.start as usize..].iter_mut().zip(reason) {
            word[slot] = members;
        }
        slot
    }
}

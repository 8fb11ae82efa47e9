//! Remembering why a piece did not fit, since the same reason usually holds the next time.

/// The reasons remembered for each piece.
const REASONS: usize = 16;
/// Beyond this many pieces, looking a reason up costs as much as finding one.
const MAX_PIECES: usize = 512;

/// For each piece, its latest reasons: sets of other pieces with which it makes a violation.
pub(super) struct Obstacles {
    /// The pieces that are set, as bits.
    set: Vec<u64>,
    /// By piece, and then by word of `set`, that word of each reason.
    reasons: Vec<[u64; REASONS]>,
    /// By piece, how many reasons it has had.
    learnt: Vec<usize>,
}

impl Obstacles {
    pub fn new(pieces: usize) -> Obstacles {
        let words = if pieces <= MAX_PIECES {
            pieces.div_ceil(64)
        } else {
            0
        };
        Obstacles {
            set: vec![0; words],
            // A reason that names the piece itself never holds when the piece is asked about.
            reasons: vec![[u64::MAX; REASONS]; pieces * words],
            learnt: vec![0; pieces],
        }
    }

    #[inline(always)]
    pub fn flip(&mut self, piece: usize) {
        if let Some(word) = self.set.get_mut(piece / 64) {
            *word ^= 1 << (piece % 64);
        }
    }

    #[inline(always)]
    pub fn steps_to_ask(&self) -> u64 {
        self.set.len().div_ceil(2) as u64
    }

    /// Whether a remembered reason keeps this clear piece from being set.
    #[inline(always)]
    pub fn block(&self, piece: usize) -> bool {
        let mut missing = [u64::from(self.set.is_empty()); REASONS];
        for (reasons, set) in self.reasons[piece * self.set.len()..].iter().zip(&self.set) {
            for (missing, reason) in missing.iter_mut().zip(reasons) {
                *missing |= reason & !set;
            }
        }
        missing
            .iter()
            .fold(false, |any, &missing| any | (missing == 0))
    }

    /// Replaces the piece's oldest reason, and returns the steps that this took.
    #[inline(always)]
    pub fn learn(&mut self, piece: usize, involved: impl Iterator<Item = usize>) -> u64 {
        if self.set.is_empty() {
            return 0;
        }
        let (words, slot) = (self.set.len(), self.learnt[piece] % REASONS);
        self.learnt[piece] += 1;
        let reasons = &mut self.reasons[piece * words..][..words];
        reasons.iter_mut().for_each(|word| word[slot] = 0);
        let mut steps = 10;
        for other in involved {
            reasons[other / 64][slot] |= u64::from(other != piece) << (other % 64);
            steps += 1;
        }
        steps / 2
    }
}

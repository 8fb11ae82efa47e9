//! How one block fared against another, over a sample of cases.
//!
//! These types are part of the store's format. A field may be added with a default; none may change.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Wins and losses, and a score that no single case can dominate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Score {
    pub won: usize,
    pub tied: usize,
    pub lost: usize,
    /// A gain of d ones earns d/(|d| + 1), and a failure −1.
    pub points: f64,
    /// The sum of the squares of each case's points.
    squares: f64,
}

impl Score {
    /// From each case's ones and the rival's, where `None` is a failure.
    pub fn of(cases: impl IntoIterator<Item = (Option<usize>, Option<usize>)>) -> Score {
        let mut score = Score::default();
        for pair in cases {
            let points = match pair {
                (None, _) => -1.0,
                (Some(_), None) => 1.0,
                (Some(ones), Some(rival)) => {
                    let gain = ones as f64 - rival as f64;
                    gain / (gain.abs() + 1.0)
                }
            };
            score.won += usize::from(points > 0.0);
            score.tied += usize::from(points == 0.0);
            score.lost += usize::from(points < 0.0);
            score.points += points;
            score.squares += points * points;
        }
        score
    }

    pub fn cases(&self) -> usize {
        self.won + self.tied + self.lost
    }

    /// From −1 to 1.
    pub fn mean(&self) -> f64 {
        self.points / self.cases().max(1) as f64
    }

    /// The points, in standard deviations of what two equal blocks would give with these margins.
    pub fn lead(&self) -> f64 {
        if self.squares == 0.0 {
            0.0
        } else {
            self.points / self.squares.sqrt()
        }
    }

    /// Whether that is more than chance explains, at 5% on both sides.
    pub fn in_words(&self) -> &'static str {
        match self.lead() {
            1.96.. => "better, beyond the noise",
            ..=-1.96 => "worse, beyond the noise",
            _ => "within the noise",
        }
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "won {}, tied {}, lost {}",
            self.won, self.tied, self.lost
        )
    }
}

/// An attempt of a family's run, against the best block of its time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Contest {
    /// That block's attempt. The run's first block has none.
    pub against: Option<u64>,
    #[serde(flatten)]
    pub score: Score,
    pub decision: Decision,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decision {
    /// It was far behind before the sample ended.
    Dropped,
    /// It did not lead on the sample.
    NoLead,
    /// It led, but fresh cases and seeds did not bear that out.
    Unconfirmed,
    /// It became the best.
    Best,
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Contest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let decision = match self.decision {
            Decision::Dropped => "dropped early",
            Decision::NoLead => "no clear lead",
            Decision::Unconfirmed => "it led at first, but a second sample did not confirm that",
            Decision::Best => "confirmed as the new best",
        };
        match self.against {
            Some(rival) => write!(f, "{} against attempt {rival}: {decision}", self.score),
            None => write!(f, "the first block"),
        }
    }
}

#[test]
fn one_huge_gain_counts_for_less_than_two_narrow_losses() {
    let score = Score::of([
        (Some(900), Some(800)),
        (Some(5), Some(6)),
        (Some(7), Some(8)),
    ]);
    assert!(score.points < 0.0 && (score.won, score.lost) == (1, 2));
    let failures = Score::of([
        (None, None),
        (None, Some(1)),
        (Some(1), None),
        (Some(1), Some(1)),
    ]);
    assert_eq!(failures.to_string(), "won 1, tied 1, lost 2");
}

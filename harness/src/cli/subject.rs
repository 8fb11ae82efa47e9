//! What a command works on: one case, or a family of them.

use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Duration;

use evolve_runner::Case;
use evolve_support::error::{Result, refuse};

use super::cases::{Size, Sizes};
use super::terminal::note;
use crate::store::family::Family;
use crate::store::settings::Settings;
use crate::store::settings::config::Span;

const USUAL_EACH: Duration = Duration::from_secs(1);
const USUAL_SAMPLE: usize = 30;

#[derive(clap::Args)]
pub struct SubjectArgs {
    /// Rows and columns of the matrix, like 11x22
    #[arg(long, value_name = "MxN", required_unless_present = "family")]
    case: Option<Size>,
    /// Rows and columns of the forbidden all-ones submatrix; for a family, also ranges like 2-6x2-6
    #[arg(long, value_name = "SxT", default_value = "3x3")]
    forbid: Shapes,
    /// Many cases for one block: sizes and ranges of sizes, like 16-48x16-48
    #[arg(
        long,
        value_name = "SIZES",
        conflicts_with = "case",
        help_heading = "Families"
    )]
    family: Option<Sizes>,
    /// The CPU time for one case [default: 1s]
    #[arg(
        long,
        value_name = "TIME",
        conflicts_with = "case",
        help_heading = "Families"
    )]
    each: Option<Span>,
    /// How many cases a block is tried on [default: 30]
    #[arg(
        long,
        value_name = "N",
        conflicts_with = "case",
        help_heading = "Families"
    )]
    sample: Option<NonZeroUsize>,
}

pub enum Subject {
    Case(Case),
    Family(Family),
}

impl SubjectArgs {
    pub fn subject(&self) -> Result<Subject> {
        let Shapes(shapes) = &self.forbid;
        let Some(sizes) = &self.family else {
            let (Some(size), &[&shape]) = (self.case, &Vec::from_iter(&shapes.0)[..]) else {
                refuse!("--case takes one forbidden submatrix; for several, use --family");
            };
            return Ok(Subject::Case(size.forbidding(shape)?));
        };
        sizes.canonical_cases(shapes)?;
        let pairs = |sizes: &Sizes| {
            sizes
                .0
                .iter()
                .map(|&Size(rows, columns)| (rows, columns))
                .collect()
        };
        let family = Family {
            sizes: pairs(sizes),
            shapes: pairs(shapes),
            each: self.each.map_or(USUAL_EACH, |each| each.0),
            sample: self.sample.map_or(USUAL_SAMPLE, NonZeroUsize::get),
        };
        let shapes = family.cases().shapes();
        if family.sample < shapes {
            note(&format!(
                "warning: a sample of {} cannot cover all {shapes} forbidden shapes; raise --sample",
                family.sample
            ));
        }
        Ok(Subject::Family(family))
    }

    /// The default settings of a run.
    pub fn settings(&self) -> Result<Settings> {
        match self.subject()? {
            Subject::Case(case) => Ok(Settings::new(case)),
            Subject::Family(family) => Settings::of_family(family),
        }
    }
}

/// One forbidden shape, or several.
#[derive(Clone)]
struct Shapes(Sizes);

impl FromStr for Shapes {
    type Err = String;

    fn from_str(text: &str) -> Result<Shapes, String> {
        match text.contains(['-', '–', ',']) {
            true => text.parse().map(Shapes),
            false => text.parse().map(|shape| Shapes(Sizes([shape].into()))),
        }
    }
}

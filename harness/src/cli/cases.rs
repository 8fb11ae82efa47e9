//! Cases as people type them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::str::FromStr;

use evolve_runner::Case;
use evolve_support::error::Result;

#[derive(clap::Args)]
pub struct CaseArgs {
    /// Rows and columns of the matrix, like 11x22
    #[arg(long, value_name = "MxN")]
    case: Size,
    /// Rows and columns of the forbidden all-ones submatrix
    #[arg(long, value_name = "SxT", default_value = "3x3")]
    forbid: Size,
}

impl CaseArgs {
    pub fn case(&self) -> Result<Case> {
        self.case.forbidding(self.forbid)
    }
}

/// Rows and columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size(pub usize, pub usize);

impl Size {
    pub fn forbidding(self, Size(s, t): Size) -> Result<Case> {
        Ok(Case::new(self.0, self.1, s, t)?)
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Size, String> {
        let size = sides(text).and_then(|(m, n)| Some(Size(number(m)?, number(n)?)));
        size.ok_or_else(|| "expected rows and columns, like 11x22 or 3x3".to_owned())
    }
}

/// Sizes from a list like `8-16x16-23,24x24`, in order and each once.
#[derive(Clone, Debug)]
pub struct Sizes(pub BTreeSet<Size>);

impl Sizes {
    /// Every size with every forbidden shape. A case and its transpose count once.
    pub fn canonical_cases(&self, forbids: &Sizes) -> Result<BTreeSet<Case>> {
        let pairs =
            (forbids.0.iter()).flat_map(|forbid| self.0.iter().map(move |size| (size, forbid)));
        pairs
            .map(|(size, forbid)| size.forbidding(*forbid).map(Case::canonical))
            .collect()
    }
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Sizes, String> {
        let mut sizes = BTreeSet::new();
        for part in text.trim_end_matches([',', ' ']).split(',') {
            let ranges = sides(part).and_then(|(m, n)| range(m).zip(range(n)));
            let (rows, cols) = ranges.ok_or_else(|| {
                format!("`{part}` is not like 11x22 or 8-16x16-23, with the smaller end first")
            })?;
            for (m, n) in [(rows.start(), cols.start()), (rows.end(), cols.end())] {
                Case::new(*m, *n, 2, 2).map_err(|error| error.to_string())?;
            }
            sizes.extend(rows.flat_map(|m| cols.clone().map(move |n| Size(m, n))));
        }
        Ok(Sizes(sizes))
    }
}

fn sides(text: &str) -> Option<(&str, &str)> {
    text.split_once(['x', 'X', '×'])
}

fn number(text: &str) -> Option<usize> {
    text.trim().parse().ok()
}

fn range(text: &str) -> Option<RangeInclusive<usize>> {
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    Some(number(first)?..=number(last)?).filter(|range| !range.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_type_them() {
        for text in ["11x22", "11X22", "11×22", " 11 x 22 "] {
            assert_eq!(text.parse(), Ok(Size(11, 22)));
        }
        assert_eq!(
            "8-16x16–23, 9x16,30×30".parse::<Sizes>().unwrap().0.len(),
            73
        );
        for text in ["", "11", "11x", "3x4x5", "9-8x10", "0x5", "1-99999999999x5"] {
            assert!(text.parse::<Sizes>().is_err(), "{text}");
        }
    }

    #[test]
    fn fuzz_cases() {
        evolve_support::fuzz::fuzz(&[b"11x22", "8-16×16–23,64X1".as_bytes()], |bytes| {
            let text = String::from_utf8_lossy(bytes);
            let Ok(Sizes(sizes)) = text.parse() else {
                return;
            };
            assert!(
                !sizes.is_empty() && sizes.iter().all(|size| size.forbidding(Size(3, 3)).is_ok())
            );
            assert!(
                text.parse()
                    .map_or(true, |size| sizes == BTreeSet::from([size]))
            );
        });
    }
}

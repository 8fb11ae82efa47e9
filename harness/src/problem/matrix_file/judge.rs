//! Tying each claim to its matrix, and judging it.
//!
//! A lower bound passes only if the matrix that it is tied to proves it. So a claim that is tied to
//! the wrong matrix can be refused in error, but never passed.

use evolve_runner::{Case, Matrix};

use super::document::{Claim, Document, Entry, Found, ParseError, Place, ReadOptions, Statement};
use crate::problem::bounds::Bounds;
use crate::problem::check;

/// One matrix from a file, which bears out all that the file says of it, if it is valid.
#[derive(Debug)]
pub struct Reading {
    pub matrix: Matrix,
    /// The forbidden submatrix, if the file names one.
    pub forbid: Option<(usize, usize)>,
    /// Choices that the reader made, which the user should hear of.
    pub notes: Vec<String>,
}

pub fn judge(
    Document {
        mut entries,
        statements,
    }: Document,
    options: ReadOptions,
) -> Vec<Result<Reading, ParseError>> {
    for found in entries
        .iter_mut()
        .filter_map(|entry| entry.found.as_mut().ok())
        .filter(|_| options.transpose)
    {
        found.matrix = found.matrix.transposed();
    }
    let first_line = *entries[0].lines.start();
    let titles_stand_above = statements.iter().any(|it| {
        it.claim.size.is_some() && matches!(it.place, Place::Line(line) if line < first_line)
    });
    let (mut tied, mut failures) = (vec![Vec::new(); entries.len()], Vec::new());
    for statement in &statements {
        match subjects(statement, &entries, titles_stand_above, options) {
            Ok(subjects) => subjects.into_iter().for_each(|at| tied[at].push(statement)),
            Err(cause) => failures.push(Err(cause)),
        }
    }
    let mut carried = None;
    let read = |(entry, statements): (Entry, Vec<&Statement>)| {
        let mut reading = hold_to(entry.found?, &statements, options)?;
        // A title's s and t stand for the untitled matrices that follow its own.
        let is_titled = statements.iter().any(|it| {
            it.claim.forbid.is_some()
                && matches!(it.place, Place::Line(line) if line < *entry.lines.start())
        });
        carried = if is_titled { reading.forbid } else { carried };
        reading.forbid = reading.forbid.or(carried);
        Ok(reading)
    };
    entries
        .into_iter()
        .zip(tied)
        .map(read)
        .chain(failures)
        .collect()
}

/// The entries that a statement speaks of.
fn subjects(
    Statement { place, claim }: &Statement,
    entries: &[Entry],
    titles_stand_above: bool,
    options: ReadOptions,
) -> Result<Vec<usize>, ParseError> {
    let matrix = |at: usize| entries[at].found.as_ref().ok().map(|found| &found.matrix);
    let fits = |&at: &usize| matrix(at).is_none_or(|matrix| claim.as_said_of(matrix).is_some());
    let candidates: Vec<usize> = match place {
        Place::Field(_, _, range) => range.clone().collect(),
        Place::FileName => (0..entries.len()).collect(),
        &Place::Line(line) => {
            let next = entries.partition_point(|entry| *entry.lines.end() < line);
            let (above, below) = (
                next.checked_sub(1),
                Some(next).filter(|&next| next < entries.len()),
            );
            // A remark that touches the end of a matrix belongs to it, unless it names a case.
            let is_caption =
                above.is_some_and(|at| entries[at].lines.end() + 1 == line) && claim.size.is_none();
            let is_inside = below.is_some_and(|at| entries[at].lines.contains(&line));
            let order = if is_inside || (titles_stand_above && !is_caption) {
                [below, above]
            } else {
                [above, below]
            };
            order.into_iter().flatten().collect()
        }
    };
    let mut fitting = Vec::from_iter(candidates.iter().copied().filter(fits));
    match place {
        Place::Line(_) => fitting.truncate(1),
        // Of several matrices, it is enough that the densest reaches a bound.
        Place::FileName | Place::Field(..) if claim.at_least.is_some() => {
            let most = fitting.iter().map(|&at| matrix(at).map(Matrix::ones)).max();
            fitting.retain(|&at| Some(matrix(at).map(Matrix::ones)) == most);
        }
        Place::FileName | Place::Field(..) => {}
    }
    if !fitting.is_empty() {
        return Ok(fitting);
    }
    if claim.at_least.is_none() && claim.at_most.is_some() {
        let (size, forbid) = claim.as_written();
        return check_upper(place, claim, size, forbid.or(options.forbid)).map(|()| Vec::new());
    }
    let ((m, n), _) = claim.as_written();
    Err(match candidates.first().and_then(|&at| matrix(at)) {
        _ if claim.size.is_none() => format!("{place} makes a claim, but has no matrix"),
        Some(near) => format!(
            "{place} speaks of {m}×{n}, but has no matrix of that size; the nearest is {}×{}",
            near.m(),
            near.n()
        ),
        None => format!("{place} speaks of {m}×{n}, but has no matrix"),
    })
}

/// Checks a matrix against all that is said of it.
fn hold_to(
    found: Found,
    statements: &[&Statement],
    options: ReadOptions,
) -> Result<Reading, ParseError> {
    let Found {
        mut matrix,
        mut notes,
        column_is,
        doubt,
    } = found;
    let mut sized = statements.iter().filter(|it| it.claim.size.is_some());
    let turned_by = sized.clone().find(|it| {
        it.claim
            .as_said_of(&matrix)
            .is_some_and(|(_, is_turned)| is_turned)
    });
    if let Some(doubt) = doubt.filter(|_| sized.next().is_none()) {
        return Err(doubt);
    }
    notes.extend(match (column_is, turned_by) {
        (Some(thing), Some(Statement { place, .. })) if !options.transpose => {
            matrix = matrix.transposed();
            Some(format!("each {thing} is a row, by the size in {place}"))
        }
        (_, Some(Statement { place, .. })) => {
            Some(format!("the rows are the transpose of the size in {place}"))
        }
        (Some(thing), None) if options.transpose => {
            Some(format!("each {thing} is a row, as --transpose says"))
        }
        (Some(thing), None) => Some(format!(
            "each {thing} is a column; --transpose makes it a row"
        )),
        (None, None) => None,
    });

    let mut forbid: Option<((usize, usize), &Place)> = None;
    for Statement { place, claim } in statements {
        match (forbid, claim.as_said_of(&matrix).and_then(|(own, _)| own)) {
            (Some(((s, t), first)), Some(own)) if own != (s, t) => {
                return Err(format!(
                    "{place} forbids {}×{}, but {first} forbids {s}×{t}",
                    own.0, own.1
                ));
            }
            (None, Some(own)) => forbid = Some((own, place)),
            _ => {}
        }
    }
    let (forbid, ones) = (forbid.map(|(forbid, _)| forbid), matrix.ones());
    for Statement { place, claim } in statements {
        let wrong_count = claim
            .at_least
            .filter(|&least| least > ones)
            .or(claim.ones.filter(|&stated| stated != ones));
        if let Some(claimed) = wrong_count {
            return Err(format!(
                "{place} claims {claimed} ones, but its matrix has {ones}"
            ));
        }
        if let Some(most) = claim.at_most.filter(|&most| most < ones) {
            return Err(format!(
                "{place} allows at most {most} ones, but its matrix has {ones}"
            ));
        }
        check_upper(
            place,
            claim,
            (matrix.m(), matrix.n()),
            forbid.or(options.forbid),
        )?;
        if claim.at_most.is_some() {
            notes.push(format!("a matrix cannot prove the upper bound in {place}"));
        }
    }
    // The verdict will be for the user's s and t, and must not pass a claim about others.
    if let (Some((s, t)), Some(named)) = (forbid, options.forbid)
        && named != (s, t)
        && let Some(Statement { place, .. }) = statements
            .iter()
            .find(|it| it.claim.at_least.is_some() || it.claim.size.is_none())
        && check::first_violation(&matrix, s, t).is_some()
    {
        return Err(format!(
            "{place} is false, whatever --forbid says: the matrix has an all-ones {s}×{t}"
        ));
    }
    Ok(Reading {
        matrix,
        forbid,
        notes,
    })
}

/// Refuses an upper bound that a known matrix beats.
fn check_upper(
    place: &Place,
    claim: &Claim,
    (m, n): (usize, usize),
    forbid: Option<(usize, usize)>,
) -> Result<(), ParseError> {
    let case = forbid.and_then(|(s, t)| Case::new(m, n, s, t).ok());
    match case
        .zip(claim.at_most)
        .map(|(case, most)| (case, most, Bounds::of(case).best_lower()))
    {
        Some((case, most, known)) if most < known => Err(format!(
            "{place} says that {case} is at most {most}, but it is at least {known}"
        )),
        _ => Ok(()),
    }
}

impl Claim {
    /// The size, or 0×0, and the forbidden submatrix.
    pub(super) fn as_written(&self) -> ((usize, usize), Option<(usize, usize)>) {
        match (self.size.unwrap_or_default(), self.forbid) {
            (size, Some((s, t))) if self.may_be_swapped && s.max(t) > 6 => ((s, t), Some(size)),
            written => written,
        }
    }

    /// If it can be about this matrix: what it forbids there, and whether it means the transpose.
    fn as_said_of(&self, matrix: &Matrix) -> Option<(Option<(usize, usize)>, bool)> {
        self.as_said_of_size(matrix.m(), matrix.n())
    }

    pub(super) fn as_said_of_size(
        &self,
        m: usize,
        n: usize,
    ) -> Option<(Option<(usize, usize)>, bool)> {
        let Some(size) = self.size else {
            return Some((self.forbid, false));
        };
        let swapped = self
            .forbid
            .filter(|_| self.may_be_swapped)
            .map(|forbid| (forbid, Some(size)));
        let readings = || [(size, self.forbid)].into_iter().chain(swapped);
        let with_size = |size| {
            readings()
                .find(|reading| reading.0 == size)
                .map(|reading| reading.1)
        };
        let turned = || with_size((n, m)).map(|forbid| (forbid.map(|(s, t)| (t, s)), true));
        with_size((m, n))
            .map(|forbid| (forbid, false))
            .or_else(turned)
    }
}

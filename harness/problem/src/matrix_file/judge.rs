//! Tying each claim to its matrix, and judging it.
//!
//! A lower bound passes only if the matrix that it is tied to proves it. So a claim that is tied to
//! the wrong matrix can be refused in error, but never passed.

use evolve_core::{Case, Matrix};

use super::document::{Claim, Document, Found, ParseError, Place, ReadOptions, Statement};
use crate::bounds::Bounds;
use crate::check;

/// One matrix from a file, which bears out all of its `claims` if it is valid.
#[derive(Debug)]
pub struct Reading {
    pub matrix: Matrix,
    /// The forbidden submatrix, if the file names one.
    pub forbid: Option<(usize, usize)>,
    /// What the file says of it that was checked, each with its place.
    pub claims: Vec<String>,
    /// What might be a claim about it and was not checked, each with its place.
    pub unchecked: Vec<String>,
    /// Choices that the reader made, which the user should hear of.
    pub notes: Vec<String>,
}

pub fn judge(mut document: Document, options: ReadOptions) -> Vec<Result<Reading, ParseError>> {
    for entry in document.entries.iter_mut().filter(|_| options.transpose) {
        if let Ok(found) = &mut entry.found {
            found.matrix = found.matrix.transposed();
        }
    }
    let first_line = *document.entries[0].lines.start();
    let titles_stand_above = document.statements.iter().any(|it| {
        it.claim.size.is_some() && matches!(it.place, Place::Line(line) if line < first_line)
    });
    let mut said = vec![(Vec::new(), Vec::new()); document.entries.len()];
    let mut failures = Vec::new();
    for statement @ Statement { place, claim } in &document.statements {
        let subjects = subjects(place, claim, &document, titles_stand_above);
        if subjects.is_empty() && claim.at_least.or(claim.ones).is_some() {
            failures.push(Err(format!("{place} makes a claim, but has no matrix")));
        }
        subjects
            .into_iter()
            .for_each(|at| said[at].0.push(statement));
    }
    for (place, text) in &document.unread {
        for at in subjects(place, &Claim::default(), &document, titles_stand_above) {
            said[at].1.push(format!("{place}: {text}"));
        }
    }
    let (mut readings, mut carried) = (Vec::new(), None);
    for (entry, (statements, mut unread)) in document.entries.into_iter().zip(said) {
        let is_titled = statements.iter().any(|it| {
            it.claim.forbid.is_some()
                && matches!(it.place, Place::Line(line) if line < *entry.lines.start())
        });
        readings.push(entry.found.and_then(|found| {
            let mut reading = oriented(found, &statements, options)?;
            let own = forbidden(&reading.matrix, &statements);
            // A title's s and t stand for the untitled matrices that follow its own.
            carried = if is_titled { own } else { carried };
            reading.forbid = own.or(carried);
            unread.dedup();
            reading.unchecked = unread;
            // A case with no bound, like `Z(4,4,2,2)`, gives way to --forbid.
            let is_overridden = options.forbid.is_some_and(|named| Some(named) != own)
                && statements.iter().all(|it| it.claim.at_least.is_none());
            for statement @ Statement { place, claim } in statements {
                match is_overridden
                    && claim.size.and(claim.forbid).is_some()
                    && claim.at_most.is_none()
                {
                    true => reading.unchecked.push(format!("{place}: {}", claim.text())),
                    false => hold_to(&mut reading, statement, options)?,
                }
            }
            Ok(reading)
        }));
    }
    readings.extend(failures);
    readings
}

/// The entries that a claim speaks of. If none has its size, it is held against the nearest.
fn subjects(
    place: &Place,
    claim: &Claim,
    document: &Document,
    titles_stand_above: bool,
) -> Vec<usize> {
    let entries = &document.entries;
    let matrix = |at: usize| entries[at].found.as_ref().ok().map(|found| &found.matrix);
    let fits = |&at: &usize| matrix(at).is_none_or(|matrix| claim.as_said_of(matrix).is_some());
    let mut subjects: Vec<usize> = match place {
        Place::Field(_, _, range) => range.clone().collect(),
        Place::FileName => (0..entries.len()).collect(),
        &Place::Line(line) => {
            let next = document.entry_from(line);
            let (above, below) = (next.checked_sub(1), (next < entries.len()).then_some(next));
            // A remark that touches the end of a matrix belongs to it, unless it names a case.
            let is_caption =
                above.is_some_and(|at| entries[at].lines.end() + 1 == line) && claim.size.is_none();
            let order = match document.is_data(line) || (titles_stand_above && !is_caption) {
                true => [below, above],
                false => [above, below],
            };
            order.into_iter().flatten().collect()
        }
    };
    match subjects.iter().any(fits) {
        true => subjects.retain(fits),
        false => subjects.truncate(1),
    }
    if matches!(place, Place::Line(_)) {
        subjects.truncate(1);
    } else if claim.at_least.is_some() {
        // Of several matrices, it is enough that the densest reaches a bound.
        let most = subjects
            .iter()
            .map(|&at| matrix(at).map(Matrix::ones))
            .max();
        subjects.retain(|&at| Some(matrix(at).map(Matrix::ones)) == most);
    }
    subjects
}

/// Settles which side is the rows, where the format leaves that to a stated size.
fn oriented(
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
    let sized = statements.iter().filter(|it| it.claim.size.is_some());
    let mut turns = sized.filter_map(|it| Some((&it.place, it.claim.as_said_of(&matrix)?.1)));
    if let Some(doubt) = doubt.filter(|_| turns.clone().next().is_none()) {
        return Err(doubt);
    }
    notes.extend(match (column_is, turns.find(|&(_, is_turned)| is_turned)) {
        (Some(thing), Some((place, _))) if !options.transpose => {
            matrix = matrix.transposed();
            Some(format!("each {thing} is a row, by the size in {place}"))
        }
        (_, Some((place, _))) => Some(format!("the rows are the transpose of the size in {place}")),
        (Some(thing), None) if options.transpose => {
            Some(format!("each {thing} is a row, as --transpose says"))
        }
        (Some(thing), None) => Some(format!(
            "each {thing} is a column; --transpose makes it a row"
        )),
        (None, None) => None,
    });
    Ok(Reading {
        matrix,
        forbid: None,
        claims: Vec::new(),
        unchecked: Vec::new(),
        notes,
    })
}

/// The s and t that a file gives a matrix: those of its first claim, by choice outside a sentence.
fn forbidden(matrix: &Matrix, statements: &[&Statement]) -> Option<(usize, usize)> {
    let named = statements.iter().filter_map(|Statement { claim, .. }| {
        let (s, t) = claim.as_said_of(matrix)?.0?;
        let may_be_denied = claim.in_sentence && claim.size.is_none();
        (!may_be_denied || check::first_violation(matrix, s, t).is_none())
            .then_some((claim.in_sentence, (s, t)))
    });
    named
        .min_by_key(|&(in_sentence, _)| in_sentence)
        .map(|(_, forbid)| forbid)
}

/// Files a claim as checked or unchecked, or refuses it.
fn hold_to(
    reading: &mut Reading,
    Statement { place, claim }: &Statement,
    options: ReadOptions,
) -> Result<(), ParseError> {
    let said = claim.as_said_of(&reading.matrix);
    let judged = options.forbid.or(reading.forbid);
    // In a sentence, only a formula for the matrix's own case is surely about it.
    let is_own_case = claim.size.is_some()
        && said.is_some_and(|(forbid, _)| forbid.is_none() || forbid == reading.forbid);
    let binds = is_own_case || !claim.in_sentence;
    let mut written = *claim;
    if let (Some(_), Some((forbid, false))) = (claim.size, said) {
        (written.size, written.forbid) = (Some((reading.matrix.m(), reading.matrix.n())), forbid);
    }
    let shown = |claim: Claim| format!("{place}: {}", claim.text());
    match check_claim(&reading.matrix, claim, judged) {
        Err(cause) if binds => return Err(format!("{place} {cause}")),
        Ok(()) if said.is_some() => {
            let provable = Claim {
                at_most: None,
                ..written
            };
            if provable != Claim::default() {
                reading.claims.push(shown(provable));
            }
            if claim.at_most.is_some() {
                let upper = shown(Claim {
                    at_least: None,
                    ..written
                });
                reading
                    .unchecked
                    .push(format!("{upper}, which no matrix can prove"));
            }
        }
        _ => reading.unchecked.push(shown(*claim)),
    }
    Ok(())
}

/// Finds any fault in a claim, but for a violation of the `judged` s and t, which is the verdict's.
fn check_claim(
    matrix: &Matrix,
    claim: &Claim,
    judged: Option<(usize, usize)>,
) -> Result<(), String> {
    let (size, ones) = ((matrix.m(), matrix.n()), matrix.ones());
    let Some((forbid, _)) = claim.as_said_of(matrix) else {
        let ((m, n), forbid) = claim.as_written();
        return match (claim.at_least, claim.at_most) {
            (None, Some(most)) => check_upper(most, (m, n), forbid),
            _ => Err(format!(
                "speaks of {m}×{n}, but has no matrix of that size; the nearest is {}×{}",
                size.0, size.1
            )),
        };
    };
    let too_many = claim.at_least.filter(|&least| least > ones);
    if let Some(claimed) = too_many.or(claim.ones.filter(|&stated| stated != ones)) {
        return Err(format!("claims {claimed} ones, but its matrix has {ones}"));
    }
    if let Some((s, t)) = forbid.filter(|_| forbid != judged) {
        Case::new(size.0, size.1, s, t).map_err(|cause| format!("is not checked: {cause}"))?;
        if check::first_violation(matrix, s, t).is_some() {
            return Err(format!("is false: the matrix has an all-ones {s}×{t}"));
        }
    }
    match claim.at_most {
        Some(most) if most < ones => Err(format!(
            "allows at most {most} ones, but its matrix has {ones}"
        )),
        Some(most) => check_upper(most, size, forbid.or(judged)),
        None => Ok(()),
    }
}

/// Refuses an upper bound that a known matrix beats.
fn check_upper(
    most: usize,
    (m, n): (usize, usize),
    forbid: Option<(usize, usize)>,
) -> Result<(), String> {
    let case = forbid.and_then(|(s, t)| Case::new(m, n, s, t).ok());
    match case.map(|case| (case, Bounds::of(case).best_lower())) {
        Some((case, known)) if most < known => Err(format!(
            "says that {case} is at most {most}, but it is at least {known}"
        )),
        _ => Ok(()),
    }
}

impl Claim {
    /// The claim in our own notation.
    pub(super) fn text(&self) -> String {
        let subject = match (self.size.map(|_| self.as_written()), self.forbid) {
            (Some(((m, n), Some((s, t)))), _) => format!("Z({m},{n},{s},{t})"),
            (Some(((m, n), None)), _) => format!("{m}×{n}"),
            (None, Some((s, t))) => return format!("no all-ones {s}×{t}"),
            (None, None) => String::new(),
        };
        let is_formula = self.size.and(self.forbid).is_some();
        let relations = [
            ("≥", "at least ", self.at_least),
            ("≤", "at most ", self.at_most),
            ("=", "", self.ones),
        ];
        let stated = relations.into_iter().filter_map(|(sign, words, value)| {
            value.map(|value| match is_formula {
                true => format!(" {sign} {value}"),
                false => format!(", {words}{value} ones"),
            })
        });
        (subject + &String::from_iter(stated))
            .trim_start_matches(", ")
            .to_owned()
    }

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

//! What a block leaves behind beside its result: notes, statistics of its searches, its own best
//! find, and matrices for later blocks.

mod kept;
mod notes;
mod tries;

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::Location;

use crate::kernel;
use crate::matrix::Matrix;
use crate::{clock, context};
use kept::Kept;
pub(crate) use kept::MAX_KEPT;
use notes::Notes;
use tries::Tries;

#[derive(Default)]
struct Findings {
    notes: Notes,
    tries: Tries,
    kept: Kept,
    /// The densest valid M×N matrix that is not just an input handed back.
    own: Option<Matrix>,
}

thread_local! {
    static FINDINGS: RefCell<Findings> = RefCell::default();
    /// Where the innermost [`Call`] was made.
    static CALLER: Cell<Option<&'static Location<'static>>> = const { Cell::new(None) };
}

#[doc(hidden)]
pub fn note(text: fmt::Arguments) {
    // Formatted first, since an argument's `Display` may write a note of its own.
    let text = text.to_string();
    FINDINGS.with_borrow_mut(|findings| findings.notes.add(&text));
}

/// Saves a valid matrix of any size for later blocks: the 8 most promising, one of each size.
pub fn keep(g: &Matrix) {
    FINDINGS.with_borrow_mut(|findings| findings.kept.offer(&g.without_empty_lines()));
    let _ = g.observed();
}

impl Matrix {
    /// No all-ones S×T submatrix.
    pub fn is_valid(&self) -> bool {
        // This is where a search of the block's own shows us its results.
        let is_valid = kernel::is_valid(self);
        if is_valid {
            observe(self);
        }
        is_valid
    }

    /// Offers this matrix, which may be invalid, as the block's own best find.
    pub(crate) fn observed(self) -> Matrix {
        if is_better_find(&self) && kernel::is_valid(&self) {
            observe(&self);
        }
        self
    }
}

/// A call of the DSL. If it was the block that made it, its steps and results are counted.
pub(crate) struct Call {
    /// The line and the name, unless it is the DSL's own call.
    site: Option<(u32, &'static str)>,
    enclosing: Option<&'static Location<'static>>,
    first_step: u64,
}

impl Call {
    #[track_caller]
    pub fn begin(name: &'static str) -> Call {
        // A search passes its caller's location on to the searches that it calls.
        let (location, enclosing) = (Location::caller(), CALLER.replace(Some(Location::caller())));
        let is_the_blocks = location.file().ends_with("block.rs") && enclosing != Some(location);
        Call {
            site: is_the_blocks.then_some((location.line(), name)),
            enclosing,
            first_step: context::steps(),
        }
    }

    /// Counts one try.
    pub fn count(&self, g: &Matrix) {
        if let Some(site) = self.site {
            FINDINGS.with_borrow_mut(|findings| findings.tries.add(site, g));
        }
    }

    /// Ends the call with a valid matrix.
    pub fn ends_with(self, g: Matrix) -> Matrix {
        self.count(&g);
        observe(&g);
        g.marked_valid()
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        CALLER.set(self.enclosing);
        if let Some(site) = self.site {
            let steps = context::steps() - self.first_step;
            FINDINGS.with_borrow_mut(|findings| findings.tries.spend(site, steps));
        }
    }
}

fn is_better_find(g: &Matrix) -> bool {
    let to_beat = || FINDINGS.with_borrow(|findings| findings.own.as_ref().map_or(0, Matrix::ones));
    Some((g.m, g.n)) == context::size() && g.ones() > g.origin.inherited.max(to_beat())
}

/// Takes a valid matrix as the block's own best find, if it is that.
fn observe(g: &Matrix) {
    if is_better_find(g) {
        FINDINGS.with_borrow_mut(|findings| findings.own = Some(*g));
    }
}

/// Puts the block's own best find, if it has one, in place of its result.
#[doc(hidden)]
pub fn replace_by_own_find(result: &mut Matrix) {
    *result = FINDINGS
        .with_borrow(|findings| findings.own)
        .unwrap_or(*result);
}

/// The findings of a block that has ended.
pub(crate) struct Summary {
    pub own: Option<Matrix>,
    /// Whether `kept` begins with the source of `own`.
    pub has_source: bool,
    pub kept: Vec<Matrix>,
    pub notes: String,
    pub searches: String,
}

/// Ends the findings. `result` is what the block returned, and `lines_above` precede it in its file.
pub(crate) fn finish(result: Option<&Matrix>, inputs: &[Matrix], lines_above: u32) -> Summary {
    // A matrix that was copied cell by cell has lost its origin, but not its invariant.
    let is_input = |g: &Matrix| {
        let is_alike = |input: &&Matrix| (input.m, input.n, input.ones()) == (g.m, g.n, g.ones());
        (inputs.iter().filter(is_alike)).any(|input| input.invariant() == g.invariant())
    };
    let Findings {
        notes,
        tries,
        kept,
        own,
    } = FINDINGS.take();
    let returned = result.filter(|g| {
        Some((g.m, g.n)) == context::size() && g.ones() > g.origin.inherited && kernel::is_valid(g)
    });
    let finds = own.iter().chain(returned).filter(|g| !is_input(g));
    let own = finds.max_by_key(|g| g.ones()).copied();
    let mut searches = tries.describe(lines_above);
    searches.extend(kept.warning());
    if clock::cutoff().is_some() && clock::watched_ticks().is_none() {
        searches += "Time ran out, and from then on every search returned at once\n";
    }
    let is_worth_keeping = |source: &Matrix| {
        kernel::is_valid(source) && Some(2 * source.ones()) > own.map(|own| own.ones())
    };
    let source = own
        .as_ref()
        .and_then(Matrix::source)
        .filter(is_worth_keeping);
    if let Some(g) = &source {
        searches += &format!(
            "Its best find came from a {}×{} matrix with {} ones",
            g.m,
            g.n,
            g.ones()
        );
        let symmetry = own.and_then(|own| own.origin.source?.symmetry);
        searches.extend(symmetry.map(|sizes| format!(", under {sizes}")));
    }
    Summary {
        own,
        has_source: source.is_some(),
        kept: kept.after(source),
        notes: notes.finish(),
        searches,
    }
}

//! The bounds on smaller cases that a refutation may use.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::case::Case;

/// Rows, columns, s and t. Unlike a [`Case`], any of them may be 0 or 1.
pub type Shape = [usize; 4];

/// Upper bounds on smaller cases. It notes which of them were used.
pub struct Premises<'a> {
    proved: &'a dyn Fn(Case) -> Option<usize>,
    used: RefCell<BTreeSet<Case>>,
}

impl<'a> Premises<'a> {
    /// `proved` gives the bound of a canonical case, if there is one.
    pub fn new(proved: &'a dyn Fn(Case) -> Option<usize>) -> Premises<'a> {
        Premises {
            proved,
            used: RefCell::default(),
        }
    }

    /// An upper bound on Z(m,n,s,t).
    pub fn upper(&self, shape: Shape) -> usize {
        let (upper, premise) = self.look_up(shape);
        self.used.borrow_mut().extend(premise);
        upper
    }

    /// Whether submatrices of these shapes hold fewer than `ones` in all. Only then are they used.
    pub(super) fn hold_fewer(&self, shapes: &[Shape], ones: i64) -> bool {
        let most: usize = shapes.iter().map(|&shape| self.look_up(shape).0).sum();
        let are_fewer = (most as i64) < ones;
        if are_fewer {
            let used = shapes.iter().filter_map(|&shape| self.look_up(shape).1);
            self.used.borrow_mut().extend(used);
        }
        are_fewer
    }

    /// The canonical cases whose bounds were used, in order.
    pub fn into_used(self) -> Vec<Case> {
        self.used.into_inner().into_iter().collect()
    }

    fn look_up(&self, [m, n, s, t]: Shape) -> (usize, Option<Case>) {
        match (s, t) {
            _ if m < s || n < t || s == 0 || t == 0 => (m * n, None),
            (1, _) => (m * (t - 1), None),
            (_, 1) => (n * (s - 1), None),
            _ => {
                let case = Case::new(m, n, s, t).ok().map(Case::canonical);
                case.and_then(self.proved)
                    .map_or((m * n, None), |upper| (upper, case))
            }
        }
    }
}

//! Where a matrix came from. Searches pass it on, so that a block's result can be explained.

use std::fmt;

use crate::combinatorics::bits;

#[derive(Clone, Copy)]
pub(crate) struct Origin {
    /// The ones that the input which it descends from had already given at M×N, or 0 if there is
    /// none. A matrix with more than this is the block's own find.
    pub inherited: usize,
    pub source: Option<Source>,
    /// The hash that it had when it was last known to be valid.
    pub valid_hash: u64,
}

/// The place of a line that its source does not have.
const NEW: u8 = u8::MAX;

/// The matrix as it left a search under a symmetry, or else as it was before it was first resized.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    rows: [u64; 64],
    /// Its own rows and columns, and whether the matrix has since been transposed.
    size: (usize, usize),
    is_turned: bool,
    /// For each row and each column of the matrix, which line of the source it is.
    places: [[u8; 64]; 2],
    pub symmetry: Option<OrbitSizes>,
}

/// A symmetry, summed up.
#[derive(Clone, Copy)]
pub(crate) struct OrbitSizes {
    /// The longest orbit of cells, which is usually the group's order.
    pub cells: usize,
    /// The orbits of rows and of columns, longest first. A set bit ends each.
    pub lines: [u64; 2],
}

impl Origin {
    pub const NONE: Origin = Origin {
        inherited: 0,
        source: None,
        valid_hash: 0,
    };

    pub fn transposed(mut self) -> Origin {
        if let Some(source) = &mut self.source {
            source.is_turned ^= true;
            source.places.reverse();
        }
        self
    }

    /// For a matrix of just these rows and columns, in this order.
    pub fn of_lines<L: IntoIterator<Item = usize>>(mut self, lines: [L; 2]) -> Origin {
        let places = self.source.iter_mut().flat_map(|it| &mut it.places);
        for (places, lines) in places.zip(lines) {
            let old = std::mem::replace(places, [NEW; 64]);
            (places.iter_mut().zip(lines)).for_each(|(place, line)| *place = old[line]);
        }
        self
    }
}

impl Source {
    pub fn new(rows: [u64; 64], size: (usize, usize), symmetry: Option<OrbitSizes>) -> Source {
        let in_place = |lines| std::array::from_fn(|k| if k < lines { k as u8 } else { NEW });
        Source {
            rows,
            size,
            is_turned: false,
            places: [size.0, size.1].map(in_place),
            symmetry,
        }
    }

    /// In the orientation of the matrix that was made from it.
    pub fn size(&self) -> [usize; 2] {
        let (m, n) = self.size;
        if self.is_turned { [n, m] } else { [m, n] }
    }

    /// Likewise. Beyond its size it has zeros.
    pub fn get(&self, i: usize, j: usize) -> bool {
        let (i, j) = if self.is_turned { (j, i) } else { (i, j) };
        i.max(j) < 64 && self.rows[i] >> j & 1 == 1
    }

    /// Its lines of one side, beginning with those at the places of the matrix's first `lines`.
    ///
    /// A deleted line takes the place of a new one. If none is left, an empty one does.
    pub fn in_order(&self, side: usize, lines: usize) -> Vec<usize> {
        let places = &self.places[side][..lines];
        let mut deleted = (0..self.size()[side]).filter(|&line| !places.contains(&(line as u8)));
        let line = |&place: &u8| match place {
            NEW => deleted.next().unwrap_or(NEW.into()),
            _ => place.into(),
        };
        let mut order = Vec::from_iter(places.iter().map(line));
        order.extend(deleted.take(64 - lines));
        while order.last() == Some(&NEW.into()) {
            order.pop();
        }
        order
    }

    /// About how many entries a construction of the m×n matrix with these rows needs, from this source.
    pub fn entries_for(&self, rows: &[u64], n: usize) -> usize {
        let ones = self.rows.iter().map(|row| row.count_ones() as usize);
        let orbits = ones.sum::<usize>() / self.symmetry.map_or(1, |sizes| sizes.cells);
        let [places, cols] = &self.places;
        let changes = |(row, &place): (&u64, &u8)| {
            let is_changed =
                |&j: &usize| self.get(place.into(), cols[j].into()) != (row >> j & 1 == 1);
            (0..n).filter(is_changed).count()
        };
        orbits + rows.iter().zip(places).map(changes).sum::<usize>()
    }
}

/// Like `orbits of up to 21 cells, on rows 21+7×2+1 and columns 21×2`.
impl fmt::Display for OrbitSizes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [rows, cols] = self.lines.map(|ends| {
            let mut start = 0;
            let lengths = bits(ends).map(|end| end + 1 - std::mem::replace(&mut start, end + 1));
            let term = |run: &[usize]| match run.len() {
                1 => run[0].to_string(),
                count => format!("{}×{count}", run[0]),
            };
            Vec::from_iter(Vec::from_iter(lengths).chunk_by(|a, b| a == b).map(term)).join("+")
        });
        write!(
            f,
            "orbits of up to {} cells, on rows {rows} and columns {cols}",
            self.cells
        )
    }
}

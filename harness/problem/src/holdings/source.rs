//! The symmetric matrix that a find was cut from, and the cut.

use std::sync::Arc;

use evolve_core::Matrix;

/// In a record, `12 entries; 7 columns; rows 0b 16 …` follows. Bit j of a row is column j.
const COMMENT: &str = "# evolve record source: ";

/// Its lines are in such an order that the find came from its top left corner.
#[derive(Clone, Debug)]
pub struct Source {
    pub matrix: Arc<Matrix>,
    /// The length of the find's construction, once that has been worked out.
    pub entries: Option<usize>,
}

impl Source {
    pub fn new(matrix: Matrix) -> Source {
        Source {
            matrix: Arc::new(matrix),
            entries: None,
        }
    }

    /// Reads the comment of a record that has one.
    pub fn in_record(text: &str) -> Option<Source> {
        let line = text.lines().find_map(|line| line.strip_prefix(COMMENT))?;
        let (entries, line) = line.split_once(" entries; ")?;
        let (columns, rows) = line.split_once(" columns; rows ")?;
        let rows = rows.split(' ').map(|row| u64::from_str_radix(row, 16).ok());
        Some(Source {
            entries: Some(entries.parse().ok()?),
            ..Source::new(Matrix::from_masks(
                columns.parse().ok()?,
                rows.collect::<Option<_>>()?,
            )?)
        })
    }

    /// A whole line, or nothing while the length is unknown.
    pub fn comment(&self) -> String {
        let rows = Vec::from_iter(self.matrix.masks().iter().map(|row| format!("{row:x}")));
        let (columns, rows) = (self.matrix.n(), rows.join(" "));
        let comment =
            |entries| format!("{COMMENT}{entries} entries; {columns} columns; rows {rows}\n");
        self.entries.map(comment).unwrap_or_default()
    }

    pub(super) fn transposed(&self) -> Source {
        Source {
            matrix: Arc::new(self.matrix.transposed()),
            ..*self
        }
    }

    /// For the find less this row, which moves out of the corner.
    pub(super) fn without_row(&self, row: usize) -> Source {
        let mut rows = self.matrix.masks().to_vec();
        if row < rows.len() {
            rows[row..].rotate_left(1);
        }
        Source::new(Matrix::from_masks(self.matrix.n(), rows).expect("the size is unchanged"))
    }
}

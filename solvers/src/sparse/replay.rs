//! Factoring one pattern again and again, in place and without allocation.

use std::sync::Arc;

use super::{Factors, Pattern, SingularColumn};

/// Beyond this many multiplications, a list of them would crowd the memory.
const MOST_UPDATES: usize = 2_000_000;
/// A kept pivot is refused when a multiplier passes this, unless it was nearly as large at first.
const LARGEST_MULTIPLIER: f64 = 1e6;

/// An entry of a factor: `work[row] -= cells[cell] * work[column]`.
#[derive(Clone, Copy, Debug)]
struct Link {
    cell: u32,
    row: u32,
    column: u32,
}

/// Makes an entry of the lower factor, then does the updates up to `updates_end`.
#[derive(Clone, Copy, Debug)]
struct Elimination {
    link: Link,
    updates_end: u32,
    limit: f64,
}

/// An elimination written out as flat lists. The first cells are the pivots, by stage.
#[derive(Debug, Default)]
struct Script {
    cell_of_slot: Vec<u32>,
    eliminations: Vec<Elimination>,
    /// The cell that changes, and the cell of the pivot's row.
    updates: Vec<[u32; 2]>,
    /// In the order of back substitution.
    upper: Vec<Link>,
}

impl Script {
    fn new(pattern: &Pattern, factors: &Factors<f64>) -> Option<Self> {
        let (layout, size) = (&*factors.layout, pattern.size());
        let (lower, upper) = (&layout.lower, &layout.upper);
        let below = |&stage: &u32| lower.span(stage as usize).len();
        if upper.rows.iter().map(below).sum::<usize>() > MOST_UPDATES {
            return None;
        }
        let first_upper = size + lower.rows.len();
        let mut script = Self {
            cell_of_slot: vec![0; pattern.columns.rows.len()],
            ..Self::default()
        };
        let mut updates = vec![Vec::new(); lower.rows.len()];
        let mut cell_of_row = vec![0; size];
        for (stage, &column) in pattern.order.iter().enumerate() {
            cell_of_row[stage] = stage as u32;
            for (factor, first) in [(lower, size), (upper, first_upper)] {
                for at in factor.span(stage) {
                    cell_of_row[factor.rows[at] as usize] = (first + at) as u32;
                }
            }
            for slot in pattern.columns.span(column as usize) {
                let row = layout.stage_of_row[pattern.columns.rows[slot] as usize];
                script.cell_of_slot[slot] = cell_of_row[row as usize];
            }
            for &row in upper.rows_of(stage) {
                let (cell, column) = (cell_of_row[row as usize], stage as u32);
                script.upper.push(Link { cell, row, column });
                for at in lower.span(row as usize) {
                    updates[at].push([cell_of_row[lower.rows[at] as usize], cell]);
                }
            }
        }
        script.upper.reverse();
        for stage in 0..size {
            for at in lower.span(stage) {
                script.updates.append(&mut updates[at]);
                script.eliminations.push(Elimination {
                    link: Link {
                        cell: (size + at) as u32,
                        row: lower.rows[at],
                        column: stage as u32,
                    },
                    updates_end: script.updates.len() as u32,
                    limit: LARGEST_MULTIPLIER.max(1e2 * factors.lower[at].abs()),
                });
            }
        }
        Some(script)
    }

    /// Returns whether every pivot was sound.
    fn factor(&self, values: &[f64], size: usize, cells: &mut Vec<f64>) -> bool {
        cells.clear();
        cells.resize(size + self.eliminations.len() + self.upper.len(), 0.0);
        let cells = &mut cells[..];
        for (&cell, &value) in self.cell_of_slot.iter().zip(values) {
            cells[cell as usize] = value;
        }
        let (mut sound, mut done) = (true, 0);
        for &Elimination {
            link,
            updates_end,
            limit,
        } in &self.eliminations
        {
            let multiplier = cells[link.cell as usize] / cells[link.column as usize];
            cells[link.cell as usize] = multiplier;
            sound &= multiplier.abs() <= limit;
            for &[target, source] in &self.updates[done..updates_end as usize] {
                cells[target as usize] -= multiplier * cells[source as usize];
            }
            done = updates_end as usize;
        }
        for pivot in &mut cells[..size] {
            *pivot = pivot.recip();
            sound &= pivot.is_finite();
        }
        for link in &self.upper {
            cells[link.cell as usize] *= cells[link.column as usize];
        }
        sound
    }
}

/// A choice of pivots. The results of a [`Replay`] depend on nothing else from its past.
#[derive(Debug)]
pub(crate) struct Pivots {
    first: Factors<f64>,
    script: Option<Script>,
}

/// LU factors that keep their pivots for as long as those are sound.
#[derive(Debug, Default)]
pub(crate) struct Replay {
    pub pivots: Option<Arc<Pivots>>,
    cells: Vec<f64>,
    /// The factors, when no script made them.
    plain: Option<Factors<f64>>,
    work: Vec<f64>,
}

impl Replay {
    pub fn factor(&mut self, pattern: &Pattern, values: &[f64]) -> Result<(), SingularColumn> {
        self.plain = None;
        if let Some(pivots) = &self.pivots {
            match &pivots.script {
                Some(script) if script.factor(values, pattern.size(), &mut self.cells) => {
                    return Ok(());
                }
                Some(_) => {}
                None => self.plain = pivots.first.refactored(pattern, values),
            }
        }
        if self.plain.is_none() {
            let first = Factors::new(pattern, values)?;
            let script = Script::new(pattern, &first);
            self.plain = Some(first.clone());
            self.pivots = Some(Arc::new(Pivots { first, script }));
        }
        Ok(())
    }

    /// Replaces a right-hand side by the solution, after a `factor` that succeeded.
    pub fn solve(&mut self, vector: &mut [f64]) {
        if let Some(factors) = &self.plain {
            return factors.solve(vector, &mut self.work);
        }
        let Some(Pivots {
            first,
            script: Some(script),
        }) = self.pivots.as_deref()
        else {
            unreachable!("a solve follows a factorisation");
        };
        let layout = &*first.layout;
        self.work.clear();
        self.work
            .extend(layout.row_of_stage.iter().map(|&row| vector[row as usize]));
        let (work, cells) = (&mut self.work[..], &self.cells[..]);
        let mut apply = |link: &Link| {
            work[link.row as usize] -= cells[link.cell as usize] * work[link.column as usize];
        };
        script
            .eliminations
            .iter()
            .for_each(|step| apply(&step.link));
        script.upper.iter().for_each(apply);
        for (unknown, &stage) in vector.iter_mut().zip(&layout.stage_of_column) {
            *unknown = work[stage as usize] * cells[stage as usize];
        }
    }

    /// About how many multiplications a factorisation takes.
    pub fn cost(&self) -> usize {
        self.pivots.as_ref().map_or(0, |pivots| {
            let updates = pivots
                .script
                .as_ref()
                .map_or(MOST_UPDATES, |script| script.updates.len());
            pivots.first.entries() + updates
        })
    }
}

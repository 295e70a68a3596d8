//! The order in which unknowns are eliminated.

use super::pattern::Columns;

/// Shorter chains gain nothing from being halved.
const LONG_CHAIN: usize = 32;

/// Approximate minimum degree, after long chains have been halved again and again.
///
/// Eliminating a chain from its end makes no fill, but then each operation of a solve waits for
/// the one before. Halving takes twice the operations, which the processor can overlap.
pub(super) fn elimination_order(matrix: &Columns) -> Vec<u32> {
    let size = matrix.len();
    let positions = (0..size as u32)
        .flat_map(|column| {
            matrix
                .rows_of(column as usize)
                .iter()
                .map(move |&row| (row, column))
        })
        .filter(|(row, column)| row != column)
        .flat_map(|(row, column)| [(row, column), (column, row)]);
    let graph = Columns::gather(size, positions);
    let mut order = minimum_degree(&graph).unwrap_or_else(|| (0..size as u32).collect());
    let rounds = halving_rounds(&graph);
    order.sort_by_key(|&unknown| rounds[unknown as usize]);
    order
}

fn minimum_degree(graph: &Columns) -> Option<Vec<u32>> {
    // The library wants at least one entry per column, so the diagonal goes back in.
    let (mut starts, mut rows) = (vec![0], Vec::with_capacity(graph.rows.len() + graph.len()));
    for column in 0..graph.len() {
        let neighbours = graph.rows_of(column);
        let (before, after) =
            neighbours.split_at(neighbours.partition_point(|&r| r < column as u32));
        rows.extend(
            before
                .iter()
                .chain(&[column as u32])
                .chain(after)
                .map(|&row| row as usize),
        );
        starts.push(rows.len());
    }
    let (order, ..) = amd::order(graph.len(), &starts, &rows, &amd::Control::default()).ok()?;
    Some(order.into_iter().map(|unknown| unknown as u32).collect())
}

/// For each unknown in a long chain, the round of halving that removes it; else the maximum.
fn halving_rounds(graph: &Columns) -> Vec<u8> {
    let is_link = |unknown: u32| graph.rows_of(unknown as usize).len() == 2;
    let mut rounds = vec![u8::MAX; graph.len()];
    let mut chain = Vec::new();
    for end in (0..graph.len() as u32).filter(|&unknown| !is_link(unknown)) {
        for &first in graph.rows_of(end as usize) {
            let (mut previous, mut next) = (end, first);
            chain.clear();
            while is_link(next) && rounds[next as usize] == u8::MAX {
                chain.push(next);
                let pair = graph.rows_of(next as usize);
                (previous, next) = (
                    next,
                    if pair[0] == previous {
                        pair[1]
                    } else {
                        pair[0]
                    },
                );
            }
            if chain.len() >= LONG_CHAIN {
                for (place, &link) in chain.iter().enumerate() {
                    rounds[link as usize] = place.trailing_ones() as u8;
                }
            }
        }
    }
    rounds
}

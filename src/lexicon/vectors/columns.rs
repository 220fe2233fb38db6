//! The numbers of a table of vectors, at four bits each.

use std::ops::Range;

use crate::kernel::prefetch;
use crate::sections::{Array, stored_fields};

#[derive(Clone, Debug)]
pub(super) struct Columns {
    /// A byte holds a number of the first half of the columns, and one of the second.
    rows: Array<u8>,
    /// For each column, the distance between two of its sixteen levels.
    steps: Array<f32>,
}

stored_fields!(Columns { rows: "rows", steps: "steps" });

impl Columns {
    /// `numbers` has `count` of them to a row, and `order` says which rows to keep.
    pub(super) fn new(numbers: &[f32], count: usize, order: &[usize]) -> Self {
        let (means, steps) = means_and_steps(numbers, count);
        Self::of_levels(order.len(), &steps, |row, column| {
            let centred = numbers[order[row] * count + column] - means[column];
            (centred / steps[column] + 8.0).clamp(0.0, 15.0) as u8
        })
    }

    fn of_levels(rows: usize, steps: &[f32], level: impl Fn(usize, usize) -> u8) -> Self {
        let half = steps.len() / 2;
        let bytes = itertools::iproduct!(0..rows, 0..half);
        let rows = bytes.map(|(row, low)| level(row, low) | level(row, low + half) << 4).collect();
        Self { rows, steps: steps.to_vec().into() }
    }

    pub(super) fn count(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn has_rows(&self, rows: usize) -> bool {
        self.count().is_multiple_of(2) && self.rows.len() == rows * self.count() / 2
    }

    /// An even number of its columns.
    fn part(&self, columns: Range<usize>) -> Self {
        let half = self.count() / 2;
        Self::of_levels(self.rows.len() / half, &self.steps[columns.clone()], |row, column| {
            let column = columns.start + column;
            self.rows[row * half + column % half] >> (4 * (column / half)) & 15
        })
    }

    /// Its last columns, if the others are the last of `general`, and at least half of those.
    pub(super) fn beyond(&self, general: &Self) -> Option<Self> {
        let count = general.count();
        let is_shared = |&own: &usize| self.steps.starts_with(&general.steps[own..]);
        let own = (2..=count / 2).step_by(2).find(is_shared).filter(|_| self.count() == count)?;
        let is_same = *self.part(0..count - own).rows == *general.part(own..count).rows;
        is_same.then(|| self.part(count - own..count))
    }

    /// Starts to fetch what `add_row` will read.
    pub(super) fn fetch_row(&self, row: usize) {
        let half = self.count() / 2;
        prefetch(&self.rows, row * half);
        prefetch(&self.rows, row * half + half - 1);
    }

    /// Leaves out the first columns, of which at most half may be `skipped`.
    #[inline(always)]
    pub(super) fn add_row(&self, row: usize, skipped: usize, vector: &mut [f32]) {
        let half = self.count() / 2;
        let row = &self.rows[row * half..][..half];
        let (low_sums, high_sums) = vector.split_at_mut(half - skipped);
        let (low_steps, high_steps) = self.steps[skipped..].split_at(half - skipped);
        for ((sum, step), byte) in low_sums.iter_mut().zip(low_steps).zip(&row[skipped..]) {
            *sum += (f32::from(byte & 15) - 7.5) * step;
        }
        for ((sum, step), byte) in high_sums.iter_mut().zip(high_steps).zip(row) {
            *sum += (f32::from(byte >> 4) - 7.5) * step;
        }
    }
}

/// For each column, its mean, and the step that fits sixteen levels best to a normal distribution.
fn means_and_steps(numbers: &[f32], columns: usize) -> (Vec<f32>, Vec<f32>) {
    let count = (numbers.len() / columns) as f64;
    let mut sums = vec![(0.0, 0.0); columns];
    for row in numbers.chunks_exact(columns) {
        for ((sum, squares), &number) in sums.iter_mut().zip(row) {
            *sum += f64::from(number);
            *squares += f64::from(number).powi(2);
        }
    }
    let mean_and_step = |(sum, squares): (f64, f64)| {
        let mean = sum / count;
        let deviation = (squares / count - mean * mean).max(1e-24).sqrt();
        (mean as f32, (0.335 * deviation) as f32)
    };
    sums.into_iter().map(mean_and_step).unzip()
}

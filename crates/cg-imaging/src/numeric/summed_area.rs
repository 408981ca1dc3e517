//! Sums over squares of any size, in constant time.

use crate::image::plane::Plane;

/// A summed-area table. It wraps around, which does no harm while a square's own sum fits.
pub(crate) struct SummedArea(Plane<i32>);

impl SummedArea {
    pub fn new<T: Copy + Default + Send + Sync>(
        plane: &Plane<T>,
        count: impl Fn(T) -> i32,
    ) -> Self {
        let mut sums = Plane::<i32>::new(plane.width + 1, plane.height + 1);
        for y in 0..plane.height {
            let (above, row) = sums.values[y * sums.width + 1..].split_at_mut(sums.width);
            accumulate_row(row, above, plane.row(y), &count);
        }
        Self(sums)
    }

    /// The sum over the square around a sample, clipped at the border.
    #[inline]
    pub fn around(&self, x: usize, y: usize, radius: usize) -> i32 {
        let ([left, right], [top, bottom]) = self.square(x, y, radius);
        let strip = |y: usize| self.0.row(y)[right].wrapping_sub(self.0.row(y)[left]);
        strip(bottom).wrapping_sub(strip(top))
    }

    /// The number of samples in that square.
    #[inline]
    pub fn area(&self, x: usize, y: usize, radius: usize) -> usize {
        let ([left, right], [top, bottom]) = self.square(x, y, radius);
        (right - left) * (bottom - top)
    }

    #[inline]
    fn square(&self, x: usize, y: usize, radius: usize) -> ([usize; 2], [usize; 2]) {
        let ends =
            |at: usize, size: usize| [at.saturating_sub(radius), (at + radius + 1).min(size - 1)];
        (ends(x, self.0.width), ends(y, self.0.height))
    }
}

/// Fills a row of a summed-area table from the row above it and the image's `values`.
#[inline(always)]
pub(super) fn accumulate_row<T: Copy>(
    row: &mut [i32],
    above: &[i32],
    values: &[T],
    count: impl Fn(T) -> i32,
) {
    let mut run = 0_i32;
    for ((sum, above), value) in row.iter_mut().zip(above).zip(values) {
        run = run.wrapping_add(count(*value));
        *sum = above.wrapping_add(run);
    }
}

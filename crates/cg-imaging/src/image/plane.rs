use rayon::prelude::*;

/// Threads take at least this many samples at a time, so that small images wake none.
const MIN_SAMPLES_PER_TASK: usize = 1 << 16;

/// One value for each pixel, in rows. Never empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plane<T> {
    pub width: usize,
    pub height: usize,
    pub values: Vec<T>,
}

impl<T: Copy + Default + Send + Sync> Plane<T> {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            values: vec![T::default(); width * height],
        }
    }

    /// Calls `fill` with the number and the values of each row, on any thread.
    pub fn from_rows(width: usize, height: usize, fill: impl Fn(usize, &mut [T]) + Sync) -> Self {
        let mut plane = Self::new(width, height);
        for_each_row(&mut plane.values, width, fill);
        plane
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[T] {
        &self.values[y * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [T] {
        &mut self.values[y * self.width..][..self.width]
    }

    pub fn map<U: Copy + Default + Send + Sync>(&self, f: impl Fn(T) -> U + Sync) -> Plane<U> {
        self.zip(self, |value, _| f(value))
    }

    pub fn zip<B: Copy + Default + Send + Sync, U: Copy + Default + Send + Sync>(
        &self,
        other: &Plane<B>,
        f: impl Fn(T, B) -> U + Sync,
    ) -> Plane<U> {
        Plane::from_rows(self.width, self.height, |y, row| {
            vectorized!({
                for ((out, a), b) in row.iter_mut().zip(self.row(y)).zip(other.row(y)) {
                    *out = f(*a, *b);
                }
            });
        })
    }
}

/// Calls `work` with the number and the values of each row, on any thread.
pub(crate) fn for_each_row<T: Send>(
    values: &mut [T],
    width: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    share_rows(values, width, &work);
}

type RowWork<'a, T> = dyn Fn(usize, &mut [T]) + Sync + 'a;

/// Takes a `dyn`, so that rayon's machinery is compiled for each type and not for each closure.
fn share_rows<T: Send>(values: &mut [T], width: usize, work: &RowWork<'_, T>) {
    let rows = values.par_chunks_mut(width).enumerate();
    rows.with_min_len(MIN_SAMPLES_PER_TASK.div_ceil(width))
        .for_each(|(y, row)| work(y, row));
}

impl Plane<bool> {
    pub fn count(&self) -> usize {
        count(&self.values)
    }

    /// For each sample of a row, how many in the square around it are set, up to 255.
    #[inline(always)]
    pub fn square_counts(&self, y: usize, radius: usize) -> Vec<u8> {
        let mut columns = vec![0_u8; self.width + 2 * radius];
        for y in y.saturating_sub(radius)..self.height.min(y + radius + 1) {
            for (count, set) in columns[radius..].iter_mut().zip(self.row(y)) {
                *count = count.saturating_add(u8::from(*set));
            }
        }
        let mut counts = vec![0_u8; self.width];
        for shift in 0..=2 * radius {
            for (count, column) in counts.iter_mut().zip(&columns[shift..]) {
                *count = count.saturating_add(*column);
            }
        }
        counts
    }

    /// Whether any sample in the square around each is set.
    pub fn dilate(&self, radius: usize) -> Self {
        Self::from_rows(self.width, self.height, |y, row| {
            vectorized!({
                row.iter_mut()
                    .zip(self.square_counts(y, radius))
                    .for_each(|(any, count)| *any = count > 0);
            });
        })
    }

    pub fn or(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
}

/// Mirrors an index into `0..size`, without repeating the first and last.
pub(crate) fn reflect(index: isize, size: usize) -> usize {
    if (0..size as isize).contains(&index) {
        return index as usize;
    }
    let period = (2 * size - 2).max(1);
    let index = index.unsigned_abs() % period;
    index.min(period - index)
}

/// How many are set. Short runs are counted in bytes, which the compiler vectorises well.
pub(crate) fn count(flags: &[bool]) -> usize {
    let count = |run: &[bool]| usize::from(run.iter().map(|set| u8::from(*set)).sum::<u8>());
    flags.chunks(192).map(count).sum()
}

//! The index patterns of a band's variables: gathering from x, and scattering to the gradient.

use std::ops::Range;

use super::vector::add_scaled;

/// The variable `x[stride * i + offset]` of term `i`. Outside 1..n it is a constant zero.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub(super) stride: isize,
    pub(super) offset: isize,
}

/// `x[i + offset]`.
pub(crate) fn at(offset: isize) -> Variable {
    Variable { stride: 1, offset }
}

/// `x[index]`, in every term.
pub(crate) fn fixed(index: usize) -> Variable {
    Variable {
        stride: 0,
        offset: index as isize,
    }
}

/// `x[stride * i + offset]`, which must exist.
pub(crate) fn every(stride: usize, offset: isize) -> Variable {
    let stride = stride as isize;
    Variable { stride, offset }
}

impl Variable {
    /// Where the variable of term `i` is stored.
    pub(super) fn position(self, i: isize) -> isize {
        self.stride * i + self.offset - 1
    }

    /// The variable's values in `count` terms from `first`, copied to `row` if need be.
    #[inline(always)]
    pub(super) fn read<'a>(
        self,
        x: &'a [f64],
        first: isize,
        count: usize,
        row: &'a mut [f64],
    ) -> &'a [f64] {
        let (start, row) = (self.position(first), &mut row[..count]);
        match self.stride {
            0 => row.fill(x[start as usize]),
            1 => {
                let (in_x, in_row) = overlap(start, count, x.len());
                if in_row.len() == count {
                    return &x[in_x];
                }
                row.fill(0.0);
                row[in_row].copy_from_slice(&x[in_x]);
            }
            stride => {
                for (j, entry) in row.iter_mut().enumerate() {
                    *entry = x[start as usize + j * stride as usize];
                }
            }
        }
        row
    }

    /// Adds `partials` to a part of the gradient, the first at `start`, as far as they fall in it.
    #[inline(always)]
    pub(super) fn scatter(self, partials: &[f64], gradient: &mut [f64], start: isize) {
        if self.stride == 1 {
            let (in_gradient, in_row) = overlap(start, partials.len(), gradient.len());
            add_scaled(&mut gradient[in_gradient], 1.0, &partials[in_row]);
        } else {
            for (j, partial) in partials.iter().enumerate() {
                gradient[start as usize + j * self.stride as usize] += partial;
            }
        }
    }
}

/// The overlap of `start..start + count` and `0..length`, as a range within each.
#[inline(always)]
fn overlap(start: isize, count: usize, length: usize) -> (Range<usize>, Range<usize>) {
    let (low, high) = (start.max(0), (start + count as isize).min(length as isize));
    if low >= high {
        return (0..0, 0..0);
    }
    let in_row = (low - start) as usize..(high - start) as usize;
    (low as usize..high as usize, in_row)
}

//! A square grid of nodes, stored by rows, with each cell cut into two right triangles.

/// The legs of a triangle, each as the nodes at its lower and higher end.
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    /// The leg between two rows, and then the leg within a row.
    pub legs: [[usize; 2]; 2],
}

/// The triangles of a grid with `side` nodes each way. In each cell, the one whose right angle is
/// at the cell's first node comes before the one whose right angle is at its last.
pub(crate) fn triangles(side: usize) -> impl Iterator<Item = Triangle> {
    let cells = (0..side - 1).flat_map(move |row| row * side..(row + 1) * side - 1);
    cells.flat_map(move |first| {
        let last = first + side + 1;
        [
            [[first, first + side], [first, first + 1]],
            [[last - side, last], [last - 1, last]],
        ]
        .map(|legs| Triangle { legs })
    })
}

pub(crate) fn is_on_border(node: usize, side: usize) -> bool {
    let is_end = |index| index == 0 || index == side - 1;
    is_end(node / side) || is_end(node % side)
}

impl Triangle {
    /// The change in `values` along each leg.
    #[inline]
    pub fn differences(&self, values: &[f64]) -> [f64; 2] {
        self.legs.map(|[low, high]| values[high] - values[low])
    }

    /// Adds to the gradient, given the derivatives by the two [`differences`](Self::differences).
    #[inline]
    pub fn scatter(&self, slopes: [f64; 2], gradient: &mut [f64]) {
        for ([low, high], slope) in self.legs.into_iter().zip(slopes) {
            gradient[low] -= slope;
            gradient[high] += slope;
        }
    }

    /// The area of the surface `heights` above this triangle, where `cells` legs make a unit of
    /// length. Its gradient is added, if wanted.
    #[inline]
    pub fn surface_area(&self, cells: f64, heights: &[f64], gradient: Option<&mut [f64]>) -> f64 {
        let [p, q] = self.differences(heights).map(|change| cells * change);
        let stretch = (1.0 + p * p + q * q).sqrt();
        if let Some(gradient) = gradient {
            let factor = 0.5 / (cells * stretch);
            self.scatter([factor * p, factor * q], gradient);
        }
        0.5 * stretch / (cells * cells)
    }
}

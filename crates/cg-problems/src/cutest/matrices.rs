//! Matrix equations in the least-squares sense: eigendecompositions and square roots.

use std::array;

use super::prepared;
use crate::problem::Prepared;
use crate::shape::matrix::Matrix;
use crate::shape::vector::{Compensated, add_products, add_scaled, dot};
use crate::{Problem, Sizes};

/// Seeks `R D R' = A` and `R R' = I`, for the tridiagonal A with `diagonal(i, p)` on its diagonal
/// and `beside` next to it. Each row of p + 1 variables holds an entry of D and a row of R.
fn eigen(n: usize, diagonal: fn(f64, f64) -> f64, beside: f64) -> Prepared {
    let side = n.isqrt();
    let [mut r, mut transposed, mut work, mut error, mut overlap] =
        array::from_fn(|_| Matrix::zeros(side));
    let [mut d, mut in_d] = [(); 2].map(|()| vec![0.0; side]);
    Box::new(move |f| {
        for (i, row) in f.x.chunks_exact(side + 1).enumerate() {
            d[i] = row[0];
            r[i].copy_from_slice(&row[1..]);
        }
        transposed.set_transpose(&r);
        for i in 0..side {
            for ((scaled, r), d) in work[i].iter_mut().zip(&r[i]).zip(&d) {
                *scaled = r * d;
            }
        }
        error.set_upper_product(&work, &transposed);
        overlap.set_upper_product(&r, &transposed);
        let mut sum = Compensated::default();
        for i in 0..side {
            let (error, overlap) = (&mut error[i][i..], &mut overlap[i][i..]);
            error[0] -= diagonal((i + 1) as f64, side as f64);
            if let Some(next) = error.get_mut(1) {
                *next -= beside;
            }
            overlap[0] -= 1.0;
            sum.add(dot(error, error) + dot(overlap, overlap));
        }
        f.add(sum.get());

        // With the residuals reflected, the gradient is 2 (E R D + O R) in R, diag(R' E R) in D.
        let Some(gradient) = f.gradient() else { return };
        error.reflect_upper();
        overlap.reflect_upper();
        work.set_product(&error, &r);
        error.set_product(&overlap, &r);
        in_d.fill(0.0);
        for (i, row) in gradient.chunks_exact_mut(side + 1).enumerate() {
            add_products(&mut in_d, &work[i], &r[i]);
            add_products(&mut error[i], &work[i], &d);
            add_scaled(&mut row[1..], 2.0, &error[i]);
        }
        for (row, slope) in gradient.chunks_exact_mut(side + 1).zip(&in_d) {
            row[0] += slope;
        }
    })
}

macro_rules! eigen {
    ($name:literal, $n:literal, $matrix:literal, $diagonal:expr, $beside:literal) => {
        prepared(
            $name,
            $n,
            concat!(
                "sum(1<=i<=j<=p: (Q'DQ-A)[i,j]^2 + (Q'Q-I)[i,j]^2), ",
                "x = (D[1,1], Q[.,1], ..., D[p,p], Q[.,p]), D diagonal, A ",
                $matrix
            ),
            |n| eigen(n, $diagonal, $beside),
        )
        .sized(Sizes::rectangles(1, 1, 1).remark("p(p+1)"))
        .start_vector(identities)
        .minimum_zero()
    };
}

fn identities(n: usize) -> Vec<f64> {
    let width = n.isqrt() + 1;
    let entry = |k: usize| f64::from([0, k / width + 1].contains(&(k % width)));
    (0..n).map(entry).collect()
}

/// `sin(k^2)`: entry k of the root that a square root problem is made from.
fn root_entry(k: f64) -> f64 {
    libm::sin(k * k)
}

/// Like [`root_entry`], with a zero in row 3, column 1 of a square matrix of `n` entries.
fn root_entry_with_zero(k: f64, n: f64) -> f64 {
    if k == 2.0 * n.sqrt() + 1.0 {
        0.0
    } else {
        root_entry(k)
    }
}

/// Seeks `X^2 = B^2`, where `entry(k, n)` lists B row by row.
fn square_root(n: usize, entry: fn(f64, f64) -> f64) -> Prepared {
    let side = n.isqrt();
    let [mut x, mut target, mut residual, mut transposed] = array::from_fn(|_| Matrix::zeros(side));
    for k in 0..n {
        x[k / side][k % side] = entry((k + 1) as f64, n as f64);
    }
    target.set_product(&x, &x);
    Box::new(move |f| {
        x.set_rows(f.x.chunks_exact(side));
        residual.set_product(&x, &x);
        let mut sum = Compensated::default();
        for i in 0..side {
            add_scaled(&mut residual[i], -1.0, &target[i]);
            sum.add(dot(&residual[i], &residual[i]));
        }
        f.add(sum.get());

        // The gradient is 2 (R X' + X' R).
        let Some(gradient) = f.gradient() else { return };
        transposed.set_transpose(&x);
        for (left, right) in [(&residual, &transposed), (&transposed, &residual)] {
            x.set_product(left, right);
            for (i, row) in gradient.chunks_exact_mut(side).enumerate() {
                add_scaled(row, 2.0, &x[i]);
            }
        }
    })
}

/// Row i of a tridiagonal matrix, from left to right.
type Row = [f64; 3];

/// The five entries of a row of a tridiagonal matrix's square, from that row and its neighbours.
#[inline(always)]
fn row_of_square(&[above, [left, middle, right], below]: &[Row; 3]) -> [f64; 5] {
    [
        left * above[0],
        left * (above[1] + middle),
        left * above[2] + middle * middle + right * below[0],
        right * (middle + below[1]),
        right * below[2],
    ]
}

fn tridiagonal_square_root(n: usize) -> Prepared {
    // The variables fill whole rows, between two rows of zeros, once each end gains a zero.
    const PADDING: usize = 4;
    let count = n.div_ceil(3);
    let mut rows = vec![[0.0; 3]; count + 2];
    for (k, entry) in (1..=n).zip(&mut rows.as_flattened_mut()[PADDING..]) {
        *entry = root_entry(k as f64);
    }
    let targets: Vec<_> = rows.array_windows().map(row_of_square).collect();
    let mut residuals = vec![[0.0; 5]; count + 2];
    let mut slopes = vec![[0.0; 3]; count];
    Box::new(move |f| {
        rows.as_flattened_mut()[PADDING..][..n].copy_from_slice(f.x);
        for (residual, rows) in residuals[1..].iter_mut().zip(rows.array_windows()) {
            *residual = row_of_square(rows);
        }
        let flat = residuals[1..].as_flattened_mut();
        add_scaled(flat, -1.0, targets.as_flattened());
        f.add(dot(flat, flat));

        // The three middle diagonals of 2 (R X' + X' R).
        let Some(gradient) = f.gradient() else { return };
        let near = rows.array_windows().zip(residuals.array_windows());
        for (slopes, ([above, own, below], [before, r, after])) in slopes.iter_mut().zip(near) {
            let by_row =
                |k: usize, row: &Row| r[k] * row[0] + r[k + 1] * row[1] + r[k + 2] * row[2];
            let by_column =
                |k: usize| above[2] * before[k + 2] + own[1] * r[k + 1] + below[0] * after[k];
            *slopes = [
                by_row(0, above) + by_column(0),
                by_row(1, own) + by_column(1),
                by_row(2, below) + by_column(2),
            ];
        }
        add_scaled(gradient, 2.0, &slopes.as_flattened()[1..]);
    })
}

pub(super) const PROBLEMS: &[Problem] = &[
    eigen!("cutest/EIGENALS", 2550, "= diag(1, ..., p)", |i, _| i, 0.0),
    eigen!(
        "cutest/EIGENBLS",
        2550,
        "tridiagonal with rows (-1, 2, -1)",
        |_, _| 2.0,
        -1.0
    ),
    eigen!(
        "cutest/EIGENCLS",
        2652,
        "tridiagonal with rows (1, (p+1)/2-i, 1)",
        |i, p| 0.5 * (p + 1.0) - i,
        1.0
    )
    .sized(Sizes::rectangles(3, 2, 1).remark("p(p+1) for odd p")),
    prepared(
        "cutest/MSQRTALS",
        1024,
        "sum(i,j=1..p: (X^2-B^2)[i,j]^2), X = x as p by p, B = sin(k^2) for k = 1..n as p by p",
        |n| square_root(n, |k, _| root_entry(k)),
    )
    .sized(Sizes::squares(1))
    .start_at(|k, _| root_entry(k) - 0.8 * root_entry(k))
    .minimum_zero(),
    prepared(
        "cutest/MSQRTBLS",
        1024,
        "sum(i,j=1..p: (X^2-B^2)[i,j]^2), X = x as p by p, B = sin(k^2) for k = 1..n as p by \
         p, but B[3,1] = 0",
        |n| square_root(n, root_entry_with_zero),
    )
    .sized(Sizes::squares(3))
    .start_at(|k, n| root_entry_with_zero(k, n) - 0.8 * root_entry(k))
    .minimum_zero(),
    prepared(
        "cutest/SPMSRTLS",
        4999,
        "sum(i,j=1..m: (X^2-B^2)[i,j]^2), X and B tridiagonal of order m = (n+2)/3, filled \
         row by row with x[k] and with sin(k^2)",
        tridiagonal_square_root,
    )
    .sized(Sizes::steps(10, 3))
    .start_at(|k, _| 0.2 * root_entry(k))
    .minimum_zero(),
];

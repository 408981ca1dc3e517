//! Other people's vectors and scalars.

use cg_core::{GradientCheck, Solver, Stopping, Vector, objective};
use twofloat::TwoFloat;

use crate::{RULES, TestRule, string};

/// Minimises in `x`, which holds zeros. Checks the run against that on a `Vec`, and whether the
/// entries were used in place. Returns the result that `x` must now have, in the slice's order.
fn follows_a_vec(x: &mut (impl Vector<Scalar = f64> + ?Sized), in_place: bool) -> Vec<f64> {
    let mut addresses = Vec::new();
    x.visit_entries(|entry| addresses.push(&raw const *entry));
    let (solver, mut plain) = (Solver::new(TestRule(Some(3))), vec![0.0; addresses.len()]);
    let mut first_point = None;
    let watched = |x: &[f64], g: &mut [f64]| {
        first_point.get_or_insert(x.as_ptr());
        string(x, g)
    };
    assert_eq!(
        solver.minimize(watched, x),
        solver.minimize(string, &mut plain)
    );
    assert_eq!(first_point == addresses.first().copied(), in_place);
    plain
}

#[test]
fn scattered_entries_are_copied_in_and_out() {
    struct Particles(Vec<(f64, char)>);

    impl Vector for Particles {
        type Scalar = f64;

        fn visit_entries(&mut self, visit: impl FnMut(&mut f64)) {
            self.0.iter_mut().map(|(place, _)| place).for_each(visit);
        }
    }

    let mut particles = Particles(vec![(0.0, 'e'); 9]);
    let expected = follows_a_vec(&mut particles, false);
    assert!(particles.0.iter().map(|(place, _)| place).eq(&expected));
    follows_a_vec(&mut [0.0; 9][2..], true);
}

#[test]
fn a_double_double_finds_square_roots_to_30_digits() {
    // The minimiser is x_i = sqrt(i + 2), and f is 1 there.
    let function = |x: &[TwoFloat], g: &mut [TwoFloat]| {
        let mut value = TwoFloat::from(1.0);
        for (i, (&x, g)) in x.iter().zip(g).enumerate() {
            let residual = x * x - (i + 2) as f64;
            *g = 4.0 * x * residual;
            value += residual * residual;
        }
        value
    };
    let start = [TwoFloat::from(1.5); 19];
    for rule in RULES {
        let (solver, mut x) = (
            Solver::new(rule).stopping(Stopping::new().gradient(1e-28)),
            start,
        );
        let report = solver.minimize(function, &mut x).unwrap();
        assert!(report.converged(), "{report}");
        // sqrt(2) = 1.4142135623730950488016887242096981, less the nearest f64.
        assert_eq!(x[0].hi(), std::f64::consts::SQRT_2);
        assert!((x[0].lo() + 9.667293313452913e-17).abs() < 1e-29);
    }
    let check = GradientCheck::new().by_component(&mut objective::from_fn(function), &start);
    assert_eq!(check.unwrap().mismatches, []);
}

/// Where entry (row, column) of a matrix should end up.
#[cfg(any(feature = "faer", feature = "nalgebra", feature = "ndarray"))]
fn target(row: usize, column: usize) -> f64 {
    (10 * row + column) as f64
}

/// Minimises through views of a 3 by 2 matrix, indexed by (row, column), and checks the result.
#[cfg(any(feature = "faer", feature = "nalgebra", feature = "ndarray"))]
macro_rules! keeps_its_shape {
    ($matrix:expr) => {{
        let places = || (0..3).flat_map(|row| [(row, 0), (row, 1)]);
        let mut matrix = $matrix;
        let report = Solver::new(TestRule(Some(3))).minimize_array(
            |x, mut g| {
                places().for_each(|at| g[at] = x[at] - target(at.0, at.1));
                places().map(|at| 0.5 * g[at] * g[at]).sum::<f64>()
            },
            &mut matrix,
        );
        assert!(report.unwrap().converged());
        assert!(places().all(|at| (matrix[at] - target(at.0, at.1)).abs() < 1e-6));
    }};
}

#[cfg(feature = "faer")]
#[test]
fn faer_arrays() {
    use faer::{Col, Mat, MatMut, Row};

    let mut column = Col::zeros(9);
    assert!(follows_a_vec(&mut column, true).iter().eq(column.iter()));
    follows_a_vec(&mut Row::zeros(9), true);
    follows_a_vec(&mut Mat::zeros(5, 3).col_mut(1), true);
    follows_a_vec(&mut Mat::zeros(5, 3).row_mut(1), false);
    follows_a_vec(&mut Col::zeros(9).reverse_rows_mut(), false);
    follows_a_vec(
        &mut MatMut::from_column_major_slice_mut(&mut [0.0; 15], 5, 3),
        true,
    );
    // faer pads a column to a multiple of 8 entries.
    for (rows, in_place) in [(8, true), (5, false)] {
        let mut matrix = Mat::zeros(rows, 3);
        let expected = follows_a_vec(&mut matrix, in_place);
        assert_eq!(matrix, Mat::from_fn(rows, 3, |i, j| expected[j * rows + i]));
    }

    let mut large = Mat::<f64>::zeros(4, 4);
    keeps_its_shape!(Mat::<f64>::zeros(3, 2));
    keeps_its_shape!(large.submatrix_mut(1, 1, 2, 3).transpose_mut());
    assert!(
        large
            .row(0)
            .iter()
            .chain(large.col(0).iter())
            .all(|&entry| entry == 0.0)
    );
}

#[cfg(feature = "nalgebra")]
#[test]
fn nalgebra_arrays() {
    use nalgebra::{DMatrix, DVector, Matrix3x2, Vector3};

    let mut matrix = DMatrix::zeros(5, 3);
    assert_eq!(follows_a_vec(&mut matrix, true), matrix.as_slice());
    follows_a_vec(&mut DVector::zeros(9), true);
    follows_a_vec(&mut Vector3::zeros(), true);
    follows_a_vec(&mut DMatrix::zeros(5, 4).columns_mut(1, 2), true);
    follows_a_vec(&mut DMatrix::zeros(5, 4).row_mut(1), false);

    let mut large = DMatrix::<f64>::zeros(4, 4);
    keeps_its_shape!(Matrix3x2::<f64>::zeros());
    keeps_its_shape!(large.view_mut((1, 1), (3, 2)));
    assert!(
        large
            .row(0)
            .iter()
            .chain(large.column(3).iter())
            .all(|&entry| entry == 0.0)
    );
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_arrays() {
    use ndarray::{Array1, Array2, Array3, Axis, ShapeBuilder, Slice};

    let mut by_rows = Array3::zeros((2, 3, 4));
    assert!(follows_a_vec(&mut by_rows, true).iter().eq(&by_rows));
    let mut by_columns = Array2::zeros((5, 3).f());
    assert!(
        follows_a_vec(&mut by_columns, true)
            .iter()
            .eq(by_columns.t())
    );
    follows_a_vec(&mut *Array1::zeros(9), true);
    follows_a_vec(&mut Array2::zeros((5, 3)).row_mut(1), true);
    follows_a_vec(&mut Array2::zeros((5, 3)).column_mut(1), false);

    let (mut large, shared) = (
        Array2::<f64>::zeros((3, 4)),
        Array2::<f64>::zeros((3, 2).f()).into_shared(),
    );
    keeps_its_shape!(Array2::<f64>::zeros((3, 2)));
    keeps_its_shape!(shared.clone());
    keeps_its_shape!(large.slice_axis_mut(Axis(1), Slice::new(0, None, -2)));
    assert!(
        large
            .column(0)
            .iter()
            .chain(&shared)
            .all(|&entry| entry == 0.0)
    );
}

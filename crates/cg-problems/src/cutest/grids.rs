//! Discretised surfaces and flows, with one variable for each point of a square grid.

use super::plain;
use crate::dual::term;
use crate::minimum::global;
use crate::shape::{Sum, every};
use crate::{Problem, Sizes, terms};

fn clamped_plate(f: &mut Sum) {
    let side = f.n.isqrt();
    let (hardening, load) = (0.5 * f.n as f64, -0.1 / (side - 1) as f64);
    f.grid(
        2..=side,
        [(0, 0), (-1, 0), (0, -1)],
        term!(|own, up, left| {
            let (u, v) = ((own - up).square(), (own - left).square());
            u * (0.5 + hardening * u) + v * (0.5 + hardening * v)
        }),
    );
    f.band(1..=side, [every(side, 0)], term!(|edge| load * edge));
}

fn surface_area(f: &mut Sum) {
    let cells = f.n.isqrt() - 1;
    let count = (cells * cells) as f64;
    let cell_area = 1.0 / count;
    f.grid(
        1..=cells,
        [(0, 0), (0, 1), (1, 0), (1, 1)],
        term!(|a, b, c, d| {
            let steepness = 0.5 * count * ((a - d).square() + (b - c).square());
            cell_area * (1.0 + steepness).sqrt()
        }),
    );
}

const fn surface(name: &'static str, formula: &'static str, add: fn(&mut Sum)) -> Problem {
    plain(name, 5625, formula, add)
        .sized(Sizes::squares(2))
        .start_vector(planar_border)
        .minimum(|_| global(1.0))
}

/// A plane on the boundary, and zero inside.
fn planar_border(n: usize) -> Vec<f64> {
    let side = n.isqrt();
    let last = side - 1;
    let height = |index: usize| {
        let (row, column) = (index / side, index % side);
        if row % last == 0 || column % last == 0 {
            1.0 + (4 * row + 8 * column) as f64 / last as f64
        } else {
            0.0
        }
    };
    (0..n).map(height).collect()
}

/// The squared residuals of the stream function equation of a driven cavity.
fn driven_cavity(f: &mut Sum, reynolds: f64) {
    #[rustfmt::skip]
    const STENCIL: [(isize, isize); 13] = [
        (0, 0),
        (-1, 0), (1, 0), (0, -1), (0, 1),
        (-1, -1), (-1, 1), (1, -1), (1, 1),
        (-2, 0), (2, 0), (0, -2), (0, 2),
    ];
    let inner = 3..=f.n.isqrt() - 2;
    // The variables are named by compass direction.
    f.grid(
        inner,
        STENCIL,
        term!(|own, n, s, w, e, nw, ne, sw, se, nn, ss, ww, ee| {
            let near = 2.0 * (nw + ne + sw + se) - 8.0 * (n + s + w + e);
            let biharmonic = 20.0 * own + near + (nn + ss + ww + ee);
            let down = nn + nw + ne + 4.0 * (s - n) - sw - se - ss;
            let across = ww + nw + sw + 4.0 * (e - w) - ne - se - ee;
            let convection = (e - w) * down - (s - n) * across;
            (biharmonic + 0.25 * reynolds * convection).square()
        }),
    );
}

macro_rules! cavity {
    ($name:literal, $reynolds:literal) => {
        plain(
            $name,
            4489,
            concat!(
                "sum(i,j=3..p-2: (L(L(X))[i,j] + Re/4*(Di(X)*Dj(L(X)) - Dj(X)*Di(L(X)))[i,j])^2), ",
                "X = x as p by p, L = the five-point Laplacian, Di(X)[i,j] = X[i+1,j]-X[i-1,j], ",
                "Dj(X)[i,j] = X[i,j+1]-X[i,j-1], Re = ",
                $reynolds
            ),
            |f| driven_cavity(f, f64::from($reynolds)),
        )
        .sized(Sizes::squares(5))
        .start(&[0.0])
        .minimum_zero()
    };
}

pub(super) const PROBLEMS: &[Problem] = &[
    plain(
        "cutest/CLPLATEB",
        5041,
        "sum(i,j=2..p: e(X[i,j]-X[i-1,j]) + e(X[i,j]-X[i,j-1])) - 0.1/(p-1)*sum(i=1..p: \
         X[i,p]), e(t) = (t^2 + n*t^4)/2, X = x as p by p",
        clamped_plate,
    )
    .sized(Sizes::squares(2))
    .start(&[0.0]),
    cavity!("cutest/DRCAV1LQ", 500),
    cavity!("cutest/DRCAV2LQ", 1000),
    cavity!("cutest/DRCAV3LQ", 4500),
    surface(
        "cutest/FMINSRF2",
        "sum(i,j=1..p-1: sqrt(1 + c/2*((X[i,j]-X[i+1,j+1])^2 + (X[i+1,j]-X[i,j+1])^2)))/c + \
         X[m,m]^2/n, X = x as p by p, c = (p-1)^2, m = floor(p/2)",
        |f| {
            surface_area(f);
            let (n, side) = (f.n as f64, f.n.isqrt());
            let middle = side / 2;
            f.single([(middle - 1) * side + middle], term!(|a| a.square() / n));
        },
    ),
    surface(
        "cutest/FMINSURF",
        "sum(i,j=1..p-1: sqrt(1 + c/2*((X[i,j]-X[i+1,j+1])^2 + (X[i+1,j]-X[i,j+1])^2)))/c + \
         (each(a)/n)^2, X = x as p by p, c = (p-1)^2",
        |f| {
            surface_area(f);
            let n = f.n as f64;
            f.of_total(terms::identity(), term!(|s| (s / n).square()));
        },
    ),
];

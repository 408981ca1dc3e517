use std::ops::Range;

use cg_core::kernel::Blocks;

use super::Pair;
use crate::{Error, Image};

const SIDE: usize = 11;
const SIGMA: f64 = 1.5;
const ROWS: Blocks = Blocks {
    size: 32,
    share_from: 128,
};

/// The structural similarity of Wang et al., from -1 to 1.
///
/// It uses an 11x11 Gaussian window with sigma 1.5 and population covariances, and is averaged
/// over the whole windows of every colour. An image smaller than the window is an error.
pub fn ssim(reference: &Image, image: &Image) -> Result<f64, Error> {
    let pair = Pair::new(reference, image)?;
    let shape = reference.shape();
    if shape.width < SIDE || shape.height < SIDE {
        return Err(Error::TooSmall { shape, least: SIDE });
    }
    let (rows, colours) = (shape.height - SIDE + 1, shape.channels.colours());
    let band = |rows: Range<usize>, ()| -> f64 {
        let channels = (0..colours).map(|channel| band_sum(&pair, channel, rows.clone()));
        channels.sum()
    };
    let sum = ROWS.reduce(rows, (), band, |a, b| a + b);
    Ok(sum / (rows * (shape.width - SIDE + 1) * colours) as f64)
}

/// The sum of the index over the windows whose top row is in `rows`.
fn band_sum(pair: &Pair, channel: usize, rows: Range<usize>) -> f64 {
    let width = pair.reference.width();
    let (x, y) = pair.read(channel, rows.start * width..(rows.end + SIDE - 1) * width);
    let products = |f: fn(f64, f64) -> f64| x.iter().zip(&y).map(|(x, y)| f(*x, *y)).collect();
    let squares: Vec<f64> = products(|x, y| x * x + y * y);
    let cross: Vec<f64> = products(|x, y| x * y);
    let [c1, c2] = [0.01, 0.03].map(|k| (k * pair.peak()) * (k * pair.peak()));
    let weights = gaussian();
    let mut columns = vec![0.0; width];
    let mut means = [(); 4].map(|()| vec![0.0; width - SIDE + 1]);
    let mut sum = 0.0;
    for row in 0..rows.len() {
        for (values, means) in [&x, &y, &squares, &cross].into_iter().zip(&mut means) {
            weigh(&weights, &values[row * width..], width, &mut columns);
            weigh(&weights, &columns, 1, means);
        }
        let [x, y, squares, cross] = &means;
        for ((x, y), (squares, cross)) in x.iter().zip(y).zip(squares.iter().zip(cross)) {
            let (power, product) = (x * x + y * y, x * y);
            sum += (2.0 * product + c1) * (2.0 * (cross - product) + c2)
                / ((power + c1) * (squares - power + c2));
        }
    }
    sum
}

fn gaussian() -> [f64; SIDE] {
    let weights: [f64; SIDE] = std::array::from_fn(|i| {
        let distance = (i as f64 - (SIDE / 2) as f64) / SIGMA;
        libm::exp(-0.5 * distance * distance)
    });
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

/// `means[i]` becomes the weighted sum of `values[i + k * stride]`.
fn weigh(weights: &[f64; SIDE], values: &[f64], stride: usize, means: &mut [f64]) {
    means.fill(0.0);
    vectorized!({
        for (k, weight) in weights.iter().enumerate() {
            for (mean, value) in means.iter_mut().zip(&values[k * stride..]) {
                *mean += weight * value;
            }
        }
    });
}

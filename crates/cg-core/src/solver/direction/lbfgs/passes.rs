//! The passes of an L-BFGS iteration. Each gives this process's share of its sums.
//!
//! They compute in `f64`, which keeps the squares and quotients of `f32` entries in range. The two
//! newest stored pairs, which are all that a long vector has, are built into the main passes. Older
//! pairs that go through the table are taken four at a time.

use core::ops::Range;

use super::products::Corrections;
use crate::Scalar;
use crate::kernel::{Blocks, Isa, Lanes};
use crate::vector::pass::{
    Pass, Terms, Totals, Width, change, common_length, load, sweep, sweep_long,
};

/// Defines a pass from its read-only vectors, its written ones, its coefficients, its number of sums
/// and its work on one group of lanes.
macro_rules! pass {
    (
        $(#[$doc:meta])*
        fn $name:ident([$($input:ident),+], [$($output:ident),*], $parameter:ident: $type:ty) -> $sums:literal
        |$isa:ident, $at:ident| $body:block
    ) => {
        $(#[$doc])*
        pub fn $name<T: Scalar>(
            inputs: [&[T]; [$(stringify!($input)),+].len()],
            outputs: [&mut [T]; <[&str]>::len(&[$(stringify!($output)),*])],
            $parameter: $type,
        ) -> [f64; $sums] {
            struct Block<'a, T> {
                $($input: &'a [T],)+
                $($output: &'a mut [T],)*
                $parameter: $type,
            }

            impl<T: Scalar> Pass<$sums> for Block<'_, T> {
                const WIDTH: Width = Width::Half;

                #[inline(always)]
                fn length(&self) -> usize {
                    common_length([$(self.$input,)+ $(self.$output,)*])
                }

                #[inline(always)]
                fn visit<I: Isa, const N: usize>(&mut self, $isa: I, $at: usize) -> Terms<I, N, $sums> {
                    let Self { $($input,)+ $($output,)* $parameter } = self;
                    ($body, None)
                }
            }

            #[inline(never)]
            fn by_blocks<T: Scalar>(whole: Block<'_, T>) -> Totals<$sums> {
                let length = whole.length();
                let Block { $($input,)+ $($output,)* $parameter } = whole;
                let block = |range: Range<usize>, [$($output),*]: [&mut [T]; _]| {
                    $(let $input = &$input[range.clone()];)+
                    sweep_long(Block { $($input,)+ $($output,)* $parameter })
                };
                Blocks::VECTOR.reduce(length, [$($output),*], block, Totals::merge)
            }

            let ([$($input),+], [$($output),*]) = (inputs, outputs);
            if inputs[0].len() <= Blocks::VECTOR.size {
                sweep(Block { $($input,)+ $($output,)* $parameter }).sums
            } else {
                by_blocks(Block { $($input,)+ $($output,)* $parameter }).sums
            }
        }
    };
}

pass! {
    /// s1'g, s2'g, s1'y, s2'y, d'y1, d'y2, y'D y and d'D^-1 d.
    #[inline(always)]
    fn measure([g, p, d, diagonal, s1, s2, y1, y2], [], _none: ()) -> 8
    |isa, at| {
        let y = change(isa, g, p, at);
        let (g, d, diagonal) = (load(isa, g, at), load(isa, d, at), load(isa, diagonal, at));
        let (s1, s2) = (load(isa, s1, at), load(isa, s2, at));
        let (y1, y2) = (load(isa, y1, at), load(isa, y2, at));
        [s1 * g, s2 * g, s1 * y, s2 * y, d * y1, d * y2, y * diagonal * y, d / diagonal * d]
    }
}

pass! {
    /// s_i'g for four steps, then s_i'y.
    fn measure_older([g, p, s1, s2, s3, s4], [], _none: ()) -> 8
    |isa, at| {
        let (y, g) = (change(isa, g, p, at), load(isa, g, at));
        let (s1, s2) = (load(isa, s1, at), load(isa, s2, at));
        let (s3, s4) = (load(isa, s3, at), load(isa, s4, at));
        [s1 * g, s2 * g, s3 * g, s4 * g, s1 * y, s2 * y, s3 * y, s4 * y]
    }
}

pass! {
    /// v_i'r for four vectors.
    fn dots([r, v1, v2, v3, v4], [], _none: ()) -> 4
    |isa, at| {
        let r = load(isa, r, at);
        [load(isa, v1, at) * r, load(isa, v2, at) * r, load(isa, v3, at) * r, load(isa, v4, at) * r]
    }
}

pass! {
    /// r = c_0 r + sum c_i v_i for four vectors.
    fn accumulate([v1, v2, v3, v4], [r], c: [f64; 5]) -> 0
    |isa, at| {
        let first = load::<T, I, N>(isa, v1, at).times(c[1]) + load(isa, v2, at).times(c[2]);
        let second = load(isa, v3, at).times(c[3]) + load(isa, v4, at).times(c[4]);
        (load(isa, r, at).times(c[0]) + (first + second)).round_to().store(r, at);
        []
    }
}

/// D_i = `scale` D_i/(1 + `of_y` D_i y_i^2 - `of_d` d_i^2/D_i), which is Gilbert and Lemaréchal's.
#[derive(Clone, Copy)]
pub struct DiagonalUpdate {
    pub scale: f64,
    pub of_y: f64,
    pub of_d: f64,
}

/// The coefficients of [`first_loop`].
#[derive(Clone, Copy)]
pub struct FirstLoop {
    pub alpha: f64,
    pub corrections: Corrections,
    /// a_0, a_1 and a_2.
    pub weights: [f64; 3],
    /// Whether r already holds g less the older pairs' terms.
    pub has_older: bool,
    pub update: Option<DiagonalUpdate>,
    /// If not, r is q itself.
    pub applies_diagonal: bool,
}

/// Keeps the denominator of the diagonal's update positive, whatever the rounding.
const LEAST_DENOMINATOR: f64 = 1e-12;

pass! {
    /// Writes the new s over d and the new y over p, updates D, and writes r = D q. Returns s'y,
    /// then y_i'r for pairs 0 to 2.
    #[inline(always)]
    fn first_loop([g, s1, s2, y1, y2], [d, p, r, diagonal], it: FirstLoop) -> 4
    |isa, at| {
        let (direction, mut y) = (load(isa, d, at), change(isa, g, p, at));
        let mut scaling = load(isa, diagonal, at);
        if let Some(DiagonalUpdate { scale, of_y, of_d }) = it.update {
            let gain = (y * scaling * y).times(of_y) - (direction / scaling * direction).times(of_d);
            let denominator = (Lanes::splat(isa, 1.0) + gain).max(Lanes::splat(isa, LEAST_DENOMINATOR));
            let [least, most] = [T::min_positive_value(), T::max_value()].map(T::to_double);
            scaling = (scaling.times(scale) / denominator).max(Lanes::splat(isa, least));
            scaling = scaling.min(Lanes::splat(isa, most));
            scaling.round_to().store(diagonal, at);
        }
        let (y1, y2) = (load(isa, y1, at), load(isa, y2, at));
        let [[of_s1, of_y1], [of_s2, of_y2]] = it.corrections;
        let mut s = direction.times(it.alpha) - load(isa, s1, at).times(of_s1);
        y = y - y1.times(of_y1);
        if of_s2 != 0.0 || of_y2 != 0.0 {
            (s, y) = (s - load(isa, s2, at).times(of_s2), y - y2.times(of_y2));
        }
        let [a0, a1, a2] = it.weights;
        let rest = if it.has_older { load(isa, r, at) } else { load(isa, g, at) };
        let mut q = rest - y1.times(a1) - y2.times(a2) - y.times(a0);
        if it.applies_diagonal {
            q = scaling * q;
        }
        s.round_to().store(d, at);
        y.round_to().store(p, at);
        q.round_to().store(r, at);
        [s * y, y * q, y1 * q, y2 * q]
    }
}

/// The coefficients of [`second_loop`].
#[derive(Clone, Copy)]
pub struct SecondLoop {
    pub of_r: f64,
    /// Set if d holds the oldest s.
    pub of_d: Option<f64>,
    pub of_s: [f64; 2],
    pub step: f64,
}

pass! {
    /// Writes the direction, and the trial point over r. Returns g'd and d'd.
    #[inline(always)]
    fn second_loop([x, g, s0, s1], [d, r], it: SecondLoop) -> 2
    |isa, at| {
        let mut sum = load(isa, r, at).times(it.of_r);
        if let Some(factor) = it.of_d {
            sum = sum + load(isa, d, at).times(factor);
        }
        sum = sum + load(isa, s1, at).times(it.of_s[1]);
        let direction = (sum + load(isa, s0, at).times(it.of_s[0])).round_to();
        direction.store(d, at);
        (Lanes::load(isa, x, at) + direction.times(T::from_double(it.step))).store(r, at);
        let direction = direction.to_double();
        [load(isa, g, at) * direction, direction * direction]
    }
}

pass! {
    /// Writes d = -D g and the trial point. Returns g'd and d'd.
    fn scaled_gradient([x, g, diagonal], [d, trial], step: f64) -> 2
    |isa, at| {
        let g = load(isa, g, at);
        let direction = (load(isa, diagonal, at) * g).times(-1.0).round_to();
        direction.store(d, at);
        (Lanes::load(isa, x, at) + direction.times(T::from_double(*step))).store(trial, at);
        let direction = direction.to_double();
        [g * direction, direction * direction]
    }
}

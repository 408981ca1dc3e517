//! Spots, and whether they are damage or detail.
//!
//! Damage strikes regardless of what the picture shows, so it is as frequent far from any detail as
//! next to it. Full stops and glints are not: widen the quiet area that is demanded around a spot,
//! and they vanish. Stars do not vanish, but they have soft edges and are never dark.

use rayon::prelude::*;

use crate::detect::rings::{Peak, min_height, peaks};
use crate::image::plane::{Plane, reflect};

// All these are empirical.
/// The radius of the largest ring that a spot is sought in.
const MAX_RADIUS: usize = 4;
/// A spot is lone if its surroundings are quiet for this many pixels beyond its ring.
pub(super) const REACH: usize = 7;
/// Shares of a spot's height: its edge begins at the first, and its core at the second.
const EDGE: f32 = 0.15;
const CORE: f32 = 0.6;
/// Fewer spots of a kind say nothing about the rest of the image.
const MIN_COUNT: usize = 6;
/// Spots are detail if they are this many times rarer in wide quiet areas than overall.
const RARER: f32 = 3.0;
/// No clean picture has this share of its samples in dark spots, and as many in bright ones.
const CROWDED: f32 = 0.01;
/// For each spot that is found, at most this many are taken to be hidden in busy places.
const MAX_HIDDEN: f32 = 8.0;
/// The grey level from which a plain background is paper.
pub(super) const PAPER: f32 = 150.0;
/// The places at which the surroundings are sampled.
const PLACES: usize = 1024;

/// Samples that are all brighter, or all darker, than the ring around them.
#[derive(Clone)]
pub(super) struct Spot {
    pub x: usize,
    pub y: usize,
    /// That of the ring; 1 for a single pixel.
    pub radius: usize,
    /// From the ring to the peak, in grey levels. It is negative for a dark spot.
    pub height: f32,
    /// The indices of its core and its edge.
    pub samples: Vec<usize>,
    /// Whether it has little edge for its core.
    pub sharp: bool,
    /// Whether it falls off gradually on all four sides, as a star does.
    pub round: bool,
    /// How many rings beyond its own are quiet, up to [`REACH`].
    pub clearance: usize,
}

impl Spot {
    pub fn is_single(&self) -> bool {
        self.sharp && self.radius == 1
    }

    pub fn is_lone(&self) -> bool {
        self.clearance == REACH
    }
}

/// The least and greatest of the known samples on a ring, and how many of them are unknown (NaN).
pub(super) fn ring(plane: &Plane<f32>, x: usize, y: usize, radius: usize) -> (f32, f32, usize) {
    let (mut least, mut greatest, mut unknown) = (f32::INFINITY, f32::NEG_INFINITY, 0);
    let r = radius as isize;
    for along in -r..r {
        for (dx, dy) in [(along, -r), (r, along), (-along, r), (-r, -along)] {
            let level = at(plane, x as isize + dx, y as isize + dy);
            (least, greatest) = (least.min(level), greatest.max(level));
            unknown += usize::from(level.is_nan());
        }
    }
    (least, greatest, unknown)
}

/// A sample, or NaN beyond the border.
fn at(plane: &Plane<f32>, x: isize, y: isize) -> f32 {
    match (x as usize) < plane.width && (y as usize) < plane.height {
        true => plane.values[y as usize * plane.width + x as usize],
        false => f32::NAN,
    }
}

/// How many rings from `radius` outwards together span less than `limit`, up to [`REACH`] + 1.
fn quiet_rings(plane: &Plane<f32>, x: usize, y: usize, radius: usize, limit: f32) -> usize {
    let (mut least, mut greatest) = (f32::INFINITY, f32::NEG_INFINITY);
    let quiet = |radius: &usize| {
        let ring = ring(plane, x, y, *radius);
        (least, greatest) = (least.min(ring.0), greatest.max(ring.1));
        greatest - least < limit
    };
    (radius..=radius + REACH).take_while(quiet).count()
}

/// Whether a spot of this `radius` lies between two like it, up to `reach` away, as in a dotted line
/// or a halftone.
pub(super) fn is_in_pattern(
    plane: &Plane<f32>,
    (x, y): (usize, usize),
    radius: usize,
    reach: usize,
    tolerance: f32,
) -> bool {
    let (x, y, radius) = (x as isize, y as isize, radius as isize);
    let is_dot = |(dx, dy): (isize, isize), distance: isize| {
        let alike =
            |d: isize| (at(plane, x + d * dx, y + d * dy) - at(plane, x, y)).abs() <= tolerance;
        alike(distance)
            && !(alike(distance + radius)
                && alike(distance + radius + 1)
                && alike(distance + 2 * radius + 1))
    };
    (radius + 1..=reach as isize).any(|d| {
        (is_dot((1, 0), d) && is_dot((-1, 0), d)) || (is_dot((0, 1), d) && is_dot((0, -1), d))
    })
}

fn describe(plane: &Plane<f32>, x: usize, y: usize, radius: usize) -> Option<Spot> {
    let (least, greatest, unknown) = ring(plane, x, y, radius);
    // At the border a ring is incomplete, but has over half its samples.
    let at_border = x.min(y) < radius || x + radius >= plane.width || y + radius >= plane.height;
    if unknown > if at_border { 5 * radius } else { 2 * radius } {
        return None;
    }
    // A single pixel's neighbours may be its edge, so the background is taken one ring further out.
    let mut background = [f32::NAN; 8];
    let r = radius.max(2) as isize;
    for (level, (dx, dy)) in background.iter_mut().zip([
        (-1, -1),
        (0, -1),
        (1, -1),
        (-1, 0),
        (1, 0),
        (-1, 1),
        (0, 1),
        (1, 1),
    ]) {
        let (x, y) = (
            reflect(x as isize + r * dx, plane.width),
            reflect(y as isize + r * dy, plane.height),
        );
        *level = plane.row(y)[x];
        *level = if level.is_nan() {
            0.5 * (least + greatest)
        } else {
            *level
        };
    }
    background.sort_unstable_by(f32::total_cmp);
    let (own, background) = (plane.row(y)[x], 0.5 * (background[3] + background[4]));
    let background = if own > greatest {
        background.min(greatest)
    } else {
        background.max(least)
    };
    let (height, inside) = (own - background, (radius - 1).max(1) as isize);
    let (mut samples, mut core) = (Vec::new(), 0);
    for (dx, dy) in (-inside..=inside).flat_map(|dy| (-inside..=inside).map(move |dx| (dx, dy))) {
        let (x, y) = (x as isize + dx, y as isize + dy);
        let share = (at(plane, x, y) - background) / height;
        if share > 1.0 {
            return None;
        }
        if share > EDGE {
            samples.push(y as usize * plane.width + x as usize);
            core += usize::from(share > CORE);
        }
    }
    Some(Spot {
        x,
        y,
        radius,
        height,
        sharp: samples.len() - core <= 1 + core / 4,
        samples,
        round: [(-1, 0), (1, 0), (0, -1), (0, 1)].iter().all(|(dx, dy)| {
            (at(plane, x as isize + dx, y as isize + dy) - background) / height > 0.5 * EDGE
        }),
        clearance: quiet_rings(plane, x, y, radius, 0.5 * height.abs()).saturating_sub(1),
    })
}

/// The spots of a plane in grey levels, each in the smallest ring that holds it.
fn find(plane: &Plane<f32>) -> Vec<Spot> {
    let (mut spots, mut taken) = (Vec::new(), Plane::<bool>::new(plane.width, plane.height));
    for radius in 1..=MAX_RADIUS {
        let row = |y: usize| {
            let taken = taken.row(y);
            let new = peaks(plane, y, radius, 1.0)
                .into_iter()
                .filter(|peak| !taken[peak.x]);
            new.filter_map(move |Peak { x, .. }| describe(plane, x, y, radius))
        };
        let found: Vec<_> = (0..plane.height)
            .into_par_iter()
            .flat_map_iter(row)
            .collect();
        for spot in found {
            if !taken.row(spot.y)[spot.x] {
                spot.samples.iter().for_each(|i| taken.values[*i] = true);
                spots.push(spot);
            }
        }
    }
    spots.retain(|spot| {
        let reach = (REACH + 1) * if spot.is_lone() { 4 } else { 1 };
        spot.clearance == 0
            || !is_in_pattern(
                plane,
                (spot.x, spot.y),
                spot.radius,
                reach,
                0.1 * spot.height.abs(),
            )
    });
    spots
}

/// Evenly spread places. Steps of the golden ratio fall in with no row or pattern.
pub(super) fn places(
    plane: &Plane<f32>,
    count: usize,
) -> impl Iterator<Item = (usize, usize)> + Clone + use<> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let (width, size) = (plane.width, plane.values.len());
    (0..count.min(size)).map(move |k| {
        let index = if size <= count {
            k
        } else {
            ((k as f64 * GOLDEN).fract() * size as f64) as usize
        };
        (index % width, index / width)
    })
}

/// How frequent some kind of spot is.
#[derive(Clone, Copy, Default)]
struct Frequency {
    count: usize,
    /// The share of the samples that they would cover if they were as frequent everywhere as in
    /// quiet places; or 0 if they are too few to tell.
    rate: f32,
    /// Whether they keep close to other detail.
    near_detail: bool,
}

impl Frequency {
    fn of(plane: &Plane<f32>, spots: &[&Spot]) -> Self {
        let count = spots.len();
        if count < MIN_COUNT {
            return Self {
                count,
                ..Self::default()
            };
        }
        // Move the spots to random places, and see how many would be found there, and how clear.
        let (mut expected, mut total) = ([0.0_f32; REACH + 1], 0.0);
        for ((x, y), spot) in places(plane, PLACES).zip(spots.iter().cycle()) {
            let (least, greatest, _) = ring(plane, x, y, spot.radius);
            let peak = plane.row(spot.y)[spot.x];
            let height = if spot.height > 0.0 {
                peak - greatest
            } else {
                least - peak
            };
            if least <= greatest && height > min_height(greatest - least) {
                let rings = quiet_rings(
                    plane,
                    x,
                    y,
                    spot.radius,
                    0.5 * (height + 0.5 * (greatest - least)),
                );
                expected[..rings.max(1)]
                    .iter_mut()
                    .for_each(|count| *count += 1.0);
            }
            total += 1.0;
        }
        let area: usize = spots
            .iter()
            .map(|spot| {
                if spot.is_single() {
                    1
                } else {
                    spot.samples.len()
                }
            })
            .sum();
        let is_rarer = |clearance: usize| {
            let found = spots
                .iter()
                .filter(|spot| spot.clearance >= clearance)
                .count();
            let factor = if found < MIN_COUNT {
                RARER
            } else {
                RARER * RARER
            };
            factor * (found as f32 + 1.0) < count as f32 * expected[clearance] / (expected[0] + 1.0)
        };
        Self {
            count,
            rate: (area as f32 / plane.values.len() as f32
                * (total / (expected[0] + 1.0)).min(MAX_HIDDEN))
            .min(1.0),
            near_detail: (1..=REACH).any(is_rarer),
        }
    }

    /// The rate, if the spots are independent of the picture.
    fn damage(self) -> f32 {
        if self.near_detail { 0.0 } else { self.rate }
    }
}

/// The median of a plane; whether most samples are close to it, as on a page or in the night sky;
/// and whether most all but equal it, as in a drawing. A grey level is `unit`.
pub(super) fn background(plane: &Plane<f32>, unit: f32) -> (f32, [bool; 2]) {
    let mut levels: Vec<_> = places(plane, PLACES)
        .map(|(x, y)| plane.row(y)[x])
        .filter(|level| !level.is_nan())
        .collect();
    let median = super::quantile(&mut levels, 0.5);
    let most_within = |gap: f32| {
        5 * levels
            .iter()
            .filter(|level| (*level - median).abs() <= gap * unit)
            .count()
            > 3 * levels.len()
    };
    (median, [12.0, 2.0].map(most_within))
}

/// Whether nearly every place has mostly `paper` around it, which an object on white has not.
fn has_only_strokes(plane: &Plane<f32>, paper: f32) -> bool {
    let is_covered = |&(x, y): &(usize, usize)| {
        let level = |i: isize| {
            at(
                plane,
                x as isize + 3 * (i % 5 - 2),
                y as isize + 3 * (i / 5 - 2),
            )
        };
        (0..25).filter(|i| level(*i) < CORE * paper).count() > 16
    };
    20 * places(plane, PLACES).filter(is_covered).count() < PLACES
}

/// What the spots of a plane say about its damage.
pub(super) struct Survey {
    pub spots: Vec<Spot>,
    /// The share of samples in single-pixel impulses.
    pub single: f32,
    /// The share of samples in wider damage.
    pub wide: f32,
    /// Whether that has soft edges.
    pub soft: bool,
    /// Whether most of the plane has one tone, as a page, a chart or the night sky has.
    pub plain: bool,
    /// Whether it is plain, and has more of the spots' tone elsewhere, as letters are to dust.
    pub printed: bool,
    /// Whether it is plain and light, with nothing on it but strokes.
    pub page: bool,
    /// Whether there are more spots than in any usual picture, even if they may be stars.
    pub doubtful: bool,
}

impl Survey {
    /// The plane is in grey levels, with NaN where a sample is unknown. No spot has one of the
    /// `excluded` levels at its peak.
    pub fn of(plane: &Plane<f32>, excluded: &[f32]) -> Self {
        let peak = |spot: &Spot| plane.row(spot.y)[spot.x];
        let mut spots = find(plane);
        spots.retain(|spot| !excluded.contains(&peak(spot)));
        let frequency = |test: &dyn Fn(&Spot) -> bool| {
            Frequency::of(
                plane,
                &spots.iter().filter(|spot| test(spot)).collect::<Vec<_>>(),
            )
        };
        let single = frequency(&Spot::is_single);
        let [dark, bright] = [-1.0, 1.0].map(|sign| frequency(&|spot| spot.height * sign > 0.0));
        let sharp = frequency(&|spot| spot.sharp && spot.samples.len() > 2);

        let (median, [plain, drawn]) = background(plane, 1.0);
        // Salt and pepper, however smeared, has both signs. Dense noise counts as such even if it
        // spares the margins.
        let lesser = if dark.rate.min(bright.rate) > CROWDED {
            dark.rate.min(bright.rate)
        } else {
            dark.damage().min(bright.damage())
        };
        let two_signed = lesser > 0.2 * CROWDED
            && dark.count.min(bright.count) >= 2 * MIN_COUNT
            && 10.0 * lesser > dark.rate.max(bright.rate);
        // Smeared impulses are of about one height, whereas stars and cells come in all.
        let mut heights: Vec<_> = spots.iter().map(|spot| spot.height.abs()).collect();
        let [low, high] = [0.2, 0.8].map(|share| super::quantile(&mut heights, share));
        let one_signed = if low > 0.5 * high {
            dark.damage().max(bright.damage())
        } else {
            0.0
        };
        let tone = super::quantile(&mut spots.iter().map(peak).collect::<Vec<_>>(), 0.5);
        let is_ink = |level: &&f32| (**level - median) / (tone - median) > 0.7;
        let area: usize = spots.iter().map(|spot| spot.samples.len()).sum();
        let others = spots.len() - single.count;
        let mostly_single = single.count > 2 * others;
        let (single_rate, wide) = match (two_signed, mostly_single) {
            (true, true) => (dark.rate + bright.rate, 0.0),
            (true, false) => (0.0, dark.rate + bright.rate),
            (false, false) if !plain && one_signed > 10.0 * CROWDED => (0.0, one_signed),
            // Dust is sharp. So are the markers of a chart, but they lie on a flat ground.
            (false, false) if !drawn && 2 * sharp.count > others => {
                (single.damage(), sharp.damage())
            }
            (false, _) if !plain && single.rate > 2.0 * CROWDED => (single.rate, 0.0),
            (false, _) => (single.damage(), 0.0),
        };
        Self {
            single: single_rate,
            wide,
            soft: wide > 0.0 && 2 * sharp.count < others,
            doubtful: one_signed > 6.0 * CROWDED,
            printed: plain && plane.values.iter().filter(is_ink).count() > 3 * area,
            page: plain && median > PAPER && has_only_strokes(plane, median),
            plain,
            spots,
        }
    }

    pub fn rate(&self) -> f32 {
        self.single + self.wide
    }
}

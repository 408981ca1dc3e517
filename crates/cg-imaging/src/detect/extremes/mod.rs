//! Tells salt and pepper from samples that are truly black or white.
//!
//! Noise strikes regardless of a sample's neighbours. So in any context of neighbours, the share of
//! white samples is s + (1 - d) p, where s is the rate of salt, d the density of all noise, and p
//! the chance that the clean sample is white. The image's own counts give the shares, the least
//! share gives s, and Bayes' rule does the rest; likewise for black.

mod dense;
mod patches;
mod regions;
mod ring;
mod surround;
mod tally;

use crate::Range;
use crate::image::plane::Plane;

use ring::Rings;

/// The classes of a sample: unlike the extreme (or outside the image), close to it, or equal.
const FAR: u8 = 0;
const NEAR: u8 = 1;
const SAME: u8 = 2;

// All these are empirical.
/// How close to an extreme is near, in grey levels.
const NEARNESS: f64 = 16.0;
/// How probable a true extreme must be. Leaving an impulse costs more than restoring a good sample.
const SURE: f64 = 0.85;
/// Beyond this density, a regression on wider surroundings does better than the contexts.
const DENSE: f64 = 0.55;
/// Beyond this density, contexts are too small to tell anything.
const DENSEST_FOR_CONTEXTS: f64 = 0.62;
/// Below this rate, a ring that is all noise is too rare to look beyond.
const LEAST_TO_WIDEN: f64 = 0.002;
/// Beyond this apparent density, a blank page is the likelier explanation.
const DENSEST: f64 = 0.98;

/// What to do with a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Verdict {
    #[default]
    Keep,
    /// It is noise.
    Restore,
    /// It is salt on true black, or pepper on true white.
    Flip,
}

/// The shares of all samples that noise has given the extreme in question, and the other one.
#[derive(Clone, Copy, Debug)]
struct Rates {
    own: f64,
    other: f64,
}

/// What a context says about a sample.
#[derive(Clone, Copy)]
struct Belief {
    /// That the clean sample is extreme, before it is looked at.
    chance: f64,
    /// Whether an extreme would differ from several of its neighbours.
    stands_out: bool,
}

impl Rates {
    fn swapped(self) -> Self {
        Self {
            own: self.other,
            other: self.own,
        }
    }

    fn density(self) -> f64 {
        self.own + self.other
    }

    /// The share of samples that look extreme, where clean ones are with this chance.
    fn share(self, chance: f64) -> f64 {
        self.own + (1.0 - self.density()) * chance
    }

    /// The inverse of [`share`](Self::share).
    fn chance(self, share: f64) -> f64 {
        (share - self.own) / (1.0 - self.density())
    }

    /// Whether a sample that looks extreme is so with more than the probability `sure`.
    fn keeps(self, Belief { chance, stands_out }: Belief, sure: f64) -> bool {
        let share = self.share(chance);
        // Noise that is denser in some places also raises the share next to impulses, so a sample
        // that stands out needs more than that, unless the image is nearly clean.
        let plausible = !stands_out || chance > 0.15 || share > 200.0 * self.own;
        plausible && chance * (1.0 - self.other) > sure * share
    }
}

fn classes(plane: &Plane<f32>, extreme: f32, step: f64) -> Plane<u8> {
    let near = (NEARNESS * step) as f32;
    plane.map(|level| u8::from((level - extreme).abs() <= near) + u8::from(level == extreme))
}

/// The share of the samples that noise has set to `value`. A grey level is `step`.
pub(crate) fn rate(plane: &Plane<f32>, value: f32, step: f64) -> f64 {
    Rings::count(&classes(plane, value, step)).rate()
}

/// Judges the samples of `plane`, where pepper and salt are the ends of `range`. A grey level is `step`.
pub(crate) fn detect(plane: &Plane<f32>, range: Range, step: f64) -> Plane<Verdict> {
    let classes = [range.black, range.white].map(|extreme| classes(plane, extreme, step));
    let intact = classes[0].zip(&classes[1], |dark, light| (dark != SAME) & (light != SAME));
    let [dark, light] = classes.each_ref().map(Rings::count);
    let mut pepper = Rates {
        own: dark.rate(),
        other: light.rate(),
    };
    // With no greys, the one alternative to a sample's colour is the other.
    let two_tone = intact.count() == 0;
    // Salt hardly shows on a white page with thin strokes. Take it to be as frequent as pepper.
    let hidden =
        |rings: &Rings, rates: Rates| two_tone && rates.own > rates.other && !rings.has_backdrop();
    if pepper.density() > DENSEST || hidden(&dark, pepper) || hidden(&light, pepper.swapped()) {
        pepper.own = pepper.own.min(pepper.other).min(0.499);
        pepper.other = pepper.own;
    }
    if pepper.density() > DENSE
        && !two_tone
        && let Some(verdicts) = dense::verdicts(plane, range, &intact)
    {
        return verdicts;
    }
    let verdict = |noise| {
        if noise {
            Verdict::Restore
        } else {
            Verdict::Keep
        }
    };
    let mut verdicts = if pepper.density() > DENSEST_FOR_CONTEXTS && !two_tone {
        intact.map(|intact| verdict(!intact))
    } else {
        let sure = if two_tone { 0.5 } else { SURE };
        let salt = impulses(light, &classes[1], &intact, pepper.swapped(), sure);
        let pepper = impulses(dark, &classes[0], &intact, pepper, sure);
        salt.zip(&pepper, |salt, pepper| verdict(salt | pepper))
    };
    regions::correct(&classes, &intact, pepper, &mut verdicts);
    verdicts
}

/// The samples at one extreme that their contexts do not show to be true.
fn impulses(
    mut rings: Rings,
    classes: &Plane<u8>,
    intact: &Plane<bool>,
    rates: Rates,
    sure: f64,
) -> Plane<bool> {
    let mut beliefs = rings.beliefs(rates);
    if !beliefs.iter().any(|belief| rates.keeps(*belief, 0.5)) {
        return rings.codes.map(|code| code % 2 == 1);
    }
    let in_patches = patches::impulses(&rings.codes, rates.own);
    if rates.own > LEAST_TO_WIDEN {
        beliefs = surround::widen(&mut rings.codes, &beliefs, classes, intact, rates);
    }
    let by_code: Vec<bool> = beliefs
        .iter()
        .flat_map(|belief| [false, !rates.keeps(*belief, sure)])
        .collect();
    let impulses = rings.codes.map(|code| by_code[usize::from(code)]);
    in_patches
        .into_iter()
        .fold(impulses, |impulses, more| impulses.or(&more))
}

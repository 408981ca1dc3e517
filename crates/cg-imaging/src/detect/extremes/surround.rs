//! The second context: what the ring says, together with the square around it.
//!
//! Dense noise often forms a ring that looks like a piece of a true region. The samples further out
//! give it away.

use super::tally::Tally;
use super::{Belief, FAR, Rates};
use crate::image::plane::Plane;

/// Where the levels of each feature begin. First, the chance that the ring gives.
const CHANCES: [f64; 6] = [0.03, 0.12, 0.3, 0.5, 0.75, 0.92];
/// The part of the square outside the ring that seems to be truly extreme, or near it.
const COVER: [f64; 4] = [0.12, 0.3, 0.5, 0.75];
/// The intact samples within two pixels that are unlike the extreme.
const UNLIKE: [u8; 4] = [1, 2, 4, 7];

const SURROUNDS: usize = (COVER.len() + 1) * (UNLIKE.len() + 1);
const CONTEXTS: usize = 2 * (CHANCES.len() + 1) * SURROUNDS;

/// Turns the rings' `codes` and `beliefs` into those of the wider context.
pub(super) fn widen(
    codes: &mut Plane<u16>,
    beliefs: &[Belief],
    classes: &Plane<u8>,
    intact: &Plane<bool>,
    rates: Rates,
) -> Vec<Belief> {
    let radius = if rates.density() < 0.4 { 3 } else { 5 };
    let outside = f64::from((2 * radius + 1) * (2 * radius + 1) - 9);
    let cover = COVER.map(|part| (rates.share(part) * outside).ceil() as u8);
    let level = |belief: &Belief| {
        CHANCES
            .iter()
            .filter(|start| belief.chance >= **start)
            .count()
    };
    let ring_context =
        |belief| ((2 * level(belief) + usize::from(belief.stands_out)) * SURROUNDS) as u16;
    let ring_contexts: Vec<u16> = beliefs.iter().map(ring_context).collect();

    let alike = classes.map(|class| class != FAR);
    let unlike = classes.zip(intact, |class, intact| (class == FAR) & intact);
    crate::image::plane::for_each_row(&mut codes.values, classes.width, |y, codes| {
        vectorized!({
            let (square, ring) = (
                alike.square_counts(y, radius as usize),
                alike.square_counts(y, 1),
            );
            let mut surrounds = unlike.square_counts(y, 2);
            let counts = square.iter().zip(ring).zip(unlike.row(y));
            for (surround, ((square, ring), own)) in surrounds.iter_mut().zip(counts) {
                let level = |starts: [u8; 4], count: u8| {
                    starts
                        .map(|start| u8::from(count >= start))
                        .iter()
                        .sum::<u8>()
                };
                *surround =
                    5 * level(cover, square - ring) + level(UNLIKE, *surround - u8::from(*own));
            }
            for (code, surround) in codes.iter_mut().zip(surrounds) {
                *code =
                    2 * (ring_contexts[usize::from(*code / 2)] + u16::from(surround)) + *code % 2;
            }
        });
    });

    let belief = |(context, tally): (usize, Tally)| {
        let (ring, alone) = (context / SURROUNDS, context % SURROUNDS <= UNLIKE.len());
        // With too few counts the ring is believed, unless it is alone in dense noise.
        let doubted = ring < 2 || (alone && rates.density() > 0.15);
        let presumed = if doubted { 0.0 } else { CHANCES[ring / 2 - 1] };
        Belief {
            chance: rates.chance(tally.share_or(rates.share(presumed))),
            stands_out: ring % 2 == 1,
        }
    };
    Tally::of_codes(codes, CONTEXTS)
        .into_iter()
        .enumerate()
        .map(belief)
        .collect()
}

//! An axis's range and ticks.

use super::{AxisOptions, Scale};

/// Beyond this, the length of an axis could overflow.
const LARGEST: f64 = 1e300;

/// Positions are values, or their logarithms.
pub(super) struct Axis {
    scale: Scale,
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn fit(options: &AxisOptions, values: impl Iterator<Item = f64>) -> Self {
        let scale = options.scale;
        if !options.categories.is_empty() {
            let ticks = (0..).map(f64::from).zip(options.categories.iter().cloned());
            return Self {
                scale: Scale::Linear,
                low: -0.5,
                high: options.categories.len() as f64 - 0.5,
                ticks: ticks.collect(),
            };
        }
        let chosen = options
            .range
            .and_then(|(a, b)| position(scale, a).zip(position(scale, b)));
        let chosen = chosen.filter(|(low, high)| is_wide(*low, *high));
        let (mut low, mut high) = chosen.unwrap_or_else(|| extent(scale, values));
        let step = tick_step(scale, high - low);
        if chosen.is_none() {
            (low, high) = ((low / step).floor() * step, (high / step).ceil() * step);
        }
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let mut places: Vec<f64> = multiples.map(|multiple| multiple as f64 * step).collect();
        // A profile starts at 1, which must be marked whatever the step.
        if scale == Scale::Linear && low == 1.0 {
            places.retain(|place| *place > low + step / 4.0);
            places.insert(0, low);
        }
        let ticks = places
            .iter()
            .map(|at| (*at, label(scale, *at, step)))
            .collect();
        Self {
            scale,
            low,
            high,
            ticks,
        }
    }

    /// Where `value` lies, from 0 to 1, if the scale can show it.
    pub fn fraction(&self, value: f64) -> Option<f64> {
        position(self.scale, value).map(|position| self.fraction_at(position))
    }

    pub fn fraction_at(&self, position: f64) -> f64 {
        ((position - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

fn position(scale: Scale, value: f64) -> Option<f64> {
    let position = match scale {
        Scale::Linear => value,
        Scale::Log2 => libm::log2(value),
        Scale::Log10 => libm::log10(value),
    };
    position
        .is_finite()
        .then(|| position.clamp(-LARGEST, LARGEST))
}

fn is_wide(low: f64, high: f64) -> bool {
    high - low > 1e-9 * low.abs().max(high.abs()).max(1e-200)
}

fn extent(scale: Scale, values: impl Iterator<Item = f64>) -> (f64, f64) {
    let positions = values.filter_map(|value| position(scale, value));
    let ends = positions
        .map(|p| (p, p))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    match ends {
        None => (0.0, 1.0),
        Some((low, high)) if is_wide(low, high) => (low, high),
        Some((only, _)) => {
            let margin = (0.1 * only.abs()).max(1.0);
            (only - margin, only + margin)
        }
    }
}

/// 1, 2 or 5 times a power of ten, for at most 8 intervals. Logarithms take whole steps.
fn tick_step(scale: Scale, length: f64) -> f64 {
    let least = length / 8.0;
    if scale != Scale::Linear {
        return least.ceil();
    }
    let unit = libm::pow(10.0, libm::log10(least).floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * unit);
    steps.find(|step| *step >= least).unwrap_or(10.0 * unit)
}

fn label(scale: Scale, position: f64, step: f64) -> String {
    match scale {
        Scale::Linear if position != 0.0 && !(1e-6..1e6).contains(&step) => {
            format!("{position:.1e}")
        }
        Scale::Linear => {
            let decimals = (-libm::log10(step) - 1e-9).ceil().clamp(0.0, 6.0) as usize;
            format!("{position:.decimals$}").replace('-', "−")
        }
        Scale::Log2 if (0.0..=13.0).contains(&position) => (1 << position as u32).to_string(),
        Scale::Log2 => format!("2{}", superscript(position)),
        Scale::Log10 => format!("10{}", superscript(position)),
    }
}

fn superscript(exponent: f64) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

    let raise = |letter: char| {
        letter
            .to_digit(10)
            .map_or('⁻', |digit| DIGITS[digit as usize])
    };
    (exponent as i64).to_string().chars().map(raise).collect()
}

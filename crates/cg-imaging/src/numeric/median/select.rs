//! Order statistics of a window.

/// Spare room that a buffer needs after its values.
pub(super) const SLACK: usize = 32;

/// The value that sorting the first `count` would put at index `rank`.
#[inline(always)]
pub(super) fn select(buffer: &mut [f32], count: usize, rank: usize) -> f32 {
    match count {
        0..=8 => by_counting::<8>(buffer, count, rank),
        9..=16 => by_counting::<16>(buffer, count, rank),
        17..=SLACK => by_counting::<SLACK>(buffer, count, rank),
        _ => {
            *buffer[..count]
                .select_nth_unstable_by(rank, f32::total_cmp)
                .1
        }
    }
}

/// The greatest value with at most `rank` others below it. Comparing all pairs in SIMD lanes
/// beats the unpredictable branches of a sort.
#[inline(always)]
fn by_counting<const N: usize>(buffer: &mut [f32], count: usize, rank: usize) -> f32 {
    let mut below = [0_u32; N];
    let values: &[f32; N] = &buffer[..N].as_chunks().0[0];
    for other in &buffer[..count] {
        for lane in 0..N {
            below[lane] += u32::from(*other < values[lane]);
        }
    }
    // The lane's number rides in the low bits, so that one integer maximum finds it.
    let mut best = 0;
    for (lane, below) in (0..).zip(below) {
        let eligible = u32::from(below <= rank as u32) & u32::from(lane < count as u32);
        best = best.max(eligible * (below << 8 | lane));
    }
    buffer[(best & 0xff) as usize]
}

/// The median of three rows of three values if it is strictly between their least and greatest,
/// or else `fallback`. It has no branches, so a loop over windows vectorises.
#[inline(always)]
pub(super) fn inner_median_of_nine(rows: [&[f32; 3]; 3], fallback: f32) -> f32 {
    let [a, b, c] = [sorted(*rows[0]), sorted(*rows[1]), sorted(*rows[2])];
    let [least, _, low] = sorted([a[0], b[0], c[0]]);
    let [_, middle, _] = sorted([a[1], b[1], c[1]]);
    let [high, _, greatest] = sorted([a[2], b[2], c[2]]);
    let [_, median, _] = sorted([low, middle, high]);
    if (least < median) & (median < greatest) {
        median
    } else {
        fallback
    }
}

#[inline(always)]
fn sorted([a, b, c]: [f32; 3]) -> [f32; 3] {
    let order = |a: f32, b: f32| (if a < b { a } else { b }, if a > b { a } else { b });
    let (a, b) = order(a, b);
    let (b, c) = order(b, c);
    let (a, b) = order(a, b);
    [a, b, c]
}

/// The least and greatest values seen, and how often each was.
pub(super) struct MinMaxCounts {
    least: (f32, usize),
    greatest: (f32, usize),
    count: usize,
}

impl MinMaxCounts {
    pub fn new() -> Self {
        Self {
            least: (f32::INFINITY, 0),
            greatest: (f32::NEG_INFINITY, 0),
            count: 0,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, value: f32) {
        if value < self.least.0 {
            self.least = (value, 0);
        }
        if value > self.greatest.0 {
            self.greatest = (value, 0);
        }
        self.least.1 += usize::from(value == self.least.0);
        self.greatest.1 += usize::from(value == self.greatest.0);
        self.count += 1;
    }

    /// The median, if it is the least or the greatest value.
    pub fn extreme_median(&self) -> Option<f32> {
        let rank = self.count / 2;
        if self.least.1 > rank {
            Some(self.least.0)
        } else {
            (self.greatest.1 >= self.count - rank).then_some(self.greatest.0)
        }
    }
}

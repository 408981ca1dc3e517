/// The least x from 0 to `high` that `is_above` holds for, given that it holds from there on.
pub(crate) fn bisect(mut high: f64, is_above: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        let above = is_above(middle);
        *(if above { &mut high } else { &mut low }) = middle;
    }
    high
}

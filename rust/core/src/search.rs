//! The search for a size.

/// Where a search gives up. No work of this size is admitted, and sums of a few such sizes do not overflow.
pub(crate) const NEVER: i64 = 1 << 60;

/// The least `n ≥ from` at which a condition holds that then goes on holding; [`NEVER`] if there is none below that.
pub(crate) fn least(from: i64, mut holds: impl FnMut(i64) -> bool) -> i64 {
    let (mut fails, mut step) = (from - 1, 1);
    while fails + step < NEVER && !holds(fails + step) {
        fails += step;
        step *= 2;
    }
    least_within(fails + 1..(fails + step).min(NEVER), holds)
}

/// The least member of a range at which such a condition holds, or the range's end if there is none.
pub(crate) fn least_within(mut range: std::ops::Range<i64>, mut holds: impl FnMut(i64) -> bool) -> i64 {
    while range.start < range.end {
        let middle = range.start + (range.end - range.start) / 2;
        range = if holds(middle) { range.start..middle } else { middle + 1..range.end };
    }
    range.end
}

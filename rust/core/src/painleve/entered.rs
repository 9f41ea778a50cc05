//! The offers for the count, and for a height from the empty line. Each is `N` from some start, plus a constant.

use super::boundary::block;
use super::plan::Plan;
use super::sizes::Sizes;
use crate::ball::LOG2_FLOOR;
use crate::law::{Depths, Extent, Window};
use crate::method::{Offer, Request};
use crate::precision::{Goal, below_the_floor};
use crate::question::Variable;
use crate::{Job, Process, Result, Start};

/// Where more steps are cheap, a window is deep enough for so many moments at once.
const MOMENTS: u32 = 4;
/// From a start with more particles than this, the Pfaffians of those steps would be most of the work.
const FEW_PARTICLES: usize = 6;

/// The sizes for the start whose `N` gives the height at this site, and the constant.
fn sizes_and_offset(process: &Process, site: u32) -> (Sizes, i64) {
    let start = if site == 1 { process.start.clone() } else { Start::Finite(block(site, 0..0)) };
    (Sizes::new(process, start), process.initial().len() as i64)
}

/// The offer for the law of the height at a site.
pub(super) fn law(request: &Request, site: u32, asked: Depths, job: &Job) -> Result<Offer> {
    let ((sizes, offset), bits) = (sizes_and_offset(&request.process, site), request.bits);
    let moments = if sizes.process.initial().len() <= FEW_PARTICLES { MOMENTS } else { 1 };
    let of_moments = Extent::of(&request.process, Variable::height(site)).depth_for_moment(moments, bits);
    // Where an entry is rare, the moments are small.
    let least = of_moments.saturating_add(sizes.first_entry_bits() as u32);
    let plan = move |effort, job: &Job| {
        let Depths { below, above } = asked.at(effort);
        let depths = Depths { below: below.map(|depth| depth.max(least)), above: above.max(least) };
        let relative = above.saturating_sub(bits).max(bits);
        Plan::for_windows(&sizes, depths, relative.into(), |near| Ok(vec![near.to_vec()]), effort, job)
    };
    let first = plan(asked.goal(bits).first_effort(), job)?;
    let offer = request.refining_window(asked, first.operations, move |_, effort, job| {
        let window = plan(effort, job)?.windows(job)?.remove(0);
        Ok(Window { first: window.first + offset, ..window })
    });
    Ok(offer.with_serial(first.serial))
}

/// The offer for the probability that it lies in `low..=high`, where some values are possible.
pub(super) fn between(request: &Request, site: u32, low: Option<i64>, high: Option<i64>, job: &Job) -> Result<Offer> {
    let ((sizes, offset), goal) = (sizes_and_offset(&request.process, site), Goal::relative(request.bits));
    let level = |value: i64| (value - offset) as usize;
    let levels: Vec<_> = [low.map_or(0, level)].into_iter().chain(high.map(|high| level(high) + 1)).collect();
    // So far out, the large deviations are close.
    if sizes.right_tail_bits(levels[0]) > -1.1 * LOG2_FLOOR as f64 {
        return Err(below_the_floor());
    }
    let last = levels[levels.len() - 1];
    let first = Plan::for_levels(&sizes, last, goal.first_effort(), job)?;
    let offer = request.refining(goal, first.operations, move |_, effort, job| {
        Plan::for_levels(&sizes, last, effort, job)?.between(&levels, job)
    });
    Ok(offer.with_serial(first.serial))
}

//! The generator on the labels' windows, stored by segments: consecutive states whose neighbours are consecutive too.

use rug::Rational;
use rustc_hash::FxHashSet;

use super::Equation;
use super::rates::{Coefficients, Shape};
use super::states::States;
use crate::ball::{Ball, Enclosure, Mag, MagSum};
use crate::job::{Job, Result};
use crate::markov::mass::Mass;
use crate::{Process, poisson};

/// A block is closed once it has this many states, and a task has blocks of about twice as many in all.
const BLOCK: usize = 2048;
/// Consecutive states whose `f64` masses are updated together. A vector of masses has this many to spare.
pub(super) const FLOAT_LANES: usize = 8;

struct Segment {
    len: u32,
    /// Of the segment's sources, this many come first and reach it by a right jump, then this many by a left one.
    by_right: u16,
    by_left: u16,
    /// Whether one more source reaches it through site 1.
    by_boundary: bool,
    /// That of all its states.
    shape: Shape,
    /// At least the rate of jumps out of the windows, each times its chance to matter.
    leak: Mag,
}

#[derive(Default)]
struct Block {
    len: usize,
    segments: Vec<Segment>,
    /// For each segment, the numbers of the states from which its first state is reached.
    sources: Vec<u32>,
}

pub(super) struct Generator {
    pub states: States,
    blocks: Vec<Block>,
}

struct Builder<'a> {
    equation: &'a Equation,
    states: &'a States,
    /// By count, the number of the first state.
    offsets: Vec<usize>,
    /// At least `q`, `α` and `γ`.
    rates: [Mag; 3],
    /// By label, at least the chance that mass which has passed the ceiling matters again.
    returns: Vec<Mag>,
}

impl<'a> Builder<'a> {
    fn new(equation: &'a Equation, states: &'a States) -> Self {
        let Process { rates, t, .. } = &equation.process;
        let left_rings = Rational::from(&rates.q * t);
        let chance_to_return = |k: usize| match equation.target().and_then(|sites| sites.get(k)) {
            // The label's own clock of left jumps must ring often enough.
            Some(site) => poisson::tail(&left_rings, (states.windows[k].ceiling + 1 - site).into()),
            None => Mag::ONE,
        };
        let offsets = (0..=states.counts().end).map(|count| states.offset(count)).collect();
        let rates = [&rates.q, &rates.alpha, &rates.gamma].map(|rate| Ball::from_rational(rate, 64).abs_upper());
        Builder { equation, states, offsets, rates, returns: (0..states.windows.len()).map(chance_to_return).collect() }
    }

    /// Appends the segment of `len` states that starts with `sites`.
    fn append(&self, block: &mut Block, sites: &[u32], len: u32) {
        let (Builder { equation, states, offsets, rates: [left, entry, exit], returns }, count) = (self, sites.len());
        let within: usize = sites.iter().enumerate().map(|(k, &site)| states.ways(k + 1, site)).sum();
        let (mut leak, first_source) = (Mag::ZERO, block.sources.len());
        // Label k + 1 leaves for the empty site `next`, and may as well have come from there.
        let mut link = |sources: &mut Vec<u32>, k: usize, next: u32, escape: Mag| {
            let source = || offsets[count] + within + states.ways(k + 1, next) - states.ways(k + 1, sites[k]);
            if states.allows(k, next) { sources.push(source() as u32) } else { leak += escape }
        };
        for k in (0..count).filter(|&k| sites[k] - 1 > sites.get(k + 1).copied().unwrap_or(0)) {
            link(&mut block.sources, k, sites[k] - 1, *left);
        }
        let (by_right, mut clusters) = ((block.sources.len() - first_source) as u16, 0);
        for k in (0..count).filter(|&k| k == 0 || sites[k] + 1 < sites[k - 1]) {
            clusters += 1;
            if Some(sites[k]) != equation.wall {
                link(&mut block.sources, k, sites[k] + 1, returns[k]);
            }
        }
        let by_left = (block.sources.len() - first_source - usize::from(by_right)) as u16;
        let touches_boundary = sites.last() == Some(&1);
        let by_boundary = if touches_boundary { states.allows(count - 1, 0) } else { states.allows(count, 1) };
        match (by_boundary, touches_boundary) {
            (true, true) => block.sources.push((offsets[count - 1] + within - states.ways(count, 1)) as u32),
            (true, false) => block.sources.push((offsets[count + 1] + within + states.ways(count + 1, 1)) as u32),
            (false, true) => leak += exit,
            // After this entry the mass can never belong to an event.
            (false, false) if equation.last_count().is_some_and(|last| count >= last) => {}
            (false, false) => leak += entry,
        }
        let shape = Shape { clusters, touches_wall: count > 0 && Some(sites[0]) == equation.wall, touches_boundary };
        block.segments.push(Segment { len, by_right, by_left, by_boundary, shape, leak });
        block.len += len as usize;
    }
}

impl Block {
    /// Writes its part of `P·old`, which starts at state `first`, and bounds the rate at which its part of `old` leaks.
    fn step<T: Mass, const LANES: usize>(&self, first: usize, old: &[T], new: &mut [T], p: &Coefficients<T>) -> Mag {
        let (mut sources, mut done, mut leak) = (&self.sources[..], 0, MagSum::new());
        for segment in &self.segments {
            let (rights, rest) = sources.split_at(segment.by_right.into());
            let (lefts, rest) = rest.split_at(segment.by_left.into());
            let (boundary, rest) = rest.split_at(segment.by_boundary.into());
            let (len, stay) = (segment.len as usize, &p.stays[segment.shape.index()]);
            let (own, arrival) = (first + done, &p.arrivals[usize::from(segment.shape.touches_boundary)]);
            for k in (0..len).step_by(LANES) {
                let at = |start: usize| old[start + k..].first_chunk::<LANES>().expect("the masses are padded");
                let mut values = [T::ZERO; LANES];
                (0..LANES).for_each(|lane| values[lane].add_product(stay, &at(own)[lane], p.bits));
                for (rate, sources) in [(&p.right, rights), (&p.left, lefts), (arrival, boundary)] {
                    let mut sums = [T::ZERO; LANES];
                    for masses in sources.iter().map(|&source| at(source as usize)) {
                        (0..LANES).for_each(|lane| sums[lane] += &masses[lane]);
                    }
                    (0..LANES).for_each(|lane| values[lane].add_product(rate, &sums[lane], p.bits));
                }
                // Lanes past the segment's end are written over by the next one.
                match new[done + k..].first_chunk_mut() {
                    Some(targets) => *targets = values,
                    None => new[done + k..].iter_mut().zip(values).for_each(|(target, value)| *target = value),
                }
            }
            if !segment.leak.is_zero() {
                let mut sum = T::ZERO;
                old[own..own + len].iter().for_each(|mass| sum += mass);
                leak.add(segment.leak, sum.upper(p.bits));
            }
            (sources, done) = (rest, done + len);
        }
        leak.total()
    }
}

impl Generator {
    /// About the bytes of a generator with this many segments, and sources for each.
    pub fn bytes(segments: f64, sources: f64) -> f64 {
        segments * (size_of::<Segment>() as f64 + size_of::<u32>() as f64 * sources)
    }

    /// The states must number fewer than 2³², with fewer than 2¹⁶ labels.
    pub fn new(equation: &Equation, states: States, job: &Job) -> Result<Self> {
        let (builder, parts) = (Builder::new(equation, &states), states.parts());
        let built = job.map(parts.len(), 1, |part| {
            let (mut blocks, mut block) = (Vec::new(), Block::default());
            states.runs(parts[part], |sites, len| {
                // Only at the two ends of its run does the leader meet a ceiling, a floor or a neighbour.
                let inner = len.saturating_sub(2);
                // A long run is split further, so that a step can share it between threads and be interrupted.
                let inner_pieces = (0..inner).step_by(BLOCK).map(|done| (inner - done).min(BLOCK as u32));
                for piece in [1].into_iter().chain(inner_pieces).chain((len > 1).then_some(1)) {
                    builder.append(&mut block, sites, piece);
                    sites.iter_mut().take(1).for_each(|leader| *leader -= piece);
                    if block.len >= BLOCK {
                        block.segments.shrink_to_fit();
                        block.sources.shrink_to_fit();
                        blocks.push(std::mem::take(&mut block));
                    }
                }
                job.check()
            })?;
            blocks.push(block);
            Ok(blocks)
        })?;
        Ok(Generator { states, blocks: built.into_iter().flatten().collect() })
    }

    pub fn shapes(&self) -> Vec<Shape> {
        let mut shapes = FxHashSet::default();
        for segment in self.blocks.iter().flat_map(|block| &block.segments) {
            shapes.insert(segment.shape);
        }
        shapes.into_iter().collect()
    }

    /// Writes `P·old`, and bounds the rate at which `old` leaks.
    pub fn step<T: Mass>(&self, old: &[T], new: &mut [T], p: &Coefficients<T>, job: &Job) -> Result<Mag> {
        let (mut rest, mut first, mut work) = (new, 0, Vec::new());
        for block in &self.blocks {
            work.push((block, first, rest.split_off_mut(..block.len).expect("the blocks cover the states"), Mag::ZERO));
            first += block.len;
        }
        let blocks_per_task = (work.len() * 2 * BLOCK / old.len()).max(1);
        let step = if T::IS_FLOAT { Block::step::<T, FLOAT_LANES> } else { Block::step::<T, 1> };
        job.for_chunks(&mut work, blocks_per_task, |_, blocks| {
            blocks.iter_mut().try_for_each(|(block, first, target, leak)| {
                *leak = step(block, *first, old, target, p);
                job.check()
            })
        })?;
        Ok(work.into_iter().map(|(.., leak)| leak).sum())
    }
}

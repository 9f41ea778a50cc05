//! The generator, stored by segments: consecutive states whose neighbours are consecutive too.

use rug::Rational;

use super::states::States;
use super::{Observable, Process};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::{Job, Result};
use crate::poisson;

/// A block is closed once it has this many states.
const BLOCK: usize = 2048;

/// The jumps that can leave a state: how many right, how many left, and whether site 1 is occupied.
pub(super) type Exits = (u32, u32, bool);

pub(super) struct Segment {
    pub len: u32,
    /// Of the segment's sources, this many come first and reach it by a right jump, then this many by a left one.
    pub by_right: u16,
    pub by_left: u16,
    /// Whether one more source reaches it through site 1.
    pub by_boundary: bool,
    /// Its place in the generator's list of [`Exits`].
    pub kind: u32,
    /// At least the rate of jumps out of the windows, each times its chance to matter.
    pub leak: Mag,
}

#[derive(Default)]
pub(super) struct Block {
    pub len: usize,
    pub segments: Vec<Segment>,
    /// For each segment, the numbers of the states from which its first state is reached.
    pub sources: Vec<u32>,
}

pub(super) struct Generator {
    pub blocks: Vec<Block>,
    pub kinds: Vec<Exits>,
}

/// The weighted rates at which mass escapes: past each ceiling, past a floor, by an entry, by an exit.
struct Leaks {
    right: Vec<Mag>,
    left: Mag,
    entry: Mag,
    last_entry: Mag,
    exit: Mag,
}

impl Leaks {
    fn new(process: &Process, states: &States, observable: &Observable) -> Self {
        let upper = |rate: &Rational| Ball::from_rational(rate, 64).abs_upper();
        let back = Rational::from(&process.q * &process.t);
        let returns = |k: usize| match process.target(observable).and_then(|sites| sites.get(k)) {
            // The label's own clock of left jumps must ring often enough.
            Some(site) => poisson::tail(&back, states.windows[k].ceiling + 1 - site),
            None => Mag::pow2(0),
        };
        let harmless = process.last_count(observable).is_some_and(|count| count <= states.windows.len());
        let (left, entry, exit) = (upper(&process.q), upper(&process.alpha), upper(&process.gamma));
        let right = (0..states.windows.len()).map(returns).collect();
        Leaks { right, left, entry, last_entry: if harmless { Mag::ZERO } else { entry }, exit }
    }
}

/// Appends the segment of `len` states that starts with `sites`, and gives its exits.
fn append(block: &mut Block, states: &States, offsets: &[usize], leaks: &Leaks, sites: &[u32], len: u32) -> Exits {
    let count = sites.len();
    let within: usize = sites.iter().enumerate().map(|(k, &site)| states.ways(k + 1, site)).sum();
    let (mut leak, mut moves, mut sources) = (Mag::ZERO, [0; 2], [0; 2]);
    // A neighbour one step to the left reaches this state by a right jump, and is reached by a left one.
    for (side, step) in [-1, 1].into_iter().enumerate() {
        for (k, &site) in sites.iter().enumerate() {
            let next = site.wrapping_add_signed(step);
            if next == 0 || sites.get(k.wrapping_add_signed(-step as isize)) == Some(&next) {
                continue;
            }
            moves[side] += 1;
            if states.allows(k, next) {
                sources[side] += 1;
                block
                    .sources
                    .push((offsets[count] + within + states.ways(k + 1, next) - states.ways(k + 1, site)) as u32);
            } else {
                leak = leak.plus([leaks.left, leaks.right[k]][side]);
            }
        }
    }
    let occupied = sites.last() == Some(&1);
    let by_boundary = if occupied { states.allows(count - 1, 0) } else { states.allows(count, 1) };
    match (by_boundary, occupied) {
        (true, true) => block.sources.push((offsets[count - 1] + within - states.ways(count, 1)) as u32),
        (true, false) => block.sources.push((offsets[count + 1] + within + states.ways(count + 1, 1)) as u32),
        (false, true) => leak = leak.plus(leaks.exit),
        (false, false) => leak = leak.plus(if count == states.windows.len() { leaks.last_entry } else { leaks.entry }),
    }
    block.len += len as usize;
    block.segments.push(Segment { len, by_right: sources[0], by_left: sources[1], by_boundary, kind: 0, leak });
    (moves[1], moves[0], occupied)
}

impl Generator {
    /// An estimate of the bytes that the generator on these states takes.
    pub fn bytes(states: &States) -> f64 {
        let mut followers = States::default();
        states.windows.iter().skip(1).for_each(|&window| followers.push(window));
        let segments = (3.0 * followers.len() as f64).min(states.len() as f64);
        segments * (size_of::<Segment>() + 4 * (2 * states.windows.len() + 1)) as f64
    }

    /// The states must number fewer than 2³², with fewer than 2¹⁶ labels.
    pub fn new(process: &Process, states: &States, observable: &Observable, job: &Job) -> Result<Self> {
        let (leaks, parts) = (Leaks::new(process, states, observable), states.parts());
        let offsets: Vec<_> = (0..=states.counts().end).map(|count| states.offset(count)).collect();
        // A state's numbers of right and left jumps differ only by whether site 1 is occupied.
        let kind = |(right, _, occupied): Exits| 2 * right + u32::from(occupied);
        let blocks = job.map(parts.len(), 1, |part| {
            let (mut blocks, mut block, mut kinds) = (Vec::new(), Block::default(), Vec::new());
            states.runs(parts[part], |sites, len| {
                // Only at its two ends does the leader meet a ceiling, a floor or a neighbour.
                for piece in [1, len.saturating_sub(2), len.min(2) - 1].into_iter().filter(|&piece| piece > 0) {
                    let exits = append(&mut block, states, &offsets, &leaks, sites, piece);
                    block.segments.last_mut().into_iter().for_each(|segment| segment.kind = kind(exits));
                    if !kinds.contains(&exits) {
                        kinds.push(exits);
                    }
                    sites.iter_mut().take(1).for_each(|leader| *leader -= piece);
                }
                if block.len >= BLOCK {
                    block.segments.shrink_to_fit();
                    block.sources.shrink_to_fit();
                    blocks.push(std::mem::take(&mut block));
                }
                job.check()
            })?;
            blocks.push(block);
            Ok((blocks, kinds))
        })?;
        let seen: Vec<_> = blocks.iter().flat_map(|(_, kinds)| kinds).copied().collect();
        let mut kinds = vec![seen[0]; 2 * states.windows.len() + 2];
        seen.into_iter().for_each(|exits| kinds[kind(exits) as usize] = exits);
        Ok(Generator { blocks: blocks.into_iter().flat_map(|(blocks, _)| blocks).collect(), kinds })
    }
}

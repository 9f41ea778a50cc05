//! All configurations of the sites up to a wall. Bit `k` of a state's number is site `k + 1`, so its neighbours
//! follow from the number and no generator is stored.

use super::rates::{Coefficients, Shape};
use super::states::Gatherer;
use crate::job::{Job, Result};
use crate::markov::mass::Mass;

/// States that differ only on the first sites form a group, and share their moves on the other sites.
const GROUP_SITES: u32 = 3;
const GROUP: usize = 1 << GROUP_SITES;
/// A group needs one site beyond its own.
pub(in crate::markov) const LEAST_WALL: u32 = GROUP_SITES + 1;
/// The groups of one task in a step, and the states of one part.
const TASK: usize = 1024;
const PART: usize = 1 << 16;

pub(super) struct Masks {
    pub wall: u32,
}

impl Masks {
    pub fn len(&self) -> usize {
        1 << self.wall
    }

    pub fn number(sites: &[u32]) -> usize {
        sites.iter().map(|site| 1 << (site - 1)).sum()
    }

    pub fn shapes(&self) -> Vec<Shape> {
        let mut shapes = vec![Shape { clusters: 0, touches_wall: false, touches_boundary: false }];
        for (touches_wall, touches_boundary) in [(false, false), (false, true), (true, false), (true, true)] {
            // One empty site lies between two clusters, and one at each end that is not touched.
            let room = self.wall as u16 + 1 - u16::from(!touches_wall) - u16::from(!touches_boundary);
            shapes.extend((1..=room / 2).map(|clusters| Shape { clusters, touches_wall, touches_boundary }));
        }
        shapes
    }

    /// What `add` gathers from each part of the states.
    pub fn gather<S: Default + Send>(&self, add: &Gatherer<S>, job: &Job) -> Result<Vec<S>> {
        job.map(self.len().div_ceil(PART), 1, |part| {
            let (mut gathered, mut sites) = (S::default(), Vec::new());
            for number in part * PART..self.len().min((part + 1) * PART) {
                sites.clear();
                let mut rest = number;
                while let Some(bit) = rest.checked_ilog2() {
                    sites.push(bit + 1);
                    rest ^= 1 << bit;
                }
                add(&mut gathered, number, &sites);
            }
            Ok(gathered)
        })
    }

    /// Adds `by_count[k]` to the mass of each state with `k` particles.
    pub fn add_by_count<T: Mass>(&self, masses: &mut [T], by_count: &[T]) {
        for (group, masses) in masses[..self.len()].as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
            let by_count = &by_count[group.count_ones() as usize..];
            (0..GROUP).for_each(|member| masses[member] += &by_count[member.count_ones() as usize]);
        }
    }

    /// Writes `P·old`.
    pub fn step<T: Mass>(&self, old: &[T], new: &mut [T], p: &Coefficients<T>, job: &Job) -> Result<()> {
        let (old, new) = (old[..self.len()].as_chunks().0, new[..self.len()].as_chunks_mut().0);
        job.for_chunks(new, TASK, |task, groups| {
            groups.iter_mut().zip(task * TASK..).try_for_each(|(target, group)| {
                *target = self.step_group(group, old, p);
                job.check()
            })
        })
    }

    /// The bits of `group` are the sites from `GROUP_SITES + 1` to the wall.
    #[inline(always)]
    fn step_group<T: Mass>(&self, group: usize, old: &[[T; GROUP]], p: &Coefficients<T>) -> [T; GROUP] {
        let wall_bit = 1 << (self.wall - LEAST_WALL);
        // The masses of the states that differ from these by one jump, over each bond that has its bit in `bonds`.
        let sources = |mut bonds: usize| {
            let (mut sums, mut count) = ([T::ZERO; GROUP], 0);
            while bonds != 0 {
                let masses = &old[group ^ (3 << bonds.trailing_zeros())];
                (0..GROUP).for_each(|member| sums[member] += &masses[member]);
                (bonds, count) = (bonds & (bonds - 1), count + 1);
            }
            (sums, count)
        };
        // A particle at the back of a cluster may have come by a right jump, and one at its front by a left jump.
        let (mut by_right, backs) = sources((group >> 1) & !group);
        let (mut by_left, _) = sources(group & !(group >> 1) & (wall_bit - 1));
        let (own, across, mut clusters) = (&old[group], &old[group ^ 1], [backs; GROUP]);
        // The same over the bond that leaves the group's own sites, whose last is occupied in the upper half.
        const HALF: usize = GROUP / 2;
        for member in 0..HALF {
            if group & 1 == 1 {
                by_right[member] += &across[member + HALF];
                clusters[member] += 1;
            } else {
                by_left[member + HALF] += &across[member];
            }
        }
        // And over the bonds inside them: the first member of each pair becomes the second by a right jump.
        for (before, after) in [(0b001, 0b010), (0b101, 0b110), (0b010, 0b100), (0b011, 0b101)] {
            by_right[after] += &own[before];
            by_left[before] += &own[after];
            clusters[after] += 1;
        }
        let mut masses = [T::ZERO; GROUP];
        for (member, mass) in masses.iter_mut().enumerate() {
            let (touches_wall, touches_boundary) = (group & wall_bit != 0, member & 1 == 1);
            let clusters = clusters[member] + u16::from(touches_boundary);
            let shape = Shape { clusters, touches_wall, touches_boundary };
            mass.add_product(&p.stays[shape.index()], &own[member], p.bits);
            mass.add_product(&p.right, &by_right[member], p.bits);
            mass.add_product(&p.left, &by_left[member], p.bits);
            mass.add_product(&p.arrivals[member & 1], &own[member ^ 1], p.bits);
        }
        masses
    }
}

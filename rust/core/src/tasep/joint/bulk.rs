//! The *bulk* of a bond: its levels that are neither nearly sure nor nearly impossible.

use std::ops::Range;

use crate::ball::{Enclosure, Mag};
use crate::precision::Effort;
use crate::search::least;
use crate::tasep::Rows;
use crate::tasep::bond::Bond;
use crate::tasep::exceedances::{self, Exceedances, Wanted};
use crate::{Job, Result};

/// The absolute accuracy that one attempt aims for.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub effort: Effort,
    /// What is below `2^(−depth)` is left out.
    pub depth: u32,
    /// The working precision of what loses no bits.
    pub precision: u32,
}

impl Aim {
    /// That of an effort on a result which is so many bits smaller than its errors would be at depth 0.
    pub fn new(effort: Effort, more_bits: f64, job: &Job) -> Result<Self> {
        let precision = effort.working(more_bits, job)?;
        let effort = Effort { bits: effort.bits + more_bits.ceil() as u32, ..effort };
        Ok(Aim { effort, depth: effort.bits * effort.boost, precision })
    }

    pub fn negligible(self) -> Mag {
        Mag::pow2(-i64::from(self.depth))
    }

    /// A guess at the bulk of a bond.
    pub fn guess(self, bond: Bond) -> Range<i64> {
        let depth = self.depth.into();
        bond.nearly_sure(depth)..least(1, |level| bond.rarity(level) >= depth)
    }

    fn wanted(self, bond: Bond) -> Wanted {
        Wanted::bulk(bond, self.depth.into(), 0.0)
    }

    /// About the machine operations that finding the bulks takes, or their refusal.
    pub fn operations(self, bonds: &[Bond], job: &Job) -> Result<f64> {
        exceedances::operations(bonds.len(), |k| self.wanted(bonds[k]), Rows::Window, self.effort, job)
    }

    pub fn bulks<'a>(self, bonds: &[Bond<'a>], job: &Job) -> Result<Vec<Bulk<'a>>> {
        let wanted: Vec<_> = bonds.iter().map(|&bond| self.wanted(bond)).collect();
        exceedances::compute(&wanted, Rows::Window, self.effort, job, |found| Bulk::new(found, self.negligible()))
    }
}

pub(super) struct Bulk<'a> {
    pub found: Exceedances<'a>,
    pub levels: Range<i64>,
}

impl<'a> Bulk<'a> {
    fn new(found: Exceedances<'a>, negligible: Mag) -> Self {
        let computed = found.computed();
        let sure = computed.clone().take_while(|&level| found.at(level).missed.abs_upper() < negligible);
        let impossible = computed.clone().rev().take_while(|&level| found.at(level).reached.abs_upper() < negligible);
        let levels = computed.start() + sure.count() as i64..computed.end() + 1 - impossible.count() as i64;
        Bulk { found, levels }
    }

    /// At least the probability that a level before the bulk is missed, or that one after it is reached.
    pub fn outside(&self) -> Mag {
        let too_few = self.found.at(self.levels.start - 1).missed;
        too_few.abs_upper().plus(self.found.at(self.levels.end).reached.abs_upper())
    }
}

//! The rows of an elimination after its first few, in packs of eight. They take the same step on vectors, which is
//! several times as quick.

use super::elimination::{Row, Step};
use crate::ball::Ball;
use crate::field::Field;
use crate::pack::{LANES, Pack, Scratch, pack_cost};
use crate::{Job, Result};

/// Threads share a step in runs of about so many machine operations.
const RUN_OPERATIONS: f64 = 5e4;

struct Block {
    row: Row<Pack>,
    /// `aB`.
    lagged: Pack,
}

#[derive(Default)]
pub(super) struct Packed {
    blocks: Vec<Block>,
    /// Room for `B′`.
    fresh: Vec<Pack>,
    precision: u32,
}

/// A product of two series of finite balls, ready to give any run of its coefficients.
pub(super) struct Product {
    factors: Vec<Pack>,
    /// The runs of the other series, from the one that ends with its first term.
    runs: Vec<Pack>,
}

impl Product {
    pub fn new(first: &[Ball], second: &[Ball], precision: u32, job: &Job) -> Result<Self> {
        let padded = [&vec![Ball::zero(); LANES - 1], second].concat();
        let run = |start: usize| Ok(Pack::run(&padded[start..padded.len().min(start + LANES)], precision));
        let factors = job.map(first.len(), 256, |k| Ok(Pack::splat(&first[k], precision)))?;
        Ok(Product { factors, runs: job.map(padded.len(), 256, run)? })
    }

    /// The pairs whose products add up to the coefficients from this one on.
    fn terms(&self, start: usize) -> impl Iterator<Item = (&Pack, &Pack)> + Clone {
        self.factors.iter().zip(self.runs[..start + LANES].iter().rev())
    }
}

impl Packed {
    /// The rows from `start` on, whose balls must be finite. The two products are added to their `Y`.
    ///
    /// They must fill whole packs. Nothing would cancel in a spare lane, and it would dwarf the others.
    pub fn new(rows: &[Row<Ball>], start: usize, products: [Product; 2], precision: u32, job: &Job) -> Result<Self> {
        let block = |place: usize| {
            let first = start + LANES * place;
            let run = |first: usize, part: fn(&Row<Ball>) -> &Ball| {
                Pack::run(&rows[first..first + LANES].iter().map(part).cloned().collect::<Vec<_>>(), precision)
            };
            let z = rows[0].z.is_some().then(|| run(first, |row| row.z.as_ref().expect("all rows are alike")));
            let mut row =
                Row { b: run(first, |row| &row.b), x: run(first, |row| &row.x), y: run(first, |row| &row.y), z };
            row.y.add_products(products[0].terms(first).chain(products[1].terms(first)), &mut Scratch::default());
            Ok(Block { row, lagged: run(first - 1, |row| &row.b) })
        };
        let blocks = job.map((rows.len() - start) / LANES, 4, block)?;
        Ok(Packed { fresh: vec![Pack::zero(); blocks.len()], blocks, precision })
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// The coefficients of `B`.
    pub fn b(&self) -> impl Iterator<Item = Ball> {
        (0..LANES * self.blocks.len()).map(|k| self.blocks[k / LANES].row.b.lane(k % LANES, self.precision))
    }

    /// Gives up the first rows, as balls.
    pub fn take_first(&mut self) -> Vec<Row<Ball>> {
        let Row { b, x, y, z } = self.blocks.remove(0).row;
        self.fresh.pop();
        let row = |k: usize| {
            let lane = |pack: &Pack| pack.lane(k, self.precision);
            Row { b: lane(&b), x: lane(&x), y: lane(&y), z: z.as_ref().map(lane) }
        };
        (0..LANES).map(row).collect()
    }

    /// Takes a step whose numbers are finite. `before` is the coefficient of `B′` in the row before these.
    pub fn step(&mut self, step: &Step, before: &Ball, job: &Job) -> Result<()> {
        let splat = |ball: &Ball| Pack::splat(ball, self.precision);
        let run = (RUN_OPERATIONS / pack_cost(self.precision)).ceil() as usize;
        let [less_gamma, less_eta, xi, less_xi] = [&-&step.gamma, &-&step.eta, &step.xi, &-&step.xi].map(splat);
        job.for_chunks(&mut self.blocks, run, |_, blocks| {
            let scratch = &mut Scratch::default();
            for Block { row, lagged } in blocks {
                row.x.add_products([(&less_gamma, &row.y)].into_iter(), scratch);
                lagged.add_products([(&xi, &row.y), (&less_eta, &row.x)].into_iter(), scratch);
            }
            Ok(())
        })?;
        self.blocks.iter_mut().zip(&mut self.fresh).for_each(|(block, fresh)| std::mem::swap(&mut block.lagged, fresh));
        let (before, fresh) = (splat(before), &self.fresh);
        let sigmas = step.sigmas.as_ref().map(|[sigma, next]| (splat(sigma), splat(&-next)));
        job.for_chunks(&mut self.blocks, run, |chunk, blocks| {
            let (scratch, mut d) = (&mut Scratch::default(), Pack::zero());
            for (place, Block { row, lagged }) in (chunk * run..).zip(blocks) {
                lagged.set_lagged(if place == 0 { &before } else { &fresh[place - 1] }, &fresh[place], scratch);
                d.set_difference(&row.b, lagged, scratch);
                row.x.add_products([(&less_xi, &d)].into_iter(), scratch);
                row.y.add_products([(&less_eta, &d)].into_iter(), scratch);
                if let Some((z, (sigma, less_next))) = row.z.as_mut().zip(sigmas.as_ref()) {
                    z.add_products([(less_next, &row.b), (sigma, &fresh[place])].into_iter(), scratch);
                }
            }
            Ok(())
        })?;
        self.blocks.iter_mut().zip(&mut self.fresh).for_each(|(block, fresh)| std::mem::swap(&mut block.row.b, fresh));
        Ok(())
    }
}

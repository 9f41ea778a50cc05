//! A skew matrix in packs, from which indices are struck out as an elimination goes on.

use crate::ball::{Ball, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::pack::{LANES, Pack, Scratch};

/// The least number of rows that is worth a task.
const GRAIN: usize = 16;

/// A vector of finite balls, one by one and in packs. It is 0 at the indices that are struck out.
pub(super) struct Vector {
    pub balls: Vec<Ball>,
    pub packs: Vec<Pack>,
}

impl Vector {
    pub fn new(balls: Vec<Ball>, precision: u32) -> Vector {
        Vector { packs: balls.chunks(LANES).map(|lanes| Pack::new(lanes, precision)).collect(), balls }
    }
}

pub(super) struct PackedSkew {
    /// Row `x` starts with the pack that holds its diagonal entry. A row that is struck out is empty.
    pub rows: Vec<Vec<Pack>>,
    pub precision: u32,
}

impl PackedSkew {
    pub fn is_live(&self, x: usize) -> bool {
        !self.rows[x].is_empty()
    }

    pub fn live(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.rows.len()).filter(|&x| self.is_live(x))
    }

    /// The places of the packs that hold a live index.
    pub fn live_packs(&self) -> Vec<usize> {
        let mut places: Vec<_> = self.live().map(|x| x / LANES).collect();
        places.dedup();
        places
    }

    pub fn strike_out(&mut self, x: usize) {
        self.rows[x] = Vec::new();
        let stored = self.rows.iter_mut().enumerate().take(LANES * (x / LANES + 1));
        for (z, row) in stored.filter(|(_, row)| !row.is_empty()) {
            row[x / LANES - z / LANES].clear(x % LANES);
        }
    }

    /// The vector that is `entry(x)` at each live index.
    pub fn vector(&self, entry: &(dyn Fn(usize) -> Ball + Sync), job: &Job) -> Result<Vector> {
        let entry = |x: usize| Ok(if self.is_live(x) { entry(x) } else { Ball::zero() });
        Ok(Vector::new(job.map(self.rows.len(), 8 * GRAIN, entry)?, self.precision))
    }

    fn pack(&self, x: usize, place: usize) -> &Pack {
        &self.rows[x][place - x / LANES]
    }

    pub fn entry(&self, x: usize, z: usize) -> Ball {
        let upper = |x: usize, z: usize| self.pack(x, z / LANES).lane(z % LANES, self.precision);
        if x == z { Ball::zero() } else { upper(x.min(z), x.max(z)).negated_if(x > z) }
    }

    /// At least `Σ weights[x]·weights[z]·|H[x, z]|` over the live `x < z`.
    pub fn norm(&self, weights: &[Mag], job: &Job) -> Result<Mag> {
        let live: Vec<_> = self.live().collect();
        let of_row = |k: usize| {
            let term = |&z: &usize| self.pack(live[k], z / LANES).abs_upper(z % LANES) * weights[z];
            Ok(live[k + 1..].iter().map(term).sum::<Mag>() * weights[live[k]])
        };
        Ok(job.map(live.len(), 4 * GRAIN, of_row)?.iter().sum())
    }

    /// `vH`.
    pub fn left_product(&self, v: &Vector, job: &Job) -> Result<Vec<Ball>> {
        let (size, places) = (self.rows.len(), self.live_packs());
        let splats = job.map(size, 8 * GRAIN, |x| Ok(Pack::splat(&v.balls[x], self.precision)))?;
        let of_pack = |place: usize| {
            let (indices, scratch) = (LANES * place..size.min(LANES * (place + 1)), &mut Scratch::default());
            let Ok(rank) = places.binary_search(&place) else { return Ok(vec![Ball::zero(); indices.len()]) };
            // Each column is stored as far down as these rows. Below them it is minus the rest of a row.
            let above = self.live().take_while(|&x| x < indices.end).map(|x| (&splats[x], self.pack(x, place)));
            let above = Pack::dot(above, scratch);
            let entry = |z: usize| {
                if !self.is_live(z) {
                    return Ok(Ball::zero());
                }
                job.check()?;
                let below = places[rank + 1..].iter().map(|&far| (&v.packs[far], self.pack(z, far)));
                Ok(above.lane(z % LANES, self.precision) - Pack::dot(below, scratch).total(self.precision))
            };
            indices.map(entry).collect()
        };
        Ok(job.map(size.div_ceil(LANES), GRAIN / LANES, of_pack)?.into_iter().flatten().collect())
    }

    /// `H[x, z] += a[x]·b[z] − b[x]·a[z]`.
    pub fn add_wedge(&mut self, a: &Vector, b: &Vector, job: &Job) -> Result<()> {
        let (places, precision) = (self.live_packs(), self.precision);
        let mut rows: Vec<_> = self.rows.iter_mut().enumerate().filter(|(_, row)| !row.is_empty()).collect();
        job.for_chunks(&mut rows, GRAIN, |_, rows| {
            let scratch = &mut Scratch::default();
            for (x, row) in rows {
                job.check()?;
                let (own_a, own_b) = (&a.balls[*x], -&b.balls[*x]);
                let (own_a, own_b, first) = (Pack::splat(own_a, precision), Pack::splat(&own_b, precision), *x / LANES);
                for &place in places.iter().filter(|&&place| place >= first) {
                    let products = [(&own_a, &b.packs[place]), (&own_b, &a.packs[place])];
                    row[place - first].add_products(products.into_iter(), scratch);
                }
            }
            Ok(())
        })
    }
}

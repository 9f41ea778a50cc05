//! Events on the first particles from any start, as minors of one matrix that are nested in the number of labels.
//!
//! In the leading-particles theorem of docs/theory/tasep-proofs.md every entry changes with that number `n`. docs/theory/heights.md rewrites it so that label
//! `k` only adds two indices to those of the labels ahead: its *row*, and a *partner*. With `M` initial particles,
//! the row of `X(k) ≥ s` is `(M+1−k, s)`, and that of `X(k) = s` is `(M−k, s)`. The partner is
//!
//! ```text
//! k ≤ M        the particle's column, U_(i−M+k)(x − y_k) on the row (i, x)
//! k = M + j    b_j for odd j, and b_(j−2) − b_j for even j, with the entry 1 between those of j − 1 and j
//! ```
//!
//! where `b_j` is `p_(i+j)(x)` on a row, and `[v^(d−y_ℓ)] (v−1)^d (v−a)/(1−2v)` with `d = M+j−ℓ` on the column of `ℓ`.
//! The probability is the Pfaffian times `(−1)^(K(K−1)/2) α^K`, where `K = max(n − M, 0)`. A Bernoulli start has
//! `M = 0`, and two more indices in front: the row and the column of its [`Leader`].

use rug::{Integer, Rational};

use super::leader::{Border, Leader};
use super::q::Block;
use super::{Kernel, Row, check_rows};
use crate::ball::Ball;
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::matrix::Skew;
use crate::pfaffian::{self, Tuning};

/// A condition on the label after that of an earlier condition, or on label 1. Its event is it and all those before.
///
/// Along such a path the sites must decrease weakly, and strictly into an exact condition. Every event that another
/// one continues must be possible, or the radii are infinite.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// The place of the condition on the label ahead.
    pub after: Option<usize>,
    /// From 1 on.
    pub site: i64,
    /// Whether the particle is on the site. Otherwise it is on it or beyond.
    pub is_exact: bool,
}

/// A tree of events from one start.
#[derive(Clone, Debug)]
pub struct Events {
    /// By decreasing site.
    pub initial: Vec<i64>,
    /// Each comes after the one that it continues.
    pub conditions: Vec<Condition>,
}

/// An index of the matrix. They are ordered by label, and a label's partner comes after its rows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    label: usize,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Row(Row),
    Partner,
}

/// The indices of one tree's matrix.
struct Layout<'a> {
    events: &'a Events,
    /// The row of each condition.
    own: Vec<Member>,
    members: Vec<Member>,
    /// The distinct rows, by site and then by index, which is the order that the recurrences of `q` want.
    rows: Vec<Row>,
    /// The number of labels that have yet to enter.
    entering: usize,
}

impl<'a> Layout<'a> {
    fn new(events: &'a Events) -> Result<Self> {
        let (particles, mut own, mut rows) = (events.initial.len(), Vec::<Member>::new(), Vec::new());
        for (place, condition) in events.conditions.iter().enumerate() {
            let is_valid = condition.after.is_none_or(|after| after < place) && condition.site >= 1;
            require(is_valid, || "a condition needs a positive site, and must follow an earlier one".into())?;
            let label = condition.after.map_or(1, |after| own[after].label + 1);
            let row = (particles as i64 - label as i64 + i64::from(!condition.is_exact), condition.site);
            own.push(Member { label, role: Role::Row(row) });
            rows.push(row);
        }
        let labels = own.iter().map(|member| member.label).max().unwrap_or(0);
        let mut members: Vec<_> = (1..=labels).map(|label| Member { label, role: Role::Partner }).collect();
        members.extend(&own);
        members.sort_unstable();
        members.dedup();
        rows.sort_unstable_by_key(|&(index, site)| (site, index));
        rows.dedup();
        check_rows(&rows).and(check_rows(&events.initial.iter().map(|&site| (0, site)).collect::<Vec<_>>()))?;
        let is_start_valid = events.initial.is_sorted_by(|a, b| a > b) && events.initial.last().is_none_or(|&y| y >= 1);
        require(is_start_valid, || "the initial sites must be positive and decrease".into())?;
        Ok(Layout { events, own, members, rows, entering: labels.saturating_sub(particles) })
    }

    fn particles(&self) -> usize {
        self.events.initial.len()
    }

    /// Where the column of an initial particle has its value of `U` on a row.
    fn free_row(&self, (index, site): Row, label: usize) -> Row {
        (index - (self.particles() - label) as i64, site - self.events.initial[label - 1])
    }

    fn free_rows(&self) -> impl Iterator<Item = Row> {
        self.rows.iter().flat_map(move |&row| (1..=self.particles()).map(move |label| self.free_row(row, label)))
    }

    /// With no entry the Pfaffians are Schütz's determinants, which need neither `p` nor `q`.
    fn q_rows(&self) -> &[Row] {
        if self.entering > 0 { &self.rows } else { &[] }
    }

    fn p_rows(&self) -> impl Iterator<Item = Row> {
        self.q_rows().iter().flat_map(|&(index, site)| (0..=self.entering as i64).map(move |j| (index + j, site)))
    }

    fn place(&self, (index, site): Row) -> usize {
        self.rows.partition_point(|&(i, x)| (x, i) < (site, index))
    }

    /// The rows above the diagonal of a leader's two indices.
    fn front(&self, leader: &Leader, precision: u32, job: &Job) -> crate::Result<Vec<Vec<Ball>>> {
        let entries = |border: Border, is_negated: bool| {
            self.members.iter().map(move |member| match member.role {
                Role::Row(row) => border.rows[self.place(row)].clone().negated_if(is_negated),
                Role::Partner => partner(member.label, |j| border.b[j].clone()),
            })
        };
        let row = entries(leader.row(&self.rows, self.entering, precision, job)?, false);
        let column = entries(leader.column(&self.rows, self.entering, precision, job)?, true);
        Ok(vec![[Leader::mean(Some(leader), precision, job)?].into_iter().chain(row).collect(), column.collect()])
    }

    /// `b_0, b_1, …` on the column of an initial particle.
    ///
    /// With `c_d = (−1)^y binom(d, y)`, the coefficients of `(v−1)^d/(1−2v)` at `v^(d−y−1)` and at `v^(d−y)` are `T_d`
    /// and `2T_d + c_d`, where `T_0 = 0` and `T_(d+1) = −T_d − c_d`.
    fn column_residues(&self, label: usize, pole: &Rational, precision: u32) -> Vec<Ball> {
        let (site, behind) = (self.events.initial[label - 1], self.particles() - label);
        let (mut lower, mut residues) = (Integer::new(), Vec::new());
        for d in 0..=behind + self.entering {
            let c: Integer = Integer::from(d).binomial(site as u32) * if site % 2 == 0 { 1 } else { -1 };
            if d >= behind {
                residues.push(Ball::from_rational(&(&lower - pole.clone() * (lower.clone() * 2u32 + &c)), precision));
            }
            lower = -(lower + c);
        }
        residues
    }

    /// The increasing indices of a condition's event, in a matrix that has so many in front.
    fn list(&self, mut place: usize, front: usize) -> Vec<usize> {
        let index_of = |member: Member| front + self.members.partition_point(|&other| other < member);
        let mut list: Vec<_> = (0..front + 2 * self.own[place].label).collect();
        for pair in list[front..].chunks_mut(2).rev() {
            pair[0] = index_of(self.own[place]);
            pair[1] = index_of(Member { role: Role::Partner, ..self.own[place] });
            place = self.events.conditions[place].after.unwrap_or(place);
        }
        list
    }
}

/// Whether `(−1)^(n(n−1)/2)` is negative.
fn is_reversal_odd(n: usize) -> bool {
    n % 4 >= 2
}

/// The partner of the `j`-th label to enter, from the values of `b`.
fn partner(j: usize, b: impl Fn(usize) -> Ball) -> Ball {
    if j % 2 == 1 { b(j) } else { b(j - 2) - b(j) }
}

impl Kernel {
    /// The kernel of events with no condition on the count, whose pole is `1 − α`.
    pub(super) fn at_any_count(alpha: &Rational, t: &Rational, precision: u32) -> Result<Self> {
        Kernel::new(t.clone(), 1u32 - alpha.clone(), precision)
    }

    fn events_matrix(&self, layout: &Layout, front: &[Vec<Ball>], job: &Job) -> Result<Skew<Ball>> {
        let q = Skew::from_upper_rows(self.entries(Block::skew(layout.q_rows()), job)?)?;
        let (particles, columns) = (layout.particles(), if layout.entering > 0 { layout.particles() } else { 0 });
        let residues = job.map(columns, 16, |k| Ok(layout.column_residues(k + 1, &self.pole, self.precision)))?;
        let with_partner = |row @ (index, site): Row, label: usize| match label <= particles {
            true => self.free[layout.free_row(row, label)].clone(),
            false => partner(label - particles, |j| self.p[(index + j as i64, site)].clone()),
        };
        let between_partners = |earlier: usize, later: usize| match (earlier <= particles, later <= particles) {
            (true, true) => Ball::zero(),
            (true, false) => partner(later - particles, |j| residues[earlier - 1][j].clone()),
            (false, _) => Ball::from_int((later == earlier + 1 && (earlier - particles) % 2 == 1).into(), 0),
        };
        Skew::compute(front.len() + layout.members.len(), job, |i, j| {
            if let Some(row) = front.get(i) {
                return row[j - i - 1].clone();
            }
            let (earlier, later) = (layout.members[i - front.len()], layout.members[j - front.len()]);
            match (earlier.role, later.role) {
                (Role::Row(_), Role::Row(_)) if layout.entering == 0 => Ball::zero(),
                (Role::Row(f), Role::Row(g)) => q.get(layout.place(f), layout.place(g)),
                (Role::Row(row), Role::Partner) => with_partner(row, later.label),
                (Role::Partner, Role::Row(row)) => -with_partner(row, earlier.label),
                (Role::Partner, Role::Partner) => between_partners(earlier.label, later.label),
            }
        })
    }

    fn of_tree(&self, layout: &Layout, leader: Option<&Leader>, job: &Job) -> crate::Result<Vec<Ball>> {
        let front = leader.map_or(Ok(Vec::new()), |leader| layout.front(leader, self.precision, job))?;
        let lists = job.map(layout.own.len(), 256, |place| Ok(layout.list(place, front.len())))?;
        let minors = pfaffian::minors(&self.events_matrix(layout, &front, job)?, &lists, &Tuning::default(), job)?;
        let alpha = Ball::from_rational(&self.mirrored_pole(), self.precision + 32);
        let prefactor = |entered: usize| alpha.pow(entered as i64).negated_if(is_reversal_odd(entered));
        let prefactors: Vec<_> = (0..=layout.entering).map(prefactor).collect();
        let entered = |member: &Member| member.label.saturating_sub(layout.particles());
        Ok(minors.iter().zip(&layout.own).map(|(minor, member)| minor * &prefactors[entered(member)]).collect())
    }

    /// The probability of each condition's event in each tree. With a leader, no tree has an initial particle, and
    /// each value is the mean of the leader's weight on the event. That weight must be 0 on the sites that are too near
    /// for the conditions on label 1.
    pub(super) fn of_trees(
        &mut self,
        trees: &[Events],
        leader: Option<&Leader>,
        job: &Job,
    ) -> crate::Result<Vec<Vec<Ball>>> {
        require(self.pole <= 1, || "the entry rate must not be negative".into())?;
        let layouts: Vec<_> = trees.iter().map(Layout::new).collect::<Result<_>>()?;
        for layout in &layouts {
            pfaffian::admit(layout.members.len(), self.precision, &Tuning::default(), job)?;
            let indices: usize = layout.own.iter().map(|member| 2 * member.label).sum();
            job.admit((2 * size_of::<usize>() * indices) as f64, 0.0)?;
        }
        let blocks: Vec<_> = layouts.iter().map(|layout| Block::skew(layout.q_rows())).collect();
        self.prepare(&blocks, layouts.iter().flat_map(Layout::p_rows), job)?;
        self.free.fill(layouts.iter().flat_map(Layout::free_rows), job)?;
        job.map_questions(layouts.len(), |k| self.of_tree(&layouts[k], leader, job))
    }
}

/// The probability of each condition's event in each tree, for TASEP with this entry rate at this time. The working
/// precision must allow for a loss of some ten bits for each label.
///
/// # Errors
/// If the rate or the time is negative, a tree is not valid, the work is past the job's limits, or it is cancelled.
pub fn event_probabilities(
    alpha: &Rational,
    t: &Rational,
    trees: &[Events],
    precision: u32,
    job: &Job,
) -> crate::Result<Vec<Vec<Ball>>> {
    Kernel::at_any_count(alpha, t, precision)?.of_trees(trees, None, job)
}

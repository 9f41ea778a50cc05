//! The one interface of all methods: a process, a question and the bits wanted go in, and certified balls come out.
//!
//! A method first makes an [`Offer`], so that a caller who knows several can take the cheapest.

use crate::ball::Ball;
use crate::job::require;
use crate::law::{Depths, Draft, Extent, Law, Window, refine_window};
use crate::precision::{Attempt, Effort, Estimate, Goal, MOST_BITS, refine};
use crate::question::{Question, Variable};
use crate::{Error, Job, Process, Result, settled};

/// A question about a process, and how accurate its answer must be.
#[derive(Clone, Debug)]
pub struct Request {
    /// The process.
    pub process: Process,
    /// The question.
    pub question: Question,
    /// Each radius is to be at most `2^(−bits)` times its midpoint.
    pub bits: u32,
}

impl Request {
    /// The part of the question that a method would have to answer, once the request is found valid.
    fn open_part(&self) -> Result<Question> {
        self.process.check()?;
        self.question.check(&self.process)?;
        require((1..=MOST_BITS).contains(&self.bits), || "the bits must lie between 1 and 2^30".into())?;
        Ok(settled::open_part(&self.process, self.question.clone()))
    }

    /// The offer that needs no method, if there is one: for an event that is sure or impossible, and at the time 0.
    ///
    /// # Errors
    /// If the request is not valid, or its answer is surely too small for MPFR.
    pub fn settled(self) -> Result<Option<Offer>> {
        let offer = settled::offer(&self, &self.open_part()?)?;
        Ok(offer.map(|offer| offer.then(move |answer| settled::completed(&self, answer))))
    }

    /// The offer that calls `attempt`, with this request, until its numbers meet the goal.
    pub(crate) fn refining<T: Attempt + Into<Answer>>(
        &self,
        goal: Goal,
        operations: f64,
        mut attempt: impl FnMut(&Request, Effort, &Job) -> Result<T> + Send + 'static,
    ) -> Offer {
        let request = self.clone();
        Offer::new(operations, move |job| refine(goal, job, |effort| attempt(&request, effort, job)))
    }

    /// The same for a law, whose window is to have these depths.
    pub(crate) fn refining_window<T: Into<Draft>>(
        &self,
        depths: Depths,
        operations: f64,
        mut attempt: impl FnMut(&Request, Effort, &Job) -> Result<T> + Send + 'static,
    ) -> Offer {
        let (request, bits) = (self.clone(), self.bits);
        Offer::new(operations, move |job| refine_window(bits, depths, job, |effort| attempt(&request, effort, job)))
    }
}

/// What a method finds.
#[derive(Clone, Debug)]
pub enum Answer {
    /// For [`Question::Law`].
    Window(Window),
    /// For [`Question::Density`], in the order of the sites.
    Numbers(Vec<Ball>),
    /// For every other question.
    Number(Ball),
}

impl From<Window> for Answer {
    fn from(window: Window) -> Self {
        Answer::Window(window)
    }
}

impl From<Vec<Ball>> for Answer {
    fn from(numbers: Vec<Ball>) -> Self {
        Answer::Numbers(numbers)
    }
}

impl From<Ball> for Answer {
    fn from(number: Ball) -> Self {
        Answer::Number(number)
    }
}

impl From<Estimate> for Answer {
    fn from(estimate: Estimate) -> Self {
        Answer::Numbers(estimate.enclosures())
    }
}

type Run = Box<dyn FnOnce(&Job) -> Result<Answer> + Send>;

/// What an answer would cost by one method, and a way to get it.
pub struct Offer {
    operations: f64,
    serial: f64,
    run: Run,
}

impl Offer {
    pub(crate) fn new<T: Into<Answer>>(operations: f64, run: impl FnOnce(&Job) -> Result<T> + Send + 'static) -> Self {
        Offer { operations, serial: 0.0, run: Box::new(|job| run(job).map(Into::into)) }
    }

    /// That of an answer which is known already.
    pub(crate) fn ready(answer: impl Into<Answer> + Send + 'static) -> Self {
        Offer::new(0.0, |_| Ok(answer))
    }

    /// The same offer, of whose operations so many cannot be shared among threads.
    pub(crate) fn with_serial(self, serial: f64) -> Self {
        Offer { serial, ..self }
    }

    /// The same offer, with a last step on its answer.
    pub(crate) fn then(self, step: impl FnOnce(Answer) -> Answer + Send + 'static) -> Self {
        Offer::new(self.operations, move |job| (self.run)(job).map(step)).with_serial(self.serial)
    }

    /// The estimated machine operations. One thread does about 1.4·10⁹ of them in a second.
    pub fn operations(&self) -> f64 {
        self.operations
    }

    /// Those of the operations that more threads do not make quicker.
    pub fn serial_operations(&self) -> f64 {
        self.serial
    }

    /// Does the work.
    ///
    /// # Errors
    /// If a further attempt is past the job's limits, no precision gives the bits, or the job is cancelled.
    pub fn run(self, job: &Job) -> Result<Answer> {
        (self.run)(job)
    }
}

/// The obstacle of a method that needs TASEP.
pub(crate) const NEEDS_TASEP: &str = "needs q = 0 and gamma = 0";

/// The obstacle of a method with these needs: the words of the first that does not hold.
pub(crate) fn first_unmet<const N: usize>(needs: [(bool, &'static str); N]) -> Option<&'static str> {
    needs.into_iter().find(|&(holds, _)| !holds).map(|(_, obstacle)| obstacle)
}

/// One way to answer questions. It knows nothing of the others.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub(crate) name: &'static str,
    /// Why it does not apply, as words that follow its name ("needs gamma = 0").
    pub(crate) obstacle: fn(&Process, &Question) -> Option<&'static str>,
    /// It may rely on this: there is no obstacle, the request is valid, and `settled` has left it as it is. It may
    /// give a single number as a list of one.
    pub(crate) offer: fn(&Request, &Job) -> Result<Offer>,
}

impl Method {
    /// What the Python package calls it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Why the method does not apply, as words that follow its name; `None` if it does.
    pub fn obstacle(&self, process: &Process, question: &Question) -> Option<&'static str> {
        match question.check(process) {
            Ok(()) => (self.obstacle)(process, &settled::open_part(process, question.clone())),
            // It is for `offer` to say what is wrong with the question.
            Err(_) => (self.obstacle)(process, question),
        }
    }

    /// Plans the work, which is quick.
    ///
    /// # Errors
    /// If the request is not valid, the method does not apply, or the work is past the job's limits.
    pub fn offer(&self, request: Request, job: &Job) -> Result<Offer> {
        let open = request.open_part()?;
        if let Some(obstacle) = (self.obstacle)(&request.process, &open) {
            return Err(Error::Invalid(format!("the method {} {obstacle}", self.name)));
        }
        let offer = match settled::offer(&request, &open)? {
            Some(offer) => offer,
            None => (self.offer)(&Request { question: open, ..request.clone() }, job)?,
        };
        job.admit(0.0, offer.operations)?;
        Ok(offer.then(move |answer| settled::completed(&request, answer)))
    }

    /// The answer to any question, to so many bits.
    ///
    /// # Errors
    /// As for [`Method::offer`] and [`Offer::run`].
    pub fn answer(&self, process: &Process, question: Question, bits: u32, job: &Job) -> Result<Answer> {
        self.offer(Request { process: process.clone(), question, bits }, job)?.run(job)
    }

    /// The answer to a question that has one number for its answer.
    ///
    /// # Errors
    /// As for [`Method::answer`], and if the question is of another kind.
    pub fn number(&self, process: &Process, question: Question, bits: u32, job: &Job) -> Result<Ball> {
        match self.answer(process, question, bits, job)? {
            Answer::Number(number) => Ok(number),
            _ => Err(Error::Invalid("this question has several numbers for its answer".into())),
        }
    }

    /// The probability that a variable takes one value, to its own bits however small it is.
    ///
    /// # Errors
    /// As for [`Method::answer`].
    pub fn probability(&self, process: &Process, variable: Variable, value: i64, bits: u32, job: &Job) -> Result<Ball> {
        self.number(process, Question::Between { variable, low: Some(value), high: Some(value) }, bits, job)
    }

    /// The probability that each of these increasing sites is occupied.
    ///
    /// # Errors
    /// As for [`Method::answer`].
    pub fn densities(&self, process: &Process, sites: &[u32], bits: u32, job: &Job) -> Result<Vec<Ball>> {
        match self.answer(process, Question::Density { sites: sites.to_vec(), count: None }, bits, job)? {
            Answer::Numbers(densities) => Ok(densities),
            _ => unreachable!("densities are numbers"),
        }
    }

    /// The law of a variable, deep enough into its tails for a mean and a variance of order 1 to have the bits.
    ///
    /// # Errors
    /// As for [`Method::answer`].
    pub fn law(&self, process: &Process, variable: Variable, bits: u32, job: &Job) -> Result<Law> {
        process.check()?;
        Question::Between { variable, low: None, high: None }.check(process)?;
        let mut extent = Extent::of(process, variable);
        if let Some(count) = variable.given_count() {
            extent = extent.given(&self.probability(process, Variable::COUNT, count as i64, 4, job)?);
        }
        let depths = Depths::both(extent.depth_for_moment(2, bits));
        match self.answer(process, Question::Law { variable, depths }, bits, job)? {
            Answer::Window(window) => Ok(Law { window, extent }),
            _ => unreachable!("a law is a window"),
        }
    }

    /// The law of the number of particles that have entered, less those that have left.
    ///
    /// # Errors
    /// As for [`Method::answer`].
    pub fn entered_law(&self, process: &Process, bits: u32, job: &Job) -> Result<Law> {
        Ok(self.law(process, Variable::COUNT, bits, job)?.shifted(-(process.initial().len() as i64)))
    }
}

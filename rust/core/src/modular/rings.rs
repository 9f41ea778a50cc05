//! The rings of residues that exact elimination works in.

use rug::Integer;

use crate::vectors::Lanes;

/// An integer that needs no allocation when it fits a word.
#[derive(Clone, Debug)]
pub enum Whole {
    /// One that fits an `i64`.
    Word(i64),
    /// Any integer.
    Long(Integer),
}

impl From<Integer> for Whole {
    fn from(value: Integer) -> Whole {
        value.to_i64().map_or(Whole::Long(value), Whole::Word)
    }
}

impl From<&Whole> for Integer {
    fn from(value: &Whole) -> Integer {
        match value {
            Whole::Word(word) => (*word).into(),
            Whole::Long(long) => long.clone(),
        }
    }
}

impl std::ops::Neg for Whole {
    type Output = Whole;

    fn neg(self) -> Whole {
        match self {
            Whole::Word(word) => word.checked_neg().map_or_else(|| Whole::Long(-Integer::from(word)), Whole::Word),
            Whole::Long(long) => Whole::Long(-long),
        }
    }
}

/// The entries of a row that are not 0, with their columns in increasing order.
pub(crate) type SparseRow<E> = Vec<(usize, E)>;

/// Two pairs of vectors. Those of a pair have one length.
pub(crate) type Dots<'a, E> = [(&'a [E], &'a [E]); 2];

/// A result, or a factor of the modulus, other than 1 and the modulus, that is coprime to its cofactor.
pub(crate) type OrSplit<T> = Result<T, Integer>;

pub(crate) trait Ring: Sync {
    /// Its default is 0.
    type Element: Clone + Default + PartialEq + Send + Sync;

    fn reduce(&self, value: &Whole) -> Self::Element;
    fn neg(&self, a: &Self::Element) -> Self::Element;
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    /// `start` plus both dot products, reduced once.
    fn add_dots<L: Lanes>(&self, start: &Self::Element, dots: Dots<Self::Element>) -> Self::Element;
    /// Takes out of a row that is not empty the first entry that divides the others, and divides them by it.
    /// If there is none, the row has shown how to split the modulus.
    fn take_pivot(&self, row: &mut SparseRow<Self::Element>) -> OrSplit<(usize, Self::Element)>;
    /// The bytes that an element takes.
    fn element_bytes(&self) -> usize {
        size_of::<Self::Element>()
    }
}

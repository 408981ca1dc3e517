//! A test function with its catalogue data.

use std::fmt;

use crate::bounded::Interval;
use crate::minimum::global;
use crate::shape::Sum;
use crate::{Error, Instance, Minimum, Sizes};

/// A test function, for any number of variables that it admits.
pub struct Problem {
    name: &'static str,
    formula: &'static str,
    source: &'static str,
    sizes: Sizes,
    default_size: usize,
    pub(crate) start: Start,
    pub(crate) minimum: fn(usize) -> Option<Minimum>,
    pub(crate) definition: Definition,
    pub(crate) bounds: Option<fn(usize) -> Vec<Interval>>,
}

/// A function of one size that owns its tables and working space.
pub(crate) type Prepared = Box<dyn FnMut(&mut Sum) + Send + Sync>;

#[derive(Clone, Copy)]
pub(crate) enum Definition {
    Plain(fn(&mut Sum)),
    /// Builds the function for a size. It may keep about eight vectors of that length.
    Prepared(fn(usize) -> Prepared),
}

#[derive(Clone, Copy)]
pub(crate) enum Start {
    /// These values, repeated to length n.
    Repeat(&'static [f64]),
    /// `x[i]` from i, which starts at 1, and n.
    Formula(fn(f64, f64) -> f64),
    /// The whole vector, from n.
    Vector(fn(usize) -> Vec<f64>),
}

impl Problem {
    /// The name that [`problem`](crate::problem()) finds it by.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The function as one line of plain text, in the notation of the [crate]'s front page.
    pub fn formula(&self) -> &'static str {
        self.formula
    }

    /// The collection or publication that it comes from.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// The numbers of variables that it admits.
    pub fn sizes(&self) -> Sizes {
        self.sizes
    }

    /// The size to use when none is given.
    pub fn default_size(&self) -> usize {
        self.default_size
    }

    /// Whether its instances have [bounds](Instance::bounds).
    pub fn has_bounds(&self) -> bool {
        self.bounds.is_some()
    }

    /// The problem in `n` variables, from its standard start.
    ///
    /// # Errors
    ///
    /// If the problem does not admit `n`, or the system will not reserve room for the few vectors
    /// of that length which minimising it takes.
    pub fn instance(&'static self, n: usize) -> Result<Instance, Error> {
        let (problem, sizes) = (self.name, self.sizes);
        let (below, above) = sizes.nearest(n);
        if below != Some(n) {
            return Err(Error::InadmissibleSize {
                problem,
                n,
                sizes,
                below,
                above,
            });
        }
        let vectors = match self.definition {
            Definition::Plain(_) => 8,
            Definition::Prepared(_) => 16,
        };
        if !can_reserve(n.saturating_mul(vectors)) {
            return Err(Error::TooLarge { problem, n });
        }
        Ok(Instance::new(self, n, None))
    }
}

/// Whether `count` numbers can be allocated. No page is touched, so it is quick at any size.
fn can_reserve(count: usize) -> bool {
    let mut room = Vec::<f64>::new();
    let reserved = room.try_reserve_exact(count).is_ok();
    // The compiler may assume that an unused allocation succeeds.
    std::hint::black_box(&mut room);
    reserved
}

/// The builder methods that the catalogue's entries use.
impl Problem {
    /// A problem of Andrei's collection, for any n, from all ones, with no known minimum.
    pub(crate) const fn new(name: &'static str, formula: &'static str, add: fn(&mut Sum)) -> Self {
        Self {
            name,
            formula,
            source: "Andrei's collection",
            sizes: Sizes::at_least(1),
            default_size: 1000,
            start: Start::Repeat(&[1.0]),
            minimum: |_| None,
            definition: Definition::Plain(add),
            bounds: None,
        }
    }

    /// Like [`new`](Self::new), for a function that needs tables or working space.
    pub(crate) const fn prepared(
        name: &'static str,
        formula: &'static str,
        prepare: fn(usize) -> Prepared,
    ) -> Self {
        Self {
            definition: Definition::Prepared(prepare),
            ..Self::new(name, formula, |_| ())
        }
    }

    /// The same function under another name.
    pub(crate) const fn renamed(&self, name: &'static str) -> Self {
        Self { name, ..*self }
    }

    pub(crate) const fn formula_as(self, formula: &'static str) -> Self {
        Self { formula, ..self }
    }

    pub(crate) const fn cite(self, source: &'static str) -> Self {
        Self { source, ..self }
    }

    pub(crate) const fn sized(self, sizes: Sizes) -> Self {
        Self { sizes, ..self }
    }

    pub(crate) const fn at_least(self, least: usize) -> Self {
        self.sized(Sizes::at_least(least))
    }

    pub(crate) const fn start(self, pattern: &'static [f64]) -> Self {
        let start = Start::Repeat(pattern);
        Self { start, ..self }
    }

    pub(crate) const fn start_at(self, formula: fn(f64, f64) -> f64) -> Self {
        let start = Start::Formula(formula);
        Self { start, ..self }
    }

    pub(crate) const fn start_vector(self, vector: fn(usize) -> Vec<f64>) -> Self {
        let start = Start::Vector(vector);
        Self { start, ..self }
    }

    pub(crate) const fn default_n(self, default_size: usize) -> Self {
        Self {
            default_size,
            ..self
        }
    }

    pub(crate) const fn fixed_size(self, n: usize) -> Self {
        self.sized(Sizes::between(n, n)).default_n(n)
    }

    pub(crate) const fn minimum(self, minimum: fn(usize) -> Option<Minimum>) -> Self {
        Self { minimum, ..self }
    }

    pub(crate) const fn minimum_zero(self) -> Self {
        self.minimum(|_| global(0.0))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Problem").field(&self.name).finish()
    }
}

impl PartialEq for Problem {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Problem {}

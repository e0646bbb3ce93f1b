//! Children of one parent, each given by the one vector that it adds.

use lincode_core::{Form, Systematic};

/// How the matrix (I | R) of a child extends its parent's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// By the row of a coset, and a new point of multiplicity `r`.
    Row { r: usize },
    /// By the column of a point.
    Column,
    /// As `Row`, where the new columns may differ by scalars: the vector ends with the entries of `r - 1` of them.
    ScaledRow { r: usize },
    /// By a direct summand (I | S) of length 2`k`. The vector is S.
    Sum { k: usize },
    /// By a word, which takes the place of the parent's words that are not orthogonal to it.
    Neighbour { form: Form },
    /// In no such way. The vector is all of R, row by row.
    Whole { n: usize, k: usize },
}

/// The vectors that make the children, each of [`Family::width`] entries.
#[derive(Clone, Copy, Debug)]
pub enum Vectors<'a> {
    /// Ascending numbers, whose digit j in base q is entry j.
    Numbers(&'a [u32]),
    /// `count` vectors, one after another, in lexicographic order.
    Digits { count: usize, digits: &'a [u8] },
}

/// Which code a member of the tree stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Itself,
    /// The dual of the member with so many zero columns added. The member has no word of weight 1.
    Dual {
        padding: usize,
    },
}

/// Children of one parent that have one length and dimension. There is at least one.
#[derive(Clone, Copy, Debug)]
pub struct Family<'a> {
    pub parent: &'a Systematic,
    pub growth: Growth,
    pub vectors: Vectors<'a>,
    /// Whether the problem asks for these codes. If not, they are only steps towards those it does.
    /// One step may give a family of each kind.
    pub wanted: bool,
    pub view: View,
}

impl View {
    /// The length and dimension of the code that an `[n,k]` member stands for.
    #[inline]
    pub fn cell(self, (n, k): (usize, usize)) -> (usize, usize) {
        match self {
            View::Itself => (n, k),
            View::Dual { padding } => (n + padding, n + padding - k),
        }
    }

    /// The code that `member` stands for, up to equivalence.
    pub fn of(self, member: Systematic) -> Systematic {
        match self {
            View::Itself => member,
            View::Dual { padding } => member.dual(padding),
        }
    }
}

impl Family<'_> {
    /// The length and dimension of the members.
    #[inline]
    pub fn member_cell(&self) -> (usize, usize) {
        match self.growth {
            Growth::Row { r } | Growth::ScaledRow { r } => (self.parent.n() + r, self.parent.k() + 1),
            Growth::Column => (self.parent.n() + 1, self.parent.k()),
            Growth::Sum { k } => (self.parent.n() + 2 * k, self.parent.k() + k),
            Growth::Neighbour { .. } => (self.parent.n(), self.parent.k()),
            Growth::Whole { n, k } => (n, k),
        }
    }

    /// The children's length.
    #[inline]
    pub fn n(&self) -> usize {
        self.view.cell(self.member_cell()).0
    }

    /// The children's dimension.
    #[inline]
    pub fn k(&self) -> usize {
        self.view.cell(self.member_cell()).1
    }

    /// The number of children.
    #[inline]
    pub fn count(&self) -> usize {
        match self.vectors {
            Vectors::Numbers(numbers) => numbers.len(),
            Vectors::Digits { count, .. } => count,
        }
    }

    /// The number of entries in a child's vector.
    #[inline]
    pub fn width(&self) -> usize {
        match self.growth {
            Growth::Row { .. } => self.parent.redundancy(),
            Growth::Column => self.parent.k(),
            Growth::ScaledRow { r } => self.parent.redundancy() + r - 1,
            Growth::Sum { k } => k * k,
            Growth::Neighbour { .. } => self.parent.n(),
            Growth::Whole { n, k } => k * (n - k),
        }
    }

    /// Writes member `i`, as the tree has it, over `member`.
    #[inline]
    pub fn member_into(&self, i: usize, member: &mut Systematic) {
        let (width, q) = (self.width(), self.parent.field().q() as u32);
        match self.vectors {
            Vectors::Numbers(numbers) if q == 2 => {
                let number = numbers[i];
                self.grow((0..width).map(|j| (number >> j & 1) as u8), member)
            }
            Vectors::Numbers(numbers) => {
                let digit = |rest: &mut u32, _| Some((std::mem::replace(rest, *rest / q) % q) as u8);
                self.grow((0..width).scan(numbers[i], digit), member)
            }
            Vectors::Digits { digits, .. } => self.grow(digits[i * width..][..width].iter().copied(), member),
        }
    }

    #[inline(always)]
    fn grow(&self, vector: impl Iterator<Item = u8>, member: &mut Systematic) {
        match self.growth {
            Growth::Row { r } => self.parent.lengthen_into(r, vector, member),
            Growth::Column => self.parent.add_column_into(vector, member),
            Growth::ScaledRow { r } => *member = self.parent.with_row(r, &Vec::from_iter(vector)),
            Growth::Sum { k } => *member = self.parent.sum(k, &Vec::from_iter(vector)),
            Growth::Neighbour { form } => {
                *member = Systematic::from_code(&self.parent.neighbour(form, &Vec::from_iter(vector)))
            }
            Growth::Whole { n, k } => member.assign(self.parent.field(), (n, k), vector),
        }
    }

    pub fn member(&self, i: usize) -> Systematic {
        let mut member = Systematic::empty(self.parent.field());
        self.member_into(i, &mut member);
        member
    }

    pub fn members(&self) -> impl Iterator<Item = Systematic> {
        (0..self.count()).map(|i| self.member(i))
    }

    /// The code that member `i` stands for.
    pub fn child(&self, i: usize) -> Systematic {
        self.view.of(self.member(i))
    }

    pub fn children(&self) -> impl Iterator<Item = Systematic> {
        (0..self.count()).map(|i| self.child(i))
    }
}

//! The paper's integer system for one parent, written for other solvers.
//!
//! With weights among a Delta, .., b Delta, a child [n + r, k + 1] has multiplicities x_P that satisfy
//!
//! - Delta y_H + (the sum of x_P over P in H) = n + r - a Delta, with 0 <= y_H <= b - a, for each
//!   hyperplane H;
//! - the x_P above each point of the parent sum to its multiplicity, and the new point has r;
//! - x_P >= 1 at each unit vector.

use std::io::{self, Write};

use lincode_core::{Code, Error, Field, Problem, Result};
use num_integer::Integer;

/// The most coefficients of the x_P in a system.
const MAX_COEFFICIENTS: u64 = 1 << 26;

/// The most coefficients in solvediophant's format, which writes out the zeros.
const MAX_DENSE: usize = 1 << 28;

fn dot(field: Field, form: &[u8], point: &[u8]) -> u8 {
    form.iter().zip(point).fold(0, |sum, (&a, &b)| field.add(sum, field.mul(a, b)))
}

/// The multiplicity of one point of the child.
struct Unknown {
    /// The point, after the parent's generator matrix is put in reduced echelon form.
    point: Vec<u8>,
    most: usize,
}

impl Unknown {
    fn name(&self) -> String {
        self.point.iter().fold("x".into(), |name, a| format!("{name}_{a}"))
    }

    fn is_unit_vector(&self) -> bool {
        self.point.iter().map(|&a| usize::from(a)).sum::<usize>() == 1
    }
}

/// The system whose solutions are the children of one parent for one `r`.
pub struct System {
    field: Field,
    /// The child's length and dimension.
    n: usize,
    k: usize,
    r: usize,
    /// q for each point of the parent, and then the new point. All other x_P are 0.
    unknowns: Vec<Unknown>,
    /// The sum of each q unknowns, and then `r`.
    masses: Vec<usize>,
    hyperplanes: usize,
    divisor: usize,
    /// The least and the greatest allowed weight.
    weights: (usize, usize),
    is_exact: bool,
}

impl System {
    /// Fails if `parent` or `r` breaks the problem's conditions, or if the system is too large.
    pub fn new(parent: &Code, r: usize, problem: &Problem) -> Result<Self> {
        let (field, q, k) = (parent.field(), parent.field().q(), parent.k() + 1);
        let points = parent.echelon().points();
        let masses: Vec<usize> = points.iter().map(|point| point.columns.len()).chain([r]).collect();
        let n = masses.iter().sum();
        let fits = |count: &u64| count.saturating_mul((q * points.len() + 1) as u64) <= MAX_COEFFICIENTS;
        let Some(hyperplanes) = field.size(k).map(|size| (size - 1) / (q as u64 - 1)).filter(fits) else {
            return Err(Error::TooLarge(format!(
                "the system for [{n},{k}] codes over {field:?} has an equation for each hyperplane, and is \
                 past the limit of 2^{} coefficients",
                MAX_COEFFICIENTS.ilog2()
            )));
        };
        check(parent, n, r, problem)?;
        let weights: Vec<usize> = problem.weights().take_while(|&w| w <= n).collect();
        let (Some(&least), Some(&most)) = (weights.first(), weights.last()) else {
            return Err(Error::Invalid(format!("the problem allows no weight up to the child's length {n}")));
        };
        let divisor = weights.iter().fold(0, |divisor, w| w.gcd(&divisor));
        let above = points.iter().flat_map(|point| {
            let most = point.columns.len().min(problem.max_multiplicity());
            (0..q as u8).map(move |a| Unknown { point: [&point.vector[..], &[a]].concat(), most })
        });
        let new = Unknown { point: (1..=k).map(|t| u8::from(t == k)).collect(), most: r };
        let is_exact = weights.len() == (most - least) / divisor + 1
            && problem.dual_distance() <= 3
            && problem.spec().limit.is_empty()
            && !problem.has_sieve()
            && (problem.spec().self_orthogonal)
                .is_none_or(|form| if q == 2 { divisor % 4 == 0 } else { form.divisor(field) > 1 });
        let (unknowns, hyperplanes) = (above.chain([new]).collect(), hyperplanes as usize);
        Ok(System {
            field,
            n,
            k,
            r,
            unknowns,
            masses,
            hyperplanes,
            divisor,
            weights: (least, most),
            is_exact,
        })
    }

    /// Whether each solution meets the whole problem. The system cannot express gaps among the weights,
    /// limits on the A_i, a dual distance above 3, or binary self-orthogonality.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// For each hyperplane, whether it holds each unknown's point.
    fn incidences(&self) -> impl Iterator<Item = Vec<bool>> {
        let q = self.field.q();
        let forms = (0..self.k as u32).flat_map(move |t| q.pow(t)..2 * q.pow(t));
        forms.map(move |u| {
            let form: Vec<u8> = (0..self.k as u32).map(|t| (u / q.pow(t) % q) as u8).collect();
            self.unknowns.iter().map(|unknown| dot(self.field, &form, &unknown.point) == 0).collect()
        })
    }

    fn title(&self) -> String {
        let System { field, n, k, r, divisor, weights: (least, most), .. } = self;
        format!("[{n},{k}] codes over {field:?}: r = {r}, weights {least} to {most} in steps of {divisor}")
    }

    /// The upper bound b - a on each y_H.
    fn most_slack(&self) -> usize {
        (self.weights.1 - self.weights.0) / self.divisor
    }

    /// Writes a Cplex LP file with a constant objective.
    pub fn write_lp(&self, out: &mut dyn Write) -> io::Result<()> {
        let names: Vec<String> = self.unknowns.iter().map(Unknown::name).collect();
        writeln!(out, "\\ {}\nMinimize\n nothing: 0 {}\nSubject To", self.title(), names[0])?;
        for (h, holds) in (1..).zip(self.incidences()) {
            write!(out, " hyperplane{h}: {} y{h}", self.divisor)?;
            write_sum(out, names.iter().zip(holds).filter(|(_, holds)| *holds).map(|(name, _)| name))?;
            writeln!(out, " = {}", self.n - self.weights.0)?;
        }
        for ((i, names), mass) in (1..).zip(names.chunks(self.field.q())).zip(&self.masses) {
            write!(out, " point{i}: {}", names[0])?;
            write_sum(out, names[1..].iter())?;
            writeln!(out, " = {mass}")?;
        }
        writeln!(out, "Bounds")?;
        for (name, unknown) in names.iter().zip(&self.unknowns) {
            writeln!(out, " {} <= {name} <= {}", u8::from(unknown.is_unit_vector()), unknown.most)?;
        }
        (1..=self.hyperplanes).try_for_each(|h| writeln!(out, " 0 <= y{h} <= {}", self.most_slack()))?;
        writeln!(out, "General")?;
        names.iter().try_for_each(|name| writeln!(out, " {name}"))?;
        (1..=self.hyperplanes).try_for_each(|h| writeln!(out, " y{h}"))?;
        writeln!(out, "End")
    }

    /// Writes solvediophant's input. The format has no lower bounds, so each unit vector gets an equation
    /// x_P - s = 1. The columns are the x_P, the y_H and the s.
    pub fn write_solvediophant(&self, out: &mut dyn Write) -> io::Result<()> {
        let (q, xs) = (self.field.q(), self.unknowns.len());
        let (rows, columns) = (self.hyperplanes + self.masses.len() + self.k, xs + self.hyperplanes + self.k);
        if rows.saturating_mul(columns) > MAX_DENSE {
            return Err(io::Error::other(format!(
                "{rows} rows of {columns} columns are past the limit of 2^{} entries in solvediophant's \
                 format; an LP file is smaller",
                MAX_DENSE.ilog2()
            )));
        }
        let names: Vec<String> = self.unknowns.iter().map(Unknown::name).collect();
        writeln!(out, "% {}\n% The first {xs} columns are", self.title())?;
        names.chunks(q).try_for_each(|names| writeln!(out, "% {}", names.join(" ")))?;
        writeln!(out, "{rows} {columns} 1")?;
        let mut write_row = |entry: &dyn Fn(usize) -> isize, right: usize| {
            for column in 0..columns {
                match entry(column) {
                    0 => out.write_all(b"0 ")?,
                    entry => write!(out, "{entry} ")?,
                }
            }
            writeln!(out, "{right}")
        };
        for (h, holds) in self.incidences().enumerate() {
            let entry = |c| if c == xs + h { self.divisor as isize } else { (c < xs && holds[c]).into() };
            write_row(&entry, self.n - self.weights.0)?;
        }
        for (i, &mass) in self.masses.iter().enumerate() {
            write_row(&|c| (c < xs && c / q == i).into(), mass)?;
        }
        let units = || (0..xs).filter(|&c| self.unknowns[c].is_unit_vector());
        for (slack, unit) in (xs + self.hyperplanes..).zip(units()) {
            write_row(&|c| isize::from(c == unit) - isize::from(c == slack), 1)?;
        }
        let bounds = (self.unknowns.iter().map(|unknown| unknown.most))
            .chain(std::iter::repeat_n(self.most_slack(), self.hyperplanes))
            .chain(units().map(|c| self.unknowns[c].most - 1));
        writeln!(
            out,
            "BOUNDS {columns}\n{}",
            bounds.map(|most| most.to_string()).collect::<Vec<_>>().join(" ")
        )
    }
}

/// Refuses a step to length `n` that the problem rules out before any equation is written.
fn check(parent: &Code, n: usize, r: usize, problem: &Problem) -> Result<()> {
    let (longest, largest, most) =
        (problem.lengths().max, problem.dimensions().max, problem.max_multiplicity());
    let cause = if n > longest {
        format!("the children have length {n}, but the problem ends at {longest}; raise -n")
    } else if parent.k() >= largest {
        format!("the children have dimension {}, but the problem ends at {largest}; raise -k", parent.k() + 1)
    } else if !(1..=most).contains(&r) {
        format!("the new point has multiplicity {r}, but the problem allows only 1 to {most}; choose -r")
    } else {
        let counts = parent.weight_enumerator()?;
        let forbidden = |&w: &usize| counts[w].bits() > 0 && !problem.allows_weight(w);
        let Some(w) = (1..counts.len()).find(forbidden) else { return Ok(()) };
        format!("the parent has a word of weight {w}, which the problem does not allow")
    };
    Err(Error::Invalid(cause))
}

/// Writes ` + name` for each name, in lines as short as the LP format asks.
fn write_sum<'a>(out: &mut dyn Write, names: impl Iterator<Item = &'a String>) -> io::Result<()> {
    (1..)
        .zip(names)
        .try_for_each(|(i, name)| write!(out, "{} + {name}", if i % 4 == 0 { "\n  " } else { "" }))
}

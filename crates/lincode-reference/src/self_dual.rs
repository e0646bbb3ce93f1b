//! The parent rule of self-dual codes, straight from its definition in `docs/self-dual.md`, and the steps that it allows.

use lincode_core::{Code, Field, Form, Problem, Result, properties, weights};

use crate::work::{Stoppable, Work};

/// All that the rule needs to know of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    form: Form,
    /// If doubly even codes are asked for: the greatest length that they may have.
    tetrads: Option<usize>,
}

impl Rule {
    /// None if the codes of `problem` need not be self-orthogonal.
    pub fn of(problem: &Problem) -> Option<Self> {
        let tetrads = problem.is_doubly_even().then_some(problem.lengths().max / 8 * 8);
        Some(Rule { form: problem.form()?, tetrads })
    }

    /// Whether `code` is doubly even, and of the length at which steps use tetrads.
    fn has_tetrads(self, code: &Code) -> Result<bool> {
        Ok(self.tetrads == Some(code.n()) && properties::distinct_weights(code)?.iter().all(|w| w % 4 == 0))
    }
}

/// What the rule says of a self-dual code.
pub enum Standing {
    /// It has these summands, each given by its columns.
    Summands(Vec<Vec<usize>>),
    /// These short vectors, or tetrads, tie under the rule. The neighbour at each is a possible parent.
    Vectors { vectors: Vec<Vec<u8>>, has_short_word: bool },
}

fn support(word: &[u8]) -> Vec<usize> {
    (0..word.len()).filter(|&j| word[j] != 0).collect()
}

/// The vectors of length `n` and weight `w` whose first non-zero entry is 1.
fn of_weight(field: Field, n: usize, w: usize) -> Vec<Vec<u8>> {
    let mut vectors = vec![(vec![0; n], 0)];
    for entry in 0..w {
        let mut heavier = Vec::new();
        for (vector, free) in vectors {
            for (j, a) in (free..n).flat_map(|j| field.units().map(move |a| (j, a))) {
                if entry > 0 || a == 1 {
                    heavier.push(([&vector[..j], &[a], &vector[j + 1..]].concat(), j + 1));
                }
            }
        }
        vectors = heavier;
    }
    vectors.into_iter().map(|(vector, _)| vector).collect()
}

/// The least weight of a vector that is orthogonal to itself.
fn short_weight(field: Field, form: Form) -> usize {
    if field.units().any(|a| form.product(field, &[1, a], &[1, a]) == 0) { 2 } else { 3 }
}

/// Every vector of length `n`. The work `cost` is charged for each.
pub(crate) fn all_vectors(
    field: Field,
    n: usize,
    cost: usize,
    work: &Work,
) -> Stoppable<impl Iterator<Item = Vec<u8>>> {
    let (q, count) = (field.q(), field.size(n).unwrap_or(u64::MAX) as usize);
    work.spend(count.saturating_mul(cost))?;
    Ok((0..count).map(move |u| (0..n as u32).map(|i| (u / q.pow(i) % q) as u8).collect()))
}

/// The span of `vector` and the words of `code` that are orthogonal to it.
fn neighbour(code: &Code, form: Form, vector: &[u8]) -> Result<Code> {
    let (field, n) = (code.field(), code.n());
    let conjugate = |word: &[u8]| word.iter().map(|&a| form.conjugate(field, a)).collect::<Vec<u8>>();
    let common = Code::new(field, n, code.rows().chain([vector]).map(conjugate))?.dual();
    Code::new(field, n, common.rows().chain([vector]))
}

impl Standing {
    pub fn of(code: &Code, rule: Rule) -> Result<Self> {
        let (field, n, form, short) =
            (code.field(), code.n(), rule.form, short_weight(code.field(), rule.form));
        weights::check_size(field, n, code.k())?;
        let (mut lightest, mut d) = (Vec::new(), n);
        weights::for_each_word(code, |word| {
            let w = word.iter().filter(|&&a| a != 0).count();
            if w < d {
                (lightest, d) = (Vec::new(), w);
            }
            lightest.extend((w == d).then(|| word.to_vec()));
        });
        let has_short_word = d == short;
        let mut summands = Vec::new();
        for (a, b) in
            lightest.iter().filter(|_| has_short_word).flat_map(|a| lightest.iter().map(move |b| (a, b)))
        {
            let columns: Vec<usize> = (0..n).filter(|&j| a[j] != 0 || b[j] != 0).collect();
            if columns.len() == 2 * short - 2 && !summands.contains(&columns) {
                summands.push(columns);
            }
        }
        if !summands.is_empty() || n == 0 {
            return Ok(Standing::Summands(summands));
        }
        let mut vectors = of_weight(field, n, if d > 4 && rule.has_tetrads(code)? { 4 } else { short });
        vectors.retain(|vector| form.product(field, vector, vector) == 0);
        let rank = |vector: &Vec<u8>| {
            let columns = support(vector);
            let holds = |word: &&Vec<u8>| {
                let factor = word[columns[0]];
                factor != 0 && columns.iter().all(|&j| word[j] == field.mul(factor, vector[j]))
            };
            let completes = |word: &Vec<u8>| {
                columns.iter().filter(|&&j| word[j] != 0).count() == 2
                    && form.product(field, word, vector) == 0
            };
            if has_short_word {
                lightest.iter().any(completes).into()
            } else {
                lightest.iter().filter(holds).count()
            }
        };
        let best = vectors.iter().map(rank).max();
        vectors.retain(|vector| Some(rank(vector)) == best);
        Ok(Standing::Vectors { vectors, has_short_word })
    }

    /// How many parts of the code compete to name its parent.
    pub fn ties(&self) -> usize {
        match self {
            Standing::Summands(summands) => summands.len(),
            Standing::Vectors { vectors, .. } => vectors.len(),
        }
    }

    /// Among codes of one length, each step raises this.
    pub(crate) fn tier(&self) -> usize {
        match self {
            Standing::Summands(_) => 0,
            Standing::Vectors { has_short_word: true, .. } => 1,
            Standing::Vectors { vectors, .. } => 2 + usize::from(support(&vectors[0]).len() == 4),
        }
    }
}

/// The words of `code` that vanish on `columns`, without those. It may be the empty code.
pub(crate) fn without(code: &Code, columns: &[usize]) -> Result<Code> {
    if columns.len() == code.n() {
        Ok(Code::from_basis(code.field(), 0, 0, Vec::new()))
    } else {
        code.shortened(columns)
    }
}

/// The codes that may be the parent of `code`.
pub(crate) fn parents(code: &Code, rule: Rule) -> Result<Vec<Code>> {
    match Standing::of(code, rule)? {
        Standing::Summands(summands) => summands.iter().map(|columns| without(code, columns)).collect(),
        Standing::Vectors { vectors, .. } => {
            vectors.iter().map(|vector| neighbour(code, rule.form, vector)).collect()
        }
    }
}

/// The codes up to length `longest` that `parent` may be the parent of. It tries every summand and every coset.
pub(crate) fn children(parent: &Code, rule: Rule, longest: usize, work: &Work) -> Stoppable<Vec<Code>> {
    let (field, n, form) = (parent.field(), parent.n(), rule.form);
    let size = short_weight(field, form) - 1;
    let is_self_dual = |code: &Code| code.rows().all(|x| code.rows().all(|y| form.product(field, x, y) == 0));
    let mut children = Vec::new();
    for square in all_vectors(field, size * size, 1000, work)?.filter(|_| n + 2 * size <= longest) {
        let old = parent.rows().map(|row| [row, &vec![0; 2 * size]].concat());
        let unit = |i: usize| (0..n + size).map(move |j| u8::from(j == n + i));
        let new = (0..size).map(|i| unit(i).chain(square[i * size..][..size].iter().copied()).collect());
        children.extend(Some(Code::new(field, n + 2 * size, old.chain(new))?).filter(is_self_dual));
    }
    if Standing::of(parent, rule)?.tier() > 1 + usize::from(rule.has_tetrads(parent)?) {
        return Ok(children);
    }
    let ((echelon, pivots), words) =
        (parent.echelon_with_pivots(), field.size(parent.k()).unwrap_or(u64::MAX));
    let cost = (words as usize)
        .saturating_mul(20)
        .saturating_add(100 * (n * field.q()).pow(size as u32 + 1) / field.q());
    for entries in all_vectors(field, parent.k(), cost, work)?
        .filter(|entries| entries.iter().find(|&&a| a != 0) == Some(&1))
    {
        let mut coset = vec![0; n];
        (0..n).filter(|j| !pivots.contains(j)).zip(entries).for_each(|(j, a)| coset[j] = a);
        let outside =
            echelon.rows().find(|row| form.product(field, row, &coset) != 0).expect("the code is its dual");
        for factor in field.elements() {
            let mut word = coset.clone();
            field.add_multiple(&mut word, factor, outside);
            if form.product(field, &word, &word) != 0 {
                continue;
            }
            let child = neighbour(parent, form, &word)?;
            let is_in_parent =
                |vector: &Vec<u8>| parent.rows().all(|row| form.product(field, row, vector) == 0);
            if matches!(Standing::of(&child, rule)?, Standing::Vectors { vectors, .. } if vectors.iter().any(is_in_parent))
            {
                children.push(child);
            }
        }
    }
    Ok(children)
}

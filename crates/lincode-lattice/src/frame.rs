//! Gram-Schmidt data of a basis b_0, .., b_(d-1), from its Gram matrix.

/// A square matrix, of which only the upper triangle is used.
#[derive(Clone, Default)]
pub(crate) struct Frame {
    pub d: usize,
    /// Before [`Frame::factor`], the Gram matrix. After it, entry (j, j) is |b*_j|^2, and entry (j, t)
    /// is the coefficient of b*_j in b_t.
    pub entries: Vec<f64>,
}

/// A weighted sum of the squares of linear forms, each padded with zeros to a multiple of four coefficients.
#[derive(Default)]
pub(crate) struct Squares {
    forms: Vec<[f64; 4]>,
    weighted: Vec<[f64; 4]>,
}

impl Squares {
    pub fn clear(&mut self) {
        self.forms.clear();
        self.weighted.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, weight: f64, form: &[[f64; 4]]) {
        self.forms.extend_from_slice(form);
        self.weighted.extend(form.iter().map(|chunk| chunk.map(|x| weight * x)));
    }
}

/// A scalar product, summed in an order that vector instructions can follow.
#[inline(always)]
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<4>(), y[..x.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (x, y) in x.iter().zip(y) {
        sums = std::array::from_fn(|l| sums[l] + x[l] * y[l]);
    }
    x_rest.iter().zip(y_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (x, y)| sum + x * y)
}

#[inline(always)]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    // Rows are short, and the compiler's own loop takes many entries at a time or only one.
    let length = target.len().min(source.len());
    let ((x, x_rest), (y, y_rest)) =
        (target[..length].as_chunks_mut::<4>(), source[..length].as_chunks::<4>());
    x.iter_mut().zip(y).for_each(|(x, y)| *x = std::array::from_fn(|l| x[l] + factor * y[l]));
    x_rest.iter_mut().zip(y_rest).for_each(|(x, y)| *x += factor * y);
}

impl Frame {
    /// The Gram matrix of `basis` when coordinate e counts `weights[e]` times.
    pub fn gram(basis: &[Vec<f64>], weights: &[f64]) -> Self {
        let d = basis.len();
        let mut entries = vec![0.0; d * d];
        for (j, vector) in basis.iter().enumerate() {
            let weighted: Vec<f64> = vector.iter().zip(weights).map(|(x, weight)| x * weight).collect();
            (j..d).for_each(|t| entries[j * d + t] = dot(&weighted, &basis[t]));
        }
        Frame { d, entries }
    }

    #[inline(always)]
    pub fn diagonal(&self, j: usize) -> f64 {
        self.entries[j * self.d + j]
    }

    /// The entries to the right of (j, j).
    #[inline(always)]
    pub fn tail(&self, j: usize) -> &[f64] {
        &self.entries[j * self.d + j + 1..(j + 1) * self.d]
    }

    /// Adds the `squares` to a Gram matrix, sixteen entries at a time.
    #[inline(always)]
    pub fn add_squares(&mut self, squares: &Squares) {
        let (d, chunks) = (self.d, self.d.div_ceil(4));
        for (j, t) in (0..chunks).flat_map(|j| (j..chunks).map(move |t| (j, t))) {
            let place = |row: usize| (4 * j + row) * d + 4 * t;
            let (height, width) = ((d - 4 * j).min(4), (d - 4 * t).min(4));
            let mut sums = [[0.0; 4]; 4];
            for (row, sums) in sums.iter_mut().enumerate().take(height) {
                *sums = std::array::from_fn(|l| if l < width { self.entries[place(row) + l] } else { 0.0 });
            }
            for (form, weighted) in
                squares.forms.chunks_exact(chunks).zip(squares.weighted.chunks_exact(chunks))
            {
                let (form, weighted) = (form[t], weighted[j]);
                sums = std::array::from_fn(|row| {
                    std::array::from_fn(|l| sums[row][l] + weighted[row] * form[l])
                });
            }
            for (row, sums) in sums.iter().enumerate().take(height) {
                (0..4).filter(|&l| l < width).for_each(|l| self.entries[place(row) + l] = sums[l]);
            }
        }
    }

    /// Cholesky's factorisation, in place. It fails if rounding has made the matrix indefinite.
    #[must_use]
    #[inline(always)]
    pub fn factor(&mut self) -> bool {
        let d = self.d;
        for j in 0..d {
            let (row, later) = self.entries[j * d..].split_at_mut(d);
            if row[j] <= 0.0 {
                return false;
            }
            let inverse = 1.0 / row[j];
            for (t, other) in (j + 1..).zip(later.chunks_exact_mut(d)) {
                let coefficient = row[t] * inverse;
                if coefficient != 0.0 {
                    add_multiple(&mut other[t..], -coefficient, &row[t..]);
                }
                row[t] = coefficient;
            }
        }
        true
    }

    /// Turns a vector's scalar products with the b_j into its coefficients at the b*_j, and returns
    /// the squared length of its part in their span.
    #[inline(always)]
    pub fn project(&self, products: &mut [f64]) -> f64 {
        let mut length = 0.0;
        for j in 0..self.d {
            let product = products[j];
            add_multiple(&mut products[j + 1..], -product, self.tail(j));
            products[j] = product / self.diagonal(j);
            length += product * products[j];
        }
        length
    }

    /// For each j, the greatest coefficient of b_j in a vector of length 1.
    pub fn dual_lengths(&self) -> Vec<f64> {
        let length = |j: usize| {
            let mut products = vec![0.0; self.d];
            products[j] = 1.0;
            self.project(&mut products).sqrt()
        };
        (0..self.d).map(length).collect()
    }
}

/// A sum, in the order of [`dot`].
#[inline(always)]
pub(crate) fn sum(x: &[f64]) -> f64 {
    let (chunks, rest) = x.as_chunks::<4>();
    let sums = chunks.iter().fold([0.0; 4], |sums, x| std::array::from_fn(|l| sums[l] + x[l]));
    rest.iter().fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, x| sum + x)
}

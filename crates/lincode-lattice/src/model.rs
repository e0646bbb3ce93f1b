//! A step in the form in which it is solved.

use lincode_core::Field;

use crate::Extension;
use crate::extension::Splits;
use crate::flag::{self, Flag, Window};

pub(crate) struct Model {
    pub field: Field,
    pub k: usize,
    pub flag: Flag,
    pub splits: Vec<Splits>,
    /// `values[i][u]` is u(P_i).
    pub values: Vec<Vec<u8>>,
    /// Whether a hyperplane that misses the new point may hold each number of points.
    pub allowed: Vec<bool>,
    /// For j = 0, .., k, the numbers of points above S_j that such a hyperplane may hold.
    pub windows: Vec<Window>,
    /// For each j, how far the sum of the squared portions above S_j may pass its least value.
    pub excess: Vec<i32>,
    /// How far the sum of all squared portions may stay below its greatest value.
    pub shortfall: i32,
}

impl Model {
    /// `None` if the first two moments, or a single point, already leave no solution.
    pub fn new(extension: &Extension) -> Option<Self> {
        let (q, n, k) = (extension.field.q() as i32, extension.n(), extension.k);
        if extension.r > extension.max_multiplicity || !extension.r.is_multiple_of(extension.repetition) {
            return None;
        }
        let allowed: Vec<bool> =
            (0..=n).map(|h| extension.allowed.get(n + extension.r - h) == Some(&true)).collect();
        let whole = Window::around((0..=n as i32).filter(|&h| allowed[h as usize]))?;
        let flag = Flag::new(extension);
        let splits: Vec<Splits> = (0..extension.multiplicities.len())
            .map(|i| Splits::new(extension, i, flag.anchors.contains(&i)))
            .collect::<Option<_>>()?;
        let total = |j: usize, of: &dyn Fn(&Splits) -> i32| -> i32 {
            splits.iter().zip(&flag.layers).filter(|(_, layer)| **layer <= j).map(|(s, _)| of(s)).sum()
        };
        let mut windows = vec![whole; k + 1];
        for j in (0..k).rev() {
            let inner = total(j, &|s| s.mass);
            windows[j] = windows[j + 1].residual(q, inner, total(j + 1, &|s| s.mass) - inner)?;
        }
        // The values of a random form at two points are independent. So the number h of points above
        // S_j in a hyperplane has mean mass / q and variance (sum x^2 - sum c^2 / q) / q, and this is
        // q times the sum of x^2 at which (h - a)(b - h) has mean 0.
        let balance = |j: usize, a: i32, b: i32| {
            let mass = total(j, &|s| s.mass);
            i64::from(q * b - mass) * i64::from(mass - q * a) + i64::from(total(j, &|s| s.mass * s.mass))
        };
        let mut excess = vec![i32::MAX; k + 2];
        for j in (0..=k).rev() {
            let most = balance(j, windows[j].least, windows[j].most).div_euclid(q.into()) as i32;
            excess[j] = excess[j + 1].min(most - total(j, &|s| s.least_square));
        }
        // No h lies strictly between the two allowed values next to the mean.
        let below = (0..=n as i32 / q).rfind(|&h| allowed[h as usize])?;
        let above = (below..=n as i32).find(|&h| q * h >= n as i32 && allowed[h as usize])?;
        let shortfall = total(k, &|s| s.most_square) - (balance(k, below, above) / i64::from(q)) as i32;
        if excess[0] < 0 || shortfall < 0 {
            return None;
        }
        let values = flag.coordinates.iter().map(|point| flag::values(extension.field, point)).collect();
        Some(Model { field: extension.field, k, flag, splits, values, allowed, windows, excess, shortfall })
    }

    pub fn q(&self) -> usize {
        self.field.q()
    }

    /// The number of linear forms on S_j.
    pub fn forms(&self, j: usize) -> usize {
        self.q().pow(j as u32)
    }

    /// Adds `portion` to the sum of each hyperplane through the point (P_i | a).
    #[inline]
    pub fn add_portion(&self, sums: &mut [i16], i: usize, a: usize, portion: i32) {
        for (sum, &value) in sums.iter_mut().zip(&self.values[i]) {
            *sum += if value == a as u8 { portion as i16 } else { 0 };
        }
    }
}

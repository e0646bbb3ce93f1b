//! The numbers of points that a hyperplane may hold.

use num_integer::Integer;

use crate::moments;

/// The progression `least`, `least + modulus`, ..., `most`.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub least: i32,
    pub most: i32,
    pub modulus: i32,
}

impl Window {
    /// The shortest progression through the ascending `values`, if there are any.
    pub fn around(mut values: impl Iterator<Item = i32>) -> Option<Self> {
        let least = values.next()?;
        let (most, modulus) = values.fold((least, 0), |(_, gcd), value| (value, (value - least).gcd(&gcd)));
        Some(Window { least, most, modulus: modulus.max(1) })
    }

    /// The window of S_(j-1), which holds `inner` points, from that of S_j, which holds `outer` more. For h in the
    /// result, q h + `outer` is a sum of q members of this window, which gives both a range and a congruence.
    pub fn residual(self, q: i32, inner: i32, outer: i32) -> Option<Self> {
        let (least, most) = moments::residual(q.into(), (self.least.into(), self.most.into()), outer.into());
        let range = least.max(0) as i32..=inner.min(most as i32);
        Window::around(range.filter(|h| (q * (h - self.least) + outer) % self.modulus == 0))
    }
}

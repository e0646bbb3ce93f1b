//! Colours from cross-ratios, for points such as those of an arc, which no support tells apart.
//!
//! Projected from k - 2 of the points, the others lie on a line, where any four have a cross-ratio. So k + 2
//! points are a frame and its coordinates, in no order. Taking all such sets through the points that are
//! already singled out splits cells long before those make up a frame themselves.

use lincode_core::{Field, Watch};
use lincode_distance::binomial;
use lincode_distance::flats::Projections;

use crate::Columns;
use crate::pair_colours::scramble;

/// The most steps at one node. Canonical forms depend on it.
const BUDGET: f64 = (1 << 26) as f64;

struct CrossRatioSums {
    field: Field,
    projections: Projections,
    colours: Vec<u32>,
    /// The points that are in every four, and then those that are not singled out.
    points: Vec<usize>,
    fixed: usize,
    /// A hash of each cross-ratio, up to the order of the four points and to field automorphisms.
    classes: [u32; 256],
    sums: Vec<u32>,
}

/// For each point, a hash of the cross-ratios that it has a part in together with the whole `path`; none if
/// they are too many, or tell nothing.
pub fn hashes(
    columns: &Columns,
    field_automorphisms: usize,
    colours: &[u32],
    path: &[usize],
) -> Option<Vec<u32>> {
    let (f, k, m) = (columns.field, columns.dimension, columns.count());
    // In smaller fields all cross-ratios are alike.
    if f.q() < 7 || k < 2 || m < k + 2 || k * k * m > 1 << 26 {
        return None;
    }
    let mut projections = Projections::new(f, k, m, |i, j| columns.column(j)[i]);
    let (mut depth, mut points) = (0, Vec::new());
    for &point in path {
        if depth + 2 == k {
            points.push(point);
        } else if projections.project(depth, point) {
            depth += 1;
        }
    }
    let (fixed, free, centres) = (points.len(), m - path.len(), k - 2 - depth);
    let each = binomial(free.saturating_sub(centres), 4usize.checked_sub(fixed)?) + (8 * m) as f64;
    if fixed == 4 || binomial(free + 1, centres) * each > BUDGET {
        return None;
    }
    points.extend((0..m).filter(|point| !path.contains(point)));
    let mut classes = [scramble(1); 256];
    for ratio in f.elements().skip(2) {
        let turned = [ratio, f.sub(1, ratio), f.sub(1, f.inv(ratio))].map(|ratio| [ratio, f.inv(ratio)]);
        let images = turned
            .as_flattened()
            .iter()
            .flat_map(|&a| (0..field_automorphisms).map(move |t| f.frobenius(a, t)));
        classes[usize::from(ratio)] = scramble(images.min().map_or(0, u32::from));
    }
    let colours = colours.iter().map(|&colour| scramble(colour)).collect();
    let mut ratio_sums =
        CrossRatioSums { field: f, projections, colours, points, fixed, classes, sums: vec![0; m] };
    ratio_sums.choose(depth, centres, fixed, 0);
    Some(ratio_sums.sums)
}

impl CrossRatioSums {
    /// Projects from `centres` more of the points from `start` on, and returns a hash of all that comes of it.
    fn choose(&mut self, depth: usize, centres: usize, start: usize, centre_colours: u32) -> u32 {
        if centres == 0 {
            return self.line(scramble(centre_colours));
        }
        let mut total = 0u32;
        for at in start..(self.points.len() + 1).saturating_sub(centres) {
            let point = self.points[at];
            if self.projections.project(depth, point) && (centres == 1 || Watch::check_current().is_ok()) {
                let colours = centre_colours.wrapping_add(self.colours[point]);
                let hash = self.choose(depth + 1, centres - 1, at + 1, colours);
                (self.sums[point], total) = (self.sums[point].wrapping_add(hash), total.wrapping_add(hash));
            }
        }
        total
    }

    fn line(&mut self, centre: u32) -> u32 {
        let (f, (x, y), fixed) = (self.field, self.projections.line(), self.fixed);
        let seen = |&(at, &j): &(usize, &usize)| at < fixed || x[j] | y[j] != 0;
        let points: Vec<usize> = self.points.iter().enumerate().filter(seen).map(|(_, &j)| j).collect();
        let (count, colours) = (points.len(), Vec::from_iter(points.iter().map(|&j| self.colours[j])));
        let det =
            |a: usize, b: usize| f.sub(f.mul(x[points[a]], y[points[b]]), f.mul(y[points[a]], x[points[b]]));
        let range = |place: usize, start: usize| start..if place < fixed { place + 1 } else { count };
        let (mut sums, mut ratios, mut total) = (vec![0u32; count], vec![0; count], 0u32);
        for (a, b) in range(0, 0).flat_map(|a| range(1, a + 1).map(move |b| (a, b))) {
            // If two of four points coincide, the quotient of the last two ratios is 0 or 1.
            (b + 1..count).for_each(|c| ratios[c] = f.mul(det(a, c), f.inv(det(b, c))));
            for c in range(2, b + 1) {
                let three = centre.wrapping_add(colours[a]).wrapping_add(colours[b]).wrapping_add(colours[c]);
                let (inverse, mut sum) = (f.inv(ratios[c]), 0u32);
                for d in c + 1..count {
                    let class = self.classes[usize::from(f.mul(inverse, ratios[d]))];
                    let hash = scramble(three.wrapping_add(colours[d]) ^ class);
                    (sums[d], sum) = (sums[d].wrapping_add(hash), sum.wrapping_add(hash));
                }
                [a, b, c].into_iter().for_each(|at| sums[at] = sums[at].wrapping_add(sum));
                total = total.wrapping_add(sum);
            }
        }
        for (&point, sum) in points.iter().zip(sums) {
            self.sums[point] = self.sums[point].wrapping_add(scramble(sum ^ total.rotate_left(7)));
        }
        scramble(total)
    }
}

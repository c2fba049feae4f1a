//! Lookup tables against searches and closed forms.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use windward_core::lookup::{Axis, Curve, Error, Surface};

#[test]
fn intervals_match_a_binary_search_at_any_spacing() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for count in 2..60 {
        let mut x = -3.0;
        let mut next = |_| {
            x += 10_f64.powf(random.random_range(-6.0..1.0));
            x
        };
        let points: Vec<f64> = (0..count).map(&mut next).collect();
        let axis = Axis::new(points.clone()).unwrap();
        for x in points.iter().flat_map(|&x| [x.next_down(), x, x + 0.3]).chain([f64::MIN, f64::INFINITY]) {
            assert_eq!(axis.interval(x), points[1..count - 1].partition_point(|&point| point <= x));
        }
    }
}

#[test]
fn a_curve_is_linear_inside_and_held_outside() {
    let curve = Curve::new(Axis::new(vec![0.0, 1.0, 5.0]).unwrap(), vec![2.0, 4.0, 0.0]).unwrap();
    let found = [-1.0, 0.5, 1.0, 4.0, 9.0].map(|x| curve.value_and_slope(x));
    assert_eq!(found, [(2.0, 0.0), (3.0, 2.0), (4.0, -1.0), (1.0, -1.0), (0.0, 0.0)]);
    assert!(curve.value(f64::NAN).is_nan());
}

#[test]
fn a_surface_reproduces_a_quadratic_away_from_its_edges() {
    let (rows, columns) = ([0.0, 0.5, 2.0, 2.2, 4.0], [-3.0, -1.0, 0.0, 4.0]);
    let exact = |x: f64, y: f64| x * x * y - 2.0 * y * y + x;
    let values = rows.iter().flat_map(|&x| columns.map(|y| exact(x, y))).collect();
    let surface =
        Surface::new(Axis::new(rows.into()).unwrap(), Axis::new(columns.into()).unwrap(), values).unwrap();
    for (x, y) in [(0.7, -0.2), (2.1, -0.9), (2.0, -0.5)] {
        let (value, [per_x, per_y]) = surface.value_and_slopes(x, y);
        let errors = [value - exact(x, y), per_x - (2.0 * x * y + 1.0), per_y - (x * x - 4.0 * y)];
        assert!(errors.iter().all(|error| error.abs() < 1e-12), "{errors:?}");
    }
    assert_eq!(surface.value_and_slopes(9.0, -9.0), (exact(4.0, -3.0), [0.0, 0.0]));
}

#[test]
fn bad_tables_are_refused() {
    assert_eq!(Axis::new(vec![1.0]), Err(Error::TooShort(1)));
    assert!(matches!(Axis::new(vec![0.0, 1.0, 1.0]), Err(Error::NotRising { index: 2, .. })));
    assert!(matches!(Axis::new(vec![0.0, f64::NAN]), Err(Error::NotFinite { index: 1, .. })));
    assert_eq!(
        Curve::new(Axis::new(vec![0.0, 1.0]).unwrap(), vec![]),
        Err(Error::Length { points: 2, values: 0 })
    );
}

use num_dual::{Dual64, DualNum};

use crate::Error;

/// A number that may carry derivatives: `f64`, or any of `num-dual`'s fixed-size dual numbers.
///
/// Write constants on the right of an operator (`x * 2.0`), or as `T::from(2.0)`.
pub trait Scalar: DualNum<Primitive = f64> + Copy {
    /// The number without its derivatives.
    #[inline]
    fn value(self) -> f64 {
        self.re()
    }

    /// The nearest number from `low` to `high`. Its derivatives are zero beyond them.
    #[inline]
    fn within(self, low: f64, high: f64) -> Self {
        match self.value() {
            value if value < low => Self::from(low),
            value if value > high => Self::from(high),
            _ => self,
        }
    }
}

impl<T: DualNum<Primitive = f64> + Copy> Scalar for T {}

/// A plant in continuous time, `dx/dt = f(x, u, w)`, with `N` states, `M` inputs and `W` weather
/// signals.
///
/// The one definition is integrated ([`rk4`]), differentiated ([`linearise`]) and run in the closed
/// loop ([`Continuous`](crate::Continuous)). A part that cannot be generic, such as a model behind a
/// `dyn` trait, takes part through [`Tangent`].
///
/// ```
/// use windward_core::{Dynamics, Scalar, linearise};
///
/// /// Angle and rate, driven by a torque and pushed by the wind.
/// struct Pendulum;
///
/// impl Dynamics<2, 1, 1> for Pendulum {
///     fn derivative<T: Scalar>(&self, x: &[T; 2], torque: &[T; 1], wind: &[T; 1]) -> [T; 2] {
///         [x[1], -x[0].sin() * 9.81 + torque[0] + wind[0].powi(2) * 0.01]
///     }
/// }
///
/// let linear = linearise(&Pendulum, &[0.0, 0.0], &[0.0], &[5.0]);
/// assert_eq!(linear.by_state, [[0.0, 1.0], [-9.81, 0.0]]);
/// assert_eq!(linear.by_weather, [[0.0], [0.1]]);
/// ```
pub trait Dynamics<const N: usize, const M: usize, const W: usize> {
    /// The rate of change of each state, per second. NaN where the model has no answer.
    fn derivative<T: Scalar>(&self, state: &[T; N], input: &[T; M], weather: &[T; W]) -> [T; N];

    /// Called by the closed loop before each step, to refuse the step or to evaluate a costly part
    /// once and keep its [`Tangent`].
    ///
    /// # Errors
    /// If the model does not hold at this point.
    fn begin_step(&mut self, _state: &[f64; N], _input: &[f64; M], _weather: &[f64; W]) -> Result<(), Error> {
        Ok(())
    }

    /// Called by the closed loop after each step, to put states back within their end stops.
    fn end_step(&self, _state: &mut [f64; N]) {}
}

/// The value and first derivatives of a function of `K` arguments at one point.
///
/// ```
/// use windward_core::num_dual::Dual64;
/// use windward_core::Tangent;
///
/// // What a black box said about x² y at (3, 2).
/// let tangent = Tangent { point: [3.0, 2.0], value: 18.0, slopes: [12.0, 9.0] };
/// let result = tangent.at([Dual64::new(3.0, 1.0), Dual64::from(2.0)]);
/// assert_eq!((result.re, result.eps), (18.0, 12.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tangent<const K: usize> {
    /// The arguments.
    pub point: [f64; K],
    /// The function's value there.
    pub value: f64,
    /// Its derivative with respect to each argument.
    pub slopes: [f64; K],
}

impl<const K: usize> Tangent<K> {
    /// The first-order expansion. At the point itself the value and the first derivatives are exact;
    /// second derivatives leave out the function's own curvature.
    #[inline]
    pub fn at<T: Scalar>(&self, arguments: [T; K]) -> T {
        (0..K).fold(T::from(self.value), |sum, k| sum + (arguments[k] - self.point[k]) * self.slopes[k])
    }
}

/// The state after one classical Runge–Kutta step of `step_s` seconds, with input and weather held.
///
/// On dual numbers it gives the exact derivatives of that step. It does not allocate.
#[inline]
pub fn rk4<T: Scalar, const N: usize, const M: usize, const W: usize>(
    model: &impl Dynamics<N, M, W>,
    state: &[T; N],
    input: &[T; M],
    weather: &[T; W],
    step_s: f64,
) -> [T; N] {
    let ahead = |rate: &[T; N], time: f64| -> [T; N] { std::array::from_fn(|i| state[i] + rate[i] * time) };
    let k1 = model.derivative(state, input, weather);
    let k2 = model.derivative(&ahead(&k1, step_s / 2.0), input, weather);
    let k3 = model.derivative(&ahead(&k2, step_s / 2.0), input, weather);
    let k4 = model.derivative(&ahead(&k3, step_s), input, weather);
    ahead(&std::array::from_fn(|i| k1[i] + (k2[i] + k3[i]) * 2.0 + k4[i]), step_s / 6.0)
}

/// A function of state, input and weather, and its Jacobians at one point. Row `i` of each holds the
/// derivatives of component `i`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Linearisation<const N: usize, const M: usize, const W: usize> {
    /// The function at the point.
    pub value: [f64; N],
    /// The matrix usually called A.
    pub by_state: [[f64; N]; N],
    /// The matrix usually called B.
    pub by_input: [[f64; M]; N],
    /// The disturbance matrix.
    pub by_weather: [[f64; W]; N],
}

/// The rates of change at a point and their exact derivatives: the small-signal model.
pub fn linearise<const N: usize, const M: usize, const W: usize>(
    model: &impl Dynamics<N, M, W>,
    state: &[f64; N],
    input: &[f64; M],
    weather: &[f64; W],
) -> Linearisation<N, M, W> {
    differentiate(|x, u, w| model.derivative(x, u, w), state, input, weather)
}

/// The state after one [`rk4`] step and its exact derivatives: the model in discrete time.
pub fn linearise_step<const N: usize, const M: usize, const W: usize>(
    model: &impl Dynamics<N, M, W>,
    state: &[f64; N],
    input: &[f64; M],
    weather: &[f64; W],
    step_s: f64,
) -> Linearisation<N, M, W> {
    differentiate(|x, u, w| rk4(model, x, u, w, step_s), state, input, weather)
}

fn differentiate<const N: usize, const M: usize, const W: usize>(
    function: impl Fn(&[Dual64; N], &[Dual64; M], &[Dual64; W]) -> [Dual64; N],
    state: &[f64; N],
    input: &[f64; M],
    weather: &[f64; W],
) -> Linearisation<N, M, W> {
    let (x, u, w) = (state.map(Dual64::from), input.map(Dual64::from), weather.map(Dual64::from));
    Linearisation {
        value: function(&x, &u, &w).map(|component| component.re),
        by_state: jacobian(x, |x| function(x, &u, &w)),
        by_input: jacobian(u, |u| function(&x, u, &w)),
        by_weather: jacobian(w, |w| function(&x, &u, w)),
    }
}

fn jacobian<const N: usize, const K: usize>(
    point: [Dual64; K],
    function: impl Fn(&[Dual64; K]) -> [Dual64; N],
) -> [[f64; K]; N] {
    let columns: [[Dual64; N]; K] = std::array::from_fn(|k| {
        let mut seeded = point;
        seeded[k].eps = 1.0;
        function(&seeded)
    });
    std::array::from_fn(|i| columns.map(|column| column[i].eps))
}

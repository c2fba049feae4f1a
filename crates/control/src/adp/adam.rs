const MEAN_DECAY: f64 = 0.9;
const SQUARE_DECAY: f64 = 0.999;
const EPSILON: f64 = 1e-8;

/// Adam (Kingma and Ba 2015) for one weight. Each weight counts its own steps, so one whose
/// feature is absent from a sample is left alone.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Adam {
    mean: f64,
    square: f64,
    /// What the two averages would be if every gradient had been 1. They correct the start from 0.
    mean_weight: f64,
    square_weight: f64,
}

impl Adam {
    /// Takes in a gradient, and returns the step along it for a learning rate of 1.
    #[inline]
    pub fn step(&mut self, gradient: f64) -> f64 {
        // Averages that decay into the subnormal numbers would make arithmetic very slow.
        let blend = |average: f64, decay: f64, new: f64| {
            let blended = decay * average + (1.0 - decay) * new;
            if blended.abs() < 1e-200 { 0.0 } else { blended }
        };
        self.mean = blend(self.mean, MEAN_DECAY, gradient);
        self.square = blend(self.square, SQUARE_DECAY, gradient * gradient);
        self.mean_weight = blend(self.mean_weight, MEAN_DECAY, 1.0);
        self.square_weight = blend(self.square_weight, SQUARE_DECAY, 1.0);
        self.mean / (self.mean_weight * ((self.square / self.square_weight).sqrt() + EPSILON))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_published_recursion() {
        let (mut adam, mut mean, mut square) = (Adam::default(), 0.0, 0.0);
        for (gradient, count) in [3.0, -0.5, 0.0, 7.0_f64].into_iter().zip(1..) {
            mean = 0.9 * mean + 0.1 * gradient;
            square = 0.999 * square + 0.001 * gradient * gradient;
            let expected =
                mean / (1.0 - 0.9_f64.powi(count)) / ((square / (1.0 - 0.999_f64.powi(count))).sqrt() + 1e-8);
            assert!((adam.step(gradient) - expected).abs() < 1e-12);
        }
    }
}

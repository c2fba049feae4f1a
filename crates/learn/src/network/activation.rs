use serde::{Deserialize, Serialize};

use super::Real;
use super::affine::vectorised;
use super::real::{sigmoid, tanh};

/// The function that a layer applies to each of its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Activation {
    /// x
    Linear,
    /// max(x, 0)
    Relu,
    /// 1 / (1 + exp(−x))
    Sigmoid,
    /// tanh(x)
    Tanh,
}

impl Activation {
    pub(super) fn apply<T: Real>(self, values: &mut [T]) {
        vectorised(
            #[inline(always)]
            || match self {
                Self::Linear => {}
                // Unlike `max`, this keeps a NaN, so that it reaches the loss.
                Self::Relu => {
                    for value in values {
                        *value = if *value < T::zero() { T::zero() } else { *value };
                    }
                }
                Self::Sigmoid => {
                    for value in values {
                        *value = sigmoid(*value);
                    }
                }
                Self::Tanh => {
                    for value in values {
                        *value = tanh(*value);
                    }
                }
            },
        );
    }

    /// Turns the gradient of the function's `outputs` into that of its arguments.
    pub(super) fn pull_back<T: Real>(self, outputs: &[T], gradient: &mut [T]) {
        let pairs = gradient.iter_mut().zip(outputs);
        match self {
            Self::Linear => {}
            Self::Relu => pairs.for_each(|(part, &y)| *part = if y > T::zero() { *part } else { T::zero() }),
            Self::Sigmoid => pairs.for_each(|(part, &y)| *part *= y * (T::one() - y)),
            Self::Tanh => pairs.for_each(|(part, &y)| *part *= T::one() - y * y),
        }
    }
}

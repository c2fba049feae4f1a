//! Finite Markov decision processes, solved fast and with certified error bounds.
//!
//! A [`Product`] is a controlled system beside a Markov chain that ignores it: a plant in its
//! weather, a store facing prices. It is solved without ever being flattened, for the long-run
//! average reward or the discounted sum. Every [`Solution`] carries a [`Status`] and a proven
//! bound on its error.
//!
//! ```
//! use windward_mdp::{Criterion, Error, Options, ProductBuilder, Status};
//!
//! // A machine that is off (0) or on (1); either action picks the next state. While on, it
//! // earns the price, which stays at -1 or 3 for ten steps on average.
//! let mut builder = ProductBuilder::new(&[2, 2], 2, 1)?;
//! for (now, price) in [-1.0, 3.0].into_iter().enumerate() {
//!     let table = builder.add_table(|state, action, moves| {
//!         moves.push((action, 1.0));
//!         Ok::<_, Error>(state as f64 * price)
//!     })?;
//!     builder.add_chain_state(table, [(now, 0.9), (1 - now, 0.1)])?;
//! }
//! let product = builder.build()?;
//! let solution = product.solve(Criterion::Average, &Options::default())?;
//!
//! assert_eq!(solution.status(), Status::Converged);
//! assert!((solution.gain(0).unwrap() - 1.3).abs() <= solution.error_bound());
//! assert_eq!(solution.policy()[product.index(0, 0, 1)], 1); // switch on at the high price
//! # Ok::<(), Error>(())
//! ```

mod bracket;
mod end_components;
mod error;
mod graph;
mod kernel;
mod multichain;
mod options;
mod product;
mod rows;
mod solution;
mod sparse;
mod stationary;

pub use error::{Error, RowFault};
pub use options::{Criterion, Method, Options, Progress};
pub use product::{MAX_PRODUCT_STATES, Product, ProductBuilder, TableId};
pub use solution::{Solution, Status};

//! The public checkers find each kind of fault, and pass sound models.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use windward_control::{check_chain, check_plant};
use windward_core::{Chain, Distribution, FinitePlant, Outcome};

use crate::random::{RandomChain, RandomPlant};

/// A plant and a chain of two states, with the named fault in state 1.
struct Faulty(&'static str);

impl FinitePlant for Faulty {
    type Action = u8;

    fn states(&self) -> usize {
        2
    }

    fn actions(&self, state: usize) -> impl IntoIterator<Item = u8> {
        match (self.0, state) {
            ("no action", 1) => vec![],
            ("twice", 1) => vec![0, 0],
            _ => vec![0, 1],
        }
    }

    fn step(&self, state: usize, _: u8, signal: f64) -> impl IntoIterator<Item = Outcome> {
        [match (self.0, state) {
            ("next state 2", 1) => Outcome::certain(2, 0.0),
            ("reward is inf", 1) => Outcome::certain(0, 1.0 / signal),
            ("sum to 0.5", 1) => Outcome { next: 0, reward: 0.0, probability: 0.5 },
            _ => Outcome::certain(0, 0.0),
        }]
    }
}

impl Chain for Faulty {
    type Memory = ();

    fn states(&self) -> usize {
        2
    }

    fn transitions(&self, _: usize, state: usize) -> impl IntoIterator<Item = (usize, f64)> {
        [match (self.0, state) {
            ("leads to state 2", 1) => (2, 1.0),
            ("sum to 0.5", 1) => (0, 0.5),
            _ => (0, 1.0),
        }]
    }

    fn signal(&self, _: usize, _: usize) -> Distribution {
        Distribution::certain(if self.0 == "is NaN" { f64::NAN } else { 1.0 })
    }

    fn track(&self, _: &mut (), _: usize, measurement: f64) -> usize {
        if self.0 == "tracked to state 3" { measurement as usize } else { 0 }
    }
}

#[test]
fn each_fault_is_named() {
    for fault in ["no action", "twice", "next state 2", "reward is inf", "sum to 0.5"] {
        let message = check_plant(&Faulty(fault), &[3.0, 0.0]).unwrap_err().to_string();
        assert!(message.contains(fault) && message.contains("state 1"), "{message}");
    }
    for fault in ["leads to state 2", "sum to 0.5", "is NaN", "tracked to state 3"] {
        let message = check_chain(&Faulty(fault), &[0.0, 3.0]).unwrap_err().to_string();
        assert!(message.contains(fault), "{message}");
    }
    assert!(check_plant(&Faulty(""), &[]).is_err() && check_chain(&Faulty(""), &[f64::NAN]).is_err());
}

#[test]
fn sound_models_pass() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..50 {
        check_plant(&RandomPlant::new(&mut rng, 5, 3), &[0.0, 1.0]).unwrap();
        check_chain(&RandomChain::new(&mut rng, 4, 2), &[0.0, 1.0]).unwrap();
    }
}

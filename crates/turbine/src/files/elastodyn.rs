//! ElastoDyn's main, blade and tower files, reduced to two inertias and one tower mode.

use windward_core::lookup::{Axis, Curve};

use super::fast_file::FastFile;
use super::{Parameters, integrate};
use crate::Error;

/// Intervals over which distributed properties are integrated.
const INTERVALS: u32 = 400;

pub(super) fn parameters(file: &FastFile) -> Result<Parameters, Error> {
    let blades = f64::from(file.count("NumBl")?);
    let (blade_mass, blade_inertia) = blade(file)?;
    let top_mass =
        blades * blade_mass + file.number("HubMass")? + file.number("NacMass")? + file.number("YawBrMass")?;
    let overhang_rise = file.number("OverHang")? * file.number("ShftTilt")?.to_radians().sin();
    let stated = |name: &str| file.number(name).map(|value| Some(value).filter(|&value| value != 0.0));
    Ok(Parameters {
        hub_height: Some(file.number("TowerHt")? + file.number("Twr2Shft")? + overhang_rise),
        gear_ratio: Some(file.number("GBRatio")?.abs()),
        rotor_inertia: Some(blades * blade_inertia + file.number("HubIner")?),
        // Models with a rigid drivetrain leave these at 0.
        generator_inertia: stated("GenIner")?,
        drivetrain_stiffness: stated("DTTorSpr")?,
        drivetrain_damping: stated("DTTorDmp")?,
        ..tower(file, top_mass)?
    })
}

/// One blade's mass, and its inertia about the shaft.
fn blade(main: &FastFile) -> Result<(f64, f64), Error> {
    let file = main.field("BldFile(1)")?.open()?;
    let density = distribution(&file, "NBlInpSt", "BlFract", "BMassDen")?;
    let (hub, tip, tip_mass) = (main.number("HubRad")?, main.number("TipRad")?, main.number("TipMass(1)")?);
    let scale = file.number("AdjBlMs")? * (tip - hub);
    let mass = scale * over_length(|x| density.value(x)) + tip_mass;
    let moment =
        scale * over_length(|x| density.value(x) * (hub + x * (tip - hub)).powi(2)) + tip_mass * tip * tip;
    Ok((mass, moment * main.number("PreCone(1)")?.to_radians().cos().powi(2)))
}

/// Rayleigh's method on the first fore-aft mode shape, with the top as a point mass and no gravity.
fn tower(main: &FastFile, top_mass: f64) -> Result<Parameters, Error> {
    let file = main.field("TwrFile")?.open()?;
    let length = main.number("TowerHt")? - main.optional("TowerBsHt")?.unwrap_or(0.0);
    let density = distribution(&file, "NTwInpSt", "HtFract", "TMassDen")?;
    let rigidity = distribution(&file, "NTwInpSt", "HtFract", "TwFAStif")?;
    let term = |power: i32| Ok((power, file.number(&format!("TwFAM1Sh({power})"))?));
    let terms: Vec<(i32, f64)> = (2..=6).map(term).collect::<Result<_, Error>>()?;
    let shape = |x: f64| terms.iter().map(|&(n, a)| a * x.powi(n)).sum::<f64>();
    let curvature =
        |x: f64| terms.iter().map(|&(n, a)| a * f64::from(n * (n - 1)) * x.powi(n - 2)).sum::<f64>();

    let own_mass = file.number("AdjTwMa")? * length * over_length(|x| density.value(x) * shape(x).powi(2));
    let tuning = file.number("AdjFASt")? * file.number("FAStTunr(1)")?;
    let stiffness = tuning * over_length(|x| rigidity.value(x) * curvature(x).powi(2)) / length.powi(3);
    let mass = own_mass + top_mass;
    Ok(Parameters {
        tower_mass: Some(mass),
        tower_stiffness: Some(stiffness),
        tower_damping: Some(2.0 * file.number("TwrFADmp(1)")? / 100.0 * (stiffness * mass).sqrt()),
        ..Parameters::default()
    })
}

/// A property along a blade or tower, over the fraction of its length.
fn distribution(file: &FastFile, count: &str, fraction: &str, property: &str) -> Result<Curve, Error> {
    let mut rows: Vec<[f64; 2]> =
        file.table(count, [fraction, property])?.into_iter().map(|row| row.1).collect();
    if let [[_, uniform]] = rows[..] {
        rows = vec![[0.0, uniform], [1.0, uniform]];
    }
    // A step in wall thickness is written as two rows at one height.
    for index in 1..rows.len() {
        if rows[index][0] == rows[index - 1][0] {
            rows[index][0] += 1e-12;
        }
    }
    let (points, values) = rows.into_iter().map(|[point, value]| (point, value)).unzip();
    let curve = Axis::new(points).and_then(|axis| Curve::new(axis, values));
    curve.map_err(|fault| Error::file(&file.path, None, format!("{fraction}: {fault}")))
}

/// The integral from 0 to 1.
fn over_length(integrand: impl Fn(f64) -> f64) -> f64 {
    integrate((0..=INTERVALS).map(|index| f64::from(index) / f64::from(INTERVALS)).map(|x| (x, integrand(x))))
}

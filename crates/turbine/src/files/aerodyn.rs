//! AeroDyn 15's main, blade and polar files.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::fast_file::{FastFile, Line};
use crate::{Error, Polar, Rotor, Station};

/// The first blade's stations, with radii counted from the shaft.
pub(super) fn stations(aerodyn: &FastFile, hub_radius: f64) -> Result<Vec<Station>, Error> {
    aerodyn.field("AFNames")?;
    let count = aerodyn.count("NumAFfiles")?;
    let names = aerodyn.lines().skip_while(|line| !line.is_named("AFNames"));
    let names: Vec<Line> = names.take(count as usize).collect();
    let mut columns = [0; 3];
    for (column, name) in columns.iter_mut().zip(["InCol_Alfa", "InCol_Cl", "InCol_Cd"]) {
        *column = aerodyn.count(name)? as usize - 1;
    }

    let blade = aerodyn.field("ADBlFile(1)")?.open()?;
    let rows = blade.table("NumBlNds", ["BlSpn", "BlChord", "BlTwist", "BlAFID"])?;
    if rows.len() > Rotor::MAX_STATIONS {
        return Err(blade.field("NumBlNds")?.fault(format!("NumBlNds is over {}", Rotor::MAX_STATIONS)));
    }
    let mut polars = BTreeMap::new();
    let station = |(line, [span, chord, twist, id]): (Line, [f64; 4])| {
        let index = (id as usize).wrapping_sub(1);
        let name = names.get(index).filter(|_| id.fract() == 0.0);
        let name = name
            .ok_or_else(|| line.fault(format!("BlAFID is {id}, but AFNames lists {} files", names.len())))?;
        let polar = match polars.entry(index) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(polar(&name.open()?, columns)?),
        };
        Ok(Station { radius: hub_radius + span, chord, twist: twist.to_radians(), polar: polar.clone() })
    };
    rows.into_iter().map(station).collect()
}

/// A polar file's first table. The coordinate file that it may name is not needed.
fn polar(file: &FastFile, columns: [usize; 3]) -> Result<Polar, Error> {
    let lines = file.rows_after("NumAlf", file.count("NumAlf")?, |line| line.is_named("NumAlf"))?;
    let row = |line: &Line| {
        let [angle, lift, drag] = line.numbers(columns, ["Alpha", "Cl", "Cd"])?;
        Ok([angle.to_radians(), lift, drag])
    };
    let rows: Vec<[f64; 3]> = lines.iter().map(row).collect::<Result<_, Error>>()?;
    Polar::new(rows).map_err(|fault| Error::file(&file.path, None, fault))
}

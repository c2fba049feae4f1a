//! Gathers a turbine from the AeroDyn, ElastoDyn and ROSCO files of one OpenFAST model.

use std::path::{Path, PathBuf};

use super::fast_file::FastFile;
use super::{Parameters, Source, aerodyn, beside, elastodyn, extension, rosco};
use crate::{Error, Rotor};

/// A kind of file, known by a field that only it has.
#[derive(Clone, Copy)]
struct Kind {
    name: &'static str,
    extension: &'static str,
    marker: &'static str,
}

const AERODYN: Kind = Kind { name: "AeroDyn 15", extension: "dat", marker: "NumAFfiles" };
const ELASTODYN: Kind = Kind { name: "ElastoDyn", extension: "dat", marker: "TipRad" };
const ROSCO: Kind = Kind { name: "ROSCO", extension: "in", marker: "VS_RtPwr" };

pub(super) struct OpenFast {
    aerodyn: FastFile,
    elastodyn: Option<PathBuf>,
    rosco: Option<PathBuf>,
    /// The file that the user named.
    entry: PathBuf,
}

impl OpenFast {
    /// Opens a main, AeroDyn or ElastoDyn file. Files that are given are not sought.
    pub fn open(path: &Path, elastodyn: Option<PathBuf>, rosco: Option<PathBuf>) -> Result<Self, Error> {
        let (file, entry) = (FastFile::open(path)?, path.to_owned());
        if let Some(structure) = file.find("EDFile") {
            let (aerodyn, elastodyn) =
                (file.field("AeroFile")?.open()?, elastodyn.or(Some(structure.path())));
            // ServoDyn often names a controller that lives elsewhere, so one that is absent is sought as usual.
            let servo = file.find("ServoFile").and_then(|line| line.open().ok());
            let named = servo.and_then(|servo| Some(servo.find("DLL_InFile")?.path()));
            return Ok(Self {
                aerodyn,
                elastodyn,
                rosco: rosco.or(named.filter(|path| ROSCO.matches(path))),
                entry,
            });
        }
        if file.find(AERODYN.marker).or(file.find("ADBlFile(1)")).is_some() {
            return Ok(Self { aerodyn: file, elastodyn, rosco, entry });
        }
        if file.find(ELASTODYN.marker).is_some() {
            let found = AERODYN.find_beside(path)?;
            let found = found.ok_or_else(|| Error::file(path, None, "no AeroDyn 15 file lies beside it"))?;
            return Ok(Self {
                aerodyn: FastFile::open(&found)?,
                elastodyn: elastodyn.or(Some(entry.clone())),
                rosco,
                entry,
            });
        }
        let fault = "is not a turbine: expected windIO (.yaml), TOML, or the main file of OpenFAST (with `EDFile`), \
                     AeroDyn 15 (with `NumAFfiles`) or ElastoDyn (with `TipRad`)";
        Err(Error::file(path, None, fault))
    }

    fn locate(&self, given: &Option<PathBuf>, kind: Kind) -> Result<Option<PathBuf>, Error> {
        if given.is_some() { Ok(given.clone()) } else { kind.find_beside(&self.entry) }
    }

    /// The number of blades, the hub's radius and, if ElastoDyn states it, the blades' length.
    fn layout(&self, given: &Parameters) -> Result<(u32, f64, Option<f64>), Error> {
        if let (Some(blades), Some(hub_radius), None) = (given.blades, given.hub_radius, &self.elastodyn) {
            return Ok((blades, hub_radius, None));
        }
        let fault = "AeroDyn does not state the hub radius or the number of blades, and no ElastoDyn file lies \
                     beside it: give `elastodyn`, or `hub_radius` and `blades`, in a TOML file with this `base`";
        let path = self.locate(&self.elastodyn, ELASTODYN)?;
        let file = FastFile::open(&path.ok_or_else(|| Error::file(&self.entry, None, fault))?)?;
        let hub_radius = file.number("HubRad")?;
        let length = file.number("TipRad")? - hub_radius;
        Ok((
            given.blades.unwrap_or(file.count("NumBl")?),
            given.hub_radius.unwrap_or(hub_radius),
            Some(length),
        ))
    }

    fn air_density(&self) -> Result<Option<f64>, Error> {
        match self.aerodyn.optional("AirDens")? {
            None if self.entry != self.aerodyn.path => FastFile::open(&self.entry)?.optional("AirDens"),
            stated => Ok(stated),
        }
    }
}

impl Source for OpenFast {
    fn rotor(&self, given: &Parameters) -> Result<Rotor, Error> {
        let (blades, hub_radius, length) = self.layout(given)?;
        let stations = aerodyn::stations(&self.aerodyn, hub_radius)?;
        let outermost = stations.last().map_or(hub_radius, |station| station.radius);
        let tip_radius = length.map_or(outermost, |length| hub_radius + length);
        if (outermost - tip_radius).abs() > 0.1 * tip_radius {
            let fault =
                format!("the blade ends at {outermost:.2} m, but ElastoDyn's TipRad is {tip_radius:.2} m");
            return Err(Error::file(&self.aerodyn.path, None, fault));
        }
        let density = given.air_density.or(self.air_density()?);
        Rotor::new(blades, hub_radius, tip_radius.max(outermost), stations)
            .and_then(|rotor| rotor.with_air_density(density.unwrap_or(Rotor::STANDARD_AIR_DENSITY)))
            .map_err(|fault| Error::file(&self.aerodyn.path, None, fault))
    }

    fn parameters(&self, _rotor: &Rotor) -> Result<Parameters, Error> {
        let elastodyn = self.locate(&self.elastodyn, ELASTODYN)?;
        parameters(elastodyn.as_deref(), self.locate(&self.rosco, ROSCO)?.as_deref())
    }
}

/// What an ElastoDyn file and a ROSCO controller file state.
pub(super) fn parameters(elastodyn: Option<&Path>, rosco: Option<&Path>) -> Result<Parameters, Error> {
    let structure = elastodyn.map(|path| elastodyn::parameters(&FastFile::open(path)?)).transpose()?;
    let ratings = rosco.map(|path| rosco::parameters(&FastFile::open(path)?)).transpose()?;
    Ok(structure.unwrap_or_default().over(ratings.unwrap_or_default()))
}

impl Kind {
    fn matches(self, path: &Path) -> bool {
        path.is_file() && FastFile::open(path).is_ok_and(|file| file.find(self.marker).is_some())
    }

    /// The file of this kind in the folder of `entry`. Of several, the one whose name starts most like it.
    fn find_beside(self, entry: &Path) -> Result<Option<PathBuf>, Error> {
        let folder = beside(entry, ".");
        let files = std::fs::read_dir(&folder).map_err(|cause| Error::Read { file: folder, cause })?;
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let likeness =
            |path: &Path| name(path).bytes().zip(name(entry).bytes()).take_while(|(a, b)| a == b).count();
        let mut found: Vec<PathBuf> =
            files.flatten().map(|file| entry.with_file_name(file.file_name())).collect();
        found.retain(|path| extension(path) == self.extension && self.matches(path));
        found.sort_by_key(|path| (likeness(path), path.clone()));
        if let [.., other, best] = &found[..]
            && likeness(other) == likeness(best)
        {
            let fault = format!(
                "both {} and {} could be its {} file: name one in a TOML file",
                name(other),
                name(best),
                self.name
            );
            return Err(Error::file(entry, None, fault));
        }
        Ok(found.pop())
    }
}

use std::path::Path;

use serde_json::Value;

use crate::Test;
use crate::support::{Scratch, number};

pub const TESTS: &[Test] = &[
    ("inspect::wind_records_give_their_means", wind_records_give_their_means),
    ("inspect::other_quantities_are_read", other_quantities_are_read),
];

const LIDAR_DAYS: &str =
    "wind/ZephIR_Cabauw_ZP738_raw_20200501_v1.CSV wind/ZephIR_Cabauw_ZP738_raw_20200502_v1.CSV --column 99m";
/// The arguments, the mean as independently computed, and the step in seconds.
const RECORDS: &[(&str, f64, f64)] = &[
    ("wind/scada-2s-10days.csv.gz", 5.34, 2.0),
    (LIDAR_DAYS, 8.38, 17.0),
    ("wind/44025h2025.txt.gz", 6.93, 600.0),
    (
        "wind/ndbc-44005/buoy_data_2009.txt wind/ndbc-44005/buoy_data_2010.txt \
         wind/ndbc-44005/buoy_data_2011.txt wind/ndbc-44005/buoy_data_2012.txt",
        6.57,
        3600.0,
    ),
    ("formats/buoy_data_1997.txt", 7.19, 3600.0),
    ("formats/46097.txt", 4.80, 600.0),
    ("formats/ZephIR_Cabauw_ZP738_10min_20200501_v1.CSV --column 99m", 9.29, 600.0),
    ("formats/Wind10_317@Y2016_M12_D13.ZPH.csv --column 117m", 4.10, 600.0),
    ("formats/WLS7-164_2016_11_24__00_00_00.sta --column 98m", 3.15, 600.0),
    ("formats/produkt_ff_stunde_20191127_20210529_02667.txt", 3.56, 3600.0),
    ("formats/uurgeg_260_1991-2000.txt", 3.79, 3600.0),
    ("formats/20220914_-_20221005.dat", 0.80, 600.0),
    ("formats/T1.csv", 7.56, 600.0),
    ("formats/35.2018863_-101.945027_windtoolkit_2012_60min_80m_100m.srw --column 100m", 8.65, 3600.0),
    ("formats/703165TY.csv", 5.07, 3600.0),
];

fn inspect(folder: &Path, arguments: &str) -> Value {
    let scratch = Scratch::new();
    let output =
        scratch.command(&format!("inspect --json {arguments}")).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn wind_records_give_their_means(folder: &Path) {
    for &(arguments, mean, step_s) in RECORDS {
        let json = inspect(folder, arguments);
        assert!(
            (number(&json, "mean") - mean).abs() <= 0.005 && json["step_s"] == step_s,
            "{arguments}: {json}"
        );
    }
    assert_eq!(inspect(folder, RECORDS[0].0)["samples"], 432_000);
    let lidar = inspect(folder, LIDAR_DAYS);
    assert_eq!((&lidar["samples"], &lidar["first_time"]), (&10_116.into(), &"2020-05-01T00:00:01".into()));
    let typical = inspect(folder, "formats/703165TY.csv");
    assert_eq!((&typical["samples"], &typical["missing"]), (&8760.into(), &0.into()));
}

fn other_quantities_are_read(folder: &Path) {
    let demand = inspect(folder, "grid/iso-new-england-2003-2014.csv --column demand");
    assert_eq!((number(&demand, "mean").round(), &demand["missing"]), (14_675.0, &0.into()));
    assert_eq!(demand["first_time"], "2003-03-01T00:00:00");
    let inflow = inspect(folder, "hydro/new-zealand-weekly-inflows.csv --column Lake_Tekapo");
    assert_eq!((number(&inflow, "step_s"), &inflow["missing"]), (7.0 * 86_400.0, &0.into()));
    assert!(number(&inspect(folder, "wind/44025h2025.txt.gz --column WDIR"), "max") <= 360.0);
}

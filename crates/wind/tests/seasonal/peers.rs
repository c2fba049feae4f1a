use windward_series::{ReadOptions, read_bytes};
use windward_wind::seasonal::{ChainOptions, Period, PhasedRecord, QuantileCurves, SeasonalChain};

/// The losses are those of R's quantreg 5.94 (`pfn`). The likelihood is that of a barrier method in
/// NumPy, which keeps each probability from being negative by a second-order cone.
#[test]
fn eighteen_years_of_hourly_wind_give_what_other_solvers_find() {
    let wind = windward_data::ERA5_NEW_YORK_BIGHT;
    let wind = read_bytes(wind.name, wind.bytes, &ReadOptions::default()).unwrap();
    let record = PhasedRecord::from_record(&wind, &[Period::Samples(8760), Period::Samples(24)]).unwrap();
    let curves = QuantileCurves::fit(&record, &[0.25, 0.5, 0.75], &[2]).unwrap();
    let losses = curves.losses(&record).unwrap();
    for (found, expected) in losses.into_iter().zip([202_525.522_903, 267_707.559_977, 219_181.056_550]) {
        assert!((found - expected).abs() < 1e-5, "{found} against {expected}");
    }
    let chain = SeasonalChain::fit(&record, curves, &ChainOptions::default()).unwrap();
    assert!((chain.negative_log_likelihood(&record).unwrap() - 77_308.381).abs() < 1e-3);
}

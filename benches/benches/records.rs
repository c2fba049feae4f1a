//! Reading 200,000 made-up rows in four common layouts.
#![allow(missing_docs)]

use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use windward::series::{DateTime, ReadOptions, read_bytes};

const ROWS: u64 = 200_000;
/// A name, a header, the format of the times with what follows them, and the decimal mark.
const LAYOUTS: [(&str, &str, &str, &str); 4] = [
    ("iso", "time,wind_speed", "%F %T,", "."),
    ("european", "Zeit;Windgeschwindigkeit", "%d.%m.%Y %H:%M;", ","),
    ("quoted", "\"TIMESTAMP\",\"WS_ms_Avg\"", "\"%F %T\",", "."),
    ("spaced", "YYYY MM DD hh mm WSPD", "%Y %m %d %H %M ", "."),
];

fn reading(bench: &mut Criterion) {
    let mut group = bench.benchmark_group("records");
    group.sample_size(10).throughput(Throughput::Elements(ROWS));
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    for (name, header, format, mark) in LAYOUTS {
        let row = |index: u64| {
            let time = DateTime::constant(2020, 1, 1, 0, 0, 0, 0) + Duration::from_secs(600 * index);
            format!("{}{}{mark}{:02}\n", time.strftime(format), index % 19, index * 37 % 100)
        };
        let text = format!("{header}\n{}", (0..ROWS).map(row).collect::<String>());
        group.bench_function(name, |bencher| {
            bencher.iter(|| read_bytes(name, text.as_bytes(), &ReadOptions::default()).unwrap());
        });
    }
}

criterion_group!(benches, reading);
criterion_main!(benches);

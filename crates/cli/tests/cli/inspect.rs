use crate::support::{Scratch, number};

#[test]
fn describes_a_record_with_a_gap() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "elapsed_s,wind_speed\n0,4\n10,6\n20,\n30,8\n40,2\n");
    let json = scratch.json("inspect a.csv");
    assert_eq!(json["column"], "wind_speed");
    for (key, expected) in [("samples", 4.0), ("step_s", 10.0), ("missing", 1.0), ("mean", 5.0), ("max", 8.0)]
    {
        assert_eq!(number(&json, key), expected, "{key}");
    }
    assert!(scratch.text("inspect a.csv").contains("Mean      5.00"));
}

#[test]
fn names_the_cause_and_the_place_of_bad_input() {
    let scratch = Scratch::new();
    scratch.write("empty.csv", "");
    scratch.write("text.csv", "elapsed_s,wind_speed\n0,4\n10,gusty\n");
    scratch.refuses("inspect absent.csv", &["absent.csv"]);
    scratch.refuses("inspect empty.csv", &["empty.csv"]);
    scratch.refuses("inspect text.csv", &["text.csv", "line 3", "wind_speed", "gusty"]);
    scratch.refuses("inspect text.csv --column power", &["power", "wind_speed"]);
}

//! DuckDB reads what `yangcbor export` writes.

use harness::{Home, succeed};

#[test]
fn the_rows_load_in_both_formats() {
    const PROGRAM: &str = "import duckdb, sys; print(duckdb.sql(sys.argv[1]).fetchall()[0])";
    let home = Home::default();
    let capture = captures::folder().join("udp-notif.pcap");
    for format in ["ndjson", "csv"] {
        let mut export = home.with_plugin(harness::command());
        export.args(["export", "--format", format]).arg(&capture);
        export.args(["--", "-d", "udp.port==10003,udpnotif"]);
        home.write(&format!("rows.{format}"), succeed(&mut export));
        let query = format!(
            "select count(*), max(value::ubigint), max(frame) from 'rows.{format}' \
             where path like '%/in-octets'"
        );
        let answer = succeed(home.plain("python3").args(["-c", PROGRAM, &query]));
        assert_eq!(answer, "(5, 9800, 10)\n");
    }
}

#[test]
fn parquet_has_the_same_rows_with_types_in_one_file_and_in_a_folder() {
    const PROGRAM: &str = "import duckdb, sys; print(duckdb.sql(sys.argv[1]).fetchall())";
    let home = Home::default();
    let export = |options: &str| {
        let mut shell = home.with_plugin("sh");
        shell.arg("-c").arg(format!(
            r#""$0" export "$1"/ports.pcap "$1"/demo.pcap {options}"#
        ));
        succeed(shell.arg(harness::command()).arg(captures::folder()))
    };
    export("> rows.ndjson");
    export("--format parquet > rows.parquet");
    export("--format parquet --output-dir rows");
    let query = |sql: &str| succeed(home.plain("python3").args(["-c", PROGRAM, sql]));
    let rows = |source: &str, time: &str| {
        query(&format!(
            "select file, frame, epoch_us({time}), device, client, operation, code::text, path, sid, type, value, \
             outcome, absent from {source} order by all"
        ))
    };
    let expected = rows(
        "read_json('rows.ndjson', timestampformat='none')",
        "time::timestamptz",
    );
    assert!(expected.contains("refused"));
    assert_eq!(rows("'rows.parquet'", "time"), expected);
    assert_eq!(rows("'rows/*.parquet'", "time"), expected);
    let numbers = "select distinct value, number from 'rows.parquet' \
        where path like '%offset' or path like '%[name=''3'']/name' order by all";
    assert_eq!(
        query(numbers),
        "[('3', None), ('60', 60.0), ('6000', 6000.0)]\n"
    );
    let size = |name| std::fs::metadata(home.path(name)).unwrap().len();
    assert!(20 * size("rows.parquet") < size("rows.ndjson"));
}

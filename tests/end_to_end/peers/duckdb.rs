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

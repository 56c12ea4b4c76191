//! The benchmark: `scripts/bench [SECTION…]`. `docs/performance.md` has the method.

mod library;
mod measure;
mod tap;
mod telemetry;
mod wireshark;
mod workload;

use workload::Workload;

type Section = fn(&Workload);

const SECTIONS: [(&str, Section); 9] = [
    ("library", library::decoding),
    ("scale", library::scale),
    ("start", wireshark::start),
    ("stock", wireshark::against_stock),
    ("overhead", wireshark::overhead),
    ("carriers", wireshark::carriers),
    ("export", wireshark::export),
    ("telemetry", telemetry::all),
    ("tap", tap::latency),
];

fn main() -> Result<(), String> {
    let chosen: Vec<_> = std::env::args().skip(1).collect();
    if let Some(unknown) = chosen
        .iter()
        .find(|name| SECTIONS.iter().all(|section| section.0 != *name))
    {
        return Err(format!(
            "{unknown} is not one of {}",
            SECTIONS.map(|section| section.0).join(", ")
        ));
    }
    let workload = Workload::switch().unwrap_or_else(|| Workload::generated(1));
    println!(
        "Workload: {}, {} values in {} bytes",
        workload.name,
        workload.values(),
        workload.payload.len()
    );
    for (name, run) in SECTIONS
        .iter()
        .filter(|section| chosen.is_empty() || chosen.iter().any(|name| name == section.0))
    {
        println!("\n{name}");
        run(&workload);
    }
    Ok(())
}

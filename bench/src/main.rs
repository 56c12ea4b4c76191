//! The benchmark: `scripts/bench [--real] [SECTION…]`. `docs/performance.md` has the method.

mod catalogues;
mod constraints;
mod library;
mod measure;
mod netconf;
mod overhead;
mod tap;
mod telemetry;
mod wireshark;
mod workload;

use workload::Workload;

type Section = fn(&Workload);

const SECTIONS: &[(&str, Section)] = &[
    ("library", library::decoding),
    ("scale", library::scale),
    ("start", wireshark::start),
    ("stock", wireshark::against_stock),
    ("overhead", overhead::instructions_a_packet),
    ("memory", wireshark::memory),
    ("catalogues", catalogues::unneeded_and_large),
    ("carriers", wireshark::carriers),
    ("export", wireshark::export),
    ("telemetry", telemetry::all),
    ("extraction", telemetry::extraction),
    ("netconf", netconf::all),
    ("constraints", constraints::checks),
    ("diff", constraints::diff),
    ("tap", tap::latency),
];

fn main() -> Result<(), String> {
    let mut chosen: Vec<_> = std::env::args().skip(1).collect();
    let is_real = chosen.extract_if(.., |word| word == "--real").count() > 0;
    if let Some(unknown) = chosen
        .iter()
        .find(|name| SECTIONS.iter().all(|section| section.0 != *name))
    {
        return Err(format!(
            "{unknown} is not one of {}",
            Vec::from_iter(SECTIONS.iter().map(|section| section.0)).join(", ")
        ));
    }
    let workload = if is_real {
        Workload::switch().ok_or("--real needs the vendors' data in ../shared")?
    } else {
        Workload::generated(1)
    };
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

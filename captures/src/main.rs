//! Writes the sample captures to `captures/`.

fn main() -> std::io::Result<()> {
    for (name, bytes) in captures::samples::all() {
        std::fs::write(captures::folder().join(name), bytes)?;
    }
    Ok(())
}

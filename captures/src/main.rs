//! Writes the sample captures to `captures/`.

fn main() -> std::io::Result<()> {
    captures::samples::all()
        .into_iter()
        .try_for_each(|(name, bytes)| std::fs::write(captures::folder().join(name), bytes))
}

//! Prints the table of the built-in catalogue for a folder of `.yang` and `.sid` files.

fn main() -> Result<(), String> {
    let folder = std::env::args_os()
        .nth(1)
        .ok_or("usage: built-in-table FOLDER")?;
    print!("{}", sid_db::built_in::table(folder.into())?);
    Ok(())
}

//! Preferences. epan writes each value to memory that is never freed, and the plugin reads it from
//! there.

use std::ffi::c_char;
use std::path::PathBuf;
use std::sync::OnceLock;

use yangcbor_c::panic;

use super::protocol::Protocol;
use super::refusal::required;
use super::sys::{self, FALSE, Registered, c_string, from_c, permanent};
use super::window::is_in_window;

static CHANGED: OnceLock<fn()> = OnceLock::new();

extern "C" fn changed() {
    if let Some(on_change) = CHANGED.get() {
        panic::or_default(on_change);
    }
}

/// The preferences of one protocol.
pub struct Preferences {
    module: *mut sys::module_t,
}

pub struct Text {
    variable: Registered<*const c_char>,
}

pub struct Number {
    variable: Registered<u32>,
}

pub struct Switch {
    variable: Registered<sys::yc_bool>,
}

/// A table of preferences, with two columns of text.
pub struct Table {
    variable: Registered<sys::yc_table>,
}

/// A column of a table.
pub trait Column {
    /// The column's name, title and description.
    const TEXTS: [&'static str; 3];

    /// Whether the table's rows make fields.
    const MAKES_FIELDS: bool = false;

    /// Checks a cell. If a cell fails the check while the table's file is read, its row is lost.
    fn check(cell: &str) -> Result<(), String>;

    /// Checks a cell that the user has typed in the window, where the other preferences are known too.
    /// The shim can tell an edit from a file only for the table that makes fields.
    fn check_edit(cell: &str) -> Result<(), String> {
        Self::check(cell)
    }
}

fn column<C: Column>() -> sys::yc_column {
    extern "C" fn check<C: Column>(cell: *const c_char, is_edited: bool) -> *mut c_char {
        // SAFETY: the shim passes a C string.
        let cell = unsafe { from_c(cell) };
        // `-o uat:` counts as an edit too, and may come before the option for the schemas.
        let is_edited = is_edited && is_in_window() && !is_on_command_line(&cell);
        let check = if is_edited { C::check_edit } else { C::check };
        match panic::or_default(|| check(&cell).err()) {
            // SAFETY: it copies a C string.
            Some(fault) => unsafe { sys::g_strdup(c_string(&fault).as_ptr()) },
            None => std::ptr::null_mut(),
        }
    }
    let [name, title, description] = C::TEXTS.map(permanent);
    sys::yc_column {
        name,
        title,
        description,
        check: Some(check::<C>),
    }
}

fn is_on_command_line(cell: &str) -> bool {
    let mut arguments = std::env::args_os();
    !cell.is_empty()
        && arguments.any(|word| word.to_string_lossy().contains(&format!("\"{cell}\"")))
}

fn new_variable<T>(initial: T) -> Registered<T> {
    Registered::new(Box::into_raw(Box::new(initial)))
}

/// Each preference is given as its name, its title and its description.
impl Preferences {
    pub fn register(protocol: Protocol, on_change: fn()) -> Self {
        CHANGED.get_or_init(|| on_change);
        // SAFETY: the id is a protocol's.
        let module =
            required(|| unsafe { sys::yc_register_preferences(protocol.id, Some(changed)) });
        Self { module }
    }

    pub fn folders(&self, texts: [&str; 3]) -> Text {
        let [name, title, description] = texts.map(permanent);
        let variable = new_variable(c"".as_ptr());
        // SAFETY: the strings and the variable are permanent.
        required(|| unsafe {
            sys::yc_register_folders(self.module, name, title, description, variable.pointer)
        });
        Text { variable }
    }

    pub fn number(&self, texts: [&str; 3]) -> Number {
        let [name, title, description] = texts.map(permanent);
        let variable = new_variable(0);
        // SAFETY: the strings and the variable are permanent.
        required(|| unsafe {
            sys::yc_register_number(self.module, name, title, description, variable.pointer)
        });
        Number { variable }
    }

    pub fn switch(&self, texts: [&str; 3], default: bool) -> Switch {
        let [name, title, description] = texts.map(permanent);
        let variable = new_variable(sys::yc_bool::from(default));
        // SAFETY: the strings and the variable are permanent.
        required(|| unsafe {
            sys::yc_register_switch(self.module, name, title, description, variable.pointer)
        });
        Switch { variable }
    }

    /// Registers a table. `file` is the table's name in a profile, and for `-o uat:`.
    pub fn table<Key: Column, Value: Column>(&self, texts: [&str; 3], file: &str) -> Table {
        let [name, title, description] = texts.map(permanent);
        let variable = new_variable(sys::yc_table {
            name,
            title,
            description,
            file: permanent(file),
            columns: [column::<Key>(), column::<Value>()],
            changed: Some(changed),
            affects_fields: Key::MAKES_FIELDS,
            rows: std::ptr::null_mut(),
            row_count: 0,
        });
        // SAFETY: the table and its strings are permanent.
        required(|| unsafe { sys::yc_register_table(self.module, variable.pointer) });
        Table { variable }
    }
}

impl Text {
    pub fn get(&self) -> String {
        // SAFETY: epan keeps a C string there.
        unsafe { from_c(*self.variable.pointer) }
    }
}

impl Number {
    pub fn get(&self) -> u32 {
        // SAFETY: the variable is permanent.
        unsafe { *self.variable.pointer }
    }
}

impl Switch {
    pub fn get(&self) -> bool {
        // SAFETY: the variable is permanent.
        unsafe { *self.variable.pointer != FALSE }
    }
}

impl Table {
    pub fn rows(&self) -> Vec<(String, String)> {
        // SAFETY: the table is permanent.
        let table = unsafe { &*self.variable.pointer };
        if table.rows.is_null() {
            return Vec::new();
        }
        // SAFETY: epan keeps `row_count` rows there.
        let rows = unsafe { std::slice::from_raw_parts(table.rows, table.row_count as usize) };
        // SAFETY: each cell is null or a C string.
        let cells = |row: &sys::yc_row| unsafe { (from_c(row.key), from_c(row.value)) };
        rows.iter().map(cells).collect()
    }
}

/// The path of `name` in the personal configuration, outside any profile.
pub fn personal_path(name: &std::ffi::CStr) -> PathBuf {
    // SAFETY: epan returns a C string that the caller frees.
    unsafe {
        let raw = sys::yc_personal_path(name.as_ptr());
        let path = from_c(raw);
        sys::g_free(raw.cast());
        path.into()
    }
}

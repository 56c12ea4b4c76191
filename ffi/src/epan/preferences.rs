//! Preferences. epan writes each to memory that is never freed, and they are read from there.

use std::ffi::c_char;
use std::path::PathBuf;
use std::sync::OnceLock;

use yangcbor_c::panic;

use super::protocol::Protocol;
use super::sys::{self, FALSE, Registered, c_string, from_c, permanent};

static CHANGED: OnceLock<fn()> = OnceLock::new();

extern "C" fn changed() {
    panic::or_default(|| CHANGED.get().map(|changed| changed()));
}

pub struct Preferences(*mut sys::module_t);
pub struct Text(Registered<*const c_char>);
pub struct Number(Registered<u32>);
pub struct Switch(Registered<sys::yc_bool>);
pub struct Table(Registered<sys::yc_table>);

/// A column of a table.
pub trait Column {
    /// The name, the title and the description.
    const TEXTS: [&'static str; 3];

    fn check(cell: &str) -> Result<(), String>;
}

fn column<C: Column>() -> sys::yc_column {
    extern "C" fn check<C: Column>(cell: *const c_char) -> *mut c_char {
        // SAFETY: the shim passes a C string.
        let fault = panic::or_default(|| C::check(&unsafe { from_c(cell) }).err());
        // SAFETY: it copies a C string.
        fault.map_or(std::ptr::null_mut(), |fault| unsafe {
            sys::g_strdup(c_string(&fault).as_ptr())
        })
    }
    let [name, title, description] = C::TEXTS.map(permanent);
    sys::yc_column {
        name,
        title,
        description,
        check: Some(check::<C>),
    }
}

fn variable<T>(initial: T) -> Registered<T> {
    Registered(Box::into_raw(Box::new(initial)))
}

/// Each preference is given as its name, its title and its description.
impl Preferences {
    pub fn register(protocol: Protocol, on_change: fn()) -> Self {
        CHANGED.get_or_init(|| on_change);
        // SAFETY: the id is a protocol's.
        Self(unsafe { sys::prefs_register_protocol(protocol.id, Some(changed)) })
    }

    pub fn text(&self, texts: [&str; 3]) -> Text {
        let [name, title, description] = texts.map(permanent);
        let value = variable(c"".as_ptr());
        // SAFETY: the strings and the variable are permanent.
        unsafe { sys::prefs_register_string_preference(self.0, name, title, description, value.0) };
        Text(value)
    }

    pub fn number(&self, texts: [&str; 3]) -> Number {
        let [name, title, description] = texts.map(permanent);
        let value = variable(0);
        // SAFETY: the strings and the variable are permanent.
        unsafe {
            sys::prefs_register_uint_preference(self.0, name, title, description, 10, value.0)
        };
        Number(value)
    }

    pub fn switch(&self, texts: [&str; 3], default: bool) -> Switch {
        let [name, title, description] = texts.map(permanent);
        let value = variable(sys::yc_bool::from(default));
        // SAFETY: the strings and the variable are permanent.
        unsafe { sys::yc_register_switch(self.0, name, title, description, value.0) };
        Switch(value)
    }

    /// `file` is its name in a profile, and for `-o uat:`.
    pub fn table<Key: Column, Value: Column>(&self, texts: [&str; 3], file: &str) -> Table {
        let [name, title, description] = texts.map(permanent);
        let table = variable(sys::yc_table {
            name,
            title,
            description,
            file: permanent(file),
            columns: [column::<Key>(), column::<Value>()],
            changed: Some(changed),
            rows: std::ptr::null_mut(),
            row_count: 0,
        });
        // SAFETY: the table and its strings are permanent.
        unsafe { sys::yc_register_table(self.0, table.0) };
        Table(table)
    }
}

impl Text {
    pub fn get(&self) -> String {
        // SAFETY: epan keeps a C string there.
        unsafe { from_c(*self.0.0) }
    }
}

impl Number {
    pub fn get(&self) -> u32 {
        // SAFETY: the variable is permanent.
        unsafe { *self.0.0 }
    }
}

impl Switch {
    pub fn get(&self) -> bool {
        // SAFETY: the variable is permanent.
        unsafe { *self.0.0 != FALSE }
    }
}

impl Table {
    pub fn rows(&self) -> Vec<(String, String)> {
        // SAFETY: epan keeps `row_count` rows of C strings there.
        unsafe {
            let table = &*self.0.0;
            let rows = (0..table.row_count as usize)
                .filter_map(|index| table.rows.wrapping_add(index).as_ref());
            rows.map(|row| (from_c(row.key), from_c(row.value)))
                .collect()
        }
    }
}

/// The path of `name` in the personal configuration, outside any profile.
pub fn personal_path(name: &std::ffi::CStr) -> PathBuf {
    // SAFETY: epan returns a C string that the caller frees.
    unsafe {
        let raw = sys::get_persconffile_path(name.as_ptr(), FALSE);
        let path = from_c(raw);
        sys::g_free(raw.cast());
        path.into()
    }
}

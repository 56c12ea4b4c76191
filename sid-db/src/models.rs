//! A catalogue's `.yang` files. Each file is parsed when it is first needed, by its own catalogue or by
//! a catalogue that borrows from it.

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;

use crate::defect::Defects;
use crate::parallel;
use crate::source::bundle::SourceFile;
use crate::yang::Unit;
use crate::yang::parse::{likely_namespaces, likely_unit_names, parse};

/// One thread is started for this many files. Fewer files are parsed sooner than a thread starts.
const FILES_A_THREAD: usize = 16;

struct Parsed {
    units: Vec<Unit>,
    defects: Defects,
}

/// A file that is parsed on first use, which frees its text.
type File = Lazy<Parsed, Box<dyn FnOnce() -> Parsed + Send>>;

#[derive(Default)]
pub(crate) struct Models {
    files: Vec<File>,
    /// The files that seem to define each module and submodule, in their order.
    by_name: FxHashMap<Box<str>, Vec<usize>>,
    /// The XML namespaces that the files seem to declare.
    pub likely_namespaces: Vec<Box<str>>,
}

impl Models {
    pub fn of_files(files: Vec<SourceFile>) -> Self {
        let mut models = Self::default();
        for file in files {
            models
                .likely_namespaces
                .extend(likely_namespaces(&file.text));
            models.add(likely_unit_names(&file.text), move || {
                let mut defects = Defects::default();
                let units = parse(&file, &mut defects);
                Parsed { units, defects }
            });
        }
        models
    }

    pub fn of_units(units: Vec<Unit>) -> Self {
        let mut models = Self::default();
        let namespaces = units.iter().filter_map(|unit| unit.root.value("namespace"));
        models.likely_namespaces = namespaces.map(|one| Box::from(&**one)).collect();
        let names = units.iter().map(|unit| Box::from(&**unit.name()));
        let defects = Defects::default();
        models.add(names.collect(), || Parsed { units, defects });
        models
    }

    fn add(&mut self, names: Vec<Box<str>>, parse: impl FnOnce() -> Parsed + Send + 'static) {
        let index = self.files.len();
        for name in names {
            let files = self.by_name.entry(name).or_default();
            if files.last() != Some(&index) {
                files.push(index);
            }
        }
        self.files.push(Lazy::new(Box::new(parse)));
    }

    /// Parses every file, on several cores, and returns the defects in them.
    pub fn parse_all(&self) -> Defects {
        let parsed = parallel::map(self.files.iter().collect(), FILES_A_THREAD, Lazy::force);
        let mut defects = Defects::default();
        for file in parsed {
            defects.append(file.defects.clone());
        }
        defects
    }

    /// All modules and submodules. A file is parsed only when the iterator reaches it.
    pub fn units(&self) -> impl Iterator<Item = &Unit> {
        self.files.iter().flat_map(|file| &file.units)
    }

    /// Each revision of the module or submodule `name`. Only the files that seem to define it are
    /// parsed.
    pub fn named<'m>(&'m self, name: &str) -> impl Iterator<Item = &'m Unit> + use<'m> {
        let found = self.by_name.get_key_value(name).into_iter();
        found.flat_map(move |(name, files)| {
            let units = files.iter().flat_map(|index| &self.files[*index].units);
            units.filter(move |unit| **unit.name() == **name)
        })
    }

    /// The names of the modules and submodules, and perhaps a few false ones. No file is parsed for
    /// them.
    pub fn likely_names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(|name| &**name)
    }
}

//! A catalogue's `.yang` files. Each file is parsed when it is first needed, by its own catalogue or by
//! a catalogue that borrows from it.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;

use crate::defect::Defects;
use crate::parallel;
use crate::source::bundle::SourceFile;
use crate::source::summary::Glance;
use crate::yang::Unit;
use crate::yang::parse::{
    likely_imports, likely_namespaces, likely_unit_names, parse, parse_heads,
};

/// One thread is started for this many files. Fewer files are parsed sooner than a thread starts.
const FILES_A_THREAD: usize = 16;

#[derive(Clone, Default)]
struct Parsed {
    units: Vec<Unit>,
    defects: Defects,
}

impl Parsed {
    fn of(file: &SourceFile, parse: fn(&SourceFile, &mut Defects) -> Vec<Unit>) -> Self {
        let mut defects = Defects::default();
        let units = parse(file, &mut defects);
        Self { units, defects }
    }
}

/// A file that is parsed on first use, which frees its text.
struct File {
    source: Mutex<Option<SourceFile>>,
    parsed: OnceLock<Parsed>,
}

impl File {
    fn new(source: SourceFile) -> Self {
        Self {
            source: Mutex::new(Some(source)),
            parsed: OnceLock::new(),
        }
    }

    fn of_parsed(units: Vec<Unit>, defects: Defects) -> Self {
        Self {
            source: Mutex::new(None),
            parsed: Parsed { units, defects }.into(),
        }
    }

    fn parsed(&self) -> &Parsed {
        self.parsed.get_or_init(|| {
            let source = self.source().take();
            source.map_or_else(Parsed::default, |source| Parsed::of(&source, parse))
        })
    }

    fn heads(&self) -> Parsed {
        let heads = self
            .source()
            .as_ref()
            .map(|source| Parsed::of(source, parse_heads));
        heads.unwrap_or_else(|| self.parsed().clone())
    }

    fn source(&self) -> MutexGuard<'_, Option<SourceFile>> {
        self.source.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

type Files = Lazy<Vec<File>, Box<dyn FnOnce() -> Vec<File> + Send>>;

pub(crate) struct Models {
    files: Files,
    pub index: Arc<FileIndex>,
}

/// The names in each file, and the files for each name.
#[derive(Debug)]
pub(crate) struct FileIndex {
    pub glances: Vec<Glance>,
    /// The files that seem to define each module and submodule, in their order.
    by_name: FxHashMap<Box<str>, Vec<usize>>,
}

impl FileIndex {
    fn new(glances: Vec<Glance>) -> Self {
        let mut by_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, glance) in glances.iter().enumerate() {
            for name in &glance.units {
                let files = by_name.entry(name.clone()).or_default();
                if files.last() != Some(&index) {
                    files.push(index);
                }
            }
        }
        Self { glances, by_name }
    }

    /// The indexes of the files that seem to define the module or submodule `name`.
    pub fn files_of(&self, name: &str) -> &[usize] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }
}

impl Default for Models {
    fn default() -> Self {
        Self::new(Vec::new(), Vec::new)
    }
}

impl Models {
    fn new(glances: Vec<Glance>, files: impl FnOnce() -> Vec<File> + Send + 'static) -> Self {
        Self {
            files: Lazy::new(Box::new(files)),
            index: Arc::new(FileIndex::new(glances)),
        }
    }

    pub fn of_files(files: Vec<SourceFile>) -> Self {
        /// A glance is so much quicker than parsing that a thread needs this many files to pay off.
        const GLANCES_A_THREAD: usize = 256;
        let glances = parallel::map(files.iter().collect(), GLANCES_A_THREAD, glance_at_file);
        Self::new(glances, || files.into_iter().map(File::new).collect())
    }

    pub fn of_units(units: Vec<Unit>) -> Self {
        let file = |unit| File::of_parsed(vec![unit], Defects::default());
        let glances = units.iter().map(glance_at_unit).collect();
        Self::new(glances, move || units.into_iter().map(file).collect())
    }

    /// Models whose files `read` gives on first use. It gives the defects of reading them too.
    pub fn unread(
        glances: Vec<Glance>,
        read: impl FnOnce() -> (Vec<SourceFile>, Defects) + Send + 'static,
    ) -> Self {
        Self::new(glances, || {
            let (files, defects) = read();
            let files = files.into_iter().map(File::new);
            files
                .chain([File::of_parsed(Vec::new(), defects)])
                .collect()
        })
    }

    /// Parses every file, on several cores, and returns the defects in them.
    pub fn parse_all(&self) -> Defects {
        let parsed = parallel::map(self.files.iter().collect(), FILES_A_THREAD, File::parsed);
        let mut defects = Defects::default();
        for file in parsed {
            defects.append(file.defects.clone());
        }
        defects
    }

    /// For each file, the [heads](parse_heads) of its units. The files' defects go to `defects`.
    pub fn heads(&self, defects: &mut Defects) -> Vec<Vec<Unit>> {
        let mut units = Vec::new();
        for file in parallel::map(self.files.iter().collect(), FILES_A_THREAD, File::heads) {
            defects.append(file.defects);
            units.push(file.units);
        }
        units
    }

    /// The modules and submodules in the files with these indexes, which are parsed on several cores.
    pub fn units_in(&self, files: Vec<usize>) -> impl Iterator<Item = &Unit> {
        let parsed = parallel::map(files, FILES_A_THREAD, |index| self.files[index].parsed());
        parsed.into_iter().flat_map(|file| &file.units)
    }

    /// All modules and submodules. A file is parsed only when the iterator reaches it.
    pub fn units(&self) -> impl Iterator<Item = &Unit> {
        self.files.iter().flat_map(|file| &file.parsed().units)
    }

    /// Each revision of the module or submodule `name`. Only the files that seem to define it are
    /// parsed.
    pub fn named<'m>(&'m self, name: &str) -> impl Iterator<Item = &'m Unit> + use<'m> {
        let found = self.index.by_name.get_key_value(name).into_iter();
        found.flat_map(move |(name, indexes)| {
            let files = indexes.iter().filter_map(|index| self.files.get(*index));
            let units = files.flat_map(|file| &file.parsed().units);
            units.filter(move |unit| **unit.name() == **name)
        })
    }
}

fn glance_at_file(file: &SourceFile) -> Glance {
    Glance {
        units: likely_unit_names(&file.text),
        namespaces: likely_namespaces(&file.text).collect(),
        imports: likely_imports(&file.text).collect(),
    }
}

fn glance_at_unit(unit: &Unit) -> Glance {
    let arguments = |keyword| unit.root.all(keyword).map(|one| Box::from(&*one.argument));
    Glance {
        units: vec![Box::from(&**unit.name())],
        namespaces: arguments("namespace").collect(),
        imports: arguments("import").chain(arguments("include")).collect(),
    }
}

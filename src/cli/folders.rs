//! Finds the other files of a program, and reads nothing outside the folders that it is given.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::{fs, io};

use seck_compiler::{Provider, SourceFile};
use seck_spec::text::escape;
use seck_spec::{Diagnostic, Limits, Module};

use super::files;
use super::interface::InterfaceFlag;

#[derive(Clone, Default, clap::Args)]
pub struct Includes {
    /// Also look here for the files of ML modules, and for those that .seck text uses. It may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    pub interface: InterfaceFlag,
}

impl Includes {
    pub fn is_empty(&self) -> bool {
        self.folders.is_empty() && self.interface.path().is_none()
    }

    /// A misspelt folder would otherwise show only as a module that is missing.
    pub fn check(&self) -> Result<(), String> {
        self.interface.read()?;
        self.folders.iter().try_for_each(|folder| match fs::metadata(folder) {
            Ok(metadata) if metadata.is_dir() => Ok(()),
            Ok(_) => Err(format!("-I needs a folder, and {} is not one", folder.display())),
            Err(error) => Err(format!("cannot use the folder {}: {error}", folder.display())),
        })
    }
}

pub struct Folders {
    /// In the order of the search.
    folders: Vec<PathBuf>,
    /// The [real path](real_path) of the main file, and the name that the compiler has for it.
    main: Option<(PathBuf, String)>,
    /// An editor's texts, by real path. They stand in for what is saved.
    buffers: HashMap<PathBuf, String>,
    interface: Option<SourceFile>,
    record: Mutex<Record>,
}

/// What a compilation has wanted.
#[derive(Default)]
pub struct Record {
    /// The file names that were asked for, in lower case, whether or not they were found.
    pub wanted: BTreeSet<String>,
    /// The files besides the main one, by their names in diagnostics.
    pub found: BTreeMap<String, Found>,
}

pub struct Found {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

/// `path` without symbolic links, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_path_buf())
}

impl Folders {
    /// A main file that has no path, such as standard input, has nothing beside it.
    pub fn new(main: Option<&Path>, main_name: &str, includes: &Includes) -> Folders {
        let beside_main = main.and_then(Path::parent).map(Path::to_path_buf);
        Folders {
            folders: beside_main.into_iter().chain(includes.folders.iter().cloned()).collect(),
            main: main.map(|path| (real_path(path), main_name.to_string())),
            buffers: HashMap::new(),
            interface: includes.interface.read().ok().flatten(),
            record: Mutex::default(),
        }
    }

    pub fn with_buffers(self, buffers: HashMap<PathBuf, String>) -> Folders {
        Folders { buffers, ..self }
    }

    /// The names of the files in its folders that have this extension, saved or not.
    pub fn file_names(&self, extension: &str) -> BTreeSet<String> {
        let folders = self.folders.iter().filter_map(|folder| fs::read_dir(folder.join(".")).ok());
        let saved = folders.flatten().flatten().map(|entry| entry.path());
        let paths = saved.chain(self.buffers.keys().cloned()).filter(|it| it.extension() == Some(extension.as_ref()));
        let names = paths.filter_map(|path| Some(path.file_name()?.to_str()?.to_string()));
        names.filter(|name| self.search(name).is_some()).collect()
    }

    pub fn take_record(&self) -> Record {
        std::mem::take(&mut self.record())
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().expect("nothing panics while it holds the record")
    }

    /// The entry `file_name` of `folder`, or the same with a capital.
    fn entry(&self, folder: &Path, file_name: &str) -> Option<PathBuf> {
        let mut capitalised = file_name.to_string();
        capitalised.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        let exists = |path: &PathBuf| {
            fs::symlink_metadata(path).is_ok()
                || (!self.buffers.is_empty() && self.buffers.contains_key(&real_path(path)))
        };
        [folder.join(file_name), folder.join(capitalised)].into_iter().find(exists)
    }

    /// An interface counts only beside its implementation, so that it never seals a namesake in another folder.
    fn search(&self, file_name: &str) -> Option<PathBuf> {
        let implementation = file_name.strip_suffix('i').unwrap_or(file_name);
        match self.folders.iter().find(|folder| self.entry(folder, implementation).is_some()) {
            Some(folder) => self.entry(folder, file_name),
            None => self.folders.iter().find_map(|folder| self.entry(folder, file_name)),
        }
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(text) = self.buffers.get(&real_path(path)) {
            return Ok(text.clone().into_bytes());
        }
        let target = fs::canonicalize(path)?;
        // The folder of a bare file name is empty, which stands for the current one.
        let holds_target =
            |folder: &PathBuf| fs::canonicalize(folder.join(".")).is_ok_and(|folder| target.starts_with(folder));
        if !self.folders.iter().any(holds_target) {
            return Err(io::Error::other("it is a link that leads outside the main file's folder and those of -I"));
        }
        let has = |path: &Path, kinds: [&str; 2]| kinds.iter().any(|kind| path.extension() == Some(kind.as_ref()));
        let (kinds, wanted) = match has(path, ["ml", "mli"]) {
            true => (["ml", "mli"], "an .ml or .mli file"),
            false => (["seck", "seckb"], "a .seck or .seckb file"),
        };
        if !has(&target, kinds) {
            return Err(io::Error::other(format!("it is a link to something other than {wanted}")));
        }
        // Opening a pipe could wait for ever.
        if !fs::metadata(&target)?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        files::read(&target)
    }
}

impl Provider for Folders {
    fn searches_folders(&self) -> bool {
        true
    }

    fn find(&self, file_name: &str) -> io::Result<Option<SourceFile>> {
        self.record().wanted.insert(file_name.to_ascii_lowercase());
        let Some(path) = self.search(file_name) else { return Ok(None) };
        if let Some((_, name)) = self.main.as_ref().filter(|(main, _)| *main == real_path(&path)) {
            // The compiler knows the main file by its name, and has its text.
            return Ok(Some(SourceFile { name: name.clone(), bytes: Vec::new() }));
        }
        let name = path.to_string_lossy().into_owned();
        let bytes = self.read(&path).map_err(|cause| io::Error::other(format!("{cause} (at {})", escape(&name))))?;
        self.record().found.insert(name.clone(), Found { path, bytes: bytes.clone() });
        Ok(Some(SourceFile { name, bytes }))
    }

    fn interface(&self) -> Option<SourceFile> {
        let file = self.interface.clone()?;
        let found = Found { path: file.name.clone().into(), bytes: file.bytes.clone() };
        self.record().found.insert(file.name.clone(), found);
        Some(file)
    }
}

/// `provider`, as the assembler takes it.
pub fn finder(provider: &dyn Provider) -> impl FnMut(&str) -> io::Result<Option<seck_assembler::SourceFile>> {
    |file_name| {
        Ok(provider.find(file_name)?.map(|SourceFile { name, bytes }| seck_assembler::SourceFile { name, bytes }))
    }
}

/// The assembler, in the shape of the compiler's entry points.
pub fn assemble(
    text: &str,
    name: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Result<Module, Vec<Diagnostic>> {
    match provider {
        Some(provider) => seck_assembler::assemble_with(text, name, &mut finder(&*provider), limits),
        None => seck_assembler::assemble(text, name, limits),
    }
}

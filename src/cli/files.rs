//! Reading and writing whole files.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use seck::Limits;
use tempfile::NamedTempFile;

/// How many symbolic links in a row are followed.
const MOST_LINKS: usize = 40;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Stops one byte past the limit on input, so that an endless file is refused like a large one.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> =
        if is_standard_stream(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    input.take(Limits::default().input_bytes as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((fs::canonicalize(one), fs::canonicalize(other)), (Ok(one), Ok(other)) if one == other)
}

/// Replaces the file at `path`, and keeps its owner, its permissions and the links to it. Whatever goes wrong, a whole
/// copy of the old or the new contents is left.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        // A device or a pipe has nothing to keep, and must not be renamed over.
        Some(metadata) if !metadata.is_file() => return fs::write(path, bytes),
        Some(metadata) if metadata.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    let path = follow_links(path)?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(".seck");
    let mut draft = match existing {
        // Only its owner can open this draft, until it has the old file's owner and permissions.
        Some(_) => builder.tempfile_in(folder)?,
        // `File::create_new` gives the permissions that any new file would have.
        None => builder.make_in(folder, |path| File::create_new(path))?,
    };
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    if let Some(metadata) = existing {
        if !can_stand_in(draft.as_file(), &metadata) {
            return overwrite(&path, bytes, draft);
        }
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// The file that `path` leads to, which need not exist.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

/// Gives `draft` the owner of the old file, unless that is not allowed or the old file has other names.
#[cfg(unix)]
fn can_stand_in(draft: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    old.nlink() == 1 && fchown(draft, Some(old.uid()), Some(old.gid())).is_ok()
}

#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &Metadata) -> bool {
    true
}

/// Writes into the old file itself. The draft stays if that fails half-way.
fn overwrite(path: &Path, bytes: &[u8], draft: NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all());
    written.or_else(|error| {
        let (_, kept) = draft.keep().map_err(|failure| failure.error)?;
        Err(io::Error::other(format!("{error}; the new contents are in {}", kept.display())))
    })
}

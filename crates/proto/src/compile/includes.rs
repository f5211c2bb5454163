//! Finding .proto files in include directories, as protoc does.

use std::path::{Component, Path, PathBuf};

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::text::Text;

/// The folders that the names of files start from, in the order in which they are searched.
pub(super) struct Includes(Vec<PathBuf>);

impl Includes {
    /// If none is given, they are the current directory and the folders of `files`.
    pub(super) fn new(given: &[PathBuf], files: &[PathBuf]) -> Includes {
        let mut folders = given.to_vec();
        if folders.is_empty() {
            folders.push(".".into());
            folders.extend(files.iter().map(|file| folder_of(file)));
        }
        Includes(folders)
    }

    /// The name that an `import` would have for a file that is given by its path on disk, or from an
    /// include directory. The folder of a file that is under none becomes one.
    pub(super) fn name_of(&mut self, file: &Path) -> Result<String> {
        let mut path = file.to_owned();
        if !file.exists()
            && let Some(found) = self.first_that_exists(file)
        {
            path = found;
        }
        let real_path = with_real_folder(&path).map_err(|cause| Error::io("read", file, cause))?;

        let name = match self.relative_path(&path, &real_path) {
            Some(name) => name,
            None => {
                self.0.push(folder_of(&path));
                path.file_name().unwrap_or_default().into()
            }
        };
        if let Some(first) = self.first_that_exists(&name)
            && first.canonicalize().ok() != real_path.canonicalize().ok()
        {
            let message = format!("{} is hidden by {}", file.display(), first.display());
            let help = "give the folder that both are under with `-I`";
            return Err(Diagnostic::error(codes::PROTO, message).with_help(help).into());
        }

        let parts: Vec<_> = name.iter().map(|part| part.to_string_lossy()).collect();
        Ok(parts.join("/"))
    }

    fn first_that_exists(&self, name: &Path) -> Option<PathBuf> {
        self.0.iter().map(|folder| folder.join(name)).find(|path| path.exists())
    }

    /// From the first include directory that it is under: as the two paths are spelled, which is all that
    /// protoc looks at, or else with their links followed.
    fn relative_path(&self, path: &Path, real_path: &Path) -> Option<PathBuf> {
        let whole_path = std::path::absolute(path).ok()?;
        self.0.iter().find_map(|folder| {
            if let Ok(name) = whole_path.strip_prefix(std::path::absolute(folder).ok()?)
                && is_plain(name)
            {
                return Some(name.to_owned());
            }
            Some(real_path.strip_prefix(folder.canonicalize().ok()?).ok()?.to_owned())
        })
    }

    /// The file that an `import` means. A name cannot lead out of the include directories.
    pub(super) fn find(&self, name: &str) -> Option<PathBuf> {
        if !is_plain(Path::new(name)) {
            return None;
        }
        let path = self.0.iter().map(|folder| folder.join(name)).find(|path| path.is_file())?;
        Some(path.components().filter(|part| *part != Component::CurDir).collect())
    }
}

fn is_plain(name: &Path) -> bool {
    name.components().all(|part| matches!(part, Component::Normal(_)))
}

fn folder_of(file: &Path) -> PathBuf {
    Path::new(".").join(file.parent().unwrap_or(file))
}

/// The file must exist. It keeps its own name even if it is a link.
fn with_real_folder(path: &Path) -> std::io::Result<PathBuf> {
    let folder = folder_of(path).canonicalize()?;
    path.metadata()?;
    Ok(folder.join(path.file_name().unwrap_or_default()))
}

/// The option files need not be on disk.
pub(super) fn built_in_options(name: &str) -> Option<Text> {
    let package = if name == "schemast/options.proto" {
        "schemast"
    } else if name == "ent/opts.proto" || name.ends_with("/ent/opts.proto") {
        "ent"
    } else {
        return None;
    };
    let text = crate::OPTIONS.replace("package schemast;", &format!("package {package};"));
    Some(Text::new(name, text))
}

//! Which model a command means, wherever in the project it runs.

use std::path::{Path, PathBuf};

use schemast_base::{Diagnostic, Error, Result, codes, shell_word};
use schemast_source::store::real_path;

use super::search::{self, Find};
use super::{Config, DEFAULT_DIR, DEFAULT_MIGRATIONS, FILE_NAME};

/// The most models that a message names.
const MAX_CHOICES: usize = 8;

impl Config {
    /// Reads the nearest `schemast.toml` from the current directory upward.
    ///
    /// Without one, it looks for the model: upward in `schema` and `src/schema`, then in the whole Cargo
    /// package or git repository. It is an error if that leaves open which one is meant. In a project
    /// that has no model, the schema directory is `./schema`.
    pub fn discover() -> Result<Config> {
        let here = current_dir()?;
        if let Some(config) = Config::nearest()? {
            config.expect_not_moved(&here)?;
            return Ok(config);
        }

        let folders = search::project_folders(&here);
        if let Some(dir) = folders.iter().find_map(|folder| search::model_at(folder)) {
            return Ok(Config::of_directory(&dir, &here));
        }
        Ok(only_model(&folders, &here)?.unwrap_or_else(Config::usual))
    }

    /// The nearest `schemast.toml` from the current directory upward, if there is one.
    #[doc(hidden)]
    pub fn nearest() -> Result<Option<Config>> {
        let here = current_dir()?;
        let mut paths = here.ancestors().map(|folder| folder.join(FILE_NAME));
        let Some(path) = paths.find(|path| path.exists()) else { return Ok(None) };
        Config::load(relative(&here, &path)).map(Some)
    }

    /// Notices a `dir` that does not exist, and that leads to a model from a folder further up. That
    /// is an error inside that model, which would get the new one as a part, and a warning elsewhere.
    #[doc(hidden)]
    pub fn notice_wrong_folder(dir: &Path) -> Result<Option<Diagnostic>> {
        if dir.is_absolute() || is_present(dir) {
            return Ok(None);
        }
        let here = current_dir()?;
        let mut candidates = search::project_folders(&here).into_iter().map(|up| up.join(dir));
        let Some(model) = candidates.find(|candidate| search::has_model(candidate)) else {
            return Ok(None);
        };

        let model = real_path(&model);
        let shown = relative(&here, &model);
        let message = format!(
            "there is no {} here, but the project has a model in {}",
            dir.display(),
            shown.display()
        );
        let help = format!("for that one, write `--dir {}`", word(&shown));
        if real_path(dir).starts_with(&model) {
            return Err(Diagnostic::error(codes::OTHER_MODEL, message).with_help(help).into());
        }
        Ok(Some(Diagnostic::warning(codes::OTHER_MODEL, message).with_help(help)))
    }

    /// The settings of a project that has no model yet.
    #[doc(hidden)]
    pub fn usual() -> Config {
        Config { path: None, dir: DEFAULT_DIR.into(), migrations: DEFAULT_MIGRATIONS.into() }
    }

    /// The settings for a model that no `schemast.toml` names.
    fn of_directory(dir: &Path, here: &Path) -> Config {
        // Migrations stand beside the directory, but not among the sources of a package.
        let parent = dir.parent().unwrap_or(dir);
        let package = parent.ancestors().find(|folder| is_package(folder));
        let home = match package {
            Some(package) if dir.starts_with(package.join("src")) => package,
            _ if parent.ends_with("src") => parent.parent().unwrap_or(parent),
            _ => parent,
        };

        let beside = parent.join(DEFAULT_MIGRATIONS);
        let migrations = if beside.is_dir() { beside } else { home.join(DEFAULT_MIGRATIONS) };
        Config { path: None, dir: relative(here, dir), migrations: relative(here, &migrations) }
    }

    /// Refuses a `dir` that is gone while the project has a model that no file names.
    fn expect_not_moved(&self, here: &Path) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        if is_present(&self.dir) {
            return Ok(());
        }

        let folder = real_path(&here.join(path).with_file_name(""));
        for find in search::below(&folder) {
            let Find::Directory(dir) = find else { continue };
            let message = format!(
                "{} names the directory {}, which does not exist, while there is a model in {}",
                path.display(),
                self.dir.display(),
                relative(here, &dir).display()
            );
            let help = format!(
                "if it has moved, write `dir = {}` there; to start another, run `schemast init`",
                super::toml_path(&relative(&folder, &dir))
            );
            return Err(Diagnostic::error(codes::OTHER_MODEL, message).with_help(help).into());
        }
        Ok(())
    }
}

/// The model of the package around `here`, or of the whole project if `here` is in no package.
fn only_model(folders: &[&Path], here: &Path) -> Result<Option<Config>> {
    let is_top = |folder: &Path| is_package(folder) || folder.join(".git").exists();
    let Some(&project) = folders.iter().rfind(|folder| is_top(folder)) else { return Ok(None) };
    let package = folders.iter().copied().find(|folder| is_package(folder)).unwrap_or(project);

    let mut configs = configs_below(package, here)?;
    if configs.len() == 1 {
        return Ok(configs.pop());
    }
    if !configs.is_empty() {
        return Err(which_model("this project has several models", &configs));
    }

    // A package may use the model of another, or be about to get its own.
    if package != project {
        let others = configs_below(project, here)?;
        if !others.is_empty() {
            return Err(which_model("this package has no model, but its project has", &others));
        }
    }
    Ok(None)
}

fn configs_below(top: &Path, here: &Path) -> Result<Vec<Config>> {
    Error::collect(search::below(top).into_iter().map(|find| match find {
        Find::Config(path) => Config::load(relative(here, &path)),
        Find::Directory(dir) => Ok(Config::of_directory(&dir, here)),
    }))
}

fn which_model(message: &str, configs: &[Config]) -> Error {
    let choices: Vec<String> = configs
        .iter()
        .take(MAX_CHOICES)
        .map(|config| format!("`--dir {}`", word(&config.dir)))
        .collect();
    let help = format!(
        "add {}; to start another here, run `schemast init --dir {DEFAULT_DIR}`",
        choices.join(" or ")
    );
    Diagnostic::error(codes::OTHER_MODEL, message).with_help(help).into()
}

/// A model may be all in the file of its module, beside a directory that is yet to be made.
fn is_present(dir: &Path) -> bool {
    dir.exists() || dir.with_added_extension("rs").exists()
}

fn is_package(folder: &Path) -> bool {
    folder.join("Cargo.toml").is_file()
}

fn word(path: &Path) -> String {
    shell_word(&path.to_string_lossy())
}

fn current_dir() -> Result<PathBuf> {
    let here = std::env::current_dir()
        .map_err(|cause| Error::io("find", "the current directory".as_ref(), cause))?;
    Ok(real_path(&here))
}

/// The way between two absolute paths.
pub(super) fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.iter().zip(to).take_while(|(ours, theirs)| ours == theirs).count();
    let mut way: PathBuf = std::iter::repeat_n("..", from.iter().count() - shared).collect();
    way.extend(to.iter().skip(shared));
    if way.as_os_str().is_empty() { ".".into() } else { way }
}

//! Where a revision has a schema directory that is somewhere else now.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use schemast_base::Result;
use schemast_source::store::{self, real_path};
use schemast_source::toml_file::TomlFile;

use super::tree::{Object, Tree};
use crate::Config;
use crate::config::model_folders::{
    directories_of, implementing_types, is_foreign_folder, uses_vocabulary,
};
use crate::config::{FILE_NAME, start_of};

/// The directory that the `schemast.toml` of `real_dir` named in the revision, if it was there.
pub(super) fn configured_then(tree: &Tree<'_>, real_dir: &Path) -> Result<Option<String>> {
    let repository = &tree.repository;
    let Some(config_path) = config_of(real_dir) else { return Ok(None) };
    let Some(path) = repository.path_within(&config_path) else { return Ok(None) };
    let Some(bytes) = tree.file(&path)? else { return Ok(None) };

    // A file that was at fault then says nothing, and the directory is looked for without it.
    let file = TomlFile::read(&bytes[..], &config_path);
    let Ok(config) = file.and_then(|file| Config::read(&file, &config_path)) else {
        return Ok(None);
    };
    Ok(repository.path_within(&real_path(&config.dir)))
}

/// The `schemast.toml` that names `real_dir`: that of the current directory, or one above `real_dir`.
fn config_of(real_dir: &Path) -> Option<PathBuf> {
    let above = real_dir.ancestors().filter_map(|folder| Config::load(folder.join(FILE_NAME)).ok());
    let mut configs = Config::nearest().ok().flatten().into_iter().chain(above);
    Some(real_path(&configs.find(|config| config.is_for(real_dir))?.path?))
}

/// The models of the revision whose files are gone, and that have the most names of types in common
/// with `real_dir`. If that has types, they must have one in common.
pub(super) fn likeliest_origins(tree: &Tree<'_>, real_dir: &Path) -> Result<Vec<String>> {
    let present_texts = store::scan(real_dir).unwrap_or_default();
    let present_names: BTreeSet<&str> =
        present_texts.iter().flat_map(|(_, text)| implementing_types(text)).collect();

    let all_files = tree.rust_files()?;
    let gone_files = gone_type_files(tree, &all_files)?;
    let gone_paths: Vec<PathBuf> = gone_files.iter().map(|(path, _)| path.clone()).collect();
    let known: BTreeSet<&Path> = all_files.iter().map(Path::new).collect();

    let mut scored = Vec::new();
    for directory in directories_of(&gone_paths, &|path| known.contains(path)) {
        let mut texts = Vec::new();
        for (path, text) in &gone_files {
            if path.with_extension("").starts_with(&directory) {
                texts.push(text.as_str());
            }
        }
        let names = texts.iter().flat_map(|text| implementing_types(text));
        let shared = names.filter(|name| present_names.contains(name)).count();

        let is_sample = directory.iter().any(|part| is_foreign_folder(&part.to_string_lossy()));
        let is_own_model = !is_sample && texts.iter().any(|text| uses_vocabulary(text));
        if shared > 0 || (present_names.is_empty() && is_own_model) {
            scored.push(((shared, !is_sample), directory.to_string_lossy().replace('\\', "/")));
        }
    }

    let best = scored.iter().map(|(score, _)| *score).max();
    scored.retain(|(score, _)| Some(*score) == best);
    Ok(scored.into_iter().map(|(_, directory)| directory).collect())
}

/// The files that had types in the revision and have none now, each with the text that it had.
fn gone_type_files(tree: &Tree<'_>, all_files: &[String]) -> Result<Vec<(PathBuf, String)>> {
    let has_types = |text: &str| implementing_types(text).next().is_some();
    let mut paths = all_files.to_vec();
    paths.retain(|path| !path.contains('\n'));
    paths.retain(|path| !has_types(&start_of(&tree.repository.top.join(path))));

    let mut files = Vec::new();
    for (path, object) in paths.iter().zip(tree.read(&paths)?) {
        let Object::File { bytes, .. } = object else { continue };
        let text = String::from_utf8_lossy(&bytes);
        if has_types(&text) {
            files.push((PathBuf::from(path), text.into_owned()));
        }
    }
    Ok(files)
}

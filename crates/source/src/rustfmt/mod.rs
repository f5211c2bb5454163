//! Keeps files in the style of the project's rustfmt, if they were in it.

mod joined;
mod runner;
mod settings;
mod standby;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use self::runner::{FEW_FILES, Runner};
use self::settings::Settings;
pub use self::standby::StandbyRustfmt;

/// What rustfmt makes of each text. `None` where it could not be run.
type Formatted<'t> = FxHashMap<&'t str, Option<String>>;

/// One file that an edit has changed or made.
pub struct Job<'a> {
    /// Where the file is, or will be.
    pub path: PathBuf,
    /// The text before the edit, or `None` for a new file.
    pub before: Option<&'a str>,
    /// The text as the edit left it.
    pub after: &'a str,
}

impl Job<'_> {
    /// New lines are laid out as rustfmt would, while a changed one may have to move or to wrap.
    fn only_adds_lines(&self) -> bool {
        let mut new_lines = self.after.lines();
        let mut old_lines = self.before.unwrap_or_default().lines();
        old_lines.all(|old| new_lines.any(|new| new == old))
    }
}

/// The text to write for each job: formatted if the file is new or was formatted before, and as
/// it is if it was not or if rustfmt cannot be run.
pub fn keep_formatted(jobs: &[Job<'_>], standby: &StandbyRustfmt) -> Vec<String> {
    // Each folder may have settings of its own.
    let mut positions_by_folder: BTreeMap<&Path, Vec<usize>> = BTreeMap::new();
    for (position, job) in jobs.iter().enumerate() {
        let folder = job.path.parent().unwrap_or(&job.path);
        positions_by_folder.entry(folder).or_default().push(position);
    }

    let mut texts = vec![String::new(); jobs.len()];
    for (folder, positions) in positions_by_folder {
        let settings = Settings::of(folder);
        let runner = Runner { settings: &settings, standby: Some(standby) };
        let folder_jobs: Vec<&Job<'_>> =
            positions.iter().map(|&position| &jobs[position]).collect();
        let formatted = format_jobs(&runner, &folder_jobs);
        for position in positions {
            texts[position] = text_to_write(&jobs[position], &formatted, &settings);
        }
    }
    texts
}

/// Formats the new text of each job, and the old text too where rustfmt changes the new one: only
/// then does it matter whether the file was formatted.
fn format_jobs<'t>(runner: &Runner<'_>, jobs: &[&Job<'t>]) -> Formatted<'t> {
    let mut first_run: Vec<&str> = jobs.iter().map(|job| job.after).collect();
    // For a few files, a second run costs more than taking along the old texts that it is likely to need.
    if (2..=FEW_FILES / 2).contains(&jobs.len()) {
        let changing = jobs.iter().filter(|job| !job.only_adds_lines());
        first_run.extend(changing.filter_map(|job| job.before));
    }
    let mut formatted = format_texts(runner, first_run);

    let mut second_run = Vec::new();
    for job in jobs {
        if let Some(before) = job.before
            && output_for(&formatted, job.after).is_some_and(|output| output != job.after)
            && !formatted.contains_key(before)
        {
            second_run.push(before);
        }
    }
    formatted.extend(format_texts(runner, second_run));
    formatted
}

fn format_texts<'t>(runner: &Runner<'_>, texts: Vec<&'t str>) -> Formatted<'t> {
    let outputs = runner.format_each(&texts);
    texts.into_iter().zip(outputs).collect()
}

fn output_for<'f>(formatted: &'f Formatted<'_>, text: &str) -> Option<&'f str> {
    formatted.get(text)?.as_deref()
}

fn text_to_write(job: &Job<'_>, formatted: &Formatted<'_>, settings: &Settings) -> String {
    let Some(output) = output_for(formatted, job.after) else { return job.after.to_owned() };
    let Some(before) = job.before else {
        return match settings.line_end {
            Some(line_end) => output.replace("\r\n", "\n").replace('\n', line_end),
            None => output.to_owned(),
        };
    };

    let was_formatted = before.trim().is_empty() || output_for(formatted, before) == Some(before);
    if was_formatted { output.to_owned() } else { job.after.to_owned() }
}

/// Formats the modules of a generated crate at `dir`, with the settings of `config` or else with those
/// that hold there. `None` stands for a text on which rustfmt could not be run.
#[doc(hidden)]
pub fn format_modules(dir: &Path, config: Option<&str>, texts: &[&str]) -> Vec<Option<String>> {
    let mut settings = Settings::of(dir);
    settings.edition = "2024".to_owned();

    // The file is deleted when this is dropped.
    let Ok(config_file) = config.map(temporary_file).transpose() else {
        return vec![None; texts.len()];
    };
    if let Some(file) = &config_file {
        settings.config = Some(file.path().to_owned());
    }
    Runner { settings: &settings, standby: None }.format_each(texts)
}

fn temporary_file(text: &str) -> std::io::Result<tempfile::NamedTempFile> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, text)?;
    Ok(file)
}

//! Keeps files in the style of the project's rustfmt, if they were in it.

mod joined;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use schemast_base::{text_start, workers};

/// The most files for one run of rustfmt, which keeps its command line short.
const BATCH: usize = 500;

/// As many files as rustfmt formats in the time that it takes to start.
const FEW: usize = 32;

const CONFIG_NAMES: [&str; 2] = [".rustfmt.toml", "rustfmt.toml"];

/// What rustfmt makes of each text. `None` where it could not be run.
type Formatted<'t> = FxHashMap<&'t str, Option<String>>;

pub struct Job<'a> {
    /// Where the file is, or will be.
    pub path: PathBuf,
    /// `None` for a new file.
    pub before: Option<&'a str>,
    pub after: &'a str,
}

/// The text to write for each job: formatted if the file is new or was formatted before, and as
/// it is if it was not or if rustfmt cannot be run.
pub fn keep_formatted(jobs: &[Job<'_>], spare: &StandbyRustfmt) -> Vec<String> {
    let mut texts: Vec<String> = jobs.iter().map(|job| job.after.to_owned()).collect();
    let mut folders: BTreeMap<&Path, Vec<usize>> = BTreeMap::new();
    for (at, job) in jobs.iter().enumerate() {
        folders.entry(job.path.parent().unwrap_or(&job.path)).or_default().push(at);
    }
    for (folder, members) in folders {
        let project = Project { spare: Some(spare), ..Project::of(folder) };
        let own = || members.iter().map(|&at| &jobs[at]);
        // What a file was matters only if the edit needs mending. That takes a second run, which
        // for a few files is worth saving where it is likely.
        let is_few = (2..=FEW / 2).contains(&members.len());
        let likely = own().filter(|job| is_few && !job.only_adds()).filter_map(|job| job.before);
        let mut formatted = project.format(own().map(|job| job.after).chain(likely).collect());
        let mended =
            own().filter(|job| formatted[job.after].as_ref().is_some_and(|own| own != job.after));
        let rest = mended.filter_map(|job| job.before).filter(|old| !formatted.contains_key(old));
        formatted.extend(project.format(rest.collect()));
        for &at in &members {
            let Some(text) = &formatted[jobs[at].after] else { continue };
            let was_formatted = |old: &str| {
                old.trim().is_empty()
                    || formatted.get(old).is_some_and(|own| own.as_deref() == Some(old))
            };
            match (jobs[at].before, project.line_end) {
                (Some(before), _) if !was_formatted(before) => {}
                (None, Some(end)) => texts[at] = text.replace("\r\n", "\n").replace('\n', end),
                _ => text.clone_into(&mut texts[at]),
            }
        }
    }
    texts
}

/// Formats the modules of a generated crate at `dir`, with the settings of `config` or else with those
/// that hold there. `None` stands for a text on which rustfmt could not be run.
#[doc(hidden)]
pub fn format_modules(dir: &Path, config: Option<&str>, texts: &[&str]) -> Vec<Option<String>> {
    let project = Project { edition: "2024".to_owned(), ..Project::of(dir) };
    let Some(config) = config else { return project.format_each(texts) };
    match tempfile::NamedTempFile::new().and_then(|file| fs::write(&file, config).map(|()| file)) {
        Ok(file) => Project { config: Some(file.path().to_owned()), ..project }.format_each(texts),
        Err(_) => vec![None; texts.len()],
    }
}

impl Job<'_> {
    /// New lines are laid out as rustfmt would, while a changed one may have to move or to wrap.
    fn only_adds(&self) -> bool {
        let mut new = self.after.lines();
        self.before.unwrap_or_default().lines().all(|old| new.any(|line| line == old))
    }
}

/// A rustfmt that is started before there is anything to format, since starting takes it longer than
/// formatting a file does. It waits for its input, in the folder that is beside it here.
#[derive(Default)]
pub struct StandbyRustfmt(Mutex<Option<(PathBuf, Child)>>);

impl StandbyRustfmt {
    pub fn start(folder: &Path) -> StandbyRustfmt {
        let project = Project::of(folder);
        StandbyRustfmt(Mutex::new(project.spawn().map(|child| (project.folder, child))))
    }

    fn is_waiting(&self) -> bool {
        self.0.lock().is_ok_and(|own| own.is_some())
    }

    fn take(&self, folder: &Path) -> Option<Child> {
        Some(self.0.lock().ok()?.take_if(|(own, _)| own == folder)?.1)
    }
}

impl Drop for StandbyRustfmt {
    fn drop(&mut self) {
        if let Ok(Some((_, child))) = self.0.get_mut() {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// How texts reach rustfmt.
enum Way {
    Pipe,
    Files,
}

struct Project<'s> {
    spare: Option<&'s StandbyRustfmt>,
    /// Where rustfmt runs, which also chooses its toolchain.
    folder: PathBuf,
    config: Option<PathBuf>,
    edition: String,
    line_end: Option<&'static str>,
}

impl Project<'_> {
    fn of(folder: &Path) -> Self {
        let absolute = std::path::absolute(folder.join(".")).unwrap_or_else(|_| folder.to_owned());
        let folder =
            absolute.ancestors().find_map(|dir| dir.canonicalize().ok()).unwrap_or(absolute);
        let configs = folder.ancestors().flat_map(|dir| CONFIG_NAMES.map(|name| dir.join(name)));
        let config = configs.into_iter().find(|path| path.is_file());
        let setting = |path: &Path, keys: &[&str]| {
            let table = toml::Value::Table(read_toml(path)?);
            Some(keys.iter().try_fold(&table, |value, key| value.get(key))?.as_str()?.to_owned())
        };
        let of_cargo = folder.ancestors().map(|dir| dir.join("Cargo.toml")).find_map(|manifest| {
            setting(&manifest, &["package", "edition"])
                .or_else(|| setting(&manifest, &["workspace", "package", "edition"]))
        });
        let configured = |key| setting(config.as_deref()?, &[key]);
        let edition =
            of_cargo.or_else(|| configured("edition")).unwrap_or_else(|| "2021".to_owned());
        let line_end =
            configured("newline_style").and_then(|style| match style.to_lowercase().as_str() {
                "windows" => Some("\r\n"),
                "unix" => Some("\n"),
                _ => None,
            });
        Project { spare: None, folder, config, edition, line_end }
    }

    fn command(&self) -> Command {
        let mut command =
            Command::new(std::env::var_os("RUSTFMT").unwrap_or_else(|| OsString::from("rustfmt")));
        command.current_dir(&self.folder).env("RUSTUP_AUTO_INSTALL", "0").stderr(Stdio::null());
        command.args(["--edition", &self.edition, "--config", "newline_style=Unix"]);
        if let Some(config) = &self.config {
            command.arg("--config-path").arg(config);
        }
        command
    }

    fn format<'t>(&self, texts: Vec<&'t str>) -> Formatted<'t> {
        let formatted = self.format_each(&texts);
        texts.into_iter().zip(formatted).collect()
    }

    /// What each text is when it is formatted, with its own line ends and byte-order mark.
    fn format_each(&self, texts: &[&str]) -> Vec<Option<String>> {
        let plain: Vec<String> =
            texts.iter().map(|text| text[text_start(text)..].replace("\r\n", "\n")).collect();
        let batches = self.batches(&plain);
        let outputs = workers::map(&batches, |(way, batch)| {
            let texts: Vec<&str> = batch.iter().map(|&at| plain[at].as_str()).collect();
            match (way, &texts[..]) {
                (_, [only]) => vec![self.through_pipe(only)],
                (Way::Pipe, _) => match joined::format(&texts, |text| self.through_pipe(text)) {
                    Some(outputs) => outputs.into_iter().map(Some).collect(),
                    None => texts.iter().map(|text| self.through_pipe(text)).collect(),
                },
                (Way::Files, _) => self.through_files(&texts).unwrap_or(vec![None; texts.len()]),
            }
        });
        let mut formatted = vec![None; texts.len()];
        let places = batches.into_iter().flat_map(|(_, batch)| batch);
        for (at, output) in places.zip(outputs.into_iter().flatten()) {
            let (mark, line_end) =
                (&texts[at][..text_start(texts[at])], crate::splice::line_end_at(texts[at], 0));
            let is_whole =
                |output: &String| output.trim().is_empty() == plain[at].trim().is_empty();
            formatted[at] = output
                .filter(is_whole)
                .map(|output| mark.to_owned() + &output.replace('\n', line_end));
        }
        formatted
    }

    /// The runs of rustfmt to make, each with the positions of its texts.
    fn batches(&self, texts: &[String]) -> Vec<(Way, Vec<usize>)> {
        let is_spare = self.spare.is_some_and(StandbyRustfmt::is_waiting) && texts.len() <= FEW;
        let (joined, rest): (Vec<usize>, Vec<usize>) =
            (0..texts.len()).partition(|&at| is_spare && joined::can_join(&texts[at]));
        let (alone, filed): (Vec<usize>, Vec<usize>) =
            rest.into_iter().partition(|&at| may_lead_out(&texts[at]));
        let piped = joined.chunks(FEW).chain(alone.chunks(1)).map(|batch| (Way::Pipe, batch));
        // As many for each core, so that none is left to run alone.
        let runs = filed.len().div_ceil(BATCH).max(1).next_multiple_of(workers::count());
        let filed = filed.chunks(filed.len().div_ceil(runs).max(FEW));
        let all = piped.chain(filed.map(|batch| (Way::Files, batch)));
        all.map(|(way, batch)| (way, batch.to_vec())).collect()
    }

    fn spawn(&self) -> Option<Child> {
        self.command().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()
    }

    fn through_pipe(&self, text: &str) -> Option<String> {
        let mut child =
            self.spare.and_then(|spare| spare.take(&self.folder)).or_else(|| self.spawn())?;
        let mut input = child.stdin.take()?;
        let output = std::thread::scope(|scope| {
            scope.spawn(move || input.write_all(text.as_bytes()));
            child.wait_with_output().ok()
        });
        String::from_utf8(output.filter(|output| output.status.success())?.stdout).ok()
    }

    /// `None` if rustfmt cannot be started.
    fn through_files(&self, texts: &[&str]) -> Option<Vec<Option<String>>> {
        let scratch = tempfile::tempdir().ok()?;
        let mut paths = Vec::new();
        for (at, text) in texts.iter().enumerate() {
            paths.push(scratch.path().join(format!("{at}.rs")));
            fs::write(&paths[at], text).ok()?;
        }
        let mut command = self.command();
        // rustfmt does not promise this setting. One without it fails, as the modules are not there.
        if texts.iter().any(|text| has_word(text, "mod")) {
            command.args(["--config", "skip_children=true"]);
        }
        let status =
            command.args(&paths).stdin(Stdio::null()).stdout(Stdio::null()).status().ok()?;
        Some(match status.success() {
            true => paths.iter().map(|path| fs::read_to_string(path).ok()).collect(),
            false => texts.iter().map(|text| self.through_pipe(text)).collect(),
        })
    }
}

fn read_toml(path: &Path) -> Option<toml::Table> {
    let text = fs::read_to_string(path).ok()?;
    text[text_start(&text)..].parse().ok()
}

/// Given a file, and not standard input, rustfmt may follow `#[path]` and rewrite what it finds there.
fn may_lead_out(text: &str) -> bool {
    has_word(text, "mod") && has_word(text, "path")
}

fn has_word(text: &str, word: &str) -> bool {
    crate::syntax::word_offsets(text, word).next().is_some()
}

//! Getting many texts through rustfmt in few runs.

use std::fs;
use std::io::Write as _;
use std::process::Stdio;

use schemast_base::{text_start, workers};

use super::settings::Settings;
use super::{StandbyRustfmt, joined};
use crate::splice::line_end_at;

/// The most files for one run of rustfmt, which keeps its command line short.
const MAX_FILES_PER_RUN: usize = 500;

/// The most texts that are joined for one run.
const MAX_TEXTS_PER_RUN: usize = 2000;

/// As many files as rustfmt formats in the time that it takes to start.
pub(super) const FEW_FILES: usize = 32;

pub(super) struct Runner<'a> {
    pub(super) settings: &'a Settings,
    pub(super) standby: Option<&'a StandbyRustfmt>,
}

/// One run of rustfmt.
struct Batch {
    input: Input,
    /// Those of its texts among all.
    positions: Vec<usize>,
}

/// How texts reach rustfmt.
#[derive(Clone, Copy)]
enum Input {
    Pipe,
    Files,
}

impl Runner<'_> {
    /// What each text is when it is formatted, with its own line ends and byte-order mark. `None`
    /// stands for a text on which rustfmt could not be run.
    pub(super) fn format_each(&self, texts: &[&str]) -> Vec<Option<String>> {
        let plain: Vec<String> =
            texts.iter().map(|text| text[text_start(text)..].replace("\r\n", "\n")).collect();
        let batches = self.batches(&plain);
        let outputs = workers::map(&batches, |batch| self.run(batch, &plain));

        let mut formatted = vec![None; texts.len()];
        let positions = batches.into_iter().flat_map(|batch| batch.positions);
        for (position, output) in positions.zip(outputs.into_iter().flatten()) {
            // rustfmt may succeed and print nothing, as it does for a file that it is told to skip.
            if let Some(output) = output
                && output.trim().is_empty() == plain[position].trim().is_empty()
            {
                formatted[position] = Some(encoded_like(texts[position], &output));
            }
        }
        formatted
    }

    fn batches(&self, texts: &[String]) -> Vec<Batch> {
        let mut joinable = Vec::new();
        let mut as_files = Vec::new();
        let mut batches = Vec::new();
        for (position, text) in texts.iter().enumerate() {
            if may_lead_out(text) {
                batches.push(Batch { input: Input::Pipe, positions: vec![position] });
            } else if joined::can_join(text) {
                joinable.push(position);
            } else {
                as_files.push(position);
            }
        }

        // Joined texts go first, to get the rustfmt that is waiting.
        let joined = in_runs(&joinable, Input::Pipe);
        joined.chain(batches).chain(in_runs(&as_files, Input::Files)).collect()
    }

    fn run(&self, batch: &Batch, all_texts: &[String]) -> Vec<Option<String>> {
        let texts: Vec<&str> =
            batch.positions.iter().map(|&position| all_texts[position].as_str()).collect();
        if texts.len() == 1 {
            return self.one_by_one(&texts);
        }

        match batch.input {
            Input::Pipe => match joined::format(&texts, |text| self.through_pipe(text)) {
                Some(outputs) => outputs.into_iter().map(Some).collect(),
                None => self.as_files(&texts),
            },
            Input::Files => self.as_files(&texts),
        }
    }

    fn as_files(&self, texts: &[&str]) -> Vec<Option<String>> {
        let runs = texts.chunks(MAX_FILES_PER_RUN);
        runs.flat_map(|run| self.through_files(run).unwrap_or_else(|| vec![None; run.len()]))
            .collect()
    }

    fn one_by_one(&self, texts: &[&str]) -> Vec<Option<String>> {
        texts.iter().map(|text| self.through_pipe(text)).collect()
    }

    pub(super) fn through_pipe(&self, text: &str) -> Option<String> {
        let waiting = self.standby.and_then(|standby| standby.take(&self.settings.folder));
        let mut child = waiting.or_else(|| self.settings.spawn())?;

        // Writing on another thread keeps two full pipes from blocking each other.
        let mut input = child.stdin.take()?;
        let output = std::thread::scope(|scope| {
            scope.spawn(move || input.write_all(text.as_bytes()));
            child.wait_with_output().ok()
        })?;

        if !output.status.success() {
            return None;
        }
        String::from_utf8(output.stdout).ok()
    }

    /// `None` if rustfmt cannot be started.
    fn through_files(&self, texts: &[&str]) -> Option<Vec<Option<String>>> {
        let scratch = tempfile::tempdir().ok()?;
        let mut paths = Vec::new();
        for (number, text) in texts.iter().enumerate() {
            let path = scratch.path().join(format!("{number}.rs"));
            fs::write(&path, text).ok()?;
            paths.push(path);
        }

        let mut command = self.settings.command();
        // rustfmt does not promise this setting. One without it fails, as the modules are not there.
        if texts.iter().any(|text| has_word(text, "mod")) {
            command.args(["--config", "skip_children=true"]);
        }
        let status =
            command.args(&paths).stdin(Stdio::null()).stdout(Stdio::null()).status().ok()?;
        if !status.success() {
            return Some(self.one_by_one(texts));
        }
        Some(paths.iter().map(|path| fs::read_to_string(path).ok()).collect())
    }
}

/// As many runs for each core, so that none is left to run alone.
fn in_runs(positions: &[usize], input: Input) -> impl Iterator<Item = Batch> {
    let most = match input {
        Input::Pipe => MAX_TEXTS_PER_RUN,
        Input::Files => MAX_FILES_PER_RUN,
    };
    let runs = positions.len().div_ceil(most).max(1).next_multiple_of(workers::count());
    let files_per_run = positions.len().div_ceil(runs).max(FEW_FILES);
    positions.chunks(files_per_run).map(move |run| Batch { input, positions: run.to_vec() })
}

/// `output` with the byte-order mark and the line ends of `original`.
fn encoded_like(original: &str, output: &str) -> String {
    let byte_order_mark = &original[..text_start(original)];
    byte_order_mark.to_owned() + &output.replace('\n', line_end_at(original, 0))
}

/// Given a file, and not standard input, rustfmt may follow `#[path]` and rewrite what it finds there.
fn may_lead_out(text: &str) -> bool {
    has_word(text, "mod") && has_word(text, "path")
}

fn has_word(text: &str, word: &str) -> bool {
    crate::syntax::word_offsets(text, word).next().is_some()
}

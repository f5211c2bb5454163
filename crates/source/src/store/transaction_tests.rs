use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;

type Listing = BTreeMap<String, String>;

fn listing(files: &[(&str, &str)]) -> Listing {
    files.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect()
}

fn before() -> Listing {
    listing(&[("a.rs", "old a"), ("gone.rs", "old gone"), ("z.rs", "old z")])
}

fn after() -> Listing {
    listing(&[("a.rs", "new a"), ("made.rs", "new made"), ("z.rs", "new z")])
}

fn on_disk(dir: &Path) -> Listing {
    let mut files = Listing::new();
    for entry in fs::read_dir(dir).unwrap() {
        let entry = entry.unwrap();
        let text = fs::read_to_string(entry.path()).unwrap();
        files.insert(entry.file_name().into_string().unwrap(), text);
    }
    files
}

/// Runs `work` on a disk whose nth step fails if `fails(n)`, and counts the steps.
fn faulty<T>(
    dir: &Path,
    fails: impl Fn(usize) -> bool + Sync,
    work: impl FnOnce(Disk) -> T,
) -> (T, usize) {
    let steps = AtomicUsize::new(0);
    let gate = || {
        let step = steps.fetch_add(1, Ordering::SeqCst);
        if fails(step) { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    };
    (work(Disk { dir, gate: &gate }), steps.into_inner())
}

fn write(fails: impl Fn(usize) -> bool + Sync) -> (tempfile::TempDir, Result<()>, usize) {
    let dir = tempfile::tempdir().unwrap();
    let (old, new) = (before(), after());
    for (name, text) in &old {
        fs::write(dir.path().join(name), text).unwrap();
    }
    let writes = ["a.rs", "gone.rs", "made.rs", "z.rs"].map(|path| Write {
        path,
        old: old.get(path).map(String::as_bytes),
        new: new.get(path).map(String::as_bytes),
        modelled_on: None,
    });
    let (result, steps) = faulty(dir.path(), fails, |disk| disk.commit(&writes));
    (dir, result, steps)
}

fn step_count() -> usize {
    let (dir, result, steps) = write(|_| false);
    result.unwrap();
    assert_eq!(on_disk(dir.path()), after());
    steps
}

#[test]
fn a_failure_at_any_step_leaves_what_the_result_says() {
    let mut refused = 0;
    for failing in 0..step_count() {
        let (dir, result, _) = write(|step| step == failing);
        if result.is_err() {
            refused += 1;
            assert_eq!(on_disk(dir.path()), before(), "step {failing}");
        } else {
            recover(dir.path()).unwrap();
            assert_eq!(on_disk(dir.path()), after(), "step {failing}");
        }
    }
    assert!(refused >= 15, "only {refused} steps could fail");
}

#[test]
fn a_kill_at_any_step_of_a_write_an_undo_or_a_recovery_is_made_whole() {
    let steps = step_count();
    let mut outcomes = Vec::new();
    for failing in 0..steps {
        for killed in failing..failing + 12 {
            for recovery_killed in [0, 1, 2, 4, 6] {
                let (dir, ..) = write(|step| step == failing || step >= killed);
                let _ = faulty(dir.path(), |step| step >= recovery_killed, |disk| disk.recover());
                recover(dir.path()).unwrap();
                let found = on_disk(dir.path());
                assert!(found == before() || found == after(), "{failing} {killed}: {found:?}");
                outcomes.push(found);
            }
        }
    }
    assert!(outcomes.contains(&before()) && outcomes.contains(&after()));
}

/// A directory whose write was killed after `a.rs` and before `z.rs`.
fn half_written() -> tempfile::TempDir {
    let dirs = (0..step_count()).map(|killed| write(|step| step >= killed).0);
    dirs.into_iter().find(|dir| on_disk(dir.path())["a.rs"] == "new a").unwrap()
}

#[test]
fn recovery_keeps_what_a_person_wrote_after_the_kill() {
    for (name, mut expected) in [("a.rs", after()), ("z.rs", before())] {
        let dir = half_written();
        fs::write(dir.path().join(name), "by hand").unwrap();
        recover(dir.path()).unwrap();
        expected.insert(name.into(), "by hand".into());
        assert_eq!(on_disk(dir.path()), expected);
    }
}

#[test]
fn recovery_refuses_when_either_way_would_lose_an_edit() {
    let dir = half_written();
    for name in ["a.rs", "z.rs"] {
        fs::write(dir.path().join(name), "by hand").unwrap();
    }
    let untouched = on_disk(dir.path());
    assert_eq!(recover(dir.path()).unwrap_err().code(), "interrupted");
    assert_eq!(on_disk(dir.path()), untouched);
}

#[test]
fn a_journal_that_is_newer_or_leads_outside_is_refused() {
    for journal in [
        r#"{"version":2,"files":[]}"#,
        r#"{"version":1,"files":[{"path":"../x","old":1,"new":null}]}"#,
    ] {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join(".schemast-commit"), journal).unwrap();
        assert_eq!(recover(dir.path()).unwrap_err().code(), "interrupted");
    }
}

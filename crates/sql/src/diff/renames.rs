//! What `--rename` says, and the flags that would settle a doubt.

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::identity::{Doubt, Item, Reading, Siblings};

/// The renames that the user has told of.
#[derive(Default)]
pub(crate) struct Renames {
    all: Vec<Rename>,
    /// The paths of all that could have been meant, for the message on one that names nothing.
    known_paths: Vec<String>,
}

struct Rename {
    old_path: String,
    /// Empty for something that was removed.
    new_name: String,
    is_used: bool,
}

/// What can stand before the names of some siblings: nothing for types, `User.` or `users.` for fields.
#[derive(Clone)]
pub(super) struct Prefixes {
    /// The first is the one that messages use.
    all: Vec<String>,
}

impl Prefixes {
    pub(super) fn none() -> Prefixes {
        Prefixes { all: vec![String::new()] }
    }

    /// For the parts of something that goes by any of `names`.
    pub(super) fn within(&self, names: &[&str]) -> Prefixes {
        let mut all = Vec::new();
        for prefix in &self.all {
            all.extend(names.iter().map(|name| format!("{prefix}{name}.")));
        }
        Prefixes { all }
    }

    fn path(&self, item: &Item<'_>) -> String {
        if item.scope.is_empty() {
            format!("{}{}", self.all[0], item.name)
        } else {
            format!("{}.{}", item.scope, item.name)
        }
    }

    /// The position of the item at `path`. A name in the schemas goes before one in the database.
    fn find(&self, items: &[Item<'_>], path: &str) -> Option<usize> {
        let ends_with =
            |name: &str| self.all.iter().any(|prefix| path.strip_prefix(prefix) == Some(name));
        let by_name = items.iter().position(|item| {
            if item.scope.is_empty() { ends_with(item.name) } else { self.path(item) == path }
        });
        by_name.or_else(|| items.iter().position(|item| ends_with(item.stored_as)))
    }
}

impl Renames {
    pub(crate) fn new(given: &[(String, String)]) -> Renames {
        let all = given.iter().map(|(old_path, new_name)| Rename {
            old_path: old_path.clone(),
            new_name: new_name.clone(),
            is_used: false,
        });
        Renames { all: all.collect(), known_paths: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// What the user says of these siblings.
    pub(super) fn told(
        &mut self,
        siblings: &Siblings<'_, '_>,
        prefixes: &Prefixes,
    ) -> Result<Vec<Reading>> {
        let mut readings: Vec<Reading> = Vec::new();
        if self.is_empty() {
            return Ok(readings);
        }
        self.known_paths.extend(siblings.old.iter().map(|item| prefixes.path(item)));

        for rename in self.all.iter_mut().filter(|rename| !rename.is_used) {
            let Some(old) = prefixes.find(siblings.old, &rename.old_path) else { continue };
            rename.is_used = true;
            let new = rename.target(&siblings.old[old], siblings.new, prefixes)?;
            let clashes = |other: &Reading| other.0 == old || new.is_some() && other.1 == new;
            if readings.iter().any(clashes) {
                return Err(rename.fault("contradicts another `--rename`").into());
            }
            readings.push((old, new));
        }
        Ok(readings)
    }

    pub(super) fn expect_all_used(&self) -> Result<()> {
        let unused = self.all.iter().filter(|rename| !rename.is_used).map(|rename| {
            rename
                .fault("names nothing that the migrations so far have and that can stay")
                .with_help("write the old name under the present name of its type, as in `User.name=full_name`")
                .suggesting(&rename.old_path, &self.known_paths)
        });
        Error::unless_empty(unused.collect())
    }
}

impl Rename {
    fn fault(&self, cause: &str) -> Diagnostic {
        let flag = format!("--rename {}={}", self.old_path, self.new_name);
        Diagnostic::error(codes::BAD_RENAME, format!("`{flag}` {cause}"))
    }

    fn target(
        &self,
        old: &Item<'_>,
        items: &[Item<'_>],
        prefixes: &Prefixes,
    ) -> Result<Option<usize>> {
        let name = self.new_name.as_str();
        if name.is_empty() {
            return Ok(None);
        }
        let found = items
            .iter()
            .position(|item| item.scope == old.scope && item.name == name)
            .or_else(|| prefixes.find(items, name))
            .or_else(|| items.iter().position(|item| item.stored_as == name))
            .or_else(|| items.iter().position(|item| item.edge == Some(name)));
        if found.is_none() {
            let fault =
                self.fault(&format!("leads to `{name}`, which the schemas do not have, or keep in another kind of place now"));
            return Err(fault.suggesting(name, items.iter().map(|item| item.name)).into());
        }
        Ok(found)
    }
}

/// The refusal that names both readings, each with its flag.
pub(super) fn refusal(
    doubt: &Doubt,
    siblings: &Siblings<'_, '_>,
    prefixes: &Prefixes,
) -> Diagnostic {
    let [(first, first_flag), (second, second_flag)] = doubt.0.map(|(old, new)| {
        let old = &siblings.old[old];
        let path = prefixes.path(old);
        let Some(new) = new.map(|new| &siblings.new[new]) else {
            return (format!("`{path}` was removed"), format!("--rename {path}="));
        };
        let name = if new.scope == old.scope { new.name.to_owned() } else { prefixes.path(new) };
        let reading = if name == old.name {
            format!("`{path}` is still `{name}`")
        } else {
            format!("`{path}` is now `{name}`")
        };
        (reading, format!("--rename {path}={name}"))
    });
    let message = format!("the schemas can be read in two ways: {first}, or {second}");
    Diagnostic::error(codes::AMBIGUOUS_RENAME, message)
        .with_help(format!("say which with `{first_flag}` or `{second_flag}`"))
}

/// For something that is taken to have its first name again.
pub(super) fn renamed_back(old: &Item<'_>, new: &Item<'_>, prefixes: &Prefixes) -> Diagnostic {
    let path = prefixes.path(old);
    let message = format!("`{path}` has its first name `{}` again, and keeps its data", new.name);
    Diagnostic::note(codes::RENAMED_BACK, message).with_help(format!(
        "if it was removed and `{}` is new, plan this again with `--rename {path}=`",
        new.name
    ))
}

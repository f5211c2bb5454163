//! One round of changes to the files as they are: byte edits, and the imports that they need.

use std::collections::{BTreeMap, BTreeSet};

use schemast_base::{Diagnostic, Error, Result, Span, codes, workers};
use schemast_source::files::Files;
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::{Splice, items};
use schemast_source::syntax::{Item, ItemKind, Visibility};
use schemast_source::usage::Declared;

use super::unsafe_edit;
use crate::workspace::{Pending, Workspace};

/// Collects changes to the files. They are not made until the [`step`] ends, so spans stay true.
pub(crate) struct Editor<'a> {
    pub(crate) files: &'a Files,
    pub(super) pending: &'a Pending,
    /// Whether to write whole paths, as in code under `#[cfg]`, where an import might go unused.
    pub(super) avoids_imports: bool,
    pub(crate) notices: Vec<Diagnostic>,
    /// The types that new code names.
    pub(super) named_types: BTreeSet<String>,
    /// The `#[allow]` attributes that are being written: the file, the offset and the lint.
    pub(super) allowed: BTreeSet<(&'a str, usize, String)>,
    /// By file.
    splices: BTreeMap<&'a str, (ScopeRef<'a>, Splice)>,
    /// By file and scope.
    imports: BTreeMap<(&'a str, usize), (ScopeRef<'a>, BTreeSet<String>)>,
    constants: Vec<ConstantUse<'a>>,
}

/// A mention of a constant that is to have another value.
struct ConstantUse<'a> {
    place: ScopeRef<'a>,
    span: Span,
    /// The scope that defines the constant.
    home: ScopeRef<'a>,
    constant: &'a Item,
    literal: String,
}

/// Lets `work` collect changes, and makes them.
pub(super) fn step<T>(
    workspace: &mut Workspace,
    work: impl for<'a> FnOnce(&mut Editor<'a>) -> Result<T>,
) -> Result<T> {
    let mut editor = Editor::new(&workspace.files, &workspace.pending);
    let outcome = work(&mut editor)?;
    let texts = editor.finish()?;
    let Editor { notices, named_types, .. } = editor;
    workspace.notices.extend(notices);
    workspace.pending.named_types.extend(named_types);

    let mut names = Vec::new();
    for (name, text) in texts {
        workspace.files.set(&name, text);
        names.push(name);
    }

    let changed: Vec<_> = names.iter().filter_map(|name| workspace.files.get(name)).collect();
    let help = "the edit would cause this, so it was not made; make it by hand";
    Error::collect(workers::map(&changed, |file| file.tree().map(drop)))
        .map_err(|error| error.map(|fault| fault.with_help(help)))?;
    Ok(outcome)
}

impl<'a> Editor<'a> {
    fn new(files: &'a Files, pending: &'a Pending) -> Self {
        Editor {
            files,
            pending,
            avoids_imports: false,
            notices: Vec::new(),
            named_types: BTreeSet::new(),
            allowed: BTreeSet::new(),
            splices: BTreeMap::new(),
            imports: BTreeMap::new(),
            constants: Vec::new(),
        }
    }

    /// Does `work` for each item on all cores, and takes the changes over in the order of the items.
    pub(super) fn each<I: Sync>(
        &mut self,
        items: &[I],
        work: impl Fn(&mut Editor<'a>, &I) -> Result<()> + Send + Sync,
    ) -> Result<()> {
        let Editor { files, pending, .. } = *self;
        let editors = workers::map(items, |item| {
            let mut editor = Editor::new(files, pending);
            work(&mut editor, item).map(|()| editor)
        });
        for editor in editors {
            self.absorb(editor?);
        }
        Ok(())
    }

    fn absorb(&mut self, other: Editor<'a>) {
        self.notices.extend(other.notices);
        self.named_types.extend(other.named_types);
        self.constants.extend(other.constants);
        for (place, splice) in other.splices.into_values() {
            self.splice(place).absorb(splice);
        }
        for (module, paths) in other.imports.into_values() {
            self.new_imports(module).extend(paths);
        }
    }

    /// The byte edits to the file of `place`.
    pub(crate) fn splice(&mut self, place: ScopeRef<'a>) -> &mut Splice {
        let entry = self.splices.entry(&place.file.name);
        let (_, splice) = entry.or_insert_with(|| (place, Splice::default()));
        splice
    }

    /// The paths that are to be imported into `module`.
    fn new_imports(&mut self, module: ScopeRef<'a>) -> &mut BTreeSet<String> {
        let entry = self.imports.entry((module.file.name.as_str(), module.index));
        let (_, paths) = entry.or_insert_with(|| (module, BTreeSet::new()));
        paths
    }

    /// Replaces code, keeping the comments in it.
    pub(crate) fn replace(&mut self, place: ScopeRef<'a>, span: Span, text: &str) {
        place.layout().replace(self.splice(place), span, text);
    }

    /// Imports `path` into the module of `place`, unless another import wants the same name.
    pub(super) fn import(&mut self, place: ScopeRef<'a>, path: String) -> bool {
        let paths = self.new_imports(place.module_place());
        let name = path.rsplit("::").next();
        if paths.iter().any(|other| *other != path && other.rsplit("::").next() == name) {
            return false;
        }
        paths.insert(path);
        true
    }

    /// Gives the constant that is mentioned at `span` another value there. If that goes for all of
    /// its mentions, the constant itself changes.
    pub(super) fn replace_constant(
        &mut self,
        place: ScopeRef<'a>,
        span: Span,
        (home, constant): (ScopeRef<'a>, &'a Item),
        literal: String,
    ) {
        self.constants.push(ConstantUse { place, span, home, constant, literal });
    }

    fn settle_constants(&mut self) {
        let mut uses = std::mem::take(&mut self.constants);
        uses.sort_by_key(|used| {
            (&used.home.file.name, used.constant.span, &used.place.file.name, used.span)
        });
        uses.dedup_by(|later, earlier| {
            later.place.file.name == earlier.place.file.name
                && later.span == earlier.span
                && later.literal == earlier.literal
        });
        for uses in uses.chunk_by(|left, right| std::ptr::eq(left.constant, right.constant)) {
            self.settle_constant(uses);
        }
    }

    /// All `uses` are of one constant.
    fn settle_constant(&mut self, uses: &[ConstantUse<'a>]) {
        let Some(ConstantUse { home, constant, literal, .. }) = uses.first() else { return };
        let name = &constant.name.text;

        // Other crates may use one that is public, and the rest of this crate one that it can see.
        let definition = Declared::in_scope(*home, constant);
        if let ItemKind::Const(value) = &constant.kind
            && uses.iter().all(|used| used.literal == *literal)
            && constant.visibility != Visibility::Public
            && !self.files.is_used_outside(name, definition.reach())
            && !definition.has_more_uses_than(uses.len())
        {
            self.replace(*home, value.span, literal);
            return;
        }

        for used in uses {
            self.replace(used.place, used.span, &used.literal);
            let message = format!("{} takes the place of `{name}` here", used.literal);
            let notice = Diagnostic::note(codes::CONSTANT_REPLACED, message);
            self.notices.push(notice.at(used.place.locate(used.span)));
        }
    }

    /// The name and the new text of each file that was edited.
    fn finish(&mut self) -> Result<Vec<(String, String)>> {
        self.settle_constants();
        for (place, paths) in std::mem::take(&mut self.imports).into_values() {
            let paths: Vec<&str> = paths.iter().map(String::as_str).collect();
            items::add_imports(place.layout(), self.splice(place), place.scope(), &paths);
        }

        let mut texts = Vec::new();
        for (place, splice) in std::mem::take(&mut self.splices).into_values() {
            let text = splice.apply(place.file.text()).map_err(|overlap| {
                unsafe_edit(place.locate(overlap), "the edit needs this code to change in two ways")
            })?;
            texts.push((place.file.name.clone(), text));
        }
        Ok(texts)
    }
}

//! Finding the schemas of a package, and running their methods.

use schemast::Location;

use super::annotations::Annotations;
use super::{Part, edges, fields, indexes, unreadable};
use crate::draft::Gap;
use crate::go::{Evaluator, Foreign, Node, Outcome, Package, Type, Unknown, Value};

/// How deep embedded types are followed.
const MAX_EMBEDDING: usize = 8;

/// In what one method of a schema or a mixin returns.
const MAX_ENTRIES: usize = 2000;

/// The methods whose results have no counterpart here, and what to call those.
const LEFT_OUT_METHODS: [(&str, &str); 3] =
    [("Hooks", "hooks"), ("Interceptors", "interceptors"), ("Policy", "privacy policy")];

#[derive(Clone)]
pub(super) struct Schema {
    pub(super) name: String,
    /// If it is another.
    pub(super) name_in_go: Option<String>,
    pub(super) location: Location,
    /// Those of its mixins, and then its own.
    pub(super) parts: Vec<Part>,
    /// The name of the package of each part.
    pub(super) packages: Vec<String>,
}

/// The lists of entries that a schema or a mixin has.
#[derive(Clone, Copy)]
enum EntryList {
    Fields,
    Edges,
    Indexes,
}

impl EntryList {
    fn method(self) -> &'static str {
        match self {
            EntryList::Fields => "Fields",
            EntryList::Edges => "Edges",
            EntryList::Indexes => "Indexes",
        }
    }

    /// The package of ent that has its builders.
    fn package(self) -> &'static str {
        match self {
            EntryList::Fields => "field",
            EntryList::Edges => "edge",
            EntryList::Indexes => "index",
        }
    }

    fn one_entry(self) -> &'static str {
        match self {
            EntryList::Fields => "a field",
            EntryList::Edges => "an edge",
            EntryList::Indexes => "an index",
        }
    }
}

/// The exported types of the package that embed `ent.Schema`, in the order of their declarations.
pub(super) fn all(
    evaluator: &mut Evaluator,
    package: &Package,
    import_path: &str,
    gaps: &mut Vec<Gap>,
) -> Vec<Schema> {
    let Some(first_file) = package.files.first() else { return Vec::new() };

    // One schema may change what another reads, so they are run in the order in which ent runs them.
    let mut names: Vec<(usize, &String)> = package.types.iter().enumerate().collect();
    names.retain(|(_, name)| name.starts_with(char::is_uppercase));
    names.sort_by_key(|&(_, name)| name);

    let mut schemas = Vec::new();
    for (position, name) in names {
        let declared = evaluator.declared_type(import_path, name, &first_file.root);
        let Some(Type::Named(named)) = declared else { continue };
        let is_alias = named.name() != name;
        if is_alias {
            continue;
        }

        let declaration = named.node().clone();
        match read_type(evaluator, name, &Type::Named(named), &declaration, gaps) {
            Ok(schema) => schemas.extend(schema.map(|schema| (position, schema))),
            Err(unknown) if declaration.text().contains("Schema") => {
                gaps.push(unreadable(&format!("`{name}`"), &unknown));
            }
            Err(_) => {}
        }
    }

    schemas.sort_by_key(|(position, _)| *position);
    schemas.into_iter().map(|(_, schema)| schema).collect()
}

/// `None` for a type that is no schema, or has no table.
fn read_type(
    evaluator: &mut Evaluator,
    name: &str,
    go_type: &Type,
    declaration: &Node,
    gaps: &mut Vec<Gap>,
) -> Outcome<Option<Schema>> {
    let value = evaluator.zero_of(go_type, declaration)?;
    let bases = foreign_bases(evaluator, &value, declaration, 0)?;
    if bases.iter().any(|base| base == "ent.View") {
        let what = format!("the view `{name}`, which has no table");
        gaps.push(Gap::detail(&declaration.location(), None, what));
        return Ok(None);
    }
    if !bases.iter().any(|base| base == "ent.IsSchema") {
        // What it embeds from a module that is not on disk may embed `ent.Schema` in its turn.
        let mut lists = ["Fields", "Edges"].into_iter();
        if let Some(base) = bases.first()
            && lists
                .any(|list| matches!(evaluator.method_of(&value, list, declaration), Ok(Some(_))))
        {
            let what = format!("`{name}`, since the embedded `{base}` is not on disk");
            gaps.push(Gap::entry(&declaration.location(), what));
        }
        return Ok(None);
    }

    let mut schema = Schema {
        name: name.to_owned(),
        name_in_go: None,
        location: declaration.location(),
        parts: Vec::new(),
        packages: Vec::new(),
    };
    let mut reader = PartReader::new(evaluator, &value, declaration);
    for mixin in reader.list("Mixin") {
        match read_mixin(reader.evaluator, &mixin, declaration) {
            Ok((part, package)) => {
                schema.parts.push(part);
                schema.packages.push(package);
            }
            Err(unknown) => reader.add_gap(unreadable(&format!("a mixin of `{name}`"), &unknown)),
        }
    }

    reader.read();
    if reader.is_skipped {
        let what = format!("`{name}`, which `entsql.Skip` leaves without a table");
        gaps.push(Gap::detail(&declaration.location(), None, what));
        return Ok(None);
    }
    schema.parts.push(reader.part);
    schema.packages.push(String::new());
    Ok(Some(schema))
}

/// What a mixin gives, and the name of its package.
fn read_mixin(evaluator: &mut Evaluator, mixin: &Value, place: &Node) -> Outcome<(Part, String)> {
    let Some(Type::Named(named)) = mixin.type_of() else {
        return Err(match mixin.plain() {
            Value::Struct(_, literal) => {
                literal.unknown(format!("`{}` is not on disk", literal.excerpt()))
            }
            _ => mixin.misfit(place, "a mixin"),
        });
    };

    let mut reader = PartReader::new(evaluator, mixin, named.node());
    reader.read();
    let mut part = reader.part;

    let has_no_parameters = matches!(mixin.plain(), Value::Struct(fields, _) if fields.is_empty());
    part.draft.is_mixin = has_no_parameters && (!named.is_generic() || named.alias.is_some());
    part.draft.name = named.name().to_owned();
    if let Some(alias) = &named.alias {
        // The comment is that of the generic type.
        part.draft.name.clone_from(alias);
        part.draft.comment.clear();
    }
    Ok((part, named.package().to_owned()))
}

/// The names of the types that a value is made of and that are not on disk.
fn foreign_bases(
    evaluator: &mut Evaluator,
    value: &Value,
    place: &Node,
    depth: usize,
) -> Outcome<Vec<String>> {
    let mut bases = Vec::new();
    if let Some(value_type) = value.type_of()
        && let foreign @ Type::Foreign(..) = evaluator.definition_of(&value_type)?
    {
        bases.extend(Value::Nil.with_type(&foreign).type_name());
    }

    let embedded = evaluator.embedded_in(value, place)?;
    if depth < MAX_EMBEDDING {
        for inner in &embedded {
            bases.extend(foreign_bases(evaluator, inner, place, depth + 1)?);
        }
    }
    Ok(bases)
}

/// Runs the methods of one schema or mixin. What cannot be read becomes a gap.
struct PartReader<'r, 'p> {
    evaluator: &'r mut Evaluator<'p>,
    value: &'r Value,
    declaration: &'r Node,
    part: Part,
    /// Whether `entsql.Skip` is on it.
    is_skipped: bool,
}

impl<'r, 'p> PartReader<'r, 'p> {
    fn new(evaluator: &'r mut Evaluator<'p>, value: &'r Value, declaration: &'r Node) -> Self {
        PartReader { evaluator, value, declaration, part: Part::default(), is_skipped: false }
    }

    fn read(&mut self) {
        self.part.draft.comment = self.declaration.comment();
        self.note_foreign_bases();

        for list in [EntryList::Fields, EntryList::Edges, EntryList::Indexes] {
            for entry in self.list(list.method()) {
                if let Err(unknown) = self.read_entry(list, &entry) {
                    self.add_gap(unreadable(list.one_entry(), &unknown));
                }
            }
        }
        self.read_annotations();
        self.note_left_out_methods();
    }

    fn add_gap(&mut self, gap: Gap) {
        self.part.draft.gaps.push(gap);
    }

    /// What a method is known to return. A type that lacks the method has an empty list.
    fn list(&mut self, method: &str) -> Vec<Value> {
        let returned = self.evaluator.invoke(self.value, method, self.declaration);
        let list = returned.unwrap_or_else(|unknown| Some(Value::Unknown(unknown)));
        let (mut items, mut doubt) = list.unwrap_or(Value::Nil).known_items(self.declaration);

        if items.len() > MAX_ENTRIES {
            items.clear();
            let cause = format!("it has more entries than the limit of {MAX_ENTRIES}");
            doubt = Some(self.declaration.unknown(cause));
        }
        if let Some(unknown) = doubt {
            self.note_doubt_of_list(method, items.is_empty(), &unknown);
        }
        items
    }

    fn note_doubt_of_list(&mut self, method: &str, is_all_lost: bool, unknown: &Unknown) {
        let what = if is_all_lost {
            format!("what `{method}` returns")
        } else {
            format!("a change to what `{method}` returns")
        };
        self.add_gap(unreadable(&what, unknown));
    }

    /// An embedded type that is not on disk may have any of the methods.
    fn note_foreign_bases(&mut self) {
        let bases = match foreign_bases(self.evaluator, self.value, self.declaration, 0) {
            Ok(bases) => bases,
            Err(unknown) => return self.add_gap(unreadable("what this type embeds", &unknown)),
        };
        if let Some(base) = bases.iter().find(|base| *base != "ent.IsSchema") {
            let what = format!("what the embedded `{base}` gives, since it is not on disk");
            self.add_gap(Gap::entry(&self.declaration.location(), what));
        }
    }

    fn read_entry(&mut self, list: EntryList, entry: &Value) -> Outcome<()> {
        let builder = self.builder_of(entry, list.package())?;
        match list {
            EntryList::Fields => fields::read(self.evaluator, builder, &mut self.part),
            EntryList::Edges => edges::read(builder, &mut self.part.draft),
            EntryList::Indexes => indexes::read(builder, &mut self.part.draft),
        }
    }

    /// The calls that made an entry. A builder of the application's own gives those of the one that it
    /// wraps.
    fn builder_of(&mut self, entry: &Value, package: &str) -> Outcome<Foreign> {
        let mut wrapped = None;
        if entry.type_of().is_some() {
            wrapped = self.evaluator.invoke(entry, "Descriptor", self.declaration)?;
        }
        let entry = wrapped.as_ref().unwrap_or(entry);

        let import_path = format!("entgo.io/ent/schema/{package}");
        match self.evaluator.calls_of_builder(entry).transpose()? {
            Some(builder) if *builder.package == import_path => Ok(builder),
            _ => Err(entry.misfit(self.declaration, &format!("a builder of `{package}`"))),
        }
    }

    fn read_annotations(&mut self) {
        let mut values = self.list("Annotations");
        // `Config` is the older way to name a table.
        match self.evaluator.invoke(self.value, "Config", self.declaration) {
            Ok(config) => values.extend(config),
            Err(unknown) => values.push(Value::Unknown(unknown)),
        }

        let annotations =
            Annotations::read(&values, self.declaration, None, &mut self.part.draft.gaps);
        self.is_skipped = annotations.has_sql_skip();
        annotations.apply_to_type(&mut self.part);
    }

    fn note_left_out_methods(&mut self) {
        for (name, what) in LEFT_OUT_METHODS {
            if let Ok(Some(method)) = self.evaluator.method_of(self.value, name, self.declaration)
                && !self.evaluator.returns_nothing(&method, self.declaration)
                && let Some(declaration) = method.declaration()
            {
                self.add_gap(Gap::detail(&declaration.location(), None, format!("the {what}")));
            }
        }
    }
}

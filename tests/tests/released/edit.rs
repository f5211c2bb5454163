//! What the feature `edit` adds to `schemast`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Read;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use schemast::{
    Action, Annotation, Cardinality, Change, Comparison, Config, Context, Definition, Diagnostic,
    Diagram, Edge, Error, Field, FileChange, Graph, Index, JoinTable, KeyColumn, Kind, Link,
    Location, Member, MixinRef, Mutator, Node, Plan, Remove, Rename, Result, Severity, SourceFile,
    Storage, Subject, UpsertSchema, Value, naming,
};
use serde::Serialize;

mod paths {
    use schemast::Mutator as _;
    use schemast::Result as _;
    use schemast::naming as _;
}

mod action_items {
    use super::*;

    fn traits()
    where
        Action: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Serialize + Sync,
        Action: Unpin + UnwindSafe,
    {
    }

    fn variants(value: Action) -> Action {
        match value {
            Action::Added => Action::Added,
            Action::Removed => Action::Removed,
            Action::Renamed => Action::Renamed,
            Action::Changed => Action::Changed,
            other => other,
        }
    }
}

mod annotation_items {
    use super::*;

    fn traits()
    where
        Annotation: Display + FromStr<Err = Error> + Serialize,
    {
    }
}

mod cardinality_items {
    use super::*;

    fn traits()
    where
        Cardinality: Clone + Copy + Debug + Display + Eq + Hash + PartialEq + RefUnwindSafe,
        Cardinality: Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn variants(value: Cardinality) -> Cardinality {
        match value {
            Cardinality::OneToOne => Cardinality::OneToOne,
            Cardinality::OneToMany => Cardinality::OneToMany,
            Cardinality::ManyToOne => Cardinality::ManyToOne,
            Cardinality::ManyToMany => Cardinality::ManyToMany,
        }
    }
}

mod change_items {
    use super::*;

    fn traits()
    where
        Change: Clone + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Serialize,
        Change: Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: Change) {
        let _: Action = value.action;
        let _: Subject = value.subject;
        let _: String = value.path;
        let _: Option<String> = value.before;
        let _: Option<String> = value.after;
        let _: bool = value.loses_data;
        let _: bool = value.breaks_clients;
    }
}

mod comparison_items {
    use super::*;

    fn traits()
    where
        Comparison: Clone + Debug + Display + RefUnwindSafe + Send + Serialize + Sync + Unpin,
        Comparison: UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Comparison) -> String = Comparison::to_markdown;
    }

    fn public_fields(value: Comparison) {
        let _: Vec<Change> = value.changes;
        let _: Vec<Diagnostic> = value.warnings;
    }
}

mod config_items {
    use super::*;

    fn traits()
    where
        Config: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin,
        Config: UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn() -> Result<Config> = Config::discover;
    }

    fn public_fields(value: Config) {
        let _: Option<PathBuf> = value.path;
        let _: PathBuf = value.dir;
        let _: PathBuf = value.migrations;
    }

    fn load(path: impl AsRef<Path>) -> Result<Config> {
        Config::load(path)
    }
}

mod context_items {
    use super::*;

    fn traits()
    where
        Context: Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Context) -> Vec<Diagnostic> = Context::check;
        let _: fn(&mut Context) -> Result<()> = Context::init;
        let _: fn(&mut Context, &str) -> Result<()> = Context::add_type;
        let _: fn(&mut Context, &str) -> Result<()> = Context::remove_type;
        let _: fn(&mut Context, &str, Field) -> Result<()> = Context::append_field;
        let _: fn(&mut Context, &str, &str) -> Result<()> = Context::remove_field;
        let _: fn(&mut Context, &str, Edge) -> Result<()> = Context::append_edge;
        let _: fn(&mut Context, &str, &str) -> Result<()> = Context::remove_edge;
        let _: fn(&mut Context, &str, Index) -> Result<()> = Context::append_index;
        let _: fn(&mut Context, &str, Index) -> Result<()> = Context::remove_index;
        let _: fn(&mut Context, &str, Annotation) -> Result<()> = Context::append_annotation;
        let _: fn(&mut Context, &str, &str) -> Result<()> = Context::remove_annotation;
        let _: fn(&mut Context, &str) -> Result<()> = Context::set_header;
        let _: fn(&Context) -> Vec<FileChange> = Context::changes;
        let _: fn(&Context) -> String = Context::diff;
        let _: fn(&Context) -> &Path = Context::dir;
        let _: fn(&Context) -> &[Diagnostic] = Context::notices;
        let _: fn(&mut Context, Diagnostic) = Context::notify;
        let _: fn(&Context, &str) -> bool = Context::has_type;
        let _: fn(&Context, &str) -> Result<Definition> = Context::definition;
        let _: fn(&Context, &str) -> Result<Definition> = Context::merged_definition;
        let _: fn(&Context) -> Result<(Vec<Definition>, Vec<Diagnostic>)> = Context::definitions;
        let _: fn(&Context) -> Result<(Vec<Definition>, Vec<Diagnostic>)> =
            Context::merged_definitions;
        let _: fn(&Context) -> Result<Graph> = Context::graph;
        let _: fn(&Context) -> Result<Graph> = Context::partial_graph;
    }

    fn load_revision(dir: impl AsRef<Path>, revision: &str) -> Result<Context> {
        Context::load_revision(dir, revision)
    }

    fn files(this: &Context) -> impl Iterator<Item = (&str, &str)> {
        Context::files(this)
    }

    fn print(this: &Context, dir: impl AsRef<Path>) -> Result<()> {
        Context::print(this, dir)
    }

    fn load(dir: impl AsRef<Path>) -> Result<Context> {
        Context::load(dir)
    }

    fn edit(
        dir: impl AsRef<Path>,
        edit: impl FnMut(&mut Context) -> Result<()>,
    ) -> Result<(Context, Vec<FileChange>)> {
        Context::edit(dir, edit)
    }
}

mod definition_items {
    use super::*;

    fn traits()
    where
        Definition: Clone + Debug + RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: Definition) {
        let _: String = value.name;
        let _: Kind = value.kind;
        let _: Location = value.location;
        let _: Option<String> = value.comment;
        let _: Vec<MixinRef> = value.mixins;
        let _: Vec<Field> = value.fields;
        let _: Vec<Edge> = value.edges;
        let _: Vec<Index> = value.indexes;
        let _: Vec<Annotation> = value.annotations;
        let _: Vec<Diagnostic> = value.opaque;
    }
}

mod diagnostic_items {
    use super::*;

    fn traits()
    where
        Diagnostic: Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Serialize,
        Diagnostic: Sync + Unpin + UnwindSafe,
        Error: From<Diagnostic>,
    {
    }

    fn signatures() {
        let _: fn(&Diagnostic) -> Severity = Diagnostic::severity;
        let _: fn(&Diagnostic) -> &'static str = Diagnostic::code;
        let _: fn(&Diagnostic) -> &str = Diagnostic::message;
        let _: fn(&Diagnostic) -> Option<&Location> = Diagnostic::location;
        let _: fn(&Diagnostic) -> Option<&str> = Diagnostic::help;
        let _: fn(&Diagnostic) -> &[(Location, String)] = Diagnostic::related;
    }

    fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(severity, code, message)
    }

    fn error(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message)
    }

    fn warning(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(code, message)
    }

    fn note(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::note(code, message)
    }

    fn at(this: Diagnostic, location: impl Into<Option<Location>>) -> Diagnostic {
        Diagnostic::at(this, location)
    }

    fn with_help(this: Diagnostic, help: impl Into<String>) -> Diagnostic {
        Diagnostic::with_help(this, help)
    }

    fn with_related(this: Diagnostic, location: Location, label: impl Into<String>) -> Diagnostic {
        Diagnostic::with_related(this, location, label)
    }

    fn suggesting(
        this: Diagnostic,
        typed: &str,
        candidates: impl IntoIterator<Item: AsRef<str>>,
    ) -> Diagnostic {
        Diagnostic::suggesting(this, typed, candidates)
    }
}

mod diagram_items {
    use super::*;

    fn traits()
    where
        Diagram: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Diagram) -> String = Diagram::to_dot;
        let _: fn(&Diagram) -> String = Diagram::to_mermaid;
        let _: fn(&Diagram) -> Result<String> = Diagram::to_svg;
        let _: fn(&Graph) -> Diagram = Diagram::new;
    }

    fn around(graph: &Graph, types: &[impl AsRef<str>], depth: usize) -> Result<Diagram> {
        Diagram::around(graph, types, depth)
    }
}

mod edge_items {
    use super::*;

    fn traits()
    where
        Edge: Display + FromStr<Err = Error> + Serialize,
    {
    }
}

mod error_items {
    use super::*;

    fn traits()
    where
        Error: Clone + Debug + Display + From<Diagnostic> + PartialEq + RefUnwindSafe + Send,
        Error: Sync + Unpin + UnwindSafe + std::error::Error,
    {
    }

    fn signatures() {
        let _: fn(&str, &Path, std::io::Error) -> Error = Error::io;
        let _: fn(&Error) -> &[Diagnostic] = Error::diagnostics;
        let _: fn(&Error) -> &'static str = Error::code;
    }

    fn new(message: impl Into<String>) -> Error {
        Error::new(message)
    }
}

mod field_items {
    use super::*;

    fn traits()
    where
        Field: Display + FromStr<Err = Error> + Serialize,
    {
    }

    fn signatures() {
        let _: fn(&Field) -> Result<()> = Field::check;
    }
}

mod file_change_items {
    use super::*;

    fn traits()
    where
        FileChange: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin,
        FileChange: UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&FileChange) -> String = FileChange::diff;
    }

    fn public_fields(value: FileChange) {
        let _: PathBuf = value.path;
        let _: Option<String> = value.before;
        let _: Option<String> = value.after;
    }

    fn new(path: impl Into<PathBuf>, before: Option<String>, after: Option<String>) -> FileChange {
        FileChange::new(path, before, after)
    }
}

mod functions {
    use super::*;

    fn signatures() {
        let _: fn(&Context, &Context) -> Result<Comparison> = schemast::compare;
        let _: fn(&mut Context, &[&dyn Mutator]) -> Result<()> = schemast::mutate;
    }

    fn write_files(dir: impl AsRef<Path>, changes: &[FileChange]) -> Result<()> {
        schemast::write_files(dir, changes)
    }
}

mod graph_items {
    use super::*;

    fn traits()
    where
        Graph: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Graph) -> &[Node] = Graph::nodes;
        let _: for<'this> fn(&'this Graph, &str) -> Option<&'this Node> = Graph::node;
        let _: fn(&Graph) -> &[Diagnostic] = Graph::opaque;
    }
}

mod index_items {
    use super::*;

    fn traits()
    where
        Index: Display + FromStr<Err = Error> + Serialize,
    {
    }
}

mod join_table_items {
    use super::*;

    fn traits()
    where
        JoinTable: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin,
        JoinTable: UnwindSafe,
    {
    }

    fn public_fields(value: JoinTable) {
        let _: String = value.table;
        let _: String = value.own_column;
        let _: String = value.target_column;
        let _: Option<String> = value.through;
    }
}

mod key_column_items {
    use super::*;

    fn traits()
    where
        KeyColumn: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin,
        KeyColumn: UnwindSafe,
    {
    }

    fn public_fields(value: KeyColumn) {
        let _: String = value.column;
        let _: Option<String> = value.field;
        let _: String = value.references;
    }
}

mod kind_items {
    use super::*;

    fn traits()
    where
        Kind: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin,
        Kind: UnwindSafe,
    {
    }

    fn variants(value: Kind) -> Kind {
        match value {
            Kind::Schema => Kind::Schema,
            Kind::Mixin => Kind::Mixin,
            other => other,
        }
    }
}

mod link_items {
    use super::*;

    fn traits()
    where
        Link: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: Link) {
        let _: Member<Edge> = value.edge;
        let _: Option<String> = value.inverse;
        let _: Cardinality = value.cardinality;
        let _: bool = value.is_symmetric;
        let _: Storage = value.storage;
    }
}

mod location_items {
    use super::*;

    fn traits()
    where
        Location: Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Serialize + Sync,
        Location: Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Location) -> &Path = Location::path;
        let _: fn(&Location) -> usize = Location::line;
        let _: fn(&Location) -> usize = Location::column;
        let _: fn(&Location) -> &str = Location::text;
        let _: fn(&Location) -> (&str, Range<usize>) = Location::source_line;
    }
}

mod mixin_ref_items {
    use super::*;

    fn traits()
    where
        MixinRef: FromStr<Err = Error>,
    {
    }
}

mod naming_functions {
    use super::*;

    fn signatures() {
        let _: fn(&str) -> String = naming::table;
        let _: fn(&str, &str) -> String = naming::key_column;
        let _: fn(&str) -> String = naming::snake;
        let _: fn(&str) -> String = naming::plural;
        let _: fn(&str) -> String = naming::singular;
    }
}

mod node_items {
    use super::*;

    fn traits()
    where
        Node: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: for<'this> fn(&'this Node, &str) -> Option<&'this Member<Field>> = Node::field;
        let _: for<'this> fn(&'this Node, &str) -> Option<&'this Link> = Node::edge;
        let _: for<'this> fn(&'this Node, &str) -> Option<&'this Member<Annotation>> =
            Node::annotation;
        let _: fn(&Node) -> Option<&str> = Node::renamed_from;
    }

    fn public_fields(value: Node) {
        let _: String = value.name;
        let _: Location = value.location;
        let _: Option<String> = value.comment;
        let _: String = value.table;
        let _: Vec<String> = value.key;
        let _: bool = value.has_implicit_id;
        let _: Vec<Member<Field>> = value.fields;
        let _: Vec<Link> = value.edges;
        let _: Vec<Member<Index>> = value.indexes;
        let _: Vec<Member<Annotation>> = value.annotations;
        let _: bool = value.is_partial;
    }

    fn key_fields(this: &Node) -> impl Iterator<Item = &Member<Field>> {
        Node::key_fields(this)
    }
}

mod plan_items {
    use super::*;

    fn traits()
    where
        Plan: Clone + Debug + FromStr<Err = Error> + Mutator + RefUnwindSafe + Send + Sync,
        Plan: Unpin + UnwindSafe,
    {
    }

    fn load(path: impl AsRef<Path>) -> Result<Plan> {
        Plan::load(path)
    }

    fn read(reader: impl Read, name: impl AsRef<Path>) -> Result<Plan> {
        Plan::read(reader, name)
    }
}

mod remove_items {
    use super::*;

    fn traits()
    where
        Remove: Clone + Debug + Mutator + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&str) -> Remove = Remove::new;
        let _: fn(Remove) -> Remove = Remove::cascade;
    }

    fn schema(name: impl Into<String>) -> Remove {
        Remove::schema(name)
    }

    fn field(type_name: impl Into<String>, name: impl Into<String>) -> Remove {
        Remove::field(type_name, name)
    }

    fn edge(type_name: impl Into<String>, name: impl Into<String>) -> Remove {
        Remove::edge(type_name, name)
    }

    fn value(
        type_name: impl Into<String>,
        field: impl Into<String>,
        value: impl Into<String>,
    ) -> Remove {
        Remove::value(type_name, field, value)
    }

    fn index(type_name: impl Into<String>, index: Index) -> Remove {
        Remove::index(type_name, index)
    }

    fn annotation(type_name: impl Into<String>, name: impl Into<String>) -> Remove {
        Remove::annotation(type_name, name)
    }

    fn mixin(type_name: impl Into<String>, name: impl Into<String>) -> Remove {
        Remove::mixin(type_name, name)
    }
}

mod rename_items {
    use super::*;

    fn traits()
    where
        Rename: Clone + Debug + Mutator + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn new(path: &str, to: impl Into<String>) -> Rename {
        Rename::new(path, to)
    }

    fn schema(name: impl Into<String>, to: impl Into<String>) -> Rename {
        Rename::schema(name, to)
    }

    fn field(
        type_name: impl Into<String>,
        name: impl Into<String>,
        to: impl Into<String>,
    ) -> Rename {
        Rename::field(type_name, name, to)
    }

    fn edge(
        type_name: impl Into<String>,
        name: impl Into<String>,
        to: impl Into<String>,
    ) -> Rename {
        Rename::edge(type_name, name, to)
    }

    fn value(
        type_name: impl Into<String>,
        field: impl Into<String>,
        value: impl Into<String>,
        to: impl Into<String>,
    ) -> Rename {
        Rename::value(type_name, field, value, to)
    }
}

mod severity_items {
    use super::*;

    fn traits()
    where
        Severity: Clone + Copy + Debug + Display + Eq + Ord + PartialEq + PartialOrd,
        Severity: RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe,
    {
    }

    fn variants(value: Severity) -> Severity {
        match value {
            Severity::Note => Severity::Note,
            Severity::Warning => Severity::Warning,
            Severity::Error => Severity::Error,
            other => other,
        }
    }
}

mod source_file_items {
    use super::*;

    fn traits()
    where
        SourceFile: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&SourceFile) -> &str = SourceFile::text;
        let _: fn(&SourceFile, Range<usize>) -> Location = SourceFile::locate;
    }

    fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> SourceFile {
        SourceFile::new(path, text)
    }

    fn read(path: impl AsRef<Path>) -> Result<SourceFile> {
        SourceFile::read(path)
    }
}

mod storage_items {
    use super::*;

    fn traits()
    where
        Storage: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin,
        Storage: UnwindSafe,
    {
    }

    fn variants(value: Storage) -> Storage {
        let _: fn(Vec<KeyColumn>) -> Storage = Storage::OwnKey;
        let _: fn(Vec<KeyColumn>) -> Storage = Storage::TargetKey;
        let _: fn(JoinTable) -> Storage = Storage::JoinTable;
        match value {
            Storage::OwnKey(inner) => Storage::OwnKey(inner),
            Storage::TargetKey(inner) => Storage::TargetKey(inner),
            Storage::JoinTable(inner) => Storage::JoinTable(inner),
        }
    }
}

mod subject_items {
    use super::*;

    fn traits()
    where
        Subject: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Serialize + Sync,
        Subject: Unpin + UnwindSafe,
    {
    }

    fn variants(value: Subject) -> Subject {
        match value {
            Subject::Type => Subject::Type,
            Subject::Field => Subject::Field,
            Subject::Value => Subject::Value,
            Subject::Edge => Subject::Edge,
            Subject::Index => Subject::Index,
            Subject::Annotation => Subject::Annotation,
            other => other,
        }
    }
}

mod upsert_schema_items {
    use super::*;

    fn traits()
    where
        UpsertSchema: Clone + Debug + Mutator + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(UpsertSchema, Field) -> UpsertSchema = UpsertSchema::field;
        let _: fn(UpsertSchema, Edge) -> UpsertSchema = UpsertSchema::edge;
        let _: fn(UpsertSchema, Index) -> UpsertSchema = UpsertSchema::index;
        let _: fn(UpsertSchema, Annotation) -> UpsertSchema = UpsertSchema::annotation;
        let _: fn(UpsertSchema, MixinRef) -> UpsertSchema = UpsertSchema::mixin;
        let _: fn(UpsertSchema) -> UpsertSchema = UpsertSchema::as_mixin;
        let _: fn(UpsertSchema) -> UpsertSchema = UpsertSchema::replace;
    }

    fn new(name: impl Into<String>) -> UpsertSchema {
        UpsertSchema::new(name)
    }

    fn fields(this: UpsertSchema, fields: impl IntoIterator<Item = Field>) -> UpsertSchema {
        UpsertSchema::fields(this, fields)
    }

    fn edges(this: UpsertSchema, edges: impl IntoIterator<Item = Edge>) -> UpsertSchema {
        UpsertSchema::edges(this, edges)
    }

    fn indexes(this: UpsertSchema, indexes: impl IntoIterator<Item = Index>) -> UpsertSchema {
        UpsertSchema::indexes(this, indexes)
    }

    fn annotations(
        this: UpsertSchema,
        annotations: impl IntoIterator<Item = Annotation>,
    ) -> UpsertSchema {
        UpsertSchema::annotations(this, annotations)
    }

    fn mixins(this: UpsertSchema, mixins: impl IntoIterator<Item = MixinRef>) -> UpsertSchema {
        UpsertSchema::mixins(this, mixins)
    }

    fn comment(this: UpsertSchema, text: impl Into<String>) -> UpsertSchema {
        UpsertSchema::comment(this, text)
    }
}

mod value_items {
    use super::*;

    fn traits()
    where
        Value: Serialize,
    {
    }
}

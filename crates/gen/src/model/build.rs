//! From a graph to the model.

use std::collections::HashMap;

use quote::format_ident;
use schemast::{
    Diagnostic, Dialect, Error, FieldType, Graph, JoinTable, KeyColumn, Link, Location, Member,
    Node, Result,
};
use schemast_base::codes;

use super::{Attributes, Edge, Field, Model, Names, Storage, Type, annotations};
use crate::Case;

/// What SeaORM's macros declare or use in the module of an entity, as far as it has two words.
const RESERVED_ITEMS: &str = "ActiveEnum ActiveModel ActiveModelEx ActiveValue ColumnDef ColumnIter ColumnTrait ColumnType \
    ColumnTypeTrait ConnectionTrait DbErr DeriveColumn DeriveEntity DeriveEntityModel DeriveModel EntityName EntityTrait \
    EnumIter IdenStatic ModelEx ModelTrait PrimaryKey PrimaryKeyIter PrimaryKeyTrait QueryResult RelationDef RelationIter \
    RelationTrait TypedColumn Column Entity Model Relation Value Option Result String Vec Field Edge Type Rule Kind";
/// The longest name that all three databases keep whole.
const MAX_NAME: usize = 63;

struct Builder<'g> {
    graph: &'g Graph,
    case: Case,
    types: Vec<Type<'g>>,
    /// By the names of schemas.
    positions: HashMap<&'g str, usize>,
    /// By the names of their tables.
    junctions: HashMap<&'g str, usize>,
    kinds: Names,
    modules: Names,
}

impl<'g> Model<'g> {
    pub(crate) fn of(graph: &'g Graph, case: Case) -> Result<Model<'g>> {
        if graph.nodes().is_empty() {
            let fault =
                Diagnostic::error(codes::NO_SCHEMAS, "there are no schemas to generate from");
            return Err(fault
                .with_help("add one with `schemast upsert User --field name:string`")
                .into());
        }
        let positions =
            graph.nodes().iter().enumerate().map(|(at, node)| (node.name.as_str(), at)).collect();
        let (kinds, modules) = (Names::default(), Names::without("mod"));
        let mut builder = Builder {
            graph,
            case,
            types: Vec::new(),
            positions,
            junctions: HashMap::new(),
            kinds,
            modules,
        };
        Error::collect(graph.nodes().iter().map(|node| builder.schema(node)))?;
        let links = graph
            .nodes()
            .iter()
            .enumerate()
            .flat_map(|(at, node)| node.edges.iter().map(move |link| (at, link)));
        Error::collect(links.map(|(at, link)| builder.edge(at, link)))?;
        Error::unless_empty(builder.types.iter().flat_map(json_clashes).collect())?;
        Ok(Model { types: builder.types })
    }
}

fn unsupported(message: String, location: &Location, help: &str) -> Error {
    Diagnostic::error(codes::UNSUPPORTED, message).at(location.clone()).with_help(help).into()
}

fn expect_short(name: &str, location: &Location) -> Result<()> {
    if name.len() <= MAX_NAME {
        return Ok(());
    }
    let message = format!(
        "`{name}` has more than {MAX_NAME} bytes, so the databases would each shorten it their own way"
    );
    Err(unsupported(
        message,
        location,
        "give a shorter name with `storage_key`, `join_columns` or `sql::table`",
    ))
}

fn expect_supported(node: &Node, field: &Member<schemast::Field>) -> Result<()> {
    let (name, column_type) = (
        field.name(),
        field.get_schema_type(Dialect::Postgres).unwrap_or_default().trim().to_lowercase(),
    );
    let is_json = matches!(
        field.field_type(),
        FieldType::Json | FieldType::Strings | FieldType::Ints | FieldType::Floats
    );
    if is_json
        && (column_type.ends_with(']') || ["bytea", "hstore"].contains(&column_type.as_str()))
    {
        let message = format!(
            "generated code keeps `{name}` as JSON, which a column of type `{column_type}` does not hold"
        );
        return Err(unsupported(
            message,
            &field.location,
            "make it a `field::other`, which is read and written as text",
        ));
    }
    if field.is_sensitive() && node.key.iter().any(|key| key == name) {
        let message = format!("`{name}` is sensitive, but as a key it would be in URLs and logs");
        return Err(unsupported(
            message,
            &field.location,
            "make it unique, and give the type another key",
        ));
    }
    expect_short(field.get_storage_key().unwrap_or(name), &field.location)
}

fn json_clashes(own: &Type<'_>) -> Vec<Diagnostic> {
    let fields = own
        .fields
        .iter()
        .filter(|field| field.is_declared)
        .map(|field| (&field.json, &field.source.location));
    let mut seen = HashMap::new();
    let clash = |(name, location): (_, &Location)| {
        let first = seen.insert(name, location.clone())?;
        let fault = Diagnostic::error(
            codes::JSON_CLASH,
            format!("`{}` would have `{name}` twice in JSON", own.name),
        );
        Some(
            fault
                .at(location.clone())
                .with_related(first, "this is the other")
                .with_help(r#"give one another name with `attribute("serde(rename = \"…\")")`"#),
        )
    };
    fields
        .chain(own.edges.iter().map(|edge| (&edge.json, edge.location)))
        .filter_map(clash)
        .collect()
}

impl<'g> Type<'g> {
    /// A column with the values of `source`, and none of its rules.
    fn add_column(
        &mut self,
        name: &str,
        column: &'g str,
        source: &'g Member<schemast::Field>,
    ) -> &mut Field<'g> {
        self.fields.push(Field {
            source,
            is_declared: false,
            member: self.members.snake(name),
            variant: self.variants.camel(name),
            column,
            json: name.to_owned(),
            is_optional: false,
            is_immutable: false,
            is_computed: false,
            counts: false,
            enumeration: None,
            attributes: Attributes::default(),
        });
        let last = self.fields.len() - 1;
        &mut self.fields[last]
    }

    fn position(&self, is_it: impl Fn(&Field<'g>) -> bool) -> Option<usize> {
        self.fields.iter().position(is_it)
    }

    fn declared(&self, name: &str) -> usize {
        self.position(|field| field.is_declared && field.source.name() == name).unwrap_or_default()
    }
}

impl<'g> Builder<'g> {
    fn add_type(&mut self, node: Option<&'g Node>, name: &str, table: &'g str) -> usize {
        let kind = match node {
            Some(_) if !super::is_keyword(name) => format_ident!("{}", self.kinds.take(name)),
            _ => self.kinds.camel(name),
        };
        self.types.push(Type {
            node,
            name: kind,
            module: self.modules.module(name),
            table,
            fields: Vec::new(),
            key: Vec::new(),
            edges: Vec::new(),
            items: Names::without(RESERVED_ITEMS),
            members: Names::without("self_ super_ crate_"),
            variants: Names::without("Err Error Iterator Column Entity EntityName Table ValueType"),
        });
        self.types.len() - 1
    }

    fn schema(&mut self, node: &'g Node) -> Result<()> {
        let at = self.add_type(Some(node), &node.name, &node.table);
        Error::collect(node.fields.iter().map(|source| self.field(at, node, source)))?;
        self.types[at].key = node.key.iter().map(|name| self.types[at].declared(name)).collect();
        expect_short(&node.table, &node.location)
    }

    fn field(&mut self, at: usize, node: &Node, source: &'g Member<schemast::Field>) -> Result<()> {
        expect_supported(node, source)?;
        let (own, name) = (&mut self.types[at], source.name());
        let enumeration = (source.field_type() == FieldType::Enumeration)
            .then(|| (at, own.items.camel(&format!("{}_{name}", node.name))));
        let has = |annotation| annotations(source.get_annotations(), annotation).next().is_some();
        let is_generated = annotations(source.get_annotations(), "sql::clause")
            .filter_map(|clause| clause.value()?.as_str())
            .any(|sql| {
                let sql = sql.trim().to_lowercase();
                sql.contains("generated always") || sql.starts_with("as (")
            });
        let field = own.add_column(name, source.get_storage_key().unwrap_or(name), source);
        field.attributes = Attributes::parse(&source.get_attributes(), &source.location)?;
        field.json = field.attributes.name().unwrap_or_else(|| self.case.apply(name));
        (field.is_declared, field.is_optional, field.is_immutable) =
            (true, source.is_optional(), source.is_immutable());
        field.enumeration = enumeration;
        field.is_computed = is_generated || node.has_implicit_id && name == "id";
        field.counts = node.key == [name]
            && source.field_type().int_range().is_some()
            && source.get_default().is_none()
            && !has("sql::no_increment")
            && !has("sql::default_expr");
        Ok(())
    }

    fn edge(&mut self, at: usize, link: &'g Link) -> Result<()> {
        let (source, target) = (&link.edge, self.positions[link.edge.target()]);
        let attributes = Attributes::parse(&source.get_attributes(), &source.location)?;
        let json = attributes.name().unwrap_or_else(|| self.case.apply(source.name()));
        let (storage, from, to) = match &link.storage {
            schemast::Storage::OwnKey(key) => {
                let (from, to) = self.foreign_key(at, target, key, &source.location)?;
                for &position in &from {
                    let field = &mut self.types[at].fields[position];
                    field.is_immutable |= source.is_immutable();
                    if field.is_declared {
                        field.counts = false;
                    } else {
                        // The first row of a type that refers to itself has nothing to refer to.
                        (field.json, field.is_optional) =
                            (json.clone(), at == target || !source.is_required());
                    }
                }
                (Storage::Own, from, to)
            }
            schemast::Storage::TargetKey(key) => {
                let (to, from) = self.foreign_key(target, at, key, &source.location)?;
                (Storage::Target, from, to)
            }
            schemast::Storage::JoinTable(join) => (
                self.junction(at, target, join, &source.location)?,
                self.types[at].key.clone(),
                self.types[target].key.clone(),
            ),
        };
        let edge = Edge {
            source: Some(source),
            json,
            is_symmetric: link.is_symmetric,
            attributes,
            ..self.bare_edge(at, source.name(), &source.location, target, storage)
        };
        self.types[at].edges.push(Edge { from: from.clone(), to, ..edge });
        if let (Some((_, name)), Storage::Junction(junction, near, _)) =
            (source.get_through(), storage)
        {
            let edge = self.bare_edge(at, name, &source.location, junction, Storage::Target);
            self.types[at].edges.push(Edge { from, to: vec![near], ..edge });
        }
        Ok(())
    }

    fn bare_edge(
        &mut self,
        at: usize,
        name: &'g str,
        location: &'g Location,
        target: usize,
        storage: Storage,
    ) -> Edge<'g> {
        let own = &mut self.types[at];
        let mut variants = Names::without("Iterator");
        own.edges.iter().for_each(|edge| drop(variants.take(&edge.variant.to_string())));
        Edge {
            source: None,
            location,
            name,
            json: self.case.apply(name),
            variant: variants.camel(name),
            link: own.items.camel(&format!("{name}_link")),
            target,
            storage,
            from: Vec::new(),
            to: Vec::new(),
            is_symmetric: false,
            attributes: Attributes::default(),
        }
    }

    /// The field of `holder` with this column. If none has it, one is added for the values of a field of `other`.
    fn key_column(
        &mut self,
        holder: usize,
        column: &'g str,
        (other, at): (usize, usize),
        location: &Location,
    ) -> Result<usize> {
        expect_short(column, location)?;
        if let Some(found) = self.types[holder].position(|field| field.column == column) {
            return Ok(found);
        }
        let (source, enumeration) =
            (self.types[other].fields[at].source, self.types[other].fields[at].enumeration.clone());
        let own = &mut self.types[holder];
        let is_optional = own.node.is_some();
        let field = own.add_column(column, column, source);
        (field.is_optional, field.enumeration) = (is_optional, enumeration);
        Ok(own.fields.len() - 1)
    }

    /// The fields of `holder`, and those of `other` that they refer to.
    fn foreign_key(
        &mut self,
        holder: usize,
        other: usize,
        key: &'g [KeyColumn],
        location: &Location,
    ) -> Result<(Vec<usize>, Vec<usize>)> {
        let pair = |part: &'g KeyColumn| {
            let theirs = self.types[other].declared(&part.references);
            Ok((self.key_column(holder, &part.column, (other, theirs), location)?, theirs))
        };
        key.iter().map(pair).collect()
    }

    fn junction(
        &mut self,
        own: usize,
        target: usize,
        join: &'g JoinTable,
        location: &Location,
    ) -> Result<Storage> {
        expect_short(&join.table, location)?;
        let through = join
            .through
            .as_deref()
            .and_then(|name| self.graph.node(name))
            .map(|node| self.positions[node.name.as_str()]);
        let at =
            through.or(self.junctions.get(join.table.as_str()).copied()).unwrap_or_else(|| {
                let at = self.add_type(None, &join.table, &join.table);
                self.junctions.insert(&join.table, at);
                self.types[at].key = vec![0, 1];
                at
            });
        let near =
            self.key_column(at, &join.own_column, (own, self.types[own].key[0]), location)?;
        let far = self.key_column(
            at,
            &join.target_column,
            (target, self.types[target].key[0]),
            location,
        )?;
        Ok(Storage::Junction(at, near, far))
    }
}

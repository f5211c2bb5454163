//! From a checked model to the [`Graph`].

use schemast_base::{Error, Result, Severity, codes, workers};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::{Annotation, Edge, Field, Index, field};

use crate::check::{Checker, MergedSchema, Omissions, Opacity};
use crate::{GivenEntry, Graph, Link, Member, Model, Node};

impl Model {
    /// The checked model. It is refused, with every fault, if [`check`](Self::check) finds an error
    /// or if any code is opaque: a list that cannot be read must not pass for a shorter one.
    pub fn graph(&self) -> Result<Graph> {
        let graph = self.partial_graph()?;

        let help = "its meaning is needed here: write it with builders, constants and helpers \
                    without arguments";
        let mut refusals = Vec::new();
        for fault in graph.opaque() {
            refusals.push(fault.clone().with_severity(Severity::Error).with_help(help));
        }
        Error::unless_empty(refusals)?;
        Ok(graph)
    }

    /// Like [`graph`](Self::graph), but opaque code is only listed, in [`Graph::opaque`].
    pub fn partial_graph(&self) -> Result<Graph> {
        let nothing = Omissions::default();
        let checker = Checker::run(self, &nothing, Opacity::MayHideEntries);

        let faults = checker.report(Vec::new()).into_iter();
        let (errors, mut opaque): (Vec<_>, Vec<_>) =
            faults.partition(|fault| fault.severity() == Severity::Error);
        Error::unless_empty(errors)?;
        opaque.retain(|fault| fault.code() == codes::OPAQUE);

        let nodes = workers::map(&checker.schemas, |schema| node(&checker, schema));
        Ok(Graph::new(nodes, opaque))
    }
}

fn node(checker: &Checker<'_>, schema: &MergedSchema<'_>) -> Node {
    let declaration = schema.merged.declaration;
    let has_implicit_id = schema.has_implicit_id();

    let mut fields = Vec::with_capacity(schema.fields.len() + 1);
    if has_implicit_id {
        let location = declaration.location.clone();
        fields.push(Member { entry: field::int("id"), location, mixin: None });
    }
    fields.extend(schema.fields.iter().map(|field| member(schema, field, Field)));

    let edges = links(checker, schema);
    let has_opaque_code = schema.merged.givers().any(|giver| giver.opaque().next().is_some());
    let is_partial = has_opaque_code || edges.len() < schema.edges.len();

    Node {
        name: schema.name().to_owned(),
        location: declaration.location.clone(),
        comment: declaration.comment.clone(),
        table: schema.table(),
        key: schema.key().into_iter().map(str::to_owned).collect(),
        has_implicit_id,
        fields,
        is_partial,
        edges,
        indexes: schema.indexes.iter().map(|index| member(schema, index, Index)).collect(),
        annotations: schema
            .annotations
            .iter()
            .map(|given| member(schema, given, Annotation))
            .collect(),
    }
}

/// The edges of `schema` that could be resolved.
fn links(checker: &Checker<'_>, schema: &MergedSchema<'_>) -> Vec<Link> {
    let mut links = Vec::with_capacity(schema.edges.len());
    for (edge, relation) in schema.edges.iter().zip(&schema.relations) {
        let Some(relation) = relation else { continue };
        let target = &checker.schemas[relation.target];
        links.push(Link {
            edge: member(schema, edge, Edge),
            inverse: relation.inverse.map(|position| target.edges[position].name().to_owned()),
            cardinality: relation.cardinality,
            is_symmetric: relation.is_symmetric,
            storage: relation.storage.clone(),
        });
    }
    links
}

fn member<T>(schema: &MergedSchema<'_>, given: &GivenEntry<'_>, wrap: fn(Chain) -> T) -> Member<T> {
    let giver = &given.giver.name;
    Member {
        entry: wrap(given.entry.chain.clone()),
        location: given.entry.location.clone(),
        mixin: if giver == schema.name() { None } else { Some(giver.clone()) },
    }
}

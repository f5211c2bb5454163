//! From a checked model to the [`Graph`].

use schemast_base::{Diagnostic, Error, Result, Severity, codes, workers};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::{Annotation, Edge, Field, Index, field};

use crate::check::{Checker, MergedSchema, Omissions, Opacity};
use crate::{GivenEntry, Graph, Link, Member, Model, Node};

impl Model {
    /// The checked model. It is refused, with every fault, if [`check`](Self::check) finds an error
    /// or if any code is opaque: a list that cannot be read must not pass for a shorter one.
    pub fn graph(&self) -> Result<Graph> {
        let graph = self.partial_graph()?;
        let refusals = graph.opaque().iter().map(|fault| {
            let help = "its meaning is needed here: write it with builders, constants and helpers without arguments";
            fault.clone().with_severity(Severity::Error).with_help(help)
        });
        Error::unless_empty(refusals.collect())?;
        Ok(graph)
    }

    /// Like [`graph`](Self::graph), but opaque code is only listed, in [`Graph::opaque`].
    pub fn partial_graph(&self) -> Result<Graph> {
        let nothing = Omissions::default();
        let checker = Checker::run(self, &nothing, Opacity::MayHideEntries);
        let is_error = |fault: &Diagnostic| fault.severity() == Severity::Error;
        let (errors, mut opaque): (Vec<_>, Vec<_>) =
            checker.report(Vec::new()).into_iter().partition(is_error);
        Error::unless_empty(errors)?;
        opaque.retain(|fault| fault.code() == codes::OPAQUE);
        Ok(Graph::new(workers::map(&checker.schemas, |schema| node(&checker, schema)), opaque))
    }
}

fn node(checker: &Checker<'_>, schema: &MergedSchema<'_>) -> Node {
    let declaration = &schema.merged.declaration;
    let id = schema.has_implicit_id().then(|| Member {
        entry: field::int("id"),
        location: declaration.location.clone(),
        mixin: None,
    });
    let links = schema.edges.iter().zip(&schema.relations).filter_map(|(edge, relation)| {
        let relation = relation.as_ref()?;
        Some(Link {
            edge: member(schema, edge, Edge),
            inverse: relation
                .inverse
                .map(|at| checker.schemas[relation.target].edges[at].name().to_owned()),
            cardinality: relation.cardinality,
            is_symmetric: relation.is_symmetric,
            storage: relation.storage.clone(),
        })
    });
    let edges: Vec<Link> = links.collect();
    Node {
        name: schema.name().to_owned(),
        location: declaration.location.clone(),
        comment: declaration.comment.clone(),
        table: schema.table(),
        key: schema.key().into_iter().map(str::to_owned).collect(),
        has_implicit_id: id.is_some(),
        fields: id
            .into_iter()
            .chain(schema.fields.iter().map(|field| member(schema, field, Field)))
            .collect(),
        is_partial: edges.len() < schema.edges.len()
            || schema.merged.givers().any(|declaration| declaration.opaque().next().is_some()),
        edges,
        indexes: schema.indexes.iter().map(|index| member(schema, index, Index)).collect(),
        annotations: schema
            .annotations
            .iter()
            .map(|annotation| member(schema, annotation, Annotation))
            .collect(),
    }
}

fn member<T>(schema: &MergedSchema<'_>, given: &GivenEntry<'_>, wrap: fn(Chain) -> T) -> Member<T> {
    let mixin = Some(given.giver.name.as_str()).filter(|giver| *giver != schema.name());
    Member {
        entry: wrap(given.entry.chain.clone()),
        location: given.entry.location.clone(),
        mixin: mixin.map(str::to_owned),
    }
}

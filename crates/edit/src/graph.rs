//! From a checked model to the [`Graph`].

use schemast_base::{Diagnostic, Error, Result, Severity, codes, workers};
use schemast_model::{Graph, Link, Member, Node};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::{Annotation, Edge, Field, Index, field};

use crate::Context;
use crate::check::{Checker, Given, Host, Opacity};
use crate::format::builders::read::{Model, Omissions};

impl Context {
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
        self.expect_present()?;
        let (model, nothing) = (Model::of(&self.files), Omissions::default());
        let checker = Checker::run(&self.files, &model, &nothing, Opacity::MayHideEntries);
        let is_error = |fault: &Diagnostic| fault.severity() == Severity::Error;
        let (errors, mut opaque): (Vec<_>, Vec<_>) =
            checker.report().into_iter().partition(is_error);
        Error::unless_empty(errors)?;
        opaque.retain(|fault| fault.code() == codes::OPAQUE);
        Ok(Graph::new(workers::map(&checker.hosts, |host| node(&checker, host)), opaque))
    }
}

fn node(checker: &Checker<'_, '_>, host: &Host<'_, '_>) -> Node {
    let declaration = &host.merged.own.declaration;
    let id = host.has_implicit_id().then(|| Member {
        entry: field::int("id"),
        location: declaration.location(),
        mixin: None,
    });
    let links = host.edges.iter().zip(&host.relations).filter_map(|(edge, relation)| {
        let relation = relation.as_ref()?;
        Some(Link {
            edge: member(host, edge, Edge),
            inverse: relation
                .inverse
                .map(|at| checker.hosts[relation.target].edges[at].name().to_owned()),
            cardinality: relation.cardinality,
            is_symmetric: relation.is_symmetric,
            storage: relation.storage.clone(),
        })
    });
    let edges: Vec<Link> = links.collect();
    Node {
        name: host.name().to_owned(),
        location: declaration.location(),
        comment: declaration.comment(),
        table: host.table(),
        key: host.key().into_iter().map(str::to_owned).collect(),
        has_implicit_id: id.is_some(),
        fields: id
            .into_iter()
            .chain(host.fields.iter().map(|field| member(host, field, Field)))
            .collect(),
        is_partial: edges.len() < host.edges.len()
            || host.merged.readings().any(|reading| reading.opaque().next().is_some()),
        edges,
        indexes: host.indexes.iter().map(|index| member(host, index, Index)).collect(),
        annotations: host
            .annotations
            .iter()
            .map(|annotation| member(host, annotation, Annotation))
            .collect(),
    }
}

fn member<T>(host: &Host<'_, '_>, given: &Given<'_, '_>, wrap: fn(Chain) -> T) -> Member<T> {
    let mixin = Some(given.giver.name()).filter(|giver| *giver != host.name());
    Member {
        entry: wrap(given.entry.chain.clone()),
        location: given.entry.location(),
        mixin: mixin.map(str::to_owned),
    }
}

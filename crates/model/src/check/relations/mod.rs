//! The second pass: pairs each edge with its inverse, and works out its cardinality and storage by
//! ent's rules.

use std::collections::{HashMap, HashSet};

use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::rules::Shape;
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{Edge, FieldType, OnDelete};

use super::merged_schema::Relation;
use super::{Checker, Finding, MergedSchema};
use crate::graph::{Cardinality, JoinTable, KeyColumn, Storage};
use crate::{GivenEntry, Piece, naming};

/// What only the edge on the side of the key can say.
const KEY_METHODS: [Method; 3] = [Method::Field, Method::KeyFields, Method::References];

/// The position of a schema, and of one of its edges.
type Place = (usize, usize);

/// One end of a relation, with the edge that leaves it if there is one.
#[derive(Clone, Copy)]
struct End<'c, 'm> {
    schema: &'c MergedSchema<'m>,
    edge: Option<GivenEntry<'m>>,
}

impl<'m> End<'_, 'm> {
    fn has(self, method: Method) -> bool {
        self.edge.is_some_and(|edge| edge.chain().has(method))
    }

    fn text_of(self, method: Method) -> Option<&'m str> {
        self.edge?.chain().text_of(method)
    }
}

/// A relation, from the end that declares it with `edge::to`.
struct Pair<'c, 'm> {
    ends: [End<'c, 'm>; 2],
    name: &'m str,
    cardinality: Cardinality,
    is_symmetric: bool,
    findings: Vec<Finding<'m>>,
}

impl<'m> Checker<'m> {
    fn places(&self, head: Head) -> Vec<(Place, usize)> {
        let edges = self.schemas.iter().enumerate().flat_map(|(at, schema)| {
            schema.edges.iter().enumerate().map(move |(position, edge)| ((at, position), edge))
        });
        // Of two edges with one name, the second has been reported.
        let edges = edges.filter(|((schema, at), edge)| {
            edge.chain().head == head
                && self.schemas[*schema].edge_position(edge.name()) == Some(*at)
        });
        edges
            .filter_map(|(place, edge)| Some((place, self.schema_position(edge.chain().str(0))?)))
            .collect()
    }

    pub(super) fn relate(&mut self) {
        let (mut answers, mut unanswered) = (HashMap::<Place, usize>::new(), HashSet::new());
        for ((at, position), target) in self.places(Head::From) {
            let (schema, edge) = (&self.schemas[at], self.schemas[at].edges[position]);
            let answered = inverse(schema, edge, &self.schemas[target]).and_then(|found| {
                match answers.get(&(target, found)) {
                    Some(&first) => Err(Some(second_inverse(schema.edges[first], edge))),
                    None => Ok(found),
                }
            });
            match answered {
                Ok(found) => drop(answers.insert((target, found), position)),
                Err(fault) => {
                    unanswered.insert((target, at));
                    self.findings.extend(fault.map(|fault| {
                        schema.finding(edge, fault.at(edge.entry.locate(&Piece::HeadArgument(2))))
                    }));
                }
            }
        }
        for ((at, position), target) in self.places(Head::To) {
            let inverse = answers.get(&(at, position)).copied();
            let (owner, other) = (&self.schemas[at], &self.schemas[target]);
            let ends = [
                End { schema: owner, edge: Some(owner.edges[position]) },
                End { schema: other, edge: inverse.map(|at| other.edges[at]) },
            ];
            let is_unread =
                |end: &End<'_, '_>| end.edge.is_some_and(|edge| !edge.entry.opaque.is_empty());
            let may_be_answered = inverse.is_none()
                && (unanswered.contains(&(at, target)) || other.is_open(Part::Edge));
            let is_certain = !may_be_answered && !ends.iter().any(is_unread);
            let mut pair = Pair::new(ends, owner.edges[position].name());
            let storage = pair.storage(self);
            let Pair { cardinality, is_symmetric, findings, .. } = pair;
            let back = Cardinality::of(ends[1].has(Method::Unique), ends[0].has(Method::Unique));
            self.findings.extend(findings.into_iter().filter(|_| is_certain));
            if let Some(inverse) = inverse {
                let storage = storage.reversed();
                self.schemas[target].relations[inverse] = Some(Relation {
                    target: at,
                    inverse: Some(position),
                    cardinality: back,
                    is_symmetric,
                    storage,
                    is_certain,
                });
            }
            self.schemas[at].relations[position] =
                Some(Relation { target, inverse, cardinality, is_symmetric, storage, is_certain });
        }
    }
}

/// The position of the edge of `target` that `edge` answers. There is no fault to report if opaque
/// code may give it.
fn inverse(
    schema: &MergedSchema<'_>,
    edge: GivenEntry<'_>,
    target: &MergedSchema<'_>,
) -> Result<usize, Option<Diagnostic>> {
    let (name, own, other) =
        (edge.chain().args[2].as_str().ok_or(None)?, schema.name(), target.name());
    let leads_here =
        |edge: &&GivenEntry<'_>| edge.chain().head == Head::To && edge.chain().str(0) == own;
    let candidates: Vec<&str> =
        target.edges.iter().filter(leads_here).map(GivenEntry::name).collect();
    let advised = |fault: Diagnostic| match &candidates[..] {
        [] => fault.with_help(format!(
            "`{other}` needs an edge to `{own}`, such as `edge::to::<{own}>({name:?})`"
        )),
        [only] => fault.with_help(format!("did you mean `{only}`?")),
        all => fault.choosing(name, all),
    };
    let Some(position) = target.edge_position(name) else {
        let fault =
            Diagnostic::error(codes::UNKNOWN_INVERSE, format!("`{other}` has no edge `{name}`"));
        return Err(Some(advised(fault)).filter(|_| !target.is_open(Part::Edge)));
    };
    let found = target.edges[position];
    let cause = match (found.chain().head, found.chain().args[0].as_str().ok_or(None)?) {
        (Head::From, _) => "is itself an `edge::from`".to_owned(),
        (_, leads_to) if leads_to != own => format!("leads to `{leads_to}`, not to `{own}`"),
        _ => return Ok(position),
    };
    let fault = Diagnostic::error(codes::WRONG_INVERSE, format!("`{other}.{name}` {cause}"));
    Err(Some(advised(fault.with_related(found.entry.location.clone(), "it is declared here"))))
}

fn second_inverse(first: GivenEntry<'_>, second: GivenEntry<'_>) -> Diagnostic {
    let chain = second.chain();
    Diagnostic::error(
        codes::DUPLICATE_INVERSE,
        format!("`{}.{}` has two inverses", chain.str(0), chain.str(2)),
    )
    .with_related(first.entry.location.clone(), format!("`{}` already answers it", first.name()))
    .with_help(format!(
        "give `{}` another edge for `{}` to answer",
        chain.str(0),
        second.name()
    ))
}

impl<'c, 'm> Pair<'c, 'm> {
    fn new(ends: [End<'c, 'm>; 2], name: &'m str) -> Self {
        let is_unique = ends[0].has(Method::Unique);
        let is_symmetric = ends[1].edge.is_none() && ends[0].schema.name() == ends[1].schema.name();
        let inverse_is_unique = match ends[1].edge {
            Some(_) => ends[1].has(Method::Unique),
            None => is_unique == is_symmetric,
        };
        Pair {
            ends,
            name,
            cardinality: Cardinality::of(is_unique, inverse_is_unique),
            is_symmetric,
            findings: Vec::new(),
        }
    }

    /// Reports a fault at a call of `method` on one of the edges.
    fn report(&mut self, end: End<'c, 'm>, method: Method, fault: Diagnostic) {
        self.findings.extend(
            end.edge.map(|edge| end.schema.finding(edge, fault.at(edge.entry.locate_call(method)))),
        );
    }

    fn text_of(&self, method: Method) -> Option<&'m str> {
        self.ends.iter().find_map(|end| end.text_of(method))
    }

    fn storage(&mut self, checker: &'c Checker<'m>) -> Storage {
        let [near, far] = self.ends;
        if near.has(Method::Required) && far.has(Method::Required) {
            let fault =
                Diagnostic::error(codes::BAD_EDGE, "an edge and its inverse are both required");
            self.report(
                far,
                Method::Required,
                fault.with_help("neither row could be created first; leave one of them optional"),
            );
        }
        for method in [Method::StorageKey, Method::OnDelete, Method::Through] {
            if near.text_of(method).zip(far.text_of(method)).is_some_and(|(near, far)| near != far)
            {
                let fault = Diagnostic::error(
                    codes::BAD_EDGE,
                    format!("an edge and its inverse differ in `{}`", method.name()),
                );
                self.report(
                    far,
                    method,
                    fault.with_help("they are one relation, so one of them is enough to say it"),
                );
            }
        }
        match self.cardinality {
            Cardinality::ManyToMany => Storage::JoinTable(self.join_table(checker)),
            Cardinality::ManyToOne => Storage::OwnKey(self.key_column(near, far)),
            Cardinality::OneToOne if self.is_symmetric => {
                Storage::OwnKey(self.key_column(near, far))
            }
            Cardinality::OneToOne | Cardinality::OneToMany => {
                Storage::TargetKey(self.key_column(far, near))
            }
        }
    }

    fn key_column(&mut self, holder: End<'c, 'm>, other: End<'c, 'm>) -> Vec<KeyColumn> {
        for (end, method) in [Method::Through, Method::JoinColumns]
            .into_iter()
            .flat_map(|method| [(holder, method), (other, method)])
        {
            if end.has(method) {
                let fault = Diagnostic::error(
                    codes::BAD_EDGE,
                    format!("`{}` is only for many-to-many edges", method.name()),
                );
                self.report(
                    end,
                    method,
                    fault.with_help("that takes an edge and an inverse, neither of them unique"),
                );
            }
        }
        if let Some(method) = KEY_METHODS.into_iter().find(|&method| other.has(method)) {
            let message =
                format!("the key of this edge is in `{}`, on the other side", holder.schema.name());
            let fault = Diagnostic::error(codes::BAD_EDGE_FIELD, message);
            self.report(other, method, fault.with_help("`field` belongs on the unique `edge::from`, or on a unique `edge::to` whose inverse is not"));
        }
        if holder.has(Method::Required)
            && self.text_of(Method::OnDelete) == Some(OnDelete::SetNull.name())
        {
            let fault = Diagnostic::error(
                codes::BAD_EDGE,
                "a required edge cannot be set to null on delete",
            );
            self.report(
                holder,
                Method::Required,
                fault.with_help("choose `Cascade` or `Restrict`, or leave the edge optional"),
            );
        }
        let texts = |method| {
            holder.edge.map(|edge| edge.chain().texts_of(method)).filter(|names| !names.is_empty())
        };
        let fields = texts(Method::KeyFields)
            .unwrap_or_else(|| holder.text_of(Method::Field).into_iter().collect());
        let targets = texts(Method::References).unwrap_or_else(|| other.schema.key());
        if targets.len() != fields.len().max(1) {
            let message = format!(
                "this edge refers to {} fields of `{}`, but has a key of {}",
                targets.len(),
                other.schema.name(),
                fields.len().max(1)
            );
            let fault = Diagnostic::error(codes::BAD_EDGE, message)
                .with_help("name a field for each with `key_fields`");
            self.report(
                if holder.edge.is_some() { holder } else { other },
                Method::KeyFields,
                fault,
            );
        }
        for fault in texts(Method::References)
            .into_iter()
            .flatten()
            .filter_map(|name| other.schema.missing_field(name))
        {
            self.report(holder, Method::References, fault);
        }
        let Some(first) = targets.first().filter(|_| fields.is_empty()) else {
            let part = |(name, target): (&&'m str, &&'m str)| {
                let method = if fields.len() > 1 { Method::KeyFields } else { Method::Field };
                edge_field_fault(holder, name, other.schema, target)
                    .into_iter()
                    .for_each(|fault| self.report(holder, method, fault));
                let column = holder.schema.field(name).map_or(*name, |field| field.column());
                KeyColumn {
                    column: column.to_owned(),
                    field: Some((*name).to_owned()),
                    references: (*target).to_owned(),
                }
            };
            return fields.iter().zip(&targets).map(part).collect();
        };
        let derived = || naming::key_column(self.ends[0].schema.name(), self.name);
        let column = self.text_of(Method::StorageKey).map_or_else(derived, str::to_owned);
        vec![KeyColumn { column, field: None, references: (*first).to_owned() }]
    }

    fn expect_single_key(&mut self, schema: &MergedSchema<'m>) {
        if schema.key().len() > 1 {
            let message = format!(
                "this edge would refer to `{}` by one column, but its key has {}",
                schema.name(),
                schema.key().len()
            );
            let fault = Diagnostic::error(codes::BAD_EDGE, message)
                .with_help("give that type an `id`, and make the columns a unique index");
            self.report(self.ends[0], Method::Field, fault);
        }
    }

    fn join_table(&mut self, checker: &'c Checker<'m>) -> JoinTable {
        let [near, far] = self.ends;
        for end in self
            .ends
            .into_iter()
            .filter(|end| KEY_METHODS.into_iter().any(|method| end.has(method)))
        {
            let fault = Diagnostic::error(
                codes::BAD_EDGE_FIELD,
                "a many-to-many edge has no key to keep in a field",
            );
            self.report(end, Method::Field, fault.with_help("make the edge unique"));
        }
        self.ends.into_iter().for_each(|end| self.expect_single_key(end.schema));
        let given = |end: End<'c, 'm>| {
            let call = end.edge?.chain().get(Method::JoinColumns)?;
            Some([call.str(0)?.to_owned(), call.str(1)?.to_owned()])
        };
        let derived = || {
            let [own, target] = self.ends.map(|end| naming::snake(end.schema.name()));
            let target = if own == target {
                naming::singular(far.edge.map_or(self.name, |edge| edge.name()))
            } else {
                target
            };
            // Here ent gives both columns one name, which no database takes.
            let target = if own == target { format!("other_{target}") } else { target };
            [own + "_id", target + "_id"]
        };
        let columns = given(near).or(given(far).map(|[a, b]| [b, a])).unwrap_or_else(derived);
        let through = self
            .text_of(Method::Through)
            .and_then(|name| checker.schema_position(name))
            .map(|at| &checker.schemas[at]);
        let (table, [own_column, target_column]) = match through {
            Some(through) => (through.table(), self.through_columns(through, columns)),
            None => {
                let derived = || format!("{}_{}", naming::snake(near.schema.name()), self.name);
                (self.text_of(Method::StorageKey).map_or_else(derived, str::to_owned), columns)
            }
        };
        if own_column == target_column && through.is_none() {
            let fault = Diagnostic::error(
                codes::STORAGE_CLASH,
                format!("both columns of the join table are called `{own_column}`"),
            );
            self.report(near, Method::JoinColumns, fault.with_help("give them different names"));
        }
        JoinTable {
            table,
            own_column,
            target_column,
            through: through.map(|through| through.name().to_owned()),
        }
    }

    /// The columns of the edges that lead from `through` to the two ends.
    fn through_columns(&mut self, through: &MergedSchema<'m>, wanted: [String; 2]) -> [String; 2] {
        let columns_to = |end: End<'c, 'm>| -> Vec<&str> {
            let edges =
                through.edges.iter().filter(|edge| edge.chain().str(0) == end.schema.name());
            edges
                .filter_map(|edge| {
                    Some(through.field(edge.chain().text_of(Method::Field)?)?.column())
                })
                .collect()
        };
        let [near, far] = self.ends.map(columns_to);
        let pick = |columns: &[&'m str], wanted: &str, taken: &str| {
            let free = || columns.iter().copied().filter(|column| *column != taken);
            free().find(|column| *column == wanted).or(free().next())
        };
        let far_is_named = far.contains(&wanted[1].as_str()) && near == far;
        let own = pick(&near, &wanted[0], if far_is_named { &wanted[1] } else { "" });
        if let Some((own, target)) = own.and_then(|own| Some((own, pick(&far, &wanted[1], own)?))) {
            return [own.to_owned(), target.to_owned()];
        }
        if !through.is_open(Part::Edge) && !through.is_open(Part::Field) {
            let [a, b] = self.ends.map(|end| end.schema.name());
            let fault = Diagnostic::error(
                codes::BAD_THROUGH,
                format!("`{}` does not hold the keys of both `{a}` and `{b}`", through.name()),
            )
            .with_related(through.merged.declaration.location.clone(), "it is declared here")
            .with_help("give it a unique, required edge with a `field` to each of them");
            self.report(
                self.ends[usize::from(!self.ends[0].has(Method::Through))],
                Method::Through,
                fault,
            );
        }
        wanted
    }
}

/// `name` is the field of `holder` that is to hold the key of `target`.
fn edge_field_fault(
    holder: End<'_, '_>,
    name: &str,
    target: &MergedSchema<'_>,
    key: &str,
) -> Option<Diagnostic> {
    let Some(own) = holder.schema.field_type(name) else {
        return holder.schema.missing_field(name);
    };
    let is_in_doubt = target.has_implicit_id()
        && (target.is_open(Part::Field) || target.is_open(Part::Annotation));
    let wanted = target.field_type(key).filter(|_| !is_in_doubt).unwrap_or(own);
    let field = holder.schema.field(name);
    let is_optional = field.is_some_and(|field| field.chain().has(Method::Optional));
    let mismatch = || {
        format!(
            "the field `{name}` is of type `{own}`, but the key of `{}` is of type `{wanted}`",
            target.name()
        )
    };
    let fault = if Shape::of(own) != Shape::of(wanted) && ![own, wanted].contains(&FieldType::Other)
    {
        Diagnostic::error(codes::BAD_EDGE_FIELD, mismatch())
            .with_help(format!("make it `field::{wanted}({name:?})`"))
    } else if own
        .int_range()
        .zip(wanted.int_range())
        .is_some_and(|(own, wanted)| own.end() < wanted.end())
    {
        Diagnostic::warning(codes::NARROW_EDGE_FIELD, mismatch())
            .with_help(format!("it cannot hold every key; make it `field::{wanted}({name:?})`"))
    } else if is_optional == Edge(holder.edge?.chain().clone()).is_required()
        && field?.entry.opaque.is_empty()
        && !holder.has(Method::KeyFields)
    {
        let (cause, mend) = match is_optional {
            true => ("is optional, but its edge is required", "take `optional` or `required` away"),
            false => (
                "is required, but its edge is not",
                "make the edge `required`, or the field `optional`",
            ),
        };
        Diagnostic::warning(codes::EDGE_FIELD_PRESENCE, format!("the field `{name}` {cause}"))
            .with_help(mend)
    } else {
        return None;
    };
    Some(match field {
        Some(field) => {
            fault.with_related(field.entry.location.clone(), "the field is declared here")
        }
        None => fault,
    })
}

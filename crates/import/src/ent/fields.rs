//! From `field.String("name").Optional()` to a field.

use schemast::{Annotation, Dialect, Field, Location, Validator, naming, sql};

use super::Part;
use super::annotations::Annotations;
use super::defaults::with_default;
use super::doubts::{take_doubts, unreadable_call};
use super::field_modifiers::modified;
use super::field_types::bare_field;
use crate::draft::Gap;
use crate::go::{Call, Evaluator, Foreign, Outcome};

/// A field, with what its column may yet take from an edge kept apart.
#[derive(Clone, PartialEq)]
pub(super) struct Column {
    pub(super) field: Field,
    pub(super) location: Location,
    /// That of the column.
    pub(super) name: String,
    pub(super) optional: bool,
    pub(super) unique: bool,
    pub(super) size: Option<u64>,
    pub(super) schema_types: Vec<(Dialect, String)>,
    pub(super) annotations: Vec<Annotation>,
}

impl Column {
    fn new(field: Field, location: Location) -> Column {
        Column {
            name: naming::snake(field.name()),
            field,
            location,
            optional: false,
            unique: false,
            size: None,
            schema_types: Vec::new(),
            annotations: Vec::new(),
        }
    }

    pub(super) fn is_id(&self) -> bool {
        self.field.name() == "id"
    }

    /// The whole field. An annotation that does not apply to it becomes a gap.
    pub(super) fn into_field(self, gaps: &mut Vec<Gap>) -> Field {
        let mut field = self.field;
        if self.optional {
            field = field.optional();
        }
        if self.unique {
            field = field.unique();
        }
        if self.name != field.name() {
            field = field.storage_key(self.name);
        }
        for (dialect, column_type) in self.schema_types {
            field = field.schema_type(dialect, column_type);
        }

        // `max_len` gives the column its size, unless that is said to be another. 0 is no limit.
        let mut annotations = self.annotations;
        let size = self.size.unwrap_or(0);
        if size != max_len_of(&field).unwrap_or(0) {
            annotations.insert(0, sql::size(size as usize));
        }

        for annotation in annotations {
            let name = annotation.name();
            let annotated = field.clone().annotation(annotation);
            match new_fault(&field, &annotated) {
                None => field = annotated,
                Some(cause) => {
                    let what = format!("`{name}`, since {cause}");
                    gaps.push(Gap::detail(&self.location, Some(field.name()), what));
                }
            }
        }
        field
    }
}

fn max_len_of(field: &Field) -> Option<u64> {
    field.get_validators().into_iter().find_map(|validator| match validator {
        Validator::MaxLen(length) => Some(length),
        _ => None,
    })
}

fn faults_of(field: &Field) -> Vec<String> {
    let Err(error) = field.check() else { return Vec::new() };
    error.diagnostics().iter().map(|fault| fault.message().to_owned()).collect()
}

/// A fault that `changed` has and `original` has not.
fn new_fault(original: &Field, changed: &Field) -> Option<String> {
    let known = faults_of(original);
    faults_of(changed).into_iter().find(|fault| !known.contains(fault))
}

pub(super) fn read(
    evaluator: &mut Evaluator,
    mut builder: Foreign,
    part: &mut Part,
) -> Outcome<()> {
    let name = builder.calls[0].text(0)?;
    // These count only if the field is kept.
    let mut gaps = take_doubts(&mut builder, Some(&name));

    let head = &builder.calls[0];
    let calls = &builder.calls[1..];
    let mut column = Column::new(bare_field(evaluator, &name, head, calls)?, head.node.location());

    let annotations = Annotations::of_builder(&builder.calls, Some(&name), &mut gaps);
    if annotations.has_sql_skip() {
        let what = format!("the field `{name}`, which `entsql.Skip` leaves without a column");
        part.draft.gaps.push(Gap::detail(&column.location, None, what));
        return Ok(());
    }

    let (defaults, others): (Vec<&Call>, Vec<&Call>) =
        calls.iter().partition(|call| call.name.contains("Default"));
    for call in others.iter().chain(&defaults) {
        match apply(evaluator, &mut column, call, &defaults) {
            Ok(None) => {}
            Ok(Some(what)) => gaps.push(Gap::detail(&call.node.location(), Some(&name), what)),
            Err(unknown) => gaps.push(unreadable_call(call, &name, &unknown)),
        }
    }
    annotations.apply_to_column(&mut column, &mut gaps);

    if let Some(fault) = faults_of(&column.clone().into_field(&mut Vec::new())).first() {
        return Err(head.node.unknown(fault));
    }

    let comment = builder.node.comment();
    if !comment.is_empty() {
        part.draft.remarks.push((name, comment));
    }
    part.draft.gaps.extend(gaps);
    part.columns.push(column);
    Ok(())
}

/// Applies one call to the column, or else says what is left out and why.
fn apply(
    evaluator: &mut Evaluator,
    column: &mut Column,
    call: &Call,
    defaults: &[&Call],
) -> Outcome<Option<String>> {
    let Some(changed) = modified(evaluator, column, call)? else {
        return Ok(Some(format!("`{}`", call.excerpt())));
    };
    if let Some(cause) = new_fault(&column.field, &changed) {
        return Ok(Some(format!("`{}`, since {cause}", call.excerpt())));
    }

    // Where a default breaks a validator, it is the validator that goes, since the table has the default.
    for default in defaults {
        if accepts(evaluator, &column.field, default) && !accepts(evaluator, &changed, default) {
            return Ok(Some(format!("`{}`, since the default does not meet it", call.excerpt())));
        }
    }

    column.field = changed;
    Ok(None)
}

fn accepts(evaluator: &mut Evaluator, field: &Field, default: &Call) -> bool {
    let changed = with_default(evaluator, field.clone(), default);
    changed.is_some_and(|changed| new_fault(field, &changed).is_none())
}

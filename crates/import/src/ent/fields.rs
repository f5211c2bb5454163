//! From `field.String("name").Optional()` to a field.

use schemast::{Annotation, Dialect, Field, FieldType, Location, field, naming, sql};

use super::annotations::{Settings, dialect, json_name};
use super::defaults::{constant, default};
use super::{Outcome, Part};
use crate::draft::{Gap, flagged, with};
use crate::go::{Call, Foreign, Machine, Type, Value};

/// A field, with what its column may yet take from an edge kept apart.
#[derive(Clone, PartialEq)]
pub(super) struct Column {
    pub(super) field: Field,
    pub(super) at: Location,
    pub(super) name: String,
    pub(super) optional: bool,
    pub(super) unique: bool,
    pub(super) size: Option<u64>,
    pub(super) schema_types: Vec<(Dialect, String)>,
    annotations: Vec<Annotation>,
}

impl Column {
    pub(super) fn build(self, gaps: &mut Vec<Gap>) -> Field {
        let of_validator = self.field.get_validators().into_iter().find_map(|rule| {
            if let schemast::Validator::MaxLen(length) = rule { Some(length) } else { None }
        });
        let name = self.field.name().to_owned();
        let field =
            flagged(self.field, [self.optional, self.unique], [Field::optional, Field::unique]);
        let field =
            with(field, Some(self.name).filter(|column| *column != name), Field::storage_key);
        let field = with(field, self.schema_types, |field, (dialect, name)| {
            field.schema_type(dialect, name)
        });
        let size = Some(self.size.unwrap_or(0))
            .filter(|size| *size != of_validator.unwrap_or(0))
            .map(|size| sql::size(size as usize));
        with(field, size.into_iter().chain(self.annotations), |field, annotation| {
            let what = format!("`{}`", annotation.name());
            attempt(&field, field.clone().annotation(annotation)).unwrap_or_else(|cause| {
                gaps.push(Gap::detail(&self.at, Some(&name), format!("{what}, since {cause}")));
                field
            })
        })
    }
}

/// `new`, unless it has a fault that `old` has not.
fn attempt(old: &Field, new: Field) -> Result<Field, String> {
    let faults = |field: &Field| {
        field
            .check()
            .err()
            .iter()
            .flat_map(|error| error.diagnostics())
            .map(|own| own.message().to_owned())
            .collect::<Vec<_>>()
    };
    let known = faults(old);
    faults(&new).into_iter().find(|fault| !known.contains(fault)).map_or(Ok(new), Err)
}

pub(super) fn read(machine: &mut Machine, chain: &Foreign, part: &mut Part) -> Outcome<()> {
    let (head, calls, mut gaps) = (&chain.calls[0], &chain.calls[1..], Vec::new());
    let name = head.text(0)?;
    let field = start(machine, &name, head, calls)?;
    let given = calls
        .iter()
        .filter(|call| call.name == "Annotations")
        .flat_map(Call::arguments)
        .cloned()
        .collect::<Vec<_>>();
    let settings = Settings::read(&given, &head.node, Some(&name), &mut gaps)?;
    if settings.has("entsql.Skip") {
        part.own.gaps.push(Gap::detail(
            &head.node.location(),
            None,
            format!("the field `{name}`, which `entsql.Skip` leaves without a column"),
        ));
        return Ok(());
    }
    let mut column = Column {
        field,
        at: head.node.location(),
        name: naming::snake(&name),
        optional: false,
        unique: false,
        size: None,
        schema_types: Vec::new(),
        annotations: Vec::new(),
    };
    // Where a default breaks a validator, it is the validator that goes, since the table has the default.
    let (defaults, others): (Vec<_>, Vec<_>) =
        calls.iter().partition(|call| call.name.contains("Default"));
    let conflicts = |column: &Column, machine: &mut Machine, field: &Field| {
        let with_default = |field: &Field, machine: &mut Machine, call| {
            default(machine, field.clone(), call).is_some_and(|own| attempt(field, own).is_ok())
        };
        defaults.iter().any(|call| {
            with_default(&column.field, machine, call) && !with_default(field, machine, call)
        })
    };
    for call in others.into_iter().chain(defaults.iter().copied()) {
        let changed = modified(machine, &mut column, call)?
            .ok_or_else(String::new)
            .and_then(|field| attempt(&column.field, field));
        match changed.and_then(|field| {
            if conflicts(&column, machine, &field) {
                Err("the default does not meet it".to_owned())
            } else {
                Ok(field)
            }
        }) {
            Ok(field) => column.field = field,
            Err(cause) => gaps.push(Gap::detail(
                &call.node.location(),
                Some(&name),
                format!(
                    "`{}`{}{cause}",
                    call.excerpt(),
                    if cause.is_empty() { "" } else { ", since " }
                ),
            )),
        }
    }
    column.annotations = settings.for_field(&mut column, &mut gaps)?;
    if let Err(error) = column.clone().build(&mut Vec::new()).check() {
        return Err(head.node.unknown(error.diagnostics()[0].message()));
    }
    part.own
        .remarks
        .extend(Some((name, chain.node.comment())).filter(|(_, text)| !text.is_empty()));
    part.own.gaps.extend(gaps);
    part.columns.push(column);
    Ok(())
}

fn start(machine: &mut Machine, name: &str, head: &Call, calls: &[Call]) -> Outcome<Field> {
    let sample = head.argument(1);
    let kind = match head.name.as_str() {
        "Enum" => return Ok(field::enumeration(name, values(machine, head, calls)?)),
        "Any" => FieldType::Json,
        "Other" if sample.type_name().is_some_and(|name| name.ends_with("decimal.Decimal")) => {
            FieldType::Decimal
        }
        "JSON" => match sample.type_of() {
            Some(Type::Slice(ref item)) if let Type::Basic(item) = &**item => match item.as_str() {
                "string" => FieldType::Strings,
                "int" | "int64" => FieldType::Ints,
                "float64" => FieldType::Floats,
                _ => FieldType::Json,
            },
            _ => FieldType::Json,
        },
        other => FieldType::from_name(&other.to_lowercase())
            .ok_or_else(|| head.node.unknown(format!("`field.{other}` is not known")))?,
    };
    format!("{name}:{kind}")
        .parse()
        .ok()
        .filter(|own: &Field| own.name() == name)
        .ok_or_else(|| head.node.unknown(format!("{name:?} cannot name a field")))
}

fn values(machine: &mut Machine, head: &Call, calls: &[Call]) -> Outcome<Vec<(String, String)>> {
    let mut all = Vec::new();
    for call in calls {
        let plain = match call.name.as_str() {
            "Values" => call.texts()?,
            "NamedValues" => {
                all.extend(
                    call.texts()?.as_chunks().0.iter().cloned().map(<(String, String)>::from),
                );
                continue;
            }
            "GoType" => {
                let sample = call.argument(0);
                let missing = || match sample.type_of() {
                    Some(Type::Foreign(package, name)) => call.node.unknown(format!(
                        "the values of `{name}` are in {package}, which is not on disk"
                    )),
                    _ => sample.misfit(&call.node, "a type with a `Values` method"),
                };
                machine
                    .invoke(sample, "Values", &call.node)?
                    .ok_or_else(missing)?
                    .texts(&call.node)?
            }
            _ => continue,
        };
        all.extend(plain.into_iter().map(|value| (value.clone(), value)));
    }
    if all.is_empty() { Err(head.node.unknown("this enum has no values")) } else { Ok(all) }
}

/// The field after a call, or `None` if the call has no counterpart. It fails if the column depends on
/// what cannot be read.
fn modified(machine: &mut Machine, column: &mut Column, call: &Call) -> Outcome<Option<Field>> {
    let (field, at) = (column.field.clone(), &call.node);
    let length =
        || call.argument(0).int(at).map(|length| length.clamp(0, i64::MAX.into()) as usize);
    let bound = |at: usize| {
        constant(call.argument(at))
            .filter(|value| matches!(value, schemast::Value::Int(_) | schemast::Value::Float(_)))
    };
    match call.name.as_str() {
        "Optional" => column.optional = true,
        "Unique" => column.unique = true,
        "StorageKey" => column.name = call.text(0)?,
        "SchemaType" => {
            let pairs = call
                .argument(0)
                .pairs(at)?
                .into_iter()
                .filter_map(|(name, value)| Some((dialect(&name)?, value)));
            column.schema_types = pairs
                .map(|(dialect, value)| Ok((dialect, value.text(at)?)))
                .collect::<Outcome<_>>()?;
        }
        "Annotations" | "Values" | "NamedValues" => {}
        "GoType" if field.field_type() == FieldType::Enumeration => {}
        "MaxLen" => {
            column.size = Some(length()? as u64);
            return Ok(Some(field.max_len(length()?)));
        }
        name => {
            return Ok(match name {
                "Nillable" => Some(field.nillable()),
                "Immutable" => Some(field.immutable()),
                "Sensitive" => Some(field.sensitive()),
                "Deprecated" => Some(field.deprecated()),
                "NotEmpty" => Some(field.not_empty()),
                "Positive" => Some(field.positive()),
                "Negative" => Some(field.negative()),
                "NonNegative" => Some(field.non_negative()),
                "Comment" => call.text(0).ok().map(|text| field.comment(text)),
                "MinLen" | "MinRuneLen" => length().ok().map(|length| field.min_len(length)),
                "MaxRuneLen" => {
                    column.size = Some(length()? as u64);
                    Some(field.max_len(length()?))
                }
                "Min" | "Max" | "Range" => bounded(field, name, bound(0), bound(1)),
                "Match" => call
                    .argument(0)
                    .foreign()
                    .filter(|own| own.head() == "regexp.MustCompile")
                    .and_then(|own| own.calls[0].text(0).ok())
                    .map(|pattern| field.matches(pattern)),
                "Default" | "DefaultFunc" | "UpdateDefault" => default(machine, field, call),
                "StructTag" => match call.text(0).ok().as_deref().and_then(json_name) {
                    Some("-") => Some(field.sensitive()),
                    Some(name) if name == field.name() || name.is_empty() => Some(field),
                    name => name.map(|name| field.attribute(format!("serde(rename = {name:?})"))),
                },
                "GoType" | "ValueScanner" | "Validate" => None,
                _ if matches!(call.argument(0), Value::Function(_)) => None,
                _ => return Err(at.unknown(format!("`{name}` is not known"))),
            });
        }
    }
    Ok(Some(field))
}

fn bounded(
    field: Field,
    call: &str,
    first: Option<schemast::Value>,
    second: Option<schemast::Value>,
) -> Option<Field> {
    use schemast::Value::{Float, Int};
    let float = |value| {
        if let Int(number) = value {
            Some(number as f64)
        } else if let Float(number) = value {
            Some(number)
        } else {
            None
        }
    };
    Some(match (call, first?, second) {
        ("Min", Int(min), _) => field.min(min),
        ("Max", Int(max), _) => field.max(max),
        ("Range", Int(min), Some(Int(max))) => field.range(min, max),
        ("Min", min, _) => field.min(float(min)?),
        ("Max", max, _) => field.max(float(max)?),
        (_, min, max) => field.range(float(min)?, float(max?)?),
    })
}

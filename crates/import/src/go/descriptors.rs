//! The fields of ent's descriptors. A descriptor is kept as the calls that would build it, so reading a field
//! looks for a call, and assigning to one replaces calls.

use std::rc::Rc;

use super::places::Access;
use super::slices::{Doubt, Slice};
use super::{Call, Evaluator, Foreign, Node, Outcome, Place, Value};

const FIELD_PACKAGE: &str = "entgo.io/ent/schema/field";

const VALIDATORS: [&str; 13] = [
    "Match",
    "Max",
    "MaxLen",
    "MaxRuneLen",
    "Min",
    "MinLen",
    "MinRuneLen",
    "Negative",
    "NonNegative",
    "NotEmpty",
    "Positive",
    "Range",
    "Validate",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Field,
    Edge,
    Index,
}

/// How a field of a descriptor follows from the calls.
#[derive(Clone, Copy)]
enum Source {
    /// The first argument of the first call.
    Name,
    /// Whether there is a call of the same name as the field.
    Flag,
    /// The argument of the last such call, or `""`.
    Text(&'static str),
    /// The argument of the last of these calls, or nil.
    Setting(&'static [&'static str]),
    /// The arguments of calls, as a slice.
    List,
    Size,
    Validators,
    /// Whether it can be read is up to `Evaluator::descriptor_member`. Assigning to it is a doubt.
    Other,
}

fn source_of(kind: Kind, name: &str) -> Source {
    match (kind, name) {
        (_, "Unique") | (Kind::Edge, "Required" | "Immutable") => Source::Flag,
        (Kind::Field, "Optional" | "Nillable" | "Immutable" | "Sensitive" | "Deprecated") => {
            Source::Flag
        }
        (Kind::Field | Kind::Edge, "Name") => Source::Name,
        (Kind::Field | Kind::Edge, "Tag") => Source::Text("StructTag"),
        (Kind::Field | Kind::Edge, "Comment") => Source::Text("Comment"),
        (Kind::Field | Kind::Index, "StorageKey") => Source::Text("StorageKey"),
        (Kind::Edge, "Field") => Source::Text("Field"),
        (Kind::Edge, "RefName") => Source::Text("Ref"),
        (Kind::Field, "Default") => Source::Setting(&["Default", "DefaultFunc"]),
        (Kind::Field, "UpdateDefault") => Source::Setting(&["UpdateDefault"]),
        (Kind::Field, "SchemaType") => Source::Setting(&["SchemaType"]),
        (Kind::Field, "ValueScanner") => Source::Setting(&["ValueScanner"]),
        (_, "Annotations") | (Kind::Field, "Enums") | (Kind::Index, "Fields" | "Edges") => {
            Source::List
        }
        (Kind::Field, "Size") => Source::Size,
        (Kind::Field, "Validators") => Source::Validators,
        _ => Source::Other,
    }
}

/// Reading.
impl Foreign {
    pub(super) fn kind(&self) -> Option<Kind> {
        match &*self.package {
            FIELD_PACKAGE => Some(Kind::Field),
            "entgo.io/ent/schema/edge" => Some(Kind::Edge),
            "entgo.io/ent/schema/index" => Some(Kind::Index),
            _ => None,
        }
    }

    /// `None` if the calls do not say.
    pub(super) fn descriptor_field(&self, name: &str, node: &Node) -> Option<Value> {
        if let Some(why) = self.doubt.get() {
            return Some(Value::Unknown(why.clone()));
        }

        let argument_of_last = |names: &[&str], unset: Value| {
            Ok(self.last_call(names)?.map_or(unset, |call| call.argument(0).clone()))
        };
        let value = match source_of(self.kind()?, name) {
            Source::Name => Ok(self.calls[0].argument(0).clone()),
            Source::Flag => self.last_call(&[name]).map(|call| Value::Bool(call.is_some())),
            Source::Text(call) => argument_of_last(&[call], Value::of_text("")),
            Source::Setting(calls) => argument_of_last(calls, Value::Nil),
            Source::Size => {
                let unset = if self.calls[0].name == "Text" { i32::MAX } else { 0 };
                argument_of_last(&["MaxLen", "MaxRuneLen", "Size"], Value::Int(unset.into()))
            }
            Source::List => return self.last_call(&[name]).ok()??.shared_list.clone(),
            Source::Validators => Err(node.unsupported()),
            Source::Other => return None,
        };
        Some(value.unwrap_or_else(Value::Unknown))
    }

    /// It fails if that call may not have been made.
    fn last_call(&self, names: &[&str]) -> Outcome<Option<&Call>> {
        let call = self.calls.iter().rfind(|call| names.contains(&call.name.as_str()));
        match call.and_then(|call| call.doubt.clone()) {
            Some(why) => Err(why),
            None => Ok(call),
        }
    }

    /// The items of a field that is a slice.
    fn list(&self, name: &str, node: &Node) -> Outcome<Vec<Value>> {
        let enum_value = |name: &Value, value: &Value| {
            let fields = vec![("N".to_owned(), name.clone()), ("V".to_owned(), value.clone())];
            Value::Struct(Rc::new(fields), node.clone())
        };

        let mut items = Vec::new();
        for call in &self.calls {
            let arguments = call.current_arguments();
            match (name, call.name.as_str()) {
                ("Annotations", "Annotations") => items.extend(arguments),
                ("Enums", "Values") => {
                    items.extend(arguments.iter().map(|value| enum_value(value, value)));
                }
                ("Enums", "NamedValues") => {
                    let (pairs, _) = arguments.as_chunks();
                    items.extend(pairs.iter().map(|[name, value]| enum_value(name, value)));
                }
                ("Enums", "GoType") if self.calls[0].name == "Enum" => {
                    return Err(node.unsupported());
                }
                (_, called) if called == name => items = arguments,
                _ => continue,
            }
            if let Some(why) = &call.doubt {
                return Err(why.clone());
            }
        }
        Ok(items)
    }
}

/// Assigning.
impl Foreign {
    pub(super) fn with_descriptor_field(&self, name: &str, value: Value, node: &Node) -> Foreign {
        let call_of = |name: &str, argument: &Value| Call {
            arguments: Some(vec![argument.clone()]),
            ..Call::selecting(name, node)
        };
        let mut chain = self.clone();

        let added =
            match (self.kind().map_or(Source::Other, |kind| source_of(kind, name)), value.bare()) {
                (Source::Name, _) => {
                    if let Some(first) = chain.calls[0].arguments.iter_mut().flatten().next() {
                        *first = value;
                    }
                    None
                }
                (Source::Flag, Value::Bool(is_on)) => {
                    chain.remove_calls(&[name]);
                    if *is_on { Some(call_of(name, &value)) } else { None }
                }
                (Source::Text(call), _) => {
                    chain.remove_calls(&[call]);
                    if value.is_zero() { None } else { Some(call_of(call, &value)) }
                }
                (Source::Setting(calls), bare) => {
                    chain.remove_calls(calls);
                    if matches!(bare, Value::Nil) { None } else { Some(call_of(calls[0], &value)) }
                }
                (Source::List, _) => {
                    chain.remove_calls(&[name]);
                    Some(Call { shared_list: Some(value), ..Call::selecting(name, node) })
                }
                (Source::Size, _) => Some(call_of("Size", &value)),
                (Source::Validators, Value::Nil) => {
                    let size = self.last_call(&["MaxLen", "MaxRuneLen", "Size"]);
                    chain.remove_calls(&VALIDATORS);
                    match size {
                        Ok(size) => size.map(|call| call_of("Size", call.argument(0))),
                        Err(why) => Some(call_of("Size", &Value::Unknown(why))),
                    }
                }
                (Source::Flag | Source::Validators, _) => {
                    let doubt = Some(value.why_unknown().unwrap_or_else(|| node.unsupported()));
                    Some(Call { doubt, ..call_of(name, &value) })
                }
                (Source::Other, _) => {
                    chain.doubt.get_or_init(|| node.unsupported());
                    None
                }
            };
        added.and_then(|call| chain.with_call(call)).unwrap_or(chain)
    }

    /// The call that starts the builder stays.
    fn remove_calls(&mut self, names: &[&str]) {
        let mut modifiers = self.calls.split_off(1);
        modifiers.retain(|call| !names.contains(&call.name.as_str()));
        self.calls.extend(modifiers);
    }
}

impl Evaluator<'_> {
    /// A field of the descriptor `chain`, which is at `holder`.
    pub(super) fn descriptor_member(
        &mut self,
        holder: &Place,
        chain: &Foreign,
        name: &str,
        access: Access,
        node: &Node,
    ) -> Outcome<Place> {
        let kind = chain.kind().ok_or_else(|| node.unsupported())?;
        let field = |unset: Value| holder.field(name, unset, node);
        match source_of(kind, name) {
            Source::List => {
                self.share_list(holder, chain, name, node)?;
                return Ok(field(Value::Nil));
            }
            Source::Other => {}
            _ => return Ok(field(Value::Nil)),
        }

        let head = &chain.calls[0];
        let value = match (kind, name) {
            (Kind::Field, "Info") => {
                let info = field(self.type_info(head, node)?);
                if access == Access::Write {
                    return Ok(info);
                }
                return Ok(self.new_place(Value::Pointer(info)));
            }
            (Kind::Field, "Err") => Value::Nil,
            (Kind::Edge, "Inverse") => Value::Bool(head.name == "From"),
            (Kind::Edge, "Ref") => chain.answered.clone().map_or(Value::Nil, Value::Pointer),
            (Kind::Edge, "Type")
                if let Some(super::Type::Named(target)) = head.argument(1).as_type() =>
            {
                Value::of_text(target.name())
            }
            (Kind::Edge, "Through" | "StorageKey") if chain.last_call(&[name])?.is_none() => {
                Value::Nil
            }
            _ => return Err(node.unsupported()),
        };
        Ok(field(value))
    }

    /// Puts one call with a slice in the place of those that give its items, so that they can be assigned to.
    fn share_list(
        &mut self,
        holder: &Place,
        chain: &Foreign,
        name: &str,
        node: &Node,
    ) -> Outcome<()> {
        let last = chain.calls.last().filter(|call| call.name == name && call.doubt.is_none());
        if last.is_some_and(|call| call.shared_list.is_some()) {
            return Ok(());
        }

        let mut items = chain.list(name, node)?;
        self.spend(items.len(), node)?;
        // An argument that is not known may stand for several.
        let doubt = items.iter().find_map(|item| item.clone().known().err());
        items.retain(|item| !matches!(item, Value::Unknown(_)));

        let places = items.into_iter().map(|item| self.new_place_born(item, holder.born()));
        let slice = Slice::over(places.collect(), holder.born())
            .with_open_capacity()
            .with_doubt(doubt.map(|why| Doubt { why, keeps_items: true }));
        let shared = chain.with_descriptor_field(name, slice.into_value(), node);
        holder.overwrite(Value::Descriptor(Rc::new(shared)));
        Ok(())
    }

    /// What is known of the `TypeInfo` of the field that `head` starts.
    fn type_info(&mut self, head: &Call, node: &Node) -> Outcome {
        let type_name = match head.name.as_str() {
            "Text" => "String",
            "Float" => "Float64",
            "Any" | "Strings" | "Ints" | "Floats" => "JSON",
            other => other,
        };
        let constant = self.global(FIELD_PACKAGE, &format!("Type{type_name}"), node)?;
        let constant = constant.ok_or_else(|| node.unsupported())?;
        Ok(Value::Struct(Rc::new(vec![("Type".to_owned(), constant.read())]), node.clone()))
    }
}

//! What the `proto::` annotations say.

use super::{Setting, argument, texts};
use crate::chain::Chain;
use crate::proto::Rpc;
use crate::signature::Method;
use crate::{Annotation, Value};

/// Names with their numbers, in the order of writing.
pub type Numbering<'a> = Vec<(&'a str, i64)>;

/// What the `proto::` annotations of one type, field or edge say together.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ProtoSettings<'a> {
    /// Whether it is left out of the messages.
    pub skip: bool,
    /// A type's `proto::message`.
    pub message: Option<ProtoMessage<'a>>,
    /// A type's `proto::service`.
    pub service: Option<ProtoService>,
    /// A type's `proto::numbers`: those of its implicit `id` and of the entries of its mixins.
    pub numbers: Numbering<'a>,
    /// The `proto::field` of a field or an edge.
    pub field: Option<ProtoField<'a>>,
    /// A field's `proto::enumeration`.
    pub enumeration: Option<ProtoEnumeration<'a>>,
}

impl<'a> ProtoSettings<'a> {
    /// Of two annotations that set the same thing, the later one holds.
    pub fn of(annotations: impl IntoIterator<Item = &'a Annotation>) -> ProtoSettings<'a> {
        let mut settings = ProtoSettings::default();
        for setting in annotations.into_iter().filter_map(Setting::of) {
            match setting {
                Setting::ProtoSkip => settings.skip = true,
                Setting::ProtoMessage(message) => settings.message = Some(message),
                Setting::ProtoService(service) => settings.service = Some(service),
                Setting::ProtoNumbers(numbers) => settings.numbers = numbers,
                Setting::ProtoField(field) => settings.field = Some(field),
                Setting::ProtoEnumeration(values) => settings.enumeration = Some(values),
                // The rest speak to other outputs.
                _ => {}
            }
        }
        settings
    }

    /// Whether a type with these settings is written as a message.
    pub fn is_exported(&self) -> bool {
        !self.skip && (self.message.is_some() || self.service.is_some())
    }
}

/// What `proto::message` and its calls say.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ProtoMessage<'a> {
    /// The annotation itself, for an edit that keeps its other calls.
    pub annotation: &'a Annotation,
    /// The name of the message within its package.
    pub named: Option<&'a str>,
    /// The name of the package.
    pub package: Option<&'a str>,
    /// The record of the last import.
    pub imported: Option<&'a str>,
    /// The numbers that it has ever had, as `"1-5, 9"`.
    pub used: Option<&'a str>,
}

impl<'a> ProtoMessage<'a> {
    /// Whether it follows the rules of proto2.
    pub fn is_proto2(&self) -> bool {
        self.annotation.0.has(Method::Proto2)
    }

    /// The numbers that it keeps for extensions, as `"100-199"`.
    pub fn extensions(&self) -> Option<&'a str> {
        self.annotation.0.text_of(Method::Extensions)
    }

    /// The names that no field may have.
    pub fn reserved_names(&self) -> Vec<&'a str> {
        self.annotation.0.texts_of(Method::ReservedNames)
    }

    pub(super) fn of(annotation: &'a Annotation) -> ProtoMessage<'a> {
        let chain = &annotation.0;
        ProtoMessage {
            annotation,
            named: chain.text_of(Method::Named),
            package: chain.text_of(Method::Package),
            imported: chain.text_of(Method::Imported),
            used: chain.text_of(Method::Used),
        }
    }
}

/// What `proto::service` and its calls say.
#[derive(Debug, Clone, PartialEq)]
pub struct ProtoService {
    /// The methods that were chosen, or `None` for all.
    pub methods: Option<Vec<Rpc>>,
}

impl ProtoService {
    pub(super) fn of(chain: &Chain) -> ProtoService {
        let chosen = chain.get(Method::Methods).and_then(|call| call.value(0));
        let methods =
            chosen.map(|names| texts(names).into_iter().filter_map(Rpc::from_name).collect());
        ProtoService { methods }
    }

    /// Whether `rpc` is among the chosen methods, or none were chosen.
    pub fn has(&self, rpc: Rpc) -> bool {
        self.methods.as_ref().is_none_or(|chosen| chosen.contains(&rpc))
    }
}

/// What `proto::field` and its calls say.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ProtoField<'a> {
    /// Its number, unless that is opaque code.
    pub number: Option<i64>,
    /// Its name in the message.
    pub named: Option<&'a str>,
    /// Its type, as a .proto file has it.
    pub proto_type: Option<&'a str>,
    /// The file that declares that type.
    pub defined_in: Option<&'a str>,
    /// The record of the last import.
    pub imported: Option<&'a str>,
    /// The oneof that it belongs to.
    pub oneof: Option<&'a str>,
    /// The annotation itself, which also says how the field is encoded.
    pub chain: Option<&'a Chain>,
}

impl<'a> ProtoField<'a> {
    pub(super) fn of(chain: &'a Chain) -> ProtoField<'a> {
        let number = argument(chain).and_then(Value::as_int);
        ProtoField {
            number: number.and_then(|number| number.try_into().ok()),
            named: chain.text_of(Method::Named),
            proto_type: chain.text_of(Method::ProtoType),
            defined_in: chain.text_of(Method::DefinedIn),
            imported: chain.text_of(Method::Imported),
            oneof: chain.text_of(Method::Oneof),
            chain: Some(chain),
        }
    }
}

/// What `proto::enumeration` and its calls say.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ProtoEnumeration<'a> {
    /// The stored values with their numbers.
    pub numbers: Numbering<'a>,
    /// The numbers that it has ever had, as `"1-5, 9"`.
    pub used: Option<&'a str>,
    /// Whether the names of its values leave out that of the field.
    pub unprefixed: bool,
    /// Whether the stored values are the names.
    pub verbatim: bool,
    /// The names that no value may have.
    pub reserved_names: Vec<&'a str>,
}

impl<'a> ProtoEnumeration<'a> {
    pub(super) fn of(chain: &'a Chain) -> ProtoEnumeration<'a> {
        ProtoEnumeration {
            numbers: numbering(chain),
            used: chain.text_of(Method::Used),
            unprefixed: chain.has(Method::Unprefixed),
            verbatim: chain.has(Method::Verbatim),
            reserved_names: chain.texts_of(Method::ReservedNames),
        }
    }
}

/// The argument of `proto::enumeration` or `proto::numbers`.
pub(super) fn numbering(chain: &Chain) -> Numbering<'_> {
    let pairs = argument(chain).and_then(Value::as_list).unwrap_or_default();
    pairs.iter().filter_map(name_and_number).collect()
}

fn name_and_number(pair: &Value) -> Option<(&str, i64)> {
    let [name, number] = pair.as_list()? else { return None };
    let number = i32::try_from(number.as_int()?).ok()?;
    Some((name.as_str()?, number.into()))
}

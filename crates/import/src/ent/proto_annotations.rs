//! The annotations of `entproto`, as those of `proto`.

use schemast::Annotation;
use schemast::proto::{self, Rpc};

use super::settings::Setting;
use crate::go::{Outcome, Value};

/// In the order of their bits in `entproto.Methods`.
const METHODS: [Rpc; 6] =
    [Rpc::Create, Rpc::Get, Rpc::Update, Rpc::Delete, Rpc::List, Rpc::BatchCreate];

/// `None` if the setting has no counterpart.
pub(super) fn counterpart(setting: &Setting) -> Outcome<Option<Annotation>> {
    let mut annotation = match setting.name.as_str() {
        "entproto.Skip" | "entproto.SkipGen" => proto::skip(),
        "entproto.Message" => proto::message(),
        "entproto.Service" => proto::service(),
        "entproto.Field" => proto::field(number(setting.value(), setting)?.unsigned_abs()),
        "entproto.Enum" => {
            let mut numbers = Vec::new();
            for (name, value) in setting.value().pairs(&setting.node)? {
                numbers.push((name, number(&value, setting)?));
            }
            proto::enumeration(numbers)
        }
        _ => return Ok(None),
    };

    // The name of a type says more than its kind.
    let mut options = setting.options()?;
    if options.iter().any(|option| option.name == "entproto.TypeName") {
        options.retain(|option| option.name != "entproto.Type");
    }
    for option in &options {
        annotation = with_option(annotation, option, setting)?;
    }
    Ok(Some(annotation))
}

fn with_option(annotation: Annotation, option: &Setting, setting: &Setting) -> Outcome<Annotation> {
    match option.name.trim_start_matches("entproto.") {
        "PackageName" => Ok(annotation.package(option.text()?)),
        "OmitFieldPrefix" => Ok(annotation.unprefixed()),
        "TypeName" => Ok(annotation.proto_type(option.text()?)),
        "Type" if let Some(scalar) = scalar_type(option) => Ok(annotation.proto_type(scalar)),
        "Methods" => {
            let bits = number(option.value(), setting)?;
            let chosen = METHODS.into_iter().enumerate().filter(|(bit, _)| bits & (1 << bit) != 0);
            Ok(annotation.methods(chosen.map(|(_, method)| method)))
        }
        _ => Err(option.node.unknown(format!("`{}` is not known", option.name))),
    }
}

/// `sint64` for the argument `descriptorpb.FieldDescriptorProto_TYPE_SINT64`.
fn scalar_type(option: &Setting) -> Option<String> {
    let constant = option.value().foreign()?.head();
    let (_, name) = constant.split_once("_TYPE_")?;
    Some(name.to_lowercase())
}

/// `value` is given somewhere in `setting`.
fn number(value: &Value, setting: &Setting) -> Outcome<i32> {
    let number = value.int(&setting.node)?;
    i32::try_from(number).map_err(|_| setting.node.unknown("the number is too large"))
}

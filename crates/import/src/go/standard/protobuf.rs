//! The enums that protoc generates.

use crate::go::calls::Code;
use crate::go::{Evaluator, Node, Outcome, Type, Value};

impl Evaluator<'_> {
    /// What `code` returns if it is the `String` method of such an enum. That finds the name by reflection, and
    /// the map `T_name` beside it has the same.
    pub(in crate::go) fn name_of_protobuf_enum(
        &mut self,
        code: &Code,
        node: &Node,
    ) -> Option<Outcome> {
        let receiver = code.receiver.as_ref().filter(|_| code.node.name() == "String")?;
        let body = code.node.get("body")?.text();
        let Some(Type::Named(enum_type)) = receiver.own_type() else { return None };
        if !body.contains("return protoimpl.X.EnumStringOf(")
            && !body.contains("return proto.EnumName(")
        {
            return None;
        }

        let map_name = format!("{}_name", enum_type.name());
        let names = self.global(&code.scope.file.package, &map_name, node).ok()??.read();
        Some(match self.look_up(&names, receiver, node) {
            Ok((name, true)) => Ok(name),
            Ok((_, false)) => receiver.int(node).map(|number| Value::of_text(number.to_string())),
            Err(why) => Err(why),
        })
    }
}

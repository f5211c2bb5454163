//! Evaluates paths and calls of paths, and follows them to constants and helper functions.

use schemast_base::Span;

use super::value::int_range;
use super::{Builder, Evaluated, Frame, Literal, Provenance};
use crate::resolve::{Namespace, Resolution, ScopeRef};
use crate::syntax::{Call, Condition, Expr, Function, Ident, ItemKind};
use crate::usage::Declared;

impl<'a, B: Builder<'a>> Frame<'a, '_, B> {
    pub(super) fn path(&mut self, path: &[Ident]) -> Option<Evaluated<'a, B>> {
        if let [name] = path
            && let Some(position) = self.variable_position(name)
        {
            return self.variable(position);
        }

        let place = self.provenance.place;
        let resolution = place.resolve(path, Namespace::Values);
        if let Some(path @ [_, ..]) = resolution.in_library(place.files.library) {
            return B::variant(path).map(Evaluated::Variant);
        }
        if let Resolution::Foreign(path) = &resolution
            && let Some(number) = integer_bound(path)
        {
            return Some(Evaluated::Data(Literal::Int(number)));
        }

        let target = self.target(path, resolution)?;
        let ItemKind::Const(_) = target.item.kind else { return None };
        Some(self.follow(target))
    }

    /// A copy of its value, which costs as many steps as it takes to find and to make.
    fn variable(&mut self, position: usize) -> Option<Evaluated<'a, B>> {
        let steps = self.variables[position].value.size() + (self.variables.len() - position) / 16;
        if !self.spend(steps) {
            return None;
        }
        Some(self.variables[position].value.clone())
    }

    pub(super) fn call(
        &mut self,
        expr: &'a Expr,
        path: &[Ident],
        call: &'a Call,
    ) -> Option<Evaluated<'a, B>> {
        if matches!(path, [name] if self.is_variable(name)) {
            return None;
        }

        let place = self.provenance.place;
        let resolution = place.resolve(path, Namespace::Values);
        if let Some(in_library) = resolution.in_library(place.files.library) {
            if place.hides_library_function(path, &resolution) {
                return None;
            }
            return Some(B::start(self, expr, in_library, call));
        }
        if let Resolution::Foreign(path) = &resolution
            && let Some(value) = self.standard_constructor(path, call)
        {
            return Some(value);
        }

        if !call.args.is_empty() {
            return None;
        }
        let target = self.target(path, resolution)?;
        let ItemKind::Function(Function { takes_arguments: false, .. }) = target.item.kind else {
            return None;
        };
        Some(self.follow(target))
    }

    fn standard_constructor(&mut self, path: &[Ident], call: &'a Call) -> Option<Evaluated<'a, B>> {
        let [.., owner, name] = path else { return None };
        match (owner.as_str(), name.as_str(), &call.args[..]) {
            ("Vec", "new" | "default", [])
            | ("Default", "default", [])
            | ("Vec", "with_capacity", [_]) => Some(Evaluated::List(Vec::new())),
            ("String", "new", []) => Some(Evaluated::Data(Literal::Text(String::new()))),
            ("Vec" | "String", "from", [value]) => Some(self.eval(value)),
            _ => None,
        }
    }

    fn target(&self, path: &[Ident], resolution: Resolution<'a>) -> Option<Declared<'a>> {
        if let [first, name] = path
            && first == "Self"
        {
            let (place, owner) = self.owner?;
            let type_name = place.type_name(&owner.self_type.as_ref()?.segments);
            return associated_item(&[place], &type_name, name);
        }

        match resolution {
            Resolution::Item(place, item) => Some(Declared::in_scope(place, item)),
            Resolution::Member(home, owner, name) => {
                let places = [home, self.provenance.place.module_place()];
                associated_item(&places, &owner.name.text, &name)
            }
            Resolution::Library(_)
            | Resolution::Module(_)
            | Resolution::Elsewhere(_)
            | Resolution::Foreign(_) => None,
        }
    }

    /// Evaluates a constant or a helper function in a frame of its own.
    fn follow(&mut self, target: Declared<'a>) -> Evaluated<'a, B> {
        let Declared { home: place, block: owner, item } = target;
        if self.provenance.helpers.iter().any(|helper| std::ptr::eq(helper.item, item)) {
            let fault = self.fault(Span::default(), "this calls itself");
            return Evaluated::Opaque(fault.at(place.locate(item.name.span)));
        }

        let mut provenance = Provenance { place, ..self.provenance.clone() };
        provenance.helpers.push(target);
        let owner = owner.map(|block| (place, block));
        Frame::new(provenance, owner, self.depth + 1, self.steps_left).item(item)
    }
}

/// The value of `u8::MAX` and its like.
fn integer_bound(path: &[Ident]) -> Option<i128> {
    let [.., integer_type, bound] = path else { return None };
    let range = int_range(integer_type)?;
    match bound.as_str() {
        "MIN" => Some(*range.start()),
        "MAX" => Some(*range.end()),
        _ => None,
    }
}

/// The item `name` in an `impl` of the type `type_name` at one of `places`.
fn associated_item<'a>(
    places: &[ScopeRef<'a>],
    type_name: &str,
    name: &str,
) -> Option<Declared<'a>> {
    let mut of_trait = None;
    for &place in places {
        for block in &place.scope().impls {
            let Some(item) = block.items.iter().find(|item| item.name.text == name) else {
                continue;
            };
            let Some(self_type) = &block.self_type else { continue };
            if block.condition != Condition::Always
                || place.type_name(&self_type.segments) != type_name
            {
                continue;
            }

            // An inherent item hides a trait's.
            let target = Declared { home: place, block: Some(block), item };
            if block.trait_path.is_none() {
                return Some(target);
            }
            of_trait.get_or_insert(target);
        }
    }
    of_trait
}

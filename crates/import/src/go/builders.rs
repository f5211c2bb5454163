//! ent's builders of fields, edges and indexes. Each call on one is added to its descriptor.

use std::cell::OnceCell;
use std::rc::Rc;

use super::calls::Arguments;
use super::descriptors::Kind;
use super::{Call, Evaluator, Foreign, Node, Outcome, Place, Value};

/// On one builder.
const MAX_CALLS: usize = 200;
/// What it costs to turn a call into a part of the model.
const STEPS_PER_CALL: usize = 16;

impl Foreign {
    pub(super) fn starts_a_builder(&self) -> bool {
        let [head] = &self.calls[..] else { return false };
        match self.kind() {
            Some(Kind::Field) => head.name != "ID",
            Some(Kind::Edge) => ["To", "From"].contains(&head.name.as_str()),
            Some(Kind::Index) => true,
            None => false,
        }
    }

    /// An index keeps the very slice that it is given.
    fn keep_shared_list(&self, call: &mut Call, arguments: &Arguments) {
        if self.kind() == Some(Kind::Index) && ["Fields", "Edges"].contains(&call.name.as_str()) {
            call.shared_list.clone_from(&arguments.spread);
        }
    }
}

impl Call {
    /// With the items of its shared list as they are now.
    pub(super) fn current_arguments(&self) -> Vec<Value> {
        match &self.shared_list {
            Some(list) => {
                Arguments { values: Vec::new(), spread: Some(list.clone()) }.flattened(&self.node)
            }
            None => self.arguments().to_vec(),
        }
    }
}

impl Evaluator<'_> {
    /// The calls that have made a builder or a descriptor what it is now. `None` for any other value.
    pub(crate) fn calls_of_builder(&mut self, value: &Value) -> Option<Outcome<Foreign>> {
        let descriptor = match value.plain() {
            Value::Builder(place) => place.read(),
            other => other,
        };
        let Value::Descriptor(chain) = descriptor else { return None };
        Some(self.as_task(|evaluator| evaluator.settled(&chain)))
    }

    fn settled(&mut self, descriptor: &Foreign) -> Outcome<Foreign> {
        let mut chain = descriptor.clone();
        if let Some(place) = chain.answered.take() {
            let answered = place.read();
            let Value::Descriptor(answered) = answered.bare() else {
                return Err(answered.misfit(&chain.node, "an edge"));
            };
            chain.calls.splice(..0, answered.calls.iter().cloned());
            if chain.doubt.get().is_none() {
                chain.doubt = answered.doubt.clone();
            }
        }

        for call in &mut chain.calls {
            call.arguments = Some(call.current_arguments());
            call.shared_list = None;
            self.spend(STEPS_PER_CALL, &call.node)?;
            for argument in call.arguments() {
                self.spend_on_reading(argument, &call.node)?;
            }
        }
        Ok(chain)
    }

    /// `chain` is the one call that starts it.
    pub(super) fn new_builder(
        &mut self,
        mut chain: Foreign,
        arguments: &Arguments,
        node: &Node,
    ) -> Outcome {
        let mut head = chain.calls.remove(0);
        chain.keep_shared_list(&mut head, arguments);
        chain.calls.push(head);

        let descriptor = Value::Descriptor(Rc::new(chain));
        self.spend_on(&descriptor, node)?;
        Ok(Value::Builder(self.new_place(descriptor)))
    }

    /// `place` has the descriptor of the builder.
    pub(super) fn call_builder(
        &mut self,
        place: &Place,
        method: &str,
        name_node: &Node,
        arguments: &Arguments,
        node: &Node,
    ) -> Outcome {
        if method == "Descriptor" {
            return Ok(Value::Pointer(place.clone()));
        }
        let descriptor = place.read();
        let Value::Descriptor(chain) = descriptor.bare() else {
            return Err(descriptor.misfit(node, "a builder"));
        };

        let mut call = Call {
            arguments: Some(arguments.flattened(node)),
            argument_nodes: node.argument_nodes().to_vec(),
            ..Call::selecting(method, name_node)
        };
        chain.keep_shared_list(&mut call, arguments);

        if chain.kind() == Some(Kind::Edge) && call.name == "From" {
            let inverse = Foreign {
                package: chain.package.clone(),
                calls: vec![call],
                node: node.clone(),
                doubt: OnceCell::new(),
                answered: Some(place.clone()),
            };
            return self.new_builder(inverse, arguments, node);
        }

        call.doubt = self.condition_since(place.born());
        let is_in_doubt = call.doubt.is_some();
        if let Some(changed) = chain.with_call(call) {
            if is_in_doubt {
                self.note_change(place.born());
            }
            let changed = Value::Descriptor(Rc::new(changed));
            self.spend_on(&changed, node)?;
            place.overwrite(changed);
        }
        Ok(Value::Builder(place.clone()))
    }
}

impl Foreign {
    /// `None` if that changes nothing, since the same code may have made the call before.
    pub(super) fn with_call(&self, call: Call) -> Option<Foreign> {
        let is_repeat = |earlier: &Call| earlier.doubt.is_some() && earlier.node == call.node;
        if call.doubt.is_some() && self.calls.iter().any(is_repeat) {
            return None;
        }

        let mut chain = self.clone();
        if chain.calls.len() < MAX_CALLS {
            chain.calls.push(call);
        } else {
            let cause = format!("the calls on one builder are past the limit of {MAX_CALLS}");
            chain.doubt.set(call.node.unknown(cause)).ok()?;
        }
        Some(chain)
    }
}

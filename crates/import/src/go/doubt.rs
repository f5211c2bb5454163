//! What becomes of values that unknown code can reach.

use std::collections::HashSet;
use std::rc::Rc;

use super::calls::{Arguments, Function};
use super::slices::{Doubt, Slice};
use super::statements::Flow;
use super::{Evaluator, HaltKind, Node, Place, Scope, Unknown, Value};

/// What one escape has dealt with, since values may hold each other.
#[derive(Default)]
struct Visited {
    places: HashSet<(usize, Vec<String>)>,
    /// The values are kept so that no other can take the address of one.
    objects: HashSet<usize>,
    kept: Vec<Value>,
}

impl Visited {
    fn is_new<T>(&mut self, object: &Rc<T>, value: &Value) -> bool {
        self.is_new_address(Rc::as_ptr(object).addr(), value)
    }

    fn is_new_address(&mut self, address: usize, value: &Value) -> bool {
        self.kept.push(value.clone());
        self.objects.insert(address)
    }
}

impl Evaluator<'_> {
    /// What is known of a value that may be `usual` or `other`.
    pub(super) fn merge(&mut self, usual: &Value, other: &Value, why: &Unknown) -> Value {
        if usual.is_same_as(other) {
            return usual.clone();
        }

        let empty = Slice::over(Vec::new(), self.current_condition());
        let merged = match (usual.bare(), other.bare()) {
            (Value::Slice(kept), Value::Slice(lost)) => self.merge_slices(kept, lost, why),
            (Value::Nil, Value::Slice(lost)) => self.merge_slices(&empty, lost, why),
            (Value::Slice(kept), _) => {
                self.escape(other, why);
                kept.with_doubt(Some(Doubt { why: why.clone(), keeps_items: false }))
            }
            _ => {
                self.escape_all(&[usual.clone(), other.clone()], why);
                return Value::Unknown(usual.clone().known().err().unwrap_or_else(|| why.clone()));
            }
        };
        merged.into_value().with_type_of(usual)
    }

    fn merge_slices(&mut self, kept: &Slice, lost: &Slice, why: &Unknown) -> Slice {
        let kept_items = kept.items();
        let lost_items = lost.items();
        self.budget.burn(kept_items.len() + lost_items.len());

        let pairs = kept_items.iter().zip(&lost_items);
        let shared = pairs.take_while(|(kept, lost)| kept.is_same_as(lost)).count();
        self.escape_all(&lost_items[shared..], why);
        if kept.address_of_array() != lost.address_of_array() {
            self.doubt_array(lost, why);
        }

        let keeps_items =
            shared == kept_items.len() && lost.doubt().is_none_or(|doubt| doubt.keeps_items);
        kept.with_doubt(Some(Doubt { why: why.clone(), keeps_items }))
    }

    /// Unknown code has the value, and may change all that it leads to.
    pub(super) fn escape(&mut self, value: &Value, why: &Unknown) {
        self.escape_all(std::slice::from_ref(value), why);
    }

    pub(super) fn escape_all(&mut self, values: &[Value], why: &Unknown) {
        self.budget.burn(values.len());
        if self.task.is_trusting {
            return;
        }
        // The call that catches the halt gives up on all that its function could reach.
        if self.task.halt.as_ref().is_some_and(|halt| halt.kind != HaltKind::Panic) {
            return;
        }

        let mut visited = Visited::default();
        let mut functions = Vec::new();
        let mut unvisited = values.to_vec();
        while let Some(value) = unvisited.pop() {
            self.budget.burn(1);
            if matches!(value.bare(), Value::Function(function) if visited.is_new(function, &value))
            {
                functions.push(value);
            } else {
                unvisited.extend(self.put_in_doubt(&value, why, &mut visited));
            }
        }

        for function in functions {
            self.call_perhaps(&function, why);
        }
    }

    /// Returns the values that it leads to.
    fn put_in_doubt(&mut self, value: &Value, why: &Unknown, visited: &mut Visited) -> Vec<Value> {
        match value.bare() {
            Value::Slice(slice) if visited.is_new_address(slice.address_of_array(), value) => {
                if let Some(born) = slice.doubt_array(why) {
                    self.note_change(born);
                }
                [slice.items_of_array(), slice.aliases()].concat()
            }
            Value::Map(map) if visited.is_new(map, value) => {
                if let Some(born) = map.put_in_doubt(why) {
                    self.note_change(born);
                }
                map.known_pairs().into_iter().flat_map(|(key, value)| [key, value]).collect()
            }
            Value::Pointer(place) | Value::Builder(place)
                if visited.places.insert(place.address()) =>
            {
                vec![self.forget(place, why)]
            }
            Value::Foreign(chain) | Value::Descriptor(chain) => {
                chain.doubt.get_or_init(|| why.clone());
                chain.answered.iter().cloned().map(Value::Pointer).collect()
            }
            Value::Struct(fields, _) if visited.is_new(fields, value) => {
                fields.iter().map(|(_, field)| field.clone()).collect()
            }
            Value::Array(items) if visited.is_new(items, value) => items.to_vec(),
            Value::Tuple(values) => values.clone(),
            // The others cannot change, or have been dealt with.
            _ => Vec::new(),
        }
    }

    /// Anything may have been assigned to the place. Returns what it held.
    fn forget(&mut self, place: &Place, why: &Unknown) -> Value {
        let old = place.read();
        let new = match old.bare() {
            Value::Unknown(_) => return old,
            Value::Descriptor(chain) if chain.doubt.get().is_some() => return old,
            Value::Descriptor(_) => {
                self.note_change(place.born());
                return old;
            }
            Value::Slice(slice) => {
                let doubt = Doubt { why: why.clone(), keeps_items: false };
                slice.with_doubt(Some(doubt)).into_value().with_type_of(&old)
            }
            _ => Value::Unknown(why.clone()),
        };

        if !new.is_same_as(&old) {
            self.note_change(place.born());
            place.overwrite(new);
        }
        old
    }

    /// Unknown code may call the function any number of times, with any arguments.
    fn call_perhaps(&mut self, function: &Value, why: &Unknown) {
        let Value::Function(callee) = function.bare() else { return };
        let node = callee.node().clone();
        let unknown = Value::Unknown(why.clone());
        let arguments = Arguments { values: Vec::new(), spread: Some(unknown) };

        let settled = self.nested(&node, |evaluator| {
            evaluator.repeat_perhaps(why, |evaluator| {
                let result = evaluator.apply(function, arguments.clone(), &node);
                evaluator.escape(&result, why);
                Flow::Next
            })
        });
        if settled.is_err()
            && let Function::Code(code) = &**callee
        {
            self.give_up_on(&code.node, &code.scope, why);
        }
    }

    /// For code that cannot be followed at all: it may change whatever it names, and so may the functions
    /// that it names.
    pub(super) fn give_up_on(&mut self, code: &Node, scope: &Scope, why: &Unknown) {
        if self.is_halted() || self.task.is_trusting {
            return;
        }

        let mut reached = Vec::new();
        let mut seen = HashSet::from([code.id()]);
        let mut unread = vec![(code.clone(), scope.clone())];
        while let Some((code, scope)) = unread.pop() {
            let nodes = code.descendants();
            self.budget.burn(nodes.len() / 8);
            let assigned: HashSet<usize> =
                nodes.iter().flat_map(|node| with_wholes(assigned_by(node))).collect();
            // A method may take a pointer to its receiver.
            let receivers: HashSet<usize> =
                nodes.iter().flat_map(|node| with_wholes(receiver_in(node))).collect();

            for &node in &nodes {
                let mut functions = self.methods_called_like(node, &scope);
                if let Some(place) = self.variable_named_by(node, &scope) {
                    let value = place.read();
                    if let Value::Function(function) = value.bare()
                        && let Function::Code(function) = &**function
                    {
                        functions.push((function.node.clone(), function.scope.clone()));
                    } else if assigned.contains(&node.id())
                        || receivers.contains(&node.id()) && !is_reference(&value)
                    {
                        reached.push(Value::Pointer(place));
                    } else {
                        reached.push(value);
                    }
                }
                unread.extend(functions.into_iter().filter(|(node, _)| seen.insert(node.id())));
            }
        }
        self.escape_all(&reached, why);
    }
}

fn is_reference(value: &Value) -> bool {
    matches!(value, Value::Builder(_) | Value::Pointer(_))
}

/// The operands that a statement or an expression may assign to.
fn assigned_by(node: &Node) -> Vec<&Node> {
    let operator = node.get("operator").map(Node::text);
    match node.kind() {
        "assignment_statement" | "short_var_declaration" | "range_clause" | "receive_statement" => {
            node.list("left").iter().collect()
        }
        "inc_statement" | "dec_statement" => node.children().iter().collect(),
        "unary_expression" if operator == Some("&") => node.all("operand").collect(),
        "slice_expression" => node.all("operand").collect(),
        _ => Vec::new(),
    }
}

/// That of a call of a method.
fn receiver_in(node: &Node) -> Vec<&Node> {
    node.all("function").flat_map(|callee| callee.all("operand")).collect()
}

/// The ids of the operands, and of those that they are parts of.
fn with_wholes(mut operands: Vec<&Node>) -> Vec<usize> {
    let parts = ["selector_expression", "index_expression", "parenthesized_expression"];
    let mut visited = 0;
    while let Some(&operand) = operands.get(visited) {
        if parts.contains(&operand.kind()) {
            operands.extend(operand.children().first());
        }
        visited += 1;
    }
    operands.into_iter().map(Node::id).collect()
}

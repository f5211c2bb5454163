//! `for` in all its forms.

use std::cell::RefCell;
use std::rc::Rc;

use super::branches::Mark;
use super::calls::{Arguments, Function};
use super::slices::Doubt;
use super::statements::Flow;
use super::{Evaluator, Node, Outcome, Scope, Type, Unknown, Value};

#[derive(Clone)]
struct Loop {
    /// What stands between `for` and the body, or else the body.
    head: Node,
    body: Node,
    label: Option<String>,
    scope: Scope,
}

/// The body of a loop over an iterator, which that calls as `yield`.
pub(crate) struct LoopBody {
    range_loop: Loop,
    start: Mark,
    /// How the body left the loop, if it has.
    exit: RefCell<Option<Flow>>,
    /// How it may have.
    possible_exits: RefCell<Vec<(Flow, Unknown)>>,
}

impl LoopBody {
    pub(super) fn node(&self) -> &Node {
        &self.range_loop.body
    }
}

impl Evaluator<'_> {
    pub(super) fn for_statement(
        &mut self,
        node: &Node,
        label: Option<&str>,
        outer: &Scope,
    ) -> Outcome<Flow> {
        let head = node.first_child()?;
        let this = Loop {
            head: head.clone(),
            body: node.require("body")?.clone(),
            label: label.map(str::to_owned),
            scope: self.initialized(head, outer),
        };

        let mark = self.mark();
        let flow = match head.kind() {
            "range_clause" => self.range_loop(this)?,
            "for_clause" => self.repeat(this, head.get("condition"), head.get("update"))?,
            "block" => self.repeat(this, None, None)?,
            // Any other head is a bare condition.
            _ => self.repeat(this, Some(head), None)?,
        };
        Ok(self.rejoin(mark, flow, |flow| flow.breaks(label)))
    }

    /// Runs the body once. The loop goes on after `Flow::Next`.
    fn iterate(&mut self, this: &Loop, scope: &Scope) -> Flow {
        let mark = self.mark();
        let flow = self.statement(&this.body, None, &mut scope.clone());
        self.rejoin(mark, flow, |flow| flow.continues(this.label.as_deref()))
    }

    fn repeat(
        &mut self,
        mut this: Loop,
        condition: Option<&Node>,
        update: Option<&Node>,
    ) -> Outcome<Flow> {
        let mark = self.mark();
        let holds = |evaluator: &mut Self, scope: &Scope| match condition {
            Some(condition) => evaluator.holds(condition, scope),
            None => Ok(true),
        };
        let advance = |evaluator: &mut Self, scope: &Scope| {
            if let Some(update) = update {
                evaluator.statement(update, None, &mut scope.clone());
            }
        };

        let outer = this.scope.clone();
        let why = loop {
            match holds(self, &this.scope) {
                Ok(false) => return Ok(Flow::Next),
                Ok(true) if let Some(why) = self.condition_after(mark) => break why,
                Ok(true) => {}
                Err(why) => break why,
            }
            match self.iterate(&this, &this.scope) {
                Flow::Next => {}
                flow => return Ok(flow),
            }
            this.scope = self.with_fresh_variables(&this, &outer);
            advance(self, &this.scope);
        };

        // It is not known how often the loop goes on.
        self.repeat_perhaps(&why, |evaluator| {
            let flow = evaluator.iterate(&this, &this.scope);
            if matches!(flow, Flow::Next) {
                advance(evaluator, &this.scope);
                holds(evaluator, &this.scope).ok();
            }
            flow
        })?;
        Ok(Flow::Next)
    }

    /// Each round has copies of the variables that the head declares.
    fn with_fresh_variables(&mut self, this: &Loop, outer: &Scope) -> Scope {
        let mut scope = outer.clone();
        let initializer = this.head.get("initializer");
        if let Some(declaration) = initializer.filter(|node| node.kind() == "short_var_declaration")
            && !self.packages.shares_loop_variables
        {
            for name in declaration.list("left") {
                if let Some(place) = this.scope.find(name.text()) {
                    self.bind(&mut scope, name.text(), place.read());
                }
            }
        }
        scope
    }

    fn range_loop(&mut self, mut this: Loop) -> Outcome<Flow> {
        let operand = this.head.require("right")?.clone();
        let collection = self.evaluate(&operand, &this.scope).plain_with_type();
        if this.head.declares() && self.packages.shares_loop_variables {
            for name in this.head.list("left") {
                self.bind(&mut this.scope, name.text(), Value::Nil);
            }
        }

        let int = |number: usize| Value::of_count(number).with_type(&Type::Basic("int"));
        match collection.bare() {
            Value::Nil => Ok(Flow::Next),
            Value::Int(count) => {
                let numbers =
                    (0..*count).map(|number| Value::Int(number).with_type_of(&collection));
                Ok(self.rounds(&this, numbers.map(|number| [number, Value::Nil])))
            }
            Value::Text(text) => {
                let rune =
                    |letter| Value::Int(u32::from(letter).into()).with_type(&Type::Basic("int32"));
                Ok(self
                    .rounds(&this, text.char_indices().map(|(at, letter)| [int(at), rune(letter)])))
            }
            Value::Array(items) => {
                let pairs = items.iter().enumerate().map(|(at, item)| [int(at), item.clone()]);
                Ok(self.rounds(&this, pairs))
            }
            Value::Slice(slice) => match slice.doubt() {
                // Each item is read when its turn comes, since the body may change those ahead.
                None => {
                    let item = |at| {
                        slice
                            .doubt()
                            .map_or_else(|| slice.item(at), |doubt| Value::Unknown(doubt.why))
                    };
                    let pairs = (0..slice.known_length()).map(|at| [int(at), item(at)]);
                    Ok(self.rounds(&this, pairs))
                }
                Some(doubt) => {
                    let position = Value::Unknown(doubt.why.clone());
                    let pairs = slice.items().into_iter().map(|item| [position.clone(), item]);
                    self.rounds_in_doubt(&this, pairs.collect(), &doubt)
                }
            },
            Value::Map(map) => {
                let pairs = self.pairs_for_loop(map, &this.head);
                if let Some(why) = map.doubt() {
                    let doubt = Doubt { why: why.clone(), keeps_items: false };
                    let pairs = pairs.into_iter().map(<[Value; 2]>::from).collect();
                    return self.rounds_in_doubt(&this, pairs, &doubt);
                }

                // The body may delete or change the entries ahead.
                let current = pairs.into_iter().filter_map(|(key, _)| {
                    let value =
                        map.get(&key, &operand).unwrap_or_else(|why| Some(Value::Unknown(why)))?;
                    Some([key, value])
                });
                Ok(self.rounds(&this, current))
            }
            Value::Function(_) => Ok(self.range_over_iterator(this, &collection, &operand)),
            _ => {
                self.unknown_rounds(&this, &collection.misfit(&operand, "a slice or a map"))?;
                Ok(Flow::Next)
            }
        }
    }

    fn rounds(&mut self, this: &Loop, pairs: impl Iterator<Item = [Value; 2]>) -> Flow {
        for pair in pairs {
            match self.round(this, pair.into()) {
                Flow::Next => {}
                flow => return flow,
            }
        }
        Flow::Next
    }

    /// `values` are for the names before `range`.
    fn round(&mut self, this: &Loop, values: Vec<Value>) -> Flow {
        let has_own_variables = this.head.declares() && !self.packages.shares_loop_variables;
        let mut scope = this.scope.inner();
        for (name, value) in this.head.list("left").iter().zip(values) {
            if has_own_variables {
                self.bind(&mut scope, name.text(), value);
            } else if this.head.declares()
                && let Some(place) = scope.find(name.text())
            {
                // Whether the round is run does not change what it would see.
                place.overwrite(value);
            } else {
                self.assign_to(name, value, &scope);
            }
        }
        self.iterate(this, &scope)
    }

    /// Over a collection that may have more than `pairs`, before and after them.
    fn rounds_in_doubt(
        &mut self,
        this: &Loop,
        pairs: Vec<[Value; 2]>,
        doubt: &Doubt,
    ) -> Outcome<Flow> {
        self.budget.burn(pairs.len());
        if !doubt.keeps_items {
            self.escape_all(pairs.as_flattened(), &doubt.why);
        }

        self.unknown_rounds(this, &doubt.why)?;
        let flow = self.rounds(this, pairs.into_iter());
        if matches!(flow, Flow::Next) {
            self.unknown_rounds(this, &doubt.why)?;
        }
        if doubt.keeps_items {
            return Ok(flow);
        }
        Ok(self.one_of(&doubt.why, vec![Some(flow), Some(Flow::Next)]))
    }

    fn unknown_rounds(&mut self, this: &Loop, why: &Unknown) -> Outcome<()> {
        self.repeat_perhaps(why, |evaluator| {
            evaluator.round(this, vec![Value::Unknown(why.clone()); 2])
        })
    }

    fn range_over_iterator(&mut self, range_loop: Loop, iterator: &Value, node: &Node) -> Flow {
        let body = Rc::new(LoopBody {
            range_loop,
            start: self.mark(),
            exit: RefCell::default(),
            possible_exits: RefCell::default(),
        });
        let yield_function = Value::Function(Rc::new(Function::LoopBody(body.clone())));
        self.apply(iterator, Arguments::of(vec![yield_function]), node);

        for (exit, why) in body.possible_exits.take() {
            self.may_exit(&why, exit);
        }
        body.exit.take().unwrap_or(Flow::Next)
    }

    /// What `yield` returns: whether the loop goes on.
    pub(super) fn yield_to(
        &mut self,
        body: &LoopBody,
        arguments: &Arguments,
        node: &Node,
    ) -> Value {
        let mut values = arguments.values.clone();
        if let Some(spread) = &arguments.spread {
            values.resize(2, Value::Unknown(spread.misfit(node, "a value")));
        }

        let mark = self.mark();
        let flow = self.round(&body.range_loop, values);
        let mut possible_exits = self.take_exits(mark, |_| true);
        let goes_on = matches!(flow, Flow::Next);

        if !goes_on {
            match self.condition_after(body.start) {
                Some(why) => possible_exits.push((flow, why)),
                None => drop(body.exit.replace(Some(flow))),
            }
        }
        let result = match possible_exits.first() {
            Some((_, why)) if goes_on => Value::Unknown(why.clone()),
            _ => Value::Bool(goes_on),
        };
        body.possible_exits.borrow_mut().extend(possible_exits);
        result
    }
}

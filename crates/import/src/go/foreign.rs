//! What comes from a package that is not on disk.

use std::cell::OnceCell;
use std::rc::Rc;

use super::calls::Arguments;
use super::packages::usual_name;
use super::{Evaluator, Node, Outcome, Place, Unknown, Value, standard};

/// A foreign name, and all that was selected and called on it.
#[derive(Clone)]
pub(crate) struct Foreign {
    pub(crate) package: Rc<str>,
    /// There is at least one.
    pub(crate) calls: Vec<Call>,
    /// The whole expression.
    pub(crate) node: Node,
    /// Why it may have been changed since.
    pub(crate) doubt: OnceCell<Unknown>,
    /// For an edge that `From` made of another, the descriptor of that one.
    pub(super) answered: Option<Place>,
}

/// One link of a foreign chain: `.Name` or `.Name(arguments)`.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) name: String,
    /// `None` if it was only selected.
    pub(crate) arguments: Option<Vec<Value>>,
    /// A slice that a descriptor has kept. Its items become the arguments when the builder is read.
    pub(super) shared_list: Option<Value>,
    /// Why it may not have been made.
    pub(crate) doubt: Option<Unknown>,
    /// That of the name.
    pub(crate) node: Node,
    pub(crate) argument_nodes: Vec<Node>,
}

impl Foreign {
    /// `package.name`, which is the node `selector`.
    pub(super) fn new(package: &str, name: &Node, selector: &Node) -> Foreign {
        Foreign {
            package: package.into(),
            calls: vec![Call::selecting(name.text(), name)],
            node: selector.clone(),
            doubt: OnceCell::new(),
            answered: None,
        }
    }

    /// `self.name`, which is the node `selector`.
    pub(super) fn selecting(&self, name: &Node, selector: &Node) -> Foreign {
        let mut chain = Foreign { node: selector.clone(), ..self.clone() };
        chain.calls.push(Call::selecting(name.text(), name));
        chain
    }

    /// As `time.Now`, whatever the package was imported as.
    pub(crate) fn head(&self) -> String {
        format!("{}.{}", usual_name(&self.package), self.calls[0].name)
    }

    pub(super) fn makes_an_error(&self) -> bool {
        let function = (&*self.package, self.calls[0].name.as_str());
        self.calls.len() == 1 && matches!(function, ("errors", "New") | ("fmt", "Errorf"))
    }

    pub(super) fn unknown(&self) -> Unknown {
        let excerpt = self.node.excerpt();
        let host = self.package.split('/').next().unwrap_or_default();
        if !host.contains('.') {
            return self.node.unsupported();
        }
        self.node.unknown(format!("`{excerpt}` comes from {}, which is not on disk", self.package))
    }
}

impl Call {
    pub(super) fn selecting(name: &str, node: &Node) -> Call {
        Call {
            name: name.to_owned(),
            arguments: None,
            shared_list: None,
            doubt: None,
            node: node.clone(),
            argument_nodes: Vec::new(),
        }
    }

    pub(crate) fn arguments(&self) -> &[Value] {
        self.arguments.as_deref().unwrap_or_default()
    }

    /// One that is missing is `nil`.
    pub(crate) fn argument(&self, position: usize) -> &Value {
        self.arguments().get(position).unwrap_or(&Value::Nil)
    }

    /// An argument that must be a string.
    pub(crate) fn text(&self, position: usize) -> Outcome<String> {
        self.argument(position).text(&self.node)
    }

    /// All arguments, which must be strings.
    pub(crate) fn texts(&self) -> Outcome<Vec<String>> {
        self.arguments().iter().map(|argument| argument.text(&self.node)).collect()
    }

    /// As `Validate(func(s string) error {…)`.
    pub(crate) fn excerpt(&self) -> String {
        let is_assigned_to_descriptor = self.node.kind() == "selector_expression";
        if is_assigned_to_descriptor {
            return self.node.excerpt();
        }

        let arguments: Vec<String> =
            self.argument_nodes.iter().take(2).map(Node::excerpt).collect();
        format!("{}({})", self.name, arguments.join(", "))
    }
}

impl Evaluator<'_> {
    /// `function` ends in the name that is called.
    pub(super) fn call_foreign(
        &mut self,
        function: &Foreign,
        arguments: &Arguments,
        node: &Node,
    ) -> Outcome {
        let values = arguments.flattened(node);
        if let [name] = &function.calls[..]
            && name.arguments.is_none()
            && let Some(result) = self.call_standard(&function.package, &name.name, &values, node)
        {
            return result;
        }

        let mut chain = Foreign { node: node.clone(), ..function.clone() };
        let Some(call) = chain.calls.last_mut().filter(|call| call.arguments.is_none()) else {
            // It is a function that unknown code returned, and may do anything with what it is given.
            let why = function.unknown();
            self.escape_all(&arguments.all(), &why);
            return Err(why);
        };
        call.arguments = Some(values);
        call.argument_nodes = node.argument_nodes().to_vec();
        if chain.starts_a_builder() {
            return self.new_builder(chain, arguments, node);
        }

        chain.node = self.blamed(node).clone();
        let mut reached = arguments.all();
        if chain.package.starts_with("entgo.io/") {
            reached.clear();
        } else if standard::leaves_arguments_alone(&chain.package, &chain.calls[0].name) {
            reached.retain(|argument| matches!(argument.bare(), Value::Function(_)));
        }
        if !reached.is_empty() {
            self.escape_all(&reached, &chain.unknown());
        }

        let result = Value::Foreign(Rc::new(chain));
        self.spend_on(&result, node)?;
        Ok(result)
    }
}

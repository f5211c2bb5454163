//! The schema files as the generator reads them, and where in them a field's code is written.

use std::cell::OnceCell;

use schemast::{Code, Context, Diagnostic, Error, Field, Location, Member, Result};
use schemast_base::{Span, codes};
use schemast_source::evaluate::{Evaluated, read_method};
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, ScopeRef};
use schemast_source::syntax::{self, Condition, Impl};
use schemast_vocabulary::chain::Arg;
use schemast_vocabulary::reading::{VOCABULARY, WrittenEntry};
use schemast_vocabulary::signature::Method;

use crate::model::Type;

/// Nothing is read or parsed before some code needs it.
pub(crate) struct Directory<'c> {
    context: &'c Context,
    files: OnceCell<Files>,
}

/// Where an argument of a builder is written.
#[derive(Clone, Copy)]
pub(super) struct WrittenArgument<'a> {
    pub(super) scope: ScopeRef<'a>,
    pub(super) span: Span,
}

/// An `impl` that stands in a block, or the call of a macro that may write one.
pub(super) struct HiddenImpl<'a> {
    pub(super) scope: ScopeRef<'a>,
    pub(super) span: Span,
    /// Its text, and that of the macro's rules.
    pub(super) code: String,
}

impl WrittenArgument<'_> {
    pub(super) fn location(self) -> Location {
        self.scope.locate(self.span)
    }

    /// Whether both have the same text in the same scope. Two functions may share a scope, and yet
    /// differ in what `Self` is.
    pub(super) fn is_repetition_of(self, other: WrittenArgument<'_>) -> bool {
        let text = self.scope.text(self.span);
        std::ptr::eq(self.scope.scope(), other.scope.scope())
            && text == other.scope.text(other.span)
            && !text.contains("Self")
    }
}

impl<'c> Directory<'c> {
    pub(crate) fn new(context: &'c Context) -> Self {
        Directory { context, files: OnceCell::new() }
    }

    fn files(&self) -> &Files {
        self.files.get_or_init(|| {
            let texts = self.context.files().map(|(name, text)| (name.to_owned(), text.to_owned()));
            Files::new(self.context.dir(), &VOCABULARY, texts.collect())
        })
    }

    /// The scopes of all files, but for those that only tests have.
    pub(super) fn scopes(&self) -> impl Iterator<Item = ScopeRef<'_>> {
        let files = self.files();
        let tops = files.all().filter_map(|file| ScopeRef::of(files, file).ok());
        let scopes = tops.flat_map(ScopeRef::scopes);
        scopes.filter(|scope| scope.scope().condition != Condition::InTests)
    }

    /// Whether `word` stands anywhere in the files.
    pub(super) fn has_word(&self, word: &str) -> bool {
        self.files().with_word(word).next().is_some()
    }

    /// All but those of tests.
    pub(super) fn hidden_impls(&self) -> Vec<HiddenImpl<'_>> {
        let files = self.files();
        let tops = files.all().filter_map(|file| ScopeRef::of_outline(files, file).ok());

        let mut hidden = Vec::new();
        for scope in tops
            .flat_map(ScopeRef::scopes)
            .filter(|scope| scope.scope().condition != Condition::InTests)
        {
            for (span, rules) in scope.macro_calls() {
                let code = format!("{}\n{rules}", scope.text(span));
                if syntax::word_offsets(&code, "impl").next().is_some() {
                    hidden.push(HiddenImpl { scope, span, code });
                }
            }
            for block in scope.scope().impls.iter().filter(|_| scope.outer().is_some()) {
                hidden.push(HiddenImpl {
                    scope,
                    span: block.span,
                    code: scope.text(block.span).to_owned(),
                });
            }
        }
        hidden
    }

    /// Where the argument of each call of `method` on `field` is written; with `code`, of those
    /// calls alone that have its text. There is at least one.
    pub(super) fn arguments(
        &self,
        entity: &Type<'_>,
        field: &Member<Field>,
        method: Method,
        code: Option<&Code>,
    ) -> Result<Vec<WrittenArgument<'_>>> {
        let Some(entry) = self.written_field(entity, field) else { return Err(not_found(field)) };

        let mut arguments = Vec::new();
        for (call, written) in entry.chain.calls.iter().zip(&entry.calls) {
            let has_text = code.is_none() || call.argument().and_then(Arg::code) == code;
            if call.method == method
                && has_text
                && let Some(argument) = written.call.args.first()
            {
                arguments
                    .push(WrittenArgument { scope: written.provenance.place, span: argument.span });
            }
        }
        if arguments.is_empty() { Err(not_found(field)) } else { Ok(arguments) }
    }

    /// For a method whose last call overrides the others.
    pub(super) fn last_site(
        &self,
        entity: &Type<'_>,
        field: &Member<Field>,
        method: Method,
    ) -> Result<WrittenArgument<'_>> {
        self.arguments(entity, field, method, None)?.pop().ok_or_else(|| not_found(field))
    }

    /// Evaluates the `fields` that gives `field` once more, since a graph does not say where each
    /// call of a builder is.
    fn written_field(&self, entity: &Type<'_>, field: &Member<Field>) -> Option<WrittenEntry<'_>> {
        let (giver, trait_name) = match &field.mixin {
            Some(mixin) => (mixin, "Mixin"),
            None => (&entity.node?.name, "Schema"),
        };
        let (scope, block) = self.implementation(giver, trait_name)?;
        let method = block.items.iter().find(|item| item.name.text == "fields")?;

        let Evaluated::List(values) = read_method::<WrittenEntry<'_>>(scope, block, method) else {
            return None;
        };
        values.into_iter().find_map(|value| match value {
            Evaluated::Entry(entry) if entry.chain.str(0) == field.name() => Some(*entry),
            _ => None,
        })
    }

    /// The block that implements a trait of the vocabulary for the type `name`.
    fn implementation(&self, name: &str, trait_name: &str) -> Option<(ScopeRef<'_>, &Impl)> {
        let files = self.files();
        let likely = files.that_may_declare(name).into_iter();
        let tops = likely.filter_map(|file| ScopeRef::of(files, file).ok());

        // An `impl` for an alias need not have the type's name.
        for scope in tops.flat_map(ScopeRef::scopes).chain(self.scopes()) {
            for block in &scope.scope().impls {
                let Some(implemented) = &block.trait_path else { continue };
                let Some(self_type) = &block.self_type else { continue };
                if block.condition.max(scope.scope().condition) == Condition::Always
                    && scope.type_name(&self_type.segments) == name
                    && scope
                        .resolve(&implemented.segments, Namespace::Types)
                        .is_in_library(&VOCABULARY, &[trait_name])
                {
                    return Some((scope, block));
                }
            }
        }
        None
    }
}

fn not_found(field: &Member<Field>) -> Error {
    let message = format!("cannot tell where the code of `{}` is written", field.name());
    Diagnostic::error(codes::BAD_CODE, message).at(field.location.clone()).into()
}

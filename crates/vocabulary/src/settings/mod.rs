//! What annotations mean. This is the one place that decodes their heads, arguments and calls.
//!
//! [`Setting`] is the meaning of one annotation. [`SqlSettings`], [`ProtoSettings`] and
//! [`ApiSettings`] sum up what all annotations of one type, field or edge say to one output.
//!
//! ```
//! use schemast_vocabulary::settings::SqlSettings;
//! use schemast_vocabulary::{Dialect, field, sql};
//!
//! let name = field::string("name")
//!     .annotation(sql::collation("C").dialect(Dialect::Postgres))
//!     .annotation(sql::collation("nocase"));
//! let settings = SqlSettings::of(name.get_annotations());
//! assert_eq!(settings.collation.get(Dialect::Postgres), Some("C"));
//! assert_eq!(settings.collation.get(Dialect::Sqlite), Some("nocase"));
//! ```

mod api;
mod proto;
mod sql;

pub use self::api::{ApiGroups, ApiSettings};
pub use self::proto::{
    Numbering, ProtoEnumeration, ProtoField, ProtoMessage, ProtoService, ProtoSettings,
};
pub use self::sql::{DialectText, SqlCheck, SqlSettings, TextByDialect};
use crate::api::Operation;
use crate::chain::{Arg, Chain};
use crate::signature::{Head, Method};
use crate::{Annotation, Value};

/// The meaning of one annotation. Each variant is named after the function that makes it.
#[derive(Debug, Clone, PartialEq)]
pub enum Setting<'a> {
    /// A user's own annotation, with its name. It means nothing to any output.
    Custom(&'a str),
    /// The earlier names of a type.
    RenamedFrom(RenamedFrom<'a>),
    /// The name of the table.
    SqlTable(&'a str),
    /// A check constraint.
    SqlCheck(SqlCheck<'a>),
    /// A default that the database computes.
    SqlDefault(DialectText<'a>),
    /// The fields of the primary key.
    SqlKey(Vec<&'a str>),
    /// A character set.
    SqlCharset(DialectText<'a>),
    /// A collation.
    SqlCollation(DialectText<'a>),
    /// The size of a column.
    SqlSize(u64),
    /// SQL that follows a definition.
    SqlClause(DialectText<'a>),
    /// The database does not number this key.
    SqlNoIncrement,
    /// The type is a message.
    ProtoMessage(ProtoMessage<'a>),
    /// The type has a service.
    ProtoService(ProtoService),
    /// How a field or an edge stands in its message.
    ProtoField(ProtoField<'a>),
    /// The numbers of the values of an enum.
    ProtoEnumeration(ProtoEnumeration<'a>),
    /// The numbers of the implicit `id` and of the entries of mixins.
    ProtoNumbers(Numbering<'a>),
    /// It is left out of the messages.
    ProtoSkip,
    /// The operations of a type or an edge.
    ApiOperations(Vec<Operation>),
    /// Serialization groups.
    ApiGroups(ApiGroups<'a>),
    /// It is left out of the API.
    ApiSkip,
}

/// What `annotation::renamed_from` says of a type.
#[derive(Debug, Clone, PartialEq)]
pub struct RenamedFrom<'a> {
    /// The name that it had before it was renamed.
    pub name: &'a str,
    /// The names that it gave up while another type had the same first name.
    pub former_names: Vec<&'a str>,
}

impl<'a> Setting<'a> {
    /// Decodes an annotation. It is `None` if the annotation says nothing without an argument that
    /// is opaque code, which a complete graph never has.
    pub fn of(annotation: &'a Annotation) -> Option<Setting<'a>> {
        let chain = &annotation.0;
        Some(match chain.head {
            Head::Custom => Setting::Custom(text_argument(chain)?),
            Head::RenamedFrom => Setting::RenamedFrom(RenamedFrom {
                name: text_argument(chain)?,
                former_names: chain.texts_of(Method::FormerNames),
            }),

            Head::SqlTable => Setting::SqlTable(text_argument(chain)?),
            Head::SqlCheck => Setting::SqlCheck(SqlCheck::of(chain)?),
            Head::SqlDefault => Setting::SqlDefault(DialectText::of(chain)?),
            Head::SqlKey => Setting::SqlKey(texts(argument(chain)?)),
            Head::SqlCharset => Setting::SqlCharset(DialectText::of(chain)?),
            Head::SqlCollation => Setting::SqlCollation(DialectText::of(chain)?),
            Head::SqlSize => Setting::SqlSize(argument(chain)?.as_int()?.try_into().ok()?),
            Head::SqlClause => Setting::SqlClause(DialectText::of(chain)?),
            Head::SqlNoIncrement => Setting::SqlNoIncrement,

            Head::ProtoMessage => Setting::ProtoMessage(ProtoMessage::of(annotation)),
            Head::ProtoService => Setting::ProtoService(ProtoService::of(chain)),
            Head::ProtoField => Setting::ProtoField(ProtoField::of(chain)),
            Head::ProtoEnumeration => Setting::ProtoEnumeration(ProtoEnumeration::of(chain)),
            Head::ProtoNumbers => Setting::ProtoNumbers(proto::numbering(chain)),
            Head::ProtoSkip => Setting::ProtoSkip,

            Head::ApiOperations => {
                let names = texts(argument(chain)?);
                Setting::ApiOperations(names.into_iter().filter_map(Operation::from_name).collect())
            }
            Head::ApiGroups => Setting::ApiGroups(ApiGroups::of(chain)?),
            Head::ApiSkip => Setting::ApiSkip,

            Head::Field(_)
            | Head::Mixin
            | Head::To
            | Head::From
            | Head::IndexFields
            | Head::IndexEdges => return None,
        })
    }
}

impl<'a> RenamedFrom<'a> {
    /// The hint among the annotations of a type.
    pub fn of(annotations: impl IntoIterator<Item = &'a Annotation>) -> Option<RenamedFrom<'a>> {
        annotations.into_iter().find_map(|annotation| match Setting::of(annotation) {
            Some(Setting::RenamedFrom(hint)) => Some(hint),
            _ => None,
        })
    }
}

/// No function of an annotation takes more than one argument.
fn argument(chain: &Chain) -> Option<&Value> {
    chain.args.first().and_then(Arg::value)
}

fn text_argument(chain: &Chain) -> Option<&str> {
    argument(chain)?.as_str()
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_list().unwrap_or_default().iter().filter_map(Value::as_str).collect()
}

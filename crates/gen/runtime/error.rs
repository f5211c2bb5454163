//! What can go wrong, in words that a client may see.

use std::fmt;

use sea_orm::sqlx::error::{DatabaseError, ErrorKind};
use sea_orm::sqlx::mysql::MySqlDatabaseError;
use sea_orm::{DbErr, RuntimeErr, sqlx};

pub use http::StatusCode;

/// A refusal or a failure. REST answers with its status, and gRPC with the code that goes with that.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    pub status: StatusCode,
    pub detail: String,
    /// Each field at fault, with the cause.
    pub fields: Vec<(String, String)>,
    /// Whether a row with the same unique value exists.
    pub(crate) is_duplicate: bool,
}

impl Error {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Error {
        Error { status, detail: detail.into(), fields: Vec::new(), is_duplicate: false }
    }

    /// 401: the caller is not known.
    pub fn unauthorized() -> Error {
        Error::new(StatusCode::UNAUTHORIZED, "credentials are missing or wrong")
    }

    /// 403: the caller may not do this.
    pub fn forbidden() -> Error {
        Error::new(StatusCode::FORBIDDEN, "this is not allowed")
    }

    /// 422, for one field.
    pub fn invalid(field: impl Into<String>, cause: impl Into<String>) -> Error {
        Error::of_fields(StatusCode::UNPROCESSABLE_ENTITY, vec![(field.into(), cause.into())])
    }

    pub(crate) fn not_found(type_name: &str) -> Error {
        Error::new(StatusCode::NOT_FOUND, format!("there is no such {type_name}"))
    }

    /// The cause goes to the log alone.
    pub(crate) fn internal(cause: impl fmt::Display) -> Error {
        tracing::error!("{cause}");
        Error::new(StatusCode::INTERNAL_SERVER_ERROR, "the server failed; its log says why")
    }

    pub(crate) fn of_fields(status: StatusCode, fields: Vec<(String, String)>) -> Error {
        let causes: Vec<String> =
            fields.iter().map(|(name, cause)| format!("`{name}` {cause}")).collect();
        Error { fields, ..Error::new(status, causes.join("; ")) }
    }

    pub(crate) fn unless_empty(fields: Vec<(String, String)>) -> Result<(), Error> {
        if fields.is_empty() {
            Ok(())
        } else {
            Err(Error::of_fields(StatusCode::UNPROCESSABLE_ENTITY, fields))
        }
    }

    pub(crate) fn is_refusal(&self) -> bool {
        [StatusCode::UNAUTHORIZED, StatusCode::FORBIDDEN].contains(&self.status)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)
    }
}

impl std::error::Error for Error {}

impl From<Error> for DbErr {
    fn from(error: Error) -> DbErr {
        DbErr::Custom(error.detail)
    }
}

pub(crate) fn of_database(error: &DbErr) -> Option<&dyn DatabaseError> {
    match error {
        DbErr::Exec(RuntimeErr::SqlxError(cause))
        | DbErr::Query(RuntimeErr::SqlxError(cause))
        | DbErr::Conn(RuntimeErr::SqlxError(cause)) => sqlx::Error::as_database_error(cause),
        _ => None,
    }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Error {
        let conflict = |detail| Error::new(StatusCode::CONFLICT, detail);
        let Some(cause) = of_database(&error) else {
            return match error {
                DbErr::ConnectionAcquire(_) => {
                    Error::new(StatusCode::SERVICE_UNAVAILABLE, "the database is busy or away")
                }
                other => Error::internal(other),
            };
        };
        let (state, number) = (
            cause.code().unwrap_or_default(),
            cause.try_downcast_ref::<MySqlDatabaseError>().map(MySqlDatabaseError::number),
        );
        // The first two characters of an SQLSTATE are its class. SQLite has shorter numbers in its place.
        let class = state.get(..2).filter(|_| state.len() == 5);
        match (cause.kind(), class) {
            (ErrorKind::UniqueViolation, _) => {
                Error { is_duplicate: true, ..conflict("a row with these values exists") }
            }
            (ErrorKind::ForeignKeyViolation, _) => {
                conflict("rows refer to this one, or it refers to one that does not exist")
            }
            _ if state == "23001" || state == "1811" => conflict("rows refer to this one"),
            (_, Some("40")) => conflict("another change came in between; try again"),
            _ if matches!(&*state, "5" | "517") || number == Some(1205) => {
                Error::new(StatusCode::SERVICE_UNAVAILABLE, "the database is busy")
            }
            (ErrorKind::CheckViolation | ErrorKind::NotNullViolation, _) | (_, Some("23")) => {
                Error::new(StatusCode::UNPROCESSABLE_ENTITY, "the row does not meet a constraint")
            }
            _ if matches!(class, Some("22" | "54"))
                || matches!(number, Some(1265 | 1267 | 1366)) =>
            {
                Error::new(
                    StatusCode::UNPROCESSABLE_ENTITY,
                    "the database cannot hold one of the values",
                )
            }
            _ => Error::internal(&error),
        }
    }
}

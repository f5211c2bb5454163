//! The lock by which runs take turns. On the servers it is sqlx's, so its runs wait too.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use schemast::{Error, Result};

use super::connection::Connection;
use super::session;
use crate::Flavour;

/// sqlx multiplies this by the CRC of the name of the database.
const SQLX_FACTOR: i64 = 0x3d32_ad9e;
const POLL_TIME: Duration = Duration::from_millis(100);

/// A lock that is held. The end of the process frees it too.
pub(super) enum Lock {
    /// It belongs to the session, so it lasts as long as a statement of a killed run does. The SQL
    /// frees it.
    Server(String),
    /// A file beside a SQLite database, whose own locks end with each transaction.
    File(File, PathBuf),
    /// No other process can reach a database in memory, or write through this URL.
    Needless,
}

impl Lock {
    /// Waits until no other run has it.
    pub(super) fn take(connection: &mut Connection) -> Result<Lock> {
        match connection.flavour {
            Flavour::Postgres => on_postgres(connection),
            Flavour::Mysql => on_mysql(connection),
            Flavour::Sqlite if connection.address.is_read_only() => Ok(Lock::Needless),
            Flavour::Sqlite => {
                let Some(database) = session::sqlite_file(connection)? else {
                    return Ok(Lock::Needless);
                };
                let path = lock_path(&database);
                match lock_file(&path) {
                    Ok(file) => Ok(Lock::File(file, path)),
                    // Where no file can be created, SQLite can keep no journal, and so writes nothing.
                    Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Lock::Needless),
                    Err(cause) => Err(Error::io("lock", &path, cause)),
                }
            }
        }
    }

    /// Whether a run has it just now. This does not wait.
    pub(super) fn is_taken(connection: &mut Connection) -> Result<bool> {
        let holder = match connection.flavour {
            Flavour::Postgres => format!(
                "SELECT pid FROM pg_catalog.pg_locks, pg_catalog.pg_database AS own
                 WHERE own.oid = database AND datname = current_database() AND granted
                   AND locktype = 'advisory' AND objsubid = 1
                   AND (classid::bigint << 32 | objid::bigint) = {}",
                postgres_key(connection)?
            ),
            Flavour::Mysql => format!("SELECT IS_USED_LOCK('{}')", mysql_name(connection)?),
            Flavour::Sqlite => {
                let database = session::sqlite_file(connection)?;
                let file = database.and_then(|database| File::open(lock_path(&database)).ok());
                let attempt = file.map(|file| file.try_lock_shared());
                return Ok(matches!(attempt, Some(Err(TryLockError::WouldBlock))));
            }
        };
        Ok(connection.value(holder)?.is_some())
    }

    /// This fails only if the session is gone, and the lock with it, or a harmless file stays.
    pub(super) fn free(self, connection: &mut Connection) {
        match self {
            Lock::Server(release) => _ = connection.execute(release),
            Lock::File(file, path) => {
                if fs::remove_file(path).is_ok() {
                    let _ = file.set_len(1);
                }
            }
            Lock::Needless => {}
        }
    }
}

/// A session that waits in `pg_advisory_lock` holds a snapshot. A concurrent index build of the run
/// that has the lock would wait for that, so this asks again and again.
fn on_postgres(connection: &mut Connection) -> Result<Lock> {
    let key = postgres_key(connection)?;
    let attempt = format!("SELECT pg_catalog.pg_try_advisory_lock({key})");
    while connection.value(&attempt)?.as_deref() != Some("t") {
        std::thread::sleep(POLL_TIME);
    }
    Ok(Lock::Server(format!("SELECT pg_catalog.pg_advisory_unlock({key})")))
}

/// sqlx asks to wait for ever, which MariaDB answers at once with NULL.
fn on_mysql(connection: &mut Connection) -> Result<Lock> {
    // The name is kept, since a file may change the character set and with it the CRC.
    let name = mysql_name(connection)?;
    loop {
        match connection.value(format!("SELECT GET_LOCK('{name}', 1)"))?.as_deref() {
            Some("1") => return Ok(Lock::Server(format!("DO RELEASE_LOCK('{name}')"))),
            Some(_) => {}
            None => return Err(Error::new("cannot lock the database")),
        }
    }
}

fn postgres_key(connection: &mut Connection) -> Result<i64> {
    let Some(database) = connection.value("SELECT pg_catalog.current_database()")? else {
        return Err(Error::new("cannot lock the database"));
    };
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(database.as_bytes());
    Ok(SQLX_FACTOR * i64::from(checksum))
}

fn mysql_name(connection: &mut Connection) -> Result<String> {
    let name = format!("SELECT LOWER(HEX(CAST({SQLX_FACTOR} AS UNSIGNED) * CRC32(DATABASE())))");
    connection.value(name)?.ok_or_else(|| Error::new("cannot lock the database"))
}

fn lock_path(database: &str) -> PathBuf {
    PathBuf::from(format!("{database}-migrating"))
}

/// A run that ends deletes the file and then gives it a length. By that, those who waited know that
/// they have locked a file which newcomers no longer find.
fn lock_file(path: &Path) -> io::Result<File> {
    loop {
        let file = match File::options().write(true).create(true).truncate(true).open(path) {
            // It may be another user's, and reading is enough for a lock.
            Err(cause)
                if matches!(
                    cause.kind(),
                    io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem
                ) =>
            {
                let file = File::open(path)?;
                file.lock()?;
                return Ok(file);
            }
            file => file?,
        };
        file.lock()?;
        if file.metadata()?.len() == 0 {
            return Ok(file);
        }
    }
}

//! The binary: its arguments, the database, the log, time-outs and the shutdown.

use std::error::Error as Failure;
use std::io::IsTerminal;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use clap::Parser;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::{conn::auto, graceful::GracefulShutdown};
use hyper_util::service::TowerToHyperService;
use sea_orm::{ConnectOptions, Database, DatabaseConnection, DbBackend};
use tokio::net::TcpListener;
use tokio::time::timeout;
use tracing::Level;
use tracing_subscriber::{filter::Targets, prelude::*};

use super::{Error, StatusCode};

/// Waits up to a day for the lock that sqlx takes to migrate a MySQL database.
const TAKE_SQLX_LOCK: &str =
    "SELECT GET_LOCK(LOWER(HEX(CAST(0x3d32ad9e AS UNSIGNED) * CRC32(DATABASE()))), 86400)";

const GRPC_DEADLINE_EXCEEDED: &str = "4";
const GRPC_UNIMPLEMENTED: &str = "12";

/// Serves the API on the database at DATABASE_URL
#[derive(Parser)]
struct Arguments {
    /// The address to listen on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    listen: SocketAddr,
    /// sqlite://FILE, postgres://… or mysql://…
    #[arg(long, env = "DATABASE_URL", hide_env_values = true, value_name = "URL")]
    database_url: String,
    /// First apply the migrations in DIR [default: migrations, else ../migrations]
    #[arg(long, value_name = "DIR")]
    migrate: Option<Option<PathBuf>>,
    /// How long a request, and the shutdown, may take
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    timeout: u64,
    /// The most connections to PostgreSQL or MySQL
    #[arg(long, value_name = "COUNT", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..))]
    connections: u32,
    /// Log only warnings and errors
    #[arg(long)]
    quiet: bool,
}

/// Serves the router that `routes` makes, until SIGINT or SIGTERM.
pub async fn run(routes: impl FnOnce(DatabaseConnection) -> Router) -> ExitCode {
    let arguments = Arguments::parse();
    start_log(if arguments.quiet { Level::WARN } else { Level::INFO });

    let outcome = async {
        let db = connect(&arguments).await?;
        if let Some(dir) = &arguments.migrate {
            migrate(&db, dir.as_deref().unwrap_or_else(|| default_migrations())).await?;
        }
        serve(routes(db), &arguments).await
    };
    match outcome.await {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            // The URL may hold a password.
            let message = cause.to_string().replace(&arguments.database_url, "DATABASE_URL");
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn start_log(level: Level) {
    // The logs of the drivers would show statements and their values.
    let levels = Targets::new()
        .with_default(level)
        .with_target("sqlx", Level::ERROR)
        .with_target("sea_orm", Level::ERROR);
    let log = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false);
    // Your own `main` may have started one.
    let _ = tracing_subscriber::registry().with(log).with(levels).try_init();
}

async fn connect(arguments: &Arguments) -> Result<DatabaseConnection, Box<dyn Failure>> {
    let is_sqlite = arguments.database_url.starts_with("sqlite");
    let creates_file = arguments.migrate.is_some();

    let mut options = ConnectOptions::new(&arguments.database_url);
    options
        .sqlx_logging(false)
        // A connection is tested when it comes back, and a second test would cost a round trip.
        .test_before_acquire_if_idle_for(Duration::from_secs(1))
        .acquire_timeout(Duration::from_secs(arguments.timeout))
        .max_connections(if is_sqlite { 1 } else { arguments.connections });
    if creates_file {
        options.map_sqlx_sqlite_opts(|sqlite| sqlite.create_if_missing(true));
    }

    let hint = if is_sqlite && !creates_file {
        "; `--migrate` creates a file that is missing"
    } else {
        ""
    };
    let connected = Database::connect(options).await;
    Ok(connected.map_err(|cause| format!("cannot open the database: {cause}{hint}"))?)
}

fn default_migrations() -> &'static Path {
    let here = Path::new("migrations");
    if here.is_dir() { here } else { Path::new("../migrations") }
}

async fn migrate(db: &DatabaseConnection, dir: &Path) -> Result<(), Box<dyn Failure>> {
    let migrator = sqlx::migrate::Migrator::new(dir).await;
    let migrator = migrator.map_err(|cause| format!("{}: {cause}", dir.display()))?;
    match db.get_database_backend() {
        DbBackend::Sqlite => migrator.run(db.get_sqlite_connection_pool()).await?,
        DbBackend::Postgres => migrator.run(db.get_postgres_connection_pool()).await?,
        _ => {
            // sqlx asks to wait for its lock for ever, which MariaDB takes for not at all.
            let mut connection = db.get_mysql_connection_pool().acquire().await?.detach();
            sqlx::query(TAKE_SQLX_LOCK).execute(&mut connection).await?;
            migrator.run(&mut connection).await?;
        }
    }
    Ok(())
}

async fn serve(routes: Router, arguments: &Arguments) -> Result<(), Box<dyn Failure>> {
    let limit = Duration::from_secs(arguments.timeout);
    let router =
        routes.fallback(unknown_path).layer(middleware::from_fn_with_state(limit, limit_and_log));
    let service = TowerToHyperService::new(router);

    let mut http = auto::Builder::new(TokioExecutor::new());
    http.http1().timer(TokioTimer::new()).header_read_timeout(limit);
    http.http2().timer(TokioTimer::new()).keep_alive_interval(limit).keep_alive_timeout(limit);

    let mut stop = std::pin::pin!(stop_signal()?);
    let listener = TcpListener::bind(arguments.listen)
        .await
        .map_err(|cause| format!("cannot listen on {}: {cause}", arguments.listen))?;
    eprintln!("listening on http://{}", listener.local_addr()?);

    let connections = GracefulShutdown::new();
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut stop => break,
        };
        let stream = match accepted {
            Ok((stream, _)) => stream,
            Err(cause) => {
                tracing::warn!("cannot accept a connection: {cause}");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };

        let http = http.clone();
        let service = service.clone();
        let watcher = connections.watcher();
        tokio::spawn(async move {
            let _ = stream.set_nodelay(true);
            if timeout(limit, stream.readable()).await.is_ok() {
                // A connection that breaks is the client's affair.
                let _ = watcher.watch(http.serve_connection(TokioIo::new(stream), service)).await;
            }
        });
    }

    drop(listener);
    tracing::info!("shutting down");
    let _ = timeout(limit, connections.shutdown()).await;
    Ok(())
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}

fn is_grpc(headers: &HeaderMap) -> bool {
    let content_type = headers.get(header::CONTENT_TYPE);
    content_type.is_some_and(|value| value.as_bytes().starts_with(b"application/grpc"))
}

/// A failure as a gRPC client wants it: with the status in a header, and no body.
fn grpc_failure(code: &'static str) -> Response {
    [("content-type", "application/grpc"), ("grpc-status", code)].into_response()
}

async fn unknown_path(headers: HeaderMap) -> Response {
    if is_grpc(&headers) {
        return grpc_failure(GRPC_UNIMPLEMENTED);
    }
    Error::new(StatusCode::NOT_FOUND, "there is no such path").into_response()
}

/// The query is left out of the log, since a client may put anything there.
async fn limit_and_log(State(limit): State<Duration>, request: Request, next: Next) -> Response {
    let start = Instant::now();
    let method = request.method().clone();
    let uri = request.uri().clone();
    let is_grpc = is_grpc(request.headers());

    let response = match timeout(limit, next.run(request)).await {
        Ok(response) => response,
        Err(_) if is_grpc => grpc_failure(GRPC_DEADLINE_EXCEEDED),
        Err(_) => {
            Error::new(StatusCode::SERVICE_UNAVAILABLE, "the request took too long").into_response()
        }
    };

    let status = response.status().as_u16();
    let grpc_status = response.headers().get("grpc-status").and_then(|code| code.to_str().ok());
    tracing::info!(grpc_status, "{method} {} {status} in {:.1?}", uri.path(), start.elapsed());
    response
}

//! The binary: its arguments, the database, the log, time-outs and the shutdown.

use std::error::Error as Failure;
use std::io::IsTerminal;
use std::net::SocketAddr;
use std::path::PathBuf;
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
    // The logs of the drivers would show statements and their values.
    let levels = Targets::new()
        .with_default(if arguments.quiet { Level::WARN } else { Level::INFO })
        .with_target("sqlx", Level::ERROR)
        .with_target("sea_orm", Level::ERROR);
    let log = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false);
    let _ = tracing_subscriber::registry().with(log).with(levels).try_init();
    let outcome = async {
        let db = connect(&arguments).await?;
        serve(routes(db), &arguments).await
    };
    match outcome.await {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            eprintln!(
                "error: {}",
                cause.to_string().replace(&arguments.database_url, "DATABASE_URL")
            );
            ExitCode::FAILURE
        }
    }
}

async fn connect(arguments: &Arguments) -> Result<DatabaseConnection, Box<dyn Failure>> {
    let (url, creates) = (&arguments.database_url, arguments.migrate.is_some());
    let mut options = ConnectOptions::new(url);
    options
        .sqlx_logging(false)
        // A connection is tested when it comes back, and a second test would cost a round trip.
        .test_before_acquire_if_idle_for(Duration::from_secs(1))
        .acquire_timeout(Duration::from_secs(arguments.timeout))
        .map_sqlx_sqlite_opts(move |own| if creates { own.create_if_missing(true) } else { own });
    options.max_connections(if url.starts_with("sqlite") { 1 } else { arguments.connections });
    let hint = if url.starts_with("sqlite") && !creates {
        "; `--migrate` creates a file that is missing"
    } else {
        ""
    };
    let db = Database::connect(options)
        .await
        .map_err(|cause| format!("cannot open the database: {cause}{hint}"))?;
    if let Some(given) = arguments.migrate.clone() {
        let dir = given.unwrap_or_else(|| {
            PathBuf::from(if PathBuf::from("migrations").is_dir() {
                "migrations"
            } else {
                "../migrations"
            })
        });
        let migrator = sqlx::migrate::Migrator::new(dir.as_path())
            .await
            .map_err(|cause| format!("{}: {cause}", dir.display()))?;
        match db.get_database_backend() {
            DbBackend::Sqlite => migrator.run(db.get_sqlite_connection_pool()).await?,
            DbBackend::Postgres => migrator.run(db.get_postgres_connection_pool()).await?,
            _ => {
                // sqlx asks to wait for its lock for ever, which MariaDB takes for not at all.
                let mut connection = db.get_mysql_connection_pool().acquire().await?.detach();
                sqlx::query("SELECT GET_LOCK(LOWER(HEX(CAST(0x3d32ad9e AS UNSIGNED) * CRC32(DATABASE()))), 86400)").execute(&mut connection).await?;
                migrator.run(&mut connection).await?;
            }
        }
    }
    Ok(db)
}

async fn serve(routes: Router, arguments: &Arguments) -> Result<(), Box<dyn Failure>> {
    let limit = Duration::from_secs(arguments.timeout);
    let service = TowerToHyperService::new(
        routes.fallback(unknown).layer(middleware::from_fn_with_state(limit, watch)),
    );
    let (connections, mut stop) = (GracefulShutdown::new(), std::pin::pin!(stop_signal()?));
    let listener = TcpListener::bind(arguments.listen)
        .await
        .map_err(|cause| format!("cannot listen on {}: {cause}", arguments.listen))?;
    eprintln!("listening on http://{}", listener.local_addr()?);
    let mut http = auto::Builder::new(TokioExecutor::new());
    http.http1().timer(TokioTimer::new()).header_read_timeout(limit);
    http.http2().timer(TokioTimer::new()).keep_alive_interval(limit).keep_alive_timeout(limit);
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut stop => break,
        };
        let Ok((stream, _)) =
            accepted.inspect_err(|cause| tracing::warn!("cannot accept a connection: {cause}"))
        else {
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let (http, service, watcher) = (http.clone(), service.clone(), connections.watcher());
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
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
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
    headers
        .get(header::CONTENT_TYPE)
        .is_some_and(|own| own.as_bytes().starts_with(b"application/grpc"))
}

/// `code` is what a gRPC client gets in place of the error.
fn failure(is_grpc: bool, code: &'static str, error: Error) -> Response {
    if is_grpc {
        [("content-type", "application/grpc"), ("grpc-status", code)].into_response()
    } else {
        error.into_response()
    }
}

async fn unknown(headers: HeaderMap) -> Response {
    failure(is_grpc(&headers), "12", Error::new(StatusCode::NOT_FOUND, "there is no such path"))
}

/// The query is left out of the log, since a client may put anything there.
async fn watch(State(limit): State<Duration>, request: Request, next: Next) -> Response {
    let (start, method, uri, is_grpc) = (
        Instant::now(),
        request.method().clone(),
        request.uri().clone(),
        is_grpc(request.headers()),
    );
    let late = |_| {
        failure(
            is_grpc,
            "4",
            Error::new(StatusCode::SERVICE_UNAVAILABLE, "the request took too long"),
        )
    };
    let response = timeout(limit, next.run(request)).await.unwrap_or_else(late);
    let grpc_status = response.headers().get("grpc-status").and_then(|code| code.to_str().ok());
    tracing::info!(
        grpc_status,
        "{method} {} {} in {:.1?}",
        uri.path(),
        response.status().as_u16(),
        start.elapsed()
    );
    response
}

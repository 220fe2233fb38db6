//! Takes connections, and hands their requests to the routes.

use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use axum::extract::Request;
use axum::response::IntoResponse;
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::runtime::{self, Runtime};
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::body::DrainedBody;
use super::refusal::Refusal;
use crate::error::{Error, Result};

/// Any more wait to be accepted.
const MAX_CONNECTIONS: u16 = 4096;
/// Of each connection. A request's headers must fit in it.
const BUFFER_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// A request that announces a longer body is refused at once. The routes must count any other.
    pub(crate) max_bytes: usize,
    /// For `on_thread`.
    pub(crate) threads: usize,
    /// A connection is closed after a period of this length in which no request began on it.
    pub(crate) patience: Duration,
}

pub(crate) struct Listener {
    socket: TcpListener,
    runtime: Runtime,
    address: SocketAddr,
    limits: Limits,
}

impl Listener {
    /// With the port 0, any free one is taken.
    pub(crate) fn bind(address: SocketAddr, limits: Limits) -> Result<Self> {
        Self::open(address, limits).map_err(|error| {
            let cure = match error.kind() {
                io::ErrorKind::AddrNotAvailable => "give <opt:host> an address of this machine",
                _ => "choose another port with <opt:port>; 0 takes any that is free",
            };
            Error::io("listen", &error).with_cure(cure)
        })
    }

    fn open(address: SocketAddr, limits: Limits) -> io::Result<Self> {
        let runtime = runtime::Builder::new_current_thread()
            .max_blocking_threads(limits.threads)
            .enable_all()
            .build()?;
        let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
        // On Windows this would let another program take the port over.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        let socket = runtime.block_on(async { socket.listen(MAX_CONNECTIONS.into()) })?;
        Ok(Self { address: socket.local_addr()?, socket, runtime, limits })
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until `stop` is ready, and then finishes the requests that have begun.
    pub(crate) fn serve(self, routes: Router, stop: impl Future) {
        let Self { socket, runtime, limits, .. } = self;
        runtime.block_on(async {
            let connections = GracefulShutdown::new();
            tokio::select! {
                () = accept_all(socket, routes, limits, &connections) => {}
                _ = stop => {}
            }
            connections.shutdown().await;
        });
        // Nobody waits for any work that is left.
        runtime.shutdown_background();
    }
}

async fn accept_all(
    mut socket: TcpListener,
    routes: Router,
    limits: Limits,
    connections: &GracefulShutdown,
) {
    let room = Arc::new(Semaphore::new(MAX_CONNECTIONS.into()));
    while let Ok(place) = Arc::clone(&room).acquire_owned().await {
        // This waits and tries again if the process has run out of files.
        let (stream, _) = axum::serve::Listener::accept(&mut socket).await;
        let connection = converse(stream, routes.clone(), limits, connections.watcher());
        tokio::spawn(async move {
            connection.await;
            drop(place);
        });
    }
}

async fn converse(stream: TcpStream, routes: Router, limits: Limits, watcher: Watcher) {
    // The end of an answer must not wait until its start is acknowledged.
    _ = stream.set_nodelay(true);
    let routes = TowerToHyperService::new(routes);
    let has_asked = AtomicBool::new(false);
    let service = service_fn(|request: Request<Incoming>| {
        has_asked.store(true, Ordering::Relaxed);
        let request = request.map(DrainedBody::new);
        let fits = request.body().size_hint().lower() <= limits.max_bytes as u64;
        let answer = fits.then(|| routes.call(request));
        async move {
            match answer {
                Some(answer) => answer.await,
                None => Ok(Refusal::too_large(limits.max_bytes).into_response()),
            }
        }
    });
    let connection = http1::Builder::new()
        .max_buf_size(BUFFER_BYTES)
        .serve_connection(TokioIo::new(stream), service);
    let mut connection = pin!(watcher.watch(connection));
    // One rule covers an idle client, headers that never end, and an answer that is never read.
    while timeout(limits.patience, &mut connection).await.is_err()
        && has_asked.swap(false, Ordering::Relaxed)
    {}
}

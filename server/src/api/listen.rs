//! Accepts connections, drops those that stall, and lets the others finish at shutdown.
//!
//! The loop is ours, since `axum::serve` has no timeout and no size limit for a request's headers,
//! and a tower layer sees a request only once its headers are in.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service as _, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutStream;

use super::limits::{Limits, Peer, Seat};
use super::{App, Options};
use crate::service::Service;

const MAX_CONNECTIONS: usize = 10_000;
const MAX_HEADER_BYTES: usize = 32 << 10;
/// For a request's headers to arrive, and for a client to take more of a response.
const STALL_TIMEOUT: Duration = Duration::from_secs(20);
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(5);

/// Serves until `shutdown` resolves, and then for as long as requests are under way.
pub async fn serve(
    listener: TcpListener,
    service: Service,
    options: Options,
    shutdown: impl Future<Output = ()>,
) {
    let limits = Arc::new(Limits::new(options.rate_limit, options.trusted_proxies));
    let app = App {
        service,
        admin_token: options.admin_token,
        health: Default::default(),
        limits: limits.clone(),
        metrics: Arc::default(),
        operator: Arc::new(options.operator),
    };
    let router = super::router(app);
    let open = GracefulShutdown::new();
    tokio::select! {
        () = shutdown => {}
        () = limits.keep_tidy() => {}
        () = accept(listener, &router, &limits, &open) => {}
    }
    if timeout(SHUTDOWN_TIMEOUT, open.shutdown()).await.is_err() {
        tracing::warn!("some requests were cut off");
    }
}

async fn accept(listener: TcpListener, router: &Router, limits: &Limits, open: &GracefulShutdown) {
    loop {
        match listener.accept().await {
            Ok((stream, address)) => {
                let peer = Peer(address.ip());
                if let Some(seat) = limits.seat(peer).filter(|_| open.count() < MAX_CONNECTIONS) {
                    tokio::spawn(converse(stream, peer, seat, router.clone(), open.watcher()));
                }
            }
            Err(error) => {
                // Most likely out of file descriptors, which the timeouts will free.
                tracing::warn!(%error, "cannot accept a connection");
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

async fn converse(stream: TcpStream, peer: Peer, _seat: Seat, router: Router, watcher: Watcher) {
    let _ = stream.set_nodelay(true);
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(STALL_TIMEOUT));
    let router = TowerToHyperService::new(router);
    let service = service_fn(move |mut request| {
        hyper::Request::extensions_mut(&mut request).insert(peer);
        router.call(request)
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(STALL_TIMEOUT)
        .max_header_size(MAX_HEADER_BYTES)
        .max_buf_size(2 * MAX_HEADER_BYTES)
        .serve_connection(TokioIo::new(Box::pin(stream)), service);
    if let Err(error) = watcher.watch(connection).await {
        tracing::debug!(%error, "a connection ended badly");
    }
}

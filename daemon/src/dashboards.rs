//! Keeps one HTTP server running for each endpoint that the sites' settings name.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::Notify;
use tokio::task::JoinHandle;

use crate::lock;
use crate::settings::Endpoint;
use crate::site::{Site, Topic};

const RETRY_INTERVAL: Duration = Duration::from_secs(5);

/// The sites that are being served.
#[derive(Default)]
pub(crate) struct Sites {
    pub all: Mutex<Vec<Arc<Site>>>,
    /// Signals that a site comes or goes, or its settings change.
    pub notifier: Arc<Notify>,
}

pub(crate) async fn serve(sites: Arc<Sites>) {
    let mut servers: HashMap<Endpoint, JoinHandle<()>> = HashMap::new();
    loop {
        let endpoints: Vec<_> = lock(&sites.all)
            .iter()
            .map(|site| (site.clone(), site.settings().dashboard.clone()))
            .collect();
        let is_wanted = |endpoint: &Endpoint| {
            endpoints
                .iter()
                .any(|(_, wanted)| wanted.as_ref() == Some(endpoint))
        };
        let unwanted: Vec<_> = servers
            .extract_if(|endpoint, _| !is_wanted(endpoint))
            .collect();
        for (_, server) in unwanted {
            server.abort();
            // Its port is free only once it has ended.
            let _ = server.await;
        }
        let mut has_failed = false;
        for (site, wanted) in endpoints {
            let mut notice = None;
            if let Some(endpoint) = wanted.filter(|endpoint| !servers.contains_key(endpoint)) {
                match start(&sites, &endpoint).await {
                    Ok(server) => drop(servers.insert(endpoint, server)),
                    Err(error) => {
                        notice = Some(format!(
                            "the dashboard cannot listen on {}: {error}",
                            endpoint.address
                        ))
                    }
                }
            }
            has_failed |= notice.is_some();
            site.set_notice(Topic::Dashboard, notice);
        }
        if has_failed {
            let _ = tokio::time::timeout(RETRY_INTERVAL, sites.notifier.notified()).await;
        } else {
            sites.notifier.notified().await;
        }
    }
}

async fn start(sites: &Arc<Sites>, endpoint: &Endpoint) -> std::io::Result<JoinHandle<()>> {
    let listener = TcpListener::bind(endpoint.address).await?;
    tracing::info!("listening on http://{}", listener.local_addr()?);
    let (sites, own, token) = (
        sites.clone(),
        Some(endpoint.clone()),
        endpoint.token.clone(),
    );
    // Asked at each request, so that a connection made with an old token sees nothing more.
    let published = move || {
        let shown: Vec<_> = lock(&sites.all)
            .iter()
            .filter(|site| site.settings().dashboard == own)
            .cloned()
            .collect();
        shown
            .iter()
            .filter_map(|site| site.published().map(Arc::new))
            .collect::<Vec<_>>()
    };
    let limits = endpoint.limits;
    Ok(tokio::spawn(async move {
        crate::http::serve(listener, token, limits, Arc::new(published)).await;
    }))
}

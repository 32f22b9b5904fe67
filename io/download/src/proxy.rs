//! Sends a request through the proxy that the environment names, as curl would.

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use ureq::config::ConfigBuilder;
use ureq::http::{Response, Uri};
use ureq::typestate::AgentScope;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, NextTimeout, TcpConnector, Transport,
};
use ureq::{Agent, Body, Error, Proxy, ProxyProtocol};

use super::http::server_of;
use super::no_proxy;

/// The proxy for `address`. Left alone, ureq would use one variable for both schemes.
pub(super) fn of(address: &Uri) -> Result<Option<Proxy>, Error> {
    let host = address.host().unwrap_or_default();
    if variable("no_proxy").is_some_and(|list| no_proxy::names(&list, host)) {
        return Ok(None);
    }
    let scheme = address.scheme_str().unwrap_or_default();
    let value = variable(&format!("{scheme}_proxy")).or_else(|| variable("all_proxy"));
    value.map(|value| Proxy::new(&value)).transpose()
}

/// The name in lower case comes first.
fn variable(name: &str) -> Option<String> {
    let values = [std::env::var(name), std::env::var(name.to_uppercase())];
    values.into_iter().flatten().find(|value| !value.is_empty())
}

pub(super) fn get(
    config: ConfigBuilder<AgentScope>,
    address: &Uri,
) -> Result<Response<Body>, Error> {
    match of(address)? {
        Some(proxy)
            if address.scheme_str() == Some("http") && proxy.protocol() == ProxyProtocol::Http =>
        {
            forward(config, address, &proxy)
        }
        proxy => config.proxy(proxy).build().new_agent().get(address).call(),
    }
}

/// ureq asks a proxy for a tunnel even for plain HTTP, and most proxies grant those for HTTPS only.
fn forward(
    config: ConfigBuilder<AgentScope>,
    address: &Uri,
    proxy: &Proxy,
) -> Result<Response<Body>, Error> {
    let server = server_of(address);
    let connector = TcpConnector::default().chain(NamingServer(server.clone()));
    let agent = Agent::with_parts(
        config.proxy(None).build(),
        connector,
        DefaultResolver::default(),
    );
    let path = address.path_and_query().map_or("/", |path| path.as_str());
    let mut request = agent
        .get(format!("http://{}:{}{path}", proxy.host(), proxy.port()))
        .header("host", server.trim_start_matches("http://"));
    if let Some(user) = proxy.username() {
        let credentials: Vec<u8> =
            percent_decode_str(&format!("{user}:{}", proxy.password().unwrap_or_default()))
                .collect();
        request = request.header(
            "proxy-authorization",
            format!("Basic {}", BASE64_STANDARD.encode(credentials)),
        );
    }
    request.call()
}

/// Makes connections that turn `GET /path` into `GET http://server/path`.
#[derive(Debug)]
struct NamingServer(String);

#[derive(Debug)]
struct Forwarding<T> {
    connection: T,
    /// Until the request line has been sent.
    server: Option<String>,
}

impl<T: Transport> Connector<T> for NamingServer {
    type Out = Forwarding<T>;

    fn connect(
        &self,
        _: &ConnectionDetails,
        connection: Option<T>,
    ) -> Result<Option<Self::Out>, Error> {
        Ok(connection.map(|connection| Forwarding {
            connection,
            server: Some(self.0.clone()),
        }))
    }
}

impl<T: Transport> Transport for Forwarding<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.connection.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let Some(server) = self.server.take() else {
            return self.connection.transmit_output(amount, timeout);
        };
        let output = self.connection.buffers().output();
        let rest = output.get("GET ".len()..amount).unwrap_or_default();
        let request = [b"GET ", server.as_bytes(), rest].concat();
        output
            .get_mut(..request.len())
            .ok_or_else(|| Error::BadUri("the address is too long".to_owned()))?
            .copy_from_slice(&request);
        self.connection.transmit_output(request.len(), timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.connection.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.connection.is_open()
    }
}

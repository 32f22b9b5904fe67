//! The hosts that bypass the proxy, written as for curl.

use std::net::IpAddr;

/// Whether `list`, the value of `no_proxy`, names `host`.
pub(super) fn names(list: &str, host: &str) -> bool {
    let (list, host) = (list.to_lowercase(), host.to_lowercase());
    let host = host.trim_matches(['[', ']']).trim_end_matches('.');
    let entries = list.split(|letter: char| letter == ',' || letter.is_whitespace());
    entries.filter(|entry| !entry.is_empty()).any(|entry| {
        // Curl knows `*` only alone, but `*.example.org` and `10.*` are common.
        if let Some(start) = entry.strip_suffix('*') {
            return host.starts_with(start);
        }
        match (entry.strip_prefix('*'), host.parse()) {
            (Some(end), _) => host.ends_with(end),
            (None, Ok(address)) => is_in_range(address, entry).unwrap_or(false),
            (None, Err(_)) => is_in_domain(host, entry.trim_matches('.')),
        }
    })
}

fn is_in_domain(host: &str, domain: &str) -> bool {
    host.strip_suffix(domain)
        .is_some_and(|start| start.is_empty() || start.ends_with('.'))
}

/// `None` if `range` is neither an address of the same kind nor one with `/BITS`.
fn is_in_range(address: IpAddr, range: &str) -> Option<bool> {
    let (network, bits) = match range.split_once('/') {
        Some((network, bits)) => (network, Some(bits.parse::<u32>().ok()?)),
        None => (range, None),
    };
    let (same_bits, all_bits) = match (address, network.trim_matches(['[', ']']).parse().ok()?) {
        (IpAddr::V4(one), IpAddr::V4(other)) => {
            ((one.to_bits() ^ other.to_bits()).leading_zeros(), 32)
        }
        (IpAddr::V6(one), IpAddr::V6(other)) => {
            ((one.to_bits() ^ other.to_bits()).leading_zeros(), 128)
        }
        _ => return None,
    };
    Some(same_bits >= bits.unwrap_or(all_bits))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_addresses_and_ranges_match_as_in_curl() {
        for (list, host, expected) in [
            ("*", "example.org", true),
            ("a.test, example.org", "example.org", true),
            (" a.test\texample.org ", "www.Example.org.", true),
            (".example.org", "example.org", true),
            ("EXAMPLE.org.", "a.b.example.org", true),
            ("*.example.org", "www.example.org", true),
            ("example.org", "badexample.org", false),
            ("www.example.org", "example.org", false),
            (", ,.", "example.org", false),
            ("192.0.2.0/24", "192.0.2.200", true),
            ("192.0.2.0/25", "192.0.2.200", false),
            ("192.0.2.1/33", "192.0.2.1", false),
            ("192.0.2.1/x", "192.0.2.1", false),
            ("192.0.2.1", "192.0.2.10", false),
            ("2.1", "192.0.2.1", false),
            ("192.0.*", "192.0.2.1", true),
            ("0:0::1", "[::1]", true),
            ("[::1]", "[::1]", true),
            ("2001:db8::/32", "[2001:db8:1::5]", true),
            ("2001:db8::/48", "[2001:db8:1::5]", false),
            ("0.0.0.0/0", "[::1]", false),
        ] {
            assert_eq!(names(list, host), expected, "{host} in {list:?}");
        }
    }
}

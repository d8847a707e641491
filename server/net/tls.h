#pragma once

#include <memory>
#include <string>

struct ssl_ctx_st;

namespace coppice::server {

/// OpenSSL's settings for one side of TLS 1.2 or later. Both throw 22023, naming a file that cannot be used.
using TlsContext = std::shared_ptr<ssl_ctx_st>;

/// The files are in PEM, and the first may hold a chain.
TlsContext tls_for_server(const std::string& certificate_file, const std::string& key_file);

/// Trusts the certificates in `authority_file`, or the system's where that is empty.
TlsContext tls_for_client(const std::string& authority_file);

/// The first reason in this thread's queue of OpenSSL errors, which it empties.
std::string take_tls_failure();

}  // namespace coppice::server

#pragma once

#include <memory>
#include <string>

struct ssl_ctx_st;

namespace coppice::server {

/// OpenSSL's settings for one side of a connection, with TLS 1.2 or later. The two functions that create one throw
/// `invalid_parameter_value`, naming the file, if a file cannot be used.
using TlsContext = std::shared_ptr<ssl_ctx_st>;

/// Both files are in PEM format, and the first may hold a certificate chain.
TlsContext tls_for_server(const std::string& certificate_file, const std::string& key_file);

/// Trusts the certificates in `authority_file`, or the system's if that is empty.
TlsContext tls_for_client(const std::string& authority_file);

/// Returns the first error in this thread's OpenSSL error queue, and clears the queue.
std::string take_tls_failure();

}  // namespace coppice::server

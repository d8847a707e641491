#include "server/net/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <csignal>
#include <system_error>

#include "common/runtime/error.h"

namespace coppice::server {
namespace {

TlsContext make_context(const SSL_METHOD* method) {
  // OpenSSL writes without MSG_NOSIGNAL, so a disconnected peer would otherwise end the process.
  std::signal(SIGPIPE, SIG_IGN);
  TlsContext context(SSL_CTX_new(method), SSL_CTX_free);
  if (!context) throw std::bad_alloc();
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  // An unexpected EOF can be ignored, because HTTP's own framing reveals a truncated message.
  SSL_CTX_set_options(context.get(), SSL_OP_IGNORE_UNEXPECTED_EOF | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_read_ahead(context.get(), 1);
  return context;
}

void require(int result, std::string_view role, const std::string& file) {
  if (result == 1) return;
  throw Error(sqlstate::invalid_parameter_value, "cannot use {} as the TLS {}: {}", file, role, take_tls_failure());
}

}  // namespace

TlsContext tls_for_server(const std::string& certificate_file, const std::string& key_file) {
  TlsContext context = make_context(TLS_server_method());
  require(SSL_CTX_use_certificate_chain_file(context.get(), certificate_file.c_str()), "certificate", certificate_file);
  require(SSL_CTX_use_PrivateKey_file(context.get(), key_file.c_str(), SSL_FILETYPE_PEM), "key", key_file);
  require(SSL_CTX_check_private_key(context.get()), "key", key_file);
  return context;
}

TlsContext tls_for_client(const std::string& authority_file) {
  TlsContext context = make_context(TLS_client_method());
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  if (authority_file.empty()) {
    SSL_CTX_set_default_verify_paths(context.get());
  } else {
    require(SSL_CTX_load_verify_file(context.get(), authority_file.c_str()), "authority", authority_file);
  }
  return context;
}

std::string take_tls_failure() {
  const unsigned long code = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(code)) return std::generic_category().message(ERR_GET_REASON(code));
  const char* reason = ERR_reason_error_string(code);
  return reason == nullptr ? "the connection was closed" : reason;
}

}  // namespace coppice::server

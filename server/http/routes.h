#pragma once

#include <span>
#include <string>
#include <string_view>

#include "server/http/exchange.h"
#include "server/services.h"

namespace coppice::server {

/// A request that has found its route and may take it.
struct Call {
  const Services& services;
  Exchange& exchange;
  engine::Session& session;
  std::string name;        ///< what stood for the `{...}` in the route's path
  NamedValues parameters;  ///< of the query string
};

struct Route {
  std::string_view method;
  std::string_view path;  ///< as OpenAPI writes it, with one `{...}` at most
  bool needs_token;
  bool takes_parameters;

  /// Replies, or throws.
  void (*handle)(Call& call);
};

std::span<const Route> routes();

}  // namespace coppice::server

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "server/http/exchange.h"
#include "server/services.h"

namespace coppice::server {

/// A request that has been routed and authenticated.
struct Call {
  const Services& services;
  Exchange& exchange;
  engine::Session& session;
  std::string name;        ///< the decoded text that matched the `{...}` in the route's path
  NamedValues parameters;  ///< of the query string
};

struct Route {
  std::string_view method;
  std::string_view path;  ///< in OpenAPI's notation, with at most one `{...}`
  bool needs_token;
  bool takes_parameters;

  /// Replies, or throws.
  void (*handle)(Call& call);
};

std::span<const Route> routes();

}  // namespace coppice::server

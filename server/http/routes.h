#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "engine/database.h"
#include "server/access.h"
#include "server/http/exchange.h"
#include "server/monitor.h"

namespace coppice::server {

inline constexpr size_t max_query_request_bytes = size_t{32} << 20;

/// What the listeners of one server share.
struct Services {
  engine::Database& database;
  const Access& access;
  Monitor& monitor;
  const Connections& connections;
};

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

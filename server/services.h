#pragma once

#include <cstddef>

#include "engine/database.h"
#include "server/auth/access.h"
#include "server/monitor.h"
#include "server/net/connections.h"

namespace coppice::server {

inline constexpr size_t max_query_request_bytes = size_t{32} << 20;

/// What the listeners of one server share.
struct Services {
  engine::Database& database;
  const Access& access;
  Monitor& monitor;
  const Connections& connections;
};

}  // namespace coppice::server

#pragma once

#include <chrono>

#include "server/postgres/client.h"

namespace coppice::server {

/// Serves an authenticated client until it disconnects. `idle_timeout` applies only while a transaction or a cursor is
/// open. Throws any error that ends the connection.
void converse(Client& client, std::chrono::milliseconds idle_timeout);

}  // namespace coppice::server

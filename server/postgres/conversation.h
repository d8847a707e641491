#pragma once

#include <chrono>

#include "server/postgres/client.h"

namespace coppice::server {

/// Answers a client that has logged in, until it leaves. Only a transaction or a cursor that lies idle is limited by
/// `idle_timeout`. An error that ends the connection is thrown.
void converse(Client& client, std::chrono::milliseconds idle_timeout);

}  // namespace coppice::server

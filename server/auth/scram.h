#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/database.h"

// The server's side of SCRAM-SHA-256 (RFC 5802 and RFC 7677), without channel binding.
namespace coppice::server {

inline constexpr std::string_view scram_mechanism = "SCRAM-SHA-256";

/// The keys that verify one token.
struct ScramKeys {
  std::string stored_key;
  std::string server_key;
  engine::Privilege privilege;
};

ScramKeys scram_keys_for(std::string_view token, std::string_view salt, engine::Privilege privilege);

/// Returns bytes from the system's cryptographically secure generator.
std::string random_bytes(size_t count);

/// One authentication exchange. Its functions throw `protocol_violation` for a malformed message.
class ScramExchange {
 public:
  /// `nonce` is the server's part of the nonce, and must be unguessable.
  ScramExchange(std::string_view client_first, std::string_view salt, std::string_view nonce);

  const std::string& server_first() const { return server_first_; }

  struct Success {
    engine::Privilege privilege;
    std::string server_final;
  };

  /// Returns nullopt if the proof matches none of the keys. The keys must all use the salt given to the constructor.
  std::optional<Success> verify(std::string_view client_final, std::span<const ScramKeys> keys) const;

 private:
  std::string client_first_;
  std::string nonce_;
  std::string server_first_;
};

std::string to_base64(std::string_view bytes);

}  // namespace coppice::server

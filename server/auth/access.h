#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/database.h"
#include "server/auth/scram.h"

namespace coppice::server {

struct AccessOptions {
  std::string token;       ///< grants every privilege; empty if not set
  std::string read_token;  ///< grants queries only

  /// Other sites whose pages may call the server, such as `https://example.com`, or `*` for all.
  std::vector<std::string> cors_origins;
};

/// Authenticates clients and checks origins, for every listener. Thread-safe.
class Access {
 public:
  /// Throws `invalid_parameter_value` if the tokens are equal or cannot be sent in a header, or if an origin is
  /// malformed.
  explicit Access(const AccessOptions& options);

  bool has_tokens() const { return token_ || read_token_; }

  /// Returns nullopt for a wrong token. If no token is configured, everyone has every privilege. The comparison takes
  /// constant time.
  std::optional<engine::Privilege> privilege_of(std::string_view token) const;

  /// For SCRAM, in which a client proves that it has a token without sending it.
  const std::string& scram_salt() const { return scram_salt_; }
  std::span<const ScramKeys> scram_keys() const { return scram_keys_; }

  bool allows_origin(std::string_view origin) const;

 private:
  using Digest = std::array<unsigned char, 32>;

  static Digest digest_of(std::string_view token);

  std::optional<Digest> token_;
  std::optional<Digest> read_token_;
  std::string scram_salt_;
  std::vector<ScramKeys> scram_keys_;
  std::vector<std::string> origins_;
};

}  // namespace coppice::server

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
  std::string token;       ///< for everything; empty where there is none
  std::string read_token;  ///< for queries only

  /// Other sites whose pages may call the server, such as `https://example.com`, or `*` for all.
  std::vector<std::string> cors_origins;
};

/// Who may do what, for every listener. Any thread may use it.
class Access {
 public:
  /// Throws 22023 for tokens that are equal or cannot stand in a header, and for an origin that is none.
  explicit Access(const AccessOptions& options);

  bool has_tokens() const { return token_ || read_token_; }

  /// Nothing for a wrong token. Without tokens everyone has every right. The time taken tells nothing of a token.
  std::optional<engine::Privilege> privilege_of(std::string_view token) const;

  /// For a client that proves its token without sending it.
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

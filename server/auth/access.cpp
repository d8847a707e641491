#include "server/auth/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "common/runtime/error.h"
#include "common/text/names.h"

namespace coppice::server {

Access::Access(const AccessOptions& options) {
  if (!std::ranges::all_of(options.token + options.read_token, [](char c) { return c > ' ' && c <= '~'; })) {
    throw Error(sqlstate::invalid_parameter_value, "a token must be printable ASCII with no space");
  }
  if (!options.token.empty()) token_ = digest_of(options.token);
  if (!options.read_token.empty()) read_token_ = digest_of(options.read_token);
  if (token_ && token_ == read_token_) {
    throw Error(sqlstate::invalid_parameter_value, "--token and --read-token must differ");
  }
  if (has_tokens()) scram_salt_ = random_bytes(16);
  if (token_) scram_keys_.push_back(scram_keys_for(options.token, scram_salt_, engine::Privilege::Full));
  if (read_token_) scram_keys_.push_back(scram_keys_for(options.read_token, scram_salt_, engine::Privilege::Read));
  for (std::string_view origin : options.cors_origins) {
    if (origin.ends_with('/')) origin.remove_suffix(1);
    const size_t scheme = origin.find("://");
    if (origin != "*" && (scheme == std::string_view::npos || origin.find('/', scheme + 3) != std::string_view::npos)) {
      throw Error(sqlstate::invalid_parameter_value, "\"{}\" is not an origin such as https://example.com", origin);
    }
    origins_.emplace_back(origin);
  }
}

/// Digests all have the same length, so comparing them does not reveal even the length of a token.
Access::Digest Access::digest_of(std::string_view token) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

std::optional<engine::Privilege> Access::privilege_of(std::string_view token) const {
  if (!has_tokens()) return engine::Privilege::Full;
  const Digest given = digest_of(token);
  const auto matches = [&](const std::optional<Digest>& known) {
    return known && CRYPTO_memcmp(known->data(), given.data(), given.size()) == 0;
  };
  if (matches(token_)) return engine::Privilege::Full;
  if (matches(read_token_)) return engine::Privilege::Read;
  return std::nullopt;
}

bool Access::allows_origin(std::string_view origin) const {
  return std::ranges::any_of(origins_,
                             [&](const std::string& known) { return known == "*" || same_name(known, origin); });
}

}  // namespace coppice::server

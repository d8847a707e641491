#include "server/auth/scram.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <openssl/sha.h>

#include "common/runtime/error.h"

namespace coppice::server {
namespace {

constexpr int iterations = 4096;

/// The flag and the empty identity that start the client's first message.
constexpr size_t header_bytes = 3;

const unsigned char* unsigned_bytes(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.begin());
}

unsigned char* room_in(std::string& bytes) {
  return reinterpret_cast<unsigned char*>(bytes.data());
}

void require_openssl(bool succeeded) {
  if (!succeeded) throw Error(sqlstate::internal_error, "OpenSSL could not compute a key");
}

std::string hmac(std::string_view key, std::string_view message) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  require_openssl(HMAC(EVP_sha256(), unsigned_bytes(key), key.size(), unsigned_bytes(message), message.size(),
                       room_in(digest), nullptr) != nullptr);
  return digest;
}

std::string sha256(std::string_view message) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  require_openssl(SHA256(unsigned_bytes(message), message.size(), room_in(digest)) != nullptr);
  return digest;
}

void require_shape(bool holds) {
  if (!holds) throw Error(sqlstate::protocol_violation, "a SCRAM message is malformed, or asks for channel binding");
}

}  // namespace

std::string to_base64(std::string_view bytes) {
  std::string text(bytes.size() / 3 * 4 + 5, '\0');
  text.resize(EVP_EncodeBlock(room_in(text), unsigned_bytes(bytes), bytes.size()));
  return text;
}

std::string random_bytes(size_t count) {
  std::string bytes(count, '\0');
  require_openssl(RAND_bytes(room_in(bytes), count) == 1);
  return bytes;
}

ScramKeys scram_keys_for(std::string_view token, std::string_view salt, engine::Privilege privilege) {
  std::string salted(SHA256_DIGEST_LENGTH, '\0');
  require_openssl(PKCS5_PBKDF2_HMAC(token.begin(), token.size(), unsigned_bytes(salt), salt.size(), iterations,
                                    EVP_sha256(), salted.size(), room_in(salted)) == 1);
  return {sha256(hmac(salted, "Client Key")), hmac(salted, "Server Key"), privilege};
}

ScramExchange::ScramExchange(std::string_view client_first, std::string_view salt, std::string_view nonce)
    : client_first_(client_first) {
  const size_t start = client_first.find(",r=");
  require_shape((client_first.starts_with("n,,n=") || client_first.starts_with("y,,n=")) &&
                start != std::string_view::npos);
  const std::string_view rest = client_first.substr(start + 3);
  nonce_ = fmt::format("{}{}", rest.substr(0, rest.find(',')), nonce);
  server_first_ = fmt::format("r={},s={},i={}", nonce_, to_base64(salt), iterations);
}

std::optional<ScramExchange::Success> ScramExchange::verify(std::string_view client_final,
                                                            std::span<const ScramKeys> keys) const {
  constexpr size_t encoded_proof_bytes = 44;
  const std::string start = fmt::format("c={},r={}", to_base64(client_first_.substr(0, header_bytes)), nonce_);
  require_shape(client_final.starts_with(start + ",p=") &&
                client_final.size() == start.size() + 3 + encoded_proof_bytes);
  std::string proof(encoded_proof_bytes, '\0');
  require_shape(EVP_DecodeBlock(room_in(proof), unsigned_bytes(client_final.substr(start.size() + 3)),
                                encoded_proof_bytes) >= SHA256_DIGEST_LENGTH);
  const std::string transcript = fmt::format("{},{},{}", client_first_.substr(header_bytes), server_first_, start);
  for (const ScramKeys& known : keys) {
    std::string client_key = hmac(known.stored_key, transcript);
    for (size_t i = 0; i < client_key.size(); ++i) client_key[i] ^= proof[i];
    if (CRYPTO_memcmp(sha256(client_key).data(), known.stored_key.data(), SHA256_DIGEST_LENGTH) != 0) continue;
    return Success{known.privilege, "v=" + to_base64(hmac(known.server_key, transcript))};
  }
  return std::nullopt;
}

}  // namespace coppice::server

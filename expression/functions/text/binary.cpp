// Functions of BYTEA and UUID, and digests.
#include <openssl/evp.h>
#include <openssl/rand.h>

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "common/text/binary_text.h"
#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"

namespace coppice::expression {
namespace {

using Bytes = std::string_view;

Bytes written(TextWriter& out, Bytes bytes) {
  out.append(bytes);
  return out.finish();
}

template <const EVP_MD* (*algorithm)()>
Bytes digest_of(TextWriter& out, Bytes bytes) {
  std::array<uint8_t, EVP_MAX_MD_SIZE> digest{};
  unsigned size = 0;
  if (EVP_Digest(bytes.data(), bytes.size(), digest.data(), &size, algorithm(), nullptr) != 1) {
    throw Error(sqlstate::feature_not_supported, "{} is switched off in this system's OpenSSL",
                EVP_MD_get0_name(algorithm()));
  }
  return written(out, {reinterpret_cast<const char*>(digest.data()), size});
}

Bytes md5_in_hex(TextWriter& out, Bytes bytes) {
  std::string hex;
  append_hex(hex, digest_of<EVP_md5>(out, bytes));
  return written(out, hex);
}

std::string base64_text(Bytes bytes) {
  constexpr size_t bytes_per_line = 57;
  std::string text;
  std::array<uint8_t, bytes_per_line / 3 * 4 + 1> line{};
  for (size_t start = 0; start < bytes.size(); start += bytes_per_line) {
    const size_t size = std::min(bytes_per_line, bytes.size() - start);
    text.append(line.begin(),
                line.begin() + EVP_EncodeBlock(line.data(), reinterpret_cast<const uint8_t*>(&bytes[start]),
                                               static_cast<int>(size)));
    if (size == bytes_per_line) text += '\n';
  }
  return text;
}

std::optional<std::string> parse_base64(Bytes written_text) {
  std::string text(written_text);
  std::erase_if(text, TextCursor::is_space);
  const size_t padding = text.size() - std::min(text.find('='), text.size());
  if (padding > 2 || text.find_first_not_of('=', text.size() - padding) != std::string::npos) return std::nullopt;
  std::string bytes(text.size(), '\0');
  const int size = EVP_DecodeBlock(reinterpret_cast<uint8_t*>(bytes.data()),
                                   reinterpret_cast<const uint8_t*>(text.data()), static_cast<int>(text.size()));
  return size < 0 ? std::nullopt : std::optional(bytes.substr(0, size - padding));
}

[[noreturn]] void throw_unknown_format(Bytes format) {
  throw Error(sqlstate::invalid_parameter_value, "the format must be hex, base64 or escape, not \"{:.40}\"", format);
}

Bytes encode_bytes(TextWriter& out, Bytes bytes, Bytes format) {
  if (same_name(format, "base64")) return written(out, base64_text(bytes));
  std::string text;
  if (same_name(format, "hex")) {
    append_hex(text, bytes);
    return written(out, text);
  }
  if (!same_name(format, "escape")) throw_unknown_format(format);
  for (const uint8_t byte : bytes)
    text += byte == 0 || byte >= 0x80 ? fmt::format("\\{:03o}", byte)
                                      : std::string(byte == '\\' ? 2 : 1, static_cast<char>(byte));
  return written(out, text);
}

Bytes decode_bytes(TextWriter& out, Bytes text, Bytes format) {
  const auto parse = same_name(format, "hex") ? parse_hex : same_name(format, "base64") ? parse_base64 : parse_bytea;
  if (parse == parse_bytea && !same_name(format, "escape")) throw_unknown_format(format);
  const auto bytes = parse(text);
  if (!bytes) throw Error(sqlstate::invalid_parameter_value, "\"{:.40}\" is not in the format {}", text, format);
  return written(out, *bytes);
}

Bytes utf8_of(TextWriter& /*out*/, Bytes bytes, Bytes encoding) {
  if (!same_name(encoding, "utf8") && !same_name(encoding, "utf-8")) {
    throw Error(sqlstate::feature_not_supported, "the only encoding is UTF8, not \"{:.40}\"", encoding);
  }
  if (!is_valid_utf8(bytes) || bytes.find('\0') != Bytes::npos)
    throw Error(sqlstate::invalid_encoding, "the bytes are not valid UTF-8 text");
  return bytes;
}

int64_t byte_count(Bytes bytes) {
  return std::ssize(bytes);
}

Bytes joined_bytes(TextWriter& out, Bytes first, Bytes second) {
  out.append(first);
  return written(out, second);
}

Bytes bytes_from(TextWriter& /*out*/, Bytes bytes, int64_t start, int64_t count) {
  if (count < 0) throw Error(sqlstate::substring_error, "the length of a substring cannot be negative");
  const auto offset = [&](Int128 position) {
    return static_cast<size_t>(std::clamp<Int128>(position - 1, 0, bytes.size()));
  };
  return bytes.substr(offset(start), offset(Int128{start} + count) - offset(start));
}

Vector random_uuids(const Invocation& call) {
  return compute_rows(call, [](size_t /*row*/) {
    std::array<uint8_t, 16> bytes{};
    if (RAND_bytes(bytes.data(), bytes.size()) != 1) throw Error(sqlstate::io_error, "the system gave no random bytes");
    // Version 4, and the variant of RFC 4122.
    bytes[6] = (bytes[6] & 0x0f) | 0x40;
    bytes[8] = (bytes[8] & 0x3f) | 0x80;
    return uuid_of_bytes({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  });
}

}  // namespace

Functions binary_functions() {
  using namespace types;
  Functions functions = {
      {"md5", {varchar}, varchar, row_by_row<md5_in_hex>},
      {"md5", {bytea}, varchar, row_by_row<md5_in_hex>},
      {"encode", {bytea, varchar}, varchar, row_by_row<encode_bytes>, on_some_input},
      {"decode", {varchar, varchar}, bytea, row_by_row<decode_bytes>, on_some_input},
      {"convert_to", {varchar, varchar}, bytea, row_by_row<utf8_of>, on_some_input},
      {"convert_from", {bytea, varchar}, varchar, row_by_row<utf8_of>, on_some_input},
      {"length", {bytea}, integer, row_by_row<byte_count>},
      {"octet_length", {bytea}, integer, row_by_row<byte_count>},
      {"||", {bytea, bytea}, bytea, row_by_row<joined_bytes>},
      {"substring", {bytea, bigint, bigint}, bytea, row_by_row<bytes_from>, on_some_input, {Value::bigint(INT64_MAX)}},
      {.name = "gen_random_uuid", .result = TypeId::Uuid, .kernel = random_uuids, .is_volatile = true},
  };
  for (const Type input : {bytea, varchar}) {
    functions.push_back({"sha224", {input}, bytea, row_by_row<digest_of<EVP_sha224>>});
    functions.push_back({"sha256", {input}, bytea, row_by_row<digest_of<EVP_sha256>>});
    functions.push_back({"sha384", {input}, bytea, row_by_row<digest_of<EVP_sha384>>});
    functions.push_back({"sha512", {input}, bytea, row_by_row<digest_of<EVP_sha512>>});
  }
  return functions;
}

}  // namespace coppice::expression

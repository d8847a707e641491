#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include "common/runtime/error.h"
#include "common/vectors/batch.h"

// The messages of version 3 of PostgreSQL's protocol.
namespace coppice::proto::postgres {

/// The error codes that only the PostgreSQL protocol uses.
namespace connection_state {
inline constexpr SqlState invalid_binary_representation{"22P03"};
inline constexpr SqlState invalid_transaction_state{"25000"};
inline constexpr SqlState active_transaction{"25001"};
inline constexpr SqlState no_active_transaction{"25P01"};
inline constexpr SqlState in_failed_transaction{"25P02"};
inline constexpr SqlState invalid_password{"28P01"};
inline constexpr SqlState invalid_cursor_name{"34000"};
inline constexpr SqlState duplicate_cursor{"42P03"};
}  // namespace connection_state

/// Reads the fields of one message in order. Throws `failure` if a field runs past the end.
class FieldReader {
 public:
  explicit FieldReader(std::string_view bytes, SqlState failure = sqlstate::protocol_violation)
      : rest_(bytes), failure_(failure) {}

  template <typename Integer>
  Integer number() {
    uint64_t value = 0;
    for (const unsigned char byte : bytes(sizeof(Integer))) value = value << 8 | byte;
    return static_cast<Integer>(value);
  }

  std::string_view bytes(size_t count);

  /// Reads a string that ends in a zero byte.
  std::string_view text();

  size_t left() const { return rest_.size(); }
  void require_end() const;

 private:
  std::string_view rest_;
  SqlState failure_;
};

template <typename Integer>
void append_number(std::string& out, std::type_identity_t<Integer> value) {
  for (int shift = 8 * sizeof(Integer) - 8; shift >= 0; shift -= 8) out += static_cast<char>(value >> shift);
}

/// Whether each column or parameter is in binary format. With no codes all are text, a single code applies to all, and
/// otherwise each has its own.
struct Formats {
  std::vector<bool> codes;

  static Formats read(FieldReader& fields);

  bool is_binary(size_t position) const { return !codes.empty() && codes[codes.size() == 1 ? 0 : position]; }

  /// Throws `invalid_parameter_value` unless the number of codes is valid for `count` values.
  void require_count(size_t count) const;
};

/// Buffers the messages that the server sends.
class MessageWriter {
 public:
  /// Adds a message. add takes the finished body, and compose lets `write_body` append the body to the buffer.
  void add(char type, std::string_view body = {});
  template <typename Function>
  void compose(char type, const Function& write_body) {
    const size_t start = bytes_.size();
    bytes_ += type;
    try {
      append_counted(bytes_, 4, write_body);
    } catch (...) {
      bytes_.resize(start);
      throw;
    }
  }

  /// Adds a message that consists of zero-terminated strings.
  void add_texts(char type, std::initializer_list<std::string_view> texts);

  /// Adds a notice if `severity` is WARNING or NOTICE, and an error if it is ERROR or FATAL. `sql` is the text that the
  /// error's position refers to.
  void add_report(std::string_view severity, const Error& error, std::string_view sql = {});

  void add_row_description(std::span<const Field> fields, const Formats& formats);
  void add_row(const Batch& rows, size_t row, const Formats& formats);

  /// Adds a CopyInResponse or a CopyOutResponse.
  void add_copy_start(char type, size_t columns, bool is_binary);

  std::string& bytes() { return bytes_; }

  /// Appends a four-byte length, and then calls `write`. The length is the number of bytes written plus `own_bytes`.
  template <typename Function>
  static void append_counted(std::string& out, size_t own_bytes, const Function& write) {
    const size_t start = out.size();
    out.append(4, '\0');
    write(out);
    const size_t length = out.size() - start - 4 + own_bytes;
    if (length > INT32_MAX) throw Error(sqlstate::program_limit_exceeded, "a row is longer than 2 GB");
    for (size_t i = 0; i < 4; ++i) out[start + i] = static_cast<char>(length >> (24 - 8 * i));
  }

 private:
  std::string bytes_;
};

/// Appends the number of values, then each value with its length. This is both the body of a DataRow and a row of a
/// binary COPY.
void append_row(std::string& out, const Batch& rows, size_t row, const Formats& formats);

}  // namespace coppice::proto::postgres

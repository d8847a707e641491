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

/// The codes that only a lasting connection meets.
namespace connection_state {
inline constexpr SqlState invalid_binary_representation{"22P03"};
inline constexpr SqlState invalid_transaction_state{"25000"};
inline constexpr SqlState active_transaction{"25001"};
inline constexpr SqlState no_active_transaction{"25P01"};
inline constexpr SqlState in_failed_transaction{"25P02"};
inline constexpr SqlState invalid_statement_name{"26000"};
inline constexpr SqlState invalid_password{"28P01"};
inline constexpr SqlState invalid_cursor_name{"34000"};
inline constexpr SqlState duplicate_cursor{"42P03"};
inline constexpr SqlState duplicate_statement{"42P05"};
}  // namespace connection_state

/// Takes the fields of one message in turn. Throws `failure` where one runs past the end.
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

  /// Up to a zero byte.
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

/// Whether each column or parameter is in binary: no code means text, one holds for all, and otherwise each has its
/// own.
struct Formats {
  std::vector<bool> codes;

  static Formats read(FieldReader& fields);

  bool is_binary(size_t position) const { return !codes.empty() && codes[codes.size() == 1 ? 0 : position]; }

  /// Throws 22023 unless they suit so many values.
  void require_count(size_t count) const;
};

/// Gathers the server's messages.
class MessageWriter {
 public:
  /// A message whose body is `body`, or is what `write_body` appends to its argument.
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

  /// With a zero byte after each.
  void add_texts(char type, std::initializer_list<std::string_view> texts);

  /// `severity` is WARNING or NOTICE for a notice, and ERROR or FATAL for an error. `sql` is what its position is in.
  void add_report(std::string_view severity, const Error& error, std::string_view sql = {});

  void add_row_description(std::span<const Field> fields, const Formats& formats);
  void add_row(const Batch& rows, size_t row, const Formats& formats);

  /// CopyInResponse or CopyOutResponse.
  void add_copy_start(char type, size_t columns, bool is_binary);

  std::string& bytes() { return bytes_; }

  /// Appends a length of four bytes, which counts `own_bytes` more than what `write` then appends.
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

/// The number of values, then each with its length: the body of a DataRow, and a row of a binary COPY.
void append_row(std::string& out, const Batch& rows, size_t row, const Formats& formats);

}  // namespace coppice::proto::postgres

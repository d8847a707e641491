#include "proto/postgres/messages.h"

#include "proto/postgres/values.h"
#include "proto/results/printable.h"

namespace coppice::proto::postgres {
namespace {

/// Returns the position in characters, counted from 1, or 0 if `sql` has no such position.
uint64_t offset_of(Position place, std::string_view sql) {
  if (place.line == 0 || place.column == 0 || sql.empty()) return 0;
  uint64_t characters = 0;
  for (uint64_t line = 1; line < place.line; ++characters) {
    if (sql.empty()) return 0;
    if (take_code_point(sql) == '\n') ++line;
  }
  return characters + place.column;
}

}  // namespace

std::string_view FieldReader::bytes(size_t count) {
  if (count > rest_.size()) throw Error(failure_, "a message or a value ends too soon");
  return std::exchange(rest_, rest_.substr(count)).substr(0, count);
}

std::string_view FieldReader::text() {
  const std::string_view found = bytes(rest_.find('\0'));
  rest_.remove_prefix(1);
  return found;
}

void FieldReader::require_end() const {
  if (!rest_.empty()) throw Error(failure_, "a message or a value has {} bytes too many", rest_.size());
}

Formats Formats::read(FieldReader& fields) {
  Formats formats;
  for (auto count = fields.number<uint16_t>(); count > 0; --count) {
    const auto code = fields.number<uint16_t>();
    if (code > 1) throw Error(sqlstate::protocol_violation, "there is no format {}", code);
    formats.codes.push_back(code == 1);
  }
  return formats;
}

void Formats::require_count(size_t count) const {
  if (codes.size() <= 1 || codes.size() == count) return;
  throw Error(sqlstate::invalid_parameter_value, "{} formats are given for {} values", codes.size(), count);
}

void MessageWriter::add(char type, std::string_view body) {
  compose(type, [&](std::string& out) { out += body; });
}

void MessageWriter::add_texts(char type, std::initializer_list<std::string_view> texts) {
  compose(type, [&](std::string& out) {
    for (const std::string_view text : texts) out.append(text.substr(0, text.find('\0'))) += '\0';
  });
}

void MessageWriter::add_report(std::string_view severity, const Error& error, std::string_view sql) {
  compose(severity == "ERROR" || severity == "FATAL" ? 'E' : 'N', [&](std::string& out) {
    const auto field = [&](char code, std::string_view text) { (out += code).append(text) += '\0'; };
    field('S', severity);
    field('V', severity);
    field('C', error.state().code);
    field('M', printable(error.what()));
    if (const uint64_t offset = offset_of(error.position(), sql)) field('P', std::to_string(offset));
    out += '\0';
  });
}

void MessageWriter::add_row_description(std::span<const Field> fields, const Formats& formats) {
  compose('T', [&](std::string& out) {
    append_number<uint16_t>(out, fields.size());
    for (size_t i = 0; i < fields.size(); ++i) {
      const Type type = fields[i].type;
      out.append(fields[i].name, 0, fields[i].name.find('\0')) += '\0';
      out.append(6, '\0');  // the table OID and the column number, both unknown
      append_number<uint32_t>(out, oid_of(type));
      append_number<int16_t>(out, stored_size_of(type));
      append_number<int32_t>(out, type.id == TypeId::Decimal ? (type.precision << 16 | type.scale) + 4 : -1);
      append_number<int16_t>(out, formats.is_binary(i) ? 1 : 0);
    }
  });
}

void MessageWriter::add_row(const Batch& rows, size_t row, const Formats& formats) {
  compose('D', [&](std::string& out) { append_row(out, rows, row, formats); });
}

void MessageWriter::add_copy_start(char type, size_t columns, bool is_binary) {
  compose(type, [&](std::string& out) {
    append_number<int8_t>(out, is_binary ? 1 : 0);
    append_number<uint16_t>(out, columns);
    for (size_t i = 0; i < columns; ++i) append_number<int16_t>(out, is_binary ? 1 : 0);
  });
}

void append_row(std::string& out, const Batch& rows, size_t row, const Formats& formats) {
  append_number<uint16_t>(out, rows.columns.size());
  for (size_t i = 0; i < rows.columns.size(); ++i) {
    if (rows.columns[i].is_null(row)) {
      append_number<int32_t>(out, -1);
      continue;
    }
    const auto append = formats.is_binary(i) ? append_binary : append_text;
    MessageWriter::append_counted(out, 0, [&](std::string& value) { append(value, rows.columns[i], row); });
  }
}

}  // namespace coppice::proto::postgres

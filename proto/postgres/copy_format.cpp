#include "proto/postgres/copy_format.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "common/text/names.h"
#include "common/text/value_text.h"
#include "proto/postgres/messages.h"
#include "proto/postgres/values.h"

namespace coppice::proto::postgres {
namespace {

using Kind = CopyFormat::Kind;

constexpr std::string_view binary_signature("PGCOPY\n\377\r\n\0", 11);
constexpr std::string_view escaped_bytes = "\b\f\n\r\t\v";
constexpr std::string_view escape_letters = "bfnrtv";
constexpr std::string_view end_of_data = "\\.";

char single_byte(const std::string& option, const std::string& value) {
  if (value.size() == 1 && value != "\n" && value != "\r") return value.front();
  throw Error(sqlstate::invalid_parameter_value, "COPY's {} must be one byte, and no line end", option);
}

Kind kind_named(const std::string& name) {
  constexpr std::array<std::string_view, 3> names{"text", "csv", "binary"};
  const auto* found = std::ranges::find(names, lower_case(name));
  if (found != names.end()) return static_cast<Kind>(found - names.begin());
  throw Error(sqlstate::invalid_parameter_value, "COPY's format must be text, csv or binary, not \"{}\"", name);
}

void append_field(std::string& out, std::string_view text, const CopyFormat& format) {
  if (format.kind == Kind::Text) {
    for (const char c : text) {
      const size_t letter = c < ' ' ? escaped_bytes.find(c) : std::string_view::npos;
      if (letter != std::string_view::npos || c == '\\' || c == format.delimiter) out += '\\';
      out += letter == std::string_view::npos ? c : escape_letters[letter];
    }
    return;
  }
  const auto is_special = [&](char c) { return c == format.delimiter || c == format.quote || c == '\n' || c == '\r'; };
  if (text != format.null && text != end_of_data && std::ranges::none_of(text, is_special)) {
    out += text;
    return;
  }
  out += format.quote;
  for (const char c : text) {
    if (c == format.quote || c == format.escape) out += format.escape;
    out += c;
  }
  out += format.quote;
}

/// Consumes and decodes what follows a backslash. `text` must not be empty.
char take_escape(std::string_view& text) {
  const bool is_hexadecimal = text.front() == 'x';
  const std::string_view digits = is_hexadecimal ? text.substr(1, 2) : text.substr(0, 3);
  unsigned code = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), code, is_hexadecimal ? 16 : 8);
  if (error == std::errc()) {
    text.remove_prefix(end - text.begin());
    return static_cast<char>(code);
  }
  const char c = std::exchange(text, text.substr(1)).front();
  const size_t letter = escape_letters.find(c);
  return letter == std::string_view::npos ? c : escaped_bytes[letter];
}

}  // namespace

CopyFormat CopyFormat::of(std::span<const std::pair<std::string, std::string>> options) {
  CopyFormat format;
  for (const auto& [name, value] : options) {
    if (name == "format") format.kind = kind_named(value);
  }
  if (format.kind == Kind::Csv) format = {.kind = Kind::Csv, .delimiter = ',', .null = ""};
  std::optional<char> escape;
  for (const auto& [name, value] : options) {
    const bool is_textual = format.kind != Kind::Binary;
    if (name == "delimiter" && is_textual) {
      format.delimiter = single_byte(name, value);
    } else if (name == "null" && is_textual) {
      format.null = value;
    } else if (name == "header" && is_textual) {
      format.has_header = parse_value(value, TypeId::Boolean).is_true();
    } else if (name == "quote" && format.kind == Kind::Csv) {
      format.quote = single_byte(name, value);
    } else if (name == "escape" && format.kind == Kind::Csv) {
      escape = single_byte(name, value);
    } else if (name != "format" && (name != "encoding" || (!same_name(value, "utf8") && !same_name(value, "utf-8")))) {
      throw Error(sqlstate::feature_not_supported, "COPY's option {} '{}' is not supported in this format", name,
                  value);
    }
  }
  format.escape = escape.value_or(format.quote);
  const bool is_ambiguous = format.kind == Kind::Csv
                                ? format.delimiter == format.quote
                                : std::isalnum(static_cast<unsigned char>(format.delimiter)) != 0 ||
                                      end_of_data.find(format.delimiter) != std::string_view::npos;
  if (is_ambiguous || format.null.find_first_of(std::string{format.delimiter, '\n', '\r'}) != std::string::npos) {
    throw Error(sqlstate::invalid_parameter_value,
                "COPY's delimiter could not be told from its quotes, escapes or NULLs");
  }
  return format;
}

void CopyFormat::append_start(std::string& out, std::span<const Field> columns) const {
  if (kind == Kind::Binary) out.append(binary_signature).append(8, '\0');
  if (!has_header) return;
  for (const Field& column : columns) {
    append_field(out, column.name, *this);
    out += &column == &columns.back() ? '\n' : delimiter;
  }
}

void CopyFormat::append_row(std::string& out, const Batch& rows, size_t row) const {
  static const Formats binary{{true}};
  if (kind == Kind::Binary) return postgres::append_row(out, rows, row, binary);
  std::string text;
  for (const Vector& values : rows.columns) {
    if (values.is_null(row)) {
      out += null;
    } else {
      text.clear();
      append_text(text, values, row);
      append_field(out, text, *this);
    }
    out += &values == &rows.columns.back() ? '\n' : delimiter;
  }
}

void CopyFormat::append_end(std::string& out) const {
  if (kind == Kind::Binary) append_number<int16_t>(out, -1);
}

CopyReader::CopyReader(CopyFormat format, std::span<const Field> columns, std::function<void(const Batch&)> append)
    : format_(std::move(format)), columns_(columns), append_(std::move(append)) {
  for (const Field& column : columns) builders_.emplace_back(column.type);
}

void CopyReader::read(std::string_view bytes) {
  held_bytes_ += bytes.size();
  if (format_.kind != Kind::Binary) return read_lines(bytes);
  pending_.insert(pending_.end(), bytes.begin(), bytes.end());
  std::string_view rest(pending_.data(), pending_.size());
  for (size_t used = 1; used > 0 && !has_ended_; rest.remove_prefix(used)) {
    used = has_started_ ? read_binary_row(rest) : read_binary_start(rest);
  }
  pending_.erase(pending_.begin(), pending_.end() - rest.size());
}

void CopyReader::finish() {
  const bool is_cut = format_.kind == Kind::Binary ? !pending_.empty() || !has_started_ : is_quoted_;
  if (is_cut) throw Error(sqlstate::bad_file_format, "row {}: the data ends inside it", row_);
  if (!pending_.empty() || follows_return_) read_line();
  flush_batch();
}

void CopyReader::read_lines(std::string_view bytes) {
  const bool is_csv = format_.kind == Kind::Csv;
  for (const char c : bytes) {
    if (std::exchange(follows_return_, false) && c != '\n') end_line('\r');
    if (has_ended_) return;
    const bool was_escaped = std::exchange(is_escaped_, false);
    if ((c == '\n' || c == '\r') && !is_quoted_ && !was_escaped) {
      follows_return_ = c == '\r';
      if (c == '\n') end_line(c);
      continue;
    }
    pending_.push_back(c);
    if (was_escaped) continue;
    if (is_csv && c == format_.quote) {
      is_quoted_ = !is_quoted_;
    } else {
      is_escaped_ = is_csv ? is_quoted_ && c == format_.escape : c == '\\';
    }
  }
}

/// As in PostgreSQL, the first line determines whether a lone carriage return is a line end.
void CopyReader::end_line(char last) {
  if (std::exchange(line_end_, last) != last && has_started_) {
    throw Error(sqlstate::bad_file_format,
                "row {}: a {} must be quoted or escaped, since the first line ends otherwise", row_,
                last == '\r' ? "carriage return" : "line feed");
  }
  read_line();
}

void CopyReader::read_line() {
  std::string_view line(pending_.data(), pending_.size());
  has_ended_ = line == end_of_data;
  const bool is_header = !std::exchange(has_started_, true) && format_.has_header;
  if (!has_ended_ && !is_header) {
    for (bool has_more = true; has_more; line.remove_prefix(has_more ? 1 : 0)) {
      format_.kind == Kind::Csv ? read_csv_field(line) : read_text_field(line);
      has_more = !line.empty();
    }
    end_row();
  }
  pending_.clear();
}

void CopyReader::read_text_field(std::string_view& line) {
  const std::string_view whole = line;
  field_.clear();
  while (!line.empty() && line.front() != format_.delimiter) {
    const char c = line.front();
    line.remove_prefix(1);
    field_ += c == '\\' && !line.empty() ? take_escape(line) : c;
  }
  add_value(whole.substr(0, whole.size() - line.size()) == format_.null ? nullptr : &field_);
}

void CopyReader::read_csv_field(std::string_view& line) {
  field_.clear();
  bool has_quotes = false;
  for (bool is_inside = false; !line.empty() && (is_inside || line.front() != format_.delimiter);
       line.remove_prefix(1)) {
    if (is_inside && line[0] == format_.escape && line.size() > 1 &&
        (line[1] == format_.quote || line[1] == format_.escape)) {
      line.remove_prefix(1);
      field_ += line.front();
    } else if (line.front() == format_.quote) {
      is_inside = !is_inside;
      has_quotes = true;
    } else {
      field_ += line.front();
    }
  }
  add_value(!has_quotes && field_ == format_.null ? nullptr : &field_);
}

size_t CopyReader::read_binary_start(std::string_view bytes) {
  constexpr size_t fixed_bytes = binary_signature.size() + 8;
  if (bytes.size() < fixed_bytes) return 0;
  FieldReader fields(bytes);
  if (fields.bytes(binary_signature.size()) != binary_signature || fields.number<uint32_t>() >> 16 != 0) {
    throw Error(sqlstate::bad_file_format, "the data does not start as COPY's binary format does");
  }
  const size_t extension = fields.number<uint32_t>();
  has_started_ = extension <= fields.left();
  return has_started_ ? fixed_bytes + extension : 0;
}

size_t CopyReader::read_binary_row(std::string_view bytes) {
  if (bytes.size() < 2) return 0;
  FieldReader fields(bytes);
  const int count = fields.number<int16_t>();
  has_ended_ = count == -1;
  if (has_ended_) return 2;
  if (static_cast<size_t>(count) != columns_.size()) {
    throw Error(sqlstate::bad_file_format, "row {}: {} fields for {} columns", row_, count, columns_.size());
  }
  std::vector<std::optional<std::string_view>> values(count);
  for (auto& value : values) {
    if (fields.left() < 4) return 0;
    const auto length = fields.number<uint32_t>();
    if (length == UINT32_MAX) continue;
    if (fields.left() < length) return 0;
    value = fields.bytes(length);
  }
  for (const auto& value : values) {
    if (value) field_ = text_of_binary(*value, oid_of(columns_[column_].type));
    add_value(value ? &field_ : nullptr);
  }
  end_row();
  return bytes.size() - fields.left();
}

void CopyReader::add_value(const std::string* text) {
  if (column_ == columns_.size()) {
    throw Error(sqlstate::bad_file_format, "row {}: more fields than the {} columns", row_, columns_.size());
  }
  const Field& column = columns_[column_];
  VectorBuilder& values = builders_[column_++];
  try {
    text == nullptr ? values.append_null() : values.append_value(read_text(*text, column.type));
  } catch (const Error& error) {
    throw Error(error.state(), "row {}, column \"{}\": {}", row_, column.name, error.what());
  }
}

void CopyReader::end_row() {
  constexpr size_t most_held_bytes = size_t{4} << 20;
  if (column_ < columns_.size()) {
    throw Error(sqlstate::bad_file_format, "row {}: no field for column \"{}\"", row_, columns_[column_].name);
  }
  column_ = 0;
  ++row_;
  if (builders_.front().size() == batch_rows || held_bytes_ > most_held_bytes) flush_batch();
}

void CopyReader::flush_batch() {
  held_bytes_ = 0;
  Batch batch{{}, builders_.front().size()};
  for (VectorBuilder& values : builders_) batch.columns.push_back(values.finish());
  if (batch.rows > 0) append_(batch);
}

}  // namespace coppice::proto::postgres

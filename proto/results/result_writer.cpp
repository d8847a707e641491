#include "proto/results/result_writer.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <set>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/text/names.h"
#include "common/text/value_text.h"
#include "proto/results/json_text.h"

namespace coppice::proto {
namespace {

constexpr std::array<std::string_view, 3> format_names{"json", "csv", "ndjson"};

bool is_json_string(const Vector& values, size_t row) {
  const Type type = values.type();
  if (type.id == TypeId::Double) return !std::isfinite(values.data<double>()[row]);
  return !type.is_numeric() && type.id != TypeId::Boolean;
}

char* write_scalar(const Vector& values, size_t row, char* out) {
  if (values.type().is_integer() && values.type().id != TypeId::HugeInt) {
    return std::to_chars(out, out + longest_value_text, values.data<int64_t>()[row]).ptr;
  }
  return write_value_text(values, row, out);
}

/// Text is also quoted if a reader that detects the dialect could mistake one of its characters for the delimiter, trim
/// it, or drop it as a byte-order mark.
bool needs_csv_quotes(std::string_view text) {
  if (text.empty() || text.front() == ' ' || text.back() == ' ' || text.starts_with("\uFEFF")) return true;
  return std::ranges::any_of(text,
                             [](unsigned char c) { return c < ' ' || c == ',' || c == '"' || c == ';' || c == '|'; });
}

bool looks_like_formula(std::string_view text) {
  const size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

}  // namespace

ResultFormat parse_result_format(std::string_view name) {
  for (size_t i = 0; i < format_names.size(); ++i) {
    if (same_name(name, format_names[i])) return static_cast<ResultFormat>(i);
  }
  throw Error(sqlstate::invalid_parameter_value, "format must be json, csv or ndjson, not \"{}\"", name);
}

std::string_view content_type_of(ResultFormat format) {
  constexpr std::array<std::string_view, 3> types{"application/json", "text/csv; charset=utf-8",
                                                  "application/x-ndjson"};
  return types[static_cast<size_t>(format)];
}

ResultWriter::ResultWriter(OutputOptions options, std::function<void(std::string_view)> flush)
    : options_(options), flush_(std::move(flush)) {
  if (options.escape_formulas && options.format != ResultFormat::Csv) {
    throw Error(sqlstate::invalid_parameter_value, "formulas can be escaped only in the format csv");
  }
}

char* ResultWriter::reserve(size_t bytes) {
  if (bytes > static_cast<size_t>(limit_ - end_)) [[unlikely]] {
    const size_t size = end_ - begin_;
    const size_t capacity = std::max<size_t>(size + std::max(size, bytes), 8192);
    auto grown = allocate_shared_bytes(capacity);
    char* start = reinterpret_cast<char*>(grown.get());
    end_ = std::copy(begin_, end_, start);
    begin_ = start;
    limit_ = start + capacity;
    buffer_ = std::move(grown);
  }
  return end_;
}

void ResultWriter::append(std::string_view text) {
  char* out = reserve(text.size());
  // Most texts here have one or two bytes, for which a call to memcpy costs more than the loop.
  if (text.size() <= 2) {
    for (const char c : text) *out++ = c;
  } else {
    out = std::ranges::copy(text, out).out;
  }
  end_ = out;
}

void ResultWriter::begin(std::span<const Field> columns) {
  prefixes_.assign(columns.size(), ",");
  switch (options_.format) {
    case ResultFormat::Json:
      return begin_json(columns);
    case ResultFormat::Csv:
      return begin_csv(columns);
    case ResultFormat::Ndjson:
      return begin_ndjson(columns);
  }
}

void ResultWriter::begin_json(std::span<const Field> columns) {
  append(R"({"columns":[)");
  for (const Field& column : columns) {
    append(&column == columns.data() ? R"({"name":)" : R"(,{"name":)");
    end_ = write_json_string(column.name, reserve(longest_json_string(column.name)));
    append(R"(,"type":")");
    append(column.type.name());
    append("\"}");
  }
  append(R"(],"rows":[)");
  if (!columns.empty()) prefixes_.front() = "\n[";
  row_end_ = "]";
}

void ResultWriter::begin_csv(std::span<const Field> columns) {
  if (columns.empty()) return;
  prefixes_.front().clear();
  row_end_ = "\n";
  for (size_t i = 0; i < columns.size(); ++i) {
    append(prefixes_[i]);
    write_csv_text(columns[i].name);
  }
  append(row_end_);
}

void ResultWriter::begin_ndjson(std::span<const Field> columns) {
  std::set<std::string> given;
  for (const Field& column : columns) given.insert(column.name);
  std::set<std::string> used;
  for (size_t i = 0; i < columns.size(); ++i) {
    std::string key = columns[i].name;
    for (int number = 2; used.contains(key) || (number > 2 && given.contains(key)); ++number) {
      key = fmt::format("{}_{}", columns[i].name, number);
    }
    prefixes_[i] = fmt::format("{}{}:", i == 0 ? '{' : ',', json_string(key));
    used.insert(std::move(key));
  }
  row_end_ = "}\n";
}

void ResultWriter::write(const Batch& rows) {
  for (size_t row = 0; row < rows.rows; ++row) {
    if (options_.format == ResultFormat::Json && std::exchange(has_rows_, true)) append(",");
    for (size_t column = 0; column < prefixes_.size(); ++column) {
      append(prefixes_[column]);
      if (options_.format == ResultFormat::Csv) {
        write_csv_value(rows.columns[column], row);
      } else {
        write_json_value(rows.columns[column], row);
      }
    }
    append(row_end_);
    if (static_cast<size_t>(end_ - begin_) >= flush_bytes) flush_({begin_, std::exchange(end_, begin_)});
  }
}

void ResultWriter::write_json_value(const Vector& values, size_t row) {
  if (values.is_null(row)) return append("null");

  if (std::string buffer; values.type().physical() == Physical::Text) {
    const std::string_view text = value_text(values, row, buffer);
    if (values.type().is_numeric()) return append(text);
    end_ = write_json_string(text, reserve(longest_json_string(text)));
    return;
  }
  const bool quoted = is_json_string(values, row);
  char* out = reserve(longest_value_text + 2);
  if (quoted) *out++ = '"';
  out = write_scalar(values, row, out);
  if (quoted) *out++ = '"';
  end_ = out;
}

void ResultWriter::write_csv_value(const Vector& values, size_t row) {
  if (values.is_null(row)) return;
  if (std::string buffer; values.type().physical() == Physical::Text) {
    const std::string_view text = value_text(values, row, buffer);
    return values.type().is_numeric() ? append(text) : write_csv_text(text);
  }
  end_ = write_scalar(values, row, reserve(longest_value_text));
}

void ResultWriter::write_csv_text(std::string_view text) {
  const bool escaped = options_.escape_formulas && looks_like_formula(text);
  if (!escaped && !needs_csv_quotes(text)) return append(text);
  char* out = reserve(2 * text.size() + 3);
  *out++ = '"';
  if (escaped) *out++ = '\'';
  for (const char c : text) {
    if (c == '"') *out++ = '"';
    *out++ = c;
  }
  *out++ = '"';
  end_ = out;
}

void ResultWriter::write_stats(const engine::Outcome& outcome) {
  append("\n],");
  if (outcome.rows_affected) append(fmt::format(R"("rows_affected":{},)", *outcome.rows_affected));
  if (!outcome.notes.empty()) append(fmt::format(R"("notes":{},)", json_strings(outcome.notes)));
  const int64_t microseconds = std::llround(outcome.elapsed_ms * 1000);
  append(fmt::format(R"("stats":{{"elapsed_ms":{}.{:03},"access":[)", microseconds / 1000, microseconds % 1000));
  for (size_t i = 0; i < outcome.access.size(); ++i) {
    append(i == 0 ? "\"" : ",\"");
    append(engine::name_of(outcome.access[i]));
    append("\"");
  }
  append(fmt::format("],\"rows_scanned\":{},\"bytes_read\":{}}}}}\n", outcome.rows_scanned, outcome.bytes_read));
}

std::string_view ResultWriter::finish(const engine::Outcome& outcome) {
  if (options_.format == ResultFormat::Json) write_stats(outcome);
  return {begin_, end_};
}

}  // namespace coppice::proto

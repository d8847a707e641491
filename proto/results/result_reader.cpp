#include "proto/results/result_reader.h"

#include "common/text/value_text.h"
#include "proto/http/errors.h"
#include "proto/http/json.h"

namespace coppice::proto {
namespace {

[[noreturn]] void refuse_reply() {
  throw Error(sqlstate::protocol_violation, "the reply is not a whole result of a Coppice server");
}

uint64_t count_of(std::string_view text) {
  const auto number = parse_integer(text);
  if (!number) refuse_reply();
  return static_cast<uint64_t>(*number);
}

/// Arrays and TIMESTAMPTZ are kept as text, which shows the offset of the server's session.
Type type_named(std::string_view name) {
  if (name.ends_with("[]") || name == "TIMESTAMPTZ") return TypeId::Varchar;
  constexpr std::string_view decimal = "DECIMAL(";
  const size_t comma = name.find(',');
  if (name.starts_with(decimal) && comma != std::string_view::npos) {
    const uint64_t precision = count_of(name.substr(decimal.size(), comma - decimal.size()));
    const uint64_t scale = count_of(name.substr(comma + 1, name.size() - comma - 2));
    if (precision > max_decimal_digits || scale > precision) refuse_reply();
    // A product with such a scale may have more digits than its type says.
    return precision == max_decimal_digits && scale > max_narrow_decimal_digits ? Type::numeric(scale, scale)
                                                                                : Type::decimal(precision, scale);
  }
  for (int id = 0; id < static_cast<int>(TypeId::Array); ++id) {
    if (const Type type(static_cast<TypeId>(id)); type.name() == name) return type;
  }
  refuse_reply();
}

}  // namespace

void ResultReader::read(std::string_view bytes) {
  for (size_t end = bytes.find('\n'); end != std::string_view::npos; end = bytes.find('\n')) {
    partial_line_ += bytes.substr(0, end);
    read_line(partial_line_);
    partial_line_.clear();
    bytes.remove_prefix(end + 1);
  }
  partial_line_ += bytes;
  flush_batch();
}

engine::Outcome ResultReader::finish() {
  if (!outcome_) refuse_reply();
  return std::move(*outcome_);
}

void ResultReader::read_line(std::string_view line) {
  if (line.starts_with('[')) return read_row(line);
  flush_batch();
  if (line.starts_with(R"({"columns":)")) return read_columns(line);
  if (line.starts_with("],")) return read_outcome(line);
  if (line.starts_with(R"({"error":)")) throw error_from_json(parse_json(line));
  refuse_reply();
}

void ResultReader::read_columns(std::string_view line) {
  const Json head = parse_json(fmt::format("{}]}}", line));
  for (const Json& column : head["columns"].items) {
    columns_.push_back({column["name"].text, type_named(column["type"].text)});
    builders_.emplace_back(columns_.back().type);
  }
  sink_.begin(columns_);
}

void ResultReader::read_row(std::string_view line) {
  if (line.ends_with(',')) line.remove_suffix(1);
  const Json row = parse_json(line);
  if (row.items.size() != columns_.size()) refuse_reply();
  for (size_t i = 0; i < columns_.size(); ++i) {
    const Json& cell = row.items[i];
    if (cell.kind == Json::Kind::Null) {
      builders_[i].append_null();
    } else if (columns_[i].type.id == TypeId::Varchar) {
      builders_[i].append<std::string_view>(cell.text);
    } else {
      builders_[i].append_value(parse_value(cell.text, columns_[i].type));
    }
  }
}

void ResultReader::read_outcome(std::string_view line) {
  const Json tail = parse_json(fmt::format("{{{}", line.substr(2)));
  const Json& stats = tail["stats"];
  engine::Outcome& outcome = outcome_.emplace();
  if (tail["rows_affected"].kind == Json::Kind::Number) outcome.rows_affected = count_of(tail["rows_affected"].text);
  for (const Json& note : tail["notes"].items) outcome.notes.push_back(note.text);
  for (const Json& name : stats["access"].items) {
    for (const AccessPath path : engine::all_access_paths) {
      if (engine::name_of(path) == name.text) outcome.access.push_back(path);
    }
  }
  outcome.elapsed_ms = parse_double(stats["elapsed_ms"].text).value_or(0);
  outcome.rows_scanned = count_of(stats["rows_scanned"].text);
  outcome.bytes_read = count_of(stats["bytes_read"].text);
}

void ResultReader::flush_batch() {
  if (builders_.empty() || builders_.front().size() == 0) return;
  Batch batch{{}, builders_.front().size()};
  batch.columns.reserve(builders_.size());
  for (VectorBuilder& builder : builders_) batch.columns.push_back(builder.finish());
  sink_.write(batch);
}

}  // namespace coppice::proto

#include "tests/ingest/reading.h"

#include "common/text/value_text.h"

namespace coppice::ingest {
namespace {

class Trickle final : public ByteStream {
 public:
  Trickle(std::string_view bytes, size_t step) : bytes_(bytes), step_(step) {}
  size_t read(char* buffer, size_t capacity) override { return bytes_.read(buffer, std::min(capacity, step_)); }

 private:
  MemoryStream bytes_;
  size_t step_;
};

class TextSink final : public RowSink {
 public:
  explicit TextSink(Loaded& loaded) : loaded_(loaded) {}

  void begin(const Columns& columns) override {
    for (const storage::Column& column : columns) {
      loaded_.columns += (types_.empty() ? "" : ", ") + column.name + " " + column.type.name();
      types_.push_back(column.type);
    }
  }

  void append(const Batch& rows) override {
    ASSERT_EQ(rows.columns.size(), types_.size());
    for (size_t i = 0; i < types_.size(); ++i)
      ASSERT_TRUE(rows.columns[i].type() == types_[i] && rows.columns[i].size() == rows.rows);
    for (size_t row = 0; row < rows.rows; ++row) {
      std::string& text = loaded_.rows.emplace_back();
      for (const Vector& values : rows.columns) text.append(to_text(values.value(row))).push_back('|');
      text.pop_back();
    }
  }

 private:
  Loaded& loaded_;
  std::vector<Type> types_;
};

}  // namespace

std::string Loaded::table() const {
  if (!error.empty()) return error;
  std::string text = columns;
  for (const std::string& row : rows) text += "\n" + row;
  return text;
}

Loaded load(std::string_view file, const Options& options, const Columns& table, size_t bytes_per_read) {
  Loaded loaded;
  try {
    const LoadOptions parsed = parse_load_options(options);
    Trickle bytes(file, bytes_per_read);
    TextSink sink(loaded);
    Report report(parsed.skip_bad_rows);
    QueryContext context;
    read_rows(bytes, nullptr, {parsed, table, sink, report, context});
    for (const std::string& note : report.notes()) loaded.notes += note + "\n";
    loaded.skipped = report.rows_skipped();
  } catch (const Error& error) {
    loaded.error = std::string(error.state().code) + " " + error.what();
  }
  EXPECT_TRUE(is_valid_utf8(loaded.error + loaded.notes + loaded.columns));
  return loaded;
}

Columns table_of(std::initializer_list<std::pair<std::string, Type>> columns) {
  Columns table;
  for (const auto& [name, type] : columns) table.push_back({.name = name, .type = type});
  return table;
}

std::string repeated(std::string_view text, size_t times) {
  std::string all;
  for (size_t i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace coppice::ingest

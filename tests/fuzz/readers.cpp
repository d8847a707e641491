// Whatever the bytes, a reader either gives well-formed rows or throws an Error, and all its text is UTF-8.
#include <array>
#include <cstdlib>

#include "common/runtime/memory.h"
#include "common/runtime/parallel.h"
#include "common/text/value_text.h"
#include "ingest/read.h"

namespace coppice::ingest {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

class CheckingSink final : public RowSink {
 public:
  explicit CheckingSink(QueryContext& context) : context_(context) {}

  void begin(const std::vector<storage::Column>& given) override {
    columns = given;
    for (const storage::Column& column : columns) require(!column.name.empty() && is_valid_utf8(column.name));
  }

  void append(const Batch& batch) override {
    // A few bytes of Parquet can rightly stand for billions of rows.
    constexpr size_t enough_rows = 5000;
    require(batch.columns.size() == columns.size());
    for (size_t i = 0; i < columns.size(); ++i) {
      const Vector& values = batch.columns[i];
      require(values.type() == columns[i].type && values.size() == batch.rows);
      for (size_t row = 0; row < std::min(batch.rows, enough_rows); ++row) {
        require(is_valid_utf8(to_text(values.value(row))) && !(columns[i].not_null && values.is_null(row)));
      }
    }
    rows_ += batch.rows;
    if (rows_ > enough_rows) context_.cancel();
  }

  std::vector<storage::Column> columns;

 private:
  QueryContext& context_;
  size_t rows_ = 0;
};

/// Returns the columns that the reader settled on, or none.
std::vector<storage::Column> read(std::string_view file, const std::vector<storage::Column>& table, bool skips) {
  const std::array<std::pair<std::string, std::string>, 2> pairs{
      {{"format", FUZZED_FORMAT}, {"on_error", skips ? "skip" : "fail"}}};
  const LoadOptions options = parse_load_options(pairs);
  MemoryStream bytes(file);
  QueryContext context;
  CheckingSink sink(context);
  Report report(skips);
  try {
    read_rows(bytes, nullptr, {options, table, sink, report, context});
  } catch (const Error& error) {
    require(is_valid_utf8(error.what()));
  }
  for (const std::string& note : report.notes()) require(is_valid_utf8(note));
  return sink.columns;
}

void fuzz(std::string_view file) {
  constexpr auto types =
      std::to_array<Type>({TypeId::Boolean, TypeId::SmallInt, TypeId::BigInt, TypeId::HugeInt, Type::decimal(9, 2),
                           Type::decimal(38, 10), TypeId::Double, TypeId::Varchar, TypeId::Date, TypeId::Timestamp});
  std::vector<storage::Column> table = read(file, {}, file.size() % 2 == 0);
  if (table.empty()) return;
  for (size_t i = 0; i < table.size(); ++i) {
    table[i].type = types[(file.size() / 2 + i) % types.size()];
    table[i].not_null = (file.size() + i) % 7 == 0;
  }
  read(file, table, file.size() % 3 != 0);
}

}  // namespace
}  // namespace coppice::ingest

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  if (coppice::worker_count() > 1) coppice::set_worker_count(1);
  coppice::set_memory_limit(32 << 20);
  coppice::ingest::fuzz({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

// Whatever the text, each of its statements either gives well-formed rows or throws an Error, by the scan and by the
// structures alike.
#include <cstdlib>
#include <fstream>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "tests/fuzz/sample_database.h"

namespace coppice::fuzz {
namespace {

class CheckingSink final : public engine::ResultSink {
 public:
  void begin(std::span<const Field> columns) override { columns_.assign(columns.begin(), columns.end()); }

  void write(const Batch& rows) override {
    constexpr size_t enough_rows = 50;
    if (rows.columns.size() != columns_.size()) std::abort();
    for (const Vector& values : rows.columns) {
      if (values.size() != rows.rows) std::abort();
      for (size_t row = 0; row < std::min(rows.rows, enough_rows); ++row) {
        if (!is_valid_utf8(to_text(values.value(row)))) std::abort();
      }
    }
  }

 private:
  std::vector<Field> columns_;
};

/// Returns whether it only read.
bool run(engine::Database& database, const parser::StatementText& statement, const std::string& structures) {
  static const std::vector parameters{Value::bigint(1), Value::text("x")};
  engine::Session session(database);
  session.settings().set("cubes", structures);
  session.settings().set("bitmaps", structures);
  CheckingSink sink;
  try {
    const bool has_parameters = statement.text.find("$2") != std::string_view::npos;
    return !session.execute(statement, sink, std::span(parameters).first(has_parameters ? 2 : 0)).has_committed;
  } catch (const Error& error) {
    if (error.state().code.starts_with("XX") || !is_valid_utf8(error.what())) std::abort();
    return false;
  }
}

/// The tables, indexes and cubes of the SQL tests, whose queries are seeds, with fewer rows.
std::string tables_of_the_tests() {
  std::string script;
  for (const char* path : {"tests/sql/shop.sql", "tests/sql/staff.sql"}) {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
      if (const size_t count = line.find("5000"); count != std::string::npos) line.erase(count + 2, 2);
      if (!line.starts_with('#')) script += line.empty() ? ";" : line + '\n';
    }
    script += ';';
  }
  return script;
}

void run_script(std::string_view script) {
  if (!is_valid_utf8(script)) return;
  static const std::string tables = tables_of_the_tests();
  engine::Database& database = sample_database(tables);
  for (const parser::StatementText& statement : parser::split_script(script)) {
    if (run(database, statement, "prefer")) run(database, statement, "off");
  }
}

}  // namespace
}  // namespace coppice::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  coppice::fuzz::run_script({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

// Whatever the text, each of its statements either binds or throws an Error.
#include "common/error.h"
#include "common/memory.h"
#include "planner/binder/bind.h"

namespace coppice::planner {
namespace {

/// One empty table, with a column of each type.
storage::Snapshot make_snapshot() {
  const auto table = std::make_shared<storage::Table>();
  table->id = 1;
  table->name = "t";
  for (const Type type : std::initializer_list<Type>{TypeId::Integer, TypeId::BigInt, Type::decimal(12, 2),
                                                     TypeId::Double, TypeId::Varchar, TypeId::Date, TypeId::Timestamp,
                                                     TypeId::Boolean, TypeId::HugeInt}) {
    const auto count = static_cast<storage::ColumnId>(table->columns.size());
    table->columns.push_back(
        {count + 1, std::string(1, static_cast<char>('a' + count)), type, false, Value::null(type)});
  }
  return {.tables = {table}};
}

/// Returns whether it bound.
bool bind(const parser::StatementText& text, Literals literals) {
  static const storage::Snapshot snapshot = make_snapshot();
  static const std::vector parameters{Value::bigint(1), Value::text("x")};
  try {
    const parser::ScannedStatement scanned = parser::scan_statement(text, parameters);
    Binding binding = bind_statement(scanned, snapshot, {}, literals);
    fill_parameters(binding.statement, scanned.literals);
    return true;
  } catch (const Error&) {
    return false;
  }
}

void fuzz(std::string_view script) {
  for (const parser::StatementText& text : parser::split_script(script)) {
    if (bind(text, Literals::Constants)) bind(text, Literals::Parameters);
  }
}

}  // namespace
}  // namespace coppice::planner

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  coppice::set_memory_limit(64 << 20);
  coppice::planner::fuzz({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

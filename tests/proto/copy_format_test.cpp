#include "proto/postgres/copy_format.h"

#include <gmock/gmock.h>

#include "common/runtime/error.h"
#include "common/text/value_text.h"

namespace coppice::proto::postgres {
namespace {

/// The values of one column under a header, each before a bar, or the error. The bytes arrive one by one.
std::string read_column(const std::string& format, std::string_view bytes) {
  const std::vector<std::pair<std::string, std::string>> options{{"format", format}, {"header", "true"}};
  const std::vector<Field> columns{{"a", TypeId::Varchar}};
  std::string values;
  CopyReader reader(CopyFormat::of(options), columns, [&](const Batch& rows) {
    for (size_t row = 0; row < rows.rows; ++row) values += to_text(rows.columns[0].value(row)) + '|';
  });
  try {
    for (const char& byte : bytes) reader.read({&byte, 1});
    reader.finish();
  } catch (const Error& error) {
    return error.what();
  }
  return values;
}

TEST(CopyReader, TakesEachKindOfLineEnd) {
  for (const char* format : {"text", "csv"}) {
    for (const char* bytes : {"a\nx\ny\n", "a\r\nx\r\ny\r\n", "a\rx\ry\r", "a\rx\ry", "a\r\nx\ny", "a\rx\ry\r\\.\rz"}) {
      EXPECT_EQ(read_column(format, bytes), "x|y|") << format << testing::PrintToString(bytes);
    }
  }
}

TEST(CopyReader, KeepsACarriageReturnOnlyWhereItIsQuotedOrEscaped) {
  EXPECT_EQ(read_column("csv", "a\n\"x\ry\"\n"), "x\ry|");
  EXPECT_EQ(read_column("text", "a\nx\\\r\n"), "x\r|");
  EXPECT_THAT(read_column("csv", "a\nx\ry\n"), testing::StartsWith("row 1: a carriage return must be quoted"));
  EXPECT_THAT(read_column("text", "a\rx\ry\n"), testing::StartsWith("row 2: a line feed must be quoted"));
}

}  // namespace
}  // namespace coppice::proto::postgres

// tests/ingest/fixtures/make.mjs writes the files.
#include <fstream>
#include <sstream>

#include "common/runtime/memory.h"
#include "common/text/value_text.h"
#include "common/types/bytes.h"
#include "ingest/parquet/chunk_reader.h"
#include "tests/ingest/reading.h"
#include "tests/support/random.h"

namespace coppice::ingest {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

constexpr auto series_files = {"plain",      "duckdb_snappy", "fallback_gzip", "dictionary_lz4",
                               "hadoop_lz4", "delta_zstd",    "split_brotli"};

std::string fixture(const std::string& name) {
  std::ostringstream bytes;
  bytes << std::ifstream("tests/ingest/fixtures/" + name + ".parquet").rdbuf();
  return bytes.str();
}

std::string series_table() {
  std::string table = "id INTEGER, wide BIGINT, real DOUBLE, word VARCHAR, flag BOOLEAN, money DECIMAL(20, 2)";
  for (int i = 0; i < 300; ++i) {
    table += i % 7 == 3 || (i >= 128 && i < 200)
                 ? fmt::format("\n{}|NULL|NULL|NULL|NULL|NULL", i)
                 : fmt::format("\n{}|{}|{}|wörd {}|{}|{}.00", i, (i % 2 == 0 ? 1 : -1) * (INT64_MAX - i), i / 4.0,
                               i % 40, i % 3 == 0, i - 100);
  }
  return table;
}

class MemoryLimit {
 public:
  explicit MemoryLimit(size_t bytes) { set_memory_limit(bytes); }
  ~MemoryLimit() { set_memory_limit(before_); }

 private:
  size_t before_ = memory_limit();
};

TEST(Parquet, EveryEncodingAndCodecGivesTheSameTable) {
  for (const char* name : series_files) {
    const Loaded loaded = load(fixture(name));
    EXPECT_TRUE(loaded.table() == series_table()) << name << ' ' << loaded.error;
  }
}

TEST(Parquet, Types) {
  const Loaded loaded = load(fixture("types"));
  EXPECT_EQ(
      loaded.table(),
      "i8 SMALLINT, u8 SMALLINT, u16 INTEGER, u32 BIGINT, u64 HUGEINT, f32 DOUBLE, d9 DECIMAL(9, 1), d38 DECIMAL(38, "
      "3), "
      "day DATE, ms TIMESTAMP, us TIMESTAMP, ns TIMESTAMP, time VARCHAR, uuid VARCHAR, bytes VARCHAR, nothing INTEGER\n"
      "-128|255|65535|4294967295|18446744073709551615|0.25|-1.5|-99999999999999999999999999999999999.999|1969-12-31|"
      "1969-12-31 23:59:59.999|1970-01-01 00:00:00.000001|1969-12-31 "
      "23:59:59.999999|01:02:03.5|00000000-0000-0000-0000-0000000000ff|é|NULL");
  EXPECT_THAT(loaded.notes, HasSubstr("column \"ns\": nanoseconds are cut"));
  EXPECT_EQ(load(fixture("no_rows")).table(), "a BIGINT");
}

TEST(Parquet, WhatNoColumnCanHoldIsNamed) {
  const std::string file = fixture("awkward");
  EXPECT_THAT(load(file).error, StartsWith("0A000 column \"place\" is nested"));
  EXPECT_EQ(load(file, {{"columns", "Z,a"}}).table(), "z VARCHAR, a BIGINT\nx|1\ny|2\nz|70000");
  EXPECT_THAT(load(file, {{"columns", "blob"}}).error, StartsWith(R"(22021 row 2, column "blob": "\xff\xfe")"));
  EXPECT_THAT(load(file, {{"columns", "far"}}).error, StartsWith("22008 row 3"));
  EXPECT_THAT(load(file, {{"columns", "a,blob,far"}, {"on_error", "skip"}}).rows, ElementsAre("1|ok|1970-01-01"));
  EXPECT_THAT(load(file, {{"columns", "b"}}).error, StartsWith("42703"));
}

TEST(Parquet, IntoAnExistingTable) {
  const auto into = [](Type type) {
    return load(fixture("awkward"), {{"columns", "a"}}, table_of({{"other", TypeId::Date}, {"A", type}}));
  };
  EXPECT_EQ(into(TypeId::Integer).rows.at(2), "NULL|70000");
  EXPECT_EQ(into(Type::decimal(30, 2)).rows.at(2), "NULL|70000.00");
  EXPECT_EQ(into(TypeId::Varchar).rows.at(2), "NULL|70000");
  EXPECT_EQ(into(TypeId::SmallInt).error, "22003 row 3, column \"A\": \"70000\" is out of range for SMALLINT");
  Columns table = table_of({{"real", TypeId::BigInt}});
  EXPECT_THAT(load(fixture("plain"), {{"columns", "real"}}, table).error, StartsWith("22P02 row 2"));
  table[0] = {.name = "real", .type = TypeId::Double, .not_null = true};
  EXPECT_THAT(load(fixture("plain"), {{"columns", "real"}}, table).error, StartsWith("23502 row 4"));
}

/// Reads one page of plain values with no levels, which the fixtures' writers do not make.
std::vector<std::string> read_page(const parquet::ColumnSchema& column, const std::string& values, size_t count,
                                   char checksum = 0) {
  const auto field = [](char step, size_t number) {
    return std::string{static_cast<char>(step << 4 | 5), static_cast<char>(2 * number)};
  };
  Spool file;
  file.append(field(1, 0) + field(1, values.size()) + field(1, values.size()) +
              (checksum != 0 ? field(1, checksum) + "\x1c" : std::string(1, '\x2c')) + field(1, count) + field(1, 0) +
              std::string(2, '\0') + values);
  const Vector read = parquet::ChunkReader(file, column, {}, count).read(count);
  std::vector<std::string> texts(count);
  for (size_t row = 0; row < count; ++row) texts[row] = to_text(read.value(row));
  return texts;
}

TEST(Parquet, RareTypesAndChecksums) {
  ByteWriter int96;
  int96.fixed<int64_t>(86'399'999'999'999);
  int96.fixed<int32_t>(2'440'587);
  EXPECT_THAT(read_page({.physical_type = parquet::PhysicalType::Int96}, int96.bytes(), 1),
              ElementsAre("1969-12-31 23:59:59.999999"));
  const parquet::ColumnSchema half{.physical_type = parquet::PhysicalType::FixedBytes,
                                   .fixed_length = 2,
                                   .logical_type = parquet::LogicalType::HalfFloat};
  EXPECT_THAT(read_page(half, {0, '\xbe', '\xff', '\x7b', 0, '\x7c'}, 3), ElementsAre("-1.5", "65504", "Infinity"));
  EXPECT_THAT([&] { read_page(half, "ab", 1, 7); }, testing::ThrowsMessage<Error>(HasSubstr("checksum is wrong")));
}

TEST(Parquet, DamageIsAnError) {
  const std::string plain = fixture("plain");
  EXPECT_THAT(load(plain.substr(0, plain.size() - 1)).error, HasSubstr("cut short"));

  EXPECT_THAT(load("PAR1" + std::string(4, '\0') + "PAR1").error, HasSubstr("impossible length"));

  const MemoryLimit limit(256 << 20);
  testing_support::Random random(3);
  SCOPED_TRACE(random.trace());
  size_t refused = 0;
  for (const char* name : series_files) {
    const std::string whole = fixture(name);
    for (int round = 0; round < 150; ++round) {
      std::string file = whole;
      for (int n = 0; n < 3; ++n) file[random.below(file.size())] = static_cast<char>(random.below(256));
      refused += !load(file, {{"format", "parquet"}}).error.empty();
    }
  }
  EXPECT_GT(refused, 450U);
}

}  // namespace
}  // namespace coppice::ingest

#include <gtest/gtest.h>

#include <bit>
#include <set>

#include "common/runtime/memory.h"
#include "storage/encoding/block_encoding.h"
#include "storage/encoding/block_packing.h"
#include "storage/encoding/integer_packing.h"
#include "tests/storage/stores.h"
#include "tests/support/random.h"

namespace coppice::storage {
namespace {

using namespace testing_support;

std::vector<Type> all_types() {
  return {TypeId::Boolean, TypeId::Integer, TypeId::BigInt,    TypeId::HugeInt,      TypeId::Double,
          TypeId::Varchar, TypeId::Date,    TypeId::Timestamp, Type::decimal(12, 2), Type::decimal(30, 4)};
}

/// Doubles must keep their bits, which == would not notice.
void expect_same(const Vector& actual, const Vector& expected) {
  ASSERT_EQ(actual.size(), expected.size());
  for (size_t row = 0; row < actual.size(); ++row) {
    ASSERT_TRUE(actual.value(row) == expected.value(row)) << "row " << row;
    if (expected.type().id != TypeId::Double || expected.is_null(row)) continue;
    ASSERT_EQ(std::bit_cast<uint64_t>(actual.data<double>()[row]),
              std::bit_cast<uint64_t>(expected.data<double>()[row]));
  }
}

void expect_true_zone(const Block& block, const Vector& values) {
  std::set<Value> present;
  uint32_t nulls = 0;
  for (size_t row = 0; row < values.size(); ++row) {
    nulls += values.is_null(row);
    if (!values.is_null(row)) present.insert(values.value(row));
  }
  const ZoneMap zone = zone_of(block);
  EXPECT_EQ(zone.null_count, nulls);
  EXPECT_EQ(block.has_nulls, nulls > 0);
  EXPECT_TRUE(zone.min == (present.empty() ? Value::null(values.type()) : *present.begin()));
  EXPECT_TRUE(zone.max == (present.empty() ? Value::null(values.type()) : *present.rbegin()));
  if (block.form == Block::Form::Dictionary)
    expect_same(block.values, Vector::of(values.type(), std::vector(present.begin(), present.end())));
}

template <typename T>
void check_packing(Random& random) {
  TrackedVector<T> values(random.pick<size_t>({1, 2, 3, 9, 100, 1000}));
  const uint64_t mask = ~uint64_t{0} >> random.below(64);
  const auto factor = random.pick<uint64_t>({1, 1, 1000});
  const bool ascends = random.chance(0.3);
  const double repeats = random.pick({0.0, 0.7, 0.98});
  const auto base = static_cast<uint64_t>(random.between(INT64_MIN, INT64_MAX));
  uint64_t value = base;
  for (T& slot : values) {
    if (!random.chance(repeats))
      value = (ascends ? value : base) + factor * (random.between(INT64_MIN, INT64_MAX) & mask);
    slot = static_cast<T>(value);
  }
  ByteWriter out;
  pack_integers<T>(values, out);
  ByteReader in(out.bytes());
  TrackedVector<T> unpacked(values.size());
  unpack_integers<T>(in, unpacked);
  ASSERT_TRUE(unpacked == values);
  ASSERT_EQ(in.remaining(), 0);
}

TEST(IntegerPacking, GivesBackEveryWidthAndShape) {
  Random random(1);
  SCOPED_TRACE(random.trace());
  for (int round = 0; round < 1000; ++round) {
    check_packing<uint8_t>(random);
    check_packing<uint16_t>(random);
    check_packing<uint32_t>(random);
    check_packing<uint64_t>(random);
  }
}

TEST(Block, GivesBackItsValuesInEveryForm) {
  Random random(2);
  SCOPED_TRACE(random.trace());
  std::set<std::pair<Block::Form, int>> forms;
  for (int round = 0; round < 600; ++round) {
    const Vector values = random.vector(random.pick(all_types()), random.pick<size_t>({1, 2, 50, 700}),
                                        random.pick<int64_t>({1, 20, 254, 400, 60000, 1 << 30, int64_t{1} << 40}),
                                        random.pick({0.0, 0.2, 1.0}), random.pick({0.0, 0.05}));
    const Block encoded = encode_block(values);
    forms.emplace(encoded.form, encoded.code_width);
    for (const Block& block : {encoded, unpack_block(pack_block(encoded))}) {
      expect_same(block.read(0, block.rows), values);
      const uint32_t first = random.below(block.rows);
      expect_same(block.read(first, block.rows - first), values.slice(first, block.rows - first));
      const std::vector<uint32_t> chosen = {block.rows - 1, 0, first};
      expect_same(block.gather(chosen), values.gather(chosen));
      expect_true_zone(block, values);
    }
  }
  EXPECT_EQ(forms.size(), 6) << "offsets of three widths, dictionaries of two, and plain";
}

TEST(Block, LeavesRoomForTheCodeOfNull) {
  for (const int64_t last : {254, 255, 256, 65534, 65535, 65536, INT32_MAX - 1, INT32_MAX}) {
    const Vector values =
        Vector::of(TypeId::BigInt, std::vector{Value::bigint(0), Value::null(TypeId::BigInt), Value::bigint(last)});
    expect_same(unpack_block(pack_block(encode_block(values))).read(0, 3), values);
  }
}

TEST(Block, FullBlocksOfTextSurviveTheirSource) {
  for (const size_t distinct : {3, 300, 32768, 32770, 65536}) {
    Block block;
    {
      std::vector<Value> texts(block_rows);
      for (size_t row = 0; row < block_rows; ++row)
        texts[row] = Value::text("text " + std::to_string(row * distinct / block_rows));
      block = unpack_block(pack_block(encode_block(Vector::of(TypeId::Varchar, texts))));
    }
    EXPECT_EQ(block.is_coded(), distinct <= 32768);
    const Vector values = std::exchange(block, {}).read(0, block_rows);
    for (size_t row = 0; row < block_rows; row += 97) {
      ASSERT_EQ(values.data<std::string_view>()[row], "text " + std::to_string(row * distinct / block_rows));
    }
  }
}

TEST(Block, LongTextHasShortBounds) {
  for (const std::string& text : {std::string(500, 'm'), std::string(70, '\xff') + "ab", std::string(65, 'a')}) {
    const ZoneMap zone = zone_of(encode_block(Vector::constant(Value::text(text), 2)));
    EXPECT_LE(zone.min.as<std::string_view>(), text);
    EXPECT_GE(zone.max.as<std::string_view>(), text);
    EXPECT_LT(zone.max.as<std::string_view>().size(), text.size());
  }
}

TEST(Block, PacksCommonShapesTightly) {
  Random random(3);
  const auto bits_a_row = [&](Type type, const std::function<Value(int64_t)>& value_of) {
    std::vector<Value> values(8192);
    for (size_t row = 0; row < values.size(); ++row) values[row] = value_of(static_cast<int64_t>(row));
    return 8.0 * pack_block(encode_block(Vector::of(type, values))).size() / values.size();
  };
  EXPECT_LT(bits_a_row(TypeId::BigInt, [](int64_t row) { return Value::bigint(row); }), 0.1);
  EXPECT_LT(bits_a_row(TypeId::BigInt, [&](int64_t) { return Value::bigint(random.between(1, 50)); }), 6.1);
  EXPECT_LT(bits_a_row(TypeId::BigInt, [](int64_t row) { return Value::bigint(hash_of(row / 8) % 1000000); }), 3);
  EXPECT_LT(bits_a_row(TypeId::Double, [&](int64_t) { return Value::real(random.between(-50000, 50000) / 100.0); }),
            17.1);
  EXPECT_LT(
      bits_a_row(TypeId::HugeInt, [&](int64_t) { return Value::of(TypeId::HugeInt, random.between(-50000, 50000)); }),
      17.1);
  const auto second = [&](int64_t) { return Value::of(TypeId::Timestamp, random.between(0, 1 << 25) * 1000000); };
  EXPECT_LT(bits_a_row(TypeId::Timestamp, second), 25.1);
}

TEST(Block, ChangedBytesAreRefusedOrReadSafely) {
  Random random(4);
  SCOPED_TRACE(random.trace());
  size_t refused = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string bytes =
        pack_block(encode_block(random.vector(random.pick(all_types()), 40, random.pick({3, 1 << 30}))));
    bytes[random.below(std::min<size_t>(bytes.size(), 40))] = static_cast<char>(random.below(256));
    if (random.chance(0.2)) bytes.resize(random.below(bytes.size()));
    const std::string failure = failure_of([&] {
      const Block block = unpack_block(bytes);
      copy_values(block.type, std::vector{block.read(0, block.rows)});
    });
    refused += failure != "no error";
    ASSERT_TRUE(failure == "no error" || failure.starts_with("XX001")) << failure;
  }
  EXPECT_GT(refused, 500);
}

}  // namespace
}  // namespace coppice::storage

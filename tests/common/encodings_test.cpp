// Numeric, arrays and JSON, each against a simpler way to get the same answer.
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "common/text/json.h"
#include "common/text/value_text.h"
#include "common/types/array.h"
#include "common/types/ordering.h"
#include "tests/support/random.h"

namespace coppice {
namespace {

using testing_support::Random;

Numeric random_numeric(Random& random) {
  std::string digits(random.below(45), '0');
  for (char& digit : digits) digit = "0001599"[random.below(7)];
  return Numeric::of_digits(random.below(2) == 0, digits, static_cast<int>(random.between(-5, 30)));
}

/// The same number with so many zeros at its end that it needs the arithmetic of unlimited length.
Numeric lengthened(const Numeric& number) {
  return number * Numeric::of_digits(false, '1' + std::string(60, '0'), 60);
}

TEST(Numeric, GivesTheSameIn128BitsAsInAnyLength) {
  Random random(1);
  for (int round = 0; round < 3000; ++round) {
    const Numeric a = random_numeric(random);
    const Numeric b = random_numeric(random);
    SCOPED_TRACE(a.to_text(0) + " and " + b.to_text(0));
    ASSERT_EQ((a + b).encoded(), (lengthened(a) + b).encoded());
    ASSERT_EQ((a * b).encoded(), (lengthened(a) * b).encoded());
    if (b.sign() == 0) continue;
    const auto rounding = static_cast<Rounding>(random.below(4));
    const auto places = static_cast<int>(random.between(-3, 25));
    ASSERT_EQ(a.divided(b, places, rounding).encoded(), lengthened(a).divided(b, places, rounding).encoded());
    ASSERT_EQ((a * b).divided(b, 30).encoded(), a.encoded());
  }
}

TEST(Numeric, IsEncodedInItsOrderAndReadsBack) {
  Random random(2);
  for (int round = 0; round < 3000; ++round) {
    const Numeric a = random_numeric(random);
    const Numeric b = round % 2 == 0 ? random_numeric(random) : a + Numeric(random.between(-1, 1), 32);
    SCOPED_TRACE(a.to_text(0) + " and " + b.to_text(0));
    ASSERT_EQ(three_way(a.encoded().compare(b.encoded()), 0), (a - b).sign());
    ASSERT_EQ(Numeric::decode(a.encoded()).to_text(0), a.to_text(0));
    ASSERT_EQ(parse_numeric(a.to_text(3))->encoded(), a.encoded());
    ASSERT_EQ(a.to_double(), parse_double(a.to_text(0)));
  }
}

TEST(Array, SortsAsItsElementsDoAndReadsBack) {
  Random random(3);
  for (const Type type : std::initializer_list<Type>{TypeId::BigInt, TypeId::HugeInt, TypeId::Double, TypeId::Bytea}) {
    for (int round = 0; round < 500; ++round) {
      std::array<std::vector<Value>, 2> values;
      std::array<std::string, 2> bytes;
      for (size_t side = 0; side < 2; ++side) {
        for (size_t left = random.below(4); left > 0; --left) {
          const Value value =
              type.id == TypeId::Bytea
                  ? Value::of(type, std::string_view("\0\0\xff\1\0", 5).substr(random.below(5), random.below(4)))
                  : random.value(type, 4, 0.2);
          append_element(bytes[side], values[side].emplace_back(random.below(6) == 0 ? Value::null(type) : value));
        }
        const Vector read = elements_of(bytes[side], type);
        ASSERT_EQ(read.size(), values[side].size());
        for (size_t i = 0; i < read.size(); ++i) ASSERT_EQ(read.value(i), values[side][i]);
        const Value array = Value::of(Type::array_of(type), bytes[side]);
        ASSERT_EQ(parse_value(to_text(array), array.type()), array);
      }
      ASSERT_EQ(bytes[0] < bytes[1], std::ranges::lexicographical_compare(values[0], values[1], std::less<>()));
    }
  }
}

TEST(Json, AcceptsAndNormalizesWhatALibraryDoes) {
  Random random(4);
  const std::string document = R"( {"b": [1, -0.5e+2, true, {}], "a\u00e9": "x\n\"]", "b": {"c": null, "": [[]]}} )";
  int valid = 0;
  for (int round = 0; round < 5000; ++round) {
    std::string text = document;
    for (size_t left = random.below(3); left > 0; --left)
      text.replace(random.below(text.size()), random.below(3), random.below(2), "{}[]\",:\\0.- "[random.below(12)]);
    SCOPED_TRACE(text);
    ASSERT_EQ(!find_json_error(text), nlohmann::json::accept(text));
    if (find_json_error(text) || text.find("\\u0000") != std::string::npos) continue;
    std::string normalized;
    append_normalized_json(normalized, text);
    ASSERT_EQ(nlohmann::json::parse(normalized), nlohmann::json::parse(text));
    ++valid;
  }
  EXPECT_GT(valid, 1000);
}

}  // namespace
}  // namespace coppice

// The operators and functions of arrays. Most of them work on encoded elements, and so serve every type.
#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "common/text/utf8.h"
#include "common/types/array.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/text/text_search.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

using Encoded = std::string_view;

bool is_array(const ExprPtr& expr) {
  return expr->type.id == TypeId::Array;
}

/// Casts the arguments to one type of array, or to the type of its elements, as each letter of `kinds` says: `a` is
/// an array, `e` an element, `n` a BIGINT, `t` text and `b` a boolean. Returns the array's type.
std::optional<Type> bind_array_arguments(Exprs& arguments, std::string_view kinds) {
  if (arguments.size() != kinds.size()) return std::nullopt;
  const auto plain_type = [](char kind) {
    return kind == 'n' ? types::bigint : kind == 'b' ? types::boolean : types::varchar;
  };
  Exprs elements;
  for (size_t i = 0; i < kinds.size(); ++i) {
    const ExprPtr& argument = arguments[i];
    if (kinds[i] != 'a' && kinds[i] != 'e') {
      if (!is_passable(*argument, plain_type(kinds[i]))) return std::nullopt;
    } else if (!is_adaptable(*argument) && is_array(argument) != (kinds[i] == 'a')) {
      return std::nullopt;
    } else {
      elements.push_back(is_array(argument) ? make_constant(Value::null(argument->type.element())) : argument);
    }
  }
  auto element = shared_type(elements);
  if (!element) return std::nullopt;
  if (element->id == TypeId::Null) element = types::varchar;
  for (size_t i = 0; i < kinds.size(); ++i) {
    arguments[i] = kinds[i] == 'a'   ? make_cast(arguments[i], Type::array_of(*element))
                   : kinds[i] == 'e' ? make_cast(arguments[i], *element)
                                     : passed_as(arguments[i], plain_type(kinds[i]));
  }
  return Type::array_of(*element);
}

/// `result` is Array for the array's own type, and Null for the type of its elements.
template <TypeId result, char... kinds>
std::optional<Type> bind_array_call(Exprs& arguments) {
  const auto array = bind_array_arguments(arguments, std::string{kinds...});
  if (!array || result == TypeId::Array) return array;
  return result == TypeId::Null ? array->element() : result;
}

/// An operator also serves other types, so one operand must be an array already.
template <TypeId result>
std::optional<Type> bind_array_operator(Exprs& operands) {
  return std::ranges::any_of(operands, is_array) ? bind_array_call<result, 'a', 'a'>(operands) : std::nullopt;
}

/// Reads an argument that is an array.
class Arrays : public Operand<Encoded> {
 public:
  explicit Arrays(const Vector& arrays) : Operand(arrays), element_type_(arrays.type().element()) {}
  ArrayReader reader(size_t row) const { return {(*this)[row], element_type_}; }

 private:
  Type element_type_;
};

std::string element_at(const Vector& values, size_t row) {
  std::string element;
  append_element(element, values, row_in(values, row));
  return element;
}

std::optional<Type> bind_constructor(Exprs& elements) {
  if (std::ranges::any_of(elements, is_array))
    throw Error(sqlstate::feature_not_supported, "Coppice does not support arrays of several dimensions");
  Type type = common_type(elements, "ARRAY");
  if (type.id == TypeId::Null) type = types::varchar;
  cast_all(elements, type);
  return Type::array_of(type);
}

Vector construct_arrays(const Invocation& call) {
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    for (const Vector& element : call.arguments) append_element(out, element, row_in(element, row));
    return true;
  });
}

/// unnest asks for the elements of one array in turn, so the reader goes on from the row before where it can.
Vector subscript_arrays(const Invocation& call) {
  const Arrays arrays(call.arguments[0]);
  const Operand<int64_t> positions(call.arguments[1]);
  VectorBuilder result(call.type, call.rows);
  Encoded current;
  ArrayReader reader(current, call.type);
  int64_t passed = 0;
  for (size_t row = 0; row < call.rows; ++row) {
    std::optional<Encoded> element;
    if (!call.is_null(row) && positions[row] > 0) {
      if (arrays[row].begin() != current.begin() || arrays[row].end() != current.end() || positions[row] <= passed) {
        current = arrays[row];
        reader = arrays.reader(row);
        passed = 0;
      }
      while (passed < positions[row] && (element = reader.next())) ++passed;
    }
    decode_element(element.value_or(null_element), call.type, result);
  }
  return result.finish();
}

Vector slice_arrays(const Invocation& call) {
  const Arrays arrays(call.arguments[0]);
  const Operand<int64_t> firsts(call.arguments[1]);
  const Operand<int64_t> lasts(call.arguments[2]);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    ArrayReader reader = arrays.reader(row);
    std::optional<Encoded> element;
    for (int64_t position = 1; position <= lasts[row] && (element = reader.next()); ++position) {
      if (position >= firsts[row]) out += *element;
    }
    return true;
  });
}

Vector count_elements(const Invocation& call) {
  const Arrays arrays(call.arguments[0]);
  return compute_rows(call, [&](size_t row) { return static_cast<int64_t>(arrays.reader(row).skip_all()); });
}

/// The last position, or the first. An empty array has no dimension, and no array has a second.
template <bool upper>
Vector array_bounds(const Invocation& call) {
  const Arrays arrays(call.arguments[0]);
  return compute_rows(call, [&](size_t row) -> std::optional<int64_t> {
    if (arrays[row].empty() || (call.arguments.size() > 1 && Operand<int64_t>(call.arguments[1])[row] != 1))
      return std::nullopt;
    return upper ? arrays.reader(row).skip_all() : 1;
  });
}

/// Whether all, or any, of the elements of the second array are in the first. NULL is in no array.
template <bool all>
Vector find_elements(const Invocation& call) {
  const Arrays holders(call.arguments[0]);
  const Arrays wanted(call.arguments[1]);
  TrackedVector<Encoded> sorted;
  std::optional<Encoded> source;
  return compute_rows(call, [&](size_t row) {
    if (!source || source->begin() != holders[row].begin() || source->end() != holders[row].end()) {
      source = holders[row];
      sorted.clear();
      for (ArrayReader reader = holders.reader(row); const auto element = reader.next();) sorted.push_back(*element);
      std::ranges::sort(sorted);
    }
    for (ArrayReader reader = wanted.reader(row); const auto element = reader.next();) {
      if ((*element != null_element && std::ranges::binary_search(sorted, *element)) != all) return !all;
    }
    return all;
  });
}

/// `value comparison ANY (array)`, where the third argument is the Comparison.
Vector compare_with_any(const Invocation& call) {
  const Arrays arrays(call.arguments[1]);
  const Operand<int64_t> comparisons(call.arguments[2]);
  return compute_rows(call, [&](size_t row) -> std::optional<int64_t> {
    if (arrays.is_null(row)) return std::nullopt;
    const std::string value = element_at(call.arguments[0], row);
    bool is_unknown = false;
    for (ArrayReader reader = arrays.reader(row); const auto element = reader.next();) {
      const int order = value.compare(*element);
      // In the order of Comparison.
      const std::array holds = {order == 0, order != 0, order < 0, order <= 0, order > 0, order >= 0};
      if (value == null_element || *element == null_element) {
        is_unknown = true;
      } else if (holds[static_cast<size_t>(comparisons[row]) % holds.size()]) {
        return 1;
      }
    }
    return is_unknown ? std::nullopt : std::optional(0);
  });
}

/// A NULL array counts as empty, unless both are NULL.
Vector concatenate_arrays(const Invocation& call) {
  const Arrays first(call.arguments[0]);
  const Arrays second(call.arguments[1]);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    if (!first.is_null(row)) out += first[row];
    if (!second.is_null(row)) out += second[row];
    return !first.is_null(row) || !second.is_null(row);
  });
}

/// Joins an array with the element at `position`.
template <size_t position>
ExprPtr expand_with_element(const Exprs& arguments) {
  Exprs bound = arguments;
  if (!bind_array_arguments(bound, position == 0 ? "ea" : "ae")) return nullptr;
  bound[position] = make_call("array_of", {bound[position]});
  return make_call("array_cat", std::move(bound));
}

ExprPtr expand_element_operator(const Exprs& operands) {
  if (operands.size() != 2 || is_array(operands[0]) == is_array(operands[1])) return nullptr;
  return is_array(operands[0]) ? expand_with_element<1>(operands) : expand_with_element<0>(operands);
}

/// The arguments are the array, the value, the first position to look at, and whether NULL can be found.
Vector find_position(const Invocation& call) {
  const Arrays arrays(call.arguments[0]);
  const Operand<int64_t> starts(call.arguments[2]);
  const Operand<int64_t> finds_null(call.arguments[3]);
  return compute_rows(call, [&](size_t row) -> std::optional<int64_t> {
    const std::string wanted = element_at(call.arguments[1], row);
    if (arrays.is_null(row) || starts.is_null(row) || (wanted == null_element && finds_null[row] == 0))
      return std::nullopt;
    int64_t position = 1;
    for (ArrayReader reader = arrays.reader(row); const auto element = reader.next(); ++position) {
      if (position >= starts[row] && *element == wanted) return position;
    }
    return std::nullopt;
  });
}

ExprPtr expand_position(const Exprs& arguments) {
  if (arguments.size() != 2 && arguments.size() != 3) return nullptr;
  return make_call("array_position",
                   {arguments[0], arguments[1], arguments.size() == 3 ? arguments[2] : make_constant(Value::bigint(1)),
                    make_constant(Value::boolean(true))});
}

/// Replaces the elements that equal the second argument by the third, or removes them if there is no third.
Vector replace_elements(const Invocation& call) {
  const Arrays arrays(call.arguments[0]);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    if (arrays.is_null(row)) return false;
    const std::string unwanted = element_at(call.arguments[1], row);
    const std::string replacement = call.arguments.size() > 2 ? element_at(call.arguments[2], row) : "";
    for (ArrayReader reader = arrays.reader(row); const auto element = reader.next();)
      out += *element == unwanted ? replacement : *element;
    return true;
  });
}

/// Leaves out NULLs, unless the third argument gives a text for them.
Vector join_elements(const Invocation& call) {
  const Arrays arrays(call.arguments[0]);
  const Operand<Encoded> separators(call.arguments[1]);
  const Operand<Encoded> null_texts(call.arguments[2]);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    if (arrays.is_null(row) || separators.is_null(row)) return false;
    const Vector texts = elements_of(arrays[row], types::varchar);
    Encoded separator;
    for (size_t i = 0; i < texts.size(); ++i) {
      if (texts.is_null(i) && null_texts.is_null(row)) continue;
      out.append(std::exchange(separator, separators[row]))
          .append(texts.is_null(i) ? null_texts[row] : texts.data<Encoded>()[i]);
    }
    return true;
  });
}

ExprPtr expand_join_of_any_array(const Exprs& arguments) {
  if (arguments.empty() || !is_array(arguments[0]) || arguments[0]->type == types::varchar_array) return nullptr;
  Exprs as_texts = arguments;
  as_texts[0] = make_cast(arguments[0], types::varchar_array);
  return make_call("array_to_string", std::move(as_texts));
}

/// A NULL delimiter splits the text into characters. Fields that equal the third argument become NULL.
Vector split_into_elements(const Invocation& call) {
  const Operand<Encoded> texts(call.arguments[0]);
  const Operand<Encoded> delimiters(call.arguments[1]);
  const Operand<Encoded> null_texts(call.arguments[2]);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    if (texts.is_null(row)) return false;
    const auto add = [&](Encoded field) {
      if (null_texts.is_null(row) || field != null_texts[row]) return append_text_element(out, field);
      out += null_element;
    };
    Encoded rest = texts[row];
    while (delimiters.is_null(row) && !rest.empty()) add(utf8::take_first(rest));
    if (rest.empty()) return true;
    const Encoded delimiter = delimiters[row];
    for (size_t end = 0; !delimiter.empty() && (end = find_text(rest, delimiter)) != Encoded::npos;
         rest.remove_prefix(end + delimiter.size()))
      add(rest.substr(0, end));
    add(rest);
    return true;
  });
}

ExprPtr expand_contained(const Exprs& operands) {
  return operands.size() == 2 ? make_call("@>", {operands[1], operands[0]}) : nullptr;
}

}  // namespace

Functions array_functions() {
  using namespace types;
  using enum TypeId;
  const auto strict = [](std::string_view name, decltype(Function::bind) bind, decltype(Function::kernel) kernel) {
    return Function{.name = name, .kernel = kernel, .bind = bind};
  };
  const auto takes_null = [](std::string_view name, decltype(Function::bind) bind, decltype(Function::kernel) kernel) {
    return Function{.name = name, .kernel = kernel, .bind = bind, .strict = false};
  };
  const std::vector<Value> no_text = {Value::null(varchar)};
  return {
      takes_null("array_of", bind_constructor, construct_arrays),
      strict("array_element", bind_array_call<Null, 'a', 'n'>, subscript_arrays),
      strict("array_slice", bind_array_call<Array, 'a', 'n', 'n'>, slice_arrays),
      strict("cardinality", bind_array_call<Integer, 'a'>, count_elements),
      strict("array_length", bind_array_call<Integer, 'a', 'n'>, array_bounds<true>),
      strict("array_upper", bind_array_call<Integer, 'a', 'n'>, array_bounds<true>),
      strict("array_lower", bind_array_call<Integer, 'a', 'n'>, array_bounds<false>),
      strict("array_ndims", bind_array_call<Integer, 'a'>, array_bounds<false>),
      strict("@>", bind_array_operator<Boolean>, find_elements<true>),
      strict("&&", bind_array_operator<Boolean>, find_elements<false>),
      {.name = "<@", .expand = expand_contained},
      takes_null("compare_with_any", bind_array_call<Boolean, 'e', 'a', 'n'>, compare_with_any),
      takes_null("||", bind_array_operator<Array>, concatenate_arrays),
      {.name = "||", .expand = expand_element_operator},
      takes_null("array_cat", bind_array_call<Array, 'a', 'a'>, concatenate_arrays),
      {.name = "array_prepend", .expand = expand_with_element<0>},
      {.name = "array_append", .expand = expand_with_element<1>},
      {.name = "array_position", .expand = expand_position},
      takes_null("array_position", bind_array_call<Integer, 'a', 'e', 'n', 'b'>, find_position),
      takes_null("array_remove", bind_array_call<Array, 'a', 'e'>, replace_elements),
      takes_null("array_replace", bind_array_call<Array, 'a', 'e', 'e'>, replace_elements),
      {.name = "array_to_string", .expand = expand_join_of_any_array},
      {.name = "array_to_string",
       .parameters = {varchar_array, varchar, varchar},
       .result = varchar,
       .kernel = join_elements,
       .defaults = no_text,
       .strict = false},
      {.name = "string_to_array",
       .parameters = {varchar, varchar, varchar},
       .result = varchar_array,
       .kernel = split_into_elements,
       .defaults = no_text,
       .strict = false},
  };
}

}  // namespace coppice::expression

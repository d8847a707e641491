#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/types/type.h"
#include "expression/tree/expr.h"

// The syntax tree of queries and expressions. Names are unquoted, but not resolved. A literal holds only its slot in
// ScannedStatement::literals, so that the binder can track which values the plan depends on.
namespace coppice::parser::ast {

struct Name {
  std::string text;  ///< empty where none was written
  Position position;
};
using Names = std::vector<Name>;

struct TableName {
  std::string schema;  ///< empty where none was written
  std::string name;
  Position position;

  /// PostgreSQL calls the schema of the user's tables public, and DuckDB main.
  bool has_user_schema() const { return schema.empty() || same_name(schema, "public") || same_name(schema, "main"); }
};

struct TypeName {
  Type type;
  bool any_scale = false;      ///< a NUMERIC without precision and scale
  uint32_t max_length = 0;     ///< the n of VARCHAR(n)
  bool is_array = false;       ///< if set, the other fields describe the elements
  bool is_identifier = false;  ///< regclass, regtype or regnamespace
};

struct Query;
struct CallClauses;

struct Expr {
  enum class Kind : uint8_t {
    Literal,    ///< `slot`
    Parameter,  ///< `slot`
    Text,       ///< a word that stands for the string `name`, as in extract(year FROM ...)
    One,        ///< the implied 1 of FETCH FIRST ROW, substring(... FOR ...) and array[:n]
    Null,
    True,
    False,
    Default,
    Column,    ///< `schema`, `qualifier`, `name`
    Star,      ///< `schema`, `qualifier`
    Operator,  ///< `name`, as expression::make_call knows it
    Compare,   ///< `comparison`
    And,
    Or,
    Not,
    IsNull,
    IsUnknown,
    Between,           ///< value, low, high
    BetweenSymmetric,  ///< as Between, with the bounds in either order
    Case,              ///< condition, result ..., then the ELSE result
    SimpleCase,        ///< operand, then value, result ..., then the ELSE result
    Cast,              ///< to `type`; `name` is the type's
    TryCast,           ///< as Cast
    Interval,          ///< a literal quantity of the unit `name`
    Call,              ///< `name` in lower case, and `clauses` where it has any
    Row,
    Array,      ///< its elements, or `query`
    Subscript,  ///< array, index
    Slice,      ///< array, first index, and the last index unless it is left out
    Subquery,   ///< `query`
    Exists,     ///< `query`
    Any,  ///< value, then the list unless there is a `query`; `comparison`, or else the operator `qualifier`. IN is =
          ///< ANY.
          ///< If `name` is "array", the list is one array.
    All,  ///< as Any
  };

  Kind kind = Kind::Null;
  Position position;
  std::vector<Expr> operands;
  std::string name;
  std::string qualifier;
  std::string schema;
  expression::Comparison comparison = expression::Comparison::Equal;
  uint32_t slot = 0;
  TypeName type;
  std::shared_ptr<const Query> query;
  std::shared_ptr<const CallClauses> clauses;
  std::vector<std::string> argument_names;  ///< of the last operands of a Call, if they are passed by name
};
using Exprs = std::vector<Expr>;

struct SortKey {
  Expr expr;  ///< a Star for ORDER BY ALL
  bool descending = false;
  bool nulls_first = false;
};
using SortKeys = std::vector<SortKey>;

struct FrameBound {
  enum class Side : uint8_t { Preceding, CurrentRow, Following };
  Side side = Side::CurrentRow;
  std::optional<Expr> offset;  ///< none for UNBOUNDED
};

struct Frame {
  std::string unit;  ///< "rows", "range" or "groups"
  FrameBound start;
  FrameBound end;
};

struct Window {
  Name base;                  ///< the named window that it refines
  bool is_reference = false;  ///< OVER name, without brackets
  Exprs partition;
  SortKeys order;
  std::optional<Frame> frame;
};

struct CallClauses {
  bool star = false;  ///< count(*)
  bool distinct = false;
  bool within_group = false;  ///< where `order` was written
  SortKeys order;
  std::optional<Expr> filter;
  std::optional<Window> window;
  bool ignore_nulls = false;
};

struct Join;

struct FromItem {
  enum class Kind : uint8_t {
    Table,     ///< `table`
    Function,  ///< `table` names it; `arguments`
    Subquery,  ///< `query`
    Joined,    ///< `first`, then each of `joins` in turn
  };

  Kind kind = Kind::Table;
  TableName table;  ///< its position is the item's, of any kind
  Exprs arguments;
  std::shared_ptr<const Query> query;
  bool lateral = false;
  std::shared_ptr<const FromItem> first;
  std::vector<Join> joins;
  Name alias;
  Names column_aliases;
  bool with_ordinality = false;
  Exprs sample;  ///< for TABLESAMPLE: the percentage, and the seed if there is one
};

struct Join {
  enum class Kind : uint8_t { Inner, Left, Right, Full };
  Kind kind = Kind::Inner;
  Position position;
  FromItem right;
  bool natural = false;
  Names using_columns;
  std::optional<Expr> condition;
};

struct GroupingElement {
  enum class Kind : uint8_t { Set, Rollup, Cube, Sets };
  Kind kind = Kind::Set;
  Exprs exprs;                         ///< of a Set
  std::vector<GroupingElement> parts;  ///< of the others; in a Rollup or a Cube each is a Set
};

struct SelectItem {
  Expr expr;
  Name alias;
};

struct NamedWindow {
  Name name;
  Window window;
};

struct Select {
  bool distinct = false;
  Exprs distinct_on;
  std::vector<SelectItem> items;
  std::vector<FromItem> from;
  std::optional<Expr> where;
  bool group_by_all = false;
  std::vector<GroupingElement> group_by;
  std::optional<Expr> having;
  std::vector<NamedWindow> windows;
  std::optional<Expr> qualify;
};

struct SetOperator {
  enum class Kind : uint8_t { Union, Intersect, Except };
  Kind kind = Kind::Union;
  bool all = false;
  Position position;
};

struct CommonTable {
  Name name;
  Names columns;
  std::shared_ptr<const Query> query;
  bool is_recursive = false;  ///< whether its own name is visible in its query
};

/// Exactly one of `select`, `rows` and `operands` is set. `operators` stand between the operands, and apply from the
/// left.
struct Query {
  Position position;
  std::vector<CommonTable> with;
  std::shared_ptr<const Select> select;
  std::vector<Exprs> rows;
  std::vector<Query> operands;
  std::vector<SetOperator> operators;
  SortKeys order;
  std::optional<Expr> limit;
  std::optional<Expr> offset;
  bool with_ties = false;
};

}  // namespace coppice::parser::ast

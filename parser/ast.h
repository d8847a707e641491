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

// The syntax of queries and expressions. Names are unquoted but not looked up. A literal is only a slot in
// ScannedStatement::literals, so the binder knows which values it has looked at.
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
  bool any_scale = false;      ///< a bare NUMERIC
  uint32_t max_length = 0;     ///< of VARCHAR(n)
  bool is_array = false;       ///< of that type
  bool is_identifier = false;  ///< regclass or the like
};

struct Query;
struct CallClauses;

struct Expr {
  enum class Kind : uint8_t {
    Literal,    ///< `slot`
    Parameter,  ///< `slot`
    Text,       ///< a word that stands for the string `name`, as in extract(year FROM ...)
    One,        ///< the 1 that FETCH FIRST ROW and substring(... FOR ...) leave unsaid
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
    Between,     ///< value, low, high
    Case,        ///< condition, result ..., then the ELSE result
    SimpleCase,  ///< operand, then value, result ..., then the ELSE result
    Cast,        ///< to `type`; `name` is the type's
    Interval,    ///< a literal quantity of the unit `name`
    Call,        ///< `name` in lower case, and `clauses` where it has any
    Row,
    Array,      ///< its elements, or `query`
    Subscript,  ///< array, index
    Subquery,   ///< `query`
    Exists,     ///< `query`
    Any,  ///< value, then the list unless there is a `query`; `comparison`. IN is = ANY. With `name` "array", the list
          ///< is one array.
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
};

/// Its body is `select`, or else `rows`, or else `operands` with an operator between each two, applied from the left.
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
};

}  // namespace coppice::parser::ast

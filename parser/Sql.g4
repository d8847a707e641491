// Coppice's SQL. The tokens come from parser/scanner.h, by way of parser/grammar_tokens.cpp, so that the plan cache and
// the parser never disagree on where a literal ends. Keywords match in any letter case.
//
// No decision looks more than a few tokens ahead, so parsing is linear and the prediction tables stay small. Lists are
// loops, never recursion. Syntax that only other systems have is named by parser/syntax_error.cpp.
grammar Sql;

tokens {
  WORD,
  QUOTED_NAME,
  NUMBER,
  STRING,
  PARAMETER,
  QUERY_OPEN,    // a '(' that opens a query
  KEYS_OPEN,     // the '(' before the keys of an index
  LITERAL_LIST,  // a whole '(' literal, ... ')' after IN or as a row of VALUES
  STRAY          // any other symbol
}

root : statement EOF ;

statement
  : withClause? (queryBody | insert | update | remove)
  | explain | createTable | createView | createIndex | createCube | drop | alterTable | truncate | copy
  | checkpoint | tune | set | resetSetting | show | describe
  | transaction | declare | fetch | close | discard | prepare | execute
  ;

// Statements

explain : 'EXPLAIN' (analyze='ANALYZE' | optionList)? statement ;

createTable
  : 'CREATE' 'TABLE' ifNotExists? qualifiedName (nameList? 'AS' query | '(' tableElement (',' tableElement)* ')')
  ;
tableElement : columnDefinition | ('CONSTRAINT' name)? 'PRIMARY' 'KEY' nameList ;
columnDefinition : name typeName columnConstraint* ;
columnConstraint : ('CONSTRAINT' name)? (negated='NOT'? 'NULL' | primaryKey='PRIMARY' 'KEY' | 'DEFAULT' value) ;

createView : 'CREATE' ('OR' replace='REPLACE')? 'VIEW' qualifiedName nameList? 'AS' query ;

createIndex
  : 'CREATE' 'INDEX' ifNotExists? title=name? 'ON' star ('USING' kind=name)? KEYS_OPEN sortKeys ')' ('WITH' optionList)?
  ;
createCube
  : 'CREATE' 'CUBE' ifNotExists? name? 'ON' star 'DIMENSIONS' '(' dimension (',' dimension)* ')'
    'MEASURES' '(' expressions ')' ('WITH' optionList)?
  ;
star : qualifiedName alias? starJoin* ;
starJoin : 'JOIN' table=qualifiedName alias? 'ON' expression ;
dimension : name 'AS' '(' expressions ')' | expression ;

drop
  : 'DROP' kind=('TABLE' | 'VIEW' | 'INDEX' | 'CUBE') ifExists? qualifiedName (',' qualifiedName)*
    (cascade='CASCADE' | 'RESTRICT')?
  ;

alterTable : 'ALTER' 'TABLE' ifExists? qualifiedName alteration ;
alteration
  : 'ADD' 'COLUMN'? ifNotExists? columnDefinition
  | 'DROP' 'COLUMN'? ifExists? dropped=name
  | 'RENAME' ('COLUMN'? renamed=name)? 'TO' newName=name
  ;

truncate : 'TRUNCATE' 'TABLE'? qualifiedName (',' qualifiedName)* ;

insert : 'INSERT' 'INTO' qualifiedName ('AS' name)? (nameList? query | 'DEFAULT' 'VALUES') onConflict? ;
onConflict : 'ON' 'CONFLICT' nameList? 'DO' ('NOTHING' | 'UPDATE' assignments where?) ;
update : 'UPDATE' qualifiedName alias? assignments ('FROM' fromList)? where? ;
remove : 'DELETE' 'FROM' qualifiedName alias? ('USING' fromList)? where? ;
assignments : 'SET' assignment (',' assignment)* ;
assignment : (name | nameList) '=' expression ;

copy
  : 'COPY' (qualifiedName nameList? ('FROM' (STRING | 'STDIN') | out='TO' 'STDOUT') | subquery out='TO' 'STDOUT')
    'WITH'? (optionList | bareOption*)
  ;
bareOption : (name | 'NULL') ('AS'? STRING)? ;

checkpoint : 'CHECKPOINT' ;
tune : 'TUNE' qualifiedName? ('WITH' optionList)? ;
set
  : 'SET' 'SESSION'? ('TIME' 'ZONE' | qualifiedName ('TO' | '='))
    ('INTERVAL' interval=STRING ('HOUR' 'TO' 'MINUTE')? | optionValue (',' optionValue)*)
  ;
resetSetting : 'RESET' ('ALL' | 'TIME' zone='ZONE' | qualifiedName) ;
show : 'SHOW' ('ALL' | 'TRANSACTION' isolation='ISOLATION' 'LEVEL' | 'TIME' zone='ZONE' | qualifiedName) ;
describe : ('DESCRIBE' | 'DESC') (qualifiedName | query) ;

transaction
  : (begin='BEGIN' ('WORK' | 'TRANSACTION')? | begin='START' 'TRANSACTION') (transactionMode (','? transactionMode)*)?
  | 'SET' (defaults='SESSION' 'CHARACTERISTICS' 'AS')? 'TRANSACTION' transactionMode (','? transactionMode)*
  | ('COMMIT' | 'END' | 'ROLLBACK' | 'ABORT') ('WORK' | 'TRANSACTION')?
  ;
transactionMode
  : 'ISOLATION' 'LEVEL' (first='SERIALIZABLE' | first='REPEATABLE' second='READ'
                        | first='READ' second=('COMMITTED' | 'UNCOMMITTED'))
  | 'READ' access=('ONLY' | 'WRITE')
  ;
declare : 'DECLARE' name ('NO' 'SCROLL')? 'CURSOR' (hold=('WITH' | 'WITHOUT') 'HOLD')? 'FOR' query ;
fetch : ('FETCH' | 'MOVE') ('NEXT' | 'FORWARD'? (NUMBER | all='ALL')?) ('FROM' | 'IN')? name ;
close : ('CLOSE' | 'DEALLOCATE' 'PREPARE'?) ('ALL' | name) ;
discard : 'DISCARD' 'ALL' ;
prepare : 'PREPARE' name ('(' typeName (',' typeName)* ')')? 'AS' body=preparable ;
preparable : withClause? (queryBody | insert | update | remove) ;
execute : 'EXECUTE' name ('(' expressions ')')? ;

ifExists : 'IF' 'EXISTS' ;
ifNotExists : 'IF' 'NOT' 'EXISTS' ;
optionList : '(' option (',' option)* ')' ;
option : label ('='? optionValue)? ;
optionValue : STRING | sign='-'? NUMBER | label ;

// Queries

query : withClause? queryBody ;
withClause : 'WITH' recursive='RECURSIVE'? commonTable (',' commonTable)* ;
commonTable : name nameList? 'AS' ('NOT'? 'MATERIALIZED')? subquery ;
subquery : (QUERY_OPEN | '(') query ')' ;

queryBody : intersection (unionOperator intersection)* orderBy? (limit offset? | offset limit?)? ;
unionOperator : kind=('UNION' | 'EXCEPT') (all='ALL' | 'DISTINCT')? ;
intersection : queryPrimary (intersectOperator queryPrimary)* ;
intersectOperator : 'INTERSECT' (all='ALL' | 'DISTINCT')? ;
queryPrimary : select | 'VALUES' rows+=row (',' rows+=row)* | 'TABLE' qualifiedName | subquery ;
row : LITERAL_LIST | '(' expressions ')' ;

orderBy : 'ORDER' 'BY' (all='ALL' direction | sortKeys) ;
sortKeys : sortKey (',' sortKey)* ;
sortKey : expression direction ;
direction : ('ASC' | descending='DESC')? ('NULLS' nulls=('FIRST' | 'LAST'))? ;
limit : 'LIMIT' (all='ALL' | value) | 'FETCH' ('FIRST' | 'NEXT') value? ('ROW' | 'ROWS') ('ONLY' | 'WITH' ties='TIES') ;
offset : 'OFFSET' value ('ROW' | 'ROWS')? ;

select
  : 'SELECT' ('ALL' | distinct='DISTINCT' ('ON' '(' expressions ')')?)? selectItem (',' selectItem)*
    ('FROM' fromList)? where? groupBy? ('HAVING' having=expression)? ('WINDOW' namedWindow (',' namedWindow)*)?
    ('QUALIFY' qualify=expression)?
  ;
selectItem : (qualifiedName '.')? '*' | expression ('AS' label | name)? ;
where : 'WHERE' expression ;

// ROLLUP and CUBE parse as calls, and (a, b) as a row.
groupBy : 'GROUP' 'BY' ('ALL' | groupingElement (',' groupingElement)*) ;
groupingElement : '(' ')' | 'GROUPING' 'SETS' '(' groupingElement (',' groupingElement)* ')' | expression ;

fromList : joinedTable (',' joinedTable)* ;
joinedTable : tablePrimary join* ;
join
  : cross='CROSS' 'JOIN' tablePrimary
  | natural='NATURAL' joinKind 'JOIN' tablePrimary
  | joinKind 'JOIN' joinedTable ('ON' expression | 'USING' nameList)
  ;
joinKind : ('INNER' | outer=('LEFT' | 'RIGHT' | 'FULL') 'OUTER'?)? ;
tablePrimary
  : ( lateral='LATERAL'? (QUERY_OPEN query ')' | qualifiedName (call='(' expressions? ')' ('WITH' ordinality='ORDINALITY')?)?)
    | '(' joinedTable ')'
    )
    (alias nameList?)? tableSample?
  ;
tableSample : 'TABLESAMPLE' name '(' percent=expression ')' ('REPEATABLE' '(' seed=expression ')')? ;
alias : 'AS'? name ;

namedWindow : name 'AS' window ;
window : '(' name? ('PARTITION' 'BY' expressions)? ('ORDER' 'BY' sortKeys)? frame? ')' ;
frame : unit=('ROWS' | 'RANGE' | 'GROUPS') (frameBound | 'BETWEEN' frameBound 'AND' frameBound) ;
frameBound : 'CURRENT' 'ROW' | ('UNBOUNDED' | value) side=('PRECEDING' | 'FOLLOWING') ;

// Expressions, from the loosest operator to the tightest

expressions : items+=expression (',' items+=expression)* ;
expression : terms+=conjunction ('OR' terms+=conjunction)* ;
conjunction : terms+=negation ('AND' terms+=negation)* ;
negation : nots+='NOT'* operand=comparison tests+=test* ;
test
  : 'IS' negated='NOT'? (kind=('NULL' | 'TRUE' | 'FALSE' | 'UNKNOWN') | kind='DISTINCT' 'FROM' comparison)
  | kind='ISNULL'
  | kind='NOTNULL'
  ;
comparison
  : left=membership
    ( op=('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=') (right=membership | quantified)
    | (negated='NOT'? op=('LIKE' | 'ILIKE') | op=('~' | '~*' | '!~' | '!~*' | '~~' | '~~*' | '!~~' | '!~~*')) quantified
    )?
  ;
quantified : kind=('ANY' | 'SOME' | 'ALL') (subquery | '(' value ')') ;
membership
  : operand=value
    ( negated='NOT'?
      ( kind='BETWEEN' symmetric='SYMMETRIC'? first=value 'AND' second=value
      | kind='IN' (row | QUERY_OPEN query ')')
      | (kind=('LIKE' | 'ILIKE') | kind='SIMILAR' 'TO') first=value ('ESCAPE' second=value)?
      )
    )?
  ;

value
  : operand=primary
  | left=value op='[' (index=expression (colon=':' last=expression?)? | colon=':' last=expression?) ']'
  | left=value op='::' typeName
  | op=('+' | '-') right=value
  | left=value op='COLLATE' collation=qualifiedName
  | left=value op='AT' 'TIME' 'ZONE' right=value
  | left=value op='^' right=value
  | left=value op=('*' | '/' | '%') right=value
  | left=value op=('+' | '-') right=value
  | op='~' right=value
  | left=value op=( '||' | '~' | '~*' | '!~' | '!~*' | '~~' | '~~*' | '!~~' | '!~~*' | '&' | '|' | '#' | '<<' | '>>'
                  | '->' | '->>' | '#>' | '#>>' | '#-' | '@>' | '<@' | '&&' | '?' | '?|' | '?&' ) right=value
  ;

primary
  : literal=(NUMBER | STRING | PARAMETER | 'NULL' | 'TRUE' | 'FALSE' | 'DEFAULT')
  | 'INTERVAL' quantity=(STRING | NUMBER | PARAMETER) intervalUnit?
  | name (zone=('WITH' | 'WITHOUT') 'TIME' 'ZONE')? typed=STRING
  | keywordCall
  | functionCall
  | column=qualifiedName
  | '(' bracketed=expressions ')'
  | QUERY_OPEN query ')'
  | array='ARRAY' ('[' expressions? ']' | subquery)
  | 'EXISTS' subquery
  | caseExpression
  ;

caseExpression
  : 'CASE' operand=expression? ('WHEN' branches+=expression 'THEN' branches+=expression)+
    ('ELSE' otherwise=expression)? 'END'
  ;

keywordCall
  : ('CAST' | 'TRY_CAST') '(' expression 'AS' typeName ')'
  | 'EXTRACT' '(' optionValue 'FROM' expression ')'
  | 'OVERLAY' '(' expression 'PLACING' expression 'FROM' expression ('FOR' expression)? ')'
  | 'POSITION' '(' value 'IN' value ')'
  | 'SUBSTRING' '(' expressions ('FROM' from=expression)? ('FOR' length=expression)? ')'
  | 'TRIM' '(' side=('BOTH' | 'LEADING' | 'TRAILING')? first=expressions? ('FROM' second=expressions)? ')'
  ;

functionCall
  : (schema=WORD '.')? functionName
    '(' (all='*' | ('ALL' | distinct='DISTINCT')? argument (',' argument)* ('ORDER' 'BY' order=sortKeys)? nullTreatment?)? ')'
    ('WITHIN' 'GROUP' '(' 'ORDER' 'BY' within=sortKeys ')')? ('FILTER' '(' where ')')? (nullTreatment? 'OVER' (name | window))?
  ;

argument : (name ('=>' | ':='))? expression ;
nullTreatment : kind=('IGNORE' | 'RESPECT') 'NULLS' ;
typeName
  : (schema=WORD '.')? name second=('PRECISION' | 'VARYING')? ('(' NUMBER (',' NUMBER)? ')')?
    (zone=('WITH' | 'WITHOUT') 'TIME' 'ZONE')? (array='[' size=NUMBER? ']' | array='ARRAY')?
  ;

intervalUnit
  : 'YEAR' | 'YEARS' | 'MONTH' | 'MONTHS' | 'WEEK' | 'WEEKS' | 'DAY' | 'DAYS' | 'HOUR' | 'HOURS' | 'MINUTE' | 'MINUTES'
  | 'SECOND' | 'SECONDS'
  ;

// Names. Any word after a '.' arrives as a WORD.

qualifiedName : parts+=name ('.' parts+=name)* ;
nameList : '(' name (',' name)* ')' ;
name : WORD | QUOTED_NAME | 'EXTRACT' | 'POSITION' | 'SUBSTRING' | 'TRIM' | unreserved ;
functionName : WORD | QUOTED_NAME | 'LEFT' | 'RIGHT' | unreserved ;
label : name | reserved ;

unreserved
  : 'ABORT' | 'ADD' | 'ALTER' | 'ANALYZE' | 'AT' | 'BEGIN' | 'BY' | 'CASCADE' | 'CHARACTERISTICS' | 'CHECKPOINT'
  | 'CLOSE' | 'COLLATE' | 'COLUMN' | 'COMMIT' | 'COMMITTED' | 'CONFLICT' | 'COPY' | 'CUBE' | 'CURRENT' | 'CURSOR'
  | 'DAY' | 'DAYS' | 'DEALLOCATE' | 'DECLARE' | 'DELETE' | 'DESCRIBE' | 'DIMENSIONS' | 'DISCARD' | 'DO' | 'DROP'
  | 'ESCAPE' | 'EXECUTE' | 'EXPLAIN' | 'FILTER' | 'FIRST' | 'FOLLOWING' | 'FORWARD' | 'GROUPING' | 'GROUPS' | 'HOLD'
  | 'HOUR' | 'HOURS' | 'IF' | 'IGNORE' | 'INDEX' | 'INSERT' | 'INTERVAL' | 'ISOLATION' | 'KEY' | 'LAST' | 'LEVEL'
  | 'MATERIALIZED' | 'MEASURES' | 'MINUTE' | 'MINUTES' | 'MONTH' | 'MONTHS' | 'MOVE' | 'NEXT' | 'NO' | 'NOTHING'
  | 'NULLS' | 'ONLY' | 'ORDINALITY' | 'OVER' | 'OVERLAY' | 'PARTITION' | 'PLACING' | 'PRECEDING' | 'PRECISION'
  | 'PREPARE' | 'QUALIFY' | 'RANGE' | 'READ' | 'RECURSIVE' | 'RENAME' | 'REPEATABLE' | 'REPLACE' | 'RESET' | 'RESPECT'
  | 'RESTRICT' | 'ROLLBACK' | 'ROW' | 'ROWS' | 'SCROLL' | 'SECOND' | 'SECONDS' | 'SERIALIZABLE' | 'SESSION' | 'SET'
  | 'SETS' | 'SHOW' | 'SIMILAR' | 'START' | 'STDIN' | 'STDOUT' | 'SYMMETRIC' | 'TABLESAMPLE' | 'TIES' | 'TIME' | 'TO'
  | 'TRANSACTION' | 'TRUNCATE' | 'TRY_CAST' | 'TUNE' | 'UNBOUNDED' | 'UNCOMMITTED' | 'UNKNOWN' | 'UPDATE' | 'VALUES'
  | 'VARYING' | 'VIEW' | 'WEEK' | 'WEEKS' | 'WITHIN' | 'WITHOUT' | 'WORK' | 'WRITE' | 'YEAR' | 'YEARS' | 'ZONE'
  ;

reserved
  : 'ALL' | 'AND' | 'ANY' | 'ARRAY' | 'AS' | 'ASC' | 'BETWEEN' | 'BOTH' | 'CASE' | 'CAST' | 'CONSTRAINT' | 'CREATE'
  | 'CROSS' | 'DEFAULT' | 'DESC' | 'DISTINCT' | 'ELSE' | 'END' | 'EXCEPT' | 'EXISTS' | 'FALSE' | 'FETCH' | 'FOR' | 'FROM'
  | 'FULL' | 'GROUP' | 'HAVING' | 'ILIKE' | 'IN' | 'INNER' | 'INTERSECT' | 'INTO' | 'IS' | 'ISNULL' | 'JOIN' | 'LATERAL'
  | 'LEADING' | 'LEFT' | 'LIKE' | 'LIMIT' | 'NATURAL' | 'NOT' | 'NOTNULL' | 'NULL' | 'OFFSET' | 'ON' | 'OR' | 'ORDER'
  | 'OUTER' | 'PRIMARY' | 'RIGHT' | 'SELECT' | 'SOME' | 'TABLE' | 'THEN' | 'TRAILING' | 'TRUE' | 'UNION' | 'USING'
  | 'WHEN' | 'WHERE' | 'WINDOW' | 'WITH'
  ;

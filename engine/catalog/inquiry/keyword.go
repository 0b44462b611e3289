package inquiry

import (
	"maps"
	"slices"
	"strings"
	"sync"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/types"
)

func keywordFunctions() []fn.Function {
	field := types.NewField
	return []fn.Function{{
		Name: "pg_get_keywords", Volatility: fn.Stable,
		Returns: types.RecordOf(
			field("word", types.Text), field("catcode", types.Char), field("barelabel", types.Bool),
			field("catdesc", types.Text), field("baredesc", types.Text)),
		Rows: func(call *fn.Call, _ []types.Value) (fn.Set, error) { return datum.Rows(call, keywords()), nil },
	}}
}

var keywordCategories = map[pg_query.KeywordKind]struct{ code, description string }{
	pg_query.KeywordKind_UNRESERVED_KEYWORD:     {"U", "unreserved"},
	pg_query.KeywordKind_COL_NAME_KEYWORD:       {"C", "unreserved (cannot be function or type name)"},
	pg_query.KeywordKind_TYPE_FUNC_NAME_KEYWORD: {"T", "reserved (can be function or type name)"},
	pg_query.KeywordKind_RESERVED_KEYWORD:       {"R", "reserved"},
}

// keywords asks the scanner about the name of each of its tokens, and the
// parser whether the word can label a column without AS.
var keywords = sync.OnceValue(func() [][]types.Value {
	var words []string
	for token := range maps.Keys(pg_query.Token_value) {
		words = append(words, strings.ToLower(strings.TrimSuffix(token, "_P")))
	}
	slices.Sort(words)
	var rows [][]types.Value
	for _, word := range slices.Compact(words) {
		scanned, err := pg_query.Scan(word)
		if err != nil {
			continue
		}
		category, ok := keywordCategories[scanned.GetTokens()[0].GetKeywordKind()]
		if !ok {
			continue
		}
		bare, bareDescription := isBareLabel(word), "requires AS"
		if bare {
			bareDescription = "can be bare label"
		}
		rows = append(rows, []types.Value{
			datum.Text(word), datum.Letter(category.code), types.NewBool(bare), datum.Text(category.description), datum.Text(bareDescription),
		})
	}
	return rows
})

func isBareLabel(word string) bool {
	statements, err := parse.SQL("SELECT 1 "+word, parse.DefaultLimits)
	return err == nil && statements[0].GetStmt().GetSelectStmt().GetTargetList()[0].GetResTarget().GetName() == word
}

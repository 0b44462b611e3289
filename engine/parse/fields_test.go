package parse_test

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const treePackage = "github.com/pganalyze/pg_query_go/v5"

// carriers are the packages that act on a statement.
var carriers = []string{"cdbquota/engine", "cdbquota/engine/query/...", "cdbquota/engine/ddl", "cdbquota/engine/copyfmt"}

// unread has the fields that no carrier needs to look at, by reason.
var unread = map[string]string{
	"the grammar never sets it; PostgreSQL's own analysis does": `
		AlterSeqStmt.ForIdentity AlterTableCmd.Recurse CaseExpr.Casecollid CaseExpr.Casetype CoalesceExpr.Coalescecollid
		CoalesceExpr.Coalescetype ColumnDef.CollOid ColumnDef.CookedDefault ColumnDef.Generated ColumnDef.Identity
		ColumnDef.IdentitySequence ColumnDef.Inhcount ColumnDef.IsFromType ColumnDef.IsLocal ColumnDef.IsNotNull
		ColumnDef.Storage CommonTableExpr.Ctecolcollations CommonTableExpr.Ctecolnames CommonTableExpr.Ctecoltypes
		CommonTableExpr.Ctecoltypmods CommonTableExpr.Cterecursive CommonTableExpr.Cterefcount Constraint.CookedExpr
		Constraint.OldConpfeqop Constraint.OldPktableOid Constraint.ResetDefaultTblspc CreateSeqStmt.ForIdentity
		CreateSeqStmt.OwnerId CreateStmt.Constraints GroupingFunc.Agglevelsup
		GroupingFunc.Refs IndexElem.Indexcolname IndexStmt.Deferrable IndexStmt.ExcludeOpNames
		IndexStmt.Idxcomment IndexStmt.IndexOid IndexStmt.Initdeferred IndexStmt.Isconstraint IndexStmt.OldCreateSubid
		IndexStmt.OldFirstRelfilelocatorSubid IndexStmt.OldNumber IndexStmt.Primary IndexStmt.ResetDefaultTblspc
		IndexStmt.Transformed IntoClause.ViewQuery JoinExpr.Rtindex MinMaxExpr.Inputcollid MinMaxExpr.Minmaxcollid
		MinMaxExpr.Minmaxtype NamedArgExpr.Argnumber NullTest.Argisrow RowExpr.Colnames RowExpr.RowTypeid
		SQLValueFunction.Type SetToDefault.Collation SetToDefault.TypeId SetToDefault.TypeMod SubLink.SubLinkId
		TableLikeClause.RelationOid TypeName.TypeOid TypeName.Typemod VacuumRelation.Oid`,
	"it is set only in a form that another field has refused": `
		AlterObjectSchemaStmt.Object AlterOwnerStmt.Relation AlterRoleStmt.Action AlterTableCmd.Num Constraint.AccessMethod
		Constraint.Exclusions Constraint.WhereClause DefElem.Defaction ReindexStmt.Name
		RenameStmt.Behavior RenameStmt.Object TransactionStmt.Gid`,
	"a function's name is either missing, whatever its arguments, or cannot be dropped": `
		ObjectWithArgs.ArgsUnspecified ObjectWithArgs.Objargs ObjectWithArgs.Objfuncargs`,
	"it says only how the text was spelled, or where":             "FuncCall.Funcformat RangeFunction.IsRowsfrom RawStmt.StmtLen RawStmt.StmtLocation",
	"it is the negation of SkipValidation":                        "Constraint.InitiallyValid",
	"a function in FROM is lateral with or without the word":      "RangeFunction.Lateral",
	"no table has children, so ONLY selects the same rows":        "RangeVar.Inh",
	"every strength takes the strongest lock":                     "LockingClause.Strength",
	"an extension exists already or is refused, so none is built": "CreateExtensionStmt.Options",
}

type listedPackage struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
	DepOnly                 bool
}

func typeCheck(t *testing.T) (infos []*types.Info) {
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	list := exec.CommandContext(t.Context(), "go", append([]string{"list", "-export", "-deps", "-json"}, carriers...)...)
	list.Stderr = os.Stderr
	listing, err := list.Output()
	must(err)
	exports, files := map[string]string{}, token.NewFileSet()
	config := types.Config{Importer: importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exports[path])
	})}
	for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
		var p listedPackage
		must(decoder.Decode(&p))
		if exports[p.ImportPath] = p.Export; p.DepOnly {
			continue
		}
		trees := make([]*ast.File, len(p.GoFiles))
		for i, name := range p.GoFiles {
			trees[i], err = parser.ParseFile(files, filepath.Join(p.Dir, name), nil, 0)
			must(err)
		}
		info := &types.Info{Selections: map[*ast.SelectorExpr]*types.Selection{}}
		_, err = config.Check(p.ImportPath, files, trees, info)
		must(err)
		infos = append(infos, info)
	}
	return infos
}

// fieldsRead returns, for each kind of node that the carriers look into, whether they read each field.
func fieldsRead(t *testing.T) map[string]bool {
	read := map[string]bool{}
	for _, info := range typeCheck(t) {
		for _, selection := range info.Selections {
			node, fields := nodeOf(selection.Recv())
			for _, field := range fields {
				name := selection.Obj().Name()
				read[node+"."+field] = read[node+"."+field] || name == field || name == "Get"+field
			}
		}
	}
	return read
}

func nodeOf(t types.Type) (name string, fields []string) {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil || named.Obj().Pkg().Path() != treePackage {
		return "", nil
	}
	if node, ok := named.Underlying().(*types.Struct); ok {
		for field := range node.Fields() {
			// Xpr is the empty header of an analysed node.
			if field.Exported() && field.Name() != "Location" && field.Name() != "Xpr" {
				fields = append(fields, field.Name())
			}
		}
	}
	return named.Obj().Name(), fields
}

// A field that nothing reads is a clause that is silently ignored. The SQL
// scripts show that those which are read do the right thing.
func TestEveryFieldIsHonouredOrRefused(t *testing.T) {
	read := fieldsRead(t)
	if !read["SelectStmt.WhereClause"] {
		t.Fatal("the walk does not see that WHERE is read")
	}
	excused := strings.Fields(strings.Join(slices.Collect(maps.Values(unread)), " "))
	for _, field := range slices.Sorted(maps.Keys(read)) {
		if !read[field] && !slices.Contains(excused, field) {
			t.Errorf("%s is neither honoured nor refused", field)
		}
	}
	for _, field := range excused {
		if isRead, exists := read[field]; isRead || !exists {
			t.Errorf("%s needs no excuse", field)
		}
	}
}

package engine

import (
	"slices"
	"time"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/settings"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
)

// savepointBytes is the least memory that a savepoint counts for.
const savepointBytes = 1024

// transaction is the state of the session's transaction.
type transaction struct {
	open bool
	// explicit is true after BEGIN, and implicit within a query of several statements.
	explicit, implicit bool
	failed             bool
	// pipelined is true once the protocol's Execute has completed a query in it.
	pipelined bool
	// queried is true once a query has run, after which the modes are settled.
	queried bool
	modes
	// tx is nil until a statement needs the tables.
	tx *txn.Tx
	id int64
	// These are what a rollback goes back to.
	initial      *settings.Values
	initialModes modes
	savepoints   []*savepoint
	// serial counts the savepoints made so far.
	serial int64
}

type modes struct {
	isolation            string
	readOnly, deferrable bool
}

type savepoint struct {
	name   string
	serial int64
	tables *txn.Savepoint
	values *settings.Values
	modes  modes
	bytes  int64
}

var errInFailedTransaction = sqlerr.New(sqlerr.InFailedSQLTransaction,
	"current transaction is aborted, commands ignored until end of transaction block")

// Status returns the protocol's transaction status: idle, in a block, or failed.
func (s *Session) Status() byte {
	switch {
	case s.xact.failed:
		return 'E'
	case s.xact.explicit:
		return 'T'
	}
	return 'I'
}

// begin opens a transaction, unless one is open.
func (s *Session) begin(now time.Time) {
	if x := &s.xact; !x.open {
		x.open, x.initial, x.modes = true, s.values, s.defaultModes()
		x.initialModes, s.env.Now = x.modes, now
	}
}

func (s *Session) beginNow() {
	if !s.xact.open {
		s.begin(time.Now())
	}
}

func (s *Session) defaultModes() modes {
	return modes{isolation: s.values.Isolation, readOnly: s.values.ReadOnly, deferrable: s.values.Deferrable}
}

// tx returns the transaction of the tables, which it begins at first need.
func (s *Session) tx() *txn.Tx {
	if s.xact.tx == nil {
		s.xact.tx = s.tables.Begin(s.engine.config.Limits.MemoryBytes)
		// It fails only after a snapshot, which a new transaction has not taken.
		_ = s.xact.tx.SetRepeatableRead(s.xact.isolation == settings.RepeatableRead)
	}
	return s.xact.tx
}

// commit ends the transaction, if one is open. If it cannot commit, it rolls back.
func (s *Session) commit() error {
	if !s.xact.open {
		return nil
	}
	err := s.client.Settle()
	if tx := s.xact.tx; err == nil && tx != nil {
		err = tx.Commit()
		s.xact.tx = nil
	}
	if err != nil {
		s.rollback()
		return err
	}
	s.closePortals(func(p *portal) bool {
		p.committed = p.hold
		return !p.hold
	})
	s.end(s.values.Committed())
	return nil
}

func (s *Session) rollback() {
	s.undoAll()
	s.end(s.values)
}

func (s *Session) undoAll() {
	if s.xact.tx != nil {
		s.xact.tx.Rollback()
		s.xact.tx = nil
	}
	s.closePortals(func(p *portal) bool { return !p.committed })
	s.adopt(s.xact.initial)
}

func (s *Session) undoTo(point *savepoint) {
	s.xact.tx.RollbackTo(point.tables)
	s.closePortals(func(p *portal) bool { return !p.committed && p.serial >= point.serial })
	s.adopt(point.values)
	s.xact.modes = point.modes
}

func (s *Session) end(values *settings.Values) {
	s.keepSavepoints(0)
	s.xact = transaction{}
	s.adopt(values)
}

// Abort undoes the work that an error has spoiled, and frees its locks at once.
// A transaction block stays failed until the client ends it.
func (s *Session) Abort() {
	x := &s.xact
	switch {
	case !x.open:
	case !x.explicit:
		s.rollback()
	case len(x.savepoints) > 0:
		x.failed = true
		s.undoTo(x.savepoints[len(x.savepoints)-1])
	default:
		x.failed = true
		s.undoAll()
		x.modes = x.initialModes
	}
	s.leave(time.Time{})
}

func (s *Session) inBlock() bool { return s.xact.explicit || s.xact.implicit }

func errNeedsBlock(command string) *sqlerr.Error {
	return sqlerr.New(sqlerr.NoActiveSQLTransaction, "%s can only be used in transaction blocks", command)
}

func (s *Session) requireBlock(command string) error {
	if s.inBlock() {
		return nil
	}
	return errNeedsBlock(command)
}

func (s *Session) forbidBlock(command string) error {
	switch {
	case s.inBlock():
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot run inside a transaction block", command)
	case s.xact.pipelined:
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot be executed within a pipeline", command)
	}
	return nil
}

// endsFailure reports whether node may run in a failed transaction.
func endsFailure(node *pg_query.Node) bool {
	switch node.GetTransactionStmt().GetKind() {
	case pg_query.TransactionStmtKind_TRANS_STMT_COMMIT, pg_query.TransactionStmtKind_TRANS_STMT_ROLLBACK,
		pg_query.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		return true
	}
	return node == nil
}

func bindTransaction(stmt *pg_query.TransactionStmt) (*plan, error) {
	var p *plan
	switch stmt.Kind {
	case pg_query.TransactionStmtKind_TRANS_STMT_BEGIN:
		p = utility("BEGIN", func(s *Session) error { return s.beginBlock(stmt.Options) })
	case pg_query.TransactionStmtKind_TRANS_STMT_START:
		p = utility("START TRANSACTION", func(s *Session) error { return s.beginBlock(stmt.Options) })
	case pg_query.TransactionStmtKind_TRANS_STMT_COMMIT:
		p = &plan{reusable: true, open: func(s *Session, _ execution) (rowSource, error) {
			tag := "COMMIT"
			if s.xact.failed {
				tag = "ROLLBACK"
			}
			return &finished{tag: tag}, s.endBlock("COMMIT", stmt.Chain)
		}}
	case pg_query.TransactionStmtKind_TRANS_STMT_ROLLBACK:
		p = utility("ROLLBACK", func(s *Session) error { return s.endBlock("ROLLBACK", stmt.Chain) })
	case pg_query.TransactionStmtKind_TRANS_STMT_SAVEPOINT:
		p = utility("SAVEPOINT", func(s *Session) error { return s.addSavepoint(stmt.SavepointName) })
	case pg_query.TransactionStmtKind_TRANS_STMT_RELEASE:
		p = utility("RELEASE", func(s *Session) error { return s.releaseSavepoint(stmt.SavepointName) })
	case pg_query.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		p = utility("ROLLBACK", func(s *Session) error { return s.rollbackToSavepoint(stmt.SavepointName) })
	default:
		return nil, sqlerr.Unsupported("two-phase commit")
	}
	p.control = true
	return p, nil
}

func (s *Session) beginBlock(options []*pg_query.Node) error {
	if s.xact.explicit {
		s.warn(sqlerr.ActiveSQLTransaction, "there is already a transaction in progress")
	}
	if err := s.setModes("", options, settings.Local); err != nil {
		return err
	}
	s.xact.explicit = true
	return nil
}

// endBlock serves COMMIT and ROLLBACK.
func (s *Session) endBlock(command string, chain bool) error {
	if !s.xact.explicit {
		if chain {
			return errNeedsBlock(command + " AND CHAIN")
		}
		s.warn(sqlerr.NoActiveSQLTransaction, "there is no transaction in progress")
	}
	previous := s.xact.modes
	if command == "ROLLBACK" || s.xact.failed {
		s.rollback()
	} else if err := s.commit(); err != nil {
		return err
	}
	if chain {
		s.beginNow()
		s.xact.explicit, s.xact.modes, s.xact.initialModes = true, previous, previous
	}
	return nil
}

func (s *Session) addSavepoint(name string) error {
	x := &s.xact
	if !x.explicit {
		return errNeedsBlock("SAVEPOINT")
	}
	x.serial++
	point := &savepoint{name: name, serial: x.serial, values: s.values, modes: x.modes}
	point.tables = s.tx().Savepoint()
	bytes := savepointBytes + s.values.Bytes()
	if len(x.savepoints) > 0 {
		bytes += point.tables.Bytes()
	}
	if err := s.charge(&point.bytes, bytes); err != nil {
		return err
	}
	x.savepoints = append(x.savepoints, point)
	return nil
}

// findSavepoint returns the place of the latest savepoint of that name.
func (s *Session) findSavepoint(command, name string) (int, error) {
	if !s.xact.explicit {
		return 0, errNeedsBlock(command)
	}
	for i, point := range slices.Backward(s.xact.savepoints) {
		if point.name == name {
			return i, nil
		}
	}
	return 0, sqlerr.New(sqlerr.InvalidSavepointSpecification, "savepoint %q does not exist", name)
}

func (s *Session) releaseSavepoint(name string) error {
	i, err := s.findSavepoint("RELEASE SAVEPOINT", name)
	if err == nil {
		s.xact.modes = s.xact.savepoints[i].modes
		s.keepSavepoints(i)
	}
	return err
}

func (s *Session) rollbackToSavepoint(name string) error {
	i, err := s.findSavepoint("ROLLBACK TO SAVEPOINT", name)
	if err == nil {
		s.undoTo(s.xact.savepoints[i])
		s.keepSavepoints(i + 1)
		s.xact.failed = false
	}
	return err
}

// keepSavepoints forgets all but the first count savepoints.
func (s *Session) keepSavepoints(count int) {
	points := s.xact.savepoints
	for _, point := range points[count:] {
		s.refund(&point.bytes)
	}
	s.xact.savepoints = slices.Delete(points, count, len(points))
}

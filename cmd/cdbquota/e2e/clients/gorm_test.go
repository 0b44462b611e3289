package clients

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"testing"
	"time"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

type owner struct {
	gorm.Model
	Name  string `gorm:"unique;comment:as on the lease"`
	Shops []shop `gorm:"constraint:OnDelete:CASCADE"`
}

type shop struct {
	ID      int
	OwnerID uint
	Street  string  `gorm:"size:80;not null;default:unknown;index"`
	Rent    float64 `gorm:"type:numeric(8,2);default:0;check:rent >= 0"`
	Opened  time.Time
	TheGeom *string `gorm:"type:geometry"`
}

// statementLog keeps what GORM logs.
type statementLog struct{ lines []string }

func (l *statementLog) Printf(format string, args ...any) {
	l.lines = append(l.lines, fmt.Sprintf(format, args...))
}

func gormJob(t *testing.T, login harness.Login) {
	db, err := gorm.Open(postgres.Open(login.URL()), &gorm.Config{Logger: logger.Discard})
	harness.Must(t, err)
	pool, err := db.DB()
	harness.Must(t, err)
	defer pool.Close()
	gormMigrations(t, db)
	gormAlterations(t, db)

	j := readJob(t)
	ann := owner{Name: "Ann"}
	for _, street := range j.Streets {
		ann.Shops = append(ann.Shops, shop{Street: street})
	}
	harness.Must(t, db.Create(&ann).Error)
	var enough bool
	harness.Must(t, db.Raw("SELECT cdb_enough_quota(?, ?)", "hires_geocoder", quota).Scan(&enough).Error)
	want(t, "enough", enough, true)

	geocode := func(db *gorm.DB) error {
		return db.Model(&shop{}).Where("owner_id = ?", ann.ID).Update("the_geom", gorm.Expr("cdb_geocode_street_point(street)")).Error
	}
	errChangedMind := errors.New("changed my mind")
	err = db.Transaction(func(tx *gorm.DB) error { return errors.Join(geocode(tx), errChangedMind) })
	want(t, "error of the transaction", fmt.Sprint(err), errChangedMind.Error())
	want(t, "located after a rollback", column[int](t, pool, j.Count), []int{0})

	harness.Must(t, geocode(db))
	var found owner
	harness.Must(t, db.Preload("Shops", "the_geom IS NOT NULL").First(&found, ann.ID).Error)
	want(t, "located", len(found.Shops), len(j.Streets))
	for _, s := range found.Shops {
		wantPoint(t, *s.TheGeom)
	}
	want(t, "used", column[string](t, pool, j.Used), []string{"6"})
	want(t, "SQLSTATE", harness.Code(db.Exec(j.Overspend).Error), "53400")
	harness.Must(t, db.Migrator().DropTable(&shop{}, &owner{}))
}

// gormMigrations checks that a second migration finds the tables as the first left them.
func gormMigrations(t *testing.T, db *gorm.DB) {
	harness.Must(t, db.AutoMigrate(&owner{}, &shop{}))
	var log statementLog
	logged := db.Session(&gorm.Session{Logger: logger.New(&log, logger.Config{LogLevel: logger.Info})})
	harness.Must(t, logged.AutoMigrate(&owner{}, &shop{}))
	definition := regexp.MustCompile(`\] (ALTER|CREATE|DROP) `)
	want(t, "statements were logged", len(log.lines) > 0, true)
	want(t, "changes", slices.DeleteFunc(log.lines, func(line string) bool { return !definition.MatchString(line) }), []string{})

	tables, err := db.Migrator().GetTables()
	harness.Must(t, err)
	want(t, "shops is listed", slices.Contains(tables, "shops"), true)
	columns, err := db.Migrator().ColumnTypes(&shop{})
	harness.Must(t, err)
	var described []string
	for _, c := range columns {
		columnType, _ := c.ColumnType()
		primary, _ := c.PrimaryKey()
		described = append(described, fmt.Sprint(c.Name(), " ", columnType, " ", primary))
	}
	want(t, "columns", slices.Sorted(slices.Values(described)), []string{
		"id bigint true", "opened timestamp with time zone false", "owner_id bigint false", "rent numeric(8,2) false",
		"street character varying(80) false", "the_geom geometry false",
	})
	indexes, err := db.Migrator().GetIndexes(&shop{})
	harness.Must(t, err)
	want(t, "indexes", len(indexes), 1)
	harness.Must(t, db.Migrator().RenameIndex(&shop{}, "idx_shops_street", "by_street"))
	want(t, "the index is renamed", db.Migrator().HasIndex(&shop{}, "by_street"), true)
}

// gormAlterations migrates a table that has rows to the next version of its model.
func gormAlterations(t *testing.T, db *gorm.DB) {
	type before struct {
		ID    int32
		Label string `gorm:"size:10;default:none"`
		Count int16
	}
	type after struct {
		ID    int32
		Label string    `gorm:"size:40;not null;default:blank;unique"`
		Count float64   `gorm:"comment:weighted"`
		Tags  []byte    `gorm:"type:jsonb;default:'[]'"`
		Seen  time.Time `gorm:"precision:3;index:,sort:desc"`
	}
	notes := db.Table("notes").Session(&gorm.Session{})
	harness.Must(t, notes.AutoMigrate(&before{}))
	harness.Must(t, notes.Create(&before{Count: 2}).Error)
	harness.Must(t, notes.AutoMigrate(&after{}))
	harness.Must(t, notes.AutoMigrate(&after{}))
	harness.Must(t, notes.Save(&after{ID: 7, Count: 0.5}).Error)
	var rows []string
	harness.Must(t, notes.Order("id").Pluck("concat_ws(' ', id, label, count, tags)", &rows).Error)
	want(t, "rows", rows, []string{"1 none 2 []", "7 blank 0.5 []"})
}

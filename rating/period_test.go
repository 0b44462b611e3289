package rating_test

import (
	"testing"
	"time"

	"cdbquota/rating"
)

func day(text string) rating.Day {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		panic(err)
	}
	return rating.DayOf(t)
}

func TestPeriodAt(t *testing.T) {
	for _, c := range []struct {
		reset          string
		cycle          rating.Cycle
		at, start, end string
	}{
		{rating.DefaultResetDate.String(), rating.Monthly, "2024-02-10", "2024-02-01", "2024-02-29"},
		{rating.DefaultResetDate.String(), rating.Annual, "2026-12-31", "2026-01-01", "2026-12-31"},
		{"2020-06-15", rating.Annual, "2026-06-15", "2025-06-16", "2026-06-15"},
		{"2020-06-15", rating.Annual, "2026-06-16", "2026-06-16", "2027-06-15"},
		{"2020-01-30", rating.Monthly, "2023-03-01", "2023-03-01", "2023-03-30"},
		{"2020-01-30", rating.Monthly, "2023-01-31", "2023-01-31", "2023-02-28"},
		{"2020-02-29", rating.Annual, "2023-03-01", "2023-03-01", "2024-02-29"},
		{"2030-01-01", rating.Monthly, "1969-12-31", "1969-12-02", "1970-01-01"},
	} {
		want := rating.Period{Start: day(c.start), End: day(c.end)}
		if got := rating.PeriodAt(day(c.reset), c.cycle, day(c.at)); got != want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// Every day of a leap year is a reset date, and the years around 2100 hold a
// leap year and one that only looks like it.
func TestPeriodsTileTime(t *testing.T) {
	for reset := day("2020-01-01"); reset <= day("2020-12-31"); reset++ {
		for _, cycle := range []rating.Cycle{rating.Monthly, rating.Annual} {
			previous := rating.PeriodAt(reset, cycle, day("2095-12-31"))
			for d := day("2096-01-01"); d < day("2101-06-01"); d++ {
				p := rating.PeriodAt(reset, cycle, d)
				if !p.Contains(d) || p != previous && (p.Start != d || previous.End != d-1) {
					t.Fatalf("reset %s, %s: %s is in %v, and the day before in %v", reset, cycle, d, p, previous)
				}
				if (p.End == d) != endsPeriod(reset, cycle, d) {
					t.Fatalf("reset %s, %s: %s is in %v", reset, cycle, d, p)
				}
				previous = p
			}
		}
	}
}

func endsPeriod(reset rating.Day, cycle rating.Cycle, d rating.Day) bool {
	r, t := reset.Time(), d.Time()
	lastOfMonth := (d + 1).Time().Day() == 1
	return (cycle == rating.Monthly || t.Month() == r.Month()) && (t.Day() == r.Day() || lastOfMonth && t.Day() < r.Day())
}

func TestDayOfUsesUTC(t *testing.T) {
	for text, want := range map[string]string{
		"2026-06-15T23:59:59Z": "2026-06-15", "2026-06-15T20:00:00-05:00": "2026-06-16", "1969-12-31T23:59:59Z": "1969-12-31",
	} {
		at, _ := time.Parse(time.RFC3339, text)
		if got := rating.DayOf(at).String(); got != want {
			t.Errorf("DayOf(%s) = %s, want %s", text, got, want)
		}
	}
}

package zone

import (
	"strings"
	"time"
)

// abbreviationsByMinutes lists the abbreviations in common use by their offset
// east of UTC. An ambiguous one has the meaning that PostgreSQL gives it.
var abbreviationsByMinutes = map[int]string{
	-600: "HST", -540: "AKST", -480: "PST AKDT", -420: "MST PDT", -360: "CST MDT",
	-300: "EST CDT COT PET", -240: "AST EDT BOT VET", -210: "NST", -180: "ADT ART BRT UYT",
	-150: "NDT", -120: "BRST",
	0:  "Z ZULU UT UTC UCT GMT WET",
	60: "CET MET MEZ BST WAT WETDST", 120: "EET CEST MEST MESZ CETDST IST SAST", 180: "EEST MSK EAT",
	210: "IRT", 240: "MSD", 270: "AFT", 300: "PKT", 345: "NPT", 390: "MMT", 420: "ICT",
	480: "AWST HKT SGT MYT PHT", 540: "JST KST", 570: "ACST", 600: "AEST", 630: "ACDT", 660: "AEDT",
	720: "NZST NZT", 780: "NZDT",
}

// abbreviations holds their zones by lower-case name.
var abbreviations = func() map[string]*time.Location {
	zones := map[string]*time.Location{}
	for minutes, names := range abbreviationsByMinutes {
		for name := range strings.FieldsSeq(names) {
			zones[strings.ToLower(name)] = time.FixedZone(name, minutes*60)
		}
	}
	return zones
}()

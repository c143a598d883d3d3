package text

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"tillhook/models/phrase"
	"time"
	_ "time/tzdata" // a new machine may have no zone files
	"unicode"
)

// zoneNames are the IANA time zone database's, which is in the public domain. Go can load them, but not list them.
//
//go:embed zones.txt
var zoneNames string

// otherZoneNames are what people in our users' countries, and Windows, call theirs.
var otherZoneNames = map[string][]string{
	"Asia/Karachi": {
		"pakistan", "pkt", "pakistanstandardtime", "islamabad", "lahore", "rawalpindi",
		"faisalabad", "peshawar", "quetta", "multan", "کراچی", "لاہور", "پاکستان", "اسلاماباد",
		"sialkot", "gujranwala", "gujrat", "sargodha", "bahawalpur", "sukkur", "larkana", "sheikhupura", "jhang", "rahimyarkhan", "mardan",
		"kasur", "sahiwal", "okara", "abbottabad", "deraghazikhan", "gwadar", "gilgit", "muzaffarabad", "سیالکوٹ", "ملتان", "پشاور", "راولپنڈی",
	},
	"America/Sao_Paulo": {
		"brasilia", "brt", "horariodebrasilia", "brasiliatime", "brasiliastandardtime",
		"esouthamericastandardtime", "riodejaneiro", "belohorizonte", "curitiba", "portoalegre",
		"campinas", "guarulhos", "santos", "sorocaba", "osasco", "santoandre", "saobernardodocampo", "saojosedoscampos", "ribeiraopreto",
		"niteroi", "goiania", "florianopolis", "joinville", "londrina", "uberlandia", "juizdefora", "contagem",
	},
	"America/Fortaleza": {"natal", "joaopessoa", "teresina", "saoluis"},
	"America/Maceio":    {"aracaju"},
	"America/Belem":     {"macapa"},
}

var (
	wholeHours = regexp.MustCompile(`^(?:utc|gmt)?([-+])0?(\d|1\d)(?::?00)?$`)
	inBrackets = regexp.MustCompile(`\([^)]*\)`)
	// IANA's names for offsets have their signs reversed.
	reversedSign = map[string]string{"+": "-", "-": "+"}
)

func zoneKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '+' {
			return r
		}
		return -1
	}, Fold(name))
}

// ReadZone gives the IANA name of a time zone, from that name or its city however they are spelt. Its errors are sentences.
func ReadZone(typed string) (string, error) {
	typed = Unwrap(typed)
	if o := wholeHours.FindStringSubmatch(strings.ReplaceAll(FoldID(typed), "−", "-")); o != nil {
		typed = "Etc/GMT" + reversedSign[o[1]] + o[2]
	}
	// "(UTC+05:00) Islamabad, Karachi" and "Karachi, Pakistan" each have a part that will do.
	for part := range strings.SplitSeq(inBrackets.ReplaceAllString(typed, ""), ",") {
		switch found := zonesCalled(zoneKey(part)); {
		case len(found) > 1 && !keepTheSameTime(found):
			return "", phrase.Say("That could be {}. Choose one.").Of(eitherOf(found))
		case len(found) > 0:
			return found[0], nil
		}
	}
	if _, err := time.LoadLocation(typed); err == nil && strings.Contains(typed, "/") { // it is newer than the list
		return typed, nil
	}
	return "", phrase.Say("Choose a time zone from the list, or type its city, such as Karachi or São Paulo.")
}

func zonesCalled(key string) (found []string) {
	for name, others := range otherZoneNames {
		if slices.Contains(others, key) {
			return []string{name}
		}
	}
	for name := range strings.FieldsSeq(zoneNames) {
		region, _, _ := strings.Cut(name, "/")
		city := name[strings.LastIndex(name, "/")+1:]
		if key == zoneKey(name) {
			return []string{name}
		} else if key == zoneKey(city) || key == zoneKey(region+city) {
			found = append(found, name)
		}
	}
	return found
}

func keepTheSameTime(names []string) bool {
	offsets := map[[2]int]bool{}
	for _, name := range names {
		zone, _ := time.LoadLocation(name) // a test loads each
		_, now := time.Now().In(zone).Zone()
		_, inHalfAYear := time.Now().AddDate(0, 6, 0).In(zone).Zone()
		offsets[[2]int{now, inHalfAYear}] = true
	}
	return len(offsets) == 1
}

func eitherOf(names []string) phrase.Phrase {
	if len(names) == 1 {
		return phrase.Verbatim(names[0])
	}
	return phrase.Say("{one} or {other}", "one", names[0]).With("other", eitherOf(names[1:]))
}

// ZonesUnder lists the IANA names that start with any of the prefixes, such as "Asia/".
func ZonesUnder(prefixes ...string) []string {
	return slices.DeleteFunc(strings.Fields(zoneNames), func(name string) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	})
}

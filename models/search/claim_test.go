package search

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/providers"
	"tillhook/models/text"
)

// thursday is the afternoon of 15 January 2026, in Karachi.
var thursday = time.Date(2026, time.January, 15, 17, 30, 0, 0, time.FixedZone("PKT", 5*3600))

func (c Claim) String() string {
	var parts []string
	for _, n := range c.Numbers {
		if minor := cmp.Or(n.Amounts["PKR"], n.Amounts["BRL"], n.Amounts["USD"]); minor != 0 {
			parts = append(parts, fmt.Sprint("=", minor))
		}
		if n.Ending != "" {
			parts = append(parts, "*"+n.Ending)
		}
	}
	if !c.Day.IsZero() {
		parts = append(parts, c.Day.Format("2Jan06"))
	}
	if !c.LastDay.Equal(c.Day) {
		parts[len(parts)-1] += ".." + c.LastDay.Format("2Jan06")
	}
	for _, clock := range c.Clocks {
		parts = append(parts, time.Time{}.Add(clock).Format("15:04"))
	}
	if len(c.Clocks) > 0 && c.Within != aboutThen {
		parts[len(parts)-1] += fmt.Sprint("±", c.Within.Minutes())
	}
	parts = append(parts, c.Words...)
	for _, r := range c.References {
		parts = append(parts, "#"+r.bare)
	}
	for _, unread := range c.Unread {
		parts = append(parts, "?("+unread+")")
	}
	return strings.Join(parts, " ")
}

func TestClaimsAreReadAsTheyAreSaid(t *testing.T) {
	for typed, want := range map[string]string{
		"I paid 1,500 around three, and my account ends 6702": "*6702 =150000 15:00 03:00",
		"1500 3pm 6702":                        "=150000 *1500 =670200 *6702 15:00",
		"Rs. 1500 6702":                        "=150000 *6702",
		"Sana Malik, 1,500.50,yesterday 15:05": "=150050 14Jan26 15:05 sana malik",
		"****6702 at 3.05 p.m.":                "*6702 15:05",
		"last 4 digits are 0702":               "*0702",
		"account ending in 6702, Rs 1500/-":    "*6702 =150000",
		"fifteen hundred at half past three":   "=150000 15:30 03:30",
		"around 3 thousand":                    "=300000",
		"about 1500":                           "=150000",
		"1.5k quarter to 4 in the afternoon":   "=150000 15:45",
		"three thirty on Monday":               "12Jan26 15:30 03:30",
		"last thursday at noon":                "8Jan26 12:00",
		"9 o’clock last night":                 "14Jan26 21:00",
		"this morning":                         "15Jan26 08:00±240",
		"03:00":                                "03:00",
		"12am":                                 "00:00",
		"250 20 minutes ago":                   "=25000 *250 15Jan26 17:10±15",
		"2 days ago at 4 pm":                   "13Jan26 16:00",
		"day before yesterday":                 "13Jan26",
		"28 Dec 2000":                          "=200000 *2000 28Dec25",
		"Tuesday Jan 13th 3ish":                "13Jan26 15:00 03:00",
		"12/01 940":                            "=94000 *940 12Jan26",
		"1/13/26":                              "13Jan26",
		"on the 20th":                          "20Dec25",
		"2026-01-02 15:04:05":                  "2Jan26 15:04",
		"paguei R$ 1.234,56 ontem às 15h30, final 6702": "*6702 =123456 14Jan26 15:30",
		"João 2 mil sexta-feira às três da tarde":       "=200000 9Jan26 15:00 joao",
		"kal teen baje 1500 rupay bheje":                "=150000 14Jan26 15:00 03:00",
		"میں نے آج تین بجے ۱۵۰۰ روپے بھیجے":             "=150000 15Jan26 15:00 03:00",
		"paid 2680 for 2 teas":                          "=268000 *2680 teas",
		"2 teas, 2680":                                  "=268000 *2680 teas",
		"2680 for two cakes between 4 and 5":            "=268000 *2680 16:30 04:30±30 cakes",
		"two thousand six hundred and eighty rupees":    "=268000",
		"boa tarde, cento e treze reais faz uma hora":   "=11300 15Jan26 16:30±30",
		"atharah sau rupay":                             "=180000",
		"Dear customer, PKR 2,680.00 debited from A/C ****0103 on 14-Jan-2026 16:23:10. Avl Bal PKR 15,230.55": "*0103 =268000 14Jan26 16:23",
		"INV-22 today":           "15Jan26 #inv22",
		"ana@example.com $12.50": "=1250 ana@example.com",
		"25:99 31/02":            "?(31/02) ?(25:99)",
	} {
		assert.Equal(t, want, ReadClaim(typed, thursday).String(), typed)
	}
}

func TestPhrasingsAreReadWholeOrNotAtAll(t *testing.T) {
	table, err := os.ReadFile("testdata/phrasings.txt")
	require.NoError(t, err)
	for line := range strings.Lines(string(table)) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "# ") {
			typed, want, _ := strings.Cut(line, " → ")
			assert.Equal(t, want, ReadClaim(typed, thursday).String(), typed)
		}
	}
}

// inWords spells a number under a million, from lists that are not the reader's.
func inWords(n int, language string) string {
	var words []string
	say := func(list string, place int) { words = append(words, strings.Fields(list)[place]) }
	switch {
	case language == "en" && n >= 1000:
		words = []string{inWords(n/1000, "en"), "thousand", inWords(n%1000, "en")}
	case language == "en" && n >= 100:
		words = []string{inWords(n/100, "en"), "hundred", inWords(n%100, "en")}
	case language == "en" && n >= 20:
		say("twenty thirty forty fifty sixty seventy eighty ninety", n/10-2)
		words = append(words, inWords(n%10, "en"))
	case language == "en" && n > 0:
		say("one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen", n-1)
	case n >= 1000:
		words = []string{strings.TrimPrefix(inWords(n/1000, "pt")+" mil", "um "), inWords(n%1000, "pt")}
	case n == 100:
		return "cem"
	case n > 100:
		say("cento duzentos trezentos quatrocentos quinhentos seiscentos setecentos oitocentos novecentos", n/100-1)
		words = append(words, inWords(n%100, "pt"))
	case n >= 20:
		say("vinte trinta quarenta cinquenta sessenta setenta oitenta noventa", n/10-2)
		words = append(words, inWords(n%10, "pt"))
	case n > 0:
		say("um dois três quatro cinco seis sete oito nove dez onze doze treze catorze quinze dezesseis dezessete dezoito dezenove", n-1)
	}
	words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
	return strings.Join(words, map[string]string{"en": " ", "pt": " e "}[language])
}

func TestEveryAmountInWordsIsReadWhole(t *testing.T) {
	for n := 1; n < 1_000_000; n += 1 + n/40 {
		for _, typed := range []string{"I paid " + inWords(n, "en") + " rupees at three", "paguei " + inWords(n, "pt") + " reais às três"} {
			require.Equal(t, fmt.Sprintf("=%d00 15:00 03:00", n), ReadClaim(typed, thursday).String(), typed)
		}
	}
}

func TestEachListOfUrduNumeralsRunsToNinetyNine(t *testing.T) {
	for _, list := range numerals {
		if list.language == urdu && list.tag == "N" {
			require.Len(t, strings.Fields(list.words), 100)
			for n, spellings := range strings.Fields(list.words)[1:] {
				for spelling := range strings.SplitSeq(spellings, "/") {
					assert.Equal(t, fmt.Sprintf("=%d00", 1001+n), ReadClaim("ek hazar "+spelling+" rupay", thursday).String(), spelling)
				}
			}
		}
	}
}

func TestNoWordHasTwoMeanings(t *testing.T) {
	for tag, entries := range tagged {
		for entry := range strings.FieldsSeq(text.Fold(entries)) {
			assert.Equal(t, tag, vocabulary[strings.ReplaceAll(entry, "_", " ")].tag, entry)
		}
	}
}

// Bytes at random seldom make a phrase, so this draws on the words that are known.
func TestAnyRunOfKnownWordsCanBeRead(t *testing.T) {
	known, chance := slices.Sorted(maps.Keys(vocabulary)), rand.New(rand.NewPCG(1, 2))
	byKind := map[string][]string{"": strings.Fields("0 2 02 12 31 67 500 1500 2026 3:30 1.5 5/1 2-5 , - **** # 5th sana")}
	for _, typed := range known {
		kind := word{meaning: vocabulary[typed]}.kind()
		byKind[kind] = append(byKind[kind], typed)
	}
	kinds := append(slices.Sorted(maps.Keys(byKind)), slices.Repeat([]string{"", "", "N", "X", "MON"}, 8)...)
	for range 10_000 {
		var typed string
		for range 1 + chance.IntN(7) {
			words := byKind[kinds[chance.IntN(len(kinds))]]
			typed += " " + words[chance.IntN(len(words))]
		}
		var claim Claim
		require.NotPanics(t, func() { claim = ReadClaim(typed, thursday) }, typed)
		require.False(t, claim.LastDay.Before(claim.Day), typed)
		require.LessOrEqual(t, claim.Within, 12*time.Hour, typed)
	}
}

func FuzzAnyClaimCanBeReadAndJudged(f *testing.F) {
	f.Add("I paid 1,500 around three on 15 Jan, and my account ends 6702", "PK36SCBL****6702")
	f.Fuzz(func(t *testing.T, typed, account string) {
		claim := ReadClaim(typed, thursday)
		keys := KeysOf(providers.Details{PayerName: typed, PayerAccount: account}, "ref")
		assert.LessOrEqual(t,
			len(claim.Fit(Candidate{Amount: new(int64(1)), Currency: "PKR", At: thursday, Searchable: keys}).Mismatches), claim.Clues())
	})
}

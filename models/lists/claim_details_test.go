package lists_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/models/people"
	"tillhook/web/webtest"
	"tillhook/web/webtest/seeded"
)

// truth is all that is so of a payment. Its provider reports only some of it.
type truth struct {
	ref, name, iban, order string
	rupees                 int
	at                     time.Time
	hasName, hasAccount    bool
}

func (p truth) isOfToday() bool { return webtest.Epoch.Sub(p.at) < 12*time.Hour }

func (p truth) lacksItsPayer() bool { return !p.hasName || !p.hasAccount }

var amountsInWords = map[int][]string{
	1500:  {"a thousand five hundred", "mil e quinhentos", "derh hazar", "پندرہ سو روپے"},
	1480:  {"fourteen hundred and eighty", "mil quatrocentos e oitenta", "chaudah sau assi"},
	250:   {"two fifty rupees", "dhai sau", "duzentos e cinquenta"},
	25000: {"25k", "pachees hazar", "vinte e cinco mil"},
}

// aCrowdedShop has few amounts, names and times, so that its payments are easily taken for one another.
func aCrowdedShop(app *webtest.App) (shop []truth) {
	raast, chance := app.NewEndpoint("raast", webtest.Secret), rand.New(rand.NewPCG(1, 2))
	names := []string{"Sana Malik", "Sana Khan", "Ali Raza", "Bilal Malik", "Abdul Sattar", "Hina Shah"}
	for i := range 36 {
		payer := chance.IntN(len(names))
		hours := -float64(24*[]int{0, 0, 1, 3, 30}[chance.IntN(5)]) - float64(chance.IntN(24))/4
		p := truth{
			ref: fmt.Sprint("pay", i), name: names[payer], order: fmt.Sprint("INV-", 7000+i),
			iban:   fmt.Sprintf("PK36SCBL00000011234%d%04d", payer, 702+1313*payer),
			rupees: []int{1500, 1500, 1480, 250, 25000}[chance.IntN(5)], hasName: i%4 != 0, hasAccount: i%3 != 0,
			at: webtest.Epoch.Add(time.Duration(hours * float64(time.Hour))).In(time.FixedZone("PKT", 5*3600)),
		}
		var name, iban string
		if p.hasName {
			name = p.name
		}
		if p.hasAccount {
			iban = []string{p.iban, p.iban[:8] + "************" + p.iban[20:]}[i%2]
		}
		body := paidByRaast(p.ref, hours, p.rupees, name, iban)
		raast.Send(strings.Replace(body, `"debitor"`, fmt.Sprintf(`"order_id":%q,"debitor"`, p.order), 1))
		shop = append(shop, p)
	}
	return shop
}

// detail is one true thing, and the ways in which it is said.
type detail struct {
	sayings []string
	// outdoes reports a payment that is known to have it, where the right one's provider has not said.
	outdoes func(other truth) bool
}

func (p truth) details() map[string]detail {
	last := p.iban[20:]
	var spaced []string
	for group := range slices.Chunk([]byte(p.iban), 4) {
		spaced = append(spaced, string(group))
	}
	sameAccount := func(other truth) bool { return !p.hasAccount && other.hasAccount && other.iban == p.iban }
	rounded := p.at.Round(time.Hour)
	return map[string]detail{
		"amount": {sayings: append([]string{fmt.Sprint(p.rupees), fmt.Sprintf("Rs. %d/-", p.rupees)}, amountsInWords[p.rupees]...)},
		"name": {[]string{p.name, "from " + p.name, "my name is " + p.name}, func(other truth) bool {
			return !p.hasName && other.hasName && other.name == p.name
		}},
		"account": {[]string{
			"ends " + last, "ends " + last[:2] + " " + last[2:], "final " + strings.Join(strings.Split(last, ""), " "), "A/C ****" + last,
			p.iban, strings.Join(spaced, " "), "IBAN: " + p.iban[:8] + " **** " + last,
		}, sameAccount},
		"day": {sayings: []string{p.at.Format("2 Jan"), p.at.Format("on 02/01/2006"), p.at.Format("Monday January 2")}},
		"time": {sayings: []string{
			p.at.Format("15:04"), p.at.Format("at 3:04 pm"), rounded.Format("around 3"),
			"between " + rounded.Add(-time.Hour).Format("3") + " and " + rounded.Add(2*time.Hour).Format("3"),
		}},
		"order":       {sayings: []string{p.order, "order " + p.order}},
		"phone":       {sayings: []string{"0300 1234567", "+92 300 123 4567", "my number is 0300-1234567", "phone ends 4567"}},
		"transaction": {sayings: []string{"TID 884213907", "Trx ID:552190", "Ref#4471", "031542209871", "transaction no. 1234 5678 9012"}},
		"other":       {sayings: []string{"via Meezan Bank", "card ends 4242", "CNIC 42101 1234567 1", "to Ali Traders"}},
		"message": {[]string{fmt.Sprintf("Dear Customer, PKR %d.00 sent to ALI TRADERS A/C ****2015 from your A/C ****%s on %s. "+
			"Trx ID 884213907. Fee: Rs 10.00. Avl Bal PKR 1,480.00", p.rupees, last, p.at.Format("02-Jan-2006 15:04:05"))}, sameAccount},
	}
}

func TestAddingATrueDetailNeverLowersTheRightPayment(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		shop, support := aCrowdedShop(app), app.SignedIn(people.Support)
		require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 20, nil), "so that some are indexed, and some are not")
		shown := func(said []string) []string {
			return refsIn(searchAs(support, strings.Join(said, ", ")).Find("main section.list:not(#deliveries)"))
		}
		seeded.Check(t, func(rt *rapid.T) {
			right := rapid.SampledFrom(shop).Draw(rt, "payment")
			details := right.details()
			kinds := rapid.Permutation(strings.Fields("amount name account day time order phone transaction other message")).Draw(rt, "details")
			var said, before []string
			isKnown := false
			for _, kind := range kinds[:5] {
				saying := rapid.SampledFrom(details[kind].sayings).Draw(rt, kind)
				said = slices.Insert(said, rapid.IntRange(0, len(said)).Draw(rt, "place"), saying)
				after := shown(said)
				if was := slices.Index(before, right.ref); was >= 0 {
					outdone := func(ref string) bool {
						other := shop[slices.IndexFunc(shop, func(p truth) bool { return p.ref == ref })]
						// Today's comes before an old one if nothing rules it out. One with no payer shows once a detail fits it.
						isUnveiled := other.isOfToday() && !right.isOfToday() && !slices.Contains(before, ref) && other.lacksItsPayer()
						return isUnveiled || (details[kind].outdoes != nil && details[kind].outdoes(other))
					}
					require.Contains(rt, after, right.ref, "%q lost it from %q", saying, said)
					ahead := slices.DeleteFunc(slices.Clone(after[:slices.Index(after, right.ref)]), outdone)
					require.LessOrEqual(rt, len(ahead), was, "%q lowered %+v in %q: %v, then %v", saying, right, said, before, after)
				}
				// What no provider reports can find it only by chance, as when the shop's name is also the payer's.
				isKnown = isKnown || !slices.Contains([]string{"phone", "transaction", "other"}, kind)
				if isKnown {
					before = after
				}
			}
		})
	})
}

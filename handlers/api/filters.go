package api

import (
	"maps"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/text"
)

// IgnoredHeader names the parameters that a list has no use for.
const IgnoredHeader = "Tillhook-Ignored-Parameters"

// listing is what a list can be narrowed by, and the members of its items.
type listing struct{ filters, members []string }

func listingOf[Item any](filters ...string) listing {
	return listing{strings.Fields(strings.Join(filters, " ")), membersOf(reflect.TypeFor[Item]())}
}

func membersOf(item reflect.Type) (members []string) {
	for _, field := range reflect.VisibleFields(item) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			members = append(members, name)
		}
	}
	return members
}

const (
	paging     = "limit cursor seen"
	times      = "from to period"
	common     = times + " connection_id branch_id mode q"
	ofRecords  = common + " state currency provider_ref attention screen cashier"
	ofPayments = ofRecords + " moved settlement_ref connection_ids order_id"
	ofTheLog   = common + " endpoint_id signature outcome origin event_type id up_to"
	ofTheTrail = times + " q area person_id"
)

// listings are by the route's path.
var listings = func() map[string]listing {
	totals := listingOf[total](ofPayments)
	totals.members = append(totals.members, membersOf(reflect.TypeFor[ledger.RecordJSON]())...)
	all := map[string]listing{
		"/totals":                       totals,
		"/charges":                      listingOf[sales.ChargeJSON](paging, common, "kind state attention sale_id link_id order_id"),
		"/links":                        listingOf[sales.LinkJSON](paging, common, "state order_id"),
		"/deliveries":                   listingOf[delivery](paging, ofTheLog),
		"/audit":                        listingOf[act](paging, ofTheTrail),
		"/attention":                    listingOf[reports.AttentionJSON](paging, "state branch_id"),
		"/connections/:id/merchants":    listingOf[merchant](),
		"/bank-accounts":                listingOf[bankAccount](paging, "branch_id"),
		"/bank-accounts/:id/lines":      listingOf[bankLine](paging, "show branch_id"),
		"/branches":                     listingOf[branch](paging),
		"/screens":                      listingOf[screen](paging, "branch_id"),
		"/connections":                  listingOf[connection](paging, "branch_id"),
		"/endpoints":                    listingOf[endpoint](paging, "connection_id"),
		"/destinations":                 listingOf[destination](paging),
		"/destinations/:id/attempts":    listingOf[attempt](paging, "order_id"),
		"/notes":                        listingOf[note](paging, "subject_id"),
		"/reconciliations":              listingOf[reconciliation](paging, "connection_id branch_id"),
		"/reconciliations/:id/findings": listingOf[finding](paging),
		"/exports/money.csv":            listingOf[ledger.RecordJSON](ofPayments, "format"),
		"/exports/deliveries.csv":       listingOf[delivery](ofTheLog, "format"),
		"/exports/audit.csv":            listingOf[act](ofTheTrail, "format"),
		"/exports/journal.csv":          listingOf[total]("month mode branch_id format"),
		"/exports/month.csv":            listingOf[total]("month mode branch_id format"),

		"/exports/bank-accounts/:id/lines.csv": listingOf[bankLine]("show branch_id format"),
	}
	for _, kind := range state.Kinds {
		filters := ofRecords
		if kind == state.Payment {
			filters = ofPayments
		}
		all["/"+kind.Plural()] = listingOf[ledger.RecordJSON](paging, filters)
		all["/exports/"+kind.Plural()+".csv"] = listingOf[ledger.RecordJSON](filters, "format")
	}
	all["/exports/payments.csv"] = listingOf[ledger.RecordJSON](ofPayments, "format rows")
	return all
}()

// CheckingFilters guards the list at a path, if there is one, against a parameter that was meant to narrow it and would not.
func CheckingFilters(path string, next echo.HandlerFunc) echo.HandlerFunc {
	list, isList := listings[path]
	if !isList {
		return next
	}
	return func(c echo.Context) error {
		ignored, err := list.check(c.QueryParams())
		if err != nil {
			return err
		}
		if len(ignored) > 0 {
			c.Response().Header().Set(IgnoredHeader, strings.Join(ignored, ", "))
		}
		return next(c)
	}
}

func (l listing) check(query url.Values) (ignored []string, err error) {
	const mostNamed, longestName = 20, 60
	for _, name := range slices.Sorted(maps.Keys(query)) {
		values := slices.Compact(slices.Clone(query[name]))
		known, quoted := slices.Contains(l.filters, name), text.Cut(text.Line(name), longestName)
		switch advice := l.adviceOn(name); {
		case known && len(values) > 1 && name != "id":
			return nil, errs.InField(name, phrase.Verbatim("“"+name+"” is given more than once. Ask for one value at a time."))
		case known:
		case advice != "" && text.Trim(strings.Join(values, "")) != "":
			return nil, errs.InField(quoted, phrase.Verbatim("This list cannot be narrowed by “"+quoted+"”. "+advice))
		case len(ignored) < mostNamed:
			ignored = append(ignored, url.QueryEscape(quoted))
		}
	}
	return ignored, nil
}

var (
	// What other APIs put around a member's name: min_amount, created[gte], filter[state], order_id__in.
	prefixes   = []string{"", "filter", "filters", "where", "by", "is", "has", "min", "max", "not"}
	operator   = regexp.MustCompile(`(gte?|lte?|eq|ne|in|not|like|contains|min|max|filter)$`)
	stateWords = regexp.MustCompile(`^(payment|charge|refund|delivery|transaction|order)?(status(es)?|states?|stage|estado|situacao)$`)
	ends       = `(from|to|since|until|till|after|before|start(ed|ing)?|end(ed|ing)?|begin|older(than)?|newer(than)?|` +
		`inicio|inicial|fim|final|ate|desde)`
	moments = `(dates?|days?|datetime|time|range|period|interval|window|week|month|year|hours|today|yesterday|last|between|data|dia|` +
		`created|updated|paid|occurred|received|completed)`
	timeWords = regexp.MustCompile(`^(` + ends + `|` + moments + `)(` + ends + `|` + moments + `|at|on|timestamp)*$`)
)

// unadvertised are the parameters that page a list, or that only our own pages link by.
var unadvertised = strings.Fields(paging + " format screen cashier up_to")

// adviceOn says what to use in place of a parameter that looks like a filter. It is empty for any other.
func (l listing) adviceOn(name string) string {
	var forms []string
	for _, prefix := range prefixes {
		if rest, has := strings.CutPrefix(text.Bare(name), prefix); has {
			forms = append(forms, rest, operator.ReplaceAllString(rest, ""))
		}
	}
	isLike := func(other string) bool {
		other = text.Bare(other)
		return slices.ContainsFunc(forms, func(form string) bool {
			rest, has := strings.CutPrefix(form, other)
			return form != "" && (form+"id" == other || (has && (rest == "" || rest == "s" || timeWords.MatchString(rest))))
		})
	}
	filters := slices.DeleteFunc(slices.Clone(l.filters), func(filter string) bool { return slices.Contains(unadvertised, filter) })
	takes := "It takes no filters."
	if len(filters) > 0 {
		takes = "Its filters are: " + strings.Join(filters, ", ") + "."
	}
	switch like := slices.IndexFunc(filters, isLike); {
	case like >= 0:
		return "Write it as “" + filters[like] + "”, with one value."
	case slices.ContainsFunc(forms, stateWords.MatchString) && slices.Contains(filters, "state"):
		return "Use “state”."
	case slices.ContainsFunc(forms, timeWords.MatchString) && slices.Contains(filters, "from"):
		return "Use “from” and “to”, or “period”."
	case slices.ContainsFunc(l.members, isLike) && slices.Contains(filters, "q"):
		return "“q” finds a whole id, a reference, an amount or a payer. " + takes
	case slices.ContainsFunc(l.members, isLike), slices.ContainsFunc(forms, stateWords.MatchString),
		slices.ContainsFunc(forms, timeWords.MatchString):
		return takes
	}
	return ""
}

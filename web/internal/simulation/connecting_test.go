package simulation

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// account is the shop's at one provider, as staff last saw it. They go on trying a connection that has since been deleted.
type account struct {
	// secret signs its webhooks. It is empty for Raast, which gives each endpoint its own, and where they are taken unproven.
	secret string
	// moves counts the new addresses that it has been given, by which Tillhook cannot tell that it is the same account.
	moves       int
	connections []connection
	// url takes its webhooks, and endpoint is where the API has that.
	url, endpoint string
}

type connection struct {
	ID, Provider, Name string
	Merchant           string `json:"merchant_id"`
	Address            string `json:"base_url"`
}

func (s *shop) anyConnection(provider string) string {
	return oneOf(s, s.accounts[provider].connections...).ID
}

func (s *shop) connectionsTo(provider string) []connection {
	all, _ := list[connection](s, "/connections?")
	return slices.DeleteFunc(all, func(c connection) bool { return c.Provider != provider })
}

// connect gives the keys. Only Raast takes a merchant.
func (s *shop) connect(provider, address string, merchant *books.Merchant) answer {
	name, credentials := provider, webtest.Credentials(provider)
	if merchant != nil {
		name, credentials["merchant_id"] = merchant.Name, merchant.ID
	}
	return s.call(http.MethodPost, "/connections", "", webtest.JSON{
		"provider": provider, "name": name, "mode": "test", "credentials": credentials, "base_url": address,
	})
}

// connectWhatIsMissing gives each answer to judge. A merchant is ticked on another's connection, or its keys are given again.
func (s *shop) connectWhatIsMissing(provider string, judge func(answer)) {
	address, connected := fmt.Sprintf("http://api.test:%d/%s", 1+s.accounts[provider].moves, provider), s.connectionsTo(provider)
	if provider != "raast" {
		if len(connected) == 0 {
			judge(s.connect(provider, address, nil))
		}
		return
	}
	for _, m := range s.books.OwnMerchants() {
		switch {
		case slices.ContainsFunc(connected, func(c connection) bool { return c.Merchant == m.ID }):
			continue
		case len(connected) == 0:
			judge(s.connect(provider, address, m))
		case s.chance(0.3):
			judge(s.connect(provider, connected[0].Address, m))
		default:
			judge(s.call(http.MethodPost, "/connections/"+connected[0].ID+"/merchants", "", webtest.JSON{"merchant_ids": []string{m.ID}}))
		}
		connected = s.connectionsTo(provider)
	}
}

// putInOrder is the admin's checking, on a quiet network, that everything is connected and each endpoint has the right secret.
func (s *shop) putInOrder() {
	s.calmly(func() {
		for _, provider := range webtest.Providers {
			s.connectWhatIsMissing(provider, s.must)
			connections := s.connectionsTo(provider)
			if len(connections) == 0 {
				return // which must has reported
			}
			for _, c := range connections {
				s.check(s.books.NoteConnection(c.ID, c.Merchant))
			}
			s.accounts[provider].connections = connections
			s.giveEndpoint(provider)
		}
	})
}

func (s *shop) giveEndpoint(provider string) {
	type endpoint struct{ ID, URL string }
	account, member := s.accounts[provider], s.anyConnection(provider)
	endpoints, _ := list[endpoint](s, "/endpoints?connection_id="+member)
	if len(endpoints) == 0 {
		s.must(s.call(http.MethodPost, "/endpoints", "", webtest.JSON{"connection_id": member, "name": "Till"}))
		if endpoints, _ = list[endpoint](s, "/endpoints?connection_id="+member); len(endpoints) == 0 {
			return
		}
	}
	account.endpoint, account.url = "/endpoints/"+endpoints[0].ID, endpoints[0].URL
	if provider == "raast" {
		s.register(account)
	} else if account.secret != "" {
		s.must(s.call(http.MethodPatch, account.endpoint, "", webtest.JSON{"secret": account.secret}))
	}
}

func (s *shop) register(account *account) {
	if !slices.Contains(s.providers.Raast.WebhookURLs(), account.url) {
		s.books.ForgetSettlements()
	}
	s.must(s.call(http.MethodPost, account.endpoint+"/register", "", nil))
	s.checkThereIsOneWebhook()
}

// checkThereIsOneWebhook leaves out those that a restore has made Tillhook forget.
func (s *shop) checkThereIsOneWebhook() {
	ours := s.accounts["raast"].url
	urls := slices.DeleteFunc(s.providers.Raast.WebhookURLs(), func(url string) bool { return url != ours && slices.Contains(s.strays, url) })
	if !slices.Equal(urls, []string{ours}) {
		s.broke(13, "the account should have one webhook at Safepay, that of its endpoint, and has %d", len(urls))
	}
}

// reconnect deletes one of Raast's merchants, or a whole account, and connects it again. Trade goes on meanwhile.
func (s *shop) reconnect() {
	provider := oneOf(s, "raast", "raast", "raast", "safefy", "safepays")
	account, what := s.accounts[provider], "account"
	leaving := slices.Clone(account.connections)
	s.dice.Shuffle(len(leaving), func(i, j int) { leaving[i], leaving[j] = leaving[j], leaving[i] })
	if len(leaving) > 1 && s.chance(0.6) {
		leaving, what = leaving[:1], "merchant"
	} else if s.chance(0.5) {
		account.moves++
		s.counts["new address at "+provider]++
	}
	s.books.Reconnected[provider] = true
	s.errand(task{}, func() bool {
		s.say(what+" deleted", fmt.Sprintf("admin: deletes one %s at %s", what, provider))
		for _, c := range leaving {
			s.delete(c)
		}
		s.after(s.upTo(oneOf(s, time.Minute, time.Hour, day)), func() {
			s.administer("connected again", "connects "+provider+" again", func() { s.connectWhatIsMissing(provider, func(answer) {}) })
		})
		return true
	})
}

// delete checks that the webhook goes with the last merchant, and not before.
func (s *shop) delete(c connection) {
	url := s.accounts[c.Provider].url
	had := slices.Contains(s.providers.Raast.WebhookURLs(), url)
	if s.call(http.MethodDelete, "/connections/"+c.ID, "", nil).status != http.StatusNoContent || !had {
		return
	}
	staying, has := s.connectionsTo(c.Provider), slices.Contains(s.providers.Raast.WebhookURLs(), url)
	if has != (len(staying) > 0) && len(s.living()) > 0 {
		s.broke(13, "a deletion leaves %d merchants connected, and their webhook's being there is %t", len(staying), has)
	}
}

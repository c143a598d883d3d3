package alerts_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/mailbox"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const customer = "customer@example.com"

func (s shop) mailCustomers() { s.admin.Open("/alerts").Submit("Mail customers", nil) }

func (s shop) invoiceEvent(event, id string, ago time.Duration) string {
	at := s.Clock.Now().Add(-ago)
	return fmt.Sprintf(
		`{"event":%q,"timestamp":%q,"invoice":{"id":%q,"amount":125.00,"currency":"USD","email":%q,"payment_link":"https://pay.example.com/i/1"}}`,
		event, at.Format(time.RFC3339), id, customer)
}

func TestACustomerIsToldOfAFailedAttemptAndGetsOneReceipt(t *testing.T) {
	for _, secret := range []string{sandbox.SafePaysWebhookSecret, ""} {
		t.Run(fmt.Sprint("signed=", secret != ""), func(t *testing.T) {
			eachShop(t, plainly, func(t *testing.T, s shop) {
				sim := webtest.Simulate(t, s.Clock.Now)
				connection := sim.Connection("safepays")
				connection["mode"] = "live"
				safepays := s.Connect(connection, secret)
				s.mailCustomers()
				charge := s.Expect(201, "POST", "/charges", webtest.JSON{
					"connection_id": safepays.ConnectionID, "kind": "invoice", "amount": 12500, "currency": "USD", "email": customer, "order_id": "Tea",
				})
				webtest.WaitFor(t, "the new invoice to be known", func() bool { // or the question about it may find the failure first
					return s.Database.Count("records") == 1 && s.Database.Count("deliveries WHERE outcome = 'held'") == 0
				})
				s.Elapse(72 * time.Hour)
				invoice := sim.Newest(t, "Invoice").ID
				for i, status := range []string{"Failed", "Paid"} {
					sim.SafePays.Move(invoice, status)
					webtest.WaitFor(t, "a mail", func() bool { return len(s.box.Mails()) > i })
				}
				safepays.Reconcile()
				for _, delivery := range s.List("/deliveries") {
					s.Replay(delivery)
				}
				mails := s.MailFor(s.box, customer)
				require.Len(t, mails, 2)
				assert.Regexp(t, `(?s)USD 125.00 did not go through.*Tea.*https://pay.example.com/`, mails[0].Text)
				assert.Equal(t, "Example Shop: Receipt for USD 125.00", mails[1].Subject)
				assert.Contains(t, mails[1].Text, s.Get("/charges/"+charge.ID).ReceiptURL)
			})
		})
	}
}

func TestAReceiptHasNoLinkThatItsCustomerCannotOpen(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		box := webtest.NewMailbox(t, plainly())
		app := webtest.Start(t, db, &webtest.Clock{}, webtest.MailingTo(t, box), webtest.WithNoPublicAddress)
		s, sim := shop{app, box, app.SignedIn(people.Admin)}, webtest.Simulate(t, app.Clock.Now)
		connection := sim.Connection("safepays")
		connection["mode"] = "live"
		safepays := s.Connect(connection, sandbox.SafePaysWebhookSecret)
		s.mailCustomers()
		s.Expect(201, "POST", "/charges",
			webtest.JSON{"connection_id": safepays.ConnectionID, "kind": "invoice", "amount": 125, "email": customer})
		sim.SafePays.Move(sim.Newest(t, "Invoice").ID, "Paid")
		webtest.WaitFor(t, "a mail", func() bool { return len(box.Mails()) > 0 })
		assert.Contains(t, box.Mails()[0].Text, "received your payment")
		assert.NotContains(t, box.Mails()[0].Text, app.URL)
	})
}

func TestCustomersHearNothingOfWhatIsPretendUnprovenOrOld(t *testing.T) {
	eachShop(t, plainly, func(t *testing.T, s shop) {
		live := s.live("safepays")
		live.Send(s.invoiceEvent("payment_success", "while off", 0))
		s.mailCustomers()
		live.Send(s.invoiceEvent("payment_success", "before it was on", time.Hour))
		longAgo := `"paid_on":"` + s.Clock.Now().Add(-40*time.Hour).Format(time.RFC3339) + `","amount"`
		live.Send(strings.Replace(s.invoiceEvent("payment_success", "told late", 0), `"amount"`, longAgo, 1))
		s.NewEndpoint("safepays", "a secret for test money").Send(s.invoiceEvent("payment_success", "test money", 0))
		unproven := s.Connect(webtest.JSON{"provider": "safepays", "name": "No secret", "mode": "live"}, "")
		assert.Equal(t, "held", unproven.Deliver(200, nil, s.invoiceEvent("payment_success", "unproven", 0)).Outcome)
		var rejected []webtest.Item
		for _, event := range []string{"payment_success", "payment_failed"} {
			rejected = append(rejected, live.SendSigned(401, webtest.OtherSecret, s.invoiceEvent(event, "replayed "+event, 0)))
		}
		sim := webtest.Simulate(t, s.Clock.Now)
		connection := sim.Connection("safepays")
		connection["mode"] = "live"
		reconciled := s.Connect(connection, webtest.Secret)
		sim.SafePays.SetMischief(sandbox.Drop)
		for _, status := range []string{"Paid", "Failed"} {
			s.Expect(201, "POST", "/charges", webtest.JSON{
				"connection_id": reconciled.ConnectionID, "kind": "invoice", "amount": 100, "currency": "USD", "email": customer,
			})
			sim.SafePays.SetDown(true)
			sim.SafePays.Move(sim.Newest(t, "Invoice").ID, status)
			s.Elapse(26 * time.Hour)
			sim.SafePays.SetDown(false)
			reconciled.Reconcile()
		}
		assert.ElementsMatch(t, []string{"paid", "failed"},
			webtest.Column(reconciled.Records("payments"), func(i webtest.Item) string { return i.State }))
		live.Change(webtest.JSON{"secret": webtest.OtherSecret})
		for _, delivery := range rejected {
			assert.Equal(t, "applied", s.Replay(delivery).Outcome)
		}
		assert.Empty(t, s.MailFor(s.box, customer))

		twice := s.invoiceEvent("payment_success", "on two connections", time.Hour)
		live.SendSigned(200, webtest.OtherSecret, twice)
		s.live("safepays").Send(twice)
		assert.Len(t, s.MailFor(s.box, customer), 1)
	})
}

func TestACustomersMailIsNotSentAgainOnceItMayHaveArrived(t *testing.T) {
	eachShop(t, plainly, func(t *testing.T, s shop) {
		s.mailCustomers()
		safepays := s.live("safepays")
		safepays.Send(s.invoiceEvent("payment_success", "handed over", 0))
		safepays.Send(s.invoiceEvent("payment_success", "only claimed", 0))
		require.Len(t, s.MailFor(s.box, customer), 2)
		// As a kill leaves them, just after the last step and just before it.
		s.Database.Exec("UPDATE notices SET state = CASE WHEN once LIKE '%over' THEN 'handed_over' ELSE 'sending' END")
		s.Elapse(time.Minute)
		s.SendWhatIsDue()
		mails := s.MailFor(s.box, customer)
		require.Len(t, mails, 3)
		assert.Equal(t, mails[1].Header.Get("Message-Id"), mails[2].Header.Get("Message-Id"))
		assert.Contains(t, s.admin.Open("/attention").Words("#items"), "it may have arrived")
	})
}

func TestAStopWhileTheMailServerThinksSendsACustomerNoSecondCopy(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		reached, answer := make(chan struct{}), make(chan struct{})
		box := webtest.NewMailbox(t, mailbox.Options{Answer: func(step, to string) error {
			if step == "DATA" && to == customer {
				close(reached)
				<-answer
			}
			return nil
		}})
		app := webtest.Start(t, db, &webtest.Clock{}, webtest.MailingTo(t, box))
		s := shop{app, box, app.SignedIn(people.Admin)}
		s.mailCustomers()
		s.live("safepays").Send(s.invoiceEvent("payment_success", "i", 0))
		<-reached
		assert.Equal(t, 1, db.Count("notices WHERE state = 'handed_over'"))
		app.Stop()
		close(answer)
		s.App = webtest.Start(t, db, app.Clock, webtest.MailingTo(t, box))
		s.after(time.Hour)
		assert.Len(t, s.MailFor(box, customer), 1)
		assert.Equal(t, []string{"mail_failing"}, webtest.AttentionKinds(s.App))
	})
}

func TestAWrongAddressIsGivenUpAndANoteThatIsOvertakenIsDropped(t *testing.T) {
	refusing := func() mailbox.Options {
		var tries atomic.Int64
		return mailbox.Options{Answer: func(_, to string) error {
			if to == "wrong@example.com" {
				return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "No such user"}
			} else if to == customer && tries.Add(1) == 1 {
				return &smtp.SMTPError{Code: 450, Message: "Come back later"}
			}
			return nil
		}}
	}
	eachShop(t, refusing, func(t *testing.T, s shop) {
		s.mailCustomers()
		safepays := s.live("safepays")
		safepays.Send(s.invoiceEvent("payment_failed", "i", 0))
		safepays.Send(strings.Replace(s.invoiceEvent("payment_success", "j", 0), customer, "wrong@example.com", 1))
		s.SendWhatIsDue()
		safepays.Send(s.invoiceEvent("payment_success", "i", 0))
		s.after(time.Minute)
		mails := s.MailFor(s.box, customer)
		require.Len(t, mails, 1)
		assert.Contains(t, mails[0].Subject, "Receipt")
		assert.Regexp(t, "Receipt to wrong@example.com.*No such user.*Given up", s.admin.Open("/alerts").Words("#notices"))
		assert.Contains(t, s.admin.Open("/attention").Words("#items"), "The customer wrong@example.com has not had their receipt")
	})
}

func TestACustomerIsNotMailedToTryAgainWhileAWebhookSaysTheyHavePaid(t *testing.T) {
	eachShop(t, plainly, func(t *testing.T, s shop) {
		s.mailCustomers()
		safepays := s.live("safepays")
		safepays.SendSigned(401, webtest.OtherSecret, s.invoiceEvent("payment_success", "i", 0))
		safepays.Send(s.invoiceEvent("payment_failed", "i", 0))
		s.after(time.Minute)
		assert.Empty(t, s.MailFor(s.box, customer))
		assert.Equal(t, 1, s.Database.Count("notices WHERE kind = 'failed_attempt' AND state = 'dropped'"))
	})
}

func TestARestoreSendsNoReceiptAgain(t *testing.T) {
	db, box := webtest.SQLite(t), webtest.NewMailbox(t, mailbox.Options{})
	app := webtest.Start(t, db, &webtest.Clock{}, webtest.MailingTo(t, box))
	s := shop{app, box, app.SignedIn(people.Admin)}
	s.mailCustomers()
	safepays, backup, paid := s.live("safepays"), filepath.Join(t.TempDir(), "backup.db"), s.invoiceEvent("payment_success", "i", 0)
	db.Exec("VACUUM INTO '" + backup + "'")
	safepays.Send(paid)
	s.after(time.Hour)
	app.Stop()
	_, err := models.Restore(t.Context(), storage.Options{DataDir: db.DataDir, Now: app.Clock.Now}, backup, true, nil)
	require.NoError(t, err)
	s.App = webtest.Start(t, db, app.Clock, webtest.MailingTo(t, box), webtest.InPlaceOf(app))
	assert.Equal(t, "applied", safepays.Send(paid).Outcome)
	assert.Len(t, s.MailFor(box, customer), 1)
	s.Elapse(time.Minute)
	safepays.Send(s.invoiceEvent("payment_success", "new", 0))
	assert.Len(t, s.MailFor(box, customer), 2)
}

func TestPgRestoreSendsNoReceiptAgainThoughARestartStillSendsWhatIsOwed(t *testing.T) {
	t.Parallel()
	db, server := webtest.Postgres(t), &moodyServer{}
	box := webtest.NewMailbox(t, mailbox.Options{Answer: server.answer})
	app := webtest.Start(t, db, &webtest.Clock{}, webtest.MailingTo(t, box))
	s := shop{app, box, app.SignedIn(people.Admin)}
	startOn := func(db *webtest.Database) {
		s.Stop()
		s.Elapse(time.Hour)
		s.App = webtest.Start(t, db, app.Clock, webtest.MailingTo(t, box), webtest.InPlaceOf(app))
	}
	s.mailCustomers()
	safepays, dump := s.live("safepays"), filepath.Join(t.TempDir(), "dump")
	server.refuse("MAIL", 451, "Later")
	safepays.Send(s.invoiceEvent("payment_success", "waiting", 0))
	s.SendWhatIsDue()
	runTool(t, "pg_dump", "--format=custom", "--file="+dump, db.URL)
	server.relent()
	startOn(db)
	paid := s.invoiceEvent("payment_success", "while it was stopped", 30*time.Minute)
	safepays.Send(paid)
	require.Len(t, s.MailFor(box, customer), 2)

	restored := webtest.Postgres(t)
	restored.DataDir = db.DataDir
	runTool(t, "pg_restore", "--no-owner", "--dbname="+restored.URL, dump)
	startOn(restored)
	assert.Equal(t, "applied", safepays.Send(paid).Outcome)
	assert.Len(t, s.MailFor(box, customer), 2)
	assert.Regexp(t, customer+".*when the backup was made", s.SignedIn(people.Admin).Open("/attention").Words("#items"))
	startOn(restored)
	safepays.Send(s.invoiceEvent("payment_success", "new", 30*time.Minute))
	assert.Len(t, s.MailFor(box, customer), 3)
}

func runTool(t *testing.T, name string, args ...string) {
	if _, err := exec.LookPath(name); err != nil {
		webtest.Skip(t, "install "+name)
	}
	output, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	require.NoError(t, err, string(output))
}

func TestACustomerGetsOneNoteInADayHoweverItIsLearnt(t *testing.T) {
	eachShop(t, plainly, func(t *testing.T, s shop) {
		s.mailCustomers()
		safepays := s.live("safepays")
		for _, step := range [][2]int{{12, 1}, {3, 1}, {22, 2}} { // the second crosses midnight in UTC
			s.Elapse(time.Duration(step[0]) * time.Hour)
			safepays.Send(s.invoiceEvent("payment_failed", "i", 0))
			assert.Len(t, s.MailFor(s.box, customer), step[1])
		}
	})
}

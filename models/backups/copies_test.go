package backups_test

import (
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/mailbox"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func (s shop) chooseFolder(dir string) webtest.Document {
	return s.admin.Open("/backups/folder").Submit("Keep copies there", webtest.Fields{"folder": dir, "current": webtest.Password})
}

// awaitCopy waits for the one of this moment.
func (s shop) awaitCopy(dir string) string {
	pattern := "tillhook-*-" + s.Clock.Now().Format("20060102-150405") + ".age"
	webtest.WaitFor(s.T, "the copy", func() bool {
		return len(namesIn(s.T, dir, pattern)) == 1 && strings.Contains(s.admin.Open("/backups").Words("#elsewhere"), "The last was saved")
	})
	return filepath.Join(dir, namesIn(s.T, dir, pattern)[0])
}

func restoreError(t *testing.T, file, phrase string) string {
	dir := t.TempDir()
	ask := func() (string, error) { return phrase, nil }
	_, err := models.Restore(t.Context(), storage.Options{DataDir: dir, Now: time.Now}, file, false, ask)
	require.Error(t, err)
	assert.Equal(t, []string{"server.lock"}, namesIn(t, dir, "*"))
	return err.Error()
}

func TestNothingLeavesWithoutThePasswordAndAPhraseThatWasTypedBack(t *testing.T) {
	s, usb := newShop(t), t.TempDir()
	download := func(password string) string {
		return s.admin.Open("/backups/download").Submit("Download", webtest.Fields{"current": password}).Words("[role=alert]")
	}
	sheet := s.admin.Open("/backups").Follow("Make a phrase").Submit("Make a phrase", webtest.Fields{"current": webtest.Password})
	phrase := sheet.Words("#recovery-phrase .mono")
	require.Regexp(t, `^(\d{6} ){7}\d{6}$`, phrase)
	assert.Equal(t, phrase, s.admin.Open("/backups/phrase").Words("#recovery-phrase .mono"), "it stays until it is typed back")
	assert.Contains(t, download(webtest.Password), "Make a recovery phrase first")
	assert.Contains(t, s.chooseFolder(usb).Words("[role=alert]"), "Make a recovery phrase first")

	form := sheet.Follow("I have it on paper")
	assert.NotContains(t, form.Body, phrase[:13])
	for typed, why := range map[string]string{
		phrase[:len(phrase)-1]:               "and this has 47",
		phrase[:14] + "000001" + phrase[20:]: "mistake in group 3",
		"O" + phrase[1:]:                     "has a letter",
		string(people.NewPhraseSecret()):     "not the phrase that you were shown",
	} {
		assert.Contains(t, form.Submit("Use this phrase", webtest.Fields{"phrase": typed}).Words("[role=alert]"), why)
	}
	inUrdu := strings.Map(func(r rune) rune {
		if r == ' ' {
			return '-'
		}
		return r - '0' + '۰'
	}, phrase)
	assert.Contains(t, form.Submit("Use this phrase", webtest.Fields{"phrase": "\u200f" + inUrdu + "\r\n"}).Words("#elsewhere"), "Made on")

	assert.Contains(t, download("not the password"), "not your password")
	wrong := s.admin.Open("/backups/folder").Submit("Keep copies there", webtest.Fields{"folder": usb, "current": "not the password"})
	assert.Contains(t, wrong.Words("[role=alert]"), "not your password")
	assert.Empty(t, namesIn(t, usb, "*"))
	assert.Zero(t, s.Database.Count("acts WHERE action IN ('backup.downloaded', 'backup.place_chosen')"))
	webtest.DownloadShop(s.admin)
	s.chooseFolder(usb)
	assert.Equal(t, 3, s.Database.Count("acts WHERE action IN ('backup.phrase_made', 'backup.downloaded', 'backup.place_chosen')"))
	for _, form := range []string{phrase, strings.ReplaceAll(phrase, " ", "")} {
		assert.NotContains(t, s.Database.Dump()+s.Log.String(), form)
	}
}

func TestADownloadIsTheWholeShopAndOpensOnlyWholeAndWithItsPhrase(t *testing.T) {
	s := newShop(t)
	hook := s.NewEndpoint("safepays", webtest.Secret)
	hook.Send(webtest.Paid("safepays", "the-only-payment"))
	phrase := webtest.MakePhrase(s.admin)
	file := webtest.DownloadShop(s.admin)
	content, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.NotContains(t, string(content), "SQLite")

	s.Stop()
	again := restored(t, s.App, file, phrase, webtest.InPlaceOf(s.App))
	body := webtest.Paid("safepays", "since")
	assert.Equal(t, 200, hook.Post(hook.Sign(body), body).Status, "its secrets are there")
	assert.Equal(t, []string{"since", "the-only-payment"}, webtest.Refs(again.List("/payments")))

	assert.Contains(t, restoreError(t, file, string(people.NewPhraseSecret())), "does not open this copy")
	flipped := append([]byte{}, content...)
	flipped[len(flipped)/2] ^= 1
	for _, damaged := range [][]byte{content[:30], content[:250], content[:len(content)/2], content[:len(content)-1], flipped} {
		require.NoError(t, os.WriteFile(file, damaged, 0o600))
		assert.Contains(t, restoreError(t, file, phrase), "cut short or damaged", len(damaged))
	}
}

func TestADailyCopyIsKeptInAFolderThatMayVanish(t *testing.T) {
	s, usb := newShop(t), filepath.Join(t.TempDir(), "my drive")
	require.NoError(t, os.Mkdir(usb, 0o700))
	old := webtest.MakePhrase(s.admin)
	s.after(0)
	for typed, why := range map[string]string{"usb": "whole path", usb + "/none": "no such folder", s.localDir(): "inside Tillhook's own"} {
		assert.Contains(t, s.chooseFolder(typed).Words("[role=alert]"), why)
	}
	s.chooseFolder(` "` + usb + `" `)
	first := s.awaitCopy(usb)

	require.NoError(t, os.Rename(usb, usb+" unplugged"))
	require.NoError(t, os.Mkdir(usb, 0o700)) // where it was mounted
	s.after(calendar.Day)
	assert.Empty(t, namesIn(t, usb, "*"), "a copy there would be on this same disk")
	assert.Equal(t, []string{"backup_copy_failing"}, webtest.AttentionKinds(s.App))
	assert.Contains(t, s.admin.Open("/attention").Words("main"), "Plug its drive in")
	require.NoError(t, os.Remove(usb))
	require.NoError(t, os.Rename(usb+" unplugged", usb))
	s.after(15 * time.Minute)
	assert.Empty(t, webtest.AttentionKinds(s.App))
	assert.Len(t, namesIn(t, usb, "*.age"), 2)

	s.Elapse(time.Minute)
	phrase := webtest.MakePhrase(s.admin)
	newest := s.awaitCopy(usb)
	assert.Contains(t, restoreError(t, newest, old), "does not open this copy")
	restored(t, s.App, newest, phrase)
	restored(t, s.App, first, old)
}

func TestACopyLeavesADiskThatHasNoRoomToKeepABackup(t *testing.T) {
	s := newShop(t)
	s.NewEndpoint("safepays", webtest.Secret).Send(webtest.Paid("safepays", "kept"))
	phrase := webtest.MakePhrase(s.admin)
	s.used.Store(webtest.DiskSize - 5e6)
	file := webtest.DownloadShop(s.admin)
	assert.Empty(t, namesIn(t, s.localDir(), "*"))
	assert.Empty(t, namesIn(t, s.Database.DataDir, "*partial*"))
	assert.Equal(t, []string{"kept"}, webtest.Refs(restored(t, s.App, file, phrase).List("/payments")))
}

func TestADailyCopyIsKeptInABucket(t *testing.T) {
	s, s3 := newShop(t), webtest.NewS3(t)
	s.NewEndpoint("safepays", webtest.Secret).Send(webtest.Paid("safepays", "kept"))
	phrase := webtest.MakePhrase(s.admin)
	choose := func(admin *webtest.Visitor, field, value string) string {
		typed := maps.Clone(s3.Form)
		typed[field] = value
		return admin.Open("/backups/bucket").Submit("Keep copies there", typed).Words("[role=alert]")
	}
	assert.Contains(t, choose(s.admin, "secret", "another"), "refused the key")
	assert.Contains(t, choose(s.admin, "bucket", "none"), "no bucket named none")
	assert.Contains(t, choose(s.admin, "address", "ftp://example.com"), "S3 address")
	require.Empty(t, choose(s.admin, "address", s3.Form["address"]+"/shop/"))
	file := s.awaitCopy(s3.Dir)
	assert.Equal(t, []string{"kept"}, webtest.Refs(restored(t, s.App, file, phrase).List("/payments")))

	for range 2 {
		s.Elapse(time.Minute)
		require.NoError(t, s.Store.Backups.Run(t.Context(), http.DefaultTransport, true))
	}
	assert.Equal(t, []string{filepath.Base(file), filepath.Base(s.awaitCopy(s3.Dir))}, namesIn(t, s3.Dir, "*.age"), "the day's first and last")

	guarded := webtest.Start(t, webtest.SQLite(t), s.Clock).SignedIn(people.Admin)
	webtest.MakePhrase(guarded)
	assert.Contains(t, choose(guarded, "bucket", "shop"), "--allow-private-destinations")

	s3.Stop()
	s.admin.Open("/backups").Submit("Back up now", nil)
	webtest.WaitFor(t, "the failure", func() bool { return strings.Contains(s.admin.Open("/backups").Words("main"), "could not be reached") })
	assert.NotContains(t, s.Database.Dump()+s.Log.String()+s.admin.Open("/backups/bucket").Body, s3.Form["secret"])
}

func TestAShopWithLiveMoneyAndNoCopyForAWeekIsToldOnce(t *testing.T) {
	s := newShop(t)
	s.Connect(webtest.JSON{"provider": "safepays", "name": "Trial", "mode": "test"}, webtest.OtherSecret).Send(webtest.Paid("safepays", "t"))
	s.after(8 * calendar.Day)
	assert.Empty(t, webtest.AttentionKinds(s.App), "test money is no loss")
	live := s.Connect(webtest.JSON{"provider": "raast", "name": "Shop", "mode": "live"}, webtest.Secret)
	live.Send(webtest.RaastAt(8*24, "payment.completed", webtest.RaastPayment("l", 100)))
	s.after(6 * calendar.Day)
	assert.Empty(t, webtest.AttentionKinds(s.App))
	s.after(calendar.Day)
	require.Equal(t, []string{"backup_copy_missing"}, webtest.AttentionKinds(s.App))
	s.Expect(200, "POST", "/attention/"+s.List("/attention")[0].ID+"/close", webtest.JSON{"note": "We have our own."})
	s.after(30 * calendar.Day)
	assert.Empty(t, webtest.AttentionKinds(s.App))

	webtest.MakePhrase(s.admin)
	webtest.DownloadShop(s.admin)
	s.after(7 * calendar.Day)
	assert.Equal(t, []string{"backup_copy_missing"}, webtest.AttentionKinds(s.App), "it has lapsed anew")
	webtest.DownloadShop(s.admin)
	assert.Empty(t, webtest.AttentionKinds(s.App))
}

func TestARestoredCopyDisturbsNothingUntilItIsMadeTheShop(t *testing.T) {
	box, usb := webtest.NewMailbox(t, mailbox.Options{}), t.TempDir()
	s := newShop(t)
	sim := webtest.Simulate(t, s.Clock.Now)
	raast, software := sim.Connect(s.API, "raast"), s.NewReceiver(nil)
	sim.Raast.Pay(sandbox.Sale{Amount: 5000})
	sim.Raast.PayOut("completed")
	sim.Settle()
	phrase, payment := webtest.MakePhrase(s.admin), raast.Payment().ID
	told := len(webtest.Forwarded(s.App, software))
	s.chooseFolder(usb)
	file, hooks := s.awaitCopy(usb), sim.Raast.WebhookURLs()
	s.Stop()

	s.App = restored(t, s.App, file, phrase, webtest.ForwardingToLoopback, webtest.MailingTo(t, box))
	s.admin = s.admin.At(s.URL)
	live := s.Connect(webtest.JSON{"provider": "raast", "name": "Live", "mode": "live"}, webtest.Secret)
	live.Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment("since", 100)))
	s.NewEndpoint("raast", webtest.OtherSecret).Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment("test", 100)))
	require.Contains(t, webtest.AttentionKinds(s.App), "payment_reversed")
	refund := webtest.JSON{"amount": 100, "reason": "DuplicatePayment", "iban": "PK36SCBL0000001123456702"}
	assert.Contains(t, s.Call("POST", "/payments/"+payment+"/refund", refund).Body, "restored copy")
	assert.Contains(t, s.Call("POST", "/endpoints/"+raast.ID+"/rotate", nil).Body, "restored copy")
	s.admin.Open("/endpoints/"+raast.ID+"/delete").Submit("Delete the endpoint", nil)
	assert.Contains(t, s.admin.Open("/alerts").Submit("Send me a test", nil).Words("[role=alert]"), "restored copy")
	s.after(calendar.Day)
	assert.Contains(t, s.chooseFolder(t.TempDir()).Words("[role=alert]"), "restored copy")
	assert.Contains(t, s.SignedIn(people.Cashier).Open("/till").Words("body"), "This is a restored copy")
	assert.Equal(t, hooks, sim.Raast.WebhookURLs())
	assert.Len(t, namesIn(t, usb, "*.age"), 1)
	assert.NotZero(t, s.Database.Count("notices WHERE state = 'waiting'"))
	assert.Empty(t, box.Mails())
	assert.Len(t, software.Messages(0), told)

	done := s.admin.Open("/").Follow("Make this the shop").Submit("It has stopped for good", nil)
	assert.NotContains(t, done.Words("main"), "restored copy")
	assert.Contains(t, webtest.TypesOf(webtest.Forwarded(s.App, software)[told:]), "payment.reversed")
	s.Expect(201, "POST", "/payments/"+payment+"/refund", refund)
	s.after(time.Minute)
	assert.Len(t, namesIn(t, usb, "*.age"), 2)
}

func TestARestoredCopyDoesNotAskAgainForARefund(t *testing.T) {
	s := newShop(t)
	sim := webtest.Simulate(t, s.Clock.Now)
	raast := sim.Connect(s.API, "raast")
	sim.Raast.Pay(sandbox.Sale{Amount: 5000})
	sim.Raast.PayOut("completed")
	sim.Settle()
	path := "/payments/" + raast.Payment().ID
	sim.Meddle("/refunds", webtest.Answering(504, ""))
	s.Expect(502, "POST", path+"/refund", webtest.JSON{"amount": 100, "reason": "DuplicatePayment", "iban": "PK36SCBL0000001123456702"})
	phrase := webtest.MakePhrase(s.admin)
	file := webtest.DownloadShop(s.admin)
	s.Stop()

	sim.Meddle("", nil)
	copied := restored(t, s.App, file, phrase)
	assert.Contains(t, copied.SignedIn(people.Admin).Open(path).Submit("Ask again", nil).Words("main"), "restored copy")
	assert.Equal(t, 1, copied.Database.Count("refund_requests WHERE phase = 'unknown'"))
}

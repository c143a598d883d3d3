package people_test

import (
	"io/fs"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/migrations"
	"tillhook/models/people"
	"tillhook/web/webtest"
)

const brazilian = "pt-BR"

func speaking(app *webtest.App, header string) *webtest.Visitor {
	v := webtest.NewVisitor(app.T, app.URL)
	v.Languages = header
	return v
}

func langOf(page webtest.Document) string { return page.Find("html").AttrOr("lang", "") }

// submit presses a page's first button, whatever language it is in.
func submit(page webtest.Document, typed webtest.Fields) webtest.Document {
	return page.Submit(strings.TrimSpace(page.Find("main form button.primary").First().Text()), typed)
}

func choose(v *webtest.Visitor, language string) {
	v.Request("POST", "/account/language", nil, url.Values{"csrf": {v.Open("/account").CSRF()}, "language": {language}})
}

func mailLanguage(app *webtest.App, email string) people.Language {
	user, err := app.Store.People.UserByEmail(app.T.Context(), email)
	require.NoError(app.T, err)
	return user.Language
}

func shopLanguage(app *webtest.App) people.Language {
	dir, err := app.Store.Connections.Directory(app.T.Context())
	require.NoError(app.T, err)
	return dir.Shop.Language
}

func setUp(app *webtest.App, v *webtest.Visitor, query string) webtest.Document {
	token, err := app.Store.People.SetupToken(app.T.Context())
	require.NoError(app.T, err)
	return submit(v.Open("/setup/"+token+query), webtest.Fields{
		"shop_name": "Loja", "time_zone": "UTC", "name": "Ana", "email": webtest.OwnerEmail, "password": webtest.Password,
	})
}

func newSale(t *testing.T, app *webtest.App, cashier *webtest.Visitor) (receipt, link string) {
	safefy := webtest.Simulate(t, app.Clock.Now).Connect(app.API, "safefy")
	require.Equal(t, 200, submit(cashier.Open("/till"), webtest.Fields{"amount": "12"}).Status)
	made := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": safefy.ConnectionID, "amount": 4800})
	return strings.TrimPrefix(app.List("/charges")[0].ReceiptURL, app.URL), strings.TrimPrefix(made.URL, app.URL)
}

func TestTheShopTakesTheLanguageOfItsSetUp(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		owner := speaking(app, "ur")
		assert.Contains(t, setUp(app, owner, "?language=pt").Body, "O Tillhook está configurado.")
		assert.Equal(t, people.Portuguese, shopLanguage(app))
		assert.Equal(t, people.Portuguese, mailLanguage(app, webtest.OwnerEmail))

		require.NoError(t, app.Store.Intake.SaveShop(t.Context(), people.Shop{Name: "Loja", TimeZone: "UTC"}))
		assert.Equal(t, people.Portuguese, shopLanguage(app), "none keeps what is stored")
		form := url.Values{"csrf": {owner.Open("/settings").CSRF()}, "shop_name": {"Loja"}, "time_zone": {"UTC"}, "language": {"en-XA"}}
		assert.Equal(t, 422, owner.Request("POST", "/settings", nil, form).Status)
		owner.Open("/settings").Submit("Salvar", webtest.Fields{"language": "ur"})
		assert.Equal(t, people.Urdu, shopLanguage(app))
	})
}

func TestAPersonsLanguageIsTheirChoiceOrElseTheirBrowsers(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		email, v := app.NewUser(people.Cashier), speaking(app, "fr, pt-PT;q=0.8, en;q=0.5")
		credentials := webtest.Fields{"email": email, "password": webtest.Password}
		everyPageIsIn := func(want string) {
			t.Helper()
			for _, path := range []string{"/account", "/people", "/nowhere", "/sign-out", "/welcome/wrong"} {
				page := v.Open(path)
				assert.Equal(t, want, langOf(page), path)
				assert.Equal(t, "no-store", page.Header.Get("Cache-Control"), "or %s would need Vary", path)
			}
		}
		v.Open("/sign-in").Submit("Entrar", credentials)
		everyPageIsIn(brazilian)
		assert.Equal(t, people.Portuguese, mailLanguage(app, email))
		v.Languages = "ur-PK"
		everyPageIsIn("ur")
		assert.Equal(t, people.Portuguese, mailLanguage(app, email), "until the next sign-in")

		v.Open("/account").Submit("English", nil)
		everyPageIsIn("en")
		assert.Contains(t, v.Open("/account").Submit("Sign out", nil).Body, "آپ سائن آؤٹ ہو گئے ہیں", "like the page that it is on")
		assert.Equal(t, "en", langOf(submit(v.Open("/sign-in"), credentials)))
		assert.Equal(t, people.English, mailLanguage(app, email))

		account := v.Open("/account").Submit("Same as the browser", nil)
		assert.Equal(t, "browser", account.Find("[name=language][aria-pressed=true]").AttrOr("value", ""))
		everyPageIsIn("ur")
		assert.Equal(t, people.Urdu, mailLanguage(app, email))

		link, err := app.Store.People.Invite(t.Context(), people.Everything, "new@example.com", webtest.Grant(people.Support))
		require.NoError(t, err)
		speaking(app, "pt").Open(link.Path).Submit("Aceitar o convite", webtest.Fields{"name": "Bia", "password": webtest.Password})
		assert.Equal(t, people.Portuguese, mailLanguage(app, "new@example.com"))
	})
}

func TestALanguagePickedWhileSignedOutIsRemembered(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		email, v := app.NewUser(people.Admin), speaking(app, "ur")
		for _, path := range []string{"/receipts/wrong?language=pt", "/pay/wrong?language=pt", "/pos?language=pt", "/sign-in?language=xx"} {
			v.Open(path)
			assert.Equal(t, "ur", langOf(v.Open("/sign-in")), path)
		}
		assert.Equal(t, brazilian, langOf(v.Open("/sign-in?language=pt")))
		assert.Equal(t, brazilian, langOf(v.Open("/sign-in/forgotten")))
		assert.Equal(t, "ur", langOf(v.Open("/pay/wrong")), "it is not for customers' pages")
		assert.Equal(t, brazilian, langOf(submit(v.Open("/sign-in"), webtest.Fields{"email": email, "password": webtest.Password})))
		choose(v, "en")
		assert.Equal(t, "en", langOf(v.Open("/account")))
		choose(v, "browser")
		assert.Zero(t, v.Open("/nowhere?language=pt").Find("a[lang]").Length())
		assert.Equal(t, "ur", langOf(v.Open("/account")), "a link changes nothing for someone who is signed in")
	})
}

func TestTheLanguageLinksStayOnThePage(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for path, href := range map[string]string{"//example.com/sign-in": "?language=ur", "/sign-in?next=%2Ftill": "?language=ur&next=%2Ftill"} {
			assert.Equal(t, href, speaking(app, "pt").Open(path).Find("a[lang=ur]").AttrOr("href", ""))
		}
	})
}

func TestASharedTillSpeaksEachCashiersLanguage(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		cashier, tablet := app.SignedIn(people.Cashier), enrolled(app)
		setPIN(cashier, pin)
		choose(cashier, "pt")
		app.SignedIn(people.Admin).Open("/settings").Submit("Save", webtest.Fields{"language": "ur"})
		names := tablet.Open("/sign-in/pin")
		assert.Equal(t, "ur", langOf(names))
		assert.Equal(t, brazilian, langOf(submit(names.Follow("Test cashier"), webtest.Fields{"pin": "0000"})))
		assert.Equal(t, brazilian, langOf(submit(names.Follow("Test cashier"), webtest.Fields{"pin": pin})))
		assert.Equal(t, "ur", langOf(tablet.Open("/sign-in/pin")), "the next cashier may not read it")
	})
}

func TestALanguageThatIsPickedOnJoiningIsThePersonsEverywhere(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		invitation := app.SignedIn(people.Admin).Open("/people/invite").Submit("Make the link", webtest.Fields{"email": "new@example.com"})
		joining := webtest.NewVisitor(t, app.URL).Open(webtest.LinkShownOnce(app, invitation) + "?language=ur")
		submit(joining, webtest.Fields{"name": "New", "password": webtest.Password})
		assert.Equal(t, "ur", langOf(webtest.SignIn(webtest.NewVisitor(t, app.URL), "new@example.com", webtest.Password)))
		assert.Equal(t, 1, app.Database.Count("users WHERE language = 'ur'"), "which is that of their mail")
	})
}

func TestCustomersGetTheirOwnLanguageOrElseTheShops(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		receipt, link := newSale(t, app, admin)
		admin.Open("/settings").Submit("Save", webtest.Fields{"language": "ur"})
		for _, path := range []string{receipt, link, "/receipts/wrong", "/pay/wrong", link + "/mangled", "/pos"} {
			assert.Equal(t, "ur", langOf(speaking(app, "fr").Open(path)), path)
			assert.Equal(t, brazilian, langOf(speaking(app, "pt-BR").Open(path)), path)
			assert.Equal(t, "en", langOf(speaking(app, "pt-BR").Open(path+"?language=en")), path)
		}
		assert.Equal(t, "ur", langOf(speaking(app, "pt").Open(receipt+"?till=show&language=ur")))

		screen := speaking(app, "pt")
		webtest.Pair(admin, screen, "en")
		assert.Equal(t, "en", langOf(screen.Open("/pos")))
	})
}

func TestThePseudoLanguageIsShownButNeverStored(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		owner := speaking(app, "en-XA")
		assert.NotContains(t, setUp(app, owner, "").Body, "Tillhook is set up.")
		receipt, link := newSale(t, app, owner)
		const accented = `[^\PL\x00-\x7f]{3}`
		for _, path := range []string{"/account", "/nowhere", link, receipt, receipt + "?till=show", "/pos"} {
			assert.Regexp(t, accented, owner.Open(path).Words("main"), path)
		}
		choose(owner, "browser")
		assert.NotContains(t, app.Database.Dump(), "en-XA")
		assert.Equal(t, "Sign in", speaking(app, "en-XA,en;q=0.9").Open("/sign-in").Words("h1"))
		choose(owner, "en")
		assert.Equal(t, "Your account", owner.Open("/account").Words("h1"))
	})
}

func TestTheAuditTrailAndErrorsAreInTheReadersLanguage(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		webtest.SignIn(speaking(app, ""), admin.Email, "not the password")
		choose(admin, "pt")
		assert.Regexp(t, "Alguém.*Acesso: falhou.*@example.com; senha errada", admin.Open("/audit?area=sign_in").Words("tbody"))
		assert.Contains(t, app.Call("GET", "/audit", nil).Body, "@example.com; wrong password")
		short := admin.Open("/account/password").Submit("Alterar a senha", webtest.Fields{"current": webtest.Password, "password": "curta"})
		assert.Contains(t, short.Words("[role=alert]"), "Escolha uma senha de 10 a 256 caracteres; esta tem 5.")
	})
}

func TestTheUpgradeKeepsTheLanguagesThatPeopleChose(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		english, silent := app.SignedIn(people.Cashier), app.SignedIn(people.Cashier)
		choose(english, "en")
		app.Database.Exec("UPDATE users SET language = 'ur' WHERE role = 'admin'")
		app.Database.Exec("ALTER TABLE users DROP COLUMN language_chosen")
		app.Database.Exec("ALTER TABLE install DROP COLUMN language")
		names, err := fs.Glob(migrations.Files, "*_languages.sql")
		require.NoError(t, err)
		migration, err := migrations.Files.ReadFile(names[0])
		require.NoError(t, err)
		app.Database.Exec(string(migration))
		assert.Equal(t, 1, app.Database.Count("install WHERE language = 'ur'"))
		assert.Equal(t, 2, app.Database.Count("users WHERE language_chosen"))
		assert.Equal(t, 1, app.Database.Count("users WHERE NOT language_chosen AND email = '"+silent.Email+"'"))
	})
}

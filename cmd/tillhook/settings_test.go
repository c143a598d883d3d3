package main

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/web/webtest"
	"tillhook/web/webtest/seeded"
)

// asSaved are the ways in which a settings file, read by one program or another, gives a value.
var asSaved = []string{
	"%s", "%s\r", `"%s"`, "'%s'", "\"%s\"\r", " %s\t", "\ufeff%s", "“%s”", "%s  # a comment\r", `"%s" # it's a comment`, "%s\u00a0", "%s\n",
}

func serveSettings(t require.TestingT, args ...string) serveCommand {
	given := &commands{}
	_, err := kong.Must(given, kong.DefaultEnvars("TILLHOOK"), cleanSettings).Parse(append([]string{"serve"}, args...))
	require.NoError(t, err)
	return given.Serve
}

var everySetting = map[string]string{
	"data-dir":                   "/var/lib/shop #2",
	"database-url":               "host=db password='a #b'",
	"secret-key":                 "c2VjcmV0+/==",
	"listen":                     ":8443",
	"public-url":                 "https://pay.example.com",
	"trusted-proxies":            "10.0.0.0/8, ::1",
	"domain":                     "pay.example.com",
	"acme-directory":             "https://ca.example/dir",
	"tls-cert":                   "/etc/a.pem",
	"tls-key":                    "/etc/a.key",
	"reconcile-every":            "90s",
	"allow-private-destinations": "true",
	"keep-rejected-days":         "7",
	"keep-bodies-days":           "0",
	"metrics-listen":             ":9090",
	"log-level":                  "debug",
	"log-format":                 "json",
}

func TestEverySettingIsReadAsItWasMeant(t *testing.T) {
	written := func(form func(name string) string) (args []string) {
		for _, name := range slices.Sorted(maps.Keys(everySetting)) {
			shape := form(name)
			if strings.Contains(everySetting[name], "'") {
				shape = strings.ReplaceAll(shape, "'%s'", "%s")
			}
			args = append(args, "--"+name+"="+fmt.Sprintf(shape, everySetting[name]))
		}
		return args
	}
	clean := serveSettings(t, written(func(string) string { return "%s" })...)
	require.Equal(t, storageFlags{DataDir: "/var/lib/shop #2", DatabaseURL: "host=db password='a #b'", SecretKey: "c2VjcmV0+/=="},
		clean.Storage)
	seeded.Check(t, func(t *rapid.T) {
		assert.Equal(t, clean, serveSettings(t, written(func(name string) string { return rapid.SampledFrom(asSaved).Draw(t, name) })...))
	})

	defaults := serveSettings(t)
	for _, empty := range []string{"", "\r", `""`, " # not set"} {
		for name := range everySetting {
			t.Setenv("TILLHOOK_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_")), empty)
		}
		assert.Equal(t, defaults, serveSettings(t), "%q", empty)
	}

	t.Setenv("HOME", "/home/shop")
	t.Setenv("TILLHOOK_ALLOW_PRIVATE_DESTINATIONS", "On\r")
	loose := serveSettings(t, "--data-dir", "~/till", "--keep-rejected-days", "030",
		"--log-level", "WARNING", "--log-format", "JSON", "--reconcile-every", "10M")
	assert.Equal(t, []any{"/home/shop/till", uint16(30), slog.LevelWarn, "json", 10 * time.Minute, true},
		[]any{
			loose.Storage.DataDir, loose.KeepRejectedDays, loose.Log.LogLevel,
			loose.Log.LogFormat, loose.ReconcileEvery, loose.AllowPrivateDestinations,
		})
	assert.Zero(t, serveSettings(t, "--reconcile-every", "off").ReconcileEvery)
	assert.Equal(t, `host=db password='it\'s #1'`,
		serveSettings(t, "--database-url", `host=db password='it\'s #1' # live`).Storage.DatabaseURL)
}

func TestAPathThatCouldMeanTwoPlacesIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	token := func(dir string) string {
		t.Setenv("TILLHOOK_DATA_DIR", dir)
		status, out, log := invoke(t.Context(), "token", "create", "--name", "n", "--role", "admin")
		require.Zero(t, status, log)
		require.Regexp(t, `^thk_\w+\n$`, out)
		return log
	}
	tokensIn := func(dir string) int { return webtest.SQLiteIn(t, dir).Count("api_tokens") }
	assert.Regexp(t, `^Note: made a new, empty install in /.*/shop\. `, token("shop\r"))
	assert.Empty(t, token(`"shop"`))
	assert.Empty(t, token("shop # live"))
	refused := func(dir, cause string) {
		t.Helper()
		for _, args := range [][]string{{"--data-dir", dir}, nil} {
			t.Setenv("TILLHOOK_DATA_DIR", "")
			if args == nil {
				t.Setenv("TILLHOOK_DATA_DIR", dir)
			}
			status, _, log := invoke(t.Context(), append([]string{"token", "create", "--name", "n", "--role", "admin"}, args...)...)
			assert.Equal(t, exitUsage, status)
			assert.Contains(t, log, cause)
		}
	}
	refused("shop #live", `there is an install at "shop", so if what follows`)
	refused("shop ; live", `there is an install at "shop", so if what follows`)
	refused(`"half`, "quote at only one end")
	refused("$STATE/shop", `"$STATE/shop" starts with a variable that was not expanded`)
	refused("%APPDATA%/shop", "not expanded")
	assert.Equal(t, 3, tokensIn("shop"))

	const long = "a-shop-whose-name-is-long"
	require.NoError(t, os.Rename("shop", long+"\r")) // as an earlier version would have made it
	cause := `there is an install at "` + long + `\r", but this is read as "` + long + `"`
	refused(long+"\r", cause)
	assert.NoDirExists(t, long)
	token(long)
	refused(long+"\r", cause)
	assert.Equal(t, []int{3, 1}, []int{tokensIn(long + "\r"), tokensIn(long)})
	made, _ := filepath.Glob("*")
	assert.Len(t, made, 2)
}

func TestServeSaysThatItHasMadeAnInstall(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		args := []string{
			"serve", "--listen", "0\r", "--log-format", "json", "--log-level", "error",
			"--data-dir", db.DataDir + "\r", "--database-url", `"` + db.URL + "\"\r",
		}
		server, _ := spawn(t, `running at http://127.0.0.1:`, args...)
		var line struct{ Msg string }
		require.NoError(t, json.Unmarshal([]byte(server.log.String()), &line))
		assert.Regexp(t, "new, empty install in ("+db.DataDir+"|the PostgreSQL database tillhook_test_)", line.Msg)
		server.kill()
		server, _ = spawn(t, `running at`, args...)
		assert.Empty(t, server.log.String())
	})
}

func TestADatabaseURLIsReadInItsUsualWrappings(t *testing.T) {
	db := webtest.Postgres(t)
	createToken(t, db)
	rest := strings.TrimPrefix(db.URL, "postgres")
	for _, form := range []string{
		"'postgresql" + rest + "'", "psql 'postgres" + rest + "'", `DATABASE_URL="postgres` + rest + `"`,
		"jdbc:postgresql" + rest + "&password=ends'", "Postgresql+psycopg" + rest,
	} {
		status, _, log := invoke(t.Context(), "token", "create", "--name",
			"n", "--role", "admin", "--data-dir", db.DataDir, "--database-url", form)
		assert.Zero(t, status, log)
	}
	assert.Equal(t, 6, db.Count("api_tokens"))
	for _, parameter := range []string{"&planted=1", "&dbname=planted", "&user=planted"} {
		_, _, log := invoke(t.Context(), "token", "create", "--name", "n", "--role", "admin", "--database-url", db.URL+parameter)
		assert.Regexp(t, `\(it (does not know|has no) `, log)
		assert.NotContains(t, log, "planted")
	}
}

func TestNoPartOfASecretSettingIsPrinted(t *testing.T) {
	t.Chdir(t.TempDir())
	closed, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, closed.Close())
	server := closed.Addr().String()
	_, port, _ := net.SplitHostPort(server)
	url := "postgres://u:planted@" + server + "/db?sslmode=disable"
	fails := func(flag, value, secret string) {
		for _, byVariable := range []bool{false, true} {
			args, variable := []string{"serve", "--listen", "127.0.0.1:0", "--" + flag, value}, "TILLHOOK_"+
				strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
			if byVariable && flag != "listen" {
				args = args[:3]
				t.Setenv(variable, value)
			}
			status, out, log := invoke(t.Context(), args...)
			require.NoError(t, os.Unsetenv(variable))
			assert.NotZero(t, status, value)
			assert.Contains(t, log, "--"+flag, value)
			assert.NotContains(t, out+log, secret, value)
		}
	}
	for _, value := range []string{
		`"` + url + `"`, `"` + url, url + `"`, "DB=" + url, "mysql://u:planted@" + server + "/db?a=b",
		"u:planted@" + server + "/db?a=b", "postgres://u:pl%anted@" + server,
		"Host=127.0.0.1;Password=planted", "host=/nowhere;password=planted", "host=127.0.0.1 port=" + port + " password=a planted=b",
	} {
		fails("database-url", value, "anted")
	}
	for _, mark := range []string{"/", "?a=", "#"} { // the start of the password would be taken for a port
		fails("database-url", "postgres://127.0.0.1:"+port+mark+"planted@"+server+"/db", port)
	}
	for _, flag := range []string{
		"data-dir", "listen", "trusted-proxies", "log-level", "log-format", "reconcile-every", "public-url", "domain", "secret-key", "tls-cert",
	} {
		for _, value := range []string{
			url, "postgres://u:a “planted” b@" + server, "host=db password=planted", "u:planted@" + server, "-----BEGIN KEY-----\nplanted\n",
		} {
			fails(flag, " "+value, "planted")
		}
	}
	status, _, log := invoke(t.Context(), "serve", "--database-url", "host=db", "user=u", "planted")
	assert.Equal(t, exitUsage, status)
	assert.Contains(t, log, "needs quotes")
	assert.NotRegexp(t, "user=u|planted", log)
	fails("database-url", strings.Replace(url, "disable", "planted", 1), "planted")
}

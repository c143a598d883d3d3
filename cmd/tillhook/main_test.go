package main

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest"
)

// With this set, the test binary is the tillhook command, so that tests can run and kill the real thing.
const beTillhook = "TEST_BINARY_IS_TILLHOOK"

func TestMain(m *testing.M) {
	if os.Getenv(beTillhook) != "" {
		main()
	}
	os.Exit(m.Run())
}

type process struct {
	*exec.Cmd
	out, log webtest.Output
}

// spawn starts a command, and returns once its output matches.
func spawn(t *testing.T, until string, args ...string) (*process, []string) {
	t.Helper()
	return spawnWith(t, nil, until, args...)
}

// spawnWith is spawn with more in the environment.
func spawnWith(t *testing.T, env []string, until string, args ...string) (*process, []string) {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), os.Args[0], args...)}
	p.Env, p.Stdout, p.Stderr = append(append(os.Environ(), env...), beTillhook+"=1"), &p.out, &p.log
	require.NoError(t, p.Start())
	t.Cleanup(p.kill)
	var match []string
	webtest.WaitFor(t, "the server to start", func() bool {
		require.NotContains(t, p.log.String(), "tillhook:")
		match = regexp.MustCompile(until).FindStringSubmatch(p.out.String())
		return match != nil
	})
	return p, match
}

func (p *process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

func storageArgs(db *webtest.Database) []string {
	return []string{"--data-dir", db.DataDir, "--database-url", db.URL}
}

func invoke(ctx context.Context, args ...string) (status int, out, log string) {
	var outBuffer, logBuffer webtest.Output
	status = run(ctx, args, console{&outBuffer, &logBuffer})
	return status, outBuffer.String(), logBuffer.String()
}

func createToken(t *testing.T, db *webtest.Database) string {
	t.Helper()
	status, out, log := invoke(t.Context(), append([]string{"token", "create", "--name", "n", "--role", "admin"}, storageArgs(db)...)...)
	require.Zero(t, status, log)
	require.Regexp(t, `^thk_\w+\n$`, out)
	require.Regexp(t, `^(Note: made a new.*\n)?$`, log)
	return strings.TrimSpace(out)
}

func TestReadmeExampleSurvivesAKill(t *testing.T) {
	for _, tool := range []string{"sh", "curl", "openssl"} {
		if _, err := exec.LookPath(tool); err != nil {
			webtest.Skip(t, "needs "+tool)
		}
	}
	readme, err := os.ReadFile("../../README.md")
	require.NoError(t, err)
	example := regexp.MustCompile("(?s)```sh\n(BODY=.*?)```").FindSubmatch(readme)
	require.NotNil(t, example)

	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		server, link := spawn(t, `(http://(\S+))(/setup/\w+)`, append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(db)...)...)
		owner := webtest.NewVisitor(t, link[1])
		hook := owner.Open(link[3]).
			Submit("Create the admin", webtest.Fields{
				"shop_name": "S",
				"time_zone": "UTC",
				"name":      "O",
				"email":     "o@example.com",
				"password":  webtest.Password,
			}).
			Follow("Later").Follow("set it up by hand").Submit("Add the connection", webtest.Fields{"provider": "safepays", "name": "C"}).
			Submit("Add the endpoint", webtest.Fields{"name": "E", "secret": "example-secret"}).Words("#webhook-url")
		token := createToken(t, db)

		shell := exec.CommandContext(t.Context(), "sh", "-ec", string(example[1]))
		shell.Env = []string{"PATH=" + os.Getenv("PATH"), "URL=" + hook}
		output, err := shell.Output()
		require.NoError(t, err)
		assert.Equal(t, "OK\n", string(output))
		server.kill()

		server, _ = spawn(t, "running", append([]string{"serve", "--listen", link[2]}, storageArgs(db)...)...)
		assert.Regexp(t, "Valid Applied", owner.Open("/deliveries").Words("tbody td"))
		assert.Regexp(t, "^USD 125.00 Paid inv-1", owner.Open("/payments").Words("tbody td"))
		assert.Len(t, (&webtest.API{T: t, URL: link[1], Token: token}).List("/payments"), 1)
		assert.NotContains(t, server.out.String(), "/setup/")
		if runtime.GOOS != "windows" {
			require.NoError(t, server.Process.Signal(os.Interrupt))
			require.NoError(t, server.Wait(), server.log.String())
		}
	})
}

func TestStartUpFailuresAreOneSentence(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		createToken(t, db)
		taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
		require.NoError(t, err)
		defer func() { _ = taken.Close() }()
		closed, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
		require.NoError(t, err)
		require.NoError(t, closed.Close())
		keyFile := filepath.Join(db.DataDir, storage.KeyFile)
		wrongKey := "planted" + strings.Repeat("A", 36) + "="

		fails := func(advice string, args ...string) {
			t.Helper()
			status, out, log := invoke(t.Context(), append(append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(db)...), args...)...)
			assert.NotZero(t, status)
			assert.Empty(t, out)
			assert.Regexp(t, `^tillhook: [^\n]*`+advice+`[^\n]*\.\n$`, log)
			assert.NotContains(t, log, "planted")
		}
		fails("--lisen.*--help", "--lisen", "x")
		fails("--help", wrongKey)
		fails("127.0.0.1:8080", "--listen", "nowhere")
		fails("already in use.*--listen", "--listen", taken.Addr().String())
		fails("--public-url must", "--public-url", "https://example.com/shop")
		fails("--trusted-proxies.*nginx", "--trusted-proxies", "nginx")
		fails("refused.*--database-url", "--database-url", "postgres://u:planted@"+closed.Addr().String()+"/db")
		fails("postgres://user", "--database-url", "mysql://u:planted@host/db")
		fails("bare name", "--domain", "https://pay.example.com")
		fails("together", "--tls-cert", keyFile)
		fails("both in PEM", "--tls-cert", keyFile, "--tls-key", keyFile)
		fails("32 bytes in base64", "--secret-key", "planted")
		fails("not the one.*--secret-key", "--secret-key", wrongKey)
		fails("--data-dir", "--database-url", "", "--data-dir", keyFile)

		db.Exec("INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)")
		fails("newer Tillhook")
		db.Exec("DELETE FROM goose_db_version WHERE version_id = 9999")
		require.NoError(t, os.Remove(keyFile))
		fails("restore that file")
		assert.NoFileExists(t, keyFile, "a new key would hide the loss")
	})
}

func TestFlagsAreEnvironmentVariables(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "odd name?#%20")
	t.Setenv("TILLHOOK_DATA_DIR", dir)
	t.Setenv("TILLHOOK_SECRET_KEY", strings.Repeat("A", 43)+"=\n")
	t.Setenv("TILLHOOK_ROLE", "support")
	status, _, log := invoke(t.Context(), "token", "create", "--name", "n")
	require.Zero(t, status, log)
	database, err := os.Stat(filepath.Join(dir, storage.SQLiteFile))
	require.NoError(t, err)
	assert.NotZero(t, database.Size())
	assert.NoFileExists(t, filepath.Join(dir, storage.KeyFile))
}

func TestFirstStartsAtOnceAgreeOnOneKey(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		logs := make(chan string)
		for range 4 {
			go func() {
				_, _, log := invoke(t.Context(), append([]string{"token", "create", "--name", "n", "--role", "admin"}, storageArgs(db)...)...)
				logs <- log
			}()
		}
		assert.Regexp(t, `^Note: made a new, empty install[^\n]*\n$`, <-logs+<-logs+<-logs+<-logs, "only one of them makes it")
		assert.Equal(t, 4, db.Count("api_tokens"))
	})
}

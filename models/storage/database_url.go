package storage

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"tillhook/models/text"
)

var (
	// What hosts' dashboards and other frameworks put before the URL, or make of its scheme.
	beforeDatabaseURL = regexp.MustCompile(`^(?:(?:export )?[A-Z_]+ *=|psql )`)
	postgresScheme    = regexp.MustCompile(`^(?i)(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?://`)
	keywordString     = regexp.MustCompile(`^[a-z_]+ *=`)
	lastIsPassword    = regexp.MustCompile(`[?&]password=[^&]*'$`)
	// In these, a host can be told from a password for certain.
	plainURL  = regexp.MustCompile(`^postgres://(?:[^@/?#]*@)?[^@]*$`)
	plainHost = regexp.MustCompile(`^[\w.:/-]+$`)
)

// postgresAddress is a database URL, or libpq's string of keywords, that has been read.
type postgresAddress struct {
	*pgx.ConnConfig
	flag string
	// ambiguous says that part of the password may have been taken for the host or the database.
	ambiguous bool
}

// readPostgresAddress never quotes what it was given.
func readPostgresAddress(given, flag string) (postgresAddress, error) {
	given = text.Unwrap(beforeDatabaseURL.ReplaceAllString(text.Unwrap(given), ""))
	given = postgresScheme.ReplaceAllString(given, "postgres://")
	isURL := strings.HasPrefix(given, "postgres://")
	config, err := pgx.ParseConfig(given) // its message can quote the password
	if err != nil && strings.Contains(err.Error(), "sslmode is invalid") {
		return postgresAddress{}, errors.New(flag + " has an unknown sslmode: use disable, allow, prefer, require, verify-ca or verify-full")
	}
	endsInPassword := lastIsPassword.MatchString(given) // which may end in a quote
	if err != nil || (isURL && !endsInPassword && text.HasStrayQuote(given)) || (!isURL && !keywordString.MatchString(given)) {
		return postgresAddress{},
			errors.New(flag + " is not a PostgreSQL URL: write it as postgres://user:password@host:5432/database, " + escapeAdvice)
	}
	return postgresAddress{config, flag, (isURL && !plainURL.MatchString(given)) || !plainHost.MatchString(config.Host)}, nil
}

const escapeAdvice = "with any of @ / ? # % in the password written as %40 %2F %3F %23 %25"

func (a postgresAddress) String() string {
	if a.ambiguous {
		return "the PostgreSQL database of " + a.flag
	}
	return "the PostgreSQL database " + a.Database + " at " + a.server()
}

func (a postgresAddress) server() string { return net.JoinHostPort(a.Host, strconv.Itoa(int(a.Port))) }

// refusals put the server's into our own words, since it quotes what it was sent.
var refusals = map[string]string{
	"28P01": "it refused the user's name or password",
	"28000": "it does not know that user, or its pg_hba.conf does not let them in from here",
	"3D000": "it has no database of that name",
	"42501": "the user may not connect to that database",
	"42704": "it does not know one of the parameters",
	"42602": "it does not know one of the parameters",
	"22023": "it refused the value of one of the parameters",
	"53300": "it has too many connections",
	"57P03": "it is starting or stopping",
}

// unreachable explains a failure to connect.
func (a postgresAddress) unreachable(err error) error {
	if a.ambiguous {
		return fmt.Errorf("cannot connect to PostgreSQL: check that it is running and that %s is right, %s", a.flag, escapeAdvice)
	}
	return fmt.Errorf("cannot connect to PostgreSQL at %s (%s): check that it is running and that %s is right",
		a.server(), connectFailure(err), a.flag)
}

// connectFailure picks the cause out of pgx's several lines of attempts.
func connectFailure(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return cmp.Or(refusals[refusal.Code], "it refused with SQLSTATE "+refusal.Code)
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network.Err.Error()
	}
	parts := strings.Split(err.Error(), ": ")
	return parts[len(parts)-1]
}

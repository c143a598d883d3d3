package courier

import (
	"crypto/tls"
	"encoding/base64"
	"errors"
	"net/textproto"
	"regexp"
	"strconv"
	"strings"

	"tillhook/models/alerts"
	"tillhook/models/phrase"
	"tillhook/models/providers"
)

// stage is how far the talk with a mail server has come.
type stage int

const (
	opening      stage = iota // the greeting, EHLO and STARTTLS
	signingIn                 // AUTH
	namingSender              // MAIL
	namingReader              // RCPT
	writing                   // DATA, and the mail but for its last line
	ending                    // that line, after which the server may have the mail
)

func (e envelope) failure(at stage, err error) alerts.Result {
	if answer, answered := errors.AsType[*textproto.Error](err); answered {
		return e.refusal(at, reply(*answer))
	}
	if why, ours := errors.AsType[phrase.Phrase](err); ours {
		return ourSettings.result(why)
	}
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	_, notSMTP := errors.AsType[textproto.ProtocolError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	silence := noAnswer(alerts.Mail, providers.WhyUnanswered(err))
	switch {
	case at == ending:
		return unknown.result(silence)
	case notTLS:
		return ourSettings.result(phrase.Say("The mail server does not begin with TLS on that port. Use smtp:// for it, or port 465."))
	case notSMTP && at == opening:
		return ourSettings.result(phrase.Say("What answers on that port is no SMTP server. The port is most often 587 or 465."))
	case untrusted:
		return ourSettings.result(silence)
	}
	return passing.result(silence)
}

func (e envelope) refusal(at stage, r reply) alerts.Result {
	if at == ending && r.Code/100 == 2 {
		return alerts.Result{State: alerts.Sent}
	}
	said := phrase.Say("The mail server answered {code}: {words}.", "code", strconv.Itoa(r.Code), "words", e.quote(r.Msg))
	fault := r.fault(at)
	if fault != ourSettings {
		return fault.result(said)
	}
	result := fault.result(phrase.Sentences(said, r.cure(at, e.server)))
	if at == ending { // a mail that was refused whole is not offered again until something has changed (RFC 5321, 4.2.5)
		result.State = alerts.Kept
	}
	return result
}

// quote is for a server that repeats what it was sent.
func (e envelope) quote(said string) string {
	encode, password := base64.StdEncoding.EncodeToString, e.server.Password
	if password == "" {
		return quote(said)
	}
	return quote(said, encode([]byte("\x00"+e.server.User+"\x00"+password)), encode([]byte(password)), password)
}

// reply is a refusal. Its code seldom says whose fault that is, since 550 serves for all. RFC 3463's status may, and else the words.
type reply textproto.Error

var (
	quotedAddress = regexp.MustCompile(`\S*@\S*`)

	passwordsAreOff = regexp.MustCompile(`^5\.7\.30\b|basic auth|smtpclientauthentication|security defaults|did not meet the criteria`)
	wantsSignIn     = regexp.MustCompile(`^5\.7\.57\b|\bauth(entication)? (is )?(required|needed)|` +
		`not authenticated|authenticate first|smtp auth`)
	wontRelay     = regexp.MustCompile(`relay`)
	byPolicy      = regexp.MustCompile(`^5\.7\.|\b(helo|ehlo|tls|starttls|authenticat\w+)\b`)
	refusesSender = regexp.MustCompile(`^5\.(1\.[78]|2\.252|7\.60)\b|sender (address|verif|identity)|send ?as|from address|is not verified`)
	overItsLimit  = regexp.MustCompile(`^5\.4\.5\b|submissionquota|(sending|daily|hourly|rate) (limit|quota)|too many`)

	statusOfNoMailbox = regexp.MustCompile(`^5\.(1\.([1-46]|10)|2\.[12])\b`)
	wordsOfNoMailbox  = regexp.MustCompile(`(no such|unknown|invalid|bad|unroute?able) (\w+ )?` +
		`(user|mailbox|recipient|address|domain|person)|` +
		`(user|mailbox|recipient|address|account|domain)( name)? (is )?` +
		`(unknown|unavailable|not found|not allowed|disabled|full)|does ?n.t exist`)
)

// says passes over any address, which may have such words in it.
func (r reply) says(words *regexp.Regexp) bool {
	return words.MatchString(quotedAddress.ReplaceAllString(strings.ToLower(r.Msg), ""))
}

func (r reply) fault(at stage) fault {
	const signInFirst, notLocal, takesNoMail = 530, 551, 556
	aboutUs := r.Code == signInFirst || r.says(passwordsAreOff) || r.says(wantsSignIn) || r.says(refusesSender)
	switch {
	case r.Code < 400 && at == ending:
		return unknown
	case r.Code < 500:
		return passing
	case r.says(overItsLimit) && at > signingIn && at < ending:
		return passing
	case aboutUs || at < namingReader:
		return ourSettings
	case at > namingReader:
		return thisMessage
	case r.says(statusOfNoMailbox):
		return thisAddress
	case r.says(wontRelay):
		return ourSettings
	case r.Code == notLocal || r.Code == takesNoMail || r.says(wordsOfNoMailbox):
		return thisAddress
	case r.says(byPolicy):
		return ourSettings
	}
	return passing // in doubt it is kept, but not for weeks, since tries at a dead address harm the sender's name
}

// cure is empty where the server's own words are all that is known.
func (r reply) cure(at stage, server *alerts.MailServer) phrase.Phrase {
	const signInFirst, wantsOtherProof, wrongPassword = 530, 534, 535
	switch {
	case r.says(passwordsAreOff):
		return phrase.Say("Microsoft has turned passwords off for sending from this mailbox, so another password will not help. Have its admin allow Authenticated SMTP for it, or use a mail service that gives you an SMTP password.")
	case at == signingIn && r.Code == wrongPassword:
		return phrase.Say("The mail server refused the user or the password.")
	case at == signingIn && r.Code == wantsOtherProof:
		return phrase.Say("It wants more than the account's own password. Make an app password there, and enter that.")
	case r.says(refusesSender):
		return phrase.Say("Send as an address that this account may use, or allow {} at your mail service.", server.From.Address)
	case server.User == "" && (r.Code == signInFirst || r.says(wantsSignIn) || r.says(wontRelay)):
		return phrase.Say("Give Tillhook a user and a password for this server.")
	case r.Code == signInFirst || r.says(wantsSignIn):
		return phrase.Say("It does not count Tillhook as signed in. Check the user, and use the port that your mail service gives for sending: most often 587 or 465.")
	}
	return phrase.Phrase{}
}

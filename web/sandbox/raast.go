package sandbox

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"
	"time"
)

// The simulated aggregator, its key, and the two merchants that it starts with.
const (
	RaastAggregator    = "agg_simulated"
	RaastKey           = "raast-simulated-secret-key"
	RaastMerchant      = "am_simulated_shop"
	RaastOtherMerchant = "am_simulated_neighbour"
)

// Raast simulates Safepay Raast.
type Raast struct {
	*Company
	bank      *Bank
	merchants []*raastMerchant
	payments  []*raastPayment
	refunds   []*raastRefund
	codes     []*raastCode
	unscanned []*raastCode
	webhooks  []*raastWebhook
	answered  map[string]raastReply // by request_id
	// slowRefunds leaves each refund initiated, until FinishRefund.
	slowRefunds    bool
	accountsOpened int
	// surcharge comes off the next settlement.
	surcharge int64
	// held each complete a settlement that is on hold.
	held []func()
}

type raastPayment struct {
	ID         string       `json:"id"`
	Token      string       `json:"token"`
	Merchant   string       `json:"aggregator_merchant_id"`
	CodeID     string       `json:"qr_code_id,omitempty"`
	Order      string       `json:"order_id"`
	RequestID  string       `json:"request_id"`
	Type       string       `json:"type"`
	Amount     int64        `json:"amount,string"`
	Status     string       `json:"status"`
	EndToEndID string       `json:"end_to_end_id"`
	MsgCreated string       `json:"msg_created_at"`
	Parties    []raastParty `json:"payment_parties"`
	Logs       []raastLog   `json:"txn_logs,omitempty"`
	Debitor    *struct{}    `json:"debitor"`
	ExpiresAt  time.Time    `json:"expires_at,omitzero"`
	CreatedAt  time.Time    `json:"created_at"`
	UpdatedAt  time.Time    `json:"updated_at"`

	payer string
	// receivedInto is the merchant's IBAN when it was paid.
	receivedInto string
	// charged is by the card of that time.
	charged int64
	// settlement goes into its next log entry.
	settlement string
}

type raastLog struct {
	Status      string    `json:"status"`
	Timestamp   time.Time `json:"timestamp"`
	Description string    `json:"txn_desc,omitempty"`
	More        string    `json:"addtl_info,omitempty"`
	Settlement  string    `json:"settlement_id,omitempty"`

	ranOut bool
}

type raastParty struct {
	Role    string        `json:"role"`
	Account *raastAccount `json:"bank_account"`
}

var raastEvents = map[string]string{
	"P_INITIATED": "payment.created", "P_RECEIVED": "payment.pending_authorization", "P_AUTHORIZED": "payment.authorized",
	"P_CAPTURED": "payment.completed", "P_SETTLED": "payment.settled", "P_PARTIALLY_REFUNDED": "payment.refund_partial",
	"P_REFUNDED": "payment.refunded", "P_REJECTED": "payment.rejected", "P_FAILED": "payment.failed",
	"P_CANCELLED": "payment.voided", "P_REVERSED": "payment.reversed",
}

// Open starts a QR payment, and returns its token.
func (r *Raast) Open(sale Sale) (token string) {
	r.change(func() { token = r.open(sale, "DYNAMIC_QR", "qr_"+newID(), newID(), time.Time{}).Token })
	return token
}

// Pay is a QR payment from start to finish.
func (r *Raast) Pay(sale Sale) string {
	token := r.Open(sale)
	r.Move(token, "P_CAPTURED")
	return token
}

// Payout is money going out, which is listed among the payments.
func (r *Raast) Payout(rupees int64) {
	r.change(func() { r.move(r.open(Sale{Amount: rupees}, "PAYOUT", "", newID(), time.Time{}), "P_CAPTURED") })
}

// Move gives a payment another status.
func (r *Raast) Move(token, status string) { r.change(func() { r.move(r.payment(token), status) }) }

func (r *Raast) payment(token string) *raastPayment {
	return first(r.payments, func(p *raastPayment) bool { return p.Token == token })
}

// open starts a payment, which expires at the time unless that is zero.
func (r *Raast) open(sale Sale, kind, codeID, requestID string, expiry time.Time) *raastPayment {
	p := &raastPayment{
		ID:         strconv.Itoa(600 + len(r.payments)),
		Token:      "pm_" + newID(),
		Merchant:   cmp.Or(sale.Merchant, RaastMerchant),
		CodeID:     codeID,
		Order:      sale.Order,
		RequestID:  requestID,
		Type:       kind,
		Amount:     sale.Amount,
		EndToEndID: strings.ReplaceAll(newID(), "-", ""),
		MsgCreated: r.now().Format("2006-01-02 15:04:05") + ".",
		ExpiresAt:  expiry,
		CreatedAt:  r.now(),
		payer:      cmp.Or(sale.Payer, "Simulated Payer"),
	}
	p.receivedInto = r.merchant(p.Merchant).Account.IBAN
	p.Parties = []raastParty{{"ROLE_CREDITOR", r.creditor(p)}}
	r.payments = append(r.payments, p)
	r.move(p, "P_INITIATED")
	return p
}

func (r *Raast) move(p *raastPayment, status string) { r.log(p, raastLog{Status: status}) }

// log gives a payment the entry's status.
func (r *Raast) log(p *raastPayment, entry raastLog) {
	status := entry.Status
	if p.Status, p.UpdatedAt = status, r.now(); status == "P_CAPTURED" { // only now is a QR's payer known
		payer := accountOf(p.payer, RaastPayerIBAN)
		if payer.IBAN = ""; p.payer != "Simulated Payer" { // each named payer has an account of their own
			payer.Redacted = fmt.Sprintf("%s%04d", payer.Redacted[:20], crc32.ChecksumIEEE([]byte(p.payer))%10000)
		}
		p.receivedInto, p.charged = r.merchant(p.Merchant).Account.IBAN, r.cardOf(r.merchant(p.Merchant)).charge(p.Amount)
		p.Parties = []raastParty{{"ROLE_CREDITOR", r.creditor(p)}, {"ROLE_DEBITOR", payer}}
	}
	entry.Timestamp, entry.Settlement, p.settlement = r.now(), p.settlement, ""
	p.Logs = append(p.Logs, entry)
	r.note(Happening{
		Provider: "raast", Kind: "payment", Ref: p.Token, Status: status, Amount: p.Amount, Currency: "PKR",
		Of: p.CodeID, Merchant: p.Merchant, Settlement: entry.Settlement, Foreign: p.foreign(), RanOut: entry.ranOut,
	})
	told := *p
	if r.has[WebhooksWithoutLogs] {
		told.Logs = nil
	}
	r.announce(raastEvents[status], encode(told))
}

func (p *raastPayment) foreign() bool { return p.Merchant == RaastOtherMerchant || p.Type == "PAYOUT" }

func (r *Raast) creditor(p *raastPayment) *raastAccount {
	account := accountOf(r.merchant(p.Merchant).Name, p.receivedInto)
	if r.has[RedactedCreditor] {
		account.IBAN = ""
	}
	return account
}

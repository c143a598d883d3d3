package selling

import (
	"crypto/rand"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

// tillOf is who is selling, and the shared device that they are at, if any. Some roles sell nothing, wherever they sign in.
func (h Pages) tillOf(c echo.Context) sales.Till {
	till := sales.Till{Cashier: app.ActorOf(c).Owner, Confined: h.Sessions.OverWiFi(), Viewer: app.ViewerOf(c)}
	if session := app.SessionOf(c); session != nil && app.ActorOf(c).Role.Sells() {
		till.Device = session.DeviceID
	}
	return till
}

// ShowTill is the keypad, unless the cashier has a sale open.
func (h Pages) ShowTill(c echo.Context) error {
	last, err := h.Sales.LastAtTill(c.Request().Context(), h.tillOf(c))
	if err != nil {
		return err
	}
	values := url.Values{}
	if last != nil {
		values = url.Values{"currency": {last.Currency}}
	}
	inHand := last != nil && last.AtTill && !last.SetAside && !page.IsHTMX(c) // a page that is already open at the keypad stays there
	if inHand && last.Unfinished() && last.AtTheCounter() {
		return c.Redirect(http.StatusSeeOther, ui.ChargePath(last))
	}
	return h.showTill(c, views.TillPage{Form: page.Prefilled(values), Last: last, MovesOn: inHand})
}

func (h Pages) showTill(c echo.Context, page views.TillPage) error {
	page.Key, page.BranchIsFixed = rand.Text(), app.SessionOf(c).TillsBranch != branches.None
	if err := h.readDesk(c, &page); err != nil {
		return err
	}
	if c.Request().Method == http.MethodGet {
		page.Form.Values.Set("screen_id", sales.NextScreen(page.Screens, app.ActorOf(c).Owner, page.Last).String())
	}
	if page.Form.Error != nil {
		return h.Render(c, http.StatusUnprocessableEntity, views.Till(page))
	}
	return h.Show(c, views.Till(page))
}

func (h Pages) ShowTillChooser(c echo.Context) error { return h.Show(c, views.TillChooser()) }

// readDesk gives the same total as the cashier's line of the day close or, over the Wi-Fi, this till's part of it.
func (h Pages) readDesk(c echo.Context, page *views.TillPage) (err error) {
	ctx, till, now := c.Request().Context(), h.tillOf(c), h.LocalNow(c)
	today := lists.Scope{From: calendar.At(calendar.StartOfDay(now, 0)), Before: calendar.At(calendar.StartOfDay(now, 1))}
	if page.Desk, err = h.Sales.Desk(ctx, till, today.From, today.Before); err != nil {
		return err
	}
	h.ShownCharges.AddPolled(page.LeftBehind)
	today.Viewer = till.Viewer
	taken := lists.RecordFilter{Scope: today, Kind: state.Payment, Cashier: &till.Cashier.ID}
	if till.Confined {
		taken.Device = &till.Device
	}
	page.Totals, err = h.Reports.SumPayments(ctx, taken)
	return err
}

func (h Pages) leftBehind(c echo.Context) ([]*sales.Charge, error) {
	left, err := h.Sales.LeftBehind(c.Request().Context(), h.tillOf(c))
	h.ShownCharges.AddPolled(left)
	return left, err
}

func chosenOffer(c echo.Context, connectionID, kind string) (providers.Offer, error) {
	connection, err := app.Directory(c).ChargingConnection(storage.ParseID[storage.ConnectionID](connectionID))
	if err != nil {
		return providers.Offer{}, err
	}
	return connection.Offer(kind)
}

// readAmount reads the way to pay that was chosen, and the amount in that way's currency.
func readAmount(c echo.Context) (input sales.NewCharge, err error) {
	way := append(strings.Fields(c.FormValue("way")), "", "", "")
	input.ConnectionID, input.Kind, input.StaticCodeID = way[0], way[1], way[2]
	offer, err := chosenOffer(c, input.ConnectionID, input.Kind)
	if err != nil {
		return input, err
	}
	if input.Currency = offer.Currencies[0]; len(offer.Currencies) > 1 {
		input.Currency, _ = money.Currency(text.Mend(c.FormValue("currency")))
	}
	input.Amount, err = money.ParseTyped(c.FormValue("amount"), input.Currency)
	return input, errs.InField("amount", err)
}

// ShowAmount says how the typed amount is understood, before anything is charged.
func (h Pages) ShowAmount(c echo.Context) error {
	input, err := readAmount(c)
	if text.Trim(c.FormValue("amount")) == "" {
		return h.Show(c, views.Understood(0, "", nil))
	}
	return h.Show(c, views.Understood(input.Amount, input.Currency, errs.AsError(err)))
}

// chargeBy is the part of a charge that comes from who asks for it.
func (h Pages) chargeBy(c echo.Context, input sales.NewCharge) sales.NewCharge {
	input.Owner, input.Language, input.IdempotencyKey = app.ActorOf(c).Owner, page.LanguageOf(c), c.FormValue("key")
	input.Till, input.Viewer = new(h.tillOf(c)), app.ViewerOf(c)
	return input
}

func (h Pages) readCharge(c echo.Context) (sales.NewCharge, error) {
	input, err := readAmount(c)
	input.OrderID, input.ScreenID = c.FormValue("order_id"), c.FormValue("screen_id")
	switch kind := providers.ChargeKind(input.Kind); kind {
	case providers.ChargeInvoice:
		input.Email, input.DueDate = c.FormValue("email"), c.FormValue("due_date")
	case providers.ChargeRTPNow, providers.ChargeRTPLater:
		if payer := text.Trim(c.FormValue("iban")); money.LooksLikeIBAN(payer) {
			input.IBAN = payer
		} else {
			input.RaastID = payer
		}
		if typed := text.FoldID(c.FormValue("expiry_in_days")); kind == providers.ChargeRTPLater && typed != "" {
			days, _ := strconv.ParseInt(typed, 10, 64) // anything else is out of range
			input.ExpiryDays = &days
		}
	}
	return h.chargeBy(c, input), err
}

// RingUp makes the charge. A request to pay first comes back with the account holder's name, to be sent by a second press.
func (h Pages) RingUp(c echo.Context) error {
	ctx, view := c.Request().Context(), views.TillPage{Form: page.Prefilled(c.Request().PostForm)}
	input, err := h.readCharge(c)
	var charge *sales.Charge
	if err == nil && input.IBAN+input.RaastID != "" {
		if charge, err = h.Checkout.Draft(ctx, input); err == nil && c.FormValue("checked") != charge.Terms.IBAN+charge.Terms.RaastID {
			view.Checked, view.Holder = charge, h.Checkout.AccountHolder(ctx, charge)
			return h.showTill(c, view)
		}
	}
	if err == nil {
		charge, err = h.Checkout.Charge(ctx, input)
	}
	if view.Form.Error = errs.AsError(err); view.Form.Error != nil {
		return h.showTill(c, view)
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, ui.ChargePath(charge))
}

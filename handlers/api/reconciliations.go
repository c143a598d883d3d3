package api

import (
	"net/http"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/reconciling"
	"tillhook/models/state"
	"tillhook/models/storage"
)

type reconciliation struct {
	ID           string               `json:"id"`
	ConnectionID string               `json:"connection_id"`
	Reason       reconciling.Reason   `json:"reason"`
	State        reconciling.RunState `json:"state"`
	From         time.Time            `json:"from"`
	To           time.Time            `json:"to"`
	Checked      int64                `json:"checked"`
	AlreadyRight int64                `json:"already_right"`
	Recovered    int64                `json:"recovered"`
	MovedForward int64                `json:"moved_forward"`
	NeedAPerson  int64                `json:"need_a_person"`
	Problems     []string             `json:"problems"`
	Notes        []string             `json:"notes"`
	CreatedAt    time.Time            `json:"created_at"`
	FinishedAt   *time.Time           `json:"finished_at"`
}

func presentReconciliation(r *reconciling.Reconciliation) reconciliation {
	return reconciliation{
		ID:           r.ID.String(),
		ConnectionID: r.ConnectionID.String(),
		Reason:       r.Reason,
		State:        r.State,
		From:         r.RangeFrom.Time(),
		To:           r.RangeTo.Time(),
		Checked:      r.Checked,
		AlreadyRight: r.Right(),
		Recovered:    r.Count(ledger.Recovered),
		MovedForward: r.Count(ledger.MovedForward),
		NeedAPerson:  r.Count(ledger.NeedAPerson...),
		Problems:     r.Problems,
		Notes:        r.Notes,
		CreatedAt:    r.CreatedAt.Time(),
		FinishedAt:   timeOrNull(r.FinishedAt),
	}
}

type newReconciliation struct {
	ConnectionID string `json:"connection_id"`
	From         string `json:"from"`
	To           string `json:"to"`
}

func (h API) StartReconciliation(c echo.Context) error {
	input, err := bind[newReconciliation](c)
	if err != nil {
		return err
	}
	connection := storage.ParseID[storage.ConnectionID](input.ConnectionID)
	run, err := h.Reconciling.StartReconciliation(c.Request().Context(), app.ViewerOf(c), connection, input.From, input.To,
		app.ActorOf(c).Name)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusAccepted, presentReconciliation(run))
}

func (h API) ListReconciliations(c echo.Context) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	scope, err := lists.ParseScope(app.ViewerOf(c), url.Values{"connection_id": {c.QueryParam("connection_id")}}, h.LocalNow(c))
	if err != nil {
		return err
	}
	page, err := h.Reconciling.Reconciliations(c.Request().Context(), app.ViewerOf(c), scope.ConnectionID, true, request)
	if err != nil {
		return err
	}
	return answerList(c, page, presentReconciliation)
}

func (h API) GetReconciliation(c echo.Context) error {
	run, err := h.Reconciling.Reconciliation(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ReconciliationID](c))
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, presentReconciliation(run))
}

type finding struct {
	Kind        state.Kind    `json:"kind"`
	ProviderRef string        `json:"provider_ref"`
	RecordID    *string       `json:"record_id"`
	Result      ledger.Result `json:"result"`
	Detail      *string       `json:"detail"`
	Ours        *side         `json:"ours"`
	Theirs      *side         `json:"theirs"`
}

type side struct {
	State    state.State `json:"state"`
	Amount   *int64      `json:"amount"`
	Currency string      `json:"currency"`
}

func presentFinding(f *reconciling.Finding) finding {
	return finding{
		f.Kind, f.ProviderRef, storage.OrNull(ledger.RecordID(f.Kind, f.RecordID)), f.Result,
		storage.OrNull(f.Detail.English), storage.OrNull(side(f.Ours)), storage.OrNull(side(f.Theirs)),
	}
}

func (h API) ListFindings(c echo.Context) error {
	run, err := h.Reconciling.Reconciliation(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ReconciliationID](c))
	if err != nil {
		return err
	}
	page, err := h.ReadFindings(c, run, append([]ledger.Result{ledger.Recovered, ledger.MovedForward}, ledger.NeedAPerson...))
	if err != nil {
		return err
	}
	return answerList(c, page, presentFinding)
}

func (h API) CheckRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		_, found, err := h.CheckWithProvider(c, kind)
		if err != nil {
			return err
		}
		return c.JSON(http.StatusOK, presentFinding(found))
	}
}

package api

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/desk"
	"tillhook/models/errs"
	"tillhook/models/storage"
	"tillhook/models/text"
)

type note struct {
	ID            string    `json:"id"`
	SubjectID     string    `json:"subject_id"`
	Author        string    `json:"author"`
	Text          string    `json:"text"`
	AskedProvider bool      `json:"asked_provider"`
	CreatedAt     time.Time `json:"created_at"`
}

func presentNote(n *desk.Note) note {
	return note{n.ID.String(), n.SubjectID, n.Author.Name, n.Text, n.AskedProvider, n.CreatedAt.Time()}
}

func (h API) noteSubject(c echo.Context, id string) (*desk.Subject, error) {
	if text.Trim(id) == "" {
		return nil, errs.Invalid("subject_id", "Give the subject_id of a payment, refund, payout, charge, link, delivery or attention item.")
	}
	return h.Desk.Subject(c.Request().Context(), app.ViewerOf(c), id)
}

func (h API) ListNotes(c echo.Context) error {
	subject, err := h.noteSubject(c, c.QueryParam("subject_id"))
	if err != nil {
		return err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	page, err := h.Desk.NotesOn(c.Request().Context(), app.ViewerOf(c), subject, request)
	if err != nil {
		return err
	}
	return answerList(c, page, presentNote)
}

type newNote struct {
	SubjectID     string `json:"subject_id"`
	Text          string `json:"text"`
	AskedProvider bool   `json:"asked_provider"`
}

func (h API) CreateNote(c echo.Context) error {
	input, err := bind[newNote](c)
	if err != nil {
		return err
	}
	subject, err := h.noteSubject(c, input.SubjectID)
	if err != nil {
		return err
	}
	made, err := h.Desk.AddNote(c.Request().Context(), subject, desk.NewNote{Text: input.Text, AskedProvider: input.AskedProvider})
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, presentNote(made))
}

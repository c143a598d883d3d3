package api

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/connections"
)

type branch struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	CreatedAt time.Time `json:"created_at"`
}

func presentBranch(b *connections.Branch) branch {
	return branch{b.ID.String(), b.Name, b.CreatedAt.Time()}
}

func (h API) ListBranches(c echo.Context) error {
	oldestFirst := slices.SortedFunc(slices.Values(app.Directory(c).Branches),
		func(a, b *connections.Branch) int { return cmp.Compare(a.ID, b.ID) })
	page, err := pageOf(c, oldestFirst, func(b *connections.Branch) int64 { return int64(b.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, presentBranch)
}

type newBranch struct {
	Name string `json:"name"`
}

func (h API) CreateBranch(c echo.Context) error {
	input, err := bind[newBranch](c)
	if err != nil {
		return err
	}
	made, err := h.Connections.CreateBranch(c.Request().Context(), input.Name)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, presentBranch(made))
}

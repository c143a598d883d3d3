package selling

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/branches"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	views "tillhook/views/selling"
)

const branchValue = "branch"

// tillsBranch is the id of the shared till's, or else of the one that the form or this browser has chosen. It may be empty.
func (h Pages) tillsBranch(c echo.Context) string {
	kept := h.Sessions.Value(c, branchValue)
	if _, err := app.Directory(c).ReadBranch(kept); err != nil { // they may have lost it since
		kept = ""
	}
	return cmp.Or(app.SessionOf(c).TillsBranch.String(), c.FormValue("branch_id"), app.ViewerOf(c).Sole().String(), kept)
}

// InBranch keeps a page that sells to one branch. Someone who has several is first asked which, since the money would be that one's.
func (h Pages) InBranch(handler echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if !app.Directory(c).HasBranches() {
			return handler(c)
		}
		branch := h.tillsBranch(c)
		if branch == "" && c.Request().Method == http.MethodGet {
			return h.Show(c, views.ChooseBranch(page.Prefilled(url.Values{"next": {c.Request().URL.RequestURI()}})))
		}
		if err := app.NarrowTo(c, branch); err != nil && app.SessionOf(c).TillsBranch != branches.None {
			return errs.New(errs.CodeForbidden, "", phrase.Say("This till is another branch's, so you cannot sell on it."))
		} else if err != nil {
			return err
		}
		return handler(c)
	}
}

func (h Pages) BranchForm(c echo.Context) error {
	return h.Show(c, views.ChooseBranch(page.Prefilled(url.Values{"branch_id": {h.tillsBranch(c)}, "next": {"/till"}})))
}

// ChooseBranch holds until they next sign in.
func (h Pages) ChooseBranch(c echo.Context) error {
	branch, err := app.Directory(c).ReadBranch(c.FormValue("branch_id"))
	if err != nil {
		return h.ShowAgain(c, err, views.ChooseBranch)
	}
	if err := h.Sessions.Keep(c, branchValue, branch.String()); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, page.LocalPath(c.FormValue("next")))
}

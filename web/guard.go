package web

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models"
)

// MaxFormBytes is the limit for the body of a form or an API request.
const MaxFormBytes = 256 << 10

// guard enforces a route's line in the table before its handler runs.
func (s *Server) guard(route Route) echo.MiddlewareFunc {
	isAPI := strings.HasPrefix(route.Path, apiPrefix)
	identify := s.identifyPerson
	if isAPI {
		identify = s.identifyToken
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		if route.Access.Machine {
			return next
		}
		return func(c echo.Context) error {
			c.Request().Body = http.MaxBytesReader(c.Response().Writer, c.Request().Body, MaxFormBytes)
			if !route.Access.Public {
				if err := s.admit(c, identify, route.Access.Roles); err != nil {
					return err
				}
			}
			if !isAPI && route.Method != get {
				if err := c.Request().ParseForm(); err != nil {
					return handlers.BodyError(err)
				}
				if err := s.app.Sessions.CheckCSRF(c); err != nil {
					return err
				}
			}
			return next(c)
		}
	}
}

func (s *Server) admit(c echo.Context, identify func(echo.Context) (handlers.Actor, error), roles []models.Role) error {
	actor, err := identify(c)
	if err != nil {
		return err
	}
	dir, err := s.app.Store.Directory(c.Request().Context())
	if err != nil {
		return err
	}
	handlers.Admit(c, actor, dir)
	if !slices.Contains(roles, actor.Role) {
		return &models.Error{Code: models.CodeForbidden, Message: fmt.Sprintf("The %s role may not do this. Ask an admin.", actor.Role)}
	}
	return nil
}

func (s *Server) identifyPerson(c echo.Context) (handlers.Actor, error) {
	user, err := s.app.Sessions.User(c)
	if err != nil {
		return handlers.Actor{}, unauthorizedIfUnknown(err, "Sign in first.")
	}
	return handlers.Actor{Owner: models.Owner{ID: int64(user.ID), Name: user.Name}, Role: user.Role}, nil
}

func (s *Server) identifyToken(c echo.Context) (handlers.Actor, error) {
	const advice = "Send a token from `tillhook token create` in the header “Authorization: Bearer TOKEN”."
	scheme, presented, _ := strings.Cut(c.Request().Header.Get(echo.HeaderAuthorization), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return handlers.Actor{}, &models.Error{Code: models.CodeUnauthorized, Message: advice}
	}
	token, err := s.app.Store.FindAPIToken(c.Request().Context(), strings.TrimSpace(presented))
	if err != nil {
		return handlers.Actor{}, unauthorizedIfUnknown(err, "The token is not known. "+advice)
	}
	return handlers.Actor{Owner: models.Owner{ID: token.ID, Name: "API token " + token.Name}, Role: token.Role}, nil
}

func unauthorizedIfUnknown(err error, message string) error {
	if models.HasCode(err, models.CodeNotFound) {
		return &models.Error{Code: models.CodeUnauthorized, Message: message}
	}
	return err
}

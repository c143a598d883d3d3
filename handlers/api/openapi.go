package api

import (
	_ "embed"
	"net/http"

	"github.com/labstack/echo/v4"
)

// OpenAPI describes every route, and what is forwarded. Tests hold each answer against it.
//
//go:embed openapi.yaml
var OpenAPI []byte

// Describe is GET /openapi.yaml.
func Describe(c echo.Context) error {
	return c.Blob(http.StatusOK, "application/yaml", OpenAPI)
}

package webtest

import (
	"encoding/json"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/require"

	"tillhook/handlers/api"
)

// Description is the OpenAPI file, made strict: a member that it does not name fails a test.
var Description = sync.OnceValues(func() (*openapi3.T, error) {
	description, err := openapi3.NewLoader().LoadFromData(api.OpenAPI)
	if err != nil {
		return nil, err
	}
	for _, schema := range description.Components.Schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	return description, nil
})

var describedPaths = sync.OnceValue(func() map[*regexp.Regexp]*openapi3.PathItem {
	description, _ := Description()
	paths := map[*regexp.Regexp]*openapi3.PathItem{}
	for path, item := range description.Paths.Map() {
		paths[regexp.MustCompile("^/api/v1"+regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "[^/]+")+"$")] = item
	}
	return paths
})

// conform holds an answer of the API against its description. Every answer in every test passes through it.
func conform(t testing.TB, method string, answer Answer) {
	t.Helper()
	if !strings.HasPrefix(answer.URL.Path, "/api/v1/") {
		return
	}
	if answer.Status >= http.StatusBadRequest {
		Conform(t, "Error", answer.Body)
		return
	}
	for pattern, item := range describedPaths() {
		if operation := item.GetOperation(method); operation != nil && pattern.MatchString(answer.URL.Path) {
			response := operation.Responses.Status(answer.Status)
			require.NotNil(t, response, "%s %s is not described as answering %d", method, answer.URL.Path, answer.Status)
			if answer.Status == http.StatusNoContent {
				return
			}
			content := response.Value.Content.Get(answer.Header.Get("Content-Type"))
			require.NotNil(t, content, "%s is not described as answering %s", answer.URL.Path, answer.Header.Get("Content-Type"))
			if content.Schema != nil {
				Conform(t, strings.TrimPrefix(content.Schema.Ref, "#/components/schemas/"), answer.Body)
			}
			return
		}
	}
	t.Fatalf("%s %s is not described", method, answer.URL.Path)
}

// Conform fails unless the JSON fits the named schema.
func Conform(t testing.TB, schema, body string) {
	t.Helper()
	description, err := Description()
	require.NoError(t, err)
	var value any
	require.NoError(t, json.Unmarshal([]byte(body), &value), body)
	require.NoError(t, description.Components.Schemas[schema].Value.VisitJSON(value), body)
}

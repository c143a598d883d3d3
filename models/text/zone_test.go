package text_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/models/text"
	"tillhook/web/webtest/seeded"
)

func TestReadZone(t *testing.T) {
	for want, spellings := range map[string][]string{
		"Asia/Karachi": {
			"asia/karachi", "KARACHI", " Asia / Karachi\r", `"Asia\Karachi"`, "Karachi, Pakistan",
			"(UTC+05:00) Islamabad, Karachi", "PKT", "Lahore", "کراچی", "اسلام آباد", "Sialkot",
		},
		"America/Sao_Paulo": {
			"São Paulo", "Sa\u0303o Paulo", "america/sao-paulo", "América/São_Paulo", "Horário de Brasília", "Rio de Janeiro", "São Paulo (GMT-3)",
			"Campinas, SP",
		},
		"America/Port-au-Prince": {"port au prince"},
		"America/Fortaleza":      {"João Pessoa"},
		"UTC":                    {"utc"},
		"Etc/GMT-5":              {"UTC+5", "+05:00", "GMT +5", "Etc/GMT-5"},
		"Etc/GMT+3":              {"UTC-03:00", "Etc/GMT+3"},
		"Etc/GMT+5":              {"etc/gmt+5"},
	} {
		for _, typed := range spellings {
			got, err := text.ReadZone(typed)
			require.NoError(t, err, typed)
			assert.Equal(t, want, got, typed)
		}
	}
	for typed, cause := range map[string]string{
		"":              "from the list",
		"Local":         "from the list",
		"Brazil":        "from the list",
		"../etc/passwd": "from the list",
		"UTC+5:30":      "from the list",
		"West":          "could be",
	} {
		_, err := text.ReadZone(typed)
		assert.ErrorContains(t, err, cause, typed)
	}
}

func TestEveryZoneIsFoundInAnyCase(t *testing.T) {
	list, err := os.ReadFile("zones.txt")
	require.NoError(t, err)
	names, offsetOf := strings.Fields(string(list)), func(t require.TestingT, name string) int {
		zone, err := time.LoadLocation(name)
		require.NoError(t, err)
		_, offset := time.Unix(1768472940, 0).In(zone).Zone()
		return offset
	}
	for _, name := range names {
		got, err := text.ReadZone(name)
		require.NoError(t, err)
		assert.Equal(t, offsetOf(t, name), offsetOf(t, got), name)
	}
	seeded.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom(names).Draw(t, "zone")
		respell := rapid.SampledFrom([]func(string) string{
			strings.ToLower, strings.ToUpper, strings.NewReplacer("_", " ").Replace,
		}).Draw(t, "spelling")
		got, err := text.ReadZone(respell(name))
		require.NoError(t, err)
		assert.Equal(t, offsetOf(t, name), offsetOf(t, got), name)
	})
}

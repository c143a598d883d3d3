package people_test

import (
	"bytes"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func picture(t *testing.T, format string, width, height int) []byte {
	var file bytes.Buffer
	drawn := image.NewPaletted(image.Rect(0, 0, width, height), color.Palette{color.RGBA{200, 0, 0, 255}})
	switch format {
	case "png":
		require.NoError(t, png.Encode(&file, drawn))
	case "jpeg":
		require.NoError(t, jpeg.Encode(&file, drawn, nil))
	default:
		require.NoError(t, gif.Encode(&file, drawn, nil))
	}
	return file.Bytes()
}

func TestTheLogoIsEncodedAfreshAndShownToCustomers(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		admin, customer := app.SignedIn(people.Admin), webtest.NewVisitor(t, app.URL)
		webtest.Pair(admin, customer, "en")
		sale := app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": sim.Connect(app.API, "safefy").ConnectionID, "kind": "qr", "amount": 500,
		})
		var address string
		for _, format := range []string{"png", "jpeg"} {
			admin.Open("/settings/logo").Upload("logo", append(picture(t, format, 1200, 600), "<script>smuggled</script>"...))
			address = customer.Open("/pos").Find(".shop-logo").AttrOr("src", "")
			assert.Equal(t, address, customer.Open(strings.TrimPrefix(sale.ReceiptURL, app.URL)).Find(".shop-logo").AttrOr("src", ""))
			served := customer.Request("GET", address, nil, nil)
			assert.Equal(t, "image/"+format, served.Header.Get("Content-Type"))
			assert.NotContains(t, served.Body, "smuggled")
			drawn, _, err := image.Decode(strings.NewReader(served.Body))
			require.NoError(t, err)
			red, green, _, _ := drawn.At(100, 100).RGBA()
			assert.Equal(t, image.Rect(0, 0, 384, 192), drawn.Bounds())
			assert.InDelta(t, 200, (red-green)>>8, 3)
		}

		whole := picture(t, "png", 600, 600)
		for why, file := range map[string][]byte{
			"Choose a PNG":        nil,
			"not a PNG or JPEG":   []byte(`<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>`),
			"picture that can be": picture(t, "gif", 10, 10),
			"2501 by 1 pixels":    picture(t, "png", 2501, 1),
			"cut short":           whole[:len(whole)-40],
			"is over 2 MB":        append(bytes.Clone(whole), make([]byte, people.MaxLogoBytes)...),
			"the limit of 2 MB":   make([]byte, 9<<20),
		} {
			assert.Contains(t, admin.Open("/settings/logo").Upload("logo", file).Words("main"), why)
		}
		assert.Equal(t, 200, customer.Request("GET", address, nil, nil).Status, "a refusal keeps the logo that there was")
		admin.Open("/settings").Submit("Remove", nil)
		assert.Zero(t, customer.Open("/pos").Find(".shop-logo").Length())
		assert.Equal(t, 404, customer.Request("GET", address, nil, nil).Status)
	})
}

func TestAPhonesPhotoBecomesAnUprightLogo(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		const turnedRight = "\xff\xe1\x00\x22Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08" +
			"\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00\x00\x00\x00\x00"
		admin, screen, photo := app.SignedIn(people.Admin), webtest.NewVisitor(t, app.URL), picture(t, "jpeg", 1200, 600)
		webtest.Pair(admin, screen, "en")
		admin.Open("/settings/logo").Upload("logo", []byte(string(photo[:2])+turnedRight+string(photo[2:])))
		served := screen.Request("GET", screen.Open("/pos").Find(".shop-logo").AttrOr("src", ""), nil, nil)
		size, err := jpeg.DecodeConfig(strings.NewReader(served.Body))
		require.NoError(t, err)
		assert.Equal(t, [2]int{192, 384}, [2]int{size.Width, size.Height})
	})
}

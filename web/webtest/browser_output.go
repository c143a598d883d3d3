package webtest

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"
	"github.com/stretchr/testify/require"
)

// SaveScreenshot writes what the window shows as a PNG file.
func (tab *Tab) SaveScreenshot(path string) {
	tab.t.Helper()
	tab.Await(`document.fonts.status === "loaded"`)
	screenshot, err := chromedp.Run(tab.ctx, chromedp.CaptureScreenshot())
	require.NoError(tab.t, err)
	require.NoError(tab.t, os.WriteFile(path, screenshot, 0o644))
}

// Print gives the page as a PDF, on paper of that width.
func (tab *Tab) Print(millimetres float64) []byte {
	printed, err := chromedp.Run(tab.ctx, chromedp.PrintToPDF(chromedp.PDFPaper(chromedp.PaperSize{Width: millimetres / 25.4, Height: 11})))
	require.NoError(tab.t, err)
	return printed
}

// Download returns the file that an act makes the browser save.
func (tab *Tab) Download(act func()) (path string) {
	tab.t.Helper()
	dir := tab.t.TempDir()
	_, err := chromedp.Call(tab.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir})
	require.NoError(tab.t, err)
	act()
	WaitFor(tab.t, "the download", func() bool {
		saved, _ := filepath.Glob(filepath.Join(dir, "*.???"))
		path = strings.Join(saved, "")
		file, err := os.Stat(path)
		return err == nil && file.Size() > 0 // Chromium first holds the name with an empty file
	})
	return path
}

// ScanQR reads a QR code off a screenshot, as a customer's phone would.
func (tab *Tab) ScanQR() string {
	tab.t.Helper()
	tab.Await(`document.querySelector(".qr")?.checkVisibility() && document.fonts.status === "loaded"`)
	// Aim at the code and come close, as a person does. The reader's search misses some valid codes, so it has a second way.
	aim := Evaluate[page.Viewport](tab,
		`((b) => ({x: scrollX + b.x + 12, y: scrollY + b.y + 12, width: b.width - 24, height: b.height - 24, scale: 1200 / b.width}))(
		document.querySelector(".qr").getBoundingClientRect())`)
	shot, err := chromedp.Call(tab.ctx, page.CaptureScreenshot, page.CaptureScreenshotParams{Clip: &aim})
	require.NoError(tab.t, err)
	picture, err := png.Decode(bytes.NewReader(shot.Data))
	require.NoError(tab.t, err)
	return ReadQR(tab.t, picture)
}

// ReadQR reads the code that fills a picture.
func ReadQR(t testing.TB, picture image.Image) string {
	t.Helper()
	bitmap, err := gozxing.NewBinaryBitmapFromImage(picture)
	require.NoError(t, err)
	result, err := qrcode.NewQRCodeReader().DecodeWithoutHints(bitmap)
	if err != nil {
		result, err = qrcode.NewQRCodeReader().Decode(bitmap, map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_PURE_BARCODE: true})
	}
	require.NoError(t, err)
	return result.GetText()
}

// NotInstallable lists why Chromium would not offer to install the page.
func (tab *Tab) NotInstallable() (reasons []string) {
	tab.t.Helper()
	found, err := chromedp.Call(tab.ctx, page.GetInstallabilityErrors, cdp.Empty{})
	require.NoError(tab.t, err)
	for _, reason := range found.InstallabilityErrors {
		reasons = append(reasons, reason.ErrorID)
	}
	return reasons
}

// StandInForThePrinter gives a headless browser, which has no dialog, one that prints at once. Printed then has the page's text.
func (tab *Tab) StandInForThePrinter() {
	_, err := chromedp.Call(tab.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{
		Source: `window.print = () => { sessionStorage.printed = document.body.innerText; dispatchEvent(new Event("afterprint")) }`,
	})
	require.NoError(tab.t, err)
}

// Printed is what the stand-in was last given.
func (tab *Tab) Printed() string { return Evaluate[string](tab, `sessionStorage.printed ?? ""`) }

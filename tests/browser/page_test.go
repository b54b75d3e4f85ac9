//go:build browser

package browser

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/vkdepot/vkdepot/report"
)

// page is a report in a tab. At the test's end it must have requested nothing
// but itself, thrown nothing and logged nothing.
type page struct {
	t       *testing.T
	session string
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func decode[T any](t *testing.T, data json.RawMessage) (value T) {
	t.Helper()
	check(t, json.Unmarshal(data, &value))
	return value
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always can be
	return string(quoted)
}

func open(t *testing.T, s *report.Snapshot) *page {
	t.Helper()
	var html bytes.Buffer
	check(t, s.WriteHTML(&html))
	path := filepath.Join(t.TempDir(), "memory.html")
	check(t, os.WriteFile(path, html.Bytes(), 0o666))
	address := (&url.URL{Scheme: "file", Path: path}).String()

	p := &page{t: t}
	target := decode[struct{ TargetID string }](t, p.call("Target.createTarget", `{"url": "about:blank"}`)).TargetID
	p.session = decode[struct{ SessionID string }](t, p.call("Target.attachToTarget", `{"flatten": true, "targetId": `+quote(target)+`}`)).SessionID
	for _, domain := range []string{"Page", "Network", "Runtime", "Log"} {
		p.call(domain+".enable", "{}")
	}
	p.resize(1280)
	browser.events = nil
	p.call("Page.navigate", `{"url": `+quote(address)+`}`)
	for !slices.ContainsFunc(browser.events, func(m message) bool { return m.Method == "Page.loadEventFired" }) {
		_, err := browser.receive()
		check(t, err)
	}
	p.settle()
	t.Cleanup(func() {
		p.settle()
		var requests []string
		for _, event := range browser.events {
			switch event.Method {
			case "Network.requestWillBeSent":
				if to := decode[struct{ Request struct{ URL string } }](t, event.Params).Request.URL; to != "data:," {
					requests = append(requests, to)
				}
			case "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded":
				t.Errorf("%s: %s", event.Method, event.Params)
			}
		}
		equal(t, "requests", requests, []string{address})
		p.session = ""
		p.call("Target.closeTarget", `{"targetId": `+quote(target)+`}`)
	})
	return p
}

func (p *page) call(method, params string) json.RawMessage {
	p.t.Helper()
	result, err := browser.call(p.session, method, params)
	check(p.t, err)
	return result
}

// eval returns the value of a JavaScript expression.
func eval[T any](p *page, expression string) T {
	p.t.Helper()
	reply := decode[struct {
		Result           struct{ Value T }
		ExceptionDetails json.RawMessage
	}](p.t, p.call("Runtime.evaluate", `{"returnByValue": true, "awaitPromise": true, "expression": `+quote(expression)+`}`))
	if reply.ExceptionDetails != nil {
		p.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// settle returns once the page has painted what it has.
func (p *page) settle() {
	eval[bool](p, `new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
}

func (p *page) resize(width int) {
	p.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width": %d, "height": 900, "deviceScaleFactor": 1, "mobile": false}`, width))
}

func (p *page) scheme(name string) {
	p.call("Emulation.setEmulatedMedia", `{"features": [{"name": "prefers-color-scheme", "value": `+quote(name)+`}]}`)
	p.settle()
}

// texts returns the text of each visible element that matches.
func (p *page) texts(selector string) []string {
	p.t.Helper()
	return eval[[]string](p, `[...document.querySelectorAll(`+quote(selector)+`)].filter(e => e.checkVisibility()).map(e => e.textContent)`)
}

func (p *page) wantText(selector string, phrases ...string) {
	p.t.Helper()
	text := strings.Join(p.texts(selector), "\n")
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			p.t.Errorf("%s does not say %q: %q", selector, phrase, text)
		}
	}
}

// mouse sends events at a place in an element, from 0 to 1 across and down.
func (p *page) mouse(selector string, x, y float64, events ...string) {
	p.t.Helper()
	box := eval[struct{ X, Y, Width, Height float64 }](p,
		`{ const e = document.querySelector(`+quote(selector)+`); e.scrollIntoView({block: "center"}); e.getBoundingClientRect().toJSON() }`)
	p.settle()
	for _, event := range events {
		p.call("Input.dispatchMouseEvent", fmt.Sprintf(`{%s, "x": %f, "y": %f}`, event, box.X+x*box.Width, box.Y+y*box.Height))
	}
	p.settle()
}

// hover returns the lines of the tooltip.
func (p *page) hover(selector string, x, y float64) []string {
	p.t.Helper()
	p.mouse(selector, x, y, `"type": "mouseMoved"`)
	return p.texts("#tip > *")
}

func (p *page) click(selector string) {
	p.t.Helper()
	const button = `, "button": "left", "clickCount": 1`
	p.mouse(selector, 0.5, 0.5, `"type": "mousePressed"`+button, `"type": "mouseReleased"`+button)
}

// search types over what a section's search box holds.
func (p *page) search(section, text string) {
	p.t.Helper()
	p.click(section + " input")
	eval[bool](p, `document.activeElement.select()`)
	p.call("Input.insertText", `{"text": `+quote(text)+`}`)
}

func (p *page) column(section string, n int) []string {
	p.t.Helper()
	return p.texts(section + " td:nth-child(" + strconv.Itoa(n) + ")")
}

// colourAt names the page's colour that a canvas has at a place, if it is one of those given.
func (p *page) colourAt(selector string, x, y float64, names ...string) string {
	p.t.Helper()
	return eval[string](p, fmt.Sprintf(`{
		const c = document.querySelector(%s), copy = new OffscreenCanvas(1, 1).getContext("2d");
		copy.drawImage(c, -Math.floor(%f * c.width), -Math.floor(%f * c.height));
		const rgb = copy.getImageData(0, 0, 1, 1).data.slice(0, 3);
		const hex = "#" + [...rgb].map(n => n.toString(16).padStart(2, "0")).join("");
		%s.split(" ").find(name => getComputedStyle(c).getPropertyValue("--" + name) === hex) ?? hex
	}`, quote(selector), x, y, quote(strings.Join(names, " "))))
}

func (p *page) screenshot(name string) {
	p.t.Helper()
	folder := os.Getenv("VKDEPOT_SCREENSHOTS")
	if folder == "" {
		return
	}
	size := eval[[2]int](p, `[document.documentElement.clientWidth, document.documentElement.scrollHeight]`)
	shot := p.call("Page.captureScreenshot",
		fmt.Sprintf(`{"captureBeyondViewport": true, "clip": {"x": 0, "y": 0, "width": %d, "height": %d, "scale": 1}}`, size[0], size[1]))
	check(p.t, os.WriteFile(filepath.Join(folder, name+".png"), decode[struct{ Data []byte }](p.t, shot).Data, 0o666))
}

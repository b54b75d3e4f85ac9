package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

var (
	//go:embed page.html
	page string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// WriteHTML writes the snapshot as one page, which loads nothing else.
func (s *Snapshot) WriteHTML(w io.Writer) error {
	// Marshal escapes "<", so no name can end the element that holds the data.
	data, err := json.Marshal(s)
	if err == nil {
		// The browser enforces the rest: no request, and no script or style but these.
		policy := fmt.Sprintf("default-src 'none'; img-src data:; style-src %s; script-src %s", digest(style), digest(script))
		fill := strings.NewReplacer("{{policy}}", policy, "{{style}}", style, "{{script}}", script, "{{data}}", string(data))
		_, err = fill.WriteString(w, page)
	}
	if err != nil {
		return fmt.Errorf("report: write page: %w", err)
	}
	return nil
}

// digest names an inline element as a browser reads it, which is with bare
// line feeds even if the sources were checked out with carriage returns.
func digest(text string) string {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(text, "\r\n", "\n")))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

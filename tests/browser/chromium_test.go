//go:build browser

package browser

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// chromium speaks the DevTools protocol over a pair of pipes, so it opens no port.
type chromium struct {
	process *exec.Cmd
	in, out *os.File
	reader  *bufio.Reader
	lastID  int
	// events are those since the last page was opened.
	events []message
}

type message struct {
	ID        int             `json:"id,omitempty"`
	SessionID string          `json:"sessionId,omitempty"`
	Method    string          `json:"method,omitempty"`
	Params    json.RawMessage `json:"params,omitempty"`
	Result    json.RawMessage `json:"result,omitempty"`
	Error     json.RawMessage `json:"error,omitempty"`
}

// patience only keeps a browser that hangs from hanging the tests.
const patience = 2 * time.Minute

var browser *chromium

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, "browser:", err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	profile, err := os.MkdirTemp("", "vkdepot-chromium")
	if err != nil {
		return err
	}
	defer os.RemoveAll(profile)
	if browser, err = start(profile); err != nil {
		return err
	}
	defer browser.close()
	m.Run()
	return nil
}

func start(profile string) (*chromium, error) {
	path, err := exec.LookPath("chromium")
	if err != nil {
		return nil, fmt.Errorf("%w; run tools/setup chromium", err)
	}
	args := []string{
		"--headless", "--remote-debugging-pipe", "--user-data-dir=" + profile, "--disable-gpu", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
		"--host-resolver-rules=MAP * ~NOTFOUND",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it refuses to start as root otherwise
	}
	theirIn, in, errIn := os.Pipe()
	out, theirOut, errOut := os.Pipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	defer theirIn.Close()
	defer theirOut.Close()
	c := &chromium{process: exec.Command(path, args...), in: in, out: out, reader: bufio.NewReader(out)}
	c.process.ExtraFiles = []*os.File{theirIn, theirOut}
	return c, c.process.Start()
}

func (c *chromium) close() {
	if _, err := c.call("", "Browser.close", "{}"); err != nil {
		_ = c.process.Process.Kill() // it may have gone before it could answer
	}
	_ = c.process.Wait() // its status says nothing about the page
}

// call sends a command, whose params are JSON, and waits for its result.
func (c *chromium) call(session, method, params string) (json.RawMessage, error) {
	c.lastID++
	command, err := json.Marshal(message{ID: c.lastID, SessionID: session, Method: method, Params: json.RawMessage(params)})
	if err == nil {
		_, err = c.in.Write(append(command, 0))
	}
	for err == nil {
		var m message
		if m, err = c.receive(); m.Error != nil {
			err = errors.New(string(m.Error))
		} else if m.ID == c.lastID {
			return m.Result, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", method, err)
}

func (c *chromium) receive() (m message, err error) {
	if err := c.out.SetReadDeadline(time.Now().Add(patience)); err != nil {
		return m, err
	}
	text, err := c.reader.ReadString(0)
	if err == nil {
		err = json.Unmarshal([]byte(strings.TrimSuffix(text, "\x00")), &m)
	}
	if m.Method != "" {
		c.events = append(c.events, m)
	}
	return m, err
}

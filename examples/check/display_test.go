//go:build examples

// Package check runs the examples as a person would: in a window, with keys and
// a mouse, looking at the screen. examples/test builds them and runs it.
package check

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	built = "../../out/examples"
	// patience only ends a test that would never pass.
	patience = 2 * time.Minute
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// app is a program on an X server of its own. With no window manager, its window
// is at the screen's top left.
type app struct {
	t      *testing.T
	env    []string
	screen string // the server's pixels, as an XWD file
	window string
	output bytes.Buffer
	exited chan struct{}
	result error
}

func start(t *testing.T, program string, args ...string) *app {
	a := &app{t: t, exited: make(chan struct{})}
	a.startServer()
	ctx, kill := context.WithCancel(context.Background())
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = a.env, &a.output, &a.output
	t.Cleanup(kill)
	check(t, cmd.Start())
	go func() { a.result = cmd.Wait(); close(a.exited) }()
	t.Cleanup(func() {
		kill()
		if <-a.exited; t.Failed() {
			t.Logf("%s said:\n%s", program, &a.output)
		}
	})
	a.until(func() error {
		find := exec.Command("xdotool", "search", "--onlyvisible", "--name", ".")
		find.Env = a.env
		out, err := find.Output()
		a.window = strings.TrimSpace(string(out))
		return err
	})
	a.do("windowfocus", "--sync", a.window)
	return a
}

func (a *app) startServer() {
	dir := a.t.TempDir()
	server := exec.Command("Xvfb", "-displayfd", "1", "-screen", "0", "1024x768x24", "-fbdir", dir,
		"-nolisten", "tcp", "-noreset", "-nocursor")
	out, err := server.StdoutPipe()
	check(a.t, err)
	check(a.t, server.Start())
	a.t.Cleanup(func() { _, _ = server.Process.Signal(syscall.SIGTERM), server.Wait() })
	number, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		a.t.Fatalf("Xvfb did not start: %v", err)
	}
	a.env = append(os.Environ(), "DISPLAY=:"+strings.TrimSpace(number), "XDG_RUNTIME_DIR="+dir)
	a.screen = filepath.Join(dir, "Xvfb_screen0")
}

// do runs xdotool.
func (a *app) do(args ...string) string {
	a.t.Helper()
	cmd := exec.Command("xdotool", args...)
	cmd.Env = a.env
	out, err := cmd.CombinedOutput()
	if err != nil {
		a.t.Fatalf("xdotool %s: %v: %s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func (a *app) resize(size image.Point) {
	a.do("windowsize", a.window, strconv.Itoa(size.X), strconv.Itoa(size.Y))
}

// until waits for a condition to give no error.
func (a *app) until(condition func() error) {
	a.t.Helper()
	for deadline := time.Now().Add(patience); ; {
		err := condition()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			a.t.Fatal(err)
		}
		select {
		case <-a.exited:
			a.t.Fatalf("the program ended (%v) while: %v", a.result, err)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// quit presses Escape, and returns all that the program said, the validation layer included.
func (a *app) quit() string {
	a.t.Helper()
	a.do("key", "Escape")
	select {
	case <-a.exited:
		check(a.t, a.result)
	case <-time.After(patience):
		a.t.Fatal("Escape did not end the program")
	}
	return a.output.String()
}

func (a *app) quitSilently() {
	a.t.Helper()
	if a.quit() != "" {
		a.t.Error("the program was not silent")
	}
}

type rgb [3]uint8

// background is what both examples clear to.
var background = rgb{39, 48, 63}

func (a *app) screenshot() *image.RGBA {
	file, err := os.ReadFile(a.screen)
	check(a.t, err)
	field := func(i int) int { return int(binary.BigEndian.Uint32(file[4*i:])) }
	header, width, height, stride, colors := field(0), field(4), field(5), field(12), field(19)
	pixels := file[header+12*colors:]
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			p := pixels[y*stride+4*x:]
			picture.SetRGBA(x, y, color.RGBA{p[2], p[1], p[0], 255})
		}
	}
	return picture
}

// probe is a colour that must show at a point, or a pixel beside it.
type probe struct {
	what string
	at   image.Point
	want rgb
}

func (p probe) matches(picture *image.RGBA) bool {
	near := func(a, b uint8) bool { return max(a, b)-min(a, b) <= 4 }
	for i := range 9 {
		c := picture.RGBAAt(p.at.X+i%3-1, p.at.Y+i/3-1)
		if near(c.R, p.want[0]) && near(c.G, p.want[1]) && near(c.B, p.want[2]) {
			return true
		}
	}
	return false
}

// shows waits for all the probes to match in one picture.
func (a *app) shows(probes ...probe) (picture *image.RGBA) {
	a.t.Helper()
	a.until(func() error {
		picture = a.screenshot()
		var wrong []string
		for _, p := range probes {
			if !p.matches(picture) {
				wrong = append(wrong, fmt.Sprintf("%s at %v is %v, want %v", p.what, p.at, picture.At(p.at.X, p.at.Y), p.want))
			}
		}
		if wrong != nil {
			return fmt.Errorf("wrong pixels:\n%s", strings.Join(wrong, "\n"))
		}
		return nil
	})
	return picture
}

// fills gives the probes of a window of a size that is cleared to a colour.
func fills(size image.Point, clear rgb) []probe {
	return []probe{
		{"the first corner", image.Pt(2, 2), clear},
		{"the last corner", size.Sub(image.Pt(3, 3)), clear},
		{"the screen beyond it", size.Add(image.Pt(2, 2)), rgb{}},
	}
}
